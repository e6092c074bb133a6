/*
 * bulk.c
 *	  Filling an empty set: which entries are taken, and their record numbers and orders.
 *
 * A detail's entries are stored as they come.  A master's wait in a file until a sort of their keys
 * has shown the duplicates, which must not use up record numbers.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "core/model/status.h"
#include "server/compat.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/bulk/bulk_chains.h"
#include "server/storage/bulk/bulk_rows.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/counts/counts.h"
#include "server/storage/support/sequences.h"
#include "server/storage/write/maintain.h"
#include "server/storage/write/masters.h"
#include "server/storage/support/bitset.h"
#include "server/storage/records/records.h"
#include "server/storage/support/sorter.h"
#include "server/storage/support/spool.h"
#include "server/storage/write/readiness.h"

/* What a hash table takes for each order in "cut_orders". */
#define CUT_ORDER_BYTES 32

struct Bulk
{
	const Table *table;
	BulkRefusal refuse;
	void *context;
	MemoryContext memory;
	MemoryContext scratch;

	uint32 offered;
	bool numbered; /* these two as the first entry had them */
	bool ordered;
	Bitset *records; /* those that were given, or a master's addresses */
	int32 highest_record;
	int64 latest_arrival;
	BulkRows *rows;

	BulkChains *chains; /* for a detail, unless it keeps its chains */
	HTAB *cut_orders;   /* for a detail */

	Spool waiting; /* these two for a master */
	Sorter keys;   /* the sort key, and in four bytes how many entries came before */
};

static Bulk *
begin_load(const Table *table, BulkRefusal refuse, void *context, bool keeps_chains)
{
	MemoryContext memory =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage bulk", ALLOCSET_DEFAULT_SIZES);
	MemoryContext previous = MemoryContextSwitchTo(memory);
	Bulk *bulk = palloc0(sizeof(Bulk));

	bulk->table = table;
	bulk->refuse = refuse;
	bulk->context = context;
	bulk->memory = memory;
	bulk->scratch = AllocSetContextCreate(memory, "turboimage entry", ALLOCSET_DEFAULT_SIZES);
	bulk->records = bitset_new();
	set_ready(table, FOR_WRITE);
	records_begin_load(table);
	bulk->rows = bulk_rows_begin(table, refuse == NULL);
	if (table->key != NULL)
	{
		spool_open(&bulk->waiting, table);
		sorter_open(&bulk->keys);
	}
	else
	{
		bulk->chains = keeps_chains ? NULL : bulk_chains_begin(table);
		bulk->cut_orders = hash_create(
			"turboimage orders", BULK_MIN_ENTRIES,
			&(HASHCTL){.keysize = sizeof(uint64), .entrysize = sizeof(uint64), .hcxt = memory},
			HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	}
	MemoryContextSwitchTo(previous);
	return bulk;
}

Bulk *
bulk_begin(const Table *table, BulkRefusal refuse, void *context)
{
	return begin_load(table, refuse, context, false);
}

Bulk *
bulk_begin_keeping_chains(const Table *table)
{
	return begin_load(table, NULL, NULL, true);
}

static void
leave_out(const Bulk *bulk, int64 tag, const Entry *entry, int condition)
{
	char text[TI_MESSAGE_LENGTH + 1];

	if (bulk->refuse != NULL)
	{
		bulk->refuse(bulk->context, tag, entry, condition);
		return;
	}

	/* The master entry may only be newer than the transaction's snapshot. */
	if (condition > TI_NO_MASTER_ENTRY)
		check_may_look_again();
	(void) ti_status_text(condition, 0, TI_DBPUT, 1, text);
	ereport(ERROR, errcode(ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION),
			errmsg("cannot store record %d of set %s", entry->record, bulk->table->set->name),
			errdetail_internal("%s", text), errhint("turboimage.verify() lists what is wrong."));
}

static int32
next_record(Bulk *bulk, const uint8 *image)
{
	const Table *table = bulk->table;

	for (int step = 0; table->key != NULL; step++)
	{
		int32 record = records_address(table, image + table->key->offset, step);

		if (record == 0)
			break;
		if (!bitset_has(bulk->records, record))
		{
			bitset_add(bulk->records, record);
			return record;
		}
	}
	return records_advance_mark(table);
}

static void
store(Bulk *bulk, Entry *entry)
{
	const Table *table = bulk->table;

	if (entry->record == 0)
		entry->record = next_record(bulk, entry->image);
	else
		bulk->highest_record = Max(bulk->highest_record, entry->record);

	if (bulk->ordered)
	{
		int64 arrival = entry_latest_arrival(table, entry);

		bulk->latest_arrival = Max(bulk->latest_arrival, arrival);
	}
	else if (table->path_count > 0)
	{
		int64 arrival = arrival_next(table->base);

		for (int i = 0; i < table->path_count; i++)
			entry->orders[i] = chain_order_natural(table, &table->paths[i], entry->image, arrival);
	}
	bulk_rows_add(bulk->rows, entry);
}

/*
 * Where an order holds only part of the sort field, entries of one chain that agree in that part
 * must be compared whole.  True if this entry may be such a one.
 */
static bool
may_tie(Bulk *bulk, const Path *path, const uint8 *image)
{
	const bytea *order;
	uint64 hash;
	ChainId id;
	bool found;

	if (!chain_order_is_cut(bulk->table, path, image))
		return false;
	if (hash_get_num_entries(bulk->cut_orders) * CUT_ORDER_BYTES / 1024 >= maintenance_work_mem)
		return true;
	chain_id(bulk->table, path, image + path->search->offset, &id);
	order = (const bytea *) DatumGetPointer(chain_order_natural(bulk->table, path, image, 0));
	hash = hash_bytes_extended((const uint8 *) VARDATA(order), (int) VARSIZE(order) - VARHDRSZ,
							   hash_bytes_extended(id.bytes, id.size, 0));
	(void) hash_search(bulk->cut_orders, &hash, HASH_ENTER, &found);
	return found;
}

static bool
can_take(Bulk *bulk, const Entry *entry)
{
	const Table *table = bulk->table;
	bool ordered = entry->ordered && table->path_count > 0;

	if (bulk->offered == 0)
	{
		bulk->numbered = entry->record != 0;
		bulk->ordered = ordered;
	}
	if (bulk->numbered != (entry->record != 0) || bulk->ordered != ordered ||
		bulk->offered == PG_INT32_MAX ||
		(bulk->numbered && bitset_has(bulk->records, entry->record)))
		return false;
	for (int i = 0; !ordered && i < table->path_count; i++)
	{
		if (may_tie(bulk, &table->paths[i], entry->image))
			return false;
	}
	return true;
}

static void
put_detail(Bulk *bulk, const Entry *given, int64 tag)
{
	int orphaned;
	Entry entry;

	if (entry_bad_key(bulk->table, given) != NULL)
	{
		leave_out(bulk, tag, given, TI_BAD_KEY_VALUE);
		return;
	}
	orphaned = bulk->chains != NULL ? bulk_chains_hold(bulk->chains, given->image) : 0;
	if (orphaned != 0)
	{
		leave_out(bulk, tag, given, TI_NO_MASTER_ENTRY + orphaned);
		return;
	}
	memcpy(&entry, given, offsetof(Entry, image) + bulk->table->set->entry_size);
	store(bulk, &entry);
	if (bulk->chains != NULL)
		bulk_chains_add(bulk->chains, &entry);
}

static void
put_master(Bulk *bulk, const Entry *entry, int64 tag)
{
	const Column *key = bulk->table->key;
	int size = ti_sort_key_size(key->item);
	uint8 bytes[MAX_CHAIN_ID + 4];

	spool_put(&bulk->waiting, entry, tag);
	if (entry_bad_key(bulk->table, entry) != NULL)
		return;
	ti_sort_key(key->item, entry->image + key->offset, bytes);
	ti_store(bytes + size, 4, TI_BIG_ENDIAN, bulk->offered);
	sorter_put(&bulk->keys, bytes, size + 4);
}

bool
bulk_put(Bulk *bulk, const Entry *entry, int64 tag)
{
	MemoryContext previous = MemoryContextSwitchTo(bulk->scratch);
	bool taken = can_take(bulk, entry);

	CHECK_FOR_INTERRUPTS();
	if (taken)
	{
		if (bulk->table->key != NULL)
			put_master(bulk, entry, tag);
		else
			put_detail(bulk, entry, tag);
		if (bulk->numbered)
			bitset_add(bulk->records, entry->record);
		bulk->offered++;
	}
	MemoryContextSwitchTo(previous);
	MemoryContextReset(bulk->scratch);
	return taken;
}

void
bulk_put_placed(Bulk *bulk, const Entry *entry)
{
	if (entry->record < 1 || !bulk_put(bulk, entry, 0))
		base_damaged(bulk->table->base, "Set %s cannot have record %d.", bulk->table->set->name,
					 entry->record);
}

/* Of each entry whose key an earlier one has, how many entries came before it. */
static Bitset *
find_duplicates(Bulk *bulk)
{
	int size = ti_sort_key_size(bulk->table->key->item);
	Bitset *duplicates = bitset_new();
	uint8 last[MAX_CHAIN_ID];
	const uint8 *next;

	for (bool first = true; (next = sorter_next(&bulk->keys)) != NULL; first = false)
	{
		if (!first && memcmp(next, last, size) == 0)
			bitset_add(duplicates, (uint32) ti_load(next + size, 4, TI_BIG_ENDIAN));
		memcpy(last, next, size);
	}
	sorter_close(&bulk->keys);
	return duplicates;
}

static void
store_masters(Bulk *bulk)
{
	const Bitset *duplicates = find_duplicates(bulk);
	Entry entry;
	int64 stored = 0;
	int64 tag;

	MemoryContextSwitchTo(bulk->scratch);
	for (uint32 i = 0; spool_next(&bulk->waiting, &entry, &tag); i++)
	{
		if (entry_bad_key(bulk->table, &entry) != NULL)
			leave_out(bulk, tag, &entry, TI_BAD_KEY_VALUE);
		else if (bitset_has(duplicates, i))
			leave_out(bulk, tag, &entry, TI_DUPLICATE_KEY);
		else
		{
			store(bulk, &entry);
			stored++;
		}
		MemoryContextReset(bulk->scratch);
	}
	MemoryContextSwitchTo(bulk->memory);
	spool_close(&bulk->waiting);
	counts_load_end(counts_load_begin(bulk->table), stored);
}

void
bulk_end(Bulk *bulk)
{
	const Table *table = bulk->table;
	MemoryContext previous = MemoryContextSwitchTo(bulk->memory);

	if (table->key != NULL)
		store_masters(bulk);
	else
	{
		hash_destroy(bulk->cut_orders);
		if (bulk->chains != NULL)
			bulk_chains_end(bulk->chains);
	}
	bulk_rows_end(bulk->rows);

	records_raise_mark(table, bulk->highest_record);
	arrival_raise(table->base, bulk->latest_arrival);
	CommandCounterIncrement();
	MemoryContextSwitchTo(previous);
	MemoryContextDelete(bulk->memory);
}
