/*
 * sql_values.h
 *	  Names, values and entries as the SQL functions take and give them.
 */
#ifndef SQL_VALUES_H
#define SQL_VALUES_H

#include "lib/stringinfo.h"
#include "utils/jsonb.h"

#include "core/calls/search.h"
#include "server/catalog/table.h"

/* An item's number, given that, its name or its column's name; or 0. */
extern int sql_lookup_item(const Table *table, const char *name);

/* "@", or items separated by commas.  Returns a condition. */
extern int sql_read_list(const TiAccess *access, const Table *table, const char *text,
						 TiList *list);

/* The items of an object, and their values in stored form.  Returns a condition. */
extern int sql_read_entry(const TiAccess *access, const Table *table, Jsonb *entry, TiList *list,
						  StringInfo values);

/* One element from a JSON scalar. */
extern void sql_read_element(const Column *column, const JsonbValue *value, uint8 *bytes);

/* Adds a member to the object that is being built. */
extern void sql_push_field(JsonbParseState **state, char *name, const Column *column,
						   const uint8 *bytes);

/* The listed values as an object, keyed by column name. */
extern Jsonb *sql_make_entry(const Table *table, const TiList *list, const uint8 *values);

/* The arguments of dbfind() and chain(). */
typedef struct SqlSearch
{
	const char *item;
	int mode;
	const char *op;
	const char *argument;
	const char *argument2; /* or NULL */
} SqlSearch;

/* sql_search.c.  Returns a condition; a value that the item cannot hold is an error. */
extern int sql_read_search(const TiAccess *access, const Table *table, const SqlSearch *given,
						   TiSearch *search);

#endif
