/*
 * selection.c
 *	  The entries that the last retrieval found: their record numbers, in order.
 */
#include "cli/query/selection.h"

#include <stdlib.h>

static Selection *current;
static Selection *before_subset;
static Selection *unfinished;

static void
release(Selection **selection)
{
	if (!*selection)
		return;
	free((*selection)->from);
	free((*selection)->where);
	free((*selection)->order);
	buffer_free(&(*selection)->runs);
	free(*selection);
	*selection = NULL;
}

void
selection_clear(void)
{
	release(&current);
	release(&before_subset);
	release(&unfinished);
}

Selection *
selection_required(void)
{
	if (!current)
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

static size_t
run_size(const Selection *selection)
{
	return (1 + selection->scope.count) * sizeof(int32_t);
}

static int32_t *
run_at(const Selection *selection, size_t offset)
{
	return (int32_t *) (selection->runs.data + offset);
}

static void
add_entry(const char *const *row, void *context)
{
	Selection *selection = context;
	size_t size = run_size(selection);
	int32_t run[1 + MAX_PARTS] = {1};

	if (!row)
		return;
	for (int i = 0; i < selection->scope.count; i++)
		run[1 + i] = row[i] ? (int32_t) strtol(row[i], NULL, 10) : 0;
	if (selection->count++ > 0)
	{
		int32_t *last = run_at(selection, selection->runs.length - size);

		if (last[1] > 0 && run[1] - last[1] == last[0] &&
			memcmp(last + 2, run + 2, size - 2 * sizeof(int32_t)) == 0)
		{
			last[0]++;
			return;
		}
	}
	buffer_add(&selection->runs, run, size);
}

int
selection_next(const Selection *selection, SelectionCursor *cursor, int32_t *records, int most)
{
	int parts = selection->scope.count;
	int count = 0;

	for (; count < most && cursor->offset < selection->runs.length; count++, records += parts)
	{
		const int32_t *run = run_at(selection, cursor->offset);

		memcpy(records, run + 1, parts * sizeof(int32_t));
		records[0] += cursor->done++;
		if (cursor->done == run[0])
			*cursor = (SelectionCursor){.offset = cursor->offset + run_size(selection)};
	}
	return count;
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
	return text_of("SELECT %s\nFROM %s%s%s\nORDER BY %s%s%s%s", columns, selection->from,
				   selection->where ? "\nWHERE " : "", selection->where ? selection->where : "",
				   sort, *sort ? ", " : "", selection->order, limit_clause(limit));
}

/* One column of the runs, as an array. */
static const char *
array_sql(const Selection *selection, int column)
{
	Buffer array = {0};
	const char *value;

	buffer_add_char(&array, '{');
	for (size_t offset = 0; offset < selection->runs.length; offset += run_size(selection))
		buffer_printf(&array, offset == 0 ? "%d" : ",%d", run_at(selection, offset)[column]);
	buffer_add_char(&array, '}');
	value = sql_value(buffer_string(&array));
	buffer_free(&array);
	return value;
}

/*
 * Reads the entries by their record numbers, leaving out any that have been deleted.
 *
 * The planner cannot know how long a run is, and any plan but an index scan for each run would take
 * quadratic time.  Outer joins, a condition that it cannot see into, and two settings leave no
 * other.
 */
static void
read_runs(const Selection *selection, const char *columns, const char *where, const char *sort,
		  long limit, RowReceiver receive, void *context)
{
	const Scope *scope = &selection->scope;
	Text arrays = EMPTY_TEXT;
	Text names = EMPTY_TEXT;
	Text joins = EMPTY_TEXT;
	Text tests = EMPTY_TEXT;

	text_add(&arrays, "%s::int[]", array_sql(selection, 0));
	for (int i = 0; i < scope->count; i++)
	{
		const Part *part = &scope->parts[i];
		const char *record = qualified_sql(part, "_record");

		text_add(&arrays, ", %s::int[]", array_sql(selection, 1 + i));
		text_add(&names, ", _r%d", i);
		text_add(&joins, " LEFT JOIN %s ON %s %s", table_sql(part), record,
				 i == 0 ? "BETWEEN _r0 AND _r0 + (_count - 1)" : text_of("= _r%d", i));
		text_join(&tests, " AND ", "(_r%d = 0 OR %s IS NOT NULL)", i, record);
	}
	if (where)
		text_add(&tests, " AND coalesce(%s, false)", where);

	scope_lock(scope);
	sql_run("BEGIN", false);
	sql_run("SELECT set_config('enable_seqscan', 'off', true), "
			"set_config('enable_material', 'off', true)",
			false);
	sql_stream(text_of("SELECT %s FROM unnest(%s) WITH ORDINALITY AS _runs (_count%s, _place)%s "
					   "WHERE %s ORDER BY %s%s_place, %s%s",
					   columns, arrays.string, names.string, joins.string, tests.string, sort,
					   *sort ? ", " : "", qualified_sql(&scope->parts[0], "_record"),
					   limit_clause(limit)),
			   receive, context);
	sql_run("COMMIT", false);
}

void
selection_read(const Selection *selection, const char *columns, const char *sort,
			   RowReceiver receive, void *context)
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
	release(&unfinished);
	unfinished = allocate(1, sizeof(Selection));
	unfinished->kind = kind;
	unfinished->scope = *scope;
	unfinished->from = string_of("%s", from);
	unfinished->where = where ? string_of("%s", where) : NULL;
	unfinished->order = string_of("%s", order ? order : record_columns(scope, false));
}

static void
finish_selection(long limit)
{
	Selection *selection = current = unfinished;

	unfinished = NULL;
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
		scope_lock(scope);
		sql_stream(search_statement(unfinished, record_columns(scope, false), "", limit), add_entry,
				   unfinished);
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
	const Selection *old = before_subset;

	begin_selection(old->kind, &old->scope, old->from,
					old->where ? text_of("%s AND %s", old->where, where) : where, old->order);
	if (!query_options.translate)
		read_runs(old, record_columns(&old->scope, false), where, "", limit, add_entry, unfinished);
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
