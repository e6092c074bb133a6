/*
 * deadline.h
 *	  A limit on a thread's waits for its servers.
 *
 * A connection that misses the deadline is cut, and libpq then reports it as lost.
 */
#ifndef DEADLINE_H
#define DEADLINE_H

#include <libpq-fe.h>
#include <stdbool.h>
#include <stdint.h>

#define NO_DEADLINE 0

/* Deadlines are in microseconds of this clock. */
extern int64_t deadline_clock(void);

extern void deadline_set(int64_t time);
extern bool deadline_is_set(void);

/* The time that is left, as poll() takes it. */
extern int deadline_milliseconds(void);

/* PQgetResult(), PQexec() and PQexecPrepared() of one binary value, within the deadline. */
extern PGresult *deadline_get_result(PGconn *pg);
extern PGresult *deadline_exec(PGconn *pg, const char *command);
extern PGresult *deadline_exec_prepared(PGconn *pg, const char *statement, const void *value,
										int size);

#endif
