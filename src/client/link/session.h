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

#include "client/link/connection.h"
#include "client/support/settings.h"
#include "core/calls/transaction.h"

/* Never freed, only used again, so that a stale pointer still leads to a mutex. */
typedef struct Session
{
	pthread_mutex_t mutex;
	Connection connection;
	TiTransactions transactions;
	struct Open *opens;
	const Realm *realm;

	/* Private to session.c */
	struct Session *next;
	struct Session *next_of_thread;
	atomic_bool in_use;
	bool orphaned; /* its thread has ended */
	char *destination;
	char group[TI_BASE_NAME_LENGTH + 1]; /* as in Settings */
} Session;

/* Finds this thread's session for the settings, or connects, and locks it.  Returns a condition. */
extern int session_join(Call *call, const Settings *settings, bool needs_primary, Session **joined);

extern void session_unlock(Session *session);

/*
 * Whether the program is in a dynamic transaction here, though that may have failed or been lost.
 * The session's own thread may ask without the mutex.
 */
static inline bool
session_in_transaction(const Session *session)
{
	return session->transactions.depth > 0;
}

/*
 * Finds the session for a nested transaction's call, whose base does not matter: the one in which
 * the thread has a transaction, or else "named", or else the thread's newest.  "named" is locked or
 * NULL, and so is the result, in its place.
 */
extern Session *session_for_nesting(Session *named);

/* A random name for the calling thread, by which a server sees that it would wait for itself. */
extern uint64_t session_thread_key(void);

/* connection_ask(), but an error also fails the dynamic transaction. */
extern int session_ask(Call *call, Session *session, const TiRequest *request, Reply *reply);

/* Refuses a write that would fall outside the thread's nested transaction. */
extern int session_check_write(Call *call, const Session *session);

/* Refuses a call on a session whose connection has been lost. */
extern int session_refuse_lost(Call *call, const Session *session);

/* Whichever of those two applies. */
static inline int
session_check(Call *call, const Session *session)
{
	if (session->connection.pg != NULL)
		return session->transactions.nests && call_writes(call) ? session_check_write(call, session)
																: TI_OK;
	return session_refuse_lost(call, session);
}

#endif
