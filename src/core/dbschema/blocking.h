/*
 * blocking.h
 *	  How DBSCHEMA would lay a set out on disk.
 *
 * Nothing is stored this way here, but programs see the outcome: blocking factors and adjusted
 * capacities.  Lengths are in halfwords.  Private to the schema processor.
 */
#ifndef TI_BLOCKING_H
#define TI_BLOCKING_H

#include "core/model/schema.h"

#define TI_SECTOR_LENGTH 128
#define TI_DEFAULT_BLOCK 512
#define TI_MAX_BLOCK 2560
#define TI_MAX_BLOCKING_FACTOR 255

/* A set of more sectors needs JUMBO (4 GB), or LARGESET (80 GB). */
#define TI_PLAIN_SET_SECTORS (INT64_C(4) << 22)
#define TI_JUMBO_SET_SECTORS (INT64_C(80) << 22)

/* A record: the entry and its pointers.  A master's paths must all be counted. */
extern int ti_media_length(const TiSet *set, int paths);
extern int ti_block_length(int media_length, int blocking_factor);

/* The factor that wastes least of a block's sectors; 1 if no record fits. */
extern int ti_best_blocking_factor(int media_length, int block_max);
extern int64_t ti_sector_count(int media_length, int blocking_factor, int64_t capacity);

/*
 * Adjusts the declared maximum, initial capacity and increment (a count or a percentage) to the
 * blocking factor.  Adjusting the outcome again changes nothing.
 */
extern void ti_adjust_capacity(TiSet *set);

#endif
