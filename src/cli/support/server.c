/*
 * server.c
 *	  The command's one connection.
 */
#include "cli/support/server.h"

#include <stdarg.h>
#include <stdlib.h>

#include "cli/support/buffer.h"
#include "cli/support/input.h"
#include "cli/support/terminal.h"
#include "core/calls/transaction.h"
#include "core/codec/charset.h"
#include "core/support/lengthof.h"
#include "core/wire/timeouts.h"

#define MAX_PARAMETERS 4
#define NOT_AVAILABLE "0A000"
#define INSUFFICIENT_PRIVILEGE "42501"
#define UNDEFINED_FUNCTION "42883"

PGconn *server;
static PGcancel *volatile canceller;

static void
report_lines(const char *level, const char *text)
{
	while (text && *text)
	{
		size_t indent = strspn(text, "\t");
		size_t length = strcspn(text, "\n");

		report(level, "%.*s", (int) (length - indent), text + indent);
		text += length + (text[length] == '\n');
	}
}

/* For a function of ours that is missing, the server would suggest a cast. */
static const char *
hint_of(const PGresult *result, const char *message)
{
	const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);

	if (state && message && strcmp(state, UNDEFINED_FUNCTION) == 0 &&
		strstr(message, "turboimage."))
		return "Have a superuser run \"ALTER EXTENSION turboimage UPDATE\" in this database.";
	return PQresultErrorField(result, PG_DIAG_MESSAGE_HINT);
}

void
server_report(const char *level, const PGresult *result)
{
	const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);

	report_lines(level, message ? message : PQerrorMessage(server));
	report_lines("detail", PQresultErrorField(result, PG_DIAG_MESSAGE_DETAIL));
	report_lines("hint", hint_of(result, message));
}

static void
receive_notice(void *context, const PGresult *result)
{
	const char *severity = PQresultErrorField(result, PG_DIAG_SEVERITY_NONLOCALIZED);

	(void) context;
	if (severity && strcmp(severity, "INFO") == 0)
		report_progress("%s", PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY));
	else
		server_report("warning", result);
}

PGresult *
server_checked(PGresult *result)
{
	const char *severity;

	if (PQresultStatus(result) != PGRES_FATAL_ERROR && PQresultStatus(result) != PGRES_BAD_RESPONSE)
		return result;
	server_report("error", result);
	severity = PQresultErrorField(result, PG_DIAG_SEVERITY_NONLOCALIZED);
	if (PQstatus(server) == CONNECTION_BAD || (severity && strcmp(severity, "ERROR") != 0))
		exit(EXIT_CONNECTION);
	exit(EXIT_FAILED);
}

void
server_finish(void)
{
	for (PGresult *result; (result = PQgetResult(server));)
		PQclear(server_checked(result));
}

static PGresult *
run_query(const char *sql, int count, va_list parameters)
{
	const char *values[MAX_PARAMETERS] = {0};

	for (int i = 0; i < count; i++)
		values[i] = va_arg(parameters, const char *);
	return server_checked(PQexecParams(server, sql, count, NULL, values, NULL, NULL, 0));
}

PGresult *
server_query(const char *sql, int count, ...)
{
	va_list parameters;
	PGresult *result;

	va_start(parameters, count);
	result = run_query(sql, count, parameters);
	va_end(parameters);
	return result;
}

void
server_do(const char *sql, int count, ...)
{
	va_list parameters;

	va_start(parameters, count);
	PQclear(run_query(sql, count, parameters));
	va_end(parameters);
}

char *
server_value(const char *sql, int count, ...)
{
	va_list parameters;
	PGresult *result;
	char *value = NULL;

	va_start(parameters, count);
	result = run_query(sql, count, parameters);
	va_end(parameters);
	if (PQntuples(result) > 0 && !PQgetisnull(result, 0, 0))
		value = string_of("%s", PQgetvalue(result, 0, 0));
	PQclear(result);
	return value;
}

static bool
has_extension(void)
{
	PGresult *result = server_query("SELECT FROM pg_extension WHERE extname = 'turboimage'", 0);
	bool found = PQntuples(result) > 0;

	PQclear(result);
	return found;
}

void
server_cancel(void)
{
	char error[256];

	if (canceller)
		PQcancel(canceller, error, sizeof(error));
}

static PGconn *
try_connection(const Arguments *arguments, const char *password)
{
	static const char *const keywords[] = {"host",
										   "port",
										   "user",
										   "password",
										   "fallback_application_name",
										   "dbname",
										   "client_encoding",
										   NULL};
	const char *values[] = {arguments->value[FLAG_HOST],
							arguments->value[FLAG_PORT],
							arguments->value[FLAG_USERNAME],
							password,
							"turboimage",
							arguments->value[FLAG_DBNAME],
							"UTF8",
							NULL};

	/* As a variable, it yields to a connection string and to a service file. */
	setenv("PGCONNECT_TIMEOUT", TI_CONNECT_TIMEOUT, false);
	return PQconnectdbParams(keywords, values, true);
}

/*
 * Unlike the library we leave tcp_user_timeout alone, since it would also end an import that a busy
 * server has stopped reading for a while.
 */
static void
set_keepalives(void)
{
	PQconninfoOption *options = PQconninfo(server);

	for (const PQconninfoOption *option = options; option && option->keyword; option++)
		for (size_t i = 0; i < lengthof(ti_keepalives); i++)
			if (!option->val && strcmp(option->keyword, ti_keepalives[i].keyword) == 0)
				setsockopt(PQsocket(server), IPPROTO_TCP, ti_keepalives[i].option,
						   &ti_keepalives[i].client_value, sizeof(int));
	PQconninfoFree(options);
}

static void
require_extension(bool create)
{
	PGresult *result;
	const char *state;

	if (has_extension())
		return;
	if (!create)
	{
		report("error", "database \"%s\" has no turboimage extension, and so no bases",
			   PQdb(server));
		report("hint",
			   "Choose a database with --dbname, or create a base with \"turboimage schema\".");
		exit(EXIT_FAILED);
	}

	result = PQexec(server, "CREATE EXTENSION IF NOT EXISTS turboimage");
	state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
	if (state && strcmp(state, NOT_AVAILABLE) == 0)
	{
		report("error", "the turboimage extension is not installed on the server");
		report("hint", "Install its package, or run \"make install\", on the server's machine.");
		exit(EXIT_FAILED);
	}
	if (state && strcmp(state, INSUFFICIENT_PRIVILEGE) == 0)
	{
		report("error",
			   "database \"%s\" has no turboimage extension, and role \"%s\" may not create it",
			   PQdb(server), PQuser(server));
		report("hint", "Have a superuser run \"CREATE EXTENSION turboimage\" in that database.");
		exit(EXIT_FAILED);
	}
	PQclear(server_checked(result));
	report_result("EXTENSION turboimage CREATED");
}

/* The same variables as the library's.  A value that is not UTF-8 is taken for Roman-8. */
static void
tag_job(void)
{
	const char *job = getenv("TURBOIMAGE_JOB");
	char text[TI_UTF8_PER_BYTE * TI_MAX_LOG_TEXT + 1];

	if (!job || !*job)
		job = getenv("EQ_AUDIT_INFO");
	if (!job || !*job)
		return;
	if (!is_utf8(job, strlen(job)))
	{
		text[ti_charset_to_utf8(TI_ROMAN8, (const uint8_t *) job, strnlen(job, TI_MAX_LOG_TEXT),
								text)] = '\0';
		job = text;
	}
	server_do("SELECT set_config('turboimage.job', $1, false)", 1, job);
}

void
server_connect(const Arguments *arguments, bool create_extension)
{
	char *password = arguments->value[FLAG_PASSWORD] ? ask_secret("Password: ") : NULL;

	server = try_connection(arguments, password);
	if (PQstatus(server) == CONNECTION_BAD && PQconnectionNeedsPassword(server) && !password &&
		!arguments->value[FLAG_NO_PASSWORD])
	{
		PQfinish(server);
		password = ask_secret("Password: ");
		server = try_connection(arguments, password);
	}
	free(password);
	if (PQstatus(server) == CONNECTION_BAD)
	{
		report_lines("error", PQerrorMessage(server));
		exit(EXIT_CONNECTION);
	}

	set_keepalives();
	PQsetNoticeReceiver(server, receive_notice, NULL);
	canceller = PQgetCancel(server);
	on_interrupt(server_cancel);

	/* Limits meant for interactive users would break a long import, as they would pg_restore. */
	PQclear(server_checked(PQexec(server, "SET search_path = pg_catalog, pg_temp;"
										  "SET client_min_messages = warning;"
										  "SET statement_timeout = 0;"
										  "SET idle_in_transaction_session_timeout = 0;"
										  "SET default_transaction_isolation = 'read committed'")));
	tag_job();
	require_extension(create_extension);
}

void
server_disconnect(void)
{
	PGcancel *former = canceller;

	canceller = NULL;
	PQfreeCancel(former);
	PQfinish(server);
	server = NULL;
}
