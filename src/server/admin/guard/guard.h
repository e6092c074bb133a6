/*
 * guard.h
 *	  What the guard protects, and how it refuses.
 */
#ifndef GUARD_H
#define GUARD_H

#include "nodes/primnodes.h"

#include "server/catalog/base.h"

/* One of a base's own relations. */
typedef struct Guarded
{
	Base *base;
	Oid relid;
	char kind;
	const char *name;
} Guarded;

/* From _PG_init(). */
extern void guard_init(void);

extern bool is_our_trigger(const char *name);

/* Whether an index or a constraint of one of our tables is ours too. */
extern bool is_our_part(const char *table, const char *name);

/* Whether this is table_object_name() of some table of the schema, in this role. */
extern bool is_our_object(Oid namespace, const char *name, const char *role);

/* Whether the name is that of a base's own relation. */
extern bool find_guarded(const RangeVar *name, Guarded *relation);

/* Raises the error, unless the guard is not in force for this base. */
extern void guard_refuse(const Base *base, const char *action, const char *hint);

#endif
