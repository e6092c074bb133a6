/*
 * free_list.c
 *	  The rows of _free.
 *
 * Numbers are reused from the newest down, so the dead tuples of those that were taken lie between
 * the top of the index and the next.  A scan must visit them until they can be pruned, and their
 * index pages until VACUUM.  So a backend remembers a few ranges of ages in which it found every
 * row dead, and descends the index anew below each.  README has the limits of this.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/procarray.h"
#include "utils/snapmgr.h"

#include "server/access/direct.h"
#include "server/access/scan.h"
#include "server/storage/support/claim.h"
#include "server/storage/records/free_list.h"
#include "server/storage/support/sequences.h"
#include "server/transaction.h"

#define FIRST_AGE 1
#define MAX_DEAD_RANGES 4

/* The rows of the latest ages may not have been inserted yet, so those are not presumed dead. */
#define RECENT_AGES 16

/* A search that meets more rows than this of open transactions skips them in future. */
#define MAX_BUSY_ROWS 32

enum
{
	FREE_SET,
	FREE_RECORD,
	FREE_AGE,
	FREE_COLUMNS
};

typedef struct AgeRange
{
	int64 oldest;
	int64 newest;
} AgeRange;

/* Where a set's list has nothing to take. */
typedef struct DeadRanges
{
	uint64 rollbacks;    /* transaction_rollbacks: one of ours may bring rows back */
	TransactionId rival; /* if valid, the ranges hold only while this transaction runs */
	uint32 searches;
	int count;
	AgeRange ranges[MAX_DEAD_RANGES]; /* the newest first */
} DeadRanges;

static void
check_free_columns(const Base *base, Relation relation)
{
	if (!relation_has_columns(relation, (Oid[]){INT2OID, INT4OID, INT8OID}, FREE_COLUMNS))
		base_damaged(base, "Table \"%s\" does not have the expected columns.", FREE_TABLE);
}

static void
open_free_list(OrderedScan *scan, const Base *base, bool by_age, Snapshot snapshot)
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
free_value(const Table *table, const OrderedScan *scan, int column)
{
	bool null;
	Datum value = slot_getattr(scan->slot, column + 1, &null);

	if (null)
		base_damaged(table->base, "Table \"%s\" holds a null.", FREE_TABLE);
	return value;
}

/* Deletes the scan's row, unless another transaction is doing so. */
static bool
take(const Table *table, const OrderedScan *scan)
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

/* A search for the newest number, down the index by age. */
typedef struct Search
{
	const Table *table;
	bool takes;
	OrderedScan scan; /* returns every row that cannot be pruned */
	Span span;
	DeadRanges passed;
	int64 top;    /* the newest age of which the search knows */
	int64 newest; /* that of the range that it is in */
	int busy_rows;
	int32 found;
} Search;

/* Ends the range that the search is in.  To make room, forgets the shortest but for the first. */
static void
end_range(Search *search, int64 oldest)
{
	AgeRange *ranges = search->passed.ranges;
	int shortest = 1;

	if (oldest > search->newest)
		return;
	if (search->passed.count == MAX_DEAD_RANGES)
	{
		for (int i = 2; i < MAX_DEAD_RANGES; i++)
		{
			if (ranges[i].newest - ranges[i].oldest <
				ranges[shortest].newest - ranges[shortest].oldest)
				shortest = i;
		}
		search->passed.count--;
		memmove(&ranges[shortest], &ranges[shortest + 1],
				(search->passed.count - shortest) * sizeof(AgeRange));
	}
	ranges[search->passed.count++] = (AgeRange){oldest, search->newest};
}

static void
pass_dead(Search *search, int64 age)
{
	search->top = Max(search->top, age);
	search->newest = Max(search->newest, age);
}

/* Passes a row that may be free once "rival" has ended, and so belongs in no range. */
static void
pass_busy(Search *search, int64 age, TransactionId rival)
{
	search->top = Max(search->top, age);
	if (++search->busy_rows > MAX_BUSY_ROWS && TransactionIdIsValid(rival))
	{
		search->passed.count = 0;
		search->passed.rival = rival;
		search->newest = search->top;
		return;
	}
	end_range(search, age + 1);
	search->newest = Min(search->newest, age - 1);
}

/* While somebody is choosing numbers, the search ends with none. */
static bool
ends_at_free_row(Search *search, int64 age)
{
	Claim claim = {CLAIM_REUSE, search->table->relid, 0};
	bool ours = true;

	if (search->takes)
	{
		if (!claim_acquire(claim, false))
			return true;
		ours = take(search->table, &search->scan);
		claim_release(claim);
	}
	if (ours)
		search->found = DatumGetInt32(free_value(search->table, &search->scan, FREE_RECORD));
	else
		pass_busy(search, age, InvalidTransactionId);
	return ours;
}

/* Whether the search ends at the scan's row, with its number or with none. */
static bool
ends_here(Search *search, int64 age)
{
	const OrderedScan *scan = &search->scan;
	SnapshotData dirty;

	InitDirtySnapshot(dirty);
	if (!table_tuple_satisfies_snapshot(scan->heap, scan->slot, &dirty))
		pass_dead(search, age);
	else if (TransactionIdIsValid(dirty.xmin) || TransactionIdIsValid(dirty.xmax))
		pass_busy(search, age, TransactionIdIsValid(dirty.xmin) ? dirty.xmin : dirty.xmax);
	else if (IsolationUsesXactSnapshot() &&
			 !table_tuple_satisfies_snapshot(scan->heap, scan->slot, GetTransactionSnapshot()))
		pass_busy(search, age, GetTopTransactionIdIfAny()); /* we still see the deleted entry */
	else
		return ends_at_free_row(search, age);
	return false;
}

/* Searches the ages above this one, and below those searched so far. */
static bool
search_above(Search *search, int64 low)
{
	search->span.low = (Edge){BTGreaterStrategyNumber, Int64GetDatum(low)};
	scan_start(&search->scan, &search->span, BackwardScanDirection);
	while (scan_next(&search->scan))
	{
		int64 age = DatumGetInt64(free_value(search->table, &search->scan, FREE_AGE));

		age = Min(age, PG_INT64_MAX - 1); /* in a damaged table */
		if (ends_here(search, age))
		{
			end_range(search, search->takes && search->found != 0 ? age : age + 1);
			return true;
		}
	}
	return false;
}

static DeadRanges *
known_ranges(const Table *table)
{
	DeadRanges *known = table->dead_free_ranges;

	if (known == NULL)
		known = unconstify(Table *, table)->dead_free_ranges =
			MemoryContextAllocZero(table->memory, sizeof(DeadRanges));
	if (known->rollbacks != transaction_rollbacks ||
		(TransactionIdIsValid(known->rival) && !TransactionIdIsInProgress(known->rival)))
		*known = (DeadRanges){.rollbacks = transaction_rollbacks};
	return known;
}

static int32
find_newest(const Table *table, bool takes)
{
	DeadRanges *known = known_ranges(table);
	Search search = {.table = table,
					 .takes = takes,
					 .span = set_span(table),
					 .passed = {known->rollbacks, known->rival, known->searches + takes}};
	const AgeRange *range = known->ranges;
	const AgeRange *end = range + known->count;
	SnapshotData unpruned;
	bool ended = false;

	/*
	 * A scan says nothing of pruned rows, so now and then a writer asks the sequence for their
	 * ages. A reader cannot trust it: it may be on a standby or a subscriber.
	 */
	if (takes && known->searches % RECENT_AGES == 0)
		pass_dead(&search, arrival_last(table->base) - RECENT_AGES);

	CommandCounterIncrement();
	open_free_list(&search.scan, table->base, true, &unpruned);
	InitNonVacuumableSnapshot(unpruned, GlobalVisTestFor(search.scan.heap));
	for (; range < end && !(ended = search_above(&search, range->newest)); range++)
	{
		pass_dead(&search, range->newest);
		search.span.high = (Edge){BTLessStrategyNumber, Int64GetDatum(range->oldest)};
	}
	if (!ended && (known->count == 0 || end[-1].oldest > FIRST_AGE))
		ended = search_above(&search, FIRST_AGE - 1);
	if (!ended)
		end_range(&search, FIRST_AGE);
	scan_close(&search.scan);

	/* The ranges that the search did not reach stay as they are. */
	for (; range < end; range++)
	{
		search.newest = range->newest;
		end_range(&search, range->oldest);
	}
	*known = search.passed;
	return search.found;
}

int32
free_list_take_newest(const Table *table)
{
	return find_newest(table, true);
}

int32
free_list_head(const Table *table)
{
	return find_newest(table, false);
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
	OrderedScan scan;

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

int32
free_list_highest(const Table *table)
{
	Span span = set_span(table);
	int32 record = 0;
	OrderedScan scan;

	open_free_list(&scan, table->base, false, SnapshotSelf);
	scan_start(&scan, &span, BackwardScanDirection);
	if (scan_next(&scan))
		record = DatumGetInt32(free_value(table, &scan, FREE_RECORD));
	scan_close(&scan);
	return record;
}

void
free_list_visit(const Table *table, Snapshot snapshot, void (*visit)(void *context, int32 record),
				void *context)
{
	Span span = set_span(table);
	OrderedScan scan;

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
	OrderedScan scan;

	Assert(CheckRelationOidLockedByMe(table->mark, AccessExclusiveLock, false));
	CommandCounterIncrement();
	open_free_list(&scan, table->base, true, SnapshotSelf);
	scan_start(&scan, &span, ForwardScanDirection);
	while (scan_next(&scan))
		take(table, &scan);
	scan_close(&scan);
}
