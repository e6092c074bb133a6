/*
 * writing.h
 *	  What ADD, REPLACE and DELETE share: the right to write, and the values to be written.
 *
 * SQL finds the entries, but DBPUT, DBUPDATE and DBDELETE change them.  Only those can store every
 * byte, such as a P item's sign, and with them the server itself applies the class and open mode.
 */
#ifndef QUERY_WRITING_H
#define QUERY_WRITING_H

#include "cli/query/values.h"

/* New values for some sub-items of a set's entry; none when zeroed. */
typedef struct NewValues
{
	TiList list;
	int offsets[TI_MAX_ITEMS + 1]; /* in "bytes", of the listed items */
	uint8_t bytes[TI_MAX_ENTRY_BYTES];
	bool given[TI_MAX_ENTRY_BYTES];
} NewValues;

extern void require_write_access(const Part *part, TiIntrinsic intrinsic);

/* Fails if the text does not fit, or if the sub-item has a value already. */
extern void set_new_value(NewValues *values, const Field *field, const char *text);

/* The field's item must be listed. */
static inline int
new_value_offset(const NewValues *values, const Field *field)
{
	return values->offsets[field->number] + field->element * field->item->width;
}

extern void calls_add_write(Calls *calls, const Part *part, TiIntrinsic intrinsic,
							const TiList *list, const uint8_t *data);

#endif
