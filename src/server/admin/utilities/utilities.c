/*
 * utilities.c
 *	  DBUTIL's SET, ERASE and PURGE.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"

#include "core/model/options.h"
#include "server/access/root_write.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/lock_all.h"
#include "server/admin/utilities/utilities.h"
#include "server/catalog/parameters.h"
#include "server/compat.h"
#include "server/locks/locks.h"
#include "server/storage/write/history.h"

static bool
history_option(const TiSchema *schema, const TiSet *set)
{
	return set != NULL ? ti_keeps_history(schema, set) : schema->options.history;
}

void
option_store(const Base *base, int set, const char *name, const char *value)
{
	Base *outline = outline_for_change(base);
	const TiSet *subject = set != 0 ? ti_set(outline->schema, set) : NULL;
	bool kept = history_option(outline->schema, subject);
	char error[TI_OPTION_ERROR_SIZE];

	if (!ti_option_set(outline->root.schema, set != 0 ? TI_SET_OPTION : TI_BASE_OPTION, set, name,
					   value, false, error))
		option_refused(error);
	if (subject != NULL && subject->type == TI_AUTOMATIC && subject->history == TI_HISTORY_ON &&
		pg_strcasecmp(name, "history") == 0)
		option_refused("an automatic master keeps no history; its details do");
	root_write(outline->oid, &outline->root);
	if (history_option(outline->schema, subject) != kept)
		history_switched(outline, subject, !kept);
}

PG_FUNCTION_INFO_V1(turboimage_set_option);

/* set_option(base, option, value, dset) */
Datum
turboimage_set_option(PG_FUNCTION_ARGS)
{
	Base *base = outline_owned(required_text(fcinfo, 0, "base"));
	const char *name = required_text(fcinfo, 1, "option");
	const char *value = required_text(fcinfo, 2, "value");
	const char *set_name = optional_text(fcinfo, 3);

	PreventCommandIfReadOnly("set_option()");

	/* Opens have a copy of every other option; this one is how to keep new ones away. */
	if (pg_strcasecmp(name, "access") != 0)
		accessors_exclude(base);
	outline_read(base, ShareRowExclusiveLock);

	/* No transaction may have writes on both sides of the line that says so. */
	if (pg_strcasecmp(name, "history") == 0)
		lock_all(want_sets(NIL, base, ShareLock), LOCK_WANTED);
	option_store(base, set_name != NULL ? base_required_set(base, set_name)->number : 0, name,
				 value);
	PG_RETURN_VOID();
}

/* The base of a function's first argument, which nobody has open or can open until commit. */
static Base *
base_to_ourselves(FunctionCallInfo fcinfo, const char *function)
{
	Base *base = outline_owned(required_text(fcinfo, 0, "base"));

	PreventCommandIfReadOnly(function);
	accessors_exclude(base);
	return base;
}

const TiSet *
set_to_ourselves(FunctionCallInfo fcinfo, const char *function, Base **base)
{
	Base *outline = base_to_ourselves(fcinfo, function);

	outline_read(outline, ShareRowExclusiveLock);
	*base = base_required(outline->name);
	return base_required_set(*base, required_text(fcinfo, 1, "dset"));
}

PG_FUNCTION_INFO_V1(turboimage_set_owner);

/* set_owner(base, role).  This acts as the caller, whose right to give the base away is checked. */
Datum
turboimage_set_owner(PG_FUNCTION_ARGS)
{
	Base *base = base_to_ourselves(fcinfo, "set_owner()");
	Oid role = DatumGetObjectId(required_argument(fcinfo, 1, "role"));
	List *relations = list_make1(ARRIVAL_SEQUENCE);
	const char *owner;
	DdlScope scope;
	ListCell *cell;

	outline_read(base, ShareRowExclusiveLock);
	lock_all(want_whole_base(NIL, base), LOCK_WANTED);
	for (int i = 0; i < side_table_count(base); i++)
		relations = lappend(relations, pstrdup(side_tables[i]));
	for (int i = 0; i < base->schema->set_count; i++)
	{
		relations = lappend(relations, base->root.tables[i]);
		relations = lappend(relations, table_object_name(base->root.tables[i], "mark", 0));
	}

	ddl_begin(&scope, GetUserId());
	owner = quote_identifier(GetUserNameFromId(role, false));
	ddl_run("ALTER SCHEMA %s OWNER TO %s", quote_identifier(get_namespace_name(base->namespace)),
			owner);
	foreach (cell, relations)
		ddl_run("ALTER TABLE %s OWNER TO %s", qualified_name(base, lfirst(cell)), owner);
	for (int i = 0; i < base->schema->set_count; i++)
		ddl_run("ALTER STATISTICS %s OWNER TO %s",
				qualified_name(base, table_object_name(base->root.tables[i], "preload", 0)), owner);
	ddl_end(&scope);
	PG_RETURN_VOID();
}

static void
truncate_tables(void *tables)
{
	ddl_run("TRUNCATE %s", (const char *) tables);
}

void
erase_tables(const Base *outline, const TiSet *set, char *tables)
{
	if (ti_keeps_history(outline->schema, NULL))
		history_note_erase(base_required(outline->name), set, truncate_tables, tables);
	else
		truncate_tables(tables);
}

PG_FUNCTION_INFO_V1(turboimage_erase);

/* erase(base).  Each table's trigger resets its counts, its free list and its mark. */
Datum
turboimage_erase(PG_FUNCTION_ARGS)
{
	Base *base = base_to_ourselves(fcinfo, "erase()");
	StringInfoData tables;
	DdlScope scope;

	outline_read(base, ShareRowExclusiveLock);
	lock_all(want_sets(NIL, base, AccessExclusiveLock), LOCK_WANTED);
	ddl_begin(&scope, base->owner);
	initStringInfo(&tables);
	for (int i = 0; i < base->schema->set_count; i++)
		appendStringInfo(&tables, "%s%s", i > 0 ? ", " : "",
						 qualified_name(base, base->root.tables[i]));
	erase_tables(base, NULL, tables.data);
	ddl_end(&scope);
	PG_RETURN_VOID();
}

/*
 * Drops a table.  That also locks each of its defaults, constraints and triggers, of which a big
 * base has more than the lock table holds.  The table's own lock covers them, so we let them go.
 */
static void
drop_table(const Base *base, const char *table)
{
	Oid relid = get_relname_relid(table, base->namespace);
	Oid type = OIDOID;
	Datum argument = ObjectIdGetDatum(relid);
	SPITupleTable *objects;

	if (!OidIsValid(relid))
		return;

	SPI_connect();
	if (SPI_execute_with_args(
			"SELECT tableoid, oid FROM pg_attrdef WHERE adrelid = $1 UNION ALL "
			"SELECT tableoid, oid FROM pg_constraint WHERE conrelid = $1 UNION ALL "
			"SELECT tableoid, oid FROM pg_trigger "
			"WHERE tgrelid = $1 OR tgconstrrelid = $1",
			1, &type, &argument, NULL, false, 0) != SPI_OK_SELECT)
		elog(ERROR, "could not list the objects of table \"%s\"", table);
	objects = SPI_tuptable;

	ddl_run("DROP TABLE %s CASCADE", qualified_name(base, table));
	for (uint64 i = 0; i < objects->numvals; i++)
	{
		bool is_null;
		Oid class =
			DatumGetObjectId(SPI_getbinval(objects->vals[i], objects->tupdesc, 1, &is_null));
		Oid oid = DatumGetObjectId(SPI_getbinval(objects->vals[i], objects->tupdesc, 2, &is_null));
		LOCKTAG tag;

		SET_LOCKTAG_OBJECT(tag, MyDatabaseId, class, oid, 0);
		while (holds_lock_in_mode(&tag, AccessExclusiveLock) &&
			   LockRelease(&tag, AccessExclusiveLock, false))
			continue;
	}
	SPI_finish();
}

static void
drop_sequence(const Base *base, const char *sequence)
{
	if (OidIsValid(get_relname_relid(sequence, base->namespace)))
		ddl_run("DROP SEQUENCE %s CASCADE", qualified_name(base, sequence));
}

static void
read_outline(void *outline)
{
	outline_read(outline, ShareRowExclusiveLock);
}

/* By the system catalogs, since users' tables go too, and _root may be unreadable. */
static List *
want_schema(const Base *base)
{
	List *wanted = NIL;
	ListCell *cell;

	foreach (cell, ddl_query("SELECT oid FROM pg_class WHERE relnamespace = %u AND "
							 "relkind NOT IN ('i', 'I') ORDER BY 1",
							 base->namespace))
		wanted = want_relation(wanted, atooid(*(char **) lfirst(cell)), AccessExclusiveLock);
	return wanted;
}

PG_FUNCTION_INFO_V1(turboimage_purge);

/* purge(base).  It drops what DROP SCHEMA CASCADE would, however damaged the base is. */
Datum
turboimage_purge(PG_FUNCTION_ARGS)
{
	Base *base = base_to_ourselves(fcinfo, "purge()");
	const char *schema_name = get_namespace_name(base->namespace);
	bool readable = attempt(read_outline, base) == NULL;
	DdlScope scope;

	lock_all(want_schema(base), LOCK_DEPENDENTS);
	ddl_begin(&scope, base->owner);
	if (readable)
	{
		/* Details follow their masters; going backwards, notices name only users' objects. */
		for (int i = base->schema->set_count - 1; i >= 0; i--)
		{
			drop_table(base, base->root.tables[i]);
			drop_sequence(base, table_object_name(base->root.tables[i], "mark", 0));
		}
		drop_sequence(base, ARRIVAL_SEQUENCE);
		for (int i = 0; i < SIDE_TABLE_COUNT; i++)
			drop_table(base, side_tables[i]);
	}
	ddl_run("DROP SCHEMA %s CASCADE", quote_identifier(schema_name));
	ddl_end(&scope);
	PG_RETURN_VOID();
}
