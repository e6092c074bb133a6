/*
 * connect.c
 *	  Making a connection: finding a server, logging in, and setting up the session.
 */
#include "client/link/connect.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>

#include "client/link/await.h"
#include "client/link/failure.h"
#include "core/support/lengthof.h"
#include "core/wire/timeouts.h"

/* A host that is silent for so long is left to libpq's own loop; see log_in(). */
#define PATIENCE_MS 2000

/*
 * The first statement comes before any snapshot, since a standby refuses SERIALIZABLE.  The check
 * interval makes a backend that waits for a lock notice that its program is dead.  DBOPEN's
 * parameter holds a password.  An open's durability alone decides which commits are asynchronous,
 * and synchronous_commit is set even if it is on, so that no reload can turn it off.
 */
static const char setup[] =
	"SET transaction_isolation = 'read committed';"
	"SET default_transaction_isolation = 'read committed';"
	"SET client_connection_check_interval = 250;"
	"SET log_parameter_max_length_on_error = 0;"
	"SELECT pg_catalog.set_config('synchronous_commit',"
	" pg_catalog.replace(pg_catalog.current_setting('synchronous_commit'), 'off', 'on'), false);"
	"PREPARE " TI_STATEMENT " (pg_catalog.bytea) AS " TI_QUERY;

typedef struct Attempt
{
	const Settings *settings;
	char role[LOGIN_WORD_LENGTH + 1];
	bool primary; /* no standby will do */
} Attempt;

static void
ignore_notice(void *context, const PGresult *notice)
{
	(void) context;
	(void) notice;
}

/*
 * Whether the user has set an option, to something other than "neutral" if that is not NULL.  Only
 * libpq knows, since a variable or a service file may have done it.
 */
static bool
has_option(PGconn *pg, const char *keyword, const char *neutral)
{
	PQconninfoOption *options = PQconninfo(pg);
	bool set = false;

	for (const PQconninfoOption *option = options; option != NULL && option->keyword != NULL;
		 option++)
		if (strcmp(option->keyword, keyword) == 0 && option->val != NULL)
			set = neutral == NULL || strcmp(option->val, neutral) != 0;
	PQconninfoFree(options);
	return set;
}

/* The connection string overrides what comes before "dbname", and is overridden by the rest. */
static PGconn *
start(const Attempt *attempt, const char *timeout)
{
	const char *const keywords[] = {"fallback_application_name",
									"password",
									"connect_timeout",
									"dbname",
									"user",
									"client_encoding",
									"target_session_attrs",
									NULL};
	const char *const values[] = {program_invocation_short_name,
								  attempt->settings->role_password,
								  timeout,
								  attempt->settings->conninfo,
								  attempt->role,
								  "UTF8",
								  attempt->primary ? "primary" : NULL,
								  NULL};
	PGconn *pg = PQconnectStartParams(keywords, values, true);

	PQsetNoticeReceiver(pg, ignore_notice, NULL);
	return pg;
}

/* Carries on until the login has succeeded or failed.  False if the server falls silent first. */
static bool
follow_login(PGconn *pg)
{
	PostgresPollingStatusType next = PGRES_POLLING_WRITING;

	while (next == PGRES_POLLING_READING || next == PGRES_POLLING_WRITING)
	{
		struct pollfd socket = {.fd = PQsocket(pg),
								.events = next == PGRES_POLLING_READING ? POLLIN : POLLOUT};
		int left = deadline_milliseconds();
		int ready = poll(&socket, 1, left >= 0 ? left : PATIENCE_MS);

		if (ready > 0)
			next = PQconnectPoll(pg);
		else if (ready == 0 || errno != EINTR)
			return false;
	}
	return true;
}

/*
 * Only libpq's own loop honours connect_timeout, and goes on to the next host.  But
 * PQconnectdbParams() would print the warnings that a server sends at login, before we could set a
 * receiver.  PQreset() runs the same loop, at the price of a connection that is begun and dropped,
 * so it is used only if the user has set a timeout or a host is slow.  NULL if memory is short.
 */
static PGconn *
log_in(const Attempt *attempt)
{
	PGconn *pg = start(attempt, NULL);

	if (PQstatus(pg) == CONNECTION_BAD)
		return pg;
	if (deadline_milliseconds() >= 0)
		follow_login(pg);
	else if (has_option(pg, "connect_timeout", NULL))
		PQreset(pg);
	else if (!follow_login(pg))
	{
		PQfinish(pg);
		pg = start(attempt, TI_CONNECT_TIMEOUT);
		PQreset(pg);
	}
	return pg;
}

/*
 * Eloquence's user names have no case.  If the server has refused a role by name, which it quotes
 * in every language, this puts the name in lower case as SQL would.  False if that changes nothing.
 */
static bool
fold_refused_role(Attempt *attempt, const PGconn *pg)
{
	bool changed = false;

	if (PQstatus(pg) == CONNECTION_OK || strstr(PQerrorMessage(pg), attempt->role) == NULL)
		return false;
	for (char *letter = attempt->role; *letter != '\0'; letter++)
	{
		if (*letter < 'A' || *letter > 'Z')
			continue;
		*letter += 'a' - 'A';
		changed = true;
	}
	return changed;
}

/*
 * Keepalives notice a silent host while we wait, and TCP_USER_TIMEOUT does so while a request is
 * unacknowledged.  The latter overrides the count of probes, so it is made to agree with it.
 */
static void
set_tcp_timeouts(PGconn *pg)
{
	int values[lengthof(ti_keepalives)] = {0};
	int socket = PQsocket(pg);
	int64_t milliseconds;

	if (PQhostaddr(pg)[0] == '\0' ||
		(has_option(pg, "keepalives", NULL) && !has_option(pg, "keepalives", "0")))
		return;
	for (size_t i = 0; i < lengthof(ti_keepalives); i++)
	{
		if (!has_option(pg, ti_keepalives[i].keyword, NULL))
			setsockopt(socket, IPPROTO_TCP, ti_keepalives[i].option, &ti_keepalives[i].client_value,
					   sizeof(int));
		getsockopt(socket, IPPROTO_TCP, ti_keepalives[i].option, &values[i],
				   &(socklen_t){sizeof(int)});
	}
	milliseconds = 1000 * (values[0] + (int64_t) values[1] * values[2]);
	if (!has_option(pg, "tcp_user_timeout", NULL) && milliseconds <= INT32_MAX)
		setsockopt(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, &(int){(int) milliseconds}, sizeof(int));
}

static int
connect_to(Call *call, Connection *connection, Attempt *attempt)
{
	PGconn *pg = log_in(attempt);
	int condition;

	if (fold_refused_role(attempt, pg))
	{
		PQfinish(pg);
		pg = log_in(attempt);
	}
	if (pg == NULL)
		return call_out_of_memory(call);
	if (PQstatus(pg) == CONNECTION_OK)
	{
		set_tcp_timeouts(pg);
		PQsetnonblocking(pg, true); /* so that all waiting is done in await.c */
		connection->pg = pg;
		connection->socket = PQsocket(pg);
		return TI_OK;
	}
	condition = failure_report_refusal(
		call, attempt->primary ? TI_READ_ONLY_SERVER : TI_CANNOT_CONNECT,
		attempt->primary ? "no primary server" : "cannot connect", PQerrorMessage(pg));
	PQfinish(pg);
	return condition;
}

static int
prepare(Call *call, Connection *connection)
{
	PGresult *result = await_command(connection, setup);
	int condition = TI_OK;

	call->round_trips++;
	if (failure_has_state(result, "3F000") || failure_has_state(result, "42883"))
		condition = call_fail(call, TI_VERSION_MISMATCH,
							  "extension \"turboimage\" is not in database \"%s\"\n"
							  "HINT: Run CREATE EXTENSION turboimage there.",
							  PQdb(connection->pg));
	else if (PQresultStatus(result) != PGRES_COMMAND_OK)
		condition = failure_report(call, connection->pg, result);
	PQclear(result);
	return condition;
}

int
connection_open(Call *call, Connection *connection, const Settings *settings, bool needs_primary)
{
	Attempt attempt = {.settings = settings};
	int condition;

	(void) snprintf(attempt.role, sizeof(attempt.role), "%s", settings->role);
	condition = connect_to(call, connection, &attempt);
	if (condition == TI_OK && needs_primary && connection_is_standby(connection))
	{
		attempt.primary = !has_option(connection->pg, "target_session_attrs", "any");
		connection_close(connection);
		condition = attempt.primary
						? connect_to(call, connection, &attempt)
						: call_fail(call, TI_READ_ONLY_SERVER,
									"target_session_attrs chose a standby, which cannot write");
	}
	if (condition == TI_OK)
		condition = prepare(call, connection);
	if (condition != TI_OK)
		connection_close(connection);
	return condition;
}
