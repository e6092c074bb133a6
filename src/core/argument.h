/*
 * argument.h
 *	  Names, numbers and lists as programs pass them.
 *
 * Nothing here reads a byte beyond what the argument needs, and nothing need be aligned.
 */
#ifndef TI_ARGUMENT_H
#define TI_ARGUMENT_H

#include "core/access.h"

/*
 * Each reads a name or a halfword, and returns the number, or 0 if the schema has no such thing.
 * A number may have a minus sign.  No access rule is applied.
 */
extern int ti_read_set(const TiSchema *schema, const void *argument, TiByteOrder order);
extern int ti_read_item(const TiSchema *schema, const void *argument, TiByteOrder order);
extern int ti_read_index_item(const TiSchema *schema, const void *argument, TiByteOrder order);

/*
 * The same for terminated text that is a name or a decimal number, as in SQL and on a command
 * line.
 */
extern int ti_lookup_set(const TiSchema *schema, const char *text);
extern int ti_lookup_item(const TiSchema *schema, const char *text);
extern int ti_lookup_index_item(const TiSchema *schema, const char *text);

/*
 * Reads and checks a list in any of its forms, and returns a condition.  "current" is the set's
 * current list: "*" and a bad list leave it alone, and any other replaces it.
 */
extern int ti_read_list(const TiAccess *access, const TiSet *set, const void *argument,
						TiByteOrder order, TiList *current);

#endif
