/*
 * scan.c
 *	  Reading a table in the order of one of its B-tree indexes.
 *
 * To go on from the place (a, b, c) we scan "a, b equal and c beyond", then "a equal and b beyond",
 * and so on outwards.  Each is one descent, however many rows share a prefix.
 */
#include "postgres.h"

#include "access/nbtree.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_am.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "storage/procarray.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"

#include "server/catalog/privileges.h"
#include "server/access/row.h"
#include "server/access/scan.h"
#include "server/compat.h"

typedef struct Comparisons
{
	Oid type;
	RegProcedure procedures[BTMaxStrategyNumber];
} Comparisons;

static const Comparisons comparisons[] = {
	{INT4OID, {F_INT4LT, F_INT4LE, F_INT4EQ, F_INT4GE, F_INT4GT}},
	{INT8OID, {F_INT8LT, F_INT8LE, F_INT8EQ, F_INT8GE, F_INT8GT}},
	{BYTEAOID, {F_BYTEALT, F_BYTEALE, F_BYTEAEQ, F_BYTEAGE, F_BYTEAGT}},
	{TEXTOID, {F_TEXT_LT, F_TEXT_LE, F_TEXTEQ, F_TEXT_GE, F_TEXT_GT}},
	{INT2OID, {F_INT2LT, F_INT2LE, F_INT2EQ, F_INT2GE, F_INT2GT}},
	{NUMERICOID, {F_NUMERIC_LT, F_NUMERIC_LE, F_NUMERIC_EQ, F_NUMERIC_GE, F_NUMERIC_GT}},
	{FLOAT4OID, {F_FLOAT4LT, F_FLOAT4LE, F_FLOAT4EQ, F_FLOAT4GE, F_FLOAT4GT}},
	{FLOAT8OID, {F_FLOAT8LT, F_FLOAT8LE, F_FLOAT8EQ, F_FLOAT8GE, F_FLOAT8GT}},
};

static RegProcedure
comparison(Oid type, StrategyNumber strategy)
{
	for (size_t i = 0; i < lengthof(comparisons); i++)
	{
		if (comparisons[i].type == type)
			return comparisons[i].procedures[strategy - 1];
	}
	elog(ERROR, "unexpected index column type %u", type);
}

void
scan_open(OrderedScan *scan, Oid relid, Oid index_oid, const Oid *types, int count,
		  Snapshot snapshot)
{
	Relation heap = table_open(relid, NoLock);
	Relation index = index_open(index_oid, AccessShareLock);

	if (index->rd_index->indrelid != relid || index->rd_rel->relam != BTREE_AM_OID ||
		IndexRelationGetNumberOfKeyAttributes(index) != count ||
		memcmp(index->rd_opcintype, types, count * sizeof(Oid)) != 0)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("index \"%s\" is not as turboimage made it", RelationGetRelationName(index)),
				errhint("Run turboimage.verify()."));

	*scan = (OrderedScan){.slot = table_slot_create(heap, NULL),
						  .heap = heap,
						  .index = index,
						  .snapshot = snapshot,
						  .no_predicate_locks = snapshot == SnapshotSelf,
						  .memory = CurrentMemoryContext};
}

void
scan_open_records(OrderedScan *scan, const Table *table, Snapshot snapshot)
{
	scan_open(scan, table->relid, table->record_index, (Oid[]){INT4OID}, 1, snapshot);
}

void
scan_open_keys(OrderedScan *scan, const Table *master, Snapshot snapshot)
{
	scan_open(scan, master->relid, master->key_index, &master->key->type.column, 1, snapshot);
}

static void
end_index_scans(OrderedScan *scan)
{
	for (size_t i = 0; i < lengthof(scan->scans); i++)
	{
		if (scan->scans[i] != NULL)
			index_endscan(scan->scans[i]);
		scan->scans[i] = NULL;
	}
	if (scan->latest != NULL)
		UnregisterSnapshot(scan->latest);
	scan->latest = NULL;
	scan->scan = NULL;
}

void
scan_close(OrderedScan *scan)
{
	end_index_scans(scan);
	if (scan->versions != NULL)
		pfree(scan->versions);
	ExecDropSingleTupleTableSlot(scan->slot);
	index_close(scan->index, NoLock);
	table_close(scan->heap, NoLock);
}

void
scan_key(const OrderedScan *scan, ScanKey key, int column, StrategyNumber strategy, Datum value)
{
	ScanKeyEntryInitialize(key, 0, (AttrNumber) (column + 1), strategy, InvalidOid,
						   scan->index->rd_indcollation[column],
						   comparison(scan->index->rd_opcintype[column], strategy), value);
}

static Snapshot
mvcc_snapshot(const OrderedScan *scan)
{
	return scan->latest != NULL ? scan->latest : scan->snapshot;
}

/* PostgreSQL takes predicate locks for every scan that has an MVCC snapshot. */
static Snapshot
index_snapshot(OrderedScan *scan)
{
	if (scan->snapshot == SnapshotSelf && scan->latest == NULL)
	{
		/* Registering makes a copy, so it is ours to change. */
		scan->latest = RegisterSnapshot(GetLatestSnapshot());
		scan->latest->curcid = InvalidCommandId;
	}
	if (!scan->no_predicate_locks || !IsolationIsSerializable())
		return mvcc_snapshot(scan);
	if (scan->versions == NULL)
	{
		scan->versions = palloc0(sizeof(SnapshotData));
		InitNonVacuumableSnapshot(*scan->versions, GlobalVisTestFor(scan->heap));
	}
	return scan->versions;
}

static bool
row_is_shown(const OrderedScan *scan)
{
	if (unlikely(scan->versions != NULL) &&
		!table_tuple_satisfies_snapshot(scan->heap, scan->slot, mvcc_snapshot(scan)))
		return false;
	return scan->policed == NULL ||
		   policies_show(scan->policed, row_record(scan->policed, scan->slot));
}

static void
start_level(OrderedScan *scan)
{
	const Span *span = &scan->span;
	ScanKeyData keys[MAX_SCAN_KEYS];
	int count = 0;

	for (; count < scan->level; count++)
		scan_key(scan, &keys[count], count, BTEqualStrategyNumber, span->values[count]);
	if (span->resume)
		scan_key(scan, &keys[count++], scan->level,
				 ScanDirectionIsForward(scan->direction) ? BTGreaterStrategyNumber
														 : BTLessStrategyNumber,
				 span->values[scan->level]);
	if (scan->level == span->fixed && span->low.strategy != InvalidStrategy)
		scan_key(scan, &keys[count++], scan->level, span->low.strategy, span->low.value);
	if (scan->level == span->fixed && span->high.strategy != InvalidStrategy)
		scan_key(scan, &keys[count++], scan->level, span->high.strategy, span->high.value);

	if (scan->scans[count] == NULL)
	{
		MemoryContext previous = MemoryContextSwitchTo(scan->memory);

		scan->scans[count] = begin_index_scan(scan->heap, scan->index, index_snapshot(scan), count);
		MemoryContextSwitchTo(previous);
	}
	scan->scan = scan->scans[count];
	index_rescan(scan->scan, keys, count, NULL, 0);
}

void
scan_start(OrderedScan *scan, const Span *span, ScanDirection direction)
{
	scan->span = *span;
	scan->direction = direction;
	scan->level =
		span->resume ? IndexRelationGetNumberOfKeyAttributes(scan->index) - 1 : span->fixed;
	start_level(scan);
}

void
scan_start_sequel(OrderedScan *scan, const Span *span, ScanDirection direction)
{
	Span sequel = {.fixed = span->fixed};

	scan->scan = NULL;
	if (span->sequel.strategy == InvalidStrategy)
		return;
	memcpy(sequel.values, span->values, sizeof(sequel.values));
	*(ScanDirectionIsForward(direction) ? &sequel.low : &sequel.high) = span->sequel;
	scan_start(scan, &sequel, direction);
}

int
scan_compare(const OrderedScan *scan, int column, Datum left, Datum right)
{
	int32 order = DatumGetInt32(
		FunctionCall2Coll(index_getprocinfo(scan->index, (AttrNumber) (column + 1), BTORDER_PROC),
						  scan->index->rd_indcollation[column], left, right));

	return (order > 0) - (order < 0);
}

bool
scan_next(OrderedScan *scan)
{
	/* The index method keeps what it allocates; callers may be in a short-lived context. */
	MemoryContext previous = MemoryContextSwitchTo(scan->memory);
	bool found = false;

	while (!found && scan->scan != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		if (index_getnext_slot(scan->scan, scan->direction, scan->slot))
			found = row_is_shown(scan);
		else if (scan->level-- > scan->span.fixed)
			start_level(scan);
		else
			scan_start_sequel(scan, &scan->span, scan->direction);
	}
	MemoryContextSwitchTo(previous);
	return found;
}

/*
 * A row that is updated again and again while its old versions cannot be pruned has an index entry
 * for each heap page that they fill.  Equal keys are in the order of their TIDs, and new pages
 * mostly come later, so a backward scan meets the live version first.
 */
bool
scan_find(OrderedScan *scan, Datum value)
{
	scan_start(scan, &(Span){.fixed = 1, .values = {value}}, BackwardScanDirection);
	return scan_next(scan);
}

/*
 * A dirty scan sees every version that a running transaction has made, so a row that it has missed
 * is committed, and a snapshot taken afterwards has it.  It has then met a dead version.
 */
bool
scan_find_any(OrderedScan *scan, const Span *span, TransactionId *rival)
{
	ScanKeyData keys[MAX_INDEX_COLUMNS];
	SnapshotData dirty;
	IndexScanDesc probe;
	bool met_version = false;
	bool found = false;

	Assert(scan->snapshot == SnapshotSelf);
	end_index_scans(scan);
	InitDirtySnapshot(dirty);
	for (int i = 0; i < span->fixed; i++)
		scan_key(scan, &keys[i], i, BTEqualStrategyNumber, span->values[i]);
	probe = begin_index_scan(scan->heap, scan->index, &dirty, span->fixed);
	index_rescan(probe, keys, span->fixed, NULL, 0);
	while (!found && index_getnext_tid(probe, ForwardScanDirection) != NULL)
	{
		met_version = true;
		found = index_fetch_heap(probe, scan->slot);
	}
	index_endscan(probe);

	*rival = InvalidTransactionId;
	if (found)
		*rival = TransactionIdIsValid(dirty.xmin) ? dirty.xmin : dirty.xmax;
	if (found || !met_version)
		return found;
	scan_start(scan, span, ForwardScanDirection);
	return scan_next(scan);
}

bool
scan_lock(OrderedScan *scan, LockTupleMode mode, bool wait)
{
	ItemPointerData tid = scan->slot->tts_tid;
	TM_FailureData failure;
	TM_Result result = table_tuple_lock(
		scan->heap, &tid, scan->snapshot, scan->slot, GetCurrentCommandId(true), mode,
		wait ? LockWaitBlock : LockWaitSkip,
		mode == LockTupleKeyShare ? TUPLE_LOCK_FLAG_LOCK_UPDATE_IN_PROGRESS : 0, &failure);

	return result == TM_Ok;
}

bool
table_has_entries(const Table *table)
{
	bool found;
	OrderedScan scan;

	scan_open_records(&scan, table, SnapshotSelf);
	scan_start(&scan, &(Span){0}, ForwardScanDirection);
	found = scan_next(&scan);
	scan_close(&scan);
	return found;
}
