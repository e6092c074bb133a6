/*
 * values.h
 *	  A field and its values, as QUERY, the stored form and SQL each have them.
 *
 * To QUERY a number is the stored integer, whatever the item's "decimals", and a P or Z value that
 * is no number is zero, as it is in an index.
 */
#ifndef QUERY_VALUES_H
#define QUERY_VALUES_H

#include "cli/query/names.h"

static inline bool
is_numeric(const TiItem *item)
{
	return item->kind != TI_TEXT && item->kind != TI_BYTES;
}

/* One element in stored form, in scratch memory.  A value that does not fit fails the command. */
extern const uint8_t *stored_value(const Field *field, const char *text, bool upshift);

/* The null value "" stands for one that is asked for. */
extern Literal resolved_literal(const Field *field, Literal literal);

/* The rest return SQL.  This is a value for the field's column. */
extern const char *constant_sql(const Field *field, const uint8_t *value);

/* "table", or "table AS name". */
extern const char *table_sql(const Part *part);

/* A column of the part, such as _record. */
extern const char *qualified_sql(const Part *part, const char *column);

/* The field's column or element, as it is. */
extern const char *column_sql(const Field *field);

/* The same, but null only if the part has no entry. */
extern const char *field_sql(const Field *field);

/* What sorts as IMAGE sorts "value", which is the field or a constant for it. */
extern const char *sortable_sql(const Field *field, const char *value);

#endif
