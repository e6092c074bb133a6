/*
 * offers.c
 *	  Record numbers given to rows that ON CONFLICT may never insert.
 */
#include "postgres.h"

#include "access/table.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/storage/records/free_list.h"
#include "server/storage/records/offers.h"
#include "server/storage/records/records.h"

typedef struct Offer
{
	Oid relid;
	int32 last;
	int32 spare; /* the last sequential number, unless its fate is known; else 0 */
} Offer;

/* One for each table, until the transaction ends. */
static List *offers;

static Offer *
offer_of(const Table *table)
{
	ListCell *cell;

	foreach (cell, offers)
	{
		if (((Offer *) lfirst(cell))->relid == table->relid)
			return lfirst(cell);
	}
	return NULL;
}

void
offers_note(const Table *master, int32 record)
{
	Offer *offer = offer_of(master);

	if (offer == NULL)
	{
		MemoryContext previous = MemoryContextSwitchTo(TopTransactionContext);

		offer = palloc0(sizeof(Offer));
		offer->relid = master->relid;
		offers = lappend(offers, offer);
		MemoryContextSwitchTo(previous);
	}
	offer->last = record;
	if (record >= records_first_sequential(master->base->schema, master->set))
		offer->spare = record;
}

bool
offers_last_was(const Table *table, int32 record)
{
	const Offer *offer = offer_of(table);

	return offer != NULL && offer->last != 0 && offer->last == record;
}

int32
offers_take_spare(const Table *table)
{
	Offer *offer = offer_of(table);
	int32 record;

	if (offer == NULL || offer->spare == 0)
		return 0;
	record = offer->spare;
	offer->spare = 0;

	/* An owner may have chosen it meanwhile, and deleted that entry too. */
	return records_in_use(table, record) || free_list_has(table, record) ? 0 : record;
}

void
offers_withdraw(const Table *table, int32 record)
{
	Offer *offer = offer_of(table);

	if (offer != NULL && (record == ANY_RECORD || record == offer->last))
		offer->last = 0;
	if (offer != NULL && (record == ANY_RECORD || record == offer->spare))
		offer->spare = 0;
}

static void
free_spare(Oid relid)
{
	Relation relation = try_table_open(relid, RowExclusiveLock);
	const Table *table;
	int32 record;

	if (relation == NULL)
		return;
	PushActiveSnapshot(GetTransactionSnapshot());
	table = table_of_relation(relation);
	record = table != NULL ? offers_take_spare(table) : 0;
	if (record != 0 && record <= records_mark(table))
		records_release_unused(table, record);
	PopActiveSnapshot();
	table_close(relation, NoLock);
}

void
offers_settle(void)
{
	ListCell *cell;

	foreach (cell, offers)
	{
		const Offer *offer = lfirst(cell);

		if (offer->spare != 0)
			free_spare(offer->relid);
	}
}

void
offers_forget(void)
{
	offers = NIL;
}
