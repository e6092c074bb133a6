/*
 * matches.h
 *	  The result of a keyword search: record numbers in ascending order.
 *
 * It outlives its snapshot, and a record number may pass to another entry.  So a result keeps the
 * searches that made it, and an entry written since is read only if it still satisfies them.
 */
#ifndef MATCHES_H
#define MATCHES_H

#include "core/calls/expression.h"
#include "core/calls/search.h"
#include "server/access/scan.h"

/* One search. */
typedef struct Criterion
{
	int item;
	int size;
	uint8 text[FLEXIBLE_ARRAY_MEMBER];
} Criterion;

typedef struct Matches
{
	int set;
	List *criteria; /* the first, and each that refined it */

	int32 count;
	int32 *records;
	uint32 *hints; /* where each row was, to save a probe of the index; NULL in a large result */

	/* A row version from an older transaction is known to match.  It may be invalid. */
	TransactionId horizon;
	MemoryContext memory; /* has all of this; at first a child of the current context */
} Matches;

/*
 * These read in the active snapshot, under the user's row policies, and leave privileges to the
 * caller.  The search must have been checked.
 */

/* Parses a search's expression with the base's excluded words. */
extern void matches_parse(const Table *table, const TiSearch *search, TiExpression *expression);

/* "last" is the result to refine, if the expression says so. */
extern Matches *matches_find(const Table *table, const TiSearch *search,
							 const TiExpression *expression, const Matches *last);

/* A copy, without the entries that could no longer be read from it. */
extern Matches *matches_renew(const Table *table, const Matches *matches);

typedef struct MatchReader MatchReader;

/* "records" is an open scan by record number, and its slot gets each entry. */
extern MatchReader *match_reader_open(const Table *table, const Matches *matches,
									  OrderedScan *records);
extern void match_reader_close(MatchReader *reader);

/* Starts just beyond a record number, or with 0 at one end. */
extern void match_reader_start(MatchReader *reader, int32 record, ScanDirection direction);
extern bool match_reader_next(MatchReader *reader);

/* The rest is for matches.c and match_reader.c alone. */

/* The position in the result of the entry read last. */
extern int32 match_reader_position(const MatchReader *reader);

/* A row's address in a word, or 0 if it does not fit. */
extern uint32 match_hint(const ItemPointerData *row);

/* Gets up to so many rows ready to be fetched.  Their blocks must exist. */
#define PREFETCH_ROWS 16
extern void prefetch_rows(Relation heap, const ItemPointerData *rows, int count);

extern bool entry_satisfies(const Table *table, int item, const TiExpression *expression,
							TupleTableSlot *slot);

#endif
