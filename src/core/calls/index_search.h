/*
 * index_search.h
 *	  The part of search.h that serves Eloquence's index items, and what the two parts share.
 */
#ifndef TI_INDEX_SEARCH_H
#define TI_INDEX_SEARCH_H

#include "core/calls/search.h"

/* Whether an item's leading bytes sort as the whole does. */
static inline bool
ti_can_be_cut(const TiItem *item)
{
	return item->kind == TI_TEXT || item->kind == TI_BYTES;
}

/* Whether so many bytes of a value, in stored form, have a place in the item's order. */
static inline bool
ti_is_bound(const TiItem *item, const uint8_t *value, int size)
{
	return ti_can_be_cut(item) || (size == item->size && ti_value_is_key(item, value));
}

/* Makes the high bound the same as the low one. */
extern void ti_search_close_range(TiSearch *search);

extern bool ti_is_index_mode(int mode);

/* These take a search whose item is a usable index item; to be read, it must be otherwise empty. */
extern int ti_read_index_search(const TiSchema *schema, int mode, const uint8_t *argument,
								TiByteOrder order, bool stored, TiSearch *search);
extern int ti_check_index_search(const TiSchema *schema, const TiSearch *search);

#endif
