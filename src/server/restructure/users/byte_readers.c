/*
 * byte_readers.c
 *	  Users' objects that read fields out of an item's bytes; see faces/sql_bytes.c.
 *
 * Their constants describe the item, so they can go wrong although no column changes its SQL type,
 * and defining them again from their text would not help.  pg_depend tells which functions and
 * columns an object uses, but not which go together, so this errs towards an obstacle.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "utils/builtins.h"

#include "server/access/item_layout.h"
#include "server/admin/objects/ddl.h"
#include "server/restructure/users/dependents.h"

/*
 * Takes rows of (field, attnum, only_moved), and the table.  "users" follows a column through
 * views, and "readers" follows our functions into those that call them.
 */
#define READERS_QUERY                                                                                       \
	"WITH RECURSIVE users (field, only_moved, classid, objid) AS ("                                         \
	" SELECT field, only_moved, classid, objid FROM (VALUES %s) AS c (field, attnum, only_moved)"           \
	"  JOIN pg_depend ON (refclassid, refobjid, refobjsubid) = ('pg_class'::regclass, %u, attnum)"          \
	" UNION SELECT field, only_moved, d.classid, d.objid FROM users AS u"                                   \
	"  JOIN pg_rewrite AS r ON (u.classid, u.objid, rulename) = (r.tableoid, r.oid, '_RETURN')"             \
	"  JOIN pg_depend AS d ON (refclassid, refobjid) = ('pg_class'::regclass, ev_class)), "                 \
	"readers (classid, objid, minds_moves) AS ("                                                            \
	" SELECT tableoid, oid, proname = 'item_bytes' FROM pg_proc"                                            \
	"  WHERE pronamespace = 'turboimage'::regnamespace AND proname IN"                                      \
	"  ('item_bytes', 'text_at', 'number_at', 'with_text', 'with_number', 'as_text')"                       \
	" UNION SELECT d.classid, d.objid, minds_moves FROM readers AS r JOIN pg_depend AS d"                   \
	"  ON (refclassid, refobjid) = (r.classid, r.objid) AND r.classid = 'pg_proc'::regclass) "              \
	"SELECT min(field), coalesce(refclassid, classid), coalesce(refobjid, objid), coalesce(refobjsubid, 0)" \
	" FROM users JOIN readers USING (classid, objid)"                                                       \
	" LEFT JOIN (SELECT * FROM pg_depend WHERE deptype = 'i') AS whole USING (classid, objid)"              \
	" WHERE minds_moves OR NOT only_moved GROUP BY 2, 3, 4 ORDER BY 2, 3, 4"

/* A field's layout as if it were the set's only one. */
static char *
own_layout(const TiSchema *schema, const TiSet *set, int field)
{
	return item_layout(schema, &(TiSet){.field_count = 1, .fields = &set->fields[field]}, 0);
}

void
find_byte_readers(Change *change, const SetChange *set)
{
	const TiSchema *old = change->old->schema;
	const TiSchema *new = change->new->schema;
	StringInfoData changed;
	ListCell *cell;

	initStringInfo(&changed);
	for (int field = 0; field < set->new->field_count; field++)
	{
		int was = set->fields[field].old;

		if (was == TI_NO_FIELD ||
			strcmp(item_layout(old, set->old, was), item_layout(new, set->new, field)) == 0)
			continue;
		appendStringInfo(&changed, "%s(%d, %d, %d = 0)", changed.len > 0 ? ", " : "", field,
						 set->table->columns[was].attnum,
						 strcmp(own_layout(old, set->old, was), own_layout(new, set->new, field)));
	}
	if (changed.len == 0)
		return;

	foreach (cell, ddl_query(READERS_QUERY, changed.data, set->table->relid))
	{
		char **row = lfirst(cell);
		Dependent *reader = dependent_at(
			change, (ObjectAddress){atooid(row[1]), atooid(row[2]), pg_strtoint32(row[3])});

		if (reader != NULL)
			obstruct(
				change, set, reader,
				psprintf(
					"reads fields by their position, and uses item %s, whose type, options or place "
					"change; drop it, and afterwards write it for the new layout, as \"turboimage view\" "
					"does",
					set->fields[pg_strtoint32(row[0])].to->name));
	}
}
