/*
 * bases.h
 *	  The bases that the reference library can hold: MODEL, the demo's ORDERS, and BANK.
 */
#ifndef BASES_H
#define BASES_H

#include <stdbool.h>

/*
 * Makes the model hold the base that DBOPEN names, with the entries of the raw export in the
 * directory REFERENCE_DATA, if that is set.  False if there is no such base.
 */
extern bool bases_load(const char *name);

#endif
