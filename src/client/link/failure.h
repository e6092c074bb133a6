/*
 * failure.h
 *	  The errors of libpq and of the server, as conditions.
 *
 * An "error" may be NULL, as libpq's results are when it has failed by itself.
 */
#ifndef FAILURE_H
#define FAILURE_H

#include <libpq-fe.h>

#include "client/support/call.h"

extern bool failure_has_state(const PGresult *error, const char *state);

/* A deadlock, a serialization failure, or a key that another writer added first. */
extern bool failure_is_race(const PGresult *error);

/* These leave the cause in the call, and return the condition.  The second is for a login. */
extern int failure_report(Call *call, const PGconn *pg, const PGresult *error);
extern int failure_report_refusal(Call *call, int condition, const char *lead, const char *message);

#endif
