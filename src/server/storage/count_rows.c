/*
 * count_rows.c
 *	  The rows of _counts.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "storage/bufmgr.h"
#include "utils/datum.h"
#include "utils/rel.h"

#include "server/catalog/value.h"
#include "server/compat.h"
#include "server/storage/claim.h"
#include "server/storage/count_rows.h"

/* A chain whose rows have no higher numbers has at most this many pages of dead versions. */
#define FEW_PARTS 4

enum
{
	COUNTS_CHAIN,
	COUNTS_ENTRIES,
	COUNTS_MISPLACED,
	COUNTS_STAMP,
	COUNTS_PART,
	COUNTS_LOWEST,
	COUNTS_MARK, /* these two are null but for a whole set */
	COUNTS_ARRIVAL,
	COUNTS_COLUMNS
};

#define FORMAT_1_COLUMNS COUNTS_PART

static void
open_scan(const CountRows *rows, Reader *scan, Snapshot snapshot)
{
	const Base *base = rows->base;

	scan_open(scan, base->counts, base_side_index(base, COUNTS_INDEX, base->counts_index),
			  (Oid[]){BYTEAOID, INT8OID}, rows->numbered ? 2 : 1, snapshot);
	scan->unrecorded = rows->access != COUNT_READ;
}

void
count_rows_open(CountRows *rows, const Base *base, Snapshot snapshot, CountAccess access)
{
	static const Oid types[COUNTS_COLUMNS] = {BYTEAOID, INT8OID, INT8OID, INT8OID,
											  INT8OID,  INT8OID, INT4OID, INT8OID};
	Relation relation;

	rows->base = base;
	rows->snapshot = snapshot;
	rows->access = access;
	rows->versions.heap = NULL;
	if (access == COUNT_WRITE)
		direct_open(&rows->direct, base->counts, DIRECT_BOOKKEEPING);

	/* The table tells its format: it may have been converted while we waited for it. */
	relation = table_open(base->counts, access == COUNT_WRITE ? NoLock : AccessShareLock);
	rows->numbered = relation_has_columns(relation, types, COUNTS_COLUMNS);
	if (!rows->numbered && !relation_has_columns(relation, types, FORMAT_1_COLUMNS))
		base_damaged(base, "Table \"%s\" does not have the expected columns.", COUNTS_TABLE);
	table_close(relation, NoLock);

	open_scan(rows, &rows->scan, snapshot);
}

void
count_rows_close(CountRows *rows)
{
	scan_close(&rows->scan);
	if (rows->versions.heap != NULL)
		scan_close(&rows->versions);
	if (rows->access == COUNT_WRITE)
		direct_close(&rows->direct);
}

static void
read_row(const CountRows *rows, TupleTableSlot *slot, CountRow *row)
{
	const Datum *values = slot->tts_values;

	slot_getallattrs(slot);
	if (memchr(slot->tts_isnull, true, rows->numbered ? COUNTS_MARK : FORMAT_1_COLUMNS) != NULL)
		base_damaged(rows->base, "Table \"%s\" holds a null.", COUNTS_TABLE);
	*row = (CountRow){.chain = values[COUNTS_CHAIN],
					  .tally = {DatumGetInt64(values[COUNTS_ENTRIES]),
								DatumGetInt64(values[COUNTS_MISPLACED]),
								DatumGetInt64(values[COUNTS_STAMP])},
					  .part = 1};
	if (!rows->numbered)
		return;
	row->part = DatumGetInt64(values[COUNTS_PART]);
	row->lowest = DatumGetInt64(values[COUNTS_LOWEST]);
	if (!slot->tts_isnull[COUNTS_MARK])
		row->marks.record = DatumGetInt32(values[COUNTS_MARK]);
	if (!slot->tts_isnull[COUNTS_ARRIVAL])
		row->marks.arrival = DatumGetInt64(values[COUNTS_ARRIVAL]);
}

static bool
is_of_set(const CountRow *row)
{
	return VARSIZE_ANY_EXHDR(DatumGetPointer(row->chain)) == SET_ID_SIZE;
}

static void
form_row(const CountRow *row, Datum *values, bool *nulls)
{
	memset(nulls, false, COUNTS_COLUMNS * sizeof(bool));
	values[COUNTS_CHAIN] = row->chain;
	values[COUNTS_ENTRIES] = Int64GetDatum(row->tally.entries);
	values[COUNTS_MISPLACED] = Int64GetDatum(row->tally.misplaced);
	values[COUNTS_STAMP] = Int64GetDatum(row->tally.stamp);
	values[COUNTS_PART] = Int64GetDatum(row->part);
	values[COUNTS_LOWEST] = Int64GetDatum(row->lowest);
	values[COUNTS_MARK] = Int32GetDatum(row->marks.record);
	values[COUNTS_ARRIVAL] = Int64GetDatum(row->marks.arrival);
	nulls[COUNTS_MARK] = nulls[COUNTS_ARRIVAL] = !is_of_set(row);
}

static void
insert_row(CountRows *rows, const CountRow *row)
{
	Datum values[COUNTS_COLUMNS];
	bool nulls[COUNTS_COLUMNS];

	form_row(row, values, nulls);
	direct_insert(&rows->direct, values, nulls);
}

static bool
next_row(CountRows *rows, CountRow *row)
{
	if (!scan_next(&rows->scan))
		return false;
	read_row(rows, rows->scan.slot, row);
	return true;
}

static void
start_chain(Reader *scan, Datum chain)
{
	scan_start(scan, &(Span){.fixed = 1, .values = {chain}}, BackwardScanDirection);
}

void
count_rows_visit(CountRows *rows, Datum chain, CountRowVisitor visit, void *context)
{
	int64 lowest = 0;
	CountRow row;

	start_chain(&rows->scan, chain);
	while (next_row(rows, &row))
	{
		visit(context, rows, &row);
		if (row.part <= Max(lowest, row.lowest))
			break;
		if (row.lowest <= lowest)
			continue;
		lowest = row.lowest;
		scan_start(&rows->scan,
				   &(Span){.fixed = 1,
						   .values = {chain},
						   .low = {BTGreaterEqualStrategyNumber, Int64GetDatum(lowest)},
						   .high = {BTLessStrategyNumber, Int64GetDatum(row.part)}},
				   BackwardScanDirection);
	}
}

void
count_rows_visit_range(CountRows *rows, const ChainId *low, const ChainId *high,
					   CountRowVisitor visit, void *context)
{
	uint8 beyond[MAX_CHAIN_ID + 1];
	Span span = {.low = {BTGreaterEqualStrategyNumber, bytes_datum(low->bytes, low->size)}};
	CountRow row;

	memset(beyond, 0xFF, sizeof(beyond));
	memcpy(beyond, high->bytes, high->size);
	span.high = (Edge){BTLessStrategyNumber, bytes_datum(beyond, sizeof(beyond))};
	scan_start(&rows->scan, &span, BackwardScanDirection);
	while (next_row(rows, &row))
	{
		if (row.part <= FEW_PARTS)
		{
			visit(context, rows, &row);
			continue;
		}

		/* This is the first row that we meet of a chain with a past, which is worth a leap. */
		pfree(DatumGetPointer(span.high.value));
		span.high.value = datumCopy(row.chain, false, -1);
		count_rows_visit(rows, span.high.value, visit, context);
		scan_start(&rows->scan, &span, BackwardScanDirection);
	}
}

/* The marks of the sum are those of its writer, but arrival numbers never go back. */
static void
add_row(CountRow *sum, const CountRow *row)
{
	tally_add(&sum->tally, &row->tally);
	sum->marks.arrival = Max(sum->marks.arrival, row->marks.arrival);
}

/* An empty chain needs no row, except to stand in front of its past. */
static bool
is_needed(const CountRow *row)
{
	return row->tally.entries != 0 || row->tally.misplaced != 0 || row->part > FEW_PARTS ||
		   is_of_set(row);
}

/* A guess, made without a lock, as pruning makes it. */
static bool
page_has_room(TupleTableSlot *slot)
{
	const BufferHeapTupleTableSlot *heap_slot = (const BufferHeapTupleTableSlot *) slot;

	return !TTS_IS_BUFFERTUPLE(slot) || PageGetHeapFreeSpace(BufferGetPage(heap_slot->buffer)) >=
											MAXALIGN(heap_slot->base.tuple->t_len);
}

/* The usual case: the chain has one row, which nobody has taken and which can stay on its page. */
static bool
merge_in_place(CountRows *rows, CountRow sum)
{
	Datum values[COUNTS_COLUMNS];
	bool nulls[COUNTS_COLUMNS];
	ItemPointerData tid;
	CountRow row;

	start_chain(&rows->scan, sum.chain);
	if (!next_row(rows, &row))
		return false;
	tid = rows->scan.slot->tts_tid;
	add_row(&sum, &row);
	sum.part = sum.lowest = row.part;
	if (rows->numbered ? row.lowest != row.part || !page_has_room(rows->scan.slot)
					   : next_row(rows, &row))
		return false;
	if (!is_needed(&sum))
		return direct_delete(&rows->direct, &tid);
	form_row(&sum, values, nulls);
	return direct_update(&rows->direct, &tid, values, nulls);
}

/*
 * Adding a row takes a claim on its chain, under which nothing else is awaited.  So whoever holds
 * it finds in the index every row that has been given a number, committed or not.
 */
static Claim
claim_chain(const CountRows *rows, Datum chain)
{
	const bytea *id = DatumGetByteaPP(chain);
	Claim claim = {CLAIM_COUNT, rows->base->counts,
				   hash_bytes((const uint8 *) VARDATA_ANY(id), (int) VARSIZE_ANY_EXHDR(id))};

	claim_acquire(claim, true);
	return claim;
}

/* Format 1 has no use for what the snapshot does not see. */
static Reader *
start_versions(CountRows *rows, Datum chain)
{
	if (!rows->numbered)
	{
		start_chain(&rows->scan, chain);
		return &rows->scan;
	}
	if (rows->versions.heap == NULL)
		open_scan(rows, &rows->versions, SnapshotAny);
	start_chain(&rows->versions, chain);
	return &rows->versions;
}

/* Deletes the rows that it can, adding them to "sum", which it numbers.  True if others remain. */
static bool
take_rows(CountRows *rows, CountRow *sum)
{
	Reader *scan = start_versions(rows, sum->chain);
	int64 remaining = PG_INT64_MAX;
	int64 lowest = 0;
	CountRow row;

	sum->part = 1;
	while (scan_next(scan))
	{
		read_row(rows, scan->slot, &row);
		if (row.part < lowest)
			break;
		sum->part = Max(sum->part, row.part + 1);
		if (table_tuple_satisfies_snapshot(scan->heap, scan->slot, rows->snapshot))
		{
			lowest = Max(lowest, row.lowest);
			if (direct_delete(&rows->direct, &scan->slot->tts_tid))
				add_row(sum, &row);
			else
				remaining = row.part;
		}
		else if (XidInMVCCSnapshot(row_writer(scan->slot), rows->snapshot))
			remaining = row.part;
	}
	sum->lowest = Min(remaining, sum->part);
	return remaining != PG_INT64_MAX;
}

void
count_rows_merge(CountRows *rows, const CountRow *change)
{
	CountRow sum = *change;
	Claim claim;

	if (merge_in_place(rows, sum))
		return;
	claim = claim_chain(rows, sum.chain);

	/* A stamp matters for as long as the chain may have entries. */
	if (take_rows(rows, &sum) || is_needed(&sum))
		insert_row(rows, &sum);
	claim_release(claim);
}

void
count_rows_add(CountRows *rows, const CountRow *change)
{
	Claim claim = claim_chain(rows, change->chain);
	Reader *scan = start_versions(rows, change->chain);
	CountRow highest = {0};
	CountRow row = *change;

	if (rows->numbered && scan_next(scan))
		read_row(rows, scan->slot, &highest);
	row.part = highest.part + 1;
	row.lowest = highest.part == 0 ? row.part : 0;
	insert_row(rows, &row);
	claim_release(claim);
}

void
count_rows_start(CountRows *rows, const CountRow *first)
{
	CountRow row = *first;

	row.part = row.lowest = 1;
	insert_row(rows, &row);
}
