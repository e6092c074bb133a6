/*
 * connection.c
 *	  Requests and replies over libpq.
 */
#include "client/link/connection.h"

#include <assert.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "client/link/await.h"
#include "client/link/failure.h"

#define BINARY 1
#define MAX_ATTEMPTS 16
#define MAX_BACKOFF_NS 10000000L
#define HANG_UP_WAIT_MS 1000

const char *
savepoint_command(const char *verb, int number, char command[SAVEPOINT_COMMAND_SIZE])
{
	(void) snprintf(command, SAVEPOINT_COMMAND_SIZE, "%s level_%d", verb, number);
	return command;
}

/*
 * After an error, rolls back the innermost transaction at once, so that others need not wait for
 * the program's DBXUNDO.  Closes the connection unless the server is then where the program's depth
 * says.
 */
static int
recover(Call *call, Connection *connection, int condition)
{
	bool lost = condition == TI_CONNECTION_LOST || condition == TI_SHARED_CONNECTION;
	char command[SAVEPOINT_COMMAND_SIZE] = "ROLLBACK";
	int depth = connection->began_on_standby ? 0 : connection->transactions->depth;

	if (depth > 1)
		savepoint_command("ROLLBACK TO", depth, command);
	if (!lost && PQtransactionStatus(connection->pg) != PQTRANS_IDLE)
	{
		call->round_trips++;
		PQclear(await_command(connection, command));
	}
	if (lost || PQtransactionStatus(connection->pg) != (depth > 1 ? PQTRANS_INTRANS : PQTRANS_IDLE))
		connection_close(connection);
	return condition;
}

void
connection_close(Connection *connection)
{
	connection->socket = -1;
	PQfinish(connection->pg);
	connection->pg = NULL;
	connection->polls = false;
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
	PGresult *result = await_command(
		connection, "SELECT pg_catalog.extract('epoch', pg_catalog.pg_postmaster_start_time()),"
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

/* Sleeps for a random time, taken from the clock, so that two rivals do not try again in step. */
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

static bool
send_request(PGconn *pg, const TiRequest *request)
{
	uint8_t message[TI_MAX_REQUEST_BYTES];
	const char *value = (const char *) message;
	int size = (int) ti_request_encode(request, TI_WIRE_VERSION, message);
	int format = BINARY;

	return PQsendQueryPrepared(pg, TI_STATEMENT, 1, &value, &size, &format, BINARY);
}

int
connection_ask(Call *call, Connection *connection, const TiRequest *request, Reply *reply)
{
	PGresult *result;
	int condition;

	assert(connection->pg != NULL);
	reply->result = NULL;
	if (connection->began_on_standby && connection->transactions->depth > 0 && call_writes(call))
		return call_fail(call, TI_READ_ONLY_SERVER,
						 "the transaction began while the server was a standby");
	for (int attempt = 1;; attempt++)
	{
		call->round_trips++;
		result = send_request(connection->pg, request) ? await_last_result(connection) : NULL;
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

/* Reads to the end of a pipeline of so many statements, and reports its first error. */
static int
drain(Call *call, Connection *connection, int statements)
{
	int condition = TI_OK;

	for (int i = 0; i < statements; i++)
	{
		PGresult *result;

		while ((result = await_result(connection)) != NULL)
		{
			if (condition == TI_OK && PQresultStatus(result) == PGRES_FATAL_ERROR)
				condition = failure_report(call, connection->pg, result);
			PQclear(result);
		}
	}

	/* What is left is the pipeline's end, where an implicit transaction may fail to commit. */
	for (int i = 0; i < 3 && !PQexitPipelineMode(connection->pg); i++)
	{
		PGresult *result = await_result(connection);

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

	assert(pg != NULL);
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
 * PQfinish() is skipped on an encrypted connection, since the TLS library's own exit handler may
 * have run already.  A backend closes its end only after it has rolled back and released
 * everything, so reading to the end of the stream waits for that.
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
