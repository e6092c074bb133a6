/*
 * replica.h
 *	  Using a base whose rows may have come from elsewhere.
 *
 * Logical replication brings rows without firing our triggers or moving any sequence, and may have
 * been given only some of a base's tables.  So a backend looks before it first relies on a set's
 * counts or sequences, and again after any change to the base, the set's table or a subscription.
 */
#ifndef REPLICA_H
#define REPLICA_H

#include "server/catalog/table.h"

/* The name of an enabled subscription that has this table, or NULL. */
extern char *replica_feeder(Oid relid);

/*
 * Before a subscription is altered or dropped, and so may stop showing that it has brought a set
 * apart from its counts or its free list: notes that in _counts, until a repair.
 */
extern void replica_note_separation(const Base *base, bool dropping);

/* Raises an error if the set's entries come, or have come, apart from those. */
extern void replica_require_counts(const Base *base, int set);

/* The high-water mark of a set whose sequence says "mark", but may be behind. */
extern int32 replica_high_water(const Table *table, int32 mark);

/* Raises an error if a subscription is writing the set, or its counts. */
extern void replica_refuse_if_fed(const Table *table);

/*
 * Before any write to a set.  Brings the sequences up to what _counts has recorded of them, and
 * raises an error if the write would still go wrong.
 */
extern void replica_prepare_write(const Table *table);

#endif
