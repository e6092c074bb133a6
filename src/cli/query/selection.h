/*
 * selection.h
 *	  The entries that the last retrieval found: their record numbers, in order.
 *
 * They are kept here, not in a temporary table, so that QUERY works on a standby and in a read-only
 * session.  With --sql nothing is retrieved, and the conditions stand in for the entries.
 */
#ifndef QUERY_SELECTION_H
#define QUERY_SELECTION_H

#include "cli/query/sql.h"
#include "cli/query/values.h"

#define NO_LIMIT (-1)

typedef enum SelectionKind
{
	SELECTED_BY_FIND,
	SELECTED_BY_CHAIN,
	SELECTED_BY_JOIN
} SelectionKind;

typedef struct Selection
{
	SelectionKind kind;
	Scope scope;

	/* SQL that would find the entries again */
	char *from;
	char *where; /* or NULL */
	char *order;

	/* The runs, as an array's text for each member of Run; see selection.c. */
	Buffer runs[2 + MAX_PARTS];
	long count;
	bool complete;
} Selection;

/* Fails if nothing is selected. */
extern Selection *selection_required(void);

/* True, with HP's message, if the selection has no entries. */
extern bool selection_is_empty(const Selection *selection);

extern void selection_clear(void);

/* Runs a retrieval.  "where" may be NULL, and "order" is NULL for that of the record numbers. */
extern void selection_find(SelectionKind kind, const Scope *scope, const char *from,
						   const char *where, const char *order, long limit);

/* SUBSET.  From the first call until selection_narrow() has succeeded, nothing is selected. */
extern void selection_set_aside(void);
extern Selection *selection_before_subset(void);
extern void selection_narrow(const char *where, long limit);
extern void selection_undo(void);

/* Reads the entries as they are now, in the selection's order within that of "sort" or "". */
extern void selection_read(Selection *selection, const char *columns, const char *sort,
						   RowReceiver receive, void *context);

/*
 * Hands over the record numbers, one for each part of each entry, in batches.  It leaves out
 * entries that have been deleted or do not meet "where", which may be NULL.  The caller must have
 * begun a transaction and locked the sets.  Scratch memory that "receive" takes is released after
 * it.
 */
typedef void (*BatchReceiver)(const int32_t *records, int count, void *context);
extern void selection_batches(Selection *selection, const char *where, BatchReceiver receive,
							  void *context);

#endif
