/*
 * lock_all.h
 *	  How a utility takes its table locks: all of them, before it does any work.
 *
 * Statements lock tables in any order: a write takes a detail before its masters, a join takes them
 * as it names them, and a view comes before its tables.  So no fixed order can keep a utility from
 * deadlocking with them.  Instead it gives its locks up and begins again whenever it may be in the
 * way of a session that it would have to wait for.
 *
 * A utility first calls accessors_exclude() if it needs the base to itself, then outline_read(),
 * whose lock on _root keeps other utilities away, and then lock_all(), once.  Afterwards it must
 * take no lock that a statement's could conflict with.
 */
#ifndef LOCK_ALL_H
#define LOCK_ALL_H

#include "nodes/pg_list.h"
#include "storage/lockdefs.h"

#include "server/catalog/base.h"

/*
 * These add to a list of wanted locks, which starts as NIL.  What does not exist is passed over,
 * and an outline that has been read will do for the base.  With AccessExclusiveLock, a set's
 * sequence is locked as well as its table.  With any mode that allows a write, so is _history.
 */
extern List *want_relation(List *wanted, Oid relid, LOCKMODE mode);
extern List *want_mark(List *wanted, const Base *base, int set, LOCKMODE mode);
extern List *want_set(List *wanted, const Base *base, int set, LOCKMODE mode);
extern List *want_sets(List *wanted, const Base *base, LOCKMODE mode);

/* AccessExclusiveLock on every table and sequence of the base, _root among them. */
extern List *want_whole_base(List *wanted, const Base *base);

typedef enum LockReach
{
	LOCK_WANTED,

	/*
	 * Also, exclusively, what dropping or retyping the exclusively locked tables would lock: views
	 * at any depth, tables at the other end of foreign keys, and tables whose rules, policies or
	 * columns refer to any of these.
	 */
	LOCK_DEPENDENTS
} LockReach;

/*
 * Takes the locks until the end of the transaction.  It fails at lock_timeout, if it has had to
 * begin again very often, or if an index is being built concurrently.
 */
extern void lock_all(List *wanted, LockReach reach);

#endif
