/*
 * item_layout.h
 *	  What turboimage.item_bytes() must be told about a field.
 *
 * That function is immutable, so it cannot read the catalog.  A field's "item layout" has its type
 * and the options that decide its bytes, as in "P8 decimals=2".  If _bytes can hold a patch for it,
 * the types of the fields before it come first, since a patch does not say how long it is:
 * "J2 X8 P8 decimals=2".  Users keep these texts in their views and indexes.
 */
#ifndef ITEM_LAYOUT_H
#define ITEM_LAYOUT_H

#include "core/model/schema.h"

/* Whether a column can fail to show an item's bytes; see row.h. */
static inline bool
item_can_be_patched(const TiItem *item)
{
	return item->kind != TI_SIGNED && item->kind != TI_UNSIGNED && item->kind != TI_BYTES;
}

extern char *item_layout(const TiSchema *schema, const TiSet *set, int field);

#endif
