/*
 * deadline.c
 *	  A limit on a thread's waits for its servers.
 */
#include "client/support/deadline.h"

#include <poll.h>
#include <sys/socket.h>
#include <time.h>

/* TLS may hold back bytes that it has read, which poll() does not see. */
#define LONGEST_POLL_MS 20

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

bool
deadline_is_set(void)
{
	return deadline != NO_DEADLINE;
}

int
deadline_milliseconds(void)
{
	int64_t left;

	if (!deadline_is_set())
		return -1;
	left = deadline - deadline_clock();
	return left > 0 ? (int) ((left + 999) / 1000) : 0;
}

/* Afterwards PQgetResult() does not wait. */
static void
await_result(PGconn *pg)
{
	while (PQisBusy(pg))
	{
		int left = deadline_milliseconds();
		short events = PQflush(pg) > 0 ? POLLIN | POLLOUT : POLLIN;
		struct pollfd socket = {.fd = PQsocket(pg), .events = events};

		(void) poll(&socket, 1, left < LONGEST_POLL_MS ? left : LONGEST_POLL_MS);
		if (!PQconsumeInput(pg))
			return;
		if (left == 0 && PQisBusy(pg))
		{
			shutdown(socket.fd, SHUT_RDWR);
			return;
		}
	}
}

PGresult *
deadline_get_result(PGconn *pg)
{
	if (deadline_is_set())
		await_result(pg);
	return PQgetResult(pg);
}

static PGresult *
last_result(PGconn *pg)
{
	PGresult *last = NULL;
	PGresult *next;

	while (PQstatus(pg) == CONNECTION_OK && (next = deadline_get_result(pg)) != NULL)
	{
		PQclear(last);
		last = next;
	}
	return last;
}

PGresult *
deadline_exec(PGconn *pg, const char *command)
{
	if (!deadline_is_set())
		return PQexec(pg, command);
	return PQsendQuery(pg, command) ? last_result(pg) : NULL;
}

PGresult *
deadline_exec_prepared(PGconn *pg, const char *statement, const void *value, int size)
{
	const char *bytes = value;
	int binary = 1;

	if (!deadline_is_set())
		return PQexecPrepared(pg, statement, 1, &bytes, &size, &binary, binary);
	if (!PQsendQueryPrepared(pg, statement, 1, &bytes, &size, &binary, binary))
		return NULL;
	return last_result(pg);
}
