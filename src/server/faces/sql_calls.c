/*
 * sql_calls.c
 *	  SQL's face of the engine: dbopen(), dbfind(), dbget() and the rest.
 *
 * Each makes a request as the library would, and turns the reply into a row.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "core/calls/keyword_search.h"
#include "core/calls/lock.h"
#include "server/catalog/parameters.h"
#include "server/access/value.h"
#include "server/engine/engine.h"
#include "server/faces/sql_values.h"

/* The most columns that a result has after "condition" and "message" */
#define MAX_EXTRA_COLUMNS 5

typedef struct SqlCall
{
	Base *base;
	Open *open;
	Table *table; /* of a data call */
	TiRequest request;
	TiReply reply;
	StringInfoData body;
	char cause[TI_MESSAGE_LENGTH + 1]; /* what the condition alone cannot say, or empty */
} SqlCall;

/* "extra" are the further columns of a call that succeeded; the last may be missing. */
static Datum
result_row(FunctionCallInfo fcinfo, const SqlCall *call, const Datum *extra, int count)
{
	const TiResult *result = &call->reply.result;
	Datum values[2 + MAX_EXTRA_COLUMNS];
	bool nulls[2 + MAX_EXTRA_COLUMNS] = {false};
	char message[TI_MESSAGE_LENGTH + 1];
	TupleDesc descriptor;

	if (get_call_result_type(fcinfo, NULL, &descriptor) != TYPEFUNC_COMPOSITE ||
		descriptor->natts > (int) lengthof(values))
		elog(ERROR, "function has the wrong result type");
	ti_status_text(result->condition, result->element3, call->request.intrinsic, call->request.mode,
				   message);
	values[0] = Int32GetDatum(result->condition);
	values[1] = CStringGetTextDatum(call->cause[0] != '\0' ? call->cause : message);
	for (int i = 0; i < MAX_EXTRA_COLUMNS; i++)
	{
		nulls[2 + i] = i >= count || result->condition != TI_OK;
		values[2 + i] = nulls[2 + i] ? (Datum) 0 : extra[i];
	}
	return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(descriptor), values, nulls));
}

/* "values" are those of the request's list, or NULL if the call has no entry to show. */
static Datum
data_row(FunctionCallInfo fcinfo, const SqlCall *call, const uint8 *values)
{
	const TiResult *result = &call->reply.result;
	Datum extra[] = {Int32GetDatum(result->record), Int32GetDatum(result->count),
					 Int32GetDatum(result->backward), Int32GetDatum(result->forward), (Datum) 0};

	if (result->condition != TI_OK || values == NULL)
		return result_row(fcinfo, call, extra, lengthof(extra) - 1);
	extra[4] = JsonbPGetDatum(sql_make_entry(call->table, &call->request.list, values));
	return result_row(fcinfo, call, extra, lengthof(extra));
}

static SqlCall *
new_call(TiIntrinsic intrinsic, int mode)
{
	SqlCall *call = palloc0(sizeof(SqlCall));

	call->request.version = TI_WIRE_VERSION;
	call->request.intrinsic = intrinsic;
	call->request.mode = mode;
	initStringInfo(&call->body);
	return call;
}

/* Records a step's condition, and says whether to go on. */
static bool
succeeded(SqlCall *call, int condition)
{
	call->reply.result.condition = condition;
	return condition == TI_OK;
}

static bool
enter_base(SqlCall *call, FunctionCallInfo fcinfo)
{
	call->base = base_by_name(required_text(fcinfo, 0, "base"));
	if (call->base != NULL)
	{
		call->open = open_for_sql(call->base);
		call->base = open_resolve(call->open);
	}
	return succeeded(call, call->base == NULL ? TI_BAD_BASE : TI_OK);
}

static bool
enter_set(SqlCall *call, FunctionCallInfo fcinfo)
{
	TiRequest *request = &call->request;

	if (!enter_base(call, fcinfo))
		return false;
	request->set = base_lookup_set(call->base, required_text(fcinfo, 1, "dset"));
	if (!succeeded(call, ti_check_call(&call->open->access, request->intrinsic, request->set,
									   request->mode)))
		return false;
	call->table = table_of_set(call->base, request->set, AccessShareLock);
	return true;
}

static void
run(SqlCall *call)
{
	engine_call(call->open, &call->request, &call->reply, &call->body);
}

PG_FUNCTION_INFO_V1(turboimage_dbopen);

Datum
turboimage_dbopen(PG_FUNCTION_ARGS)
{
	SqlCall *call = new_call(TI_DBOPEN, required_integer(fcinfo, 2, "mode"));
	const char *given = optional_text(fcinfo, 1);
	char *password = pstrdup(given == NULL ? "" : given);
	char *user = password + strcspn(password, "/");

	if (*user == '/')
		*user++ = '\0';
	password[password[0] == ';' ? 1 : strcspn(password, "; ")] = '\0';
	user[Min(strcspn(user, "; "), TI_PASSWORD_LENGTH)] = '\0';

	open_base(OPEN_SQL, required_text(fcinfo, 0, "base"), password, user, call->request.mode, TI_HP,
			  MyProcPid, &call->reply.result);
	return result_row(fcinfo, call, (Datum[]){Int32GetDatum(call->reply.result.element2)}, 1);
}

PG_FUNCTION_INFO_V1(turboimage_dbclose);

Datum
turboimage_dbclose(PG_FUNCTION_ARGS)
{
	SqlCall *call = new_call(TI_DBCLOSE, required_integer(fcinfo, 2, "mode"));
	const char *set = optional_text(fcinfo, 1);

	if (enter_base(call, fcinfo))
	{
		call->request.set = set == NULL ? 0 : base_lookup_set(call->base, set);
		run(call);
	}
	return result_row(fcinfo, call, NULL, 0);
}

PG_FUNCTION_INFO_V1(turboimage_dbfind);

Datum
turboimage_dbfind(PG_FUNCTION_ARGS)
{
	SqlSearch given = {.item = required_text(fcinfo, 2, "item"),
					   .argument = required_text(fcinfo, 3, "argument"),
					   .mode = required_integer(fcinfo, 4, "mode"),
					   .op = required_text(fcinfo, 5, "op"),
					   .argument2 = optional_text(fcinfo, 6)};
	SqlCall *call = new_call(TI_DBFIND, given.mode);
	TiSearch *search = &call->request.search;

	if (!enter_set(call, fcinfo))
		return data_row(fcinfo, call, NULL);
	if (succeeded(call, sql_read_search(&call->open->access, call->table, &given, search)))
		run(call);
	else
		ti_explain_search(&call->open->access, call->table->set, search,
						  call->reply.result.condition, call->cause);
	return data_row(fcinfo, call, NULL);
}

static bool
choose_list(SqlCall *call, const char *text)
{
	TiList *current = &open_cursor(call->open, call->table)->list;

	if (strcmp(text, "*") == 0 || strcmp(text, "*;") == 0)
		call->request.list = *current;
	else if (succeeded(call,
					   sql_read_list(&call->open->access, call->table, text, &call->request.list)))
		*current = call->request.list;
	return call->reply.result.condition == TI_OK;
}

PG_FUNCTION_INFO_V1(turboimage_dbget);

Datum
turboimage_dbget(PG_FUNCTION_ARGS)
{
	int mode = required_integer(fcinfo, 2, "mode");
	SqlCall *call = new_call(TI_DBGET, mode);
	uint8 argument[TI_MAX_ITEM_BYTES];

	if (!enter_set(call, fcinfo) || !choose_list(call, required_text(fcinfo, 4, "list")))
		return data_row(fcinfo, call, NULL);

	if (mode == 4)
	{
		call->request.data_size = sizeof(int32);
		ti_store(argument, sizeof(int32), TI_BIG_ENDIAN,
				 pg_strtoint32(required_text(fcinfo, 3, "argument")));
	}
	else if ((mode == 7 || mode == 8) && call->table->key != NULL &&
			 ti_can_read(&call->open->access, call->table->set, call->table->set->key_item))
	{
		const char *key = required_text(fcinfo, 3, "argument");

		call->request.data_size = call->table->key->item->size;
		value_parse(call->table->key, key, strlen(key), argument);
	}
	call->request.data = argument;
	run(call);
	call->request.data = NULL;
	return data_row(fcinfo, call, (uint8 *) call->body.data);
}

static Datum
write_entry(FunctionCallInfo fcinfo, TiIntrinsic intrinsic)
{
	SqlCall *call = new_call(intrinsic, 1);
	Jsonb *entry = DatumGetJsonbP(required_argument(fcinfo, 2, "entry"));
	StringInfoData values;

	initStringInfo(&values);
	if (enter_set(call, fcinfo) &&
		succeeded(call, sql_read_entry(&call->open->access, call->table, entry, &call->request.list,
									   &values)))
	{
		open_cursor(call->open, call->table)->list = call->request.list;
		call->request.data = (uint8 *) values.data;
		call->request.data_size = values.len;
		run(call);
	}
	return data_row(fcinfo, call, (uint8 *) values.data);
}

PG_FUNCTION_INFO_V1(turboimage_dbput);

Datum
turboimage_dbput(PG_FUNCTION_ARGS)
{
	return write_entry(fcinfo, TI_DBPUT);
}

PG_FUNCTION_INFO_V1(turboimage_dbupdate);

Datum
turboimage_dbupdate(PG_FUNCTION_ARGS)
{
	return write_entry(fcinfo, TI_DBUPDATE);
}

PG_FUNCTION_INFO_V1(turboimage_dbdelete);

Datum
turboimage_dbdelete(PG_FUNCTION_ARGS)
{
	SqlCall *call = new_call(TI_DBDELETE, 1);

	if (enter_set(call, fcinfo))
		run(call);
	return data_row(fcinfo, call, NULL);
}

static bool
ask_for_facts(SqlCall *call, int set, TiServerFacts *facts)
{
	call->request.set = set;
	run(call);
	if (call->reply.result.condition != TI_OK)
		return false;
	if (!ti_facts_decode((uint8 *) call->body.data, call->body.len, TI_WIRE_VERSION, facts))
		elog(ERROR, "could not read the engine's facts");
	resetStringInfo(&call->body);
	return true;
}

PG_FUNCTION_INFO_V1(turboimage_dbinfo);

Datum
turboimage_dbinfo(PG_FUNCTION_ARGS)
{
	int mode = required_integer(fcinfo, 1, "mode");
	SqlCall *call = new_call(TI_DBINFO, mode);
	TiServerFacts facts = {0};
	TiCallerFacts caller;
	TiQuestion question;

	if (!enter_base(call, fcinfo) ||
		!succeeded(call, ti_lookup_question(&call->open->access, mode, optional_text(fcinfo, 2),
											&question)) ||
		(ti_info_needs_server(mode) && !ask_for_facts(call, question.set, &facts)))
		return result_row(fcinfo, call, NULL, 0);

	caller = (TiCallerFacts){.dynamic_transaction = IsTransactionBlock(),
							 .server_calls = call->open->calls,
							 .process_opens = open_count()};
	ti_info_json(&call->open->access, &question, &facts, &caller, append_printed, &call->body);
	return result_row(fcinfo, call,
					  (Datum[]){DirectFunctionCall1(jsonb_in, CStringGetDatum(call->body.data))},
					  1);
}

/* A qualifier of one descriptor, in which "@" stands for whatever is not given. */
static int
build_descriptor(SqlCall *call, FunctionCallInfo fcinfo, uint8 *qualifier)
{
	const char *set_name = optional_text(fcinfo, 1);
	const char *item_name = optional_text(fcinfo, 2);
	const char *op = required_text(fcinfo, 4, "op");
	uint8 *descriptor = qualifier + 2;
	int size = TI_DESCRIPTOR_VALUE;
	int set = set_name == NULL ? 0 : base_lookup_set(call->base, set_name);

	memset(descriptor, ' ', size);
	descriptor[TI_DESCRIPTOR_SET] = descriptor[TI_DESCRIPTOR_ITEM] = '@';
	if (set != 0)
		ti_store(descriptor + TI_DESCRIPTOR_SET, 2, TI_BIG_ENDIAN, set);
	else if (item_name != NULL || (set_name != NULL && strcmp(set_name, "@") != 0))
		return TI_BAD_DESCRIPTOR_SET;

	if (item_name != NULL && strcmp(item_name, "@") != 0)
	{
		const Table *table = table_of_set(call->base, set, AccessShareLock);
		int item = sql_lookup_item(table, item_name);
		const Column *column = table_column(table, item);
		const char *value = required_text(fcinfo, 3, "argument");

		if (column == NULL)
			return TI_BAD_DESCRIPTOR_ITEM;
		if (column->item->count > 1)
			return TI_COMPOUND_LOCK_ITEM;
		if (strlen(op) > 2)
			return TI_BAD_RELOP;
		ti_store(descriptor + TI_DESCRIPTOR_ITEM, 2, TI_BIG_ENDIAN, item);
		memcpy(descriptor + TI_DESCRIPTOR_RELOP, op, strlen(op));
		value_parse(column, value, strlen(value), descriptor + size);

		/* A qualifier is in a program's form, where reals are in the machine's order. */
		ti_item_reorder(column->item, TI_BIG_ENDIAN, descriptor + size);
		size += column->item->size;
	}
	ti_store(qualifier, 2, TI_BIG_ENDIAN, 1);
	ti_store(descriptor, 2, TI_BIG_ENDIAN, size / 2);
	call->request.data = qualifier;
	call->request.data_size = 2 + size;
	call->request.order = TI_BIG_ENDIAN;
	return TI_OK;
}

PG_FUNCTION_INFO_V1(turboimage_dblock);

Datum
turboimage_dblock(PG_FUNCTION_ARGS)
{
	SqlCall *call = new_call(TI_DBLOCK, DatumGetBool(required_argument(fcinfo, 5, "wait")) ? 5 : 6);

	if (enter_base(call, fcinfo) &&
		succeeded(call, build_descriptor(call, fcinfo, palloc(TI_MAX_DESCRIPTOR_BYTES))))
		run(call);
	return result_row(fcinfo, call, NULL, 0);
}

PG_FUNCTION_INFO_V1(turboimage_dbunlock);

Datum
turboimage_dbunlock(PG_FUNCTION_ARGS)
{
	SqlCall *call = new_call(TI_DBUNLOCK, 1);

	if (enter_base(call, fcinfo))
		run(call);
	return result_row(fcinfo, call, NULL, 0);
}

PG_FUNCTION_INFO_V1(turboimage_dbcontrol);

Datum
turboimage_dbcontrol(PG_FUNCTION_ARGS)
{
	SqlCall *call = new_call(TI_DBCONTROL, required_integer(fcinfo, 1, "mode"));
	TiControl *control = &call->request.control;
	const char *qualifier = optional_text(fcinfo, 2);

	if (!enter_base(call, fcinfo))
		return result_row(fcinfo, call, NULL, 0);
	control->mode = call->request.mode;
	control->function = required_integer(fcinfo, 3, "function");
	if (qualifier != NULL)
	{
		control->set = base_lookup_set(call->base, qualifier);
		control->wildcard = strlen(qualifier) > 1 ? PG_UINT8_MAX : (uint8) qualifier[0];
	}
	run(call);
	return result_row(fcinfo, call, NULL, 0);
}
