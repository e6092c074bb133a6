/*
 * session.c
 *	  A connection with the opens that share it, and its life across threads, fork and exit.
 *
 * A connection outlives its last DBCLOSE, since programs that open and close for every screen are
 * common.  It goes when its thread ends or connects elsewhere.
 */
#include "client/link/session.h"

#include <assert.h>
#include <stdlib.h>
#include <unistd.h>

#include "client/link/connect.h"

static _Atomic(Session *) all_sessions; /* only ever grows, at its head */
static _Thread_local Session *own_sessions;
static _Thread_local uint64_t thread_key;

static pthread_once_t initialization = PTHREAD_ONCE_INIT;
static pthread_key_t thread_end;
static pid_t process; /* whose sessions these are; 0 until initialized */

/* For assertions.  It cannot tell which thread holds the mutex. */
#define IS_LOCKED(session) (pthread_mutex_trylock(&(session)->mutex) != 0)

/* Makes the session free for allocate() to use again. */
static void
release(Session *session)
{
	assert(IS_LOCKED(session) && session->opens == NULL);
	connection_close(&session->connection);
	free(session->destination);
	session->destination = NULL;
	session->transactions = (TiTransactions){0};
	session->orphaned = false;
	session->in_use = false;
}

/*
 * A nested transaction outlasts its last DBCLOSE, and even its connection.  Otherwise the rest of
 * its writes would each commit by themselves after the next DBOPEN.
 */
static bool
is_idle(const Session *session)
{
	return session->opens == NULL && !session_in_transaction(session);
}

void
session_unlock(Session *session)
{
	assert(IS_LOCKED(session));
	if (session->orphaned && session->opens == NULL)
		release(session);
	pthread_mutex_unlock(&session->mutex);
}

uint64_t
session_thread_key(void)
{
	if (thread_key == 0 && getentropy(&thread_key, sizeof(thread_key)) != 0)
		thread_key = 0;
	return thread_key;
}

static void
end_thread(void *unused)
{
	(void) unused;
	while (own_sessions != NULL)
	{
		Session *session = own_sessions;

		own_sessions = session->next_of_thread;
		pthread_mutex_lock(&session->mutex);
		session->orphaned = true;
		session_unlock(session);
	}
}

/* A child must never use its parent's sessions, whose mutexes may be held, so they stay in use. */
static void
abandon_after_fork(void)
{
	process = getpid();
	own_sessions = NULL;
	thread_key = 0;
	for (Session *session = all_sessions; session != NULL; session = session->next)
	{
		session->in_use = true;
		connection_abandon(&session->connection);
	}
}

static void
initialize(void)
{
	if (pthread_key_create(&thread_end, end_thread) == 0 &&
		pthread_atfork(NULL, NULL, abandon_after_fork) == 0)
		process = getpid();
}

/*
 * Waits for the server to release the process's opens and locks, so that a job's next step finds
 * them gone.  A destructor runs after the program's own exit handlers, which may still call us.
 */
__attribute__((destructor)) static void
end_process(void)
{
	if (process != getpid())
		return;
	pthread_key_delete(thread_end);
	for (Session *session = all_sessions; session != NULL; session = session->next)
	{
		if (session->connection.socket < 0 || pthread_mutex_trylock(&session->mutex) != 0)
			continue;
		connection_hang_up(&session->connection, !is_idle(session));
		pthread_mutex_unlock(&session->mutex);
	}
}

static Session *
allocate(void)
{
	Session *session;

	for (session = all_sessions; session != NULL; session = session->next)
		if (!atomic_exchange(&session->in_use, true))
			return session;

	session = calloc(1, sizeof(Session));
	if (session == NULL)
		return NULL;
	pthread_mutex_init(&session->mutex, NULL);
	session->connection.socket = -1;
	session->connection.transactions = &session->transactions;
	session->in_use = true;
	session->next = all_sessions;
	while (!atomic_compare_exchange_weak(&all_sessions, &session->next, session))
		;
	return session;
}

static void
release_idle_sessions(void)
{
	for (Session **link = &own_sessions; *link != NULL;)
	{
		Session *session = *link;

		if (pthread_mutex_trylock(&session->mutex) != 0)
		{
			link = &session->next_of_thread;
			continue;
		}
		if (is_idle(session))
		{
			*link = session->next_of_thread;
			release(session);
		}
		else
			link = &session->next_of_thread;
		pthread_mutex_unlock(&session->mutex);
	}
}

static bool
is_dedicated(const Session *session, const Settings *settings)
{
	return strcmp(session->group, settings->group) == 0 &&
		   session->transactions.nests == settings->nested;
}

/*
 * Finds a live session to the destination that has the settings' kind and group of transactions, or
 * with "idle" one that has no opens and so can take them on.  The newest comes first: a thread that
 * has left a standby for the primary, to write, then reads there too.
 */
static Session *
find_and_lock(const char *destination, const Settings *settings, bool idle, bool needs_primary)
{
	for (Session *session = own_sessions; session != NULL; session = session->next_of_thread)
	{
		if (session->realm != current_realm || strcmp(session->destination, destination) != 0 ||
			(!idle && !is_dedicated(session, settings)))
			continue;
		pthread_mutex_lock(&session->mutex);
		if (session->connection.pg != NULL && (!idle || is_idle(session)) &&
			!(needs_primary && connection_is_standby(&session->connection)))
			return session;
		pthread_mutex_unlock(&session->mutex);
	}
	return NULL;
}

static void
dedicate(Session *session, const Settings *settings)
{
	memcpy(session->group, settings->group, sizeof(session->group));
	session->realm = current_realm;
	session->transactions.nests = settings->nested;
}

int
session_join(Call *call, const Settings *settings, bool needs_primary, Session **joined)
{
	char *destination;
	Session *session;
	int condition;

	pthread_once(&initialization, initialize);
	if (process == 0 || (destination = settings_destination(settings)) == NULL)
		return call_out_of_memory(call);

	*joined = find_and_lock(destination, settings, false, needs_primary);
	if (*joined == NULL)
		*joined = find_and_lock(destination, settings, true, needs_primary);
	if (*joined != NULL)
	{
		dedicate(*joined, settings);
		free(destination);
		return TI_OK;
	}

	release_idle_sessions();
	if (pthread_setspecific(thread_end, &own_sessions) != 0 || (session = allocate()) == NULL)
	{
		free(destination);
		return call_out_of_memory(call);
	}

	pthread_mutex_lock(&session->mutex);
	session->destination = destination;
	dedicate(session, settings);
	condition = connection_open(call, &session->connection, settings, needs_primary);
	if (condition != TI_OK)
	{
		release(session);
		pthread_mutex_unlock(&session->mutex);
		return condition;
	}
	session->next_of_thread = own_sessions;
	*joined = own_sessions = session;
	return TI_OK;
}

static bool
in_nested_transaction(const Session *session)
{
	return session->transactions.nests && session_in_transaction(session);
}

/* The thread's newest session whose transactions nest; if asked, only one that is in one. */
static Session *
find_nesting(const Realm *realm, bool in_transaction)
{
	for (Session *session = own_sessions; session != NULL; session = session->next_of_thread)
		if (session->transactions.nests && session->realm == realm &&
			(session_in_transaction(session) || !in_transaction))
			return session;
	return NULL;
}

Session *
session_for_nesting(Session *named)
{
	Session *session;

	if (named != NULL && (!named->transactions.nests || session_in_transaction(named)))
		return named;
	session = find_nesting(current_realm, true);
	if (session == NULL && named == NULL)
		session = find_nesting(current_realm, false);
	if (session == NULL)
		return named;
	if (named != NULL)
		session_unlock(named);
	pthread_mutex_lock(&session->mutex);
	return session;
}

static int
refuse_lost_transaction(Call *call)
{
	return call_fail(call, TI_CONNECTION_LOST,
					 "the transaction was lost with its connection; end it with DBXUNDO");
}

int
session_refuse_lost(Call *call, const Session *session)
{
	if (in_nested_transaction(session))
		return refuse_lost_transaction(call);
	return call_fail(call, TI_CONNECTION_LOST,
					 "the connection was lost earlier; close the base and open it again");
}

int
session_check_write(Call *call, const Session *session)
{
	const Session *other =
		session_in_transaction(session) ? NULL : find_nesting(session->realm, true);

	if (other == NULL)
		return TI_OK;
	if (other->connection.socket < 0)
		return refuse_lost_transaction(call);
	return call_fail(call, TI_BASES_ON_DIFFERENT_SYSTEMS,
					 "the transaction in progress is on another connection than this base");
}

int
session_ask(Call *call, Session *session, const TiRequest *request, Reply *reply)
{
	int condition;

	assert(IS_LOCKED(session));
	condition = connection_ask(call, &session->connection, request, reply);
	if (reply->result == NULL)
		ti_transaction_fail(&session->transactions);
	return condition;
}
