/*
 * sql.h
 *	  Statements whose values stay apart from their text.
 *
 * A statement is built as a string, in which sql_value() stands for each value.  When the statement
 * is run those become parameters, and when it is shown, quoted literals.  Nothing else that a user
 * has typed is ever part of one.
 */
#ifndef QUERY_SQL_H
#define QUERY_SQL_H

#include "cli/query/scratch.h"
#include "cli/support/server.h"

#define MAX_LENT_VALUES 64

extern const char *sql_value(const char *value);

/* The same for a value that is too large to copy, but only in the next statement that is run. */
extern const char *sql_lend(const char *value);

/* Nothing, if the condition is NULL or empty. */
static inline const char *
where_clause(const char *condition)
{
	return condition && *condition ? text_of("\nWHERE %s", condition) : "";
}

/* Prints a statement for psql. */
extern void sql_show(const char *statement);

/* The result lasts until the next statement is run.  An error fails the command. */
extern const PGresult *sql_run(const char *statement, bool binary);

/* Likewise for a request, by the library's statement, whose parameter the server never logs. */
extern const PGresult *sql_call(const void *request, size_t size);

/*
 * Calls "receive" with each row as it arrives, and then with NULL.  A null is a null pointer.  A
 * row's values last until the call after it has returned.
 */
typedef void (*RowReceiver)(const char *const *row, void *context);
extern void sql_stream(const char *statement, RowReceiver receive, void *context);

/* Ends what a failed command left running, and its transaction. */
extern void sql_recover(void);

#endif
