/*
 * capacity.c
 *	  The capacities that are reported for a set.
 */
#include "core/model/capacity.h"

static int64_t
larger(int64_t a, int64_t b)
{
	return a > b ? a : b;
}

/* An outgrown set is less than 80% full, since some programs warn or stop above that. */
int32_t
ti_maximum_capacity(const TiSet *set, int64_t entries, int32_t mark)
{
	int64_t capacity;

	if (entries < set->maximum && mark <= set->maximum)
		return set->maximum;
	capacity = larger(mark, entries + entries / 4 + 1);
	return capacity < INT32_MAX ? (int32_t) capacity : INT32_MAX;
}

int32_t
ti_current_capacity(const TiSet *set, int64_t entries, int32_t mark)
{
	int64_t lacking = larger(mark, entries + 1) - set->initial;
	int64_t step = larger(set->increment, 1);
	int64_t capacity = set->initial + (larger(lacking, 0) + step - 1) / step * step;

	return capacity < set->maximum ? (int32_t) capacity : ti_maximum_capacity(set, entries, mark);
}
