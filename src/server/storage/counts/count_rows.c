/*
 * count_rows.c
 *	  The rows of _counts.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "storage/bufmgr.h"
#include "utils/datum.h"
#include "utils/rel.h"

#include "server/access/value.h"
#include "server/compat.h"
#include "server/storage/support/claim.h"
#include "server/storage/counts/count_rows.h"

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
	COUNTS_MARK,    /* written as null, and never read */
	COUNTS_ARRIVAL, /* null but for a whole set */
	COUNTS_COLUMNS
};

#define FORMAT_1_COLUMNS COUNTS_PART

/*
 * Where this backend last saw a chain's lowest row.  A wrong guess costs only time.
 *
 * If that version is still the visible one, fetching it by its TID saves a walk along its HOT chain
 * and an attempt to prune its page.  If not, a scan first tries the numbers from "lowest" up: a
 * B-tree scan examines every entry on its page that is in range, and dead ones can fill the page.
 */
typedef struct Guess
{
	uint32 hash;
	ItemPointerData tid;
	int64 lowest;
} Guess;

static Guess guesses[256];

static void
open_scan(const CountRows *rows, OrderedScan *scan, Snapshot snapshot)
{
	const Base *base = rows->base;

	scan_open(scan, base->counts, base_side_index(base, COUNTS_INDEX, base->counts_index),
			  (Oid[]){BYTEAOID, INT8OID}, rows->numbered ? 2 : 1, snapshot);
	scan->no_predicate_locks = rows->access != COUNT_READ;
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
	rows->blocks = 0;
	if (access == COUNT_WRITE)
		direct_open(&rows->direct, base->counts, DIRECT_BOOKKEEPING);

	/* The table tells its format: it may have been converted while we waited for it. */
	relation =
		access == COUNT_WRITE ? rows->direct.relation : table_open(base->counts, AccessShareLock);
	rows->numbered = relation_has_columns(relation, types, COUNTS_COLUMNS);
	if (!rows->numbered && !relation_has_columns(relation, types, FORMAT_1_COLUMNS))
		base_damaged(base, "Table \"%s\" does not have the expected columns.", COUNTS_TABLE);
	if (access != COUNT_WRITE)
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
	if (!slot->tts_isnull[COUNTS_ARRIVAL])
		row->arrival = DatumGetInt64(values[COUNTS_ARRIVAL]);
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
	values[COUNTS_MARK] = (Datum) 0;
	values[COUNTS_ARRIVAL] = Int64GetDatum(row->arrival);
	nulls[COUNTS_MARK] = true;
	nulls[COUNTS_ARRIVAL] = !is_of_set(row);
}

static void
insert_row(CountRows *rows, const CountRow *row)
{
	Datum values[COUNTS_COLUMNS];
	bool nulls[COUNTS_COLUMNS];

	form_row(row, values, nulls);
	direct_insert(&rows->direct, values, nulls);
}

static uint32
hash_chain(const CountRows *rows, Datum chain)
{
	const bytea *id = DatumGetByteaPP(chain);

	return hash_combine(rows->base->counts,
						hash_bytes((const uint8 *) VARDATA_ANY(id), (int) VARSIZE_ANY_EXHDR(id)));
}

/* A scan of a chain's rows, from the highest number down. */
typedef struct Descent
{
	const CountRows *rows;
	OrderedScan *scan;
	Datum chain;
	uint32 hash;
	int64 lowest; /* nothing below this is alive */
	int64 bound;  /* the running scan ends here */
} Descent;

/* 0 leaves an end open. */
static void
scan_parts(Descent *descent, int64 from, int64 below)
{
	Span span = {.fixed = 1, .values = {descent->chain}};

	if (from != 0)
		span.low = (Edge){BTGreaterEqualStrategyNumber, Int64GetDatum(from)};
	if (below != 0)
		span.high = (Edge){BTLessStrategyNumber, Int64GetDatum(below)};
	descent->bound = from;
	scan_start(descent->scan, &span, BackwardScanDirection);
}

static Descent
start_descent(const CountRows *rows, OrderedScan *scan, Datum chain)
{
	Descent descent = {.rows = rows, .scan = scan, .chain = chain, .hash = hash_chain(rows, chain)};
	const Guess *guess = &guesses[descent.hash % lengthof(guesses)];

	scan_parts(&descent,
			   guess->hash == descent.hash && guess->lowest > FEW_PARTS && rows->numbered
				   ? guess->lowest
				   : 0,
			   0);
	return descent;
}

static bool
descend(Descent *descent, CountRow *row)
{
	while (!scan_next(descent->scan))
	{
		if (descent->bound <= descent->lowest)
			return false;
		scan_parts(descent, descent->lowest, descent->bound);
	}
	read_row(descent->rows, descent->scan->slot, row);
	return true;
}

static void
note_guess(uint32 hash, int64 lowest, const TupleTableSlot *slot)
{
	guesses[hash % lengthof(guesses)] = (Guess){hash, slot->tts_tid, lowest};
}

/* The scan's row must be visible to the snapshot, or its "lowest" may not hold for that. */
static void
learn_lowest(Descent *descent, const CountRow *row)
{
	descent->lowest = Max(descent->lowest, row->lowest);
	note_guess(descent->hash, descent->lowest, descent->scan->slot);
}

/* Makes the guessed row the scan's, if it is visible and the lowest of this chain. */
static bool
fetch_guess(CountRows *rows, Datum chain, uint32 hash, CountRow *row)
{
	Guess *guess = &guesses[hash % lengthof(guesses)];
	OrderedScan *scan = &rows->scan;

	/* Only an index scan takes predicate locks, and knows what SnapshotSelf stands for. */
	if (guess->hash != hash || !ItemPointerIsValid(&guess->tid) || !rows->numbered ||
		!IsMVCCSnapshot(rows->snapshot) ||
		(rows->access == COUNT_READ && IsolationIsSerializable()))
		return false;

	/* VACUUM may have truncated the table since. */
	if (rows->blocks == 0)
		rows->blocks = RelationGetNumberOfBlocks(scan->heap);
	if (ItemPointerGetBlockNumber(&guess->tid) >= rows->blocks ||
		!table_tuple_fetch_row_version(scan->heap, &guess->tid, SnapshotAny, scan->slot) ||
		!table_tuple_satisfies_snapshot(scan->heap, scan->slot, rows->snapshot))
		return false;
	read_row(rows, scan->slot, row);
	return row->lowest == row->part && datum_image_eq(row->chain, chain, false, -1);
}

void
count_rows_visit(CountRows *rows, Datum chain, CountRowVisitor visit, void *context)
{
	Descent descent = {.rows = rows, .scan = &rows->scan, .chain = chain};
	CountRow row;

	if (fetch_guess(rows, chain, hash_chain(rows, chain), &row))
	{
		/* Only the rows above it remain.  None of those can hide another that is visible. */
		visit(context, rows, &row);
		scan_parts(&descent, row.part + 1, 0);
		while (scan_next(&rows->scan))
		{
			read_row(rows, rows->scan.slot, &row);
			visit(context, rows, &row);
		}
		return;
	}
	descent = start_descent(rows, &rows->scan, chain);
	while (descend(&descent, &row))
	{
		visit(context, rows, &row);
		learn_lowest(&descent, &row);
		if (row.part <= descent.lowest)
			break;
		if (descent.bound < descent.lowest)
			scan_parts(&descent, descent.lowest, row.part);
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
	while (scan_next(&rows->scan))
	{
		read_row(rows, rows->scan.slot, &row);
		if (row.part <= FEW_PARTS)
		{
			visit(context, rows, &row);
			continue;
		}

		/* This chain may have many dead rows: read it apart, and descend anew below it. */
		pfree(DatumGetPointer(span.high.value));
		span.high.value = datumCopy(row.chain, false, -1);
		count_rows_visit(rows, span.high.value, visit, context);
		scan_start(&rows->scan, &span, BackwardScanDirection);
	}
}

static void
add_row(CountRow *sum, const CountRow *row)
{
	tally_add(&sum->tally, &row->tally);
	sum->arrival = Max(sum->arrival, row->arrival);
}

/* An empty chain needs no row, unless its "lowest" must keep readers from many dead ones. */
static bool
is_needed(const CountRow *row)
{
	return row->tally.entries != 0 || row->tally.misplaced != 0 || row->part > FEW_PARTS ||
		   is_of_set(row);
}

/* Read without the buffer's lock, as in heap_page_prune_opt(): a wrong answer costs only time. */
static bool
page_has_room(TupleTableSlot *slot)
{
	const BufferHeapTupleTableSlot *heap_slot = (const BufferHeapTupleTableSlot *) slot;

	return !TTS_IS_BUFFERTUPLE(slot) || PageGetHeapFreeSpace(BufferGetPage(heap_slot->buffer)) >=
											MAXALIGN(heap_slot->base.tuple->t_len);
}

/* Adds "sum" to a row, unless another transaction has locked it. */
static bool
update_row(CountRows *rows, uint32 hash, ItemPointerData tid, const CountRow *row, CountRow sum)
{
	Datum values[COUNTS_COLUMNS];
	bool nulls[COUNTS_COLUMNS];

	add_row(&sum, row);
	sum.part = sum.lowest = row->part;
	if (!is_needed(&sum))
		return direct_delete(&rows->direct, &tid);
	form_row(&sum, values, nulls);
	if (!direct_update(&rows->direct, &tid, values, nulls))
		return false;
	note_guess(hash, sum.lowest, rows->direct.slot);
	return true;
}

/* The usual case: the chain has one row, which nobody has locked and which can stay on its page. */
static bool
merge_in_place(CountRows *rows, const CountRow *change)
{
	uint32 hash = hash_chain(rows, change->chain);
	ItemPointerData tid;
	Descent descent;
	CountRow row;

	/* That row can take a change whatever lies above it, which is merged when the page is full. */
	if (fetch_guess(rows, change->chain, hash, &row) && page_has_room(rows->scan.slot) &&
		row.tally.entries + change->tally.entries > 0)
		return update_row(rows, hash, rows->scan.slot->tts_tid, &row, *change);

	descent = start_descent(rows, &rows->scan, change->chain);
	if (!descend(&descent, &row))
		return false;
	learn_lowest(&descent, &row);
	tid = rows->scan.slot->tts_tid;
	if (rows->numbered ? row.lowest != row.part || !page_has_room(rows->scan.slot)
					   : scan_next(&rows->scan))
		return false;
	return update_row(rows, hash, tid, &row, *change);
}

/*
 * Adding a row takes a claim on its chain, under which nothing else is awaited.  So whoever holds
 * it finds in the index every row that has been given a number, committed or not.
 */
static Claim
claim_chain(const CountRows *rows, Datum chain)
{
	Claim claim = {CLAIM_COUNT, rows->base->counts, hash_chain(rows, chain)};

	claim_acquire(claim, true);
	return claim;
}

/* Scans dead and uncommitted rows too, for their numbers, of which format 1 has none. */
static Descent
start_versions(CountRows *rows, Datum chain)
{
	if (rows->numbered && rows->versions.heap == NULL)
		open_scan(rows, &rows->versions, SnapshotAny);
	return start_descent(rows, rows->numbered ? &rows->versions : &rows->scan, chain);
}

/* Deletes the rows that it can, adding them to "sum", which it numbers.  True if others remain. */
static bool
take_rows(CountRows *rows, CountRow *sum)
{
	Descent descent = start_versions(rows, sum->chain);
	OrderedScan *scan = descent.scan;
	int64 remaining = PG_INT64_MAX;
	CountRow row;

	sum->part = 1;
	while (descend(&descent, &row) && row.part >= descent.lowest)
	{
		sum->part = Max(sum->part, row.part + 1);
		if (table_tuple_satisfies_snapshot(scan->heap, scan->slot, rows->snapshot))
		{
			learn_lowest(&descent, &row);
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
count_rows_fold(CountRows *rows, const CountRow *change)
{
	CountRow sum = *change;
	Claim claim;

	Assert(rows->access == COUNT_WRITE && IsMVCCSnapshot(rows->snapshot));
	claim = claim_chain(rows, sum.chain);

	/* Beside others' rows even a sum of zero is written, since its stamp must not be lost. */
	if (take_rows(rows, &sum) || is_needed(&sum))
		insert_row(rows, &sum);
	claim_release(claim);
}

void
count_rows_merge(CountRows *rows, const CountRow *change)
{
	if (!merge_in_place(rows, change))
		count_rows_fold(rows, change);
}

void
count_rows_add(CountRows *rows, const CountRow *change)
{
	Claim claim = claim_chain(rows, change->chain);
	Descent descent = start_versions(rows, change->chain);
	CountRow highest = {0};
	CountRow row = *change;

	if (rows->numbered)
		(void) descend(&descent, &highest);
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
