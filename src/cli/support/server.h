/*
 * server.h
 *	  The command's one connection.  Any error from the server is printed and ends the command,
 *	  which undoes its transaction.
 */
#ifndef SERVER_H
#define SERVER_H

#include <libpq-fe.h>

#include "cli/support/arguments.h"

extern PGconn *server;

/* The extension must be in the database, unless it may be created. */
extern void server_connect(const Arguments *arguments, bool create_extension);
extern void server_disconnect(void);

/* Asks for the running statement to be cancelled.  Safe in a signal handler. */
extern void server_cancel(void);

/* Prints the server's message, detail and hint. */
extern void server_report(const char *level, const PGresult *result);

/* Returns a result that is no error. */
extern PGresult *server_checked(PGresult *result);

/* Takes the results that remain of a query in progress. */
extern void server_finish(void);

/* These take "count" text parameters, of which any may be NULL. */
extern PGresult *server_query(const char *sql, int count, ...);
extern void server_do(const char *sql, int count, ...);

/* A copy of the first value of the result, or NULL if there is none. */
extern char *server_value(const char *sql, int count, ...);

#endif
