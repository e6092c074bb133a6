/*
 * blocking.c
 *	  How DBSCHEMA would lay a set out on disk.
 */
#include "core/dbschema/blocking.h"

#define DEFAULT_INCREMENT_PERCENT 10

static int64_t
divide_up(int64_t dividend, int64_t divisor)
{
	return (dividend + divisor - 1) / divisor;
}

int
ti_media_length(const TiSet *set, int paths)
{
	return set->entry_size / 2 + (ti_is_master(set) ? 5 + 6 * paths : 4 * paths);
}

int
ti_block_length(int media_length, int blocking_factor)
{
	return blocking_factor * media_length + (int) divide_up(blocking_factor, 16);
}

static int64_t
block_sectors(int media_length, int blocking_factor)
{
	return divide_up(ti_block_length(media_length, blocking_factor), TI_SECTOR_LENGTH);
}

int
ti_best_blocking_factor(int media_length, int block_max)
{
	int best = 1;

	for (int factor = 2;
		 factor <= TI_MAX_BLOCKING_FACTOR && ti_block_length(media_length, factor) <= block_max;
		 factor++)
		if (factor * block_sectors(media_length, best) >=
			best * block_sectors(media_length, factor))
			best = factor;
	return best;
}

/* The file's label takes one sector. */
int64_t
ti_sector_count(int media_length, int blocking_factor, int64_t capacity)
{
	return 1 + divide_up(capacity, blocking_factor) * block_sectors(media_length, blocking_factor);
}

/* Rounds up to whole blocks, or down where that would pass the largest record number. */
static int32_t
whole_blocks(const TiSet *set, int64_t entries)
{
	int64_t blocks = divide_up(entries, set->blocking_factor);
	int64_t most = INT32_MAX / set->blocking_factor;

	return (int32_t) ((blocks < most ? blocks : most) * set->blocking_factor);
}

void
ti_adjust_capacity(TiSet *set)
{
	bool expands = set->initial > 0 && set->initial < set->maximum;
	int percent = set->increment_percent > 0 ? set->increment_percent : DEFAULT_INCREMENT_PERCENT;
	int64_t step = set->increment;

	if (expands || !ti_is_master(set))
		set->maximum = whole_blocks(set, set->maximum);
	set->initial = expands ? whole_blocks(set, set->initial) : set->maximum;
	if (step == 0)
		step = (int64_t) set->initial * percent / 100;
	if (step == 0)
		step = 1;
	if (step > set->maximum - set->initial)
	{
		step = set->maximum - set->initial;
		set->increment_percent = 0;
	}
	set->increment = whole_blocks(set, step);
}
