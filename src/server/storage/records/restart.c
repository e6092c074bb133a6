/*
 * restart.c
 *	  Starting an emptied detail again at record 1.
 *
 * Whoever writes to a detail, and so may take a number or record the mark, first locks the mark in
 * RowShareLock, until the transaction ends.  A restart needs ExclusiveLock and does not wait for
 * it: a set that somebody is writing to is not empty.
 *
 * The mark is set back as setval() does it, since a work file may be emptied many times a second,
 * and a change that could be rolled back would take a new file each time.  So if the commit then
 * fails, or a dump is under way, the entries outlive the mark.  But they have its value beside them
 * in _counts, and replica.c raises it again before the next write.  Format 1 has no such record.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/sinval.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/access/scan.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/free_list.h"
#include "server/storage/records/restart.h"
#include "server/transaction.h"

typedef struct Watch
{
	Oid base;
	Oid relid;
	int set;
	bool restarted;
} Watch;

void
restart_watch(const Table *detail)
{
	Watch watch = {detail->base->oid, detail->relid, detail->set->number, false};
	MemoryContext previous;
	ListCell *cell;

	if (detail->base->root.is_format_1)
		return;
	foreach (cell, transaction_state.restarts)
	{
		if (((const Watch *) lfirst(cell))->relid == watch.relid)
			return;
	}
	previous = MemoryContextSwitchTo(TopTransactionContext);
	transaction_state.restarts =
		lappend(transaction_state.restarts, memcpy(palloc(sizeof(watch)), &watch, sizeof(watch)));
	MemoryContextSwitchTo(previous);
}

static void
restart_if_empty(Watch *watch)
{
	Base *base = base_being_changed(watch->base);
	ChainId id = {SET_ID_SIZE, {watch->set}};
	const Table *table;

	if (base == NULL || watch->set > base->schema->set_count ||
		base->relids[watch->set - 1] != watch->relid ||
		counts_peek(base, &id, SnapshotSelf).entries != 0)
		return;
	table = table_of_set(base, watch->set, NoLock);
	if (!ConditionalLockRelationOid(table->mark, ExclusiveLock) || table_has_entries(table))
		return;
	free_list_clear(table);
	watch->restarted = true;
	sequences_restart(table);
}

void
restart_emptied(void)
{
	ListCell *cell;

	foreach (cell, transaction_state.restarts)
		restart_if_empty(lfirst(cell));
}

/* Makes every backend look at the base again.  We still hold the mark's lock. */
static void
announce_failure(const Watch *watch)
{
	SharedInvalidationMessage message = {
		.rc = {.id = SHAREDINVALRELCACHE_ID, .dbId = MyDatabaseId, .relId = watch->base}};

	SendSharedInvalidMessages(&message, 1);
}

void
restart_end_transaction(bool aborted)
{
	ListCell *cell;

	foreach (cell, transaction_state.restarts)
	{
		if (aborted && ((const Watch *) lfirst(cell))->restarted)
			announce_failure(lfirst(cell));
	}
}
