/*
 * await.c
 *	  The one way in which the library waits for a server's result.
 */
#include "client/link/await.h"

#include <poll.h>
#include <sys/socket.h>

/* TLS may hold back bytes that it has read, which poll() does not see. */
#define LONGEST_SLEEP_MS 20

static _Thread_local int64_t deadline = NO_DEADLINE;

int64_t
deadline_clock(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t) now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

void
deadline_set(int64_t time)
{
	deadline = time;
}

int
deadline_milliseconds(void)
{
	int64_t left;

	if (deadline == NO_DEADLINE)
		return -1;
	left = deadline - deadline_clock();
	return left > 0 ? (int) ((left + 999) / 1000) : 0;
}

static bool
is_readable(int socket)
{
	return poll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, 0) > 0;
}

/* Returns when PQgetResult() would not wait, if need be because the connection has been cut. */
static void
sleep_until_deadline(PGconn *pg)
{
	while (PQisBusy(pg))
	{
		int left = deadline_milliseconds();
		short events = PQflush(pg) > 0 ? POLLIN | POLLOUT : POLLIN;
		struct pollfd socket = {.fd = PQsocket(pg), .events = events};

		(void) poll(&socket, 1, left < LONGEST_SLEEP_MS ? left : LONGEST_SLEEP_MS);
		if (!PQconsumeInput(pg))
			return;
		if (left == 0 && PQisBusy(pg))
		{
			shutdown(socket.fd, SHUT_RDWR);
			return;
		}
	}
}

/* An endless sleep is left to libpq, which can ask TLS what it holds and so need never wake. */
PGresult *
await_result(Connection *connection)
{
	PGconn *pg = connection->pg;

	if (connection->polls && PQisBusy(pg) &&
		ti_poll(&connection->poller, is_readable, PQsocket(pg)))
		(void) PQconsumeInput(pg);
	if (deadline != NO_DEADLINE)
		sleep_until_deadline(pg);
	return PQgetResult(pg);
}

PGresult *
await_last_result(Connection *connection)
{
	PGresult *last = NULL;
	PGresult *next;

	while (PQstatus(connection->pg) == CONNECTION_OK && (next = await_result(connection)) != NULL)
	{
		PQclear(last);
		last = next;
	}
	return last;
}

PGresult *
await_command(Connection *connection, const char *command)
{
	return PQsendQuery(connection->pg, command) ? await_last_result(connection) : NULL;
}
