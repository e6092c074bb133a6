/*
 * session.h
 *	  A connection with the opens that share it, and its life across threads, fork and exit.
 *
 * A session belongs to the thread that connected, and only that thread's DBOPENs join it.  Any
 * thread may then use those opens, holding the session's mutex for the length of a call.
 */
#ifndef SESSION_H
#define SESSION_H

#include <pthread.h>

#include "client/connection.h"
#include "client/settings.h"
#include "core/calls/transaction.h"

/* Never freed, only used again, so that a stale pointer still leads to a mutex. */
typedef struct Session
{
	pthread_mutex_t mutex;
	Connection connection;
	TiTransactions transactions;
	struct Open *opens;

	/* Private to session.c */
	struct Session *next;
	struct Session *next_of_thread;
	atomic_bool in_use;
	bool orphaned; /* its thread has ended */
	char *destination;
} Session;

/* Finds this thread's session for the settings, or connects, and locks it.  Returns a condition. */
extern int session_join(Call *call, const Settings *settings, bool needs_primary, Session **joined);

extern void session_unlock(Session *session);

/* A random name for the calling thread, by which a server sees that it would wait for itself. */
extern uint64_t session_thread_key(void);

/* connection_ask(), but an error also fails the dynamic transaction. */
extern int session_ask(Call *call, Session *session, const TiRequest *request, Reply *reply);

/* TI_CONNECTION_LOST if it has been. */
static inline int
session_check(Call *call, const Session *session)
{
	if (session->connection.pg != NULL)
		return TI_OK;
	return call_fail(call, TI_CONNECTION_LOST,
					 "the connection was lost earlier; close the base and open it again");
}

#endif
