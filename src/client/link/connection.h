/*
 * connection.h
 *	  Requests and replies over libpq.
 *
 * Functions that return a condition leave the cause of a failure in the call.  An SQL error rolls
 * back the innermost dynamic transaction.  One within another is the savepoint that has its depth
 * for a number.
 */
#ifndef CONNECTION_H
#define CONNECTION_H

#include <libpq-fe.h>
#include <stdatomic.h>

#include "client/support/call.h"
#include "core/wire/polling.h"
#include "core/wire/wire.h"

typedef struct Connection
{
	PGconn *pg;                         /* NULL once closed or lost */
	atomic_int socket;                  /* or -1; for code that cannot take the session's mutex */
	const TiTransactions *transactions; /* its session's */

	/*
	 * If so, the dynamic transaction has no SQL transaction, and may not write even after a
	 * promotion.  Replay would end a session that was idle with locks, or had a savepoint.
	 */
	bool began_on_standby;

	bool polls;
	TiPoller poller;
} Connection;

#define SAVEPOINT_COMMAND_SIZE 48

typedef struct Reply
{
	TiReply header;
	PGresult *result; /* NULL if there was no reply; otherwise the caller clears it */
	const uint8_t *body;
	size_t size;
} Reply;

extern void connection_close(Connection *connection);

extern bool connection_is_standby(const Connection *connection);
extern bool connection_is_remote(const Connection *connection);

/* Gives a text that two connections share only if they lead to the same database. */
#define DATABASE_IDENTITY_SIZE 256
extern int connection_identify(Call *call, Connection *connection,
							   char identity[DATABASE_IDENTITY_SIZE]);

/*
 * Makes one request.  Outside a transaction, one that lost a race is repeated.  The condition is
 * the reply's, if there is one.
 */
extern int connection_ask(Call *call, Connection *connection, const TiRequest *request,
						  Reply *reply);

/*
 * In one round trip: an SQL command, the request once for each handle, and another command.
 * Either command may be NULL.  The replies are not read.
 */
extern int connection_tell(Call *call, Connection *connection, const char *before,
						   TiRequest *request, const int *handles, int count, const char *after);

/* Writes a command such as "RELEASE" for a savepoint, and returns it. */
extern const char *savepoint_command(const char *verb, int number,
									 char command[SAVEPOINT_COMMAND_SIZE]);

/* Gives up a connection whose server has sent nonsense.  Returns a condition. */
extern int connection_distrust(Call *call, Connection *connection);

/* For a forked child: closes its copy of the socket and says nothing to the server. */
extern void connection_abandon(Connection *connection);

/* For the end of the process: makes the server let go, and perhaps waits until it has. */
extern void connection_hang_up(Connection *connection, bool wait);

#endif
