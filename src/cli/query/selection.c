/*
 * selection.c
 *	  The entries that the last retrieval found: their record numbers, in order.
 */
#include "cli/query/selection.h"

#include <stdlib.h>

#define BATCH_RECORDS 500
#define HOLE_BITS 63
#define MAX_GAP 16 /* records that cost less to pass over than a new search of the index */

/*
 * Entries that follow one another in the selection, and differ only in the first part's record
 * number.  That rises through "span" numbers, except those whose bit is set in "holes".
 */
typedef struct Run
{
	int32_t span;
	uint64_t holes;
	int32_t records[MAX_PARTS]; /* of the first entry; 0 where a part has none */
} Run;

static Selection *current;
static Selection *before_subset;

static void
release(Selection **selection)
{
	if (!*selection)
		return;
	free((*selection)->from);
	free((*selection)->where);
	free((*selection)->order);
	for (size_t i = 0; i < lengthof((*selection)->runs); i++)
		buffer_free(&(*selection)->runs[i]);
	free(*selection);
	*selection = NULL;
}

void
selection_clear(void)
{
	release(&current);
	release(&before_subset);
}

Selection *
selection_required(void)
{
	if (!current || !current->complete)
		fatal("RECORD HAS NOT YET BEEN FOUND");
	return current;
}

bool
selection_is_empty(const Selection *selection)
{
	if (selection->count > 0 || query_options.translate)
		return false;
	say("RECORD HAS NOT YET BEEN FOUND");
	return true;
}

static void
store_run(const Run *run)
{
	for (int i = 0; i < 2 + current->scope.count; i++)
		buffer_printf(&current->runs[i], "%c%lld", current->runs[i].length > 0 ? ',' : '{',
					  i == 0   ? run->span
					  : i == 1 ? (long long) run->holes
							   : run->records[i - 2]);
}

/* Adds an entry to the current selection.  The context is its last run, which is still open. */
static void
add_entry(const char *const *row, void *context)
{
	int parts = current->scope.count;
	int32_t records[MAX_PARTS] = {0};
	Run *run = context;
	int offset;
	int gap;

	if (!row)
	{
		store_run(run);
		for (int i = 0; i < 2 + parts; i++)
			buffer_add_char(&current->runs[i], '}');
		return;
	}
	for (int i = 0; i < parts; i++)
		records[i] = row[i] ? (int32_t) strtol(row[i], NULL, 10) : 0;
	offset = records[0] - run->records[0];
	gap = offset - run->span;
	if (run->records[0] > 0 && (gap == 0 || (gap > 0 && gap <= MAX_GAP && offset <= HOLE_BITS)) &&
		memcmp(records + 1, run->records + 1, (parts - 1) * sizeof(int32_t)) == 0)
	{
		while (run->span < offset)
			run->holes |= UINT64_C(1) << run->span++;
		run->span++;
	}
	else
	{
		if (current->count > 0)
			store_run(run);
		run->span = 1;
		run->holes = 0;
		memcpy(run->records, records, parts * sizeof(int32_t));
	}
	current->count++;
}

/* With "comparable", a missing entry has the number 0 instead of a null. */
static const char *
record_columns(const Scope *scope, bool comparable)
{
	Text columns = EMPTY_TEXT;

	for (const Part *part = scope->parts; part < scope->parts + scope->count; part++)
		text_join(&columns, ", ", "%s%s%s", comparable && part->optional ? "coalesce(" : "",
				  qualified_sql(part, "_record"), comparable && part->optional ? ", 0)" : "");
	return columns.string;
}

static const char *
limit_clause(long limit)
{
	return limit == NO_LIMIT ? "" : text_of(" LIMIT %ld", limit);
}

/* The statement that finds the entries by their conditions. */
static const char *
search_statement(const Selection *selection, const char *columns, const char *sort, long limit)
{
	return text_of("SELECT %s\nFROM %s%s\nORDER BY %s%s%s%s", columns, selection->from,
				   where_clause(selection->where), sort, *sort ? ", " : "", selection->order,
				   limit_clause(limit));
}

/*
 * Returns the statement that reads the entries by their record numbers, leaving out any that have
 * been deleted.  It must be the next to run in the caller's transaction.
 *
 * The planner cannot know how long a run is, and any plan but an index scan for each run would take
 * quadratic time.  Outer joins, a condition that it cannot see into, and two settings leave no
 * other.
 */
static const char *
runs_statement(Selection *selection, const char *columns, const char *where, const char *sort)
{
	const Scope *scope = &selection->scope;
	const char *first = qualified_sql(&scope->parts[0], "_record");
	Text arrays = EMPTY_TEXT;
	Text names = EMPTY_TEXT;
	Text joins = EMPTY_TEXT;
	Text tests = EMPTY_TEXT;

	sql_run("SELECT set_config('enable_seqscan', 'off', true), "
			"set_config('enable_material', 'off', true)",
			false);
	for (int i = 0; i < 2 + scope->count; i++)
		text_join(&arrays, ", ", "%s::%s[]", sql_lend(buffer_string(&selection->runs[i])),
				  i == 1 ? "bigint" : "int");
	text_add(&tests,
			 "_span > 0 AND coalesce((_holes >> least(%s - _r0, %d)) & 1 = 0 AND %s, false)", first,
			 HOLE_BITS, where ? where : "true");
	for (int i = 0; i < scope->count; i++)
	{
		const Part *part = &scope->parts[i];
		const char *record = qualified_sql(part, "_record");

		text_add(&names, ", _r%d", i);
		text_add(&joins, " LEFT JOIN %s ON %s %s", table_sql(part), record,
				 i == 0 ? "BETWEEN _r0 AND _r0 + (_span - 1)" : text_of("= _r%d", i));
		text_add(&tests, " AND (_r%d = 0 OR %s IS NOT NULL)", i, record);
	}
	return text_of("SELECT %s FROM unnest(%s) WITH ORDINALITY AS _runs (_span, _holes%s, _place)%s "
				   "WHERE %s ORDER BY %s%s_place, %s",
				   columns, arrays.string, names.string, joins.string, tests.string, sort,
				   *sort ? ", " : "", first);
}

static void
read_runs(Selection *selection, const char *columns, const char *where, const char *sort,
		  long limit, RowReceiver receive, void *context)
{
	scope_lock(&selection->scope, false);
	sql_run("BEGIN", false);
	sql_stream(
		text_of("%s%s", runs_statement(selection, columns, where, sort), limit_clause(limit)),
		receive, context);
	sql_run("COMMIT", false);
}

void
selection_batches(Selection *selection, const char *where, BatchReceiver receive, void *context)
{
	int parts = selection->scope.count;
	const char *fetch = text_of("FETCH %d FROM entries", BATCH_RECORDS / parts);
	int32_t records[BATCH_RECORDS];

	sql_run(text_of("DECLARE entries NO SCROLL CURSOR FOR %s",
					runs_statement(selection, record_columns(&selection->scope, true), where, "")),
			false);

	/* Users' triggers are planned as usual. */
	sql_run("SELECT set_config('enable_seqscan', NULL, true), "
			"set_config('enable_material', NULL, true)",
			false);
	for (TiArena mark = scratch_mark();; scratch_rewind(mark))
	{
		const PGresult *result = sql_run(fetch, false);
		int count = PQntuples(result) * parts;

		if (count == 0)
			return;
		for (int i = 0; i < count; i++)
			records[i] = (int32_t) strtol(PQgetvalue(result, i / parts, i % parts), NULL, 10);
		receive(records, count, context);
	}
}

void
selection_read(Selection *selection, const char *columns, const char *sort, RowReceiver receive,
			   void *context)
{
	if (query_options.translate)
		sql_show(search_statement(selection, columns, sort, NO_LIMIT));
	else
		read_runs(selection, columns, NULL, sort, NO_LIMIT, receive, context);
}

static void
begin_selection(SelectionKind kind, const Scope *scope, const char *from, const char *where,
				const char *order)
{
	current = allocate(1, sizeof(Selection));
	current->kind = kind;
	current->scope = *scope;
	current->from = string_of("%s", from);
	current->where = where ? string_of("%s", where) : NULL;
	current->order = string_of("%s", order ? order : record_columns(scope, false));
}

static void
finish_selection(long limit)
{
	Selection *selection = current;

	selection->complete = true;
	if (!query_options.translate)
	{
		say("%ld  %sENTRIES QUALIFIED", selection->count,
			selection->kind == SELECTED_BY_JOIN ? "COMPOUND " : "");
		return;
	}

	sql_show(search_statement(selection, record_columns(&selection->scope, false), "", limit));
	if (limit != NO_LIMIT)
	{
		const char *records = record_columns(&selection->scope, true);
		char *where =
			string_of("(%s) IN (%s)", records, search_statement(selection, records, "", limit));

		free(selection->where);
		selection->where = where;
	}
}

void
selection_find(SelectionKind kind, const Scope *scope, const char *from, const char *where,
			   const char *order, long limit)
{
	selection_clear();
	begin_selection(kind, scope, from, where, order);
	if (!query_options.translate)
	{
		scope_lock(scope, false);
		sql_stream(search_statement(current, record_columns(scope, false), "", limit), add_entry,
				   &(Run){0});
	}
	finish_selection(limit);
}

void
selection_set_aside(void)
{
	selection_required();
	release(&before_subset);
	before_subset = current;
	current = NULL;
}

Selection *
selection_before_subset(void)
{
	return before_subset;
}

void
selection_narrow(const char *where, long limit)
{
	Selection *old = before_subset;

	begin_selection(old->kind, &old->scope, old->from,
					old->where ? text_of("%s AND %s", old->where, where) : where, old->order);
	if (!query_options.translate)
		read_runs(old, record_columns(&old->scope, false), where, "", limit, add_entry, &(Run){0});
	finish_selection(limit);
}

void
selection_undo(void)
{
	if (!before_subset)
		fatal("there is no SUBSET to undo");
	release(&current);
	current = before_subset;
	before_subset = NULL;
}
