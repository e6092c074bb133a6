/*
 * dirt.h
 *	  Seeded chance, and values as dirty as those of real bases.
 */
#ifndef DIRT_H
#define DIRT_H

#include "value.h"

#define ONE_OF(array) ((array)[below(lengthof(array))])

extern void dirt_seed(uint64_t seed);
extern int below(int limit);
extern bool one_in(int chances);

/* Filler for what a call must neither read nor change.  It has no NUL. */
extern void dirt_fill(void *bytes, size_t size);

/* A whole item in stored form.  Items of one type and length draw on the same values. */
extern void dirt_value(const Item *item, uint8_t *value);

/* Gives a simple item other bytes of equal value, if its type has any. */
extern void dirt_respell(const Item *item, uint8_t *value);

#endif
