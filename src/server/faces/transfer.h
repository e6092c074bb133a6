/*
 * transfer.h
 *	  turboimage.load() and unload(): whole sets as entry images.
 *
 * In an exact transfer "chains" is a letter, and for an entry then each path's order: a halfword
 * length and the bytes, an arrival number being 8 of them.  Export files keep this form.
 */
#ifndef TRANSFER_H
#define TRANSFER_H

#include "server/admin/utilities/lock_all.h"
#include "server/catalog/parameters.h"
#include "server/catalog/table.h"

typedef enum RowKind
{
	ROW_ENTRY = 'E',
	ROW_FREE_RECORD = 'F',
	ROW_MARK = 'M'
} RowKind;

/*
 * The set of the first two arguments.  Like plain SQL, these answer to PostgreSQL's gate alone.
 * Until its table is locked a restructuring can change the answer, so it is asked twice.
 */
static inline const TiSet *
argument_set(FunctionCallInfo fcinfo, Base **base)
{
	*base = base_required(text_to_cstring(PG_GETARG_TEXT_PP(0)));
	return base_required_set(*base, text_to_cstring(PG_GETARG_TEXT_PP(1)));
}

static inline const Table *
argument_table(FunctionCallInfo fcinfo, LOCKMODE lockmode)
{
	Base *base;
	const TiSet *set = argument_set(fcinfo, &base);

	lock_all(want_set(NIL, base, set->number, lockmode), LOCK_WANTED);
	set = argument_set(fcinfo, &base);
	return table_of_set(base, set->number, lockmode);
}

#endif
