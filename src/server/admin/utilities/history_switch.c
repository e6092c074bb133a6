/*
 * history_switch.c
 *	  Turning a base's history on and off.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_class.h"
#include "utils/inval.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/utilities/utilities.h"
#include "server/storage/write/history.h"

/* Default privileges would give the table to readers whom the owner has not chosen for it. */
void
history_create(const Base *outline)
{
	const char *table = qualified_name(outline, HISTORY_TABLE);
	DdlScope scope;
	ListCell *cell;

	if (OidIsValid(base_object(outline, HISTORY_TABLE, RELKIND_RELATION)))
		return;
	ddl_begin(&scope, outline->owner);
	side_table_create_with_parts(outline, HISTORY_TABLE);
	foreach (cell, ddl_query("SELECT DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' "
							 "ELSE grantee::regrole::text END FROM pg_class, aclexplode(relacl) "
							 "WHERE oid = %u AND grantee <> relowner",
							 base_object(outline, HISTORY_TABLE, RELKIND_RELATION)))
		ddl_run("REVOKE ALL ON %s FROM %s", table, ((char **) lfirst(cell))[0]);
	ddl_end(&scope);
	CacheInvalidateRelcacheByRelid(outline->oid);
	CommandCounterIncrement();
}

void
history_switched(const Base *outline, const TiSet *set, bool on)
{
	Base *base;

	history_create(outline);
	base = base_required(outline->name);
	history_force_event(base, set, on ? ACTION_ON : ACTION_OFF, NULL, NULL);
}

/* The line has the former schema, and so is needed while any line is, though history be off. */
void
history_restructured(const Base *outline, const TiSchema *former)
{
	const TiSchema *schema = outline->schema;

	if (OidIsValid(base_object(outline, HISTORY_TABLE, RELKIND_RELATION)))
		history_force_event(base_required(outline->name), NULL, ACTION_RESTRUCTURE, NULL, former);
	if (former->options.history != schema->options.history)
		history_switched(outline, NULL, schema->options.history);

	/* That line, or the lack of it, speaks for the sets that follow the base. */
	for (const TiSet *set = schema->sets; set < schema->sets + schema->set_count; set++)
	{
		int number = ti_set_named(former, set->name);
		const TiSet *old = number != 0 ? ti_set(former, number) : NULL;
		bool keeps = ti_keeps_history(schema, set);

		if ((set->history != TI_HISTORY_OF_BASE ||
			 (old != NULL && old->history != TI_HISTORY_OF_BASE)) &&
			keeps != (old != NULL ? ti_keeps_history(former, old) : former->options.history))
			history_switched(outline, set, keeps);
	}
}
