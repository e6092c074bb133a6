/*
 * transfer.h
 *	  turboimage.load() and unload(): whole sets as entry images.
 *
 * In an exact transfer "chains" is a letter, and for an entry then each path's order: a halfword
 * length and the bytes, an arrival number being 8 of them.  Export files keep this form.
 */
#ifndef TRANSFER_H
#define TRANSFER_H

#include "server/catalog/parameters.h"
#include "server/catalog/table.h"

typedef enum RowKind
{
	ROW_ENTRY = 'E',
	ROW_FREE_RECORD = 'F',
	ROW_MARK = 'M'
} RowKind;

/* The set of the first two arguments.  Like plain SQL, these answer to PostgreSQL's gate alone. */
static inline const TiSet *
argument_set(FunctionCallInfo fcinfo, Base **base)
{
	*base = base_required(text_to_cstring(PG_GETARG_TEXT_PP(0)));
	return base_required_set(*base, text_to_cstring(PG_GETARG_TEXT_PP(1)));
}

#endif
