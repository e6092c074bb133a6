/*
 * sql_chain.c
 *	  turboimage.chain(): what DBFIND and DBGET 5 would read, as the table's rows.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "core/calls/keyword_search.h"
#include "server/access/keyword_index.h"
#include "server/catalog/fence.h"
#include "server/catalog/parameters.h"
#include "server/catalog/privileges.h"
#include "server/access/row.h"
#include "server/engine/open.h"
#include "server/faces/sql_values.h"

static const Table *
table_of_row_type(Oid type)
{
	Oid relid = get_typ_typrelid(type);
	const Table *table = NULL;

	if (OidIsValid(relid) && get_rel_relkind(relid) == RELKIND_RELATION)
	{
		Relation relation = table_open(relid, AccessShareLock);

		table = table_of_relation(relation);
		table_close(relation, NoLock);
	}
	if (table == NULL)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("type %s is not the row type of a set", format_type_be(type)),
				errhint("Name the set's table in the first argument, as in NULL::orders.sales."));
	return table;
}

static bool
may_select(const Table *table, AttrNumber attnum)
{
	return privilege_held_on_column(table->relid, attnum, ACL_SELECT);
}

/* Marks the columns that the user's class or privileges hide. */
static void
find_hidden_columns(const TiAccess *access, const Table *table, bool *hidden)
{
	bool reads_all_items = true;

	memset(hidden, true, table->natts * sizeof(bool));
	for (int i = 0; i < table->set->field_count; i++)
	{
		AttrNumber attnum = table->columns[i].attnum;

		hidden[attnum - 1] = !ti_can_read(access, table->set, table->set->fields[i].item) ||
							 !may_select(table, attnum);
		reads_all_items &= !hidden[attnum - 1];
	}
	hidden[table->record_attnum - 1] = !may_select(table, table->record_attnum);

	/* _bytes and a sorted path's order hold bytes of other items. */
	if (!reads_all_items)
		return;
	hidden[table->bytes_attnum - 1] = !may_select(table, table->bytes_attnum);
	for (int i = 0; i < table->path_count; i++)
		hidden[table->paths[i].attnum - 1] = !may_select(table, table->paths[i].attnum);
}

static void
read_search(const TiAccess *access, const Table *table, const SqlSearch *given, TiSearch *search)
{
	int condition = ti_check_call(access, TI_DBFIND, table->set->number, given->mode);
	char message[TI_MESSAGE_LENGTH + 1];
	bool reached = condition == TI_OK;

	if (reached)
		condition = sql_read_search(access, table, given, search);
	if (condition == TI_OK)
		condition = ti_check_search(access, table->set, search);
	if (condition == TI_OK)
		return;

	/* DBFIND's condition for these two would say that the set is unknown. */
	if (!reached && condition == TI_BAD_SET)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("cannot search table %s by \"%s\"", get_rel_name(table->relid), given->item),
			errdetail("User class %d cannot read set %s.", access->user_class, table->set->name),
			errhint("Call turboimage.dbopen() with a password first, or use a WHERE clause."));
	if (reached && condition == TI_BAD_SET)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("cannot search table %s by \"%s\"", get_rel_name(table->relid), given->item),
				errdetail("Master %s has no B-tree.", table->set->name),
				errhint("Use a WHERE clause, or add one with turboimage.addindex()."));
	ti_status_text(condition, 0, TI_DBFIND, given->mode, message);
	ti_explain_search(access, table->set, search, condition, message);
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("cannot search table %s by \"%s\"", get_rel_name(table->relid), given->item),
			errdetail("DBFIND would give %d: %s.", condition, message));
}

/* The open's own result is left alone, so there is none to refine. */
static Matches *
find_keywords(const Table *table, const TiSearch *search)
{
	TiExpression expression;

	keywords_require_privileges(table, search->item);
	matches_parse(table, search, &expression);
	if (expression.refinement != TI_AFRESH)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("chain() has no earlier keyword search to refine"),
				errhint("Begin the expression with a word, or use dbfind()."));
	return matches_find(table, search, &expression, NULL);
}

/* What lasts from one row to the next. */
typedef struct ChainRows
{
	TiSearch search;
	Place start;
	Walk walk;
	Snapshot snapshot;
	int64 left;
	bool hidden[MAX_COLUMNS];
} ChainRows;

/* Also when a LIMIT has had enough.  After an error, the resource owner does the same. */
static void
end_rows(Datum argument)
{
	ChainRows *rows = (ChainRows *) DatumGetPointer(argument);

	walk_close(&rows->walk);
	UnregisterSnapshot(rows->snapshot);
}

/* NULL if there can be none.  The catalog of 0.1.0 passes only the first five arguments. */
static ChainRows *
begin_rows(FunctionCallInfo fcinfo)
{
	const Table *table = table_of_row_type(get_fn_expr_argtype(fcinfo->flinfo, 0));
	SqlSearch given = {.item = required_text(fcinfo, 1, "item"),
					   .argument = optional_text(fcinfo, 2),
					   .mode = 1,
					   .op = required_text(fcinfo, 3, "op"),
					   .argument2 = optional_text(fcinfo, 4)};
	bool backward = PG_NARGS() > 6 && DatumGetBool(required_argument(fcinfo, 6, "backward"));
	ChainRows *rows = palloc(sizeof(ChainRows));
	const Path *path;
	TiAccess access;

	rows->left = PG_NARGS() > 5 && !PG_ARGISNULL(5) ? PG_GETARG_INT64(5) : PG_INT64_MAX;
	if (rows->left < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("max_entries must not be negative"));
	privilege_require_usage(table->base);
	access = open_for_sql(table->base)->access;
	access.schema = table->base->schema;

	/* As in a WHERE clause, NULL matches nothing. */
	if (given.argument == NULL)
		return NULL;
	read_search(&access, table, &given, &rows->search);
	path = rows->search.kind == TI_SEARCH_KEYWORDS ? NULL : search_prepare(table, &rows->search);
	find_hidden_columns(&access, table, rows->hidden);

	rows->snapshot = RegisterSnapshot(fence_snapshot(table->relid));
	PushActiveSnapshot(rows->snapshot);
	rows->start = place_of_search(path, &rows->search);
	if (rows->search.kind == TI_SEARCH_KEYWORDS)
		walk_open_matches(&rows->walk, table, find_keywords(table, &rows->search));
	else
		walk_open(&rows->walk, walk_kind(table, &rows->search), table, path, &rows->search);
	walk_start(&rows->walk, &rows->start, backward ? BackwardScanDirection : ForwardScanDirection);
	PopActiveSnapshot();
	return rows;
}

static bool
next_row(ChainRows *rows)
{
	bool found;

	PushActiveSnapshot(rows->snapshot);
	found = walk_next(&rows->walk);
	PopActiveSnapshot();
	return found;
}

static Datum
current_row(const ChainRows *rows)
{
	TupleTableSlot *slot = rows->walk.entries.slot;
	bool nulls[MAX_COLUMNS];

	slot_getallattrs(slot);
	for (int i = 0; i < slot->tts_nvalid; i++)
		nulls[i] = rows->hidden[i] || slot->tts_isnull[i];
	return HeapTupleGetDatum(heap_form_tuple(slot->tts_tupleDescriptor, slot->tts_values, nulls));
}

PG_FUNCTION_INFO_V1(turboimage_chain);

/* A row for each call, so that a LIMIT above it ends the walk. */
Datum
turboimage_chain(PG_FUNCTION_ARGS)
{
	bool first = SRF_IS_FIRSTCALL();
	FuncCallContext *calls = first ? SRF_FIRSTCALL_INIT() : SRF_PERCALL_SETUP();
	ExprContext *expression = ((ReturnSetInfo *) fcinfo->resultinfo)->econtext;
	MemoryContext caller = MemoryContextSwitchTo(calls->multi_call_memory_ctx);
	ChainRows *rows = first ? begin_rows(fcinfo) : calls->user_fctx;
	bool found = rows != NULL && rows->left-- > 0 && next_row(rows);

	MemoryContextSwitchTo(caller);
	if (found)
	{
		if (first)
			RegisterExprContextCallback(expression, end_rows, PointerGetDatum(rows));
		calls->user_fctx = rows;
		SRF_RETURN_NEXT(calls, current_row(rows));
	}
	if (rows != NULL)
	{
		UnregisterExprContextCallback(expression, end_rows, PointerGetDatum(rows));
		end_rows(PointerGetDatum(rows));
	}
	SRF_RETURN_DONE(calls);
}
