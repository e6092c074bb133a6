/*
 * scan.h
 *	  Reading a table in the order of one of its B-tree indexes.
 *
 * No privilege is checked here, and row policies apply only where the caller asks.
 *
 * An index scan with one of PostgreSQL's non-MVCC snapshots can miss a row that is being updated:
 * the old version dies after the scan has passed the new one's place.  So none is used as it is.
 * SnapshotSelf here stands for what was committed when the scan first started, together with all
 * that this transaction has done, and scan_find_any() stands in for a dirty snapshot.  Neither
 * takes predicate locks, so what they find may steer upkeep, but must not be a caller's answer.
 */
#ifndef SCAN_H
#define SCAN_H

#include "access/genam.h"
#include "access/tableam.h"
#include "utils/snapmgr.h"

#include "server/catalog/table.h"

#define MAX_INDEX_COLUMNS 3
#define MAX_SCAN_KEYS (MAX_INDEX_COLUMNS + 2)

/* One end of a range. */
typedef struct Edge
{
	StrategyNumber strategy; /* InvalidStrategy leaves that end open */
	Datum value;
} Edge;

/* A stretch of an index.  The first "fixed" columns equal "values"; the edges bound the next. */
typedef struct Span
{
	int fixed;
	Edge low;
	Edge high;

	/* If "resume", "values" has all columns, and the scan begins just beyond that place. */
	bool resume;
	Datum values[MAX_INDEX_COLUMNS];

	/* If set, a second stretch follows: from this edge on, while the fixed columns are equal. */
	Edge sequel;
} Span;

typedef struct OrderedScan
{
	TupleTableSlot *slot;    /* the current row */
	const Table *policed;    /* set this to see only what the table's row policies allow */
	bool no_predicate_locks; /* set this before the first start */

	Relation heap;
	Relation index;
	Snapshot snapshot;
	Snapshot latest;   /* what SnapshotSelf stands for, once started */
	Snapshot versions; /* if set, the index gives every version, and we test them ourselves */
	Span span;
	ScanDirection direction;
	int level;          /* the column that the running index scan varies */
	IndexScanDesc scan; /* the running one of these, which go by their number of keys */
	IndexScanDesc scans[MAX_SCAN_KEYS + 1];
	MemoryContext memory;
} OrderedScan;

/* "types" are those of the index's columns.  The table must be locked. */
extern void scan_open(OrderedScan *scan, Oid relid, Oid index, const Oid *types, int count,
					  Snapshot snapshot);
extern void scan_close(OrderedScan *scan);

/* May be called again and again.  The span's values must last while it is read. */
extern void scan_start(OrderedScan *scan, const Span *span, ScanDirection direction);
extern bool scan_next(OrderedScan *scan);

/* Starts on the span's sequel alone, which has no rows if there is none. */
extern void scan_start_sequel(OrderedScan *scan, const Span *span, ScanDirection direction);

/* Orders two values as a column of the scan's index does: -1, 0 or 1. */
extern int scan_compare(const OrderedScan *scan, int column, Datum left, Datum right);

/* A condition on a column of the scan's index, counted from 0. */
extern void scan_key(const OrderedScan *scan, ScanKey key, int column, StrategyNumber strategy,
					 Datum value);

/* Until the next start there are no rows. */
static inline void
scan_stop(OrderedScan *scan)
{
	scan->scan = NULL;
}

/* Fetches a row whose first column has this value. */
extern bool scan_find(OrderedScan *scan, Datum value);

/*
 * Fetches a row that has the span's fixed columns, committed or not.  "rival" is set to another
 * transaction that is adding, changing or deleting it, if any.  The scan must have SnapshotSelf.
 */
extern bool scan_find_any(OrderedScan *scan, const Span *span, TransactionId *rival);

/*
 * Locks the current row.  False if it has changed since the snapshot, so that the caller must look
 * again with a new one, or with "wait" off if it is busy.
 */
extern bool scan_lock(OrderedScan *scan, LockTupleMode mode, bool wait);

/* Scans of a set's table, by record number and by a master's key. */
extern void scan_open_records(OrderedScan *scan, const Table *table, Snapshot snapshot);
extern void scan_open_keys(OrderedScan *scan, const Table *master, Snapshot snapshot);

/* As of now, whatever the transaction's snapshot. */
extern bool table_has_entries(const Table *table);

#endif
