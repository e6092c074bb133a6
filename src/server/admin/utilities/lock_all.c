/*
 * lock_all.c
 *	  Taking many table locks without deadlocking with statements that take some of them.
 *
 * Each round runs in a subtransaction, whose rollback releases what it has got.  It waits for its
 * first lock as any statement would, since it holds nothing yet.  For a later one it waits only if
 * no holder is itself waiting, and for less than deadlock_timeout: a holder that then comes to wait
 * for us is let through before it looks for a deadlock.  The lock that a round fails to get is the
 * first of the next, so the order adapts to that of the statements.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/proc.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/utilities/lock_all.h"

typedef struct Wanted
{
	Oid relid;
	LOCKMODE mode;
} Wanted;

typedef struct Round
{
	List *wanted;
	Wanted *busy; /* set while giving up means only that another round is needed */
} Round;

/* New ones go in front, so that details precede their masters and views their tables. */
List *
want_relation(List *wanted, Oid relid, LOCKMODE mode)
{
	Wanted *lock;
	ListCell *cell;

	if (!OidIsValid(relid))
		return wanted;
	foreach (cell, wanted)
	{
		lock = lfirst(cell);
		if (lock->relid == relid)
		{
			lock->mode = Max(lock->mode, mode);
			return wanted;
		}
	}
	lock = palloc(sizeof(Wanted));
	*lock = (Wanted){relid, mode};
	return lcons(lock, wanted);
}

static List *
want_named(List *wanted, const Base *base, const char *name, LOCKMODE mode)
{
	return want_relation(wanted, get_relname_relid(name, base->namespace), mode);
}

List *
want_set(List *wanted, const Base *base, int set, LOCKMODE mode)
{
	const char *table = base->root.tables[set - 1];

	if (mode == AccessExclusiveLock)
		wanted = want_named(wanted, base, table_object_name(table, "mark", 0), mode);
	return want_named(wanted, base, table, mode);
}

List *
want_sets(List *wanted, const Base *base, LOCKMODE mode)
{
	for (int set = 1; set <= base->schema->set_count; set++)
		wanted = want_set(wanted, base, set, mode);
	return wanted;
}

List *
want_whole_base(List *wanted, const Base *base)
{
	wanted = want_named(wanted, base, ARRIVAL_SEQUENCE, AccessExclusiveLock);
	for (int i = 0; i < SIDE_TABLE_COUNT; i++)
		wanted = want_named(wanted, base, side_tables[i], AccessExclusiveLock);
	return want_sets(wanted, base, AccessExclusiveLock);
}

/* Whether a session that holds the relation against us is waiting for any lock. */
static bool
holder_is_waiting(const Wanted *lock)
{
	LOCKMASK conflicts = 0;
	const LockData *all = GetLockStatusData();
	List *holders = NIL;
	LOCKTAG tag;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, lock->relid);
	for (LOCKMODE mode = AccessShareLock; mode <= AccessExclusiveLock; mode++)
		conflicts |= DoLockModesConflict(mode, lock->mode) ? LOCKBIT_ON(mode) : 0;
	for (const LockInstanceData *held = all->locks; held < all->locks + all->nelements; held++)
	{
		if ((held->holdMask & conflicts) != 0 && memcmp(&held->locktag, &tag, sizeof(tag)) == 0)
			holders = lappend_int(holders, held->leaderPid);
	}
	for (const LockInstanceData *held = all->locks; held < all->locks + all->nelements; held++)
	{
		if (held->waitLockMode != NoLock && list_member_int(holders, held->leaderPid))
			return true;
	}
	return false;
}

static void
wait_briefly(const Wanted *lock)
{
	int level = NewGUCNestLevel();

	if (holder_is_waiting(lock))
		ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE),
				errmsg("could not obtain lock on relation \"%s\"", get_rel_name(lock->relid)));
	(void) set_config_option("lock_timeout", psprintf("%d", Max(DeadlockTimeout / 2, 1)),
							 PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
	LockRelationOid(lock->relid, lock->mode);

	/* The timeout may have come just as the lock did. */
	CHECK_FOR_INTERRUPTS();
	AtEOXact_GUC(false, level);
}

/*
 * Follows pg_depend as DROP ... CASCADE would, and wants the relation that each object belongs to.
 * One that is made between this and the locking is locked late, like any that DDL comes upon.
 */
static List *
want_dependents(List *wanted)
{
	StringInfoData relids;
	ListCell *cell;

	initStringInfo(&relids);
	foreach (cell, wanted)
	{
		const Wanted *lock = lfirst(cell);

		if (lock->mode == AccessExclusiveLock)
			appendStringInfo(&relids, ",%u", lock->relid);
	}
	foreach (
		cell,
		ddl_query("WITH RECURSIVE reached (class, object) AS ("
				  " SELECT 'pg_class'::regclass::oid, unnest('{0%s}'::oid[])"
				  " UNION"
				  " SELECT next.* FROM reached, LATERAL ("
				  "  SELECT classid, objid FROM pg_depend"
				  "  WHERE (refclassid, refobjid) = (class, object)"
				  "  UNION ALL"
				  "  SELECT 'pg_class'::regclass::oid, ev_class FROM pg_rewrite"
				  "  WHERE (tableoid, oid) = (class, object) AND rulename = '_RETURN') AS next) "
				  "SELECT DISTINCT oid FROM pg_class, reached, LATERAL ("
				  " SELECT object WHERE class = 'pg_class'::regclass"
				  " UNION ALL SELECT ev_class FROM pg_rewrite"
				  "  WHERE (tableoid, oid) = (class, object)"
				  " UNION ALL SELECT unnest(ARRAY[conrelid, confrelid]) FROM pg_constraint"
				  "  WHERE (tableoid, oid) = (class, object)"
				  " UNION ALL SELECT polrelid FROM pg_policy"
				  "  WHERE (tableoid, oid) = (class, object)"
				  " UNION ALL SELECT tgrelid FROM pg_trigger"
				  "  WHERE (tableoid, oid) = (class, object)) AS owners (relid) "
				  "WHERE oid = relid AND relkind IN ('r', 'p', 'v', 'm', 'f') ORDER BY 1",
				  relids.data))
		wanted = want_relation(wanted, atooid(*(char **) lfirst(cell)), AccessExclusiveLock);
	return wanted;
}

static void
run_round(void *argument)
{
	Round *round = argument;
	ListCell *cell;

	foreach (cell, round->wanted)
	{
		Wanted *lock = lfirst(cell);

		if (foreach_current_index(cell) == 0)
			LockRelationOid(lock->relid, lock->mode);
		else if (!ConditionalLockRelationOid(lock->relid, lock->mode))
		{
			round->busy = lock;
			wait_briefly(lock);
			round->busy = NULL;
		}
	}
}

void
lock_all(List *wanted, LockReach reach)
{
	TimestampTz began = GetCurrentTimestamp();
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage locking", ALLOCSET_DEFAULT_SIZES);

	if (reach == LOCK_DEPENDENTS)
		wanted = want_dependents(wanted);
	for (;;)
	{
		Round round = {wanted, NULL};
		MemoryContext previous = MemoryContextSwitchTo(scratch);
		ErrorData *error = try_in_subtransaction(run_round, &round, TRY_ANY_ERROR);

		MemoryContextSwitchTo(previous);
		if (error == NULL)
			break;
		if (round.busy == NULL ||
			(error->sqlerrcode != ERRCODE_LOCK_NOT_AVAILABLE &&
			 error->sqlerrcode != ERRCODE_T_R_DEADLOCK_DETECTED) ||
			(LockTimeout > 0 &&
			 TimestampDifferenceExceeds(began, GetCurrentTimestamp(), LockTimeout)))
			ReThrowError(error);
		wanted = lcons(round.busy, list_delete_ptr(wanted, round.busy));
		MemoryContextReset(scratch);
		CHECK_FOR_INTERRUPTS();
	}
	MemoryContextDelete(scratch);
}
