/*
 * argument.h
 *	  Names, numbers and lists as programs pass them.
 *
 * Nothing here reads a byte beyond what the argument needs, and nothing need be aligned.
 */
#ifndef TI_ARGUMENT_H
#define TI_ARGUMENT_H

#include "core/model/access.h"

static inline bool
ti_ends_name(uint8_t byte)
{
	return byte == ';' || byte == ' ' || byte == '\0';
}

/* A set or an item as it was given, before it is looked up. */
typedef struct TiReference
{
	char name[TI_NAME_LENGTH + 1]; /* empty for a number */
	int number;                    /* without its sign */
	size_t size;                   /* bytes of the argument */
} TiReference;

extern void ti_read_set_reference(const TiSchema *schema, const void *argument, TiByteOrder order,
								  TiReference *reference);
extern void ti_read_item_reference(const TiSchema *schema, const void *argument, TiByteOrder order,
								   TiReference *reference);

/* Gives an index item's number, as this open's program knows it, the value that it has here. */
extern void ti_unshift_reference(const TiAccess *access, TiReference *reference);

/* From terminated text.  What can be neither a name nor a number becomes the number 0. */
extern void ti_text_reference(const char *text, TiReference *reference);

/* The number, or 0 if the schema has no such thing. */
extern int ti_resolve_set(const TiSchema *schema, const TiReference *reference);
extern int ti_resolve_item(const TiSchema *schema, const TiReference *reference);
extern int ti_resolve_index_item(const TiSchema *schema, const TiReference *reference);

/*
 * Each reads a name or a halfword, and returns the number, or 0 if the schema has no such thing.
 * A number may have a minus sign.  No access rule is applied.
 */
extern int ti_read_set(const TiSchema *schema, const void *argument, TiByteOrder order);
extern int ti_read_item(const TiSchema *schema, const void *argument, TiByteOrder order);
extern int ti_read_index_item(const TiAccess *access, const void *argument, TiByteOrder order);

/*
 * The same for terminated text that is a name or a decimal number, as in SQL and on a command
 * line.
 */
extern int ti_lookup_set(const TiSchema *schema, const char *text);
extern int ti_lookup_item(const TiSchema *schema, const char *text);
extern int ti_lookup_index_item(const TiSchema *schema, const char *text);

/*
 * Reads and checks a list in any of its forms, and returns a condition.  "current" is the set's
 * current list: "*" and a bad list leave it alone, and any other replaces it.  "extent" is how many
 * bytes were read; equal bytes always have the same effect.
 */
#define TI_MAX_LIST_EXTENT (TI_MAX_FIELDS * (TI_NAME_LENGTH + 1))
extern int ti_read_list(const TiAccess *access, const TiSet *set, const void *argument,
						TiByteOrder order, TiList *current, size_t *extent);

#endif
