/*
 * converted.c
 *	  Converted entries, on their way from the old table to the new, with their places in chains.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "executor/tstoreReceiver.h"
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

#define NUMBER_SIZE 8

struct Converted
{
	SetChange *set;
	Tuplestorestate
		*ranks[TI_MAX_DETAIL_PATHS]; /* each row's place on the old path, in physical order */
	TupleTableSlot *rank;
};

static const char *
column_name(const Table *table, AttrNumber attnum)
{
	return quote_identifier(get_attname(table->relid, attnum, false));
}

static Tuplestorestate *
rank_rows(const Change *change, const Table *table, const Path *path)
{
	const char *order = column_name(table, path->attnum);
	Tuplestorestate *ranks = tuplestore_begin_heap(false, false, work_mem);
	DestReceiver *receiver = CreateDestReceiver(DestTuplestore);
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
	SetTuplestoreDestReceiverParams(receiver, ranks, CurrentMemoryContext, false, NULL, NULL);
	SPI_connect();
	if (SPI_execute_extended(
			psprintf("SELECT row_number() OVER (ORDER BY %s) FROM ONLY %s ORDER BY ctid", order,
					 qualified_name(table->base, get_rel_name(table->relid))),
			&(SPIExecuteOptions){.read_only = true, .dest = receiver}) < 0)
		elog(ERROR, "could not rank the entries of set %s", table->set->name);
	SPI_finish();
	PopActiveSnapshot();
	SetUserIdAndSecContext(user, security);
	return ranks;
}

Converted *
converted_begin(Change *change, SetChange *set)
{
	Converted *converted = palloc0(sizeof(Converted));
	TupleDesc rank = CreateTemplateTupleDesc(1);

	TupleDescInitEntry(rank, 1, NULL, INT8OID, -1, 0);
	converted->rank = MakeSingleTupleTableSlot(rank, &TTSOpsMinimalTuple);
	converted->set = set;
	spool_open(&set->entries, set->layout);
	for (int i = 0; i < set->layout->path_count; i++)
	{
		if (set->paths[i].precedence == BY_RANK)
			converted->ranks[i] = rank_rows(change, set->table, set->paths[i].old);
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
	{
		if (!tuplestore_gettupleslot(converted->ranks[index], true, false, converted->rank))
			elog(ERROR, "an entry of set %s has no rank", set->old->name);
		arrival = DatumGetInt64(row_value(set->table, converted->rank, 1));
		ExecClearTuple(converted->rank);
	}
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
			tuplestore_end(converted->ranks[i]);
	}
	if (!set->rewritten)
		spool_close(&set->entries);
}

/*
 * A _chain value holds only a prefix of a long sort field, so its arrival number must order the
 * entries whose prefixes are equal.  This sorts the whole fields, and returns each entry's rank to
 * serve as that number, in the order of the spool.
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
	MemoryContext scratch = change->row_memory;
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
}
