/*
 * bulk.h
 *	  Filling an empty set: rows first, then indexes, counts and automatic masters by sorting.
 *
 * The outcome is that of adding the entries one by one, in memory bounded by maintenance_work_mem.
 * NOT NULL and CHECK constraints apply, as the current user; every index is built anew, as the
 * table's owner; publications get the rows.  Privileges, row policies, DBLOCK, and users' triggers,
 * rules and foreign keys are the caller's concern.  Until bulk_end() the set must not be read.
 */
#ifndef BULK_H
#define BULK_H

#include "server/access/row.h"

typedef struct Bulk Bulk;

/*
 * Hears of each entry that is left out, in the order of bulk_put(); for a master, in bulk_end().
 * The condition is TI_BAD_KEY_VALUE, TI_DUPLICATE_KEY, or TI_NO_MASTER_ENTRY plus the path.
 */
typedef void (*BulkRefusal)(void *context, int64 tag, const Entry *entry, int condition);

/* Below this many entries, building the indexes anew costs more than it saves. */
#define BULK_MIN_ENTRIES 1000

/*
 * The lock that a detail's load needs on each master, to keep its writers out.  The load locks rows
 * there, and would deadlock with a statement that had changed one and then turned to the detail.
 */
extern LOCKMODE bulk_master_lockmode(const TiSet *master);

/*
 * Locks a set for a load that has the same effect as the current user's single inserts, and returns
 * NULL; or returns what stands in the way.  It never waits.  It locks a detail's masters too.
 */
extern const char *bulk_try_lock(const Table *table);
extern void bulk_unlock(const Table *table);

/*
 * With the set locked, an INSERT into another detail might add a key to one master and then wait
 * for us at the next, and a later load of this transaction might need that key.  This makes such
 * statements wait before they begin, wherever none is running yet.
 */
extern void bulk_hold_off_details(const Table *table);

/*
 * Gives a set's table new, empty storage, and resets its counts but not its record numbers.
 * Publications see a TRUNCATE, but no trigger fires, no foreign key is checked and no master
 * changes.  The caller holds AccessExclusiveLock.
 */
extern void bulk_clear(const Table *table);

/*
 * The caller holds AccessExclusiveLock, the set has no entries, and its masters are complete but
 * for automatic entries.  "refuse" is NULL for entries that were stored before.  It is then an
 * error if one must be left out, and checks that are NOT VALID or not immutable do not apply.
 */
extern Bulk *bulk_begin(const Table *table, BulkRefusal refuse, void *context);

/*
 * In place of the last two, for a detail whose entries all come back, each to the chains that it
 * was on and misplaced only where it was.  Its counts stay, and its masters are not looked at.
 */
extern void bulk_clear_keeping_chains(const Table *table);
extern Bulk *bulk_begin_keeping_chains(const Table *table);

/*
 * Adds an entry.  It keeps its record number if that is not 0, and its orders if it has them;
 * the caller vouches that no other entry of a chain has the same order.
 *
 * False, with nothing done, if it differs from the first entry in either respect, if its record
 * number is taken, or if it has no orders and they depend on its neighbours.  The caller can then
 * end the load, and go on singly.
 */
extern bool bulk_put(Bulk *bulk, const Entry *entry, int64 tag);

/* The same for entries that all have their record numbers and orders, and so must be taken. */
extern void bulk_put_placed(Bulk *bulk, const Entry *entry);

/* Afterwards, records_release() and records_raise_mark() can restore a free list and a mark. */
extern void bulk_end(Bulk *bulk);

#endif
