/*
 * outline.h
 *	  A base as administration sees it: uncached, and perhaps damaged.
 *
 * An outline is a Base in the current memory context, of which only oid, namespace, owner and name
 * are set, and once it has been read, root and schema.  None of its other objects need exist.
 */
#ifndef OUTLINE_H
#define OUTLINE_H

#include "nodes/pg_list.h"
#include "storage/lockdefs.h"

#include "server/catalog/base.h"

/* A base's name in its usual form.  That it is malformed is an error. */
extern char *checked_base_name(const char *given);

/* NULL if the schema is no base. */
extern Base *outline_in_namespace(Oid namespace);

/* Every base of the database, whoever may use it. */
extern List *outlines_of_database(void);

/* NULL if there is none.  Requires USAGE on its schema. */
extern Base *outline_by_name(const char *name);

/* The same, but that there is none is an error. */
extern Base *outline_required(const char *name);

/* The same, and the current user must own it. */
extern Base *outline_owned(const char *name);

/* Locks _root until the end of the transaction, and reads it. */
extern void outline_read(Base *outline, LOCKMODE lockmode);

/* An outline that has been read for a change, to be stored with root_write(). */
extern Base *outline_for_change(const Base *base);

#endif
