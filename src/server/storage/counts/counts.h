/*
 * counts.h
 *	  How many entries each chain and each set has.
 *
 * Changes gather in memory, and are applied to _counts once, before commit.  README has the
 * protocol, and count_rows.h the stored form.
 */
#ifndef COUNTS_H
#define COUNTS_H

#include "utils/snapshot.h"

#include "server/catalog/table.h"
#include "server/storage/counts/count_changes.h"

/* With a NULL path, of the whole set.  "key" is in stored form. */
extern void chain_id(const Table *table, const Path *path, const uint8 *key, ChainId *id);

extern void counts_add(const Base *base, const ChainId *id, int64 entries, int64 misplaced);

/* Makes the commit write the set's row, and so record the last arrival number. */
extern void counts_touch(const Table *table);

/* Notes, until a repair or a TRUNCATE, that a set's counts and free list cannot be relied on. */
extern void counts_doubt(const Base *base, int set);
extern bool counts_are_doubted(const Base *base, int set);
extern bool chain_id_is_doubt(const ChainId *id);

/* As an MVCC snapshot sees it, with this transaction's own changes.  Call set_ready() first. */
extern Tally counts_get(const Base *base, const ChainId *id, Snapshot snapshot);

/* For upkeep, with SnapshotSelf or a snapshot as recent.  It takes no predicate locks. */
extern Tally counts_peek(const Base *base, const ChainId *id, Snapshot snapshot);

/* The last arrival number when the set was last written, or 0 if that is not known. */
extern int64 counts_arrival(const Base *base, int set, Snapshot snapshot);

/* The entries of all chains with ids from "low" to "high", or that begin with either. */
extern int64 counts_sum(const Base *base, const ChainId *low, const ChainId *high,
						Snapshot snapshot);

/* Calls back with every part of the tallies of a set and its chains, in no order. */
extern void counts_visit(const Table *table, Snapshot snapshot, TallyVisitor visit, void *context);

/*
 * For a table that has been truncated or rewritten, so that older snapshots see none of its rows:
 * forgets the tallies of the set and its chains.  The caller holds at least ShareLock on the table.
 */
extern void counts_reset(const Table *table);

/* The same for a table that is filled with the same chains again, whose tallies stay. */
extern void counts_restamp(const Table *table);

/* Whether either has come since the snapshot, which then sees the old tallies but no entries. */
extern bool counts_were_reset(const Base *base, int set, Snapshot snapshot);

/* Replaces all tallies of a set, giving each chain once.  The lock is as for counts_reset(). */
typedef struct CountsLoad CountsLoad;
extern CountsLoad *counts_load_begin(const Table *table);
extern void counts_load_chain(CountsLoad *load, const ChainId *id, int64 entries, int64 misplaced);
extern void counts_load_end(CountsLoad *load, int64 entries);

#endif
