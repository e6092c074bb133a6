/*
 * selection.c
 *	  Choosing lines of a base's history, and reading them by the schema of their time.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "core/dbschema/text.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/utilities/lock_all.h"
#include "server/catalog/names.h"
#include "server/catalog/parameters.h"
#include "server/history/selection.h"
#include "server/storage/write/authors.h"

#define ROWS_A_FETCH 1000

Base *
base_with_history(FunctionCallInfo fcinfo, LOCKMODE lockmode)
{
	Base *base = base_required(required_text(fcinfo, ARGUMENT_BASE, "base"));

	/* No restructuring can begin once we have these, but one may have ended while we waited. */
	lock_all(want_sets(NIL, base, lockmode), LOCK_WANTED);
	base = base_required(base->name);
	if (!OidIsValid(base->history) && !ti_keeps_history(base->schema, NULL))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("base %s has no history", base->name),
				errhint("To record its changes from now on, run: turboimage set %s history=on",
						base->name));
	history_lock(base, AccessShareLock);
	return base;
}

/* The owner can rename what a query names, so casts see to it that each value has its type. */
static char *
typed_table(const Base *base)
{
	StringInfoData table;

	initStringInfo(&table);
	for (const LineColumnPlan *plan = line_columns; plan < line_columns + LINE_COLUMNS; plan++)
		appendStringInfo(&table, "%s %s::%s", plan == line_columns ? "(SELECT" : ",", plan->name,
						 format_type_be_qualified(plan->type));
	appendStringInfo(&table, " FROM ONLY %s) AS line", qualified_name(base, HISTORY_TABLE));
	return table.data;
}

/*
 * Statistics are least likely to know of the job that has just run.  Taken for one line, it would
 * be the outer side of a nested loop; and with no statistics, a tag is thought too common for its
 * index.  A cursor would be planned for its first rows.  A fuzzy search would lose lines.
 */
static void
pin_planning(void)
{
	static const char *const settings[][2] = {
		{"enable_nestloop", "off"},     {"enable_seqscan", "off"}, {"enable_bitmapscan", "on"},
		{"enable_indexscan", "on"},     {"enable_hashjoin", "on"}, {"cursor_tuple_fraction", "1"},
		{"gin_fuzzy_search_limit", "0"}};

	for (size_t i = 0; i < lengthof(settings); i++)
		set_config_option(settings[i][0], settings[i][1], PGC_USERSET, PGC_S_SESSION,
						  GUC_ACTION_SAVE, true, 0, false);
}

static void
visit_rows(SPITupleTable *rows, MemoryContext scratch, void (*visit)(void *context, const Row *row),
		   void *context)
{
	Datum values[LINE_COLUMNS];
	bool nulls[LINE_COLUMNS];

	Assert(rows->tupdesc->natts <= LINE_COLUMNS);
	for (uint64 i = 0; i < rows->numvals; i++)
	{
		MemoryContext previous = MemoryContextSwitchTo(scratch);

		CHECK_FOR_INTERRUPTS();
		heap_deform_tuple(rows->vals[i], rows->tupdesc, values, nulls);
		visit(context, &(Row){values, nulls});
		MemoryContextSwitchTo(previous);
		MemoryContextReset(scratch);
	}
}

void
selection_query(const Selection *selection, const char *query,
				void (*visit)(void *context, const Row *row), void *context)
{
	MemoryContext scratch;
	DdlScope scope;
	Portal cursor;
	uint64 fetched;

	SPI_connect();
	scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage line", ALLOCSET_DEFAULT_SIZES);
	PushActiveSnapshot(selection->snapshot);
	ddl_begin(&scope, selection->base->owner);
	pin_planning();
	cursor =
		SPI_cursor_open_with_args(NULL, query, 0, NULL, NULL, NULL, true, CURSOR_OPT_NO_SCROLL);
	ddl_end(&scope);
	PopActiveSnapshot();
	PinPortal(cursor);
	do
	{
		SPITupleTable *rows;

		ddl_begin(&scope, selection->base->owner);
		pin_planning();
		SPI_cursor_fetch(cursor, true, ROWS_A_FETCH);
		ddl_end(&scope);
		rows = SPI_tuptable;
		fetched = rows->numvals;
		visit_rows(rows, scratch, visit, context);
		SPI_freetuptable(rows);
	} while (fetched == ROWS_A_FETCH);
	UnpinPortal(cursor);
	SPI_cursor_close(cursor);
	SPI_finish();
}

char *
row_text(const Row *row, int column)
{
	return row->nulls[column] ? NULL : TextDatumGetCString(row->values[column]);
}

char *
tag_condition(const char *tags)
{
	return psprintf("tags && '{%s}'", tags);
}

static void
add_era(Selection *selection, int64 end, const TiSchema *schema)
{
	Era *era = palloc(sizeof(Era));

	*era = (Era){.end = end,
				 .base = {.schema = schema},
				 .table_names = table_names(schema),
				 .column_names = column_names(schema),
				 .tables = palloc0(schema->set_count * sizeof(Table *))};
	strlcpy(era->base.name, selection->base->name, sizeof(era->base.name));
	selection->eras = lappend(selection->eras, era);
}

static void
refuse_definition(void *base, TiSeverity severity, int line, int column, const char *message)
{
	if (severity == TI_SCHEMA_ERROR)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("the history of base %s has a schema that cannot be read",
					   ((const Base *) base)->name),
				errdetail("Line %d: %s.", line, message));
}

static void
read_era(void *context, const Row *row)
{
	Selection *selection = context;
	const bytea *definition = DatumGetByteaPP(row->values[1]);

	MemoryContextSwitchTo(selection->memory);
	add_era(selection, DatumGetInt64(row->values[0]),
			ti_schema_parse(VARDATA_ANY(definition), VARSIZE_ANY_EXHDR(definition),
							context_allocator(selection->memory),
							(TiReporter){refuse_definition, selection->base}, NULL));
}

const Table *
selection_table(const Selection *selection, int64 change, const char *set,
				char *const **column_names)
{
	ListCell *cell;

	foreach (cell, selection->eras)
	{
		Era *era = lfirst(cell);
		int number = change < era->end && set != NULL ? ti_set_named(era->base.schema, set) : 0;

		if (number != 0 && era->tables[number - 1] == NULL)
		{
			MemoryContext previous = MemoryContextSwitchTo(selection->memory);

			era->tables[number - 1] = table_laid_out(&era->base, ti_set(era->base.schema, number));
			MemoryContextSwitchTo(previous);
		}
		*column_names = era->column_names;
		if (number != 0)
			return era->tables[number - 1];
		if (change < era->end)
			break;
	}
	ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
			errmsg("change " INT64_FORMAT " of base %s is of a set that the base did not have",
				   change, selection->base->name));
}

static void narrow(Selection *selection, const char *format, ...) pg_attribute_printf(2, 3);

static void
narrow(Selection *selection, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	appendStringInfo(&selection->condition, " AND (%s)", format_text(format, arguments));
	va_end(arguments);
	selection->narrowed = true;
}

/* The name of a set of today, or of one that a restructuring has renamed or dropped. */
static const char *
set_name(const Selection *selection, const char *given)
{
	int number = base_lookup_set(selection->base, given);
	ListCell *cell;

	if (number != 0 && ti_set(selection->base->schema, number)->type == TI_AUTOMATIC &&
		list_length(selection->eras) == 1)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("an automatic master keeps no history; its details do"));
	foreach (cell, selection->eras)
	{
		const Era *era = lfirst(cell);

		for (int i = 0; number == 0 && i < era->base.schema->set_count; i++)
		{
			if (pg_strcasecmp(given, era->base.schema->sets[i].name) == 0 ||
				pg_strcasecmp(given, era->table_names[i]) == 0)
				return era->base.schema->sets[i].name;
		}
	}
	return base_required_set(selection->base, given)->name;
}

static bool
is_key_of(const TiSchema *schema, const char *set, int item)
{
	for (int i = 0; i < schema->set_count; i++)
	{
		if ((set == NULL || strcmp(schema->sets[i].name, set) == 0) &&
			ti_is_key(&schema->sets[i], item))
			return true;
	}
	return false;
}

/*
 * Adds the tag of a value for each key or search item that can hold it, or with "name" for that
 * item alone.  Returns whether there is any such item, whatever it can hold.
 */
static bool
add_key_tags(const Selection *selection, const char *set, const char *name, const char *text,
			 StringInfo tags)
{
	bool exists = false;
	ListCell *cell;

	foreach (cell, selection->eras)
	{
		const Era *era = lfirst(cell);
		const TiSchema *schema = era->base.schema;

		for (int i = 0; i < schema->item_count; i++)
		{
			const TiItem *item = &schema->items[i];
			uint8 value[TI_MAX_ITEM_BYTES];

			if ((name != NULL && pg_strcasecmp(name, item->name) != 0 &&
				 pg_strcasecmp(name, era->column_names[i]) != 0) ||
				!is_key_of(schema, set, i + 1))
				continue;
			exists = true;
			if (item->elements == 1 && ti_value_from_text(item, schema->options.charset, text,
														  strlen(text), value) == TI_VALUE_OK)
				appendStringInfo(tags, "%s" INT64_FORMAT, tags->len > 0 ? "," : "",
								 key_tag(item, value));
		}
	}
	return exists;
}

/* A key is VALUE, or ITEM=VALUE. */
static void
narrow_by_key(Selection *selection, const char *set, const char *key)
{
	const char *equals = strchr(key, '=');
	StringInfoData tags;

	initStringInfo(&tags);
	if (equals == NULL ||
		!add_key_tags(selection, set, pnstrdup(key, equals - key), equals + 1, &tags))
		(void) add_key_tags(selection, set, NULL, key, &tags);
	if (tags.len == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("no key or search item of %s %s can hold \"%s\"",
					   set != NULL ? "set" : "base", set != NULL ? set : selection->base->name,
					   key),
				errhint("Give a key as VALUE or as ITEM=VALUE."));
	narrow(selection, "%s", tag_condition(tags.data));
}

static void
narrow_by_time(Selection *selection, FunctionCallInfo fcinfo, int argument, const char *operator)
{
	if (!PG_ARGISNULL(argument))
		narrow(selection, "at %s '%s'", operator,
			   timestamptz_to_str(PG_GETARG_TIMESTAMPTZ(argument)));
}

static void
narrow_by_arguments(Selection *selection, FunctionCallInfo fcinfo)
{
	const char *set = optional_text(fcinfo, ARGUMENT_SET);
	const char *key = optional_text(fcinfo, ARGUMENT_KEY);
	const char *user = optional_text(fcinfo, ARGUMENT_USER);
	const char *program = optional_text(fcinfo, ARGUMENT_PROGRAM);
	const char *job = optional_text(fcinfo, ARGUMENT_JOB);

	if (set != NULL)
	{
		set = set_name(selection, set);
		narrow(selection, "dset = %s OR dset IS NULL AND %s", quote_literal_cstr(set),
			   tag_condition(CppAsString2(EVENT_TAG)));
	}
	if (key != NULL)
		narrow_by_key(selection, set, key);
	narrow_by_time(selection, fcinfo, ARGUMENT_SINCE, ">=");
	narrow_by_time(selection, fcinfo, ARGUMENT_UNTIL, "<");
	if (user != NULL)
		narrow(selection, "%s IN (user_name, role, login)", quote_literal_cstr(user));
	if (program != NULL)
		narrow(selection, "program = %s", quote_literal_cstr(program));
	if (job != NULL)
	{
		job = claimed_text(selection->base->schema, (const uint8 *) job, strlen(job));
		narrow(selection, "%s AND job = %s", tag_condition(psprintf(INT64_FORMAT, job_tag(job))),
			   quote_literal_cstr(job));
	}
	selection->by_tag = key != NULL || job != NULL;
	if (!PG_ARGISNULL(ARGUMENT_FIRST))
		narrow(selection, "change >= " INT64_FORMAT, PG_GETARG_INT64(ARGUMENT_FIRST));
	if (!PG_ARGISNULL(ARGUMENT_LAST))
		narrow(selection, "change <= " INT64_FORMAT, PG_GETARG_INT64(ARGUMENT_LAST));
}

/* What is known of the programs just before the snapshot is taken. */
typedef struct Unfinished
{
	int64 last_change;
	const char *running; /* a condition on a line: its session still has the base open */
	StringInfoData began;
} Unfinished;

/*
 * A transaction that had begun before we looked at the opens, and whose open was gone by then, has
 * all the lines that it will ever have in a snapshot that is taken afterwards.
 */
static void
look_at_programs(Selection *selection, Unfinished *unfinished)
{
	DdlScope scope;
	char **row;

	if (IsolationUsesXactSnapshot() || RecoveryInProgress())
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("cannot tell which programs have ended"),
				errhint("Ask the primary server, at isolation level READ COMMITTED."));
	ddl_begin(&scope, selection->base->owner);
	row = linitial(ddl_query("SELECT coalesce(max(change), 0) FROM %s", selection->table));
	unfinished->last_change = pg_strtoint64(row[0]);
	row = linitial(ddl_query(
		"SELECT coalesce(string_agg(format('pid = %%s AND at >= %%L', pid, since), ' OR '), 'false') "
		"FROM turboimage.opens WHERE base = %s",
		quote_literal_cstr(selection->base->name)));
	unfinished->running = row[0];
	ddl_end(&scope);
	initStringInfo(&unfinished->began);
}

static void
add_unfinished(void *context, const Row *row)
{
	StringInfo began = context;

	appendStringInfo(began, "%s" INT64_FORMAT, began->len > 0 ? "," : "",
					 DatumGetInt64(row->values[0]));
}

static void
narrow_to_unfinished(Selection *selection, Unfinished *unfinished)
{
	selection_query(selection,
					psprintf("SELECT began FROM %s WHERE began <= " INT64_FORMAT " GROUP BY began "
							 "HAVING NOT bool_or(action = '" ACTION_END "' OR %s)",
							 selection->table, unfinished->last_change, unfinished->running),
					add_unfinished, &unfinished->began);
	narrow(selection, "began = ANY ('{%s}')", unfinished->began.data);
}

void
selection_begin(Selection *selection, Base *base, FunctionCallInfo fcinfo)
{
	bool only_unfinished =
		DatumGetBool(required_argument(fcinfo, ARGUMENT_UNFINISHED, "unfinished"));
	Unfinished unfinished;

	*selection =
		(Selection){.base = base, .table = typed_table(base), .memory = CurrentMemoryContext};
	initStringInfo(&selection->condition);
	appendStringInfoString(&selection->condition, "action <> '" ACTION_END "'");

	if (only_unfinished)
		look_at_programs(selection, &unfinished);
	CommandCounterIncrement();
	selection->snapshot = RegisterSnapshot(GetTransactionSnapshot());
	base_check_snapshot(base);

	selection_query(selection,
					psprintf("SELECT change, before FROM %s WHERE %s AND before IS NOT NULL "
							 "AND action = '" ACTION_RESTRUCTURE "' ORDER BY change + 0",
							 selection->table, tag_condition(CppAsString2(EVENT_TAG))),
					read_era, selection);
	add_era(selection, PG_INT64_MAX, base->schema);

	narrow_by_arguments(selection, fcinfo);
	if (only_unfinished)
		narrow_to_unfinished(selection, &unfinished);
}

void
selection_end(Selection *selection)
{
	UnregisterSnapshot(selection->snapshot);
}
