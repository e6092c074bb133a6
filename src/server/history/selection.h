/*
 * selection.h
 *	  Choosing lines of a base's history, and reading them by the schema of their time.
 */
#ifndef HISTORY_SELECTION_H
#define HISTORY_SELECTION_H

#include "executor/spi.h"
#include "fmgr.h"
#include "lib/stringinfo.h"

#include "server/storage/write/history.h"

/* The arguments with which history(), history_summary() and undo() begin */
enum
{
	ARGUMENT_BASE,
	ARGUMENT_SET,
	ARGUMENT_KEY,
	ARGUMENT_SINCE,
	ARGUMENT_UNTIL,
	ARGUMENT_USER,
	ARGUMENT_PROGRAM,
	ARGUMENT_JOB,
	ARGUMENT_FIRST,
	ARGUMENT_LAST,
	ARGUMENT_UNFINISHED,
	SELECTION_ARGUMENTS
};

/* The text of a "forget" line is a count, this, and a time. */
#define FORGOTTEN_BEFORE " lines before "

/* A stretch of the history between two restructurings. */
typedef struct Era
{
	int64 end; /* its lines have lower numbers */
	Base base; /* an outline with the schema of that time */
	char **table_names;
	char **column_names;
	Table **tables; /* by set number - 1; laid out on first use */
} Era;

typedef struct Selection
{
	Base *base;
	const char *table;        /* _history as an item of FROM */
	StringInfoData condition; /* on its columns; never null */
	bool narrowed;            /* whether any argument has added to that */
	bool by_tag;              /* whether the index of tags can find the lines */
	Snapshot snapshot;        /* for every query */
	List *eras;               /* oldest first */
	MemoryContext memory;
} Selection;

/* The base of a function's first argument, with its sets locked.  It must have kept history. */
extern Base *base_with_history(FunctionCallInfo fcinfo, LOCKMODE lockmode);

/* Reads a function's arguments.  The caller has checked the user's rights. */
extern void selection_begin(Selection *selection, Base *base, FunctionCallInfo fcinfo);
extern void selection_end(Selection *selection);

/* A row of a query.  It, and what the visitor allocates, lasts until the visitor returns. */
typedef struct Row
{
	const Datum *values;
	const bool *nulls;
} Row;

/* Runs a query as the base's owner, in bounded memory.  The visitor runs as the caller. */
extern void selection_query(const Selection *selection, const char *query,
							void (*visit)(void *context, const Row *row), void *context);

/* NULL for a null. */
extern char *row_text(const Row *row, int column);

/* The layout that a set had when a line was written. */
extern const Table *selection_table(const Selection *selection, int64 change, const char *set,
									char *const **column_names);

/* Whether the lines that are being read may have a tag: a condition that the index can answer. */
extern char *tag_condition(const char *tags);

#endif
