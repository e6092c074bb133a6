/*
 * values.h
 *	  As much of an entry as one side has shown.
 */
#ifndef VALUES_H
#define VALUES_H

#include "core/model/access.h"

/* In stored form, and by our set's fields. */
typedef struct Values
{
	const TiSchema *schema;
	const TiSet *set;
	int count;
	bool known[TI_MAX_FIELDS];
	uint8_t bytes[TI_MAX_ENTRY_BYTES];
} Values;

extern void values_init(Values *values, const TiSchema *schema, const TiSet *set);

/* Takes the listed items from a program's buffer, or zeros from NULL. */
extern void values_take(Values *values, const TiList *list, const void *buffer, TiByteOrder order);

/* NULL if it is not known. */
extern const uint8_t *values_of(const Values *values, int item);

/* How many of the items that both have differ in any byte. */
extern int values_distance(const Values *a, const Values *b);

/* A hash of all the bytes that are known, which is never 0. */
extern uint32_t values_hash(const Values *values);

/*
 * Hashes of the key, search and sort items, and of an index item, which are equal when those match
 * as keys.  They are never 0.
 */
extern uint32_t values_fingerprint(const Values *values);
extern uint32_t values_index_fingerprint(const Values *values, const TiIndexItem *index);

/* Writes an element as its value, or as hexadecimal bytes if it has none. */
extern void element_text(const TiSchema *schema, const TiItem *item, const uint8_t *element,
						 char text[TI_VALUE_TEXT_SIZE]);
extern void bytes_text(const uint8_t *bytes, int size, char text[TI_VALUE_TEXT_SIZE]);

#endif
