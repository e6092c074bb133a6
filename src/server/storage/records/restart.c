/*
 * restart.c
 *	  Starting an emptied detail again at record 1.
 */
#include "postgres.h"

#include "storage/lmgr.h"
#include "utils/memutils.h"

#include "server/access/scan.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/records.h"
#include "server/storage/records/restart.h"
#include "server/transaction.h"

typedef struct Watch
{
	Oid base;
	Oid relid;
	int set;
} Watch;

void
restart_watch(const Table *detail)
{
	Watch watch = {detail->base->oid, detail->relid, detail->set->number};
	MemoryContext previous;
	ListCell *cell;

	/* There a mark that is behind its entries is an error; see readiness.c. */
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
restart_if_empty(const Watch *watch)
{
	Base *base = base_being_changed(watch->base);
	const Table *table;

	if (base == NULL || watch->set > base->schema->set_count ||
		base->relids[watch->set - 1] != watch->relid ||
		counts_peek(base, &(ChainId){SET_ID_SIZE, {watch->set}}, SnapshotSelf).entries != 0)
		return;
	table = table_of_set(base, watch->set, NoLock);

	/* Whoever is adding an entry holds the mark, and one who has added one has committed. */
	if (ConditionalLockRelationOid(table->mark, AccessExclusiveLock) && !table_has_entries(table))
		records_reset(table);
}

void
restart_emptied(void)
{
	ListCell *cell;

	foreach (cell, transaction_state.restarts)
		restart_if_empty(lfirst(cell));
}
