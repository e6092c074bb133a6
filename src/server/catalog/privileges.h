/*
 * privileges.h
 *	  PostgreSQL's gate: the current user's privileges and row policies.
 *
 * The engine reads and writes tables directly, which checks nothing, so each call asks here.
 */
#ifndef PRIVILEGES_H
#define PRIVILEGES_H

#include "nodes/parsenodes.h"

#include "server/catalog/table.h"

/*
 * Whether the user has a privilege on these columns, and for SELECT on _record too.  NULL stands
 * for the set's first "count" fields.
 */
extern bool privilege_held(const Table *table, AclMode privilege, const Column *const *columns,
						   int count);

/* The same, as an error. */
extern void privilege_require(const Table *table, AclMode privilege, const Column *const *columns,
							  int count);

/* The same two for all fields. */
#define privilege_held_all(table, privilege)                                                       \
	privilege_held(table, privilege, NULL, (table)->set->field_count)
#define privilege_require_all(table, privilege)                                                    \
	privilege_require(table, privilege, NULL, (table)->set->field_count)

extern void privilege_require_usage(const Base *base);

/*
 * Whether the user has any privilege on a set, and any of the given ones on a field or a column.
 * These need no lock, and work on a damaged table.
 */
extern bool privilege_held_on_set(const Base *base, const TiSet *set);
extern bool privilege_held_on_field(const Base *base, const TiSet *set, int item,
									AclMode privileges);
extern bool privilege_held_on_column(Oid relid, AttrNumber attnum, AclMode privileges);

/* Opens and locks keep others out, so they take some privilege on one of the sets. */
extern void privilege_require_any(const Base *base);

/* The table if row policies apply to the user, else NULL: a value for OrderedScan.policed. */
extern const Table *policed_table(const Table *table);

/* Whether the policies show this entry, in the active snapshot. */
extern bool policies_show(const Table *table, int32 record);

/* The table's name as SQL text. */
extern char *qualified_table_name(const Table *table);

#endif
