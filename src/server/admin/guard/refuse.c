/*
 * refuse.c
 *	  The guard's errors.
 */
#include "postgres.h"

#include "catalog/pg_class.h"

#include "server/admin/guard/guard.h"
#include "server/admin/objects/outline.h"

void
guard_refuse(const Base *base, const char *action, const char *hint)
{
	if (guard_is_lifted(base) || !base_has_catalog(base))
		return;
	ereport(ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST), errmsg("cannot %s", action),
			errdetail("The catalog of base %s depends on it.", base->name), errhint("%s", hint));
}

void
guard_refuse_for(const Guarded *relation, const char *action, const char *hint)
{
	const char *kind = relation->kind == RELKIND_RELATION ? "table"
					   : relation->kind == RELKIND_INDEX  ? "index"
														  : "sequence";

	if (relation->kind != RELKIND_RELATION || table_is_confirmed(relation))
		guard_refuse(relation->base, psprintf("%s %s \"%s\"", action, kind, relation->name), hint);
}

void
guard_refuse_member(const Guarded *table, const char *action, const char *member)
{
	guard_refuse_for(table, psprintf("%s \"%s\" of", action, member), RESTRUCTURE_HINT);
}

void
guard_refuse_for_all(const char *action)
{
	ListCell *cell;

	foreach (cell, outlines_of_database())
		guard_refuse(lfirst(cell), action, "Purge every base first.");
}

void
guard_check_statistics(Oid oid, const char *action)
{
	const char *name;
	const Base *base = find_guarded_statistics(oid, &name);

	if (base != NULL)
		guard_refuse(base, psprintf("%s statistics object \"%s\"", action, name),
					 "SQL writes need it in order to wait for DBLOCK.");
}
