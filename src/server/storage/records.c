/*
 * records.c
 *	  Giving out record numbers, and taking them back.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "catalog/pg_type.h"
#include "commands/sequence.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/catalog/direct.h"
#include "server/catalog/scan.h"
#include "server/storage/claim.h"
#include "server/storage/offers.h"
#include "server/storage/records.h"

/* Numbers from here on are always sequential, so that the largest master too can overflow. */
#define LAST_FIRST_SEQUENTIAL (1 << 30)

/* A standby's sequence is ahead of the primary's by up to this, which is SEQ_LOG_VALS. */
#define LOGGED_AHEAD 32

enum
{
	FREE_SET,
	FREE_RECORD,
	FREE_AGE,
	FREE_COLUMNS
};

/* Held for the entry that is about to be inserted, if its relid is valid. */
static Claim record_claim;

/*
 * Runs of a free list that this transaction has used up, newest first.  Their index entries cannot
 * be marked dead until commit, and stepping over them for every new entry would be quadratic.
 */
typedef struct UsedRun
{
	Oid relid;
	int64 oldest;
	int64 newest;
} UsedRun;

static List *used_runs;

/* Whether a writer in this session has ever chosen a number. */
static bool numbers_chosen;

static bool
has_primary_addresses(const TiSchema *schema, const TiSet *set)
{
	TiKind kind;

	if (!ti_is_master(set))
		return false;
	kind = ti_item(schema, set->key_item)->kind;
	return kind == TI_SIGNED || kind == TI_UNSIGNED;
}

int32
records_first_sequential(const TiSchema *schema, const TiSet *set)
{
	if (!has_primary_addresses(schema, set))
		return 1;
	return Min(set->initial, LAST_FIRST_SEQUENTIAL - 1) + 1;
}

int32
records_capacity(const Table *table)
{
	int32 mark = records_high_water(table);

	return Max(table->set->maximum, mark);
}

void
records_inserted(void)
{
	if (OidIsValid(record_claim.relid))
		claim_release(record_claim);
	record_claim.relid = InvalidOid;
}

void
records_forget(void)
{
	records_inserted();
	used_runs = NIL;
	offers_forget();
}

bool
records_in_use(const Table *table, int32 record)
{
	TransactionId rival;
	Reader scan;
	bool found;

	scan_open_records(&scan, table, SnapshotSelf);
	found = scan_find_any(&scan, &(Span){.fixed = 1, .values = {Int32GetDatum(record)}}, &rival);
	scan_close(&scan);
	return found;
}

void
records_hold_places(const Table *detail)
{
	Claim claim = {CLAIM_RECORD, detail->relid, 0};

	records_inserted();
	claim_acquire(claim, true);
	record_claim = claim;
}

int32
records_nearby(const Table *master, const uint8 *key, int step)
{
	int32 capacity = master->set->initial;
	int size = Min(master->key->item->size, 4);
	int64 low_bits;
	int32 record;

	if (!has_primary_addresses(master->base->schema, master->set) || step >= capacity)
		return 0;
	low_bits =
		(int64) ti_load(key + master->key->item->size - size, size, TI_BIG_ENDIAN) & PG_INT32_MAX;
	record = (int32) ((low_bits + step + capacity - 1) % capacity) + 1;
	return record < records_first_sequential(master->base->schema, master->set) ? record : 0;
}

/* If our snapshot still has a deleted entry, it would see that entry's number twice. */
static bool
snapshot_has_record(const Table *table, int32 record)
{
	Reader scan;
	bool found;

	if (!IsolationUsesXactSnapshot())
		return false;
	CommandCounterIncrement();
	PushActiveSnapshot(GetTransactionSnapshot());
	scan_open_records(&scan, table, GetActiveSnapshot());
	scan.unrecorded = true;
	found = scan_find(&scan, Int32GetDatum(record));
	scan_close(&scan);
	PopActiveSnapshot();
	return found;
}

/* HP's primary address or a record just above it, or 0 if those are taken. */
static int32
claim_address(const Table *table, const uint8 *key)
{
	records_inserted();
	for (int step = 0; step < NEARBY_RECORDS; step++)
	{
		int32 record = records_nearby(table, key, step);
		Claim claim = {CLAIM_RECORD, table->relid, record};

		if (record == 0 || !claim_acquire(claim, false))
			continue;
		record_claim = claim;
		if (!records_in_use(table, record) && !snapshot_has_record(table, record))
			return record;
		records_inserted();
	}
	return 0;
}

static void
check_free_columns(const Base *base, Relation relation)
{
	if (!relation_has_columns(relation, (Oid[]){INT2OID, INT4OID, INT8OID}, FREE_COLUMNS))
		base_damaged(base, "Table \"%s\" does not have the expected columns.", FREE_TABLE);
}

static void
open_free_list(Reader *scan, const Base *base, bool by_age, Snapshot snapshot)
{
	LockRelationOid(base->free, AccessShareLock);
	scan_open(scan, base->free,
			  by_age ? base_side_index(base, FREE_AGE_INDEX, base->free_age_index)
					 : base_side_index(base, FREE_RECORD_INDEX, base->free_record_index),
			  (Oid[]){INT2OID, by_age ? INT8OID : INT4OID}, 2, snapshot);
	check_free_columns(base, scan->heap);
}

static Span
set_span(const Table *table)
{
	return (Span){.fixed = 1, .values = {Int16GetDatum(table->set->number)}};
}

static Datum
free_value(const Table *table, const Reader *scan, int column)
{
	bool null;
	Datum value = slot_getattr(scan->slot, column + 1, &null);

	if (null)
		base_damaged(table->base, "Table \"%s\" holds a null.", FREE_TABLE);
	return value;
}

/* Deletes the scan's row, unless another transaction is doing so. */
static bool
take(const Table *table, const Reader *scan)
{
	Direct direct;
	bool taken;

	direct_open(&direct, table->base->free, DIRECT_BOOKKEEPING);
	taken = direct_delete(&direct, &scan->slot->tts_tid);
	direct_close(&direct);
	return taken;
}

/* Takes the newest free record in the span, or returns 0. */
static int32
take_newest(const Table *table, Reader *scan, const Span *span, int64 *age)
{
	scan_start(scan, span, BackwardScanDirection);
	while (scan_next(scan))
	{
		/* See snapshot_has_record(). */
		if (IsolationUsesXactSnapshot() &&
			!table_tuple_satisfies_snapshot(scan->heap, scan->slot, GetTransactionSnapshot()))
			continue;
		*age = DatumGetInt64(free_value(table, scan, FREE_AGE));
		if (take(table, scan))
			return DatumGetInt32(free_value(table, scan, FREE_RECORD));
	}
	return 0;
}

static void
note_used_run(UsedRun run)
{
	MemoryContext previous = MemoryContextSwitchTo(TopTransactionContext);

	used_runs = lcons(memcpy(palloc(sizeof(run)), &run, sizeof(run)), used_runs);
	MemoryContextSwitchTo(previous);
}

/* Looks between the used runs, from the newest down; those that it passes become one. */
static int32
reuse_record(const Table *table)
{
	UsedRun passed = {.relid = table->relid};
	Span span = set_span(table);
	int32 record = 0;
	ListCell *cell;
	Reader scan;

	CommandCounterIncrement();
	open_free_list(&scan, table->base, true, SnapshotSelf);
	foreach (cell, used_runs)
	{
		UsedRun *run = lfirst(cell);

		if (run->relid != table->relid)
			continue;
		span.low = (Edge){BTGreaterStrategyNumber, Int64GetDatum(run->newest)};
		record = take_newest(table, &scan, &span, &passed.oldest);
		if (record != 0)
			break;
		span.high = (Edge){BTLessStrategyNumber, Int64GetDatum(run->oldest)};
		passed.newest = Max(passed.newest, run->newest);
		used_runs = foreach_delete_current(used_runs, cell);
		pfree(run);
	}
	if (record == 0)
	{
		span.low.strategy = InvalidStrategy;
		record = take_newest(table, &scan, &span, &passed.oldest);
	}
	scan_close(&scan);

	if (record == 0)
		passed.oldest = 0;
	passed.newest = Max(passed.newest, passed.oldest);
	if (passed.newest > 0)
		note_used_run(passed);
	return record;
}

int32
records_allocate(const Table *table, const uint8 *image, bool hwmput)
{
	int32 record = 0;

	if (has_primary_addresses(table->base->schema, table->set))
		record = claim_address(table, image + table->key->offset);
	if (record == 0)
		record = offers_take_spare(table);
	if (record == 0 &&
		(!hwmput || ti_is_master(table->set) || records_mark(table) >= table->set->maximum))
		record = reuse_record(table);
	return record != 0 ? record : (int32) nextval_internal(table->mark, false);
}

void
records_claim(const Table *table, int32 record)
{
	Span span = {.fixed = 2, .values = {Int16GetDatum(table->set->number), Int32GetDatum(record)}};
	TransactionId rival;
	Reader scan;

	numbers_chosen = true;
	offers_withdraw(table, record);
	CommandCounterIncrement();
	open_free_list(&scan, table->base, false, SnapshotSelf);

	/* Whoever is taking the number or freeing it may yet roll back. */
	while (scan_find_any(&scan, &span, &rival))
	{
		if (TransactionIdIsValid(rival))
			XactLockTableWait(rival, NULL, NULL, XLTW_None);
		else if (scan_lock(&scan, LockTupleExclusive, true) && take(table, &scan))
			break;
		CHECK_FOR_INTERRUPTS();
	}
	scan_close(&scan);
	records_raise_mark(table, record);
}

void
records_confirm(const Table *table, int32 record)
{
	offers_withdraw(table, record);
	if (numbers_chosen && records_in_use(table, record))
		records_claim(table, record);
}

void
records_release(const Table *table, int32 record)
{
	Datum values[FREE_COLUMNS];
	Direct direct;

	if (record < records_first_sequential(table->base->schema, table->set))
		return;
	offers_withdraw(table, record);
	values[FREE_SET] = Int16GetDatum(table->set->number);
	values[FREE_RECORD] = Int32GetDatum(record);
	values[FREE_AGE] = Int64GetDatum(arrival_next(table->base));
	direct_open(&direct, table->base->free, DIRECT_BOOKKEEPING);
	check_free_columns(table->base, direct.relation);
	direct_insert(&direct, values, NULL);
	direct_close(&direct);
}

/* The number in the span's last row, or 0.  Closes the scan. */
static int32
last_number(Reader *scan, const Span *span, AttrNumber attnum)
{
	int32 record = 0;
	bool null;

	scan_start(scan, span, BackwardScanDirection);
	if (scan_next(scan))
		record = DatumGetInt32(slot_getattr(scan->slot, attnum, &null));
	scan_close(scan);
	return record;
}

int32
records_high_water(const Table *table)
{
	int32 logged = records_mark(table);
	Span span = set_span(table);
	int32 highest;
	int32 highest_free;
	Reader scan;

	if (!RecoveryInProgress() || logged == 0)
		return logged;

	PushActiveSnapshot(GetLatestSnapshot());
	scan_open_records(&scan, table, GetActiveSnapshot());
	highest = last_number(&scan, &(Span){0}, table->record_attnum);
	open_free_list(&scan, table->base, false, GetActiveSnapshot());
	highest_free = last_number(&scan, &span, FREE_RECORD + 1);
	PopActiveSnapshot();

	highest = Max(highest, highest_free);
	highest = Max(highest, records_first_sequential(table->base->schema, table->set));
	return Max(highest, logged - LOGGED_AHEAD);
}

int32
records_free_head(const Table *table, Snapshot snapshot)
{
	Span span = set_span(table);
	int32 record = 0;
	Reader scan;

	open_free_list(&scan, table->base, true, snapshot);
	scan_start(&scan, &span, BackwardScanDirection);
	if (scan_next(&scan))
		record = DatumGetInt32(free_value(table, &scan, FREE_RECORD));
	scan_close(&scan);
	return record;
}

void
records_visit_free(const Table *table, Snapshot snapshot,
				   void (*visit)(void *context, int32 record), void *context)
{
	Span span = set_span(table);
	Reader scan;

	open_free_list(&scan, table->base, true, snapshot);
	scan_start(&scan, &span, ForwardScanDirection);
	while (scan_next(&scan))
		visit(context, DatumGetInt32(free_value(table, &scan, FREE_RECORD)));
	scan_close(&scan);
}

void
records_reset(const Table *table)
{
	Span span = set_span(table);
	Reader scan;

	CommandCounterIncrement();
	open_free_list(&scan, table->base, true, SnapshotSelf);
	scan_start(&scan, &span, ForwardScanDirection);
	while (scan_next(&scan))
		take(table, &scan);
	scan_close(&scan);

	offers_withdraw(table, ANY_RECORD);
	LockRelationOid(table->mark, AccessExclusiveLock);
	ResetSequence(table->mark);
	CommandCounterIncrement();
}

void
records_begin_load(const Table *table)
{
	if (records_mark(table) != 0 || !ConditionalLockRelationOid(table->mark, AccessExclusiveLock) ||
		records_mark(table) != 0)
		return;
	ResetSequence(table->mark);
	CommandCounterIncrement();
}
