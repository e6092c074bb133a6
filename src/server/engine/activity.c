/*
 * activity.c
 *	  Shows the library's requests by name, and keeps their contents out of the server's log.
 *
 * Every request is one prepared statement, whose parameter holds keys, values and passwords.
 * PostgreSQL can print a parameter in two ways, and each is closed here at its source, whatever the
 * settings, the language of the messages and the version of the library:
 *
 *	- from the portal's ParamListInfo, with a logged statement, a duration or an error;
 *	- as a constant in a custom plan, for debug_print_plan or auto_explain.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "commands/prepare.h"
#include "executor/executor.h"
#include "nodes/supportnodes.h"
#include "parser/parser.h"
#include "pgstat.h"
#include "tcop/pquery.h"
#include "tcop/tcopprot.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "server/engine/activity.h"

static ExecutorStart_hook_type next_executor_start;
static const Node *library_query;

/*
 * Only during its Bind is debug_query_string a prepared statement's own copy.  The parse tree is
 * compared so that nobody can keep other SQL out of the log by giving it our name.
 */
static bool
binding_library_statement(void)
{
	const PreparedStatement *statement = FetchPreparedStatement(TI_STATEMENT, false);
	const CachedPlanSource *source = statement != NULL ? statement->plansource : NULL;

	return source != NULL && source->query_string == debug_query_string &&
		   source->raw_parse_tree != NULL && equal(source->raw_parse_tree->stmt, library_query);
}

static ParamExternData *
fetch_request(ParamListInfo parameters, int number, bool speculative, ParamExternData *workspace)
{
	return &parameters->params[number - 1];
}

/* Does nothing, and returns false, outside a Bind of the library's statement. */
static bool
conceal_request(void)
{
	if (!binding_library_statement())
		return false;

	/* While Bind plans, its error context is the only way to its parameters. */
	for (ErrorContextCallback *context = error_context_stack; context; context = context->previous)
		if (context->callback == ParamsErrorCallback)
		{
			ParamListInfo parameters = ((ParamsErrorCbData *) context->arg)->params;

			/* BuildParamLogString() prints nothing for parameters that have a fetch hook. */
			parameters->paramFetch = fetch_request;
			parameters->paramValuesStr = NULL;
		}

	/* A later Bind would make paramValuesStr again, and could fail before it came here. */
	if (log_parameter_max_length_on_error != 0)
		SetConfigOption("log_parameter_max_length_on_error", "0", PGC_USERSET, PGC_S_SESSION);
	return true;
}

static void
executor_start(QueryDesc *query, int flags)
{
	/* The text that the library sent also has all the settings of its session. */
	if (conceal_request() && ActivePortal != NULL)
		ActivePortal->sourceText = TI_QUERY;
	next_executor_start(query, flags);
}

PG_FUNCTION_INFO_V1(turboimage_call_support);

/*
 * The planner support function of turboimage.call().  It puts the parameter back where the planner
 * has substituted its value.  Being called also loads us before the first request's executor
 * starts.
 */
Datum
turboimage_call_support(PG_FUNCTION_ARGS)
{
	const SupportRequestSimplify *request = (SupportRequestSimplify *) PG_GETARG_POINTER(0);
	Param parameter = {{T_Param}, PARAM_EXTERN, 1, BYTEAOID, .paramtypmod = -1, .location = -1};
	FuncExpr *call;

	if (!IsA(request, SupportRequestSimplify) || !conceal_request())
		PG_RETURN_POINTER(NULL);
	call = copyObjectImpl(request->fcall);
	call->args = list_make1(copyObjectImpl(&parameter));
	PG_RETURN_POINTER(call);
}

/* A base's name may be the client's own text, in any encoding. */
static void
append_words(Activity *activity, const char *words)
{
	for (; *words != '\0' && activity->length < sizeof(activity->name) - 1; words++)
		activity->name[activity->length++] = (char) (*words >= ' ' && *words <= '~' ? *words : '?');
	activity->name[activity->length] = '\0';
}

static void
name_in_context(void *name)
{
	errcontext("%s", (const char *) name);
}

void
activity_begin(Activity *activity, const TiRequest *request, const char *base, const char *set)
{
	uint64 query_id = pgstat_get_my_query_id();
	const char *intrinsic = ti_intrinsic_name(request->intrinsic);
	char mode[sizeof("-2147483648")];

	activity->length = 0;
	if (base == NULL || intrinsic == NULL || ActivePortal == NULL ||
		ActivePortal->portalParams == NULL ||
		ActivePortal->portalParams->paramFetch != fetch_request)
		return;

	/* This is on every call's path, where snprintf() would show. */
	(void) pg_ltoa(request->mode, mode);
	append_words(activity, intrinsic);
	append_words(activity, " mode ");
	append_words(activity, mode);
	append_words(activity, " on ");
	if (set != NULL)
	{
		append_words(activity, set);
		append_words(activity, " of ");
	}
	append_words(activity, base);

	pgstat_report_activity(STATE_RUNNING, activity->name);
	pgstat_report_query_id(query_id, false); /* which that has cleared */
	if (log_statement == LOGSTMT_ALL)
		ereport(LOG, errmsg("call: %s", activity->name), errhidestmt(true), errhidecontext(true));
	activity->context =
		(ErrorContextCallback){error_context_stack, name_in_context, activity->name};
	error_context_stack = &activity->context;
}

void
activity_end(const Activity *activity)
{
	char duration[32];

	if (activity->length == 0)
		return;
	error_context_stack = activity->context.previous;
	if (check_log_duration(duration, false) == 2)
		ereport(LOG, errmsg("duration: %s ms  call: %s", duration, activity->name),
				errhidestmt(true), errhidecontext(true));
}

void
activity_init(void)
{
	const List *parsed = raw_parser(TI_QUERY, RAW_PARSE_DEFAULT);
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);

	library_query = copyObjectImpl(linitial_node(RawStmt, parsed)->stmt);
	MemoryContextSwitchTo(caller);
	next_executor_start = ExecutorStart_hook ? ExecutorStart_hook : standard_ExecutorStart;
	ExecutorStart_hook = executor_start;

	/* A catalog from before 0.3.0 has no support function, so we are loaded in ExecutorStart(). */
	(void) conceal_request();
}
