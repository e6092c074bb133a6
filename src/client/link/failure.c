/*
 * failure.c
 *	  The errors of libpq and of the server, as conditions.
 */
#include "client/link/failure.h"

#include <poll.h>

#include "client/support/dialect.h"
#include "core/wire/wire.h"

bool
failure_has_state(const PGresult *result, const char *state)
{
	const char *own = PQresultErrorField(result, PG_DIAG_SQLSTATE);

	return own != NULL && strcmp(own, state) == 0;
}

static int
length_of_line(const char *text)
{
	return (int) strcspn(text, "\n");
}

/* After a failed write, libpq can report an error before it has seen the connection close. */
static bool
server_hung_up(const PGconn *pg)
{
	struct pollfd socket = {.fd = PQsocket(pg), .events = POLLRDHUP};

	return poll(&socket, 1, 0) > 0;
}

/* Our statement is missing from another program's session, or is there before we prepare it. */
static bool
met_other_session(const PGresult *error)
{
	const char *primary = PQresultErrorField(error, PG_DIAG_MESSAGE_PRIMARY);

	return failure_has_state(error, TI_SHARED_SQLSTATE) ||
		   ((failure_has_state(error, "26000") || failure_has_state(error, "42P05")) &&
			primary != NULL && strstr(primary, TI_STATEMENT) != NULL);
}

static int
condition_of(const PGconn *pg, const PGresult *error)
{
	const char *severity = PQresultErrorField(error, PG_DIAG_SEVERITY_NONLOCALIZED);

	if (PQstatus(pg) != CONNECTION_OK ||
		(severity != NULL ? strcmp(severity, "ERROR") != 0 : server_hung_up(pg)))
		return TI_CONNECTION_LOST;
	if (met_other_session(error))
		return TI_SHARED_CONNECTION;
	if (failure_has_state(error, "42501"))
		return TI_PERMISSION_DENIED;
	if (failure_has_state(error, "25006"))
		return TI_READ_ONLY_SERVER;
	if (failure_has_state(error, TI_VERSION_SQLSTATE))
		return TI_VERSION_MISMATCH;
	if (failure_has_state(error, "53200") || severity == NULL)
		return TI_OUT_OF_MEMORY; /* what else libpq itself reports on a sound connection */
	return TI_SERVER_ERROR;
}

int
failure_report(Call *call, const PGconn *pg, const PGresult *error)
{
	int condition = condition_of(pg, error);
	const char *primary = PQresultErrorField(error, PG_DIAG_MESSAGE_PRIMARY);
	const char *state = PQresultErrorField(error, PG_DIAG_SQLSTATE);
	const char *detail = PQresultErrorField(error, PG_DIAG_MESSAGE_DETAIL);
	const char *hint = PQresultErrorField(error, PG_DIAG_MESSAGE_HINT);
	const char *own = PQerrorMessage(pg);

	if (library_dialect == TI_ELOQUENCE && call_writes(call) && failure_has_state(error, "40P01"))
		condition = TI_WRITE_DEADLOCK;
	if (condition == TI_SHARED_CONNECTION)
		return call_fail(call, condition, TI_SHARED_MESSAGE "\nHINT: " TI_SHARED_HINT);
	if (primary == NULL || state == NULL)
		return call_fail(call, condition, "%.*s", length_of_line(own), own);
	return call_fail(call, condition, "%s\nSQLSTATE: %s%s%s%s%s", primary, state,
					 detail != NULL ? "\nDETAIL: " : "", detail != NULL ? detail : "",
					 hint != NULL ? "\nHINT: " : "", hint != NULL ? hint : "");
}

/*
 * libpq's message has a line "connection to ... failed: reason" for each host that it tried.  Finds
 * the reason of the last that answered, or else of the first.  After one that could not be reached,
 * libpq adds an indented hint.  If libpq has translated its message, this gives the first line.
 */
static const char *
find_reason(const char *message)
{
	static const char marker[] = "failed: ";
	static const char severity[] = "FATAL:  ";
	static const char timeout[] = "timeout expired";
	const char *reason = message;

	for (const char *next = strstr(message, marker); next != NULL; next = strstr(next, marker))
	{
		const char *own = next + strlen(marker);

		next = own + length_of_line(own);
		if ((reason == message && next == message + length_of_line(message)) ||
			(strncmp(next, "\n\t", 2) != 0 && strncmp(own, timeout, strlen(timeout)) != 0))
			reason = own;
	}
	return strncmp(reason, severity, strlen(severity)) == 0 ? reason + strlen(severity) : reason;
}

/* The reason comes first, since with the server's name it would not fit into DBERROR's line. */
int
failure_report_refusal(Call *call, int condition, const char *lead, const char *message)
{
	const char *reason = find_reason(message);
	size_t length = strlen(message);

	while (length > 0 && message[length - 1] == '\n')
		length--;
	return call_fail(call, condition, "%s: %.*s\n%.*s", lead, length_of_line(reason), reason,
					 (int) length, message);
}

bool
failure_is_race(const PGresult *error)
{
	return failure_has_state(error, "40P01") || failure_has_state(error, "40001") ||
		   failure_has_state(error, "23505");
}
