/*
 * count_rows.h
 *	  The rows of _counts.  Only counts.c and count_changes.c use this.
 *
 * README explains "part" and "lowest".
 *
 * The row of a whole set also records the last arrival number.  Its "mark" is no longer used.
 *
 * In format 1 the table has only its first four columns, and an index on "chain" for a key.
 */
#ifndef COUNT_ROWS_H
#define COUNT_ROWS_H

#include "server/access/direct.h"
#include "server/access/scan.h"
#include "server/storage/counts/tally.h"

typedef struct CountRow
{
	Datum chain;
	Tally tally;
	int64 part;
	int64 lowest;
	int64 arrival; /* of a whole set */
} CountRow;

typedef enum CountAccess
{
	COUNT_READ, /* as a query would */
	COUNT_PEEK, /* without predicate locks, by which all writers of a set would conflict */
	COUNT_WRITE /* likewise */
} CountAccess;

typedef struct CountRows
{
	const Base *base;
	Snapshot snapshot; /* to write, an MVCC snapshot */
	CountAccess access;
	bool numbered;      /* not format 1 */
	BlockNumber blocks; /* of the table, once needed */
	OrderedScan scan;
	OrderedScan versions; /* sees dead and uncommitted rows too */
	Direct direct;
} CountRows;

extern void count_rows_open(CountRows *rows, const Base *base, Snapshot snapshot,
							CountAccess access);
extern void count_rows_close(CountRows *rows);

/* The row is the scan's current one, and lasts as long. */
typedef void (*CountRowVisitor)(void *context, CountRows *rows, const CountRow *row);

extern void count_rows_visit(CountRows *rows, Datum chain, CountRowVisitor visit, void *context);

/* Of the chains with ids from "low" to "high", or that begin with either. */
extern void count_rows_visit_range(CountRows *rows, const ChainId *low, const ChainId *high,
								   CountRowVisitor visit, void *context);

/* These write a row of which the chain, the tally and the arrival number are set. */

/* As one more part. */
extern void count_rows_add(CountRows *rows, const CountRow *change);

/* Together with the chain's rows that nobody else has taken.  The snapshot must be recent. */
extern void count_rows_fold(CountRows *rows, const CountRow *change);

/* By an update of one row if it can, and else likewise. */
extern void count_rows_merge(CountRows *rows, const CountRow *change);

/* As the only row of a chain that has none, and no other writer. */
extern void count_rows_start(CountRows *rows, const CountRow *first);

#endif
