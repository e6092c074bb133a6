/*
 * erase_set.c
 *	  erase() of one set.  Each table's trigger resets its counts, its free list and its mark.
 */
#include "postgres.h"

#include "fmgr.h"
#include "lib/stringinfo.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/utilities/utilities.h"
#include "server/catalog/privileges.h"
#include "server/access/scan.h"

static bool
serves_only(const TiSet *master, const TiSet *detail)
{
	for (int i = 0; i < master->path_count; i++)
	{
		if (master->paths[i].set != detail->number)
			return false;
	}
	return true;
}

/*
 * The table at the other end of a path, if it is to be truncated too.  An automatic master that
 * would lose all its entries is spared losing them one by one.  A master's foreign keys insist on
 * its details, which must be empty already.
 */
static const Table *
companion(const Table *table, const TiPath *path)
{
	const TiSet *set = ti_set(table->base->schema, path->set);
	const Table *other;

	if (set->type == TI_MANUAL || (set->type == TI_AUTOMATIC && !serves_only(set, table->set)))
		return NULL;
	other = table_of_set(table->base, set->number, AccessExclusiveLock);
	if (set->type == TI_DETAIL && table_has_entries(other))
		ereport(ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST),
				errmsg("cannot erase master %s", table->set->name),
				errdetail("Its entries head chains of %s.", set->name),
				errhint("Erase that set first."));
	return other;
}

PG_FUNCTION_INFO_V1(turboimage_erase_set);

/* erase(base, dset) */
Datum
turboimage_erase_set(PG_FUNCTION_ARGS)
{
	const Table *table = set_to_ourselves(fcinfo, "erase()");
	StringInfoData tables;
	DdlScope scope;

	if (table->set->type == TI_AUTOMATIC)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("cannot erase automatic master %s", table->set->name),
				errhint("Its entries come and go with those of its details."));

	ddl_begin(&scope, table->base->owner);
	initStringInfo(&tables);
	appendStringInfoString(&tables, qualified_table_name(table));
	for (int i = 0; i < table->set->path_count; i++)
	{
		const Table *other = companion(table, &table->set->paths[i]);

		if (other != NULL)
			appendStringInfo(&tables, ", %s", qualified_table_name(other));
	}
	ddl_run("TRUNCATE %s", tables.data);
	ddl_end(&scope);
	PG_RETURN_VOID();
}
