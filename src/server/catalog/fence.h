/*
 * fence.h
 *	  Keeping snapshots that are older than a rewrite from taking a set for empty.
 *
 * TRUNCATE, and whatever else gives a table new storage, is not MVCC-safe: a snapshot taken before
 * it committed finds no rows there, though it still finds their counts.  pg_dump is always exposed,
 * since it takes its snapshot before its locks.  It would also leave out an index that was dropped
 * in between.  So a transaction that does such a thing leaves a fence on the table: its own ID.
 *
 * The fence is a constant of type turboimage.fence in an always true WHEN clause of the table's
 * statement trigger.  Once pg_dump has its locks, it has the server print every trigger, from the
 * current catalog; and the type's output function raises an error if the snapshot does not see the
 * ID.  That is the only code of ours that a dump runs, and it does so on a standby too.
 * The printed value has no ID, and so is restored as a fence that stops nothing.
 *
 * Until the extension has been updated there is no such type.  Then the rewrite fails instead, if a
 * pg_dump is running, and our own functions go by the table's row in pg_class.
 */
#ifndef FENCE_H
#define FENCE_H

#include "utils/snapshot.h"

/* How pg_get_triggerdef() shows any fence. */
#define FENCE_LABEL "rewritten"
#define FENCE_CLAUSE " WHEN (('" FENCE_LABEL "'::turboimage.fence IS NOT NULL))"

/*
 * Fences a set's table; or _root, which stops only dumps.  The caller holds ShareRowExclusiveLock
 * or more.
 */
extern void fence_raise(Oid relid);

/* Makes a set's TRUNCATE trigger fire for a subscription too, so that it can raise the fence. */
extern void fence_replicated_truncates(Oid relid);

/* For transaction.c. */
extern void fence_before_commit(void);

/*
 * Raises a serialization failure if the transaction keeps one snapshot, and that is older than the
 * fence.  The caller has locked the table.
 */
extern void fence_check(Oid relid);

/*
 * The snapshot for a function that has locked the table itself, after its statement began: the
 * active one, or a new one if that is older than the fence.  The caller registers or pushes it.
 */
extern Snapshot fence_snapshot(Oid relid);

#endif
