/*
 * apply.h
 *	  Changing the tables, for good or in a rehearsal.
 */
#ifndef APPLY_H
#define APPLY_H

#include "server/admin/objects/objects.h"
#include "server/restructure/plan/change.h"

/* apply.c */
extern void apply_change(Change *change);

/* rehearse.c: alters emptied tables and takes that back, to see which of users' objects survive. */
extern void rehearse(Change *change);

/* alter.c */

typedef struct MissingPart
{
	const Part *part;
	List *settings; /* for run_settings(), once it exists */
} MissingPart;

/* Drops and renames tables, columns and parts, and fills in SetChange.missing_parts. */
extern void drop_and_rename(Change *change);

/*
 * columns.c: then adds tables and columns, and changes types, defaults and comments.  Rewritten
 * tables must be empty.  False if users' objects could not be taken down, which stops it.
 */
extern bool alter_columns(Change *change);

#endif
