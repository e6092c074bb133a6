/*
 * reading.c
 *	  history(), history_summary() and forget_history().
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/rls.h"
#include "utils/timestamp.h"

#include "server/access/value.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/catalog/parameters.h"
#include "server/faces/sql_values.h"
#include "server/history/selection.h"

/* The result of history().  Its query has the first, and then "before" and "after" as stored. */
#define STORED_COLUMNS                                                                             \
	"change, at, dset, action, record, user_name, program, job, role, login, process, pid, "       \
	"connected, transaction, text, began, undoes, redoes"
enum
{
	RESULT_CHANGE = 0,
	RESULT_DSET = 2,
	RESULT_RECORD = 4,
	RESULT_KEY = 18,
	RESULT_CHANGED,
	RESULT_BEFORE,
	RESULT_AFTER,
	RESULT_BEFORE_BYTES,
	RESULT_AFTER_BYTES,
	RESULT_COLUMNS
};

typedef struct Listing
{
	Selection selection;
	ReturnSetInfo *result;
} Listing;

/* History shows every entry, so it is not for a role from which a row policy hides some. */
static void
require_reader(const Base *base)
{
	if (base_is_owned(base))
		return;
	if (pg_class_aclcheck(base->history, GetUserId(), ACL_SELECT) != ACLCHECK_OK)
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("permission denied for the history of base %s", base->name),
				errhint("Its owner can grant SELECT on table %s.",
						qualified_name(base, HISTORY_TABLE)));
	for (int i = 0; i < base->schema->set_count; i++)
	{
		if (check_enable_rls(base->relids[i], InvalidOid, true) == RLS_ENABLED)
			ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
					errmsg("permission denied for the history of base %s", base->name),
					errdetail("A row policy could hide entries of set %s.",
							  base->schema->sets[i].name));
	}
}

static void
begin_listing(Listing *listing, FunctionCallInfo fcinfo)
{
	Base *base = base_with_history(fcinfo, AccessShareLock);

	require_reader(base);
	InitMaterializedSRF(fcinfo, 0);
	listing->result = (ReturnSetInfo *) fcinfo->resultinfo;
	selection_begin(&listing->selection, base, fcinfo);
}

static Datum
entry_object(const Table *table, char *const *names, const Entry *entry, bool only_keys)
{
	JsonbParseState *state = NULL;

	pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
	for (int i = 0; i < table->set->field_count; i++)
	{
		const Column *column = &table->columns[i];

		if (column->key || !only_keys)
			sql_push_field(&state, names[table->set->fields[i].item - 1], column,
						   entry->image + column->offset);
	}
	return JsonbPGetDatum(JsonbValueToJsonb(pushJsonbValue(&state, WJB_END_OBJECT, NULL)));
}

/* In the order of the entry.  Bytes count, though two values may read alike. */
static Datum
changed_columns(const Table *table, char *const *names, const Entry *before, const Entry *after)
{
	ArrayBuildState *changed = initArrayResult(TEXTOID, CurrentMemoryContext, false);

	for (int i = 0; i < table->set->field_count; i++)
	{
		const Column *column = &table->columns[i];

		if (before == NULL || after == NULL ||
			memcmp(before->image + column->offset, after->image + column->offset,
				   column->item->size) != 0)
			accumArrayResult(changed, CStringGetTextDatum(names[table->set->fields[i].item - 1]),
							 false, TEXTOID, CurrentMemoryContext);
	}
	return makeArrayResult(changed, CurrentMemoryContext);
}

static void
decode_write(const Selection *selection, const Row *row, Datum *values, bool *nulls)
{
	char *const *names;
	const Table *table = selection_table(selection, DatumGetInt64(row->values[RESULT_CHANGE]),
										 row_text(row, RESULT_DSET), &names);
	Entry entries[2];
	const Entry *sides[2] = {NULL, NULL};

	for (int side = 0; side < 2; side++)
	{
		if (row->nulls[RESULT_KEY + side])
			continue;
		history_read_entry(table, row->values[RESULT_KEY + side], 0, &entries[side]);
		sides[side] = &entries[side];
		values[RESULT_BEFORE + side] = entry_object(table, names, sides[side], false);
		values[RESULT_BEFORE_BYTES + side] =
			bytes_datum(sides[side]->image, table->set->entry_size);
		nulls[RESULT_BEFORE + side] = nulls[RESULT_BEFORE_BYTES + side] = false;
	}
	if (sides[0] == NULL && sides[1] == NULL)
		return;
	values[RESULT_KEY] = entry_object(table, names, sides[sides[0] == NULL], true);
	values[RESULT_CHANGED] = changed_columns(table, names, sides[0], sides[1]);
	nulls[RESULT_KEY] = nulls[RESULT_CHANGED] = false;
}

static void
list_line(void *context, const Row *row)
{
	Listing *listing = context;
	Datum values[RESULT_COLUMNS] = {0};
	bool nulls[RESULT_COLUMNS];

	memset(nulls, true, sizeof(nulls));
	memcpy(values, row->values, RESULT_KEY * sizeof(Datum));
	memcpy(nulls, row->nulls, RESULT_KEY * sizeof(bool));
	if (!row->nulls[RESULT_RECORD])
		decode_write(&listing->selection, row, values, nulls);
	tuplestore_putvalues(listing->result->setResult, listing->result->setDesc, values, nulls);
}

PG_FUNCTION_INFO_V1(turboimage_history);

/* history(base, selection...) */
Datum
turboimage_history(PG_FUNCTION_ARGS)
{
	Listing listing;
	Selection *selection = &listing.selection;

	begin_listing(&listing, fcinfo);

	/* An order that no index has keeps the planner from reading every line in order. */
	selection_query(selection,
					psprintf("SELECT " STORED_COLUMNS ", before, after FROM %s WHERE %s "
							 "ORDER BY change%s",
							 selection->table, selection->condition.data,
							 selection->by_tag ? " + 0" : ""),
					list_line, &listing);
	selection_end(selection);
	return (Datum) 0;
}

static void
list_row(void *context, const Row *row)
{
	Listing *listing = context;

	tuplestore_putvalues(listing->result->setResult, listing->result->setDesc,
						 unconstify(Datum *, row->values), unconstify(bool *, row->nulls));
}

/* Lines that agree in all of these are one run of a program. */
#define RUN "user_name, program, job, role, login, process, pid, connected"

PG_FUNCTION_INFO_V1(turboimage_history_summary);

/* history_summary(base, selection...) */
Datum
turboimage_history_summary(PG_FUNCTION_ARGS)
{
	Listing listing;
	Selection *selection = &listing.selection;

	begin_listing(&listing, fcinfo);
	selection_query(
		selection,
		psprintf(
			"SELECT min(low), max(high), min(since), max(until), " RUN ", "
			"  jsonb_object_agg(coalesce(dset, ''), counts) "
			"FROM (SELECT " RUN ", dset, min(low) AS low, max(high) AS high, "
			"    min(since) AS since, max(until) AS until, jsonb_object_agg(action, n) AS counts "
			"  FROM (SELECT " RUN ", dset, action, min(change) AS low, max(change) AS high, "
			"      min(at) AS since, max(at) AS until, count(*) AS n "
			"    FROM %s WHERE %s GROUP BY " RUN ", dset, action) AS by_action "
			"  GROUP BY " RUN ", dset) AS by_set "
			"GROUP BY " RUN " ORDER BY 1",
			selection->table, selection->condition.data),
		list_row, &listing);
	selection_end(selection);
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(turboimage_forget_history);

/*
 * forget_history(base, before) -> lines.  What goes is a first part of the history, so no line
 * loses the schema by which it is read, nor a DBBEGIN's transaction its beginning.
 */
Datum
turboimage_forget_history(PG_FUNCTION_ARGS)
{
	Base *base = base_with_history(fcinfo, AccessShareLock);
	char *before =
		pstrdup(timestamptz_to_str(DatumGetTimestampTz(required_argument(fcinfo, 1, "before"))));
	const char *table = qualified_name(base, HISTORY_TABLE);
	DdlScope scope;
	uint64 lines;

	base_require_owner(base);
	PreventCommandIfReadOnly("forget_history()");
	ddl_begin(&scope, base->owner);
	lines = ddl_run(
		"DELETE FROM %s WHERE change < (SELECT coalesce(min(least(change, began)), " INT64_FORMAT
		") FROM %s WHERE at >= '%s')",
		table, PG_INT64_MAX, table, before);
	ddl_end(&scope);
	history_force_event(base, NULL, ACTION_FORGET,
						psprintf(UINT64_FORMAT FORGOTTEN_BEFORE "%s", lines, before), NULL);
	PG_RETURN_INT64(lines);
}
