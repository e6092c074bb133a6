/*
 * activity.c
 *	  Shows the library's requests by name in pg_stat_activity and in the server's log.
 *
 * Every request is the same prepared statement, whose parameter holds keys, values and passwords.
 * Where PostgreSQL would show the two, it gets the call's name instead.
 */
#include "postgres.h"

#include "access/xact.h"
#include "commands/prepare.h"
#include "parser/parser.h"
#include "pgstat.h"
#include "tcop/pquery.h"
#include "tcop/tcopprot.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "server/engine/activity.h"

static emit_log_hook_type next_emit_log;
static const Node *library_query;

/* The last call, and the start of the statement that made it */
static char call_name[128];
static TimestampTz call_statement;

/* By its parse tree, so that nobody can keep other SQL out of the log by giving it our name. */
static bool
is_library_portal(Portal portal)
{
	const PreparedStatement *statement;

	if (portal == NULL || portal->prepStmtName == NULL ||
		strcmp(portal->prepStmtName, TI_STATEMENT) != 0)
		return false;
	statement = FetchPreparedStatement(TI_STATEMENT, false);
	return statement != NULL && statement->plansource->raw_parse_tree != NULL &&
		   equal(statement->plansource->raw_parse_tree->stmt, library_query);
}

/* A base's name may be the client's own text, in any encoding. */
static char *
append_words(char *end, const char *words)
{
	for (; *words != '\0' && end < call_name + sizeof(call_name) - 1; words++)
		*end++ = (char) (*words >= ' ' && *words <= '~' ? *words : '?');
	*end = '\0';
	return end;
}

void
activity_report(const TiRequest *request, const char *base, const char *set)
{
	uint64 query_id = pgstat_get_my_query_id();
	const char *intrinsic = ti_intrinsic_name(request->intrinsic);
	char mode[sizeof("-2147483648")];
	char *end;

	if (intrinsic == NULL || !is_library_portal(ActivePortal))
		return;

	/* This is on every call's path, where snprintf() would show. */
	(void) pg_ltoa(request->mode, mode);
	end = append_words(append_words(append_words(call_name, intrinsic), " mode "), mode);
	end = append_words(end, " on ");
	if (set != NULL)
		end = append_words(append_words(end, set), " of ");
	(void) append_words(end, base);

	call_statement = GetCurrentStatementStartTimestamp();
	debug_query_string = call_name;
	ActivePortal->portalParams->paramValuesStr = NULL; /* for log_parameter_max_length_on_error */
	pgstat_report_activity(STATE_RUNNING, call_name);
	pgstat_report_query_id(query_id, false);
	if (log_statement == LOGSTMT_ALL)
		ereport(LOG, errmsg("call: %s", call_name), errhidestmt(true), errhidecontext(true));
}

/* If a line of log_statement's or of a duration ends in our statement, the length of the rest. */
static int
length_before_statement(const ErrorData *line)
{
	static const char name[] = " " TI_STATEMENT ": ";
	Portal portal;
	int length;

	if (line->elevel != LOG || !line->hide_stmt || line->message == NULL ||
		strstr(line->message, name) == NULL)
		return 0;
	portal = GetPortalByName("");
	if (!is_library_portal(portal))
		return 0;
	length = (int) strlen(line->message) - (int) strlen(portal->sourceText);
	if (length < (int) strlen(name) || strcmp(line->message + length, portal->sourceText) != 0 ||
		strncmp(line->message + length - strlen(name), name, strlen(name)) != 0)
		return 0;
	return length - (int) strlen(": ");
}

/* A hook may drop a line but not change it, so we write another. */
static void
emit_log(ErrorData *line)
{
	int length = length_before_statement(line);

	if (length > 0)
	{
		bool called = call_statement == GetCurrentStatementStartTimestamp();

		line->output_to_server = false;
		ereport(LOG_SERVER_ONLY,
				errmsg_internal("%.*s%s%s", length, line->message, called ? ": " : "",
								called ? call_name : ""),
				errhidestmt(true), errhidecontext(true));
	}
	else if (next_emit_log != NULL)
		next_emit_log(line);
}

void
activity_init(void)
{
	const List *parsed = raw_parser(TI_QUERY, RAW_PARSE_DEFAULT);
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);

	library_query = copyObjectImpl(linitial_node(RawStmt, parsed)->stmt);
	MemoryContextSwitchTo(caller);
	next_emit_log = emit_log_hook;
	emit_log_hook = emit_log;
}
