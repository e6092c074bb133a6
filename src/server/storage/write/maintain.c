/*
 * maintain.c
 *	  What every write of an entry entails.
 */
#include "postgres.h"

#include "storage/lmgr.h"

#include "server/access/value.h"
#include "server/storage/support/sequences.h"
#include "server/storage/write/automatic.h"
#include "server/storage/read/chain.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/history.h"
#include "server/storage/write/maintain.h"
#include "server/storage/records/records.h"
#include "server/storage/write/masters.h"
#include "server/storage/write/replica.h"

/* A given arrival number must leave the base's sequence room to go on. */
#define MAX_GIVEN_ARRIVAL (PG_INT64_MAX / 2)

bool
entry_differs(const Column *column, const Entry *old, const Entry *new)
{
	return value_compare(column, old->image + column->offset, new->image + column->offset) != 0;
}

const Column *
entry_bad_key(const Table *table, const Entry *entry)
{
	for (int i = 0; i < table->set->field_count; i++)
	{
		const Column *column = &table->columns[i];

		if (column->key && !ti_value_is_key(column->item, entry->image + column->offset))
			return column;
	}
	return NULL;
}

bool
entry_relinks(const Path *path, const Entry *old, const Entry *new)
{
	return old == NULL || new == NULL || entry_differs(path->search, old, new) ||
		   (path->sort != NULL && entry_differs(path->sort, old, new));
}

int64
entry_latest_arrival(const Table *table, const Entry *entry)
{
	int64 latest = 0;

	for (int i = 0; i < table->path_count; i++)
	{
		const Path *path = &table->paths[i];
		int64 arrival = chain_order_arrival(path, entry->orders[i]);

		if (!chain_order_is_valid(table, path, entry->image, entry->orders[i]) ||
			arrival > MAX_GIVEN_ARRIVAL)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("the order given for path %d of set %s does not fit the entry",
						   path->number, table->set->name));
		latest = Max(latest, arrival);
	}
	return latest;
}

/* A row with the same record number too is left to the unique index, and so to ON CONFLICT. */
static void
check_place_is_free(const Table *table, const Path *path, const Entry *entry)
{
	Span span = {.fixed = path_index_columns(path)};
	TransactionId rival;
	OrderedScan scan;

	chain_place_of_entry(path, entry, span.values);
	scan_open_path(&scan, table, path, SnapshotSelf);
	if (scan_find_any(&scan, &span, &rival) && row_record(table, scan.slot) != entry->record)
		ereport(ERROR, errcode(ERRCODE_UNIQUE_VIOLATION),
				errmsg("the order given for path %d of set %s is that of another entry",
					   path->number, table->set->name),
				errhint("To copy entries, name only their items."));
	scan_close(&scan);
}

static void
adopt_orders(const Table *table, const Entry *old, const Entry *entry)
{
	arrival_raise(table->base, entry_latest_arrival(table, entry));
	if (table->path_count > 0)
		records_claim_places(table);
	for (int i = 0; i < table->path_count; i++)
	{
		if (entry_relinks(&table->paths[i], old, entry))
			check_place_is_free(table, &table->paths[i], entry);
	}
}

void
maintain_place(const Table *table, const Entry *old, Entry *new, Numbering numbering)
{
	int64 arrival = 0;

	if (old != NULL)
		new->record = old->record;
	else if (new->record != 0)
		records_choose(table, new->record);
	else if (numbering == NUMBER_PROPOSED)
		new->record = records_propose(table, new->image);
	else
		new->record = records_allocate(table, new->image, numbering == NUMBER_HWMPUT);

	if (new->ordered)
	{
		adopt_orders(table, old, new);
		return;
	}
	for (int i = 0; i < table->path_count; i++)
	{
		const Path *path = &table->paths[i];

		if (old != NULL && !entry_relinks(path, old, new))
		{
			new->orders[i] = old->orders[i];
			continue;
		}
		if (arrival == 0)
			arrival = arrival_next(table->base);
		new->orders[i] = chain_order_assign(table, path, new->image, new->record, arrival);
	}
	new->ordered = true;
}

static int
misplaced(const Table *table, const Path *path, const Entry *entry)
{
	return entry != NULL &&
		   chain_order_is_misplaced(table, path, entry->image, entry->orders[path->number - 1]);
}

static void
count_change(const Table *table, const Path *path, const Entry *entry, int entries, int misplaced)
{
	ChainId id;

	chain_id(table, path, path == NULL ? NULL : entry->image + path->search->offset, &id);
	counts_add(table->base, &id, entries, misplaced);
}

static void
count_path(const Table *table, const Path *path, const Entry *old, const Entry *new)
{
	int was_misplaced = misplaced(table, path, old);
	int is_misplaced = misplaced(table, path, new);

	if (!entry_relinks(path, old, new))
	{
		if (is_misplaced != was_misplaced)
			count_change(table, path, new, 0, is_misplaced - was_misplaced);
		return;
	}
	if (old != NULL)
		count_change(table, path, old, -1, -was_misplaced);
	if (new != NULL)
		count_change(table, path, new, 1, is_misplaced);
	if (old != NULL && new != NULL)
		counts_touch(table);
}

/* Acts on the automatic masters of "entry" that it does not share with "other". */
static void
visit_automatic(const Table *table, const Entry *entry, const Entry *other,
				void (*act)(const Table *master, const uint8 *key))
{
	for (int i = 0; entry != NULL && i < table->path_count; i++)
	{
		const Path *path = &table->paths[i];

		if (ti_set(table->base->schema, path->master)->type == TI_AUTOMATIC &&
			(other == NULL || entry_differs(path->search, entry, other)))
			act(table_of_set(table->base, path->master, RowExclusiveLock),
				entry->image + path->search->offset);
	}
}

void
maintain_links(const Table *table, const Entry *old, const Entry *new)
{
	records_release_claim();
	if (old == NULL || new == NULL)
		count_change(table, NULL, NULL, old == NULL ? 1 : -1, 0);
	if (old != NULL && new == NULL)
		records_release(table, old->record);
	for (int i = 0; i < table->path_count; i++)
		count_path(table, &table->paths[i], old, new);

	if (ti_keeps_history(table->base->schema, table->set))
		history_note_write(table, old, new);

	visit_automatic(table, new, old, automatic_require);
	visit_automatic(table, old, new, automatic_release);
}

void
maintain_emptied(const Table *table)
{
	Assert(CheckRelationOidLockedByMe(table->relid, AccessExclusiveLock, false));
	replica_refuse_if_fed(table);
	master_forget_hold(table);
	counts_reset(table);
	records_reset(table);
	for (int i = 0; i < table->path_count; i++)
	{
		int master = table->paths[i].master;

		if (ti_set(table->base->schema, master)->type == TI_AUTOMATIC)
			automatic_sweep(table_of_set(table->base, master, RowExclusiveLock));
	}
}
