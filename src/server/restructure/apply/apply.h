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

/*
 * Drops and renames the base's tables, columns and parts.  Returns a MissingPart for each part that
 * the new schema still needs.
 */
extern List *drop_and_rename(Change *change);

/*
 * columns.c: then adds tables and columns, and changes types, defaults and comments.  Rewritten
 * tables must be empty.  False if users' objects could not be taken down, which stops it.
 */
extern bool alter_columns(Change *change);

/* renumber.c: for the counts and free records, while the catalog is still the old one. */
extern void renumber_sets(const Change *change);

#endif
