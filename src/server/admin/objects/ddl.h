/*
 * ddl.h
 *	  Running the statements that make and change a base's objects.
 */
#ifndef DDL_H
#define DDL_H

#include "server/transaction.h"

#include "nodes/pg_list.h"

#define GUARD_SETTING "turboimage.guard"

typedef struct DdlScope
{
	Oid outer_user;
	int outer_security;
	int guc_level;
} DdlScope;

/*
 * Until ddl_end() or an error, acts as "role" in a security-restricted operation, with the guard
 * lifted and with settings that make names and values read and print in one way.  Whatever can
 * run code of a base's owner, such as a trigger or an index expression, must act as that owner.
 */
extern void ddl_begin(DdlScope *scope, Oid role);
extern void ddl_end(const DdlScope *scope);

/* Like psprintf(). */
extern char *format_text(const char *format, va_list arguments) pg_attribute_printf(1, 0);

/* Runs a statement, within such a scope.  Returns the number of rows that it processed. */
extern uint64 ddl_run(const char *format, ...) pg_attribute_printf(1, 2);

/* Likewise a query.  Returns a list of its rows, each an array of strings or NULLs. */
extern List *ddl_query(const char *format, ...) pg_attribute_printf(1, 2);

/* The first value of a query, or NULL if it has no row. */
extern char *ddl_value(const char *format, ...) pg_attribute_printf(1, 2);

/* An error's message, followed by its detail. */
extern char *error_text(const ErrorData *error);

#endif
