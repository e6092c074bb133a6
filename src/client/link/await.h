/*
 * await.h
 *	  The one way in which the library waits for a server's result.
 *
 * A thread may set a deadline for all its waits.  A connection that misses it is cut, and libpq
 * then reports it as lost.
 */
#ifndef AWAIT_H
#define AWAIT_H

#include "client/link/connection.h"

#define NO_DEADLINE 0

/* Deadlines are in microseconds of this clock. */
extern int64_t deadline_clock(void);

extern void deadline_set(int64_t time);

/* The time that is left, as poll() takes it: -1 if there is no deadline. */
extern int deadline_milliseconds(void);

/* PQgetResult(), within the deadline. */
extern PGresult *await_result(Connection *connection);

/* Reads all results of what was just sent, and returns the last.  NULL if libpq has failed. */
extern PGresult *await_last_result(Connection *connection);

/* Likewise, PQexec(). */
extern PGresult *await_command(Connection *connection, const char *command);

#endif
