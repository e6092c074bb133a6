/*
 * converted.c
 *	  Converted entries, on their way from the old table to the new, with their places in chains.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "core/codec/language.h"
#include "server/admin/objects/objects.h"
#include "server/restructure/plan/steps.h"
#include "server/restructure/survey/survey.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/support/sorter.h"

#define RANKS_AT_ONCE 1024
#define NUMBER_SIZE 8

/* Each row's index on one old path, in the physical order of the rows. */
typedef struct Ranks
{
	Portal cursor;
	int next;
	int64 values[RANKS_AT_ONCE];
} Ranks;

struct Converted
{
	SetChange *set;
	Ranks *ranks[TI_MAX_DETAIL_PATHS];
};

static const char *
column_name(const Table *table, AttrNumber attnum)
{
	return quote_identifier(get_attname(table->relid, attnum, false));
}

static Ranks *
ranks_open(const Change *change, const Table *table, const Path *path)
{
	const char *order = column_name(table, path->attnum);
	Ranks *ranks = palloc0(sizeof(Ranks));
	Oid user;
	int security;

	if (path->order == ORDER_COLLATED)
		order = psprintf("%s COLLATE %s, %s", column_name(table, path->sort->attnum),
						 quote_identifier(ti_language(table->base->schema->language)->collation),
						 order);

	/* Row policies must hide nothing, even if they are forced on the owner. */
	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(user, security | SECURITY_NOFORCE_RLS);
	PushActiveSnapshot(change->snapshot);
	SPI_connect();
	ranks->cursor = SPI_cursor_open_with_args(
		NULL,
		psprintf("SELECT row_number() OVER (ORDER BY %s) FROM ONLY %s ORDER BY ctid", order,
				 qualified_name(table->base, get_rel_name(table->relid))),
		0, NULL, NULL, NULL, true, CURSOR_OPT_NO_SCROLL);
	SPI_finish();
	PopActiveSnapshot();
	SetUserIdAndSecContext(user, security);
	return ranks;
}

static int64
next_rank(Ranks *ranks)
{
	int at = ranks->next;

	ranks->next = (at + 1) % RANKS_AT_ONCE;
	if (at > 0)
		return ranks->values[at];

	SPI_connect();
	SPI_cursor_fetch(ranks->cursor, true, RANKS_AT_ONCE);
	memset(ranks->values, 0, sizeof(ranks->values));
	for (uint64 i = 0; i < SPI_processed; i++)
	{
		bool null;

		ranks->values[i] =
			DatumGetInt64(SPI_getbinval(SPI_tuptable->vals[i], SPI_tuptable->tupdesc, 1, &null));
	}
	SPI_finish();
	return ranks->values[0];
}

Converted *
converted_begin(Change *change, SetChange *set)
{
	Converted *converted = palloc0(sizeof(Converted));

	converted->set = set;
	spool_open(&set->entries, set->layout);
	for (int i = 0; i < set->layout->path_count; i++)
	{
		if (set->paths[i].precedence == BY_RANK)
			converted->ranks[i] = ranks_open(change, set->table, set->paths[i].old);
	}
	return converted;
}

static Datum
new_order(const Converted *converted, TupleTableSlot *row, const Entry *entry, int index)
{
	const SetChange *set = converted->set;
	const PathChange *path = &set->paths[index];
	int64 arrival = entry->record;

	if (path->precedence == BY_ORDER)
		return row_value(set->table, row, path->old->attnum);
	if (path->precedence == BY_ARRIVAL)
		arrival = DatumGetInt64(row_value(set->table, row, path->old->attnum));
	else if (path->precedence == BY_RANK)
		arrival = next_rank(converted->ranks[index]);
	return chain_order_natural(set->layout, &set->layout->paths[index], entry->image, arrival);
}

void
converted_add(Converted *converted, TupleTableSlot *row, Entry *entry)
{
	SetChange *set = converted->set;

	entry->record = row_record(set->table, row);
	entry->ordered = true;
	for (int i = 0; i < set->layout->path_count; i++)
		entry->orders[i] = new_order(converted, row, entry, i);
	spool_put(&set->entries, entry, 0);
}

void
converted_end(Converted *converted)
{
	SetChange *set = converted->set;

	for (int i = 0; i < set->layout->path_count; i++)
	{
		if (converted->ranks[i] != NULL)
			SPI_cursor_close(converted->ranks[i]->cursor);
	}
	if (!set->rewritten)
		spool_close(&set->entries);
}

/*
 * An order holds only so much of the sort field.  Where that is not all, arrival numbers must tell
 * the rest.  This makes such numbers: a string for each entry of the spool, that ends in its own.
 */
static Sorter *
rank_whole_fields(Spool *entries, const Path *path, MemoryContext scratch)
{
	const Table *table = entries->table;
	int key_size = ti_sort_key_size(path->sort->item);
	int tail = path->sort->offset + path->sort->item->size;
	int size =
		key_size +
		(table->base->schema->language == TI_NATIVE_3000 ? table->set->entry_size - tail : 0);
	uint8 *bytes = palloc(size + 2 * NUMBER_SIZE);
	Sorter *by_entry = palloc(sizeof(Sorter));
	MemoryContext previous;
	const uint8 *next;
	Sorter by_field;
	Spool again;
	Entry entry;
	int64 tag;

	sorter_open(&by_field);
	spool_open(&again, table);
	previous = MemoryContextSwitchTo(scratch);
	while (spool_next(entries, &entry, &tag))
	{
		ti_sort_key(path->sort->item, entry.image + path->sort->offset, bytes);
		memcpy(bytes + key_size, entry.image + tail, size - key_size);
		ti_store(bytes + size, NUMBER_SIZE, TI_BIG_ENDIAN,
				 chain_order_arrival(path, entry.orders[path->number - 1]));
		ti_store(bytes + size + NUMBER_SIZE, NUMBER_SIZE, TI_BIG_ENDIAN, again.count);
		sorter_put(&by_field, bytes, size + 2 * NUMBER_SIZE);
		spool_put(&again, &entry, tag);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	spool_close(entries);
	*entries = again;

	sorter_open(by_entry);
	for (int64 rank = 1; (next = sorter_next(&by_field)) != NULL; rank++)
	{
		memcpy(bytes, next + size + NUMBER_SIZE, NUMBER_SIZE);
		ti_store(bytes + NUMBER_SIZE, NUMBER_SIZE, TI_BIG_ENDIAN, rank);
		sorter_put(by_entry, bytes, 2 * NUMBER_SIZE);
	}
	sorter_close(&by_field);
	return by_entry;
}

void
converted_store(Change *change, SetChange *set, const Table *table)
{
	MemoryContext scratch = AllocSetContextCreate(
		CurrentMemoryContext, "turboimage restructure row", ALLOCSET_DEFAULT_SIZES);
	Sorter *ranks[TI_MAX_DETAIL_PATHS] = {NULL};
	MemoryContext previous;
	Entry entry = {0};
	Bulk *bulk;
	int64 tag;

	for (int i = 0; i < table->path_count; i++)
	{
		if (set->paths[i].precedence != BY_ORDER &&
			chain_order_is_cut(table, &table->paths[i], entry.image))
			ranks[i] = rank_whole_fields(&set->entries, &set->layout->paths[i], scratch);
	}

	bulk = set->keeps_chains ? bulk_begin_keeping_chains(table) : bulk_begin(table, NULL, NULL);
	previous = MemoryContextSwitchTo(scratch);
	for (int64 count = 0; spool_next(&set->entries, &entry, &tag); count++)
	{
		show_progress(change, "writing", table->set->name, count);
		for (int i = 0; i < table->path_count; i++)
		{
			if (ranks[i] != NULL)
				entry.orders[i] =
					chain_order_natural(table, &table->paths[i], entry.image,
										(int64) ti_load(sorter_next(ranks[i]) + NUMBER_SIZE,
														NUMBER_SIZE, TI_BIG_ENDIAN));
		}
		bulk_put_placed(bulk, &entry);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	for (int i = 0; i < table->path_count; i++)
	{
		if (ranks[i] != NULL)
			sorter_close(ranks[i]);
	}
	spool_close(&set->entries);
	show_progress(change, "indexing", table->set->name, 0);
	bulk_end(bulk);
	MemoryContextDelete(scratch);
}
