/*
 * connection.c
 *	  Requests and replies over libpq.
 */
#include "client/link/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "client/support/deadline.h"
#include "client/link/failure.h"

#define BINARY 1
#define MAX_ATTEMPTS 16
#define MAX_BACKOFF_NS 10000000L
#define HANG_UP_WAIT_MS 1000

/*
 * The first statement comes before any snapshot, since a standby refuses SERIALIZABLE.  The check
 * interval makes a backend that waits for a lock notice that its program is dead.
 * synchronous_commit is always set, so that no reload of the configuration can turn it off.
 */
static const char setup[] =
	"SET transaction_isolation = 'read committed';"
	"SET default_transaction_isolation = 'read committed';"
	"SET client_connection_check_interval = 250;"
	"SELECT pg_catalog.set_config('synchronous_commit',"
	" pg_catalog.replace(pg_catalog.current_setting('synchronous_commit'), 'off', 'on'), false);"
	"PREPARE " TI_STATEMENT " (pg_catalog.bytea) AS " TI_QUERY;

const char *
savepoint_command(const char *verb, int number, char command[SAVEPOINT_COMMAND_SIZE])
{
	(void) snprintf(command, SAVEPOINT_COMMAND_SIZE, "%s level_%d", verb, number);
	return command;
}

/* Rolls back at once, so that others need not wait for the program's DBXUNDO. */
static int
recover(Call *call, Connection *connection, int condition)
{
	bool lost = condition == TI_CONNECTION_LOST || condition == TI_SHARED_CONNECTION;
	char command[SAVEPOINT_COMMAND_SIZE] = "ROLLBACK";

	if (connection->savepoint != 0)
		savepoint_command("ROLLBACK TO", connection->savepoint, command);
	if (!lost && PQtransactionStatus(connection->pg) != PQTRANS_IDLE)
	{
		call->round_trips++;
		PQclear(deadline_exec(connection->pg, command));
	}
	if (lost || PQtransactionStatus(connection->pg) !=
					(connection->savepoint != 0 ? PQTRANS_INTRANS : PQTRANS_IDLE))
		connection_close(connection);
	return condition;
}

static void
ignore_notice(void *context, const PGresult *notice)
{
	(void) context;
	(void) notice;
}

/*
 * Whether an option is set to something other than "neutral".  Asks libpq, since that may have been
 * done by a variable or a service file.
 */
static bool
has_option(const Connection *connection, const char *keyword, const char *neutral)
{
	PQconninfoOption *options = PQconninfo(connection->pg);
	bool set = false;

	for (const PQconninfoOption *option = options; option != NULL && option->keyword != NULL;
		 option++)
		if (strcmp(option->keyword, keyword) == 0 && option->val != NULL)
			set = strcmp(option->val, neutral) != 0;
	PQconninfoFree(options);
	return set;
}

/*
 * PQconnectdbParams() would print the warnings that a server sends at login, before we could set a
 * receiver.  Only libpq's own loop honours connect_timeout, so with one we begin again in that.
 */
static void
finish_connecting(const Connection *connection)
{
	PGconn *pg = connection->pg;
	PostgresPollingStatusType next = PGRES_POLLING_WRITING;

	PQsetNoticeReceiver(pg, ignore_notice, NULL);
	if (PQstatus(pg) == CONNECTION_BAD)
		return;
	if (!deadline_is_set() && has_option(connection, "connect_timeout", "0"))
	{
		PQreset(pg);
		return;
	}
	while (next == PGRES_POLLING_READING || next == PGRES_POLLING_WRITING)
	{
		struct pollfd socket = {.fd = PQsocket(pg),
								.events = next == PGRES_POLLING_READING ? POLLIN : POLLOUT};
		int ready = poll(&socket, 1, deadline_milliseconds());

		if (ready > 0)
			next = PQconnectPoll(pg);
		else if (ready == 0 || errno != EINTR)
			return;
	}
}

/* What follows "dbname" overrides the connection string. */
static int
connect_to(Call *call, Connection *connection, const char *conninfo, bool primary)
{
	const char *const keywords[] = {"fallback_application_name", "dbname", "client_encoding",
									"target_session_attrs", NULL};
	const char *const values[] = {program_invocation_short_name, conninfo, "UTF8",
								  primary ? "primary" : NULL, NULL};
	int condition;

	connection->pg = PQconnectStartParams(keywords, values, true);
	if (connection->pg == NULL)
		return call_out_of_memory(call);
	finish_connecting(connection);
	if (PQstatus(connection->pg) == CONNECTION_OK)
	{
		connection->socket = PQsocket(connection->pg);
		PQsetnonblocking(connection->pg, deadline_is_set());
		return TI_OK;
	}
	condition = failure_report_refusal(call, primary ? TI_READ_ONLY_SERVER : TI_CANNOT_CONNECT,
									   primary ? "no primary server" : "cannot connect",
									   PQerrorMessage(connection->pg));
	connection_close(connection);
	return condition;
}

static int
prepare(Call *call, const Connection *connection)
{
	PGresult *result = deadline_exec(connection->pg, setup);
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
connection_open(Call *call, Connection *connection, const char *conninfo, bool needs_primary)
{
	int condition = connect_to(call, connection, conninfo, false);

	if (condition == TI_OK && needs_primary && connection_is_standby(connection))
	{
		bool search = !has_option(connection, "target_session_attrs", "any");

		connection_close(connection);
		condition = search ? connect_to(call, connection, conninfo, true)
						   : call_fail(call, TI_READ_ONLY_SERVER,
									   "target_session_attrs chose a standby, which cannot write");
	}
	if (condition == TI_OK)
		condition = prepare(call, connection);
	if (condition != TI_OK)
		connection_close(connection);
	return condition;
}

void
connection_close(Connection *connection)
{
	connection->socket = -1;
	PQfinish(connection->pg);
	connection->pg = NULL;
	connection->savepoint = 0;
}

bool
connection_is_standby(const Connection *connection)
{
	const char *standby = PQparameterStatus(connection->pg, "in_hot_standby");

	return standby != NULL && strcmp(standby, "on") == 0;
}

bool
connection_is_remote(const Connection *connection)
{
	const char *address = PQhostaddr(connection->pg); /* empty for a Unix socket */

	return address[0] != '\0' && strncmp(address, "127.", 4) != 0 && strcmp(address, "::1") != 0;
}

/* No two servers start in the same microsecond, while a copy has its original's identifier. */
int
connection_identify(Call *call, Connection *connection, char identity[DATABASE_IDENTITY_SIZE])
{
	PGresult *result = deadline_exec(
		connection->pg, "SELECT pg_catalog.extract('epoch', pg_catalog.pg_postmaster_start_time()),"
						" pg_catalog.current_database()");
	int condition = TI_OK;

	call->round_trips++;
	if (PQntuples(result) == 1 && PQnfields(result) == 2)
		(void) snprintf(identity, DATABASE_IDENTITY_SIZE, "%s %s", PQgetvalue(result, 0, 0),
						PQgetvalue(result, 0, 1));
	else
		condition = recover(call, connection, failure_report(call, connection->pg, result));
	PQclear(result);
	return condition;
}

int
connection_distrust(Call *call, Connection *connection)
{
	connection_close(connection);
	return call_fail(call, TI_CONNECTION_LOST, "the server's reply is malformed");
}

static int
read_reply(Call *call, Connection *connection, PGresult *result, Reply *reply)
{
	bool single = PQntuples(result) == 1 && PQnfields(result) == 1;
	const uint8_t *message = single ? (const uint8_t *) PQgetvalue(result, 0, 0) : NULL;
	size_t size = single ? (size_t) PQgetlength(result, 0, 0) : 0;
	int version = ti_wire_version(message, size);

	if (ti_reply_decode(message, size, TI_WIRE_VERSION, &reply->header))
	{
		reply->result = result;
		reply->body = message + ti_reply_header_size(TI_WIRE_VERSION);
		reply->size = size - (size_t) (reply->body - message);
		return reply->header.result.condition;
	}

	PQclear(result);
	if (version < 0 || version == TI_WIRE_VERSION)
		return connection_distrust(call, connection);
	connection_close(connection);
	return call_fail(call, TI_VERSION_MISMATCH,
					 "the server speaks protocol version %d, and the library version %d", version,
					 TI_WIRE_VERSION);
}

/* The clock's last digits keep two rivals from trying again in step. */
static void
back_off(int attempt)
{
	long longest = 50000L << attempt;
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	time.tv_sec = 0;
	time.tv_nsec %= longest < MAX_BACKOFF_NS ? longest : MAX_BACKOFF_NS;
	nanosleep(&time, NULL);
}

int
connection_ask(Call *call, Connection *connection, const TiRequest *request, Reply *reply)
{
	uint8_t message[TI_MAX_REQUEST_BYTES];
	int size = (int) ti_request_encode(request, TI_WIRE_VERSION, message);
	PGresult *result;
	int condition;

	reply->result = NULL;
	for (int attempt = 1;; attempt++)
	{
		call->round_trips++;
		result = deadline_exec_prepared(connection->pg, TI_STATEMENT, message, size);
		if (PQresultStatus(result) == PGRES_TUPLES_OK)
			return read_reply(call, connection, result, reply);
		if (attempt == MAX_ATTEMPTS || !failure_is_race(result) ||
			PQtransactionStatus(connection->pg) != PQTRANS_IDLE)
			break;
		PQclear(result);
		back_off(attempt);
	}
	condition = failure_report(call, connection->pg, result);
	PQclear(result);
	return recover(call, connection, condition);
}

static bool
send_command(PGconn *pg, const char *command)
{
	return command == NULL || PQsendQueryParams(pg, command, 0, NULL, NULL, NULL, NULL, BINARY);
}

static bool
send_request(PGconn *pg, const TiRequest *request)
{
	uint8_t message[TI_MAX_REQUEST_BYTES];
	const char *value = (const char *) message;
	int size = (int) ti_request_encode(request, TI_WIRE_VERSION, message);
	int format = BINARY;

	return PQsendQueryPrepared(pg, TI_STATEMENT, 1, &value, &size, &format, BINARY);
}

/* Reads to the end of a pipeline of so many statements, and reports its first error. */
static int
drain(Call *call, const Connection *connection, int statements)
{
	int condition = TI_OK;

	for (int i = 0; i < statements; i++)
	{
		PGresult *result;

		while ((result = deadline_get_result(connection->pg)) != NULL)
		{
			if (condition == TI_OK && PQresultStatus(result) == PGRES_FATAL_ERROR)
				condition = failure_report(call, connection->pg, result);
			PQclear(result);
		}
	}

	/* What is left is the pipeline's end, where an implicit transaction may fail to commit. */
	for (int i = 0; i < 3 && !PQexitPipelineMode(connection->pg); i++)
	{
		PGresult *result = deadline_get_result(connection->pg);

		if (condition == TI_OK && result != NULL && PQresultStatus(result) == PGRES_FATAL_ERROR)
			condition = failure_report(call, connection->pg, result);
		PQclear(result);
	}
	return condition;
}

int
connection_tell(Call *call, Connection *connection, const char *before, TiRequest *request,
				const int *handles, int count, const char *after)
{
	PGconn *pg = connection->pg;
	int statements = (before != NULL) + count + (after != NULL);
	int condition = TI_OK;
	bool sent;

	if (statements == 0)
		return TI_OK;

	call->round_trips++;
	sent = PQenterPipelineMode(pg) && send_command(pg, before);
	for (int i = 0; sent && i < count; i++)
	{
		request->handle = handles[i];
		sent = send_request(pg, request);
	}
	sent = sent && send_command(pg, after) && PQpipelineSync(pg);
	if (sent)
		condition = drain(call, connection, statements);

	if (!sent || PQstatus(pg) != CONNECTION_OK || PQpipelineStatus(pg) != PQ_PIPELINE_OFF)
	{
		if (condition == TI_OK)
			failure_report(call, connection->pg, NULL);
		condition = TI_CONNECTION_LOST;
	}
	return condition == TI_OK ? TI_OK : recover(call, connection, condition);
}

void
connection_abandon(Connection *connection)
{
	int socket = atomic_exchange(&connection->socket, -1);

	if (socket >= 0)
		close(socket);
}

/*
 * An encrypted connection gets no goodbye from libpq, since the TLS library may have shut down
 * already.  A backend closes its end only when it exits, having rolled back and released
 * everything.
 */
void
connection_hang_up(Connection *connection, bool wait)
{
	struct pollfd watched = {.fd = fcntl(connection->socket, F_DUPFD_CLOEXEC, 0), .events = POLLIN};
	char unread[256];

	if (watched.fd < 0)
		return;
	if (!PQsslInUse(connection->pg) && !PQgssEncInUse(connection->pg))
		connection_close(connection);
	shutdown(watched.fd, SHUT_WR);
	while (wait && poll(&watched, 1, HANG_UP_WAIT_MS) > 0)
		wait = recv(watched.fd, unread, sizeof(unread), 0) > 0;
	close(watched.fd);
}
