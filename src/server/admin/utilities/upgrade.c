/*
 * upgrade.c
 *	  upgrade(): converts a base of format 1.
 *
 * No entry is read and no table is rewritten, so it is quick, and older snapshots lose nothing.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_class.h"
#include "commands/comment.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/access/root_write.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/lock_all.h"
#include "server/catalog/fence.h"
#include "server/catalog/names.h"
#include "server/catalog/parameters.h"
#include "server/locks/locks.h"
#include "server/storage/counts/counts.h"

/* The other side would stop for good at the first row that has the other form. */
static void
check_not_replicated(const Base *base)
{
	List *publications = ddl_query(
		"SELECT pubname FROM pg_publication_tables WHERE schemaname = %s AND tablename = '%s'",
		quote_literal_cstr(get_namespace_name(base->namespace)), COUNTS_TABLE);

	if (publications != NIL)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("cannot upgrade base %s while publication \"%s\" has table \"%s\"",
					   base->name, *(char **) linitial(publications), COUNTS_TABLE),
				errhint("Upgrade the base first, and then publish it and make its subscribers."));
	if (ddl_run("SELECT FROM pg_subscription_rel WHERE srrelid = %u", base->counts) > 0)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("cannot upgrade base %s while a subscription has table \"%s\"", base->name,
					   COUNTS_TABLE),
				errhint("Upgrade it after the subscription has been dropped."));
}

/* With these defaults every version of a row, however old, is a part that hides no other. */
static void
add_count_columns(const Base *outline, Oid relid, int old_count)
{
	const char *counts = qualified_name(outline, COUNTS_TABLE);
	ListCell *cell;

	for_each_from (cell, side_columns(outline, COUNTS_TABLE), old_count)
	{
		ColumnPlan *column = lfirst(cell);

		if (column->not_null)
			column->initial = strcmp(column->name, "part") == 0 ? "1" : "0";
		ddl_run("ALTER TABLE %s ADD %s", counts, column_definition(column));
		ddl_run("ALTER TABLE %s ALTER %s DROP DEFAULT", counts, quote_identifier(column->name));
		CreateComments(relid, RelationRelationId, get_attnum(relid, column->name), column->comment);
	}
}

static void
convert_counts(Base *outline, const Base *base)
{
	const char *counts = qualified_name(outline, COUNTS_TABLE);
	int old_count = list_length(side_columns(outline, COUNTS_TABLE));

	part_drop(outline, linitial(side_parts(outline, COUNTS_TABLE)));
	outline->root.is_format_1 = false;
	add_count_columns(outline, base->counts, old_count);

	/* Not by UPDATE, which would leave older versions under a number that is not theirs. */
	ddl_run("WITH parts AS (DELETE FROM %1$s WHERE chain IN "
			"(SELECT chain FROM %1$s GROUP BY chain HAVING count(*) > 1) RETURNING *) "
			"INSERT INTO %1$s (chain, entries, misplaced, stamp, part, lowest) "
			"SELECT chain, entries, misplaced, stamp, row_number() OVER (PARTITION BY chain), 0 "
			"FROM parts",
			counts);
	part_create(outline, linitial(side_parts(outline, COUNTS_TABLE)));
	side_table_protect(outline, COUNTS_TABLE);
	side_table_protect(outline, FREE_TABLE);
}

/* A dump of 0.1.0 lacks the defaults of the columns that the trigger fills. */
static void
add_kept_defaults(const Base *outline, const TiSet *set)
{
	const char *table = qualified_name(outline, outline->root.tables[set->number - 1]);
	ListCell *cell;

	foreach (cell, set_columns(outline->schema, set, column_names(outline->schema)))
	{
		const ColumnPlan *column = lfirst(cell);

		if (column->item == NULL)
			ddl_run("ALTER TABLE ONLY %s ALTER %s SET DEFAULT %s", table,
					quote_identifier(column->name), column->initial);
	}
}

PG_FUNCTION_INFO_V1(turboimage_upgrade);

/* upgrade(base) -> whether there was anything to do */
Datum
turboimage_upgrade(PG_FUNCTION_ARGS)
{
	Base *outline = outline_owned(required_text(fcinfo, 0, "base"));
	DdlScope scope;
	Base *base;

	PreventCommandIfReadOnly("upgrade()");
	if (IsolationUsesXactSnapshot())
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("an upgrade must see the latest counts"),
				errhint("Run it at the isolation level READ COMMITTED."));
	outline_read(outline, AccessShareLock);
	if (outline->root.is_format_1)
	{
		accessors_exclude(outline);
		outline_read(outline, ShareRowExclusiveLock);
	}
	if (!outline->root.is_format_1)
		PG_RETURN_BOOL(false);

	lock_all(want_whole_base(NIL, outline), LOCK_WANTED);
	base = base_by_oid(outline->oid);
	ddl_begin(&scope, outline->owner);
	check_not_replicated(base);
	for (int set = 1; set <= outline->schema->set_count; set++)
	{
		counts_touch(table_of_set(base, set, AccessExclusiveLock));
		add_kept_defaults(outline, ti_set(outline->schema, set));
	}
	convert_counts(outline, base);
	root_write(outline->oid, &outline->root);
	fence_raise(outline->oid);
	ddl_end(&scope);
	PG_RETURN_BOOL(true);
}
