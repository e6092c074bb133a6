/*
 * readiness.c
 *	  The gate through which a set is entered.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"

#include "server/access/row.h"
#include "server/access/scan.h"
#include "server/storage/counts/counts.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/records/records.h"
#include "server/storage/support/sequences.h"
#include "server/storage/write/readiness.h"
#include "server/storage/write/replica.h"

/* Base.checked has a set's Readiness, and this; at 0, FOR_WRITE stands for the arrival numbers. */
#define MARK_IS_CURRENT 0x04

/*
 * The base as it is cached now, if the set has yet to pass this check; or else NULL.  The caller
 * notes the check only once it has passed.
 */
static Base *
unchecked_base(const Table *table, uint8 check)
{
	const Base *given = table->base;
	int set = table->set->number;
	Base *base;

	if (likely(!given->stale && (given->checked[set] & check)))
		return NULL;
	base = base_by_oid(given->oid);
	if (base == NULL || base->shape != given->shape || (base->checked[set] & check))
		return NULL;
	return base;
}

/* Leaves the scan open, on the entry with the highest record number if there is one. */
static bool
find_last_entry(OrderedScan *scan, const Table *table, Snapshot snapshot)
{
	scan_open_records(scan, table, snapshot);
	scan->no_predicate_locks = true;
	scan_start(scan, &(Span){0}, BackwardScanDirection);
	return scan_next(scan);
}

/* This transaction's own entries do not tell, since their AFTER triggers may be yet to fire. */
static bool
has_uncounted_entries(const Table *table)
{
	bool found = false;
	ChainId id;
	OrderedScan scan;

	PushActiveSnapshot(GetLatestSnapshot());
	chain_id(table, NULL, NULL, &id);
	if (counts_peek(table->base, &id, GetActiveSnapshot()).entries <= 0)
	{
		found = find_last_entry(&scan, table, GetActiveSnapshot()) &&
				!TransactionIdIsCurrentTransactionId(row_writer(scan.slot));
		scan_close(&scan);
	}
	PopActiveSnapshot();
	return found;
}

static void
require_counts(const Table *table)
{
	replica_refuse_if_apart(table);
	if (has_uncounted_entries(table))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("the entries of set %s are not counted", table->set->name),
				errdetail("They were replicated or restored without table \"%s\".", COUNTS_TABLE),
				errhint("If that has ended, run: " REPAIR_COMMAND, table->base->name));
}

/* Format 1 has no record of the arrival numbers, so there a detail's chains could go wrong. */
static bool
catch_up_mark(const Table *table)
{
	int32 highest;

	records_hold_mark(table);
	highest = records_highest(table);
	if (highest > 0 && table->base->root.is_format_1 && table->path_count > 0)
		return records_mark(table) >= highest;
	records_raise_mark(table, highest);
	return true;
}

/* If the arrival numbers are behind, then so are the marks, and one write sets all right. */
static void
catch_up_base(Base *base)
{
	int64 recorded = 0;

	for (int set = 1; set <= base->schema->set_count; set++)
	{
		int64 arrival = counts_arrival(base, set, SnapshotSelf);

		recorded = Max(recorded, arrival);
	}
	if (arrival_last(base) >= recorded)
		return;
	arrival_raise(base, recorded);
	for (int set = 1; set <= base->schema->set_count; set++)
	{
		/* A set that is busy or missing is left to its own first writer. */
		if (OidIsValid(base->relids[set - 1]) &&
			ConditionalLockRelationOid(base->relids[set - 1], AccessShareLock))
			(void) catch_up_mark(table_of_set(base, set, AccessShareLock));
	}
}

/* Whether the set's last entry has an arrival number that the sequence has yet to give. */
static bool
is_ahead_of_arrivals(const Table *table)
{
	bool ahead = false;
	OrderedScan scan;

	if (find_last_entry(&scan, table, SnapshotSelf))
	{
		for (const Path *path = table->paths; path < table->paths + table->path_count; path++)
			ahead |= chain_order_arrival(path, row_value(table, scan.slot, path->attnum)) >
					 arrival_last(table->base);
	}
	scan_close(&scan);
	return ahead;
}

static void
require_sequences(Base *base, const Table *table)
{
	if (!(base->checked[0] & FOR_WRITE))
		catch_up_base(base);
	base->checked[0] |= FOR_WRITE;
	if (!catch_up_mark(table) || is_ahead_of_arrivals(table))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("the sequences of base %s are behind the entries of set %s", base->name,
					   table->set->name),
				errdetail("Logical replication does not carry sequences."),
				errhint("To make the base ready, run: " REPAIR_COMMAND, base->name));
}

void
set_ready(const Table *table, Readiness use)
{
	Base *base = unchecked_base(table, use);
	int set = table->set->number;

	if (likely(base == NULL))
		return;
	table = table_of_set(base, set, AccessShareLock);
	if (use == FOR_WRITE)
		replica_refuse_if_fed(table);
	require_counts(table);
	if (use == FOR_WRITE)
		require_sequences(base, table);
	base->checked[set] |= FOR_READ | use;
}

int32
set_high_water(const Table *table)
{
	Base *base;
	int32 mark;
	int32 highest;

	/* A standby's sequences run ahead of the primary's, and a subscriber's do not follow at all. */
	if (RecoveryInProgress() || replica_feeder(table->relid) != NULL)
		return records_highest(table);

	mark = records_mark(table);
	base = unchecked_base(table, FOR_WRITE | MARK_IS_CURRENT);
	if (base == NULL)
		return mark;
	highest = records_highest(table);
	if (highest <= mark)
		base->checked[table->set->number] |= MARK_IS_CURRENT;
	return Max(mark, highest);
}
