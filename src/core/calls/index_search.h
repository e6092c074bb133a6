/*
 * index_search.h
 *	  The part of search.h that serves Eloquence's index items.
 */
#ifndef TI_INDEX_SEARCH_H
#define TI_INDEX_SEARCH_H

#include "core/calls/bounds.h"

extern bool ti_is_index_mode(int mode);

/* These take a search whose item is a usable index item; to be read, it must be otherwise empty. */
extern int ti_read_index_search(const TiSchema *schema, int mode, const uint8_t *argument,
								TiByteOrder order, bool stored, TiSearch *search);
extern int ti_check_index_search(const TiSchema *schema, const TiSearch *search);

#endif
