/*
 * lock_all.c
 *	  Taking many table locks without deadlocking with statements that take some of them.
 *
 * Each round runs in a subtransaction, whose rollback releases what it has got.  It waits for its
 * first lock as any statement would, since it holds nothing yet.  For a later one it waits only if
 * no holder is itself waiting, and for less than deadlock_timeout: a holder that then comes to wait
 * for us is let through before it looks for a deadlock.  The lock that a round fails to get is the
 * first of the next, so the order adapts to that of the statements.
 *
 * That is not enough where writes keep coming by a detail, and joins by its master: whichever table
 * we wait for, the other kind takes the other table meanwhile.  So some rounds first stop
 * the writers alone, with ExclusiveLock, and then wait for the readers of one table.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/proc.h"
#include "utils/backend_status.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/utilities/lock_all.h"

/* It gives up once both have passed, since every round holds statements up. */
#define MAX_ROUNDS 100
#define MAX_MILLISECONDS 10000

typedef struct Wanted
{
	Oid relid;
	LOCKMODE mode;
} Wanted;

typedef struct Round
{
	List *wanted;
	List *writers_first; /* the same in the order of writes, if they are to be stopped first */
	bool holds;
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
want_mark(List *wanted, const Base *base, int set, LOCKMODE mode)
{
	return want_named(wanted, base, table_object_name(base->root.tables[set - 1], "mark", 0), mode);
}

List *
want_set(List *wanted, const Base *base, int set, LOCKMODE mode)
{
	if (mode >= RowExclusiveLock)
		wanted = want_named(wanted, base, HISTORY_TABLE, RowExclusiveLock);
	if (mode == AccessExclusiveLock)
		wanted = want_mark(wanted, base, set, mode);
	return want_named(wanted, base, base->root.tables[set - 1], mode);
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

/* Whether another session holds the relation against us, and if "waiting" also waits for a lock. */
static bool
has_holder(Oid relid, LOCKMODE wanted, bool waiting)
{
	LOCKMASK conflicts = 0;
	const LockData *all = GetLockStatusData();
	List *holders = NIL;
	LOCKTAG tag;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, relid);
	for (LOCKMODE mode = AccessShareLock; mode <= AccessExclusiveLock; mode++)
		conflicts |= DoLockModesConflict(mode, wanted) ? LOCKBIT_ON(mode) : 0;
	for (const LockInstanceData *held = all->locks; held < all->locks + all->nelements; held++)
	{
		if ((held->holdMask & conflicts) != 0 && held->leaderPid != MyProcPid &&
			memcmp(&held->locktag, &tag, sizeof(tag)) == 0)
			holders = lappend_int(holders, held->leaderPid);
	}
	for (const LockInstanceData *held = all->locks; held < all->locks + all->nelements; held++)
	{
		if (held->waitLockMode != NoLock && list_member_int(holders, held->leaderPid))
			return true;
	}
	return !waiting && holders != NIL;
}

static void
give_way(const Wanted *lock)
{
	ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE),
			errmsg("could not obtain lock on relation \"%s\"", get_rel_name(lock->relid)),
			errdetail("Other sessions keep locking the base's tables in conflicting orders."),
			errhint("Try again when fewer statements are running."));
}

static void
wait_briefly(const Wanted *lock, LOCKMODE mode)
{
	int level = NewGUCNestLevel();

	(void) set_config_option("lock_timeout", psprintf("%d", Max(DeadlockTimeout / 2, 1)),
							 PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
	LockRelationOid(lock->relid, mode);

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

/* Such a build will wait for our statement's snapshot, which we cannot give up as we do locks. */
static void
refuse_concurrent_build(Oid relid)
{
	pgstat_clear_backend_activity_snapshot();
	if (ddl_run("SELECT FROM pg_locks JOIN pg_stat_progress_create_index USING (pid) "
				"WHERE (database, relation, mode) = (%u, %u, 'ShareUpdateExclusiveLock')",
				MyDatabaseId, relid) > 0)
		ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE),
				errmsg("could not obtain lock on relation \"%s\"", get_rel_name(relid)),
				errdetail("One of its indexes is being built concurrently."),
				errhint("Try again when that has finished."));
}

static void
take(Round *round, Wanted *lock, LOCKMODE mode, bool may_wait)
{
	bool got = ConditionalLockRelationOid(lock->relid, mode);

	if (!got && !round->holds)
	{
		if (DoLockModesConflict(mode, ShareUpdateExclusiveLock))
			refuse_concurrent_build(lock->relid);
		LockRelationOid(lock->relid, mode);
	}
	else if (!got)
	{
		round->busy = lock;

		/* There may be only waiters, which an upgrade goes ahead of. */
		if (has_holder(lock->relid, mode, may_wait))
			give_way(lock);
		wait_briefly(lock, mode);
		round->busy = NULL;
	}
	round->holds = true;
}

static void
run_round(void *argument)
{
	Round *round = argument;
	const Wanted *first = round->wanted != NIL ? linitial(round->wanted) : NULL;
	ListCell *cell;

	foreach (cell, round->writers_first)
	{
		Wanted *lock = lfirst(cell);

		if (lock != first && lock->mode == AccessExclusiveLock)
			take(round, lock, ExclusiveLock, true);
	}

	/* If we waited to upgrade a lock, a reader that began to write would fail at once. */
	foreach (cell, round->wanted)
	{
		Wanted *lock = lfirst(cell);

		take(round, lock, lock->mode, round->writers_first == NIL || lock == first);
	}
}

static bool
is_time_to_give_up(TimestampTz began, int rounds)
{
	TimestampTz now = GetCurrentTimestamp();

	return (LockTimeout > 0 && TimestampDifferenceExceeds(began, now, LockTimeout)) ||
		   (rounds >= MAX_ROUNDS && TimestampDifferenceExceeds(began, now, MAX_MILLISECONDS));
}

void
lock_all(List *wanted, LockReach reach)
{
	TimestampTz began = GetCurrentTimestamp();
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage locking", ALLOCSET_DEFAULT_SIZES);
	List *order;

	if (reach == LOCK_DEPENDENTS)
		wanted = want_dependents(wanted);
	order = list_copy(wanted);
	for (int number = 1;; number++)
	{
		/* Every third, so that it meets either of two tables that take turns in front. */
		Round round = {.wanted = order, .writers_first = number % 3 == 0 ? wanted : NIL};
		MemoryContext previous = MemoryContextSwitchTo(scratch);
		ErrorData *error = try_in_subtransaction(run_round, &round, TRY_ANY_ERROR);

		MemoryContextSwitchTo(previous);
		if (error == NULL)
			break;
		if (round.busy == NULL || (error->sqlerrcode != ERRCODE_LOCK_NOT_AVAILABLE &&
								   error->sqlerrcode != ERRCODE_T_R_DEADLOCK_DETECTED))
			ReThrowError(error);
		if (is_time_to_give_up(began, number))
			give_way(round.busy);
		order = lcons(round.busy, list_delete_ptr(order, round.busy));
		MemoryContextReset(scratch);
		CHECK_FOR_INTERRUPTS();
	}
	MemoryContextDelete(scratch);
}
