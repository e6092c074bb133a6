/*
 * capacity.h
 *	  The capacities that are reported for a set, although none of them limits it.
 *
 * Programs refuse to write when the entries reach the capacity, and read records up to it.  So a
 * capacity is above the number of entries, and not below the high-water mark.
 */
#ifndef TI_CAPACITY_H
#define TI_CAPACITY_H

#include "core/model/schema.h"

/* The declared maximum, until the set outgrows it. */
extern int32_t ti_maximum_capacity(const TiSet *set, int64_t entries, int32_t mark);

/* The same, but an expandable set begins at its initial capacity and grows by its increment. */
extern int32_t ti_current_capacity(const TiSet *set, int64_t entries, int32_t mark);

#endif
