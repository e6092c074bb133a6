/*
 * free_list.c
 *	  The rows of _free.
 *
 * Numbers are reused from the newest down, so those that have been taken lie in the way of the
 * next.  A scan meets their rows until those can be pruned, and goes through their index pages
 * until VACUUM.  A backend therefore remembers long runs of them, and leaps over those.
 *
 * A number that another transaction was taking or freeing just then is leapt over too.  It is not
 * lost: other backends find it, and so does this one when it next goes through the run.  It does so
 * once the run's rows can be pruned, and it has leapt once for each page that this will cost.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "executor/instrument.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/access/direct.h"
#include "server/access/scan.h"
#include "server/storage/support/claim.h"
#include "server/storage/records/free_list.h"
#include "server/storage/records/records.h"

/* Fewer rows or pages than this are not worth a leap.  The pages include an index's descent. */
#define MIN_RUN_ROWS 32
#define MIN_RUN_PAGES 8

enum
{
	FREE_SET,
	FREE_RECORD,
	FREE_AGE,
	FREE_COLUMNS
};

/* Ages in a set's list among which there was nothing to take. */
typedef struct Run
{
	Oid relid;
	int64 oldest;
	int64 newest;
	int64 rows;
	int64 leaps_due;
	FullTransactionId noted; /* the latest transaction when its first part was noted */
} Run;

/* Those of each set are in order, newest first. */
static List *runs;

/* Whether a run has numbers that only this transaction's snapshot kept us from taking. */
static bool runs_are_transient;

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

static Span
record_span(const Table *table, int32 record)
{
	return (Span){.fixed = 2, .values = {Int16GetDatum(table->set->number), Int32GetDatum(record)}};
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

void
free_list_add(const Table *table, int32 record)
{
	Datum values[FREE_COLUMNS];
	Direct direct;

	values[FREE_SET] = Int16GetDatum(table->set->number);
	values[FREE_RECORD] = Int32GetDatum(record);
	values[FREE_AGE] = Int64GetDatum(arrival_next(table->base));
	direct_open(&direct, table->base->free, DIRECT_BOOKKEEPING);
	check_free_columns(table->base, direct.relation);
	direct_insert(&direct, values, NULL);
	direct_close(&direct);
}

/* A search for the newest number. */
typedef struct Search
{
	const Table *table;
	bool takes;
	Reader scan; /* gives every row that cannot be pruned */
	Span span;
	Run passed;
	int32 found;
} Search;

static bool
is_available(const Reader *scan)
{
	if (!table_tuple_satisfies_snapshot(scan->heap, scan->slot, SnapshotSelf))
		return false;

	/* If our snapshot still has the deleted entry, it would see the number twice. */
	if (IsolationUsesXactSnapshot() &&
		!table_tuple_satisfies_snapshot(scan->heap, scan->slot, GetTransactionSnapshot()))
	{
		runs_are_transient = true;
		return false;
	}
	return true;
}

static void
pass(Run *passed, int64 oldest, int64 newest, int64 rows)
{
	passed->oldest = oldest;
	passed->newest = Max(passed->newest, newest);
	passed->rows += rows;
}

/* Whether the search ends at the scan's row, with its number or with none. */
static bool
ends_here(Search *search)
{
	const Table *table = search->table;
	Claim claim = {CLAIM_REUSE, table->relid, 0};

	if (!is_available(&search->scan))
		return false;
	if (search->takes)
	{
		bool taken;

		if (!claim_acquire(claim, false))
			return true;
		taken = take(table, &search->scan);
		claim_release(claim);
		if (!taken)
			return false;
	}
	search->found = DatumGetInt32(free_value(table, &search->scan, FREE_RECORD));
	return true;
}

static int64
pages_visited(void)
{
	return pgBufferUsage.shared_blks_hit + pgBufferUsage.shared_blks_read;
}

/*
 * A scan says nothing of dead rows, so we go by the pages that it has visited to get down to an
 * age. Only a writer can rely on the sequence for the newest of them.
 */
static void
pass_dead_rows(Search *search, int64 pages, int64 age)
{
	Run *passed = &search->passed;

	if (pages < MIN_RUN_PAGES || !search->takes)
		return;
	pass(passed, age + 1, passed->rows > 0 ? age + 1 : arrival_last(search->table->base),
		 MIN_RUN_ROWS);
	passed->leaps_due += pages;
}

static bool
search_span(Search *search)
{
	const Edge *low = &search->span.low;
	Reader *scan = &search->scan;
	int64 visited = pages_visited();

	scan_start(scan, &search->span, BackwardScanDirection);
	for (; scan_next(scan); visited = pages_visited())
	{
		int64 age = DatumGetInt64(free_value(search->table, scan, FREE_AGE));

		pass_dead_rows(search, pages_visited() - visited, age);
		if (ends_here(search))
			return true;
		pass(&search->passed, age, age, 1);
	}
	pass_dead_rows(search, pages_visited() - visited,
				   low->strategy != InvalidStrategy ? DatumGetInt64(low->value) : 0);
	return false;
}

/* Looks above each run in turn.  Those that it passes become one. */
static void
search_between_runs(Search *search, GlobalVisState *horizon)
{
	Run *passed = &search->passed;
	ListCell *cell;

	foreach (cell, runs)
	{
		Run *run = lfirst(cell);

		if (run->relid != passed->relid)
			continue;
		if (run->leaps_due > 0 || !GlobalVisTestIsRemovableFullXid(horizon, run->noted))
		{
			search->span.low = (Edge){BTGreaterStrategyNumber, Int64GetDatum(run->newest)};
			if (search_span(search))
				return;
			search->span.high = (Edge){BTLessStrategyNumber, Int64GetDatum(run->oldest)};
			pass(passed, run->oldest, run->newest, run->rows);
			passed->leaps_due += Max(run->leaps_due - 1, 0);
			passed->noted = run->noted;
		}
		runs = foreach_delete_current(runs, cell);
		pfree(run);
	}
	search->span.low.strategy = InvalidStrategy;
	(void) search_span(search);
}

static void
note_run(Run run)
{
	MemoryContext previous = MemoryContextSwitchTo(TopMemoryContext);

	if (!FullTransactionIdIsValid(run.noted))
	{
		run.noted = ReadNextFullTransactionId();
		FullTransactionIdRetreat(&run.noted);
	}
	runs = lcons(memcpy(palloc(sizeof(run)), &run, sizeof(run)), runs);
	MemoryContextSwitchTo(previous);
}

static int32
find_newest(const Table *table, bool takes)
{
	Search search = {
		.table = table, .takes = takes, .span = set_span(table), .passed = {.relid = table->relid}};
	SnapshotData unpruned;

	CommandCounterIncrement();
	open_free_list(&search.scan, table->base, true, &unpruned);
	InitNonVacuumableSnapshot(unpruned, GlobalVisTestFor(search.scan.heap));
	search_between_runs(&search, unpruned.vistest);
	scan_close(&search.scan);
	if (search.passed.rows >= MIN_RUN_ROWS)
		note_run(search.passed);
	return search.found;
}

int32
free_list_take_newest(const Table *table)
{
	return find_newest(table, true);
}

int32
records_free_head(const Table *table)
{
	return find_newest(table, false);
}

void
free_list_forget(bool undone)
{
	if (undone || runs_are_transient)
	{
		list_free_deep(runs);
		runs = NIL;
	}
	runs_are_transient = false;
}

void
free_list_reserve(const Table *table)
{
	claim_acquire((Claim){CLAIM_CHOICE, table->relid, 0}, true);
}

void
free_list_take(const Table *table, int32 record)
{
	Span span = record_span(table, record);
	TransactionId rival;
	Reader scan;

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
}

bool
free_list_has(const Table *table, int32 record)
{
	Span span = record_span(table, record);
	TransactionId rival;
	Reader scan;
	bool found;

	open_free_list(&scan, table->base, false, SnapshotSelf);
	found = scan_find_any(&scan, &span, &rival);
	scan_close(&scan);
	return found;
}

int32
free_list_highest(const Table *table, Snapshot snapshot)
{
	Span span = set_span(table);
	int32 record = 0;
	Reader scan;

	open_free_list(&scan, table->base, false, snapshot);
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
free_list_clear(const Table *table)
{
	Span span = set_span(table);
	Reader scan;

	CommandCounterIncrement();
	open_free_list(&scan, table->base, true, SnapshotSelf);
	scan_start(&scan, &span, ForwardScanDirection);
	while (scan_next(&scan))
		take(table, &scan);
	scan_close(&scan);
}
