/*
 * numbering.h
 *	  Makes the model number, and so order, its entries unlike the product.
 */
#ifndef NUMBERING_H
#define NUMBERING_H

#include "../model/store.h"

/* Leaves each detail, which must be empty, as a long life would: with free records in no order. */
extern void numbering_age_details(void);

/* The record that a master's next entry gets, unless its key is an integer with a free address. */
extern int32_t numbering_next(const Set *master);

/* Makes every choice that the model would leave to the product. */
extern void numbering_choose(void);

#endif
