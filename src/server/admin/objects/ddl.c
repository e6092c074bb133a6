/*
 * ddl.c
 *	  Running the statements that make and change a base's objects.
 */
#include "postgres.h"

#include "access/xact.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/resowner.h"

#include "server/admin/objects/ddl.h"

static void
pin_setting(const char *name, const char *value)
{
	(void) set_config_option(name, value, PGC_SUSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
							 false);
}

void
ddl_begin(DdlScope *scope, Oid role)
{
	GetUserIdAndSecContext(&scope->outer_user, &scope->outer_security);
	SetUserIdAndSecContext(role, scope->outer_security | SECURITY_RESTRICTED_OPERATION);
	scope->guc_level = NewGUCNestLevel();
	pin_setting("search_path", "pg_catalog, pg_temp");
	pin_setting("quote_all_identifiers", "off");
	pin_setting("default_table_access_method", "heap");
	pin_setting(GUARD_SETTING, "off");

	/* A constant that is printed must read back as the same value. */
	pin_setting("extra_float_digits", "1");
	pin_setting("DateStyle", "ISO");
	pin_setting("IntervalStyle", "postgres");
	pin_setting("array_nulls", "on");
	pin_setting("standard_conforming_strings", "on");
	pin_setting("xmloption", "content");

	/* A recursive query on the catalogs seems costly to the planner, and is not. */
	pin_setting("jit", "off");

	/* The utilities count on the base's triggers. */
	pin_setting("session_replication_role", "origin");
}

void
ddl_end(const DdlScope *scope)
{
	AtEOXact_GUC(false, scope->guc_level);
	SetUserIdAndSecContext(scope->outer_user, scope->outer_security);
}

char *
format_text(const char *format, va_list arguments)
{
	va_list copy;
	size_t size;
	char *text;

	va_copy(copy, arguments);
	size = pvsnprintf(NULL, 0, format, copy);
	va_end(copy);
	text = palloc(size);
	(void) pvsnprintf(text, size, format, arguments);
	return text;
}

static void execute(DdlScope *scope, const char *format, va_list arguments)
	pg_attribute_printf(2, 0);

/*
 * Each statement has a scope of its own, since a user's function may have changed the settings of
 * the outer one.  The caller ends with finish().
 */
static void
execute(DdlScope *scope, const char *format, va_list arguments)
{
	char *statement;
	int outcome;

	ddl_begin(scope, GetUserId());
	SPI_connect();
	statement = format_text(format, arguments);
	outcome = SPI_execute(statement, false, 0);
	if (outcome < 0)
		elog(ERROR, "could not run \"%s\": %s", statement, SPI_result_code_string(outcome));
}

static void
finish(const DdlScope *scope)
{
	SPI_finish();
	ddl_end(scope);
}

uint64
ddl_run(const char *format, ...)
{
	va_list arguments;
	uint64 processed;
	DdlScope scope;

	va_start(arguments, format);
	execute(&scope, format, arguments);
	va_end(arguments);
	processed = SPI_processed;
	finish(&scope);
	return processed;
}

List *
ddl_query(const char *format, ...)
{
	MemoryContext memory = CurrentMemoryContext;
	List *rows = NIL;
	va_list arguments;
	DdlScope scope;

	va_start(arguments, format);
	execute(&scope, format, arguments);
	va_end(arguments);
	MemoryContextSwitchTo(memory);
	for (uint64 i = 0; i < SPI_processed; i++)
	{
		TupleDesc descriptor = SPI_tuptable->tupdesc;
		char **row = palloc(descriptor->natts * sizeof(char *));

		for (int column = 0; column < descriptor->natts; column++)
			row[column] = SPI_getvalue(SPI_tuptable->vals[i], descriptor, column + 1);
		rows = lappend(rows, row);
	}
	finish(&scope);
	return rows;
}

char *
ddl_value(const char *format, ...)
{
	va_list arguments;
	List *rows;

	va_start(arguments, format);
	rows = ddl_query("%s", format_text(format, arguments));
	va_end(arguments);
	return rows != NIL ? ((char **) linitial(rows))[0] : NULL;
}

char *
error_text(const ErrorData *error)
{
	if (error->detail == NULL)
		return error->message;
	return psprintf("%s: %s", error->message, error->detail);
}
