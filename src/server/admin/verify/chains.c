/*
 * chains.c
 *	  Verifying chains: their order, their counts and their master entries.
 *
 * Each member of a chain and each stored part of a count becomes a "fact".  Sorting the facts, on
 * disk if need be, brings together all that is known of one chain.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/tuplesort.h"

#include "server/admin/verify/verify.h"
#include "server/access/direct.h"
#include "server/access/row.h"
#include "server/access/scan.h"
#include "server/compat.h"
#include "server/storage/support/sequences.h"
#include "server/storage/write/automatic.h"
#include "server/storage/read/chain.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/counts/counts.h"

/* A fact is its chain's id and its order, each after a halfword of length, and then this. */
typedef struct FactTail
{
	uint8 record[4]; /* big-endian, so that of two in one place the later one is moved */
	bool member;
	int64 entries;
	int64 misplaced;
} FactTail;

typedef struct Fact
{
	ChainId id;
	const uint8 *order; /* of a member */
	int order_size;     /* 0 if the order is invalid */
	FactTail tail;
} Fact;

/* What is known of the chain in hand. */
typedef struct Chain
{
	ChainId id;
	Tally stored;
	Tally actual;
	int32 last_record;
	StringInfoData last_order;
} Chain;

struct Census
{
	Verification *verification;
	const Table *table;
	Tuplesortstate *facts;
	StringInfoData fact;
	int64 added;
	int64 entries;
	Chain chain;
};

static void
add_fact(Census *census, const Fact *fact)
{
	StringInfo bytes = &census->fact;

	bytes->len = VARHDRSZ;
	pq_sendint16(bytes, fact->id.size);
	pq_sendbytes(bytes, (const char *) fact->id.bytes, fact->id.size);
	pq_sendint16(bytes, fact->order_size);
	if (fact->order_size > 0)
		pq_sendbytes(bytes, (const char *) fact->order, fact->order_size);
	pq_sendbytes(bytes, (const char *) &fact->tail, sizeof(FactTail));
	SET_VARSIZE(bytes->data, bytes->len);
	tuplesort_putdatum(census->facts, PointerGetDatum(bytes->data), false);
}

static bool
next_fact(Census *census, Fact *fact)
{
	const uint8 *bytes;
	Datum datum;
	bool null;

	if (!copy_next_sorted_datum(census->facts, &datum, &null))
		return false;
	bytes = (const uint8 *) VARDATA(DatumGetPointer(datum));
	fact->id.size = ti_load_halfword(bytes, TI_BIG_ENDIAN);
	memcpy(fact->id.bytes, bytes + 2, fact->id.size);
	bytes += 2 + fact->id.size;
	fact->order_size = ti_load_halfword(bytes, TI_BIG_ENDIAN);
	fact->order = bytes + 2;
	memcpy(&fact->tail, fact->order + fact->order_size, sizeof(FactTail));
	return true;
}

static void
add_stored_part(void *census, const ChainId *id, const Tally *part)
{
	/* A row with a shorter ID belongs to no chain, and verify_strays() has reported it. */
	if (id->size >= SET_ID_SIZE)
		add_fact(census, &(Fact){.id = *id,
								 .tail = {.entries = part->entries, .misplaced = part->misplaced}});
}

Census *
census_begin(Verification *verification, const Table *table)
{
	Census *census = palloc0(sizeof(Census));

	census->verification = verification;
	census->table = table;
	census->facts = tuplesort_begin_datum(BYTEAOID, ByteaLessOperator, InvalidOid, false,
										  maintenance_work_mem, NULL, TUPLESORT_NONE);
	initStringInfo(&census->fact);
	initStringInfo(&census->chain.last_order);
	return census;
}

/* On a collated path, the order only tells apart entries whose sort items are equal. */
static void
set_place(Fact *fact, const Path *path, const uint8 *image, Datum order, uint8 *buffer)
{
	if (path->order == ORDER_SORTED)
	{
		const bytea *sorted = DatumGetByteaPP(order);

		fact->order = (const uint8 *) VARDATA_ANY(sorted);
		fact->order_size = (int) VARSIZE_ANY_EXHDR(sorted);
		return;
	}
	fact->order = buffer;
	fact->order_size = sizeof(int64);
	ti_store(buffer, sizeof(int64), TI_BIG_ENDIAN, DatumGetInt64(order));
	if (path->order == ORDER_COLLATED)
	{
		memcpy(buffer + fact->order_size, image + path->sort->offset, path->sort->item->size);
		fact->order_size += path->sort->item->size;
	}
}

int64
census_add(Census *census, TupleTableSlot *row, const uint8 *image)
{
	const Table *table = census->table;
	int64 highest_arrival = 0;

	census->added++;
	for (int i = 0; i < table->path_count; i++)
	{
		const Path *path = &table->paths[i];
		Fact fact = {.tail = {.member = true, .entries = 1}};
		bool null;
		Datum order = slot_getattr(row, path->attnum, &null);
		uint8 place[sizeof(int64) + TI_MAX_ITEM_BYTES];

		chain_id(table, path, image + path->search->offset, &fact.id);
		ti_store(fact.tail.record, 4, TI_BIG_ENDIAN, (uint32) row_record(table, row));
		if (!null && chain_order_is_valid(table, path, image, order))
		{
			int64 arrival = chain_order_arrival(path, order);

			highest_arrival = Max(highest_arrival, arrival);
			set_place(&fact, path, image, order, place);
			fact.tail.misplaced = chain_order_is_misplaced(table, path, image, order) ? 1 : 0;
		}
		add_fact(census, &fact);
	}
	return highest_arrival;
}

/* The path of a chain that has a member. */
static const Path *
path_of(const Census *census)
{
	return &census->table->paths[census->chain.id.bytes[1] - 1];
}

/* Leaves the scan open on the entry. */
static void
fetch_entry(OrderedScan *scan, const Table *table, Snapshot snapshot, int32 record)
{
	scan_open_records(scan, table, snapshot);
	if (!scan_find(scan, Int32GetDatum(record)))
		ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
				errmsg("record %d of set %s is not in its index", record, table->set->name),
				errhint("REINDEX the table, and verify again."));
}

/* Gives an entry the place in the chain that a new one would get. */
static void
relink(Census *census, int32 record, int64 was_misplaced)
{
	const Table *table = census->table;
	const Path *path = path_of(census);
	Datum *values = palloc(table->natts * sizeof(Datum));
	bool *nulls = palloc(table->natts * sizeof(bool));
	uint8 image[TI_MAX_ENTRY_BYTES];
	Direct direct;
	Datum order;
	OrderedScan scan;

	CommandCounterIncrement();
	PushActiveSnapshot(GetLatestSnapshot());
	fetch_entry(&scan, table, GetActiveSnapshot(), record);
	row_image(table, scan.slot, image);
	order = chain_order_assign(table, path, image, record, arrival_next(table->base));

	memcpy(values, scan.slot->tts_values, table->natts * sizeof(Datum));
	memcpy(nulls, scan.slot->tts_isnull, table->natts * sizeof(bool));
	values[path->attnum - 1] = order;
	nulls[path->attnum - 1] = false;
	direct_open(&direct, table->relid, DIRECT_SET);
	if (!direct_update(&direct, &scan.slot->tts_tid, values, nulls))
		elog(ERROR, "entry concurrently updated");
	direct_close(&direct);
	scan_close(&scan);
	PopActiveSnapshot();

	counts_add(table->base, &census->chain.id, 0,
			   (chain_order_is_misplaced(table, path, image, order) ? 1 : 0) - was_misplaced);
}

static void
check_member(Census *census, const Fact *fact)
{
	Verification *verification = census->verification;
	Chain *chain = &census->chain;
	int32 record = ti_load_word(fact->tail.record, TI_BIG_ENDIAN);
	bool shared = fact->order_size == chain->last_order.len &&
				  memcmp(fact->order, chain->last_order.data, fact->order_size) == 0;

	if (fact->order_size == 0 || shared)
	{
		if (verification->repair)
			relink(census, record, fact->tail.misplaced);
		report_problem(verification, census->table->set, verification->repair,
					   "record %d: its place on path %d is %s", record, path_of(census)->number,
					   fact->order_size == 0 ? "invalid"
											 : psprintf("that of record %d", chain->last_record));
	}
	chain->last_record = record;
	resetStringInfo(&chain->last_order);
	appendBinaryStringInfo(&chain->last_order, (const char *) fact->order, fact->order_size);
}

static char *
key_text(const Column *column, const uint8 *key)
{
	char text[TI_VALUE_TEXT_SIZE];

	if (ti_value_to_text(column->item, column->charset, key, text) < 0)
		text[0] = '\0';
	return psprintf("%s \"%s\"", column->item->name, text);
}

/* Checks the chain's master entry, and returns the chain's name. */
static char *
check_master(const Census *census)
{
	Verification *verification = census->verification;
	const Table *table = census->table;
	const Path *path = path_of(census);
	uint8 key[TI_MAX_ITEM_BYTES];
	const Table *master = NULL;
	bool found = true;
	char *name;
	OrderedScan entry;

	fetch_entry(&entry, table, verification->snapshot, census->chain.last_record);
	row_field(table, entry.slot, path->search, key);
	if (verification->readable[path->master])
	{
		OrderedScan keys;

		master = table_of_set(table->base, path->master, NoLock);
		scan_open_keys(&keys, master, verification->snapshot);
		found = scan_find(&keys, row_value(table, entry.slot, path->search->attnum));
		scan_close(&keys);
	}
	scan_close(&entry);

	name = psprintf("the chain of %s", key_text(path->search, key));
	if (!found)
	{
		bool repairs = verification->repair && master->set->type == TI_AUTOMATIC;

		if (repairs)
			automatic_require(master, key);
		report_problem(verification, table->set, repairs, "%s has no entry in %s", name,
					   master->set->name);
	}
	return name;
}

static void
check_chain(Census *census)
{
	Verification *verification = census->verification;
	const Table *table = census->table;
	Chain *chain = &census->chain;
	const char *name;

	if (chain->id.size == 2 && chain->id.bytes[1] == 0)
	{
		name = "the set";
		chain->actual.entries = census->entries;
	}
	else if (census->added < census->entries)
		return;
	else if (chain->actual.entries > 0)
		name = check_master(census);
	else
		name = psprintf("an empty chain on path %d", chain->id.bytes[1]);

	if (chain->stored.entries != 0 && chain_id_is_doubt(&chain->id))
		report_problem(verification, table->set, verification->repair,
					   "it was replicated apart from its counts");
	else if (chain->stored.entries != chain->actual.entries)
		report_problem(verification, table->set, verification->repair,
					   "the count of %s is " INT64_FORMAT ", but should be " INT64_FORMAT, name,
					   chain->stored.entries, chain->actual.entries);
	else if (chain->stored.misplaced != chain->actual.misplaced)
		report_problem(verification, table->set, verification->repair,
					   "the count of misplaced entries in %s is " INT64_FORMAT
					   ", but should be " INT64_FORMAT,
					   name, chain->stored.misplaced, chain->actual.misplaced);
	else
		return;

	if (verification->repair)
		counts_add(table->base, &chain->id, chain->actual.entries - chain->stored.entries,
				   chain->actual.misplaced - chain->stored.misplaced);
}

static void
take_fact(Census *census, const Fact *fact)
{
	Chain *chain = &census->chain;
	Tally *tally = fact->tail.member ? &chain->actual : &chain->stored;

	if (fact->id.size != chain->id.size ||
		memcmp(fact->id.bytes, chain->id.bytes, fact->id.size) != 0)
	{
		check_chain(census);
		if (census->verification->repair)
			counts_spill();
		*chain = (Chain){.id = fact->id, .last_order = chain->last_order};
		resetStringInfo(&chain->last_order);
	}
	tally->entries += fact->tail.entries;
	tally->misplaced += fact->tail.misplaced;

	/* Places are judged only if all of the set is readable, since a repair reads neighbours. */
	if (fact->tail.member && census->added == census->entries)
		check_member(census, fact);
}

void
census_end(Census *census, int64 entries)
{
	const Table *table = census->table;
	MemoryContext fact_memory = AllocSetContextCreate(
		CurrentMemoryContext, "turboimage verify fact", ALLOCSET_DEFAULT_SIZES);
	MemoryContext previous;
	Fact fact;

	census->entries = entries;
	census->verification->sound[table->set->number] = census->added == entries;
	if (census->added < entries && table->path_count > 0)
		report_problem(census->verification, table->set, false,
					   "its chains cannot be checked until those entries are corrected");
	counts_visit(table, census->verification->snapshot, add_stored_part, census);
	tuplesort_performsort(census->facts);

	/* The set's own id sorts first, and is checked even if nothing is stored for it. */
	chain_id(table, NULL, NULL, &census->chain.id);
	previous = MemoryContextSwitchTo(fact_memory);
	while (next_fact(census, &fact))
	{
		CHECK_FOR_INTERRUPTS();
		take_fact(census, &fact);
		MemoryContextReset(fact_memory);
	}
	check_chain(census);
	MemoryContextSwitchTo(previous);
	tuplesort_end(census->facts);
}

static bool
has_details(const Verification *verification, const Table *master, Datum key)
{
	bool found = false;

	for (int i = 0; !found && i < master->set->path_count; i++)
	{
		const TiPath *link = &master->set->paths[i];
		const Table *detail = table_of_set(master->base, link->set, NoLock);
		OrderedScan scan;

		scan_open_path(&scan, detail, &detail->paths[link->number - 1], verification->snapshot);
		found = scan_find(&scan, key);
		scan_close(&scan);
	}
	return found;
}

void
verify_automatic(Verification *verification, const Table *master)
{
	MemoryContext row_memory = AllocSetContextCreate(CurrentMemoryContext, "turboimage verify row",
													 ALLOCSET_DEFAULT_SIZES);
	OrderedScan scan;

	if (!verification->sound[master->set->number])
		return;
	for (int i = 0; i < master->set->path_count; i++)
	{
		if (!verification->sound[master->set->paths[i].set])
			return;
	}

	scan_open_keys(&scan, master, verification->snapshot);
	scan_start(&scan, &(Span){.fixed = 0}, ForwardScanDirection);
	while (scan_next(&scan))
	{
		MemoryContext previous = MemoryContextSwitchTo(row_memory);
		uint8 key[TI_MAX_ITEM_BYTES];

		if (!has_details(verification, master, row_value(master, scan.slot, master->key->attnum)))
		{
			row_field(master, scan.slot, master->key, key);
			report_problem(verification, master->set, verification->repair,
						   "the entry for %s has no detail entries", key_text(master->key, key));
			if (verification->repair)
				automatic_release(master, key);
		}
		MemoryContextSwitchTo(previous);
		MemoryContextReset(row_memory);
	}
	scan_close(&scan);
}
