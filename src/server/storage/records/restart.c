/*
 * restart.c
 *	  Starting an emptied detail again at record 1.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"

#include "server/access/scan.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/records.h"
#include "server/storage/records/restart.h"
#include "server/transaction.h"

void
restart_watch(const Table *detail)
{
	MemoryContext previous = MemoryContextSwitchTo(TopTransactionContext);

	/* In format 1, a mark that is behind its entries is an error; see readiness.c. */
	if (!detail->base->root.is_format_1)
		transaction_state.restarts =
			list_append_unique_oid(transaction_state.restarts, detail->relid);
	MemoryContextSwitchTo(previous);
}

static void
restart_if_empty(const Table *table)
{
	int64 entries;

	CommandCounterIncrement();
	PushActiveSnapshot(GetLatestSnapshot());
	entries =
		counts_peek(table->base, &(ChainId){SET_ID_SIZE, {table->set->number}}, GetActiveSnapshot())
			.entries;
	PopActiveSnapshot();

	/* Whoever is adding an entry holds the mark, and one who has added one has committed. */
	if (entries == 0 && ConditionalLockRelationOid(table->mark, AccessExclusiveLock) &&
		!table_has_entries(table))
		records_reset(table);
}

void
restart_emptied(void)
{
	ListCell *cell;

	foreach (cell, transaction_state.restarts)
	{
		Relation relation = try_table_open(lfirst_oid(cell), RowExclusiveLock);
		const Table *table = relation != NULL ? table_of_relation(relation) : NULL;

		if (table != NULL && !ti_is_master(table->set))
			restart_if_empty(table);
		if (relation != NULL)
			table_close(relation, NoLock);
	}
}
