/*
 * erase_set.c
 *	  erase() of one set.  Each table's trigger resets its counts, its free list and its mark.
 */
#include "postgres.h"

#include "fmgr.h"
#include "lib/stringinfo.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/utilities/lock_all.h"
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

/* Whether a table other than the detail's has a foreign key to the master. */
static bool
is_referenced(const Base *base, const TiSet *master, const TiSet *detail)
{
	return ddl_run("SELECT FROM pg_constraint WHERE confrelid = %u AND conrelid <> %u",
				   base->relids[master->number - 1], base->relids[detail->number - 1]) > 0;
}

/*
 * How to lock the set at the other end of a path.  AccessExclusiveLock means that it is truncated
 * too.  A master's foreign keys insist on its details, which must be empty already.  An automatic
 * master that would lose all its entries is spared losing them one by one, at commit.
 */
static LOCKMODE
neighbour_mode(const Base *base, const TiSet *set, const TiPath *path)
{
	const TiSet *other = ti_set(base->schema, path->set);

	if (other->type == TI_MANUAL)
		return AccessShareLock;
	if (other->type == TI_AUTOMATIC &&
		(!serves_only(other, set) || is_referenced(base, other, set)))
		return ExclusiveLock;
	return AccessExclusiveLock;
}

PG_FUNCTION_INFO_V1(turboimage_erase_set);

/* erase(base, dset) */
Datum
turboimage_erase_set(PG_FUNCTION_ARGS)
{
	Base *base;
	const TiSet *set = set_to_ourselves(fcinfo, "erase()", &base);
	List *truncated = NIL;
	List *wanted = NIL;
	StringInfoData tables;
	DdlScope scope;
	ListCell *cell;

	if (set->type == TI_AUTOMATIC)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("cannot erase automatic master %s", set->name),
				errhint("Its entries come and go with those of its details."));

	for (const TiPath *path = set->paths; path < set->paths + set->path_count; path++)
	{
		LOCKMODE mode = neighbour_mode(base, set, path);

		wanted = want_set(wanted, base, path->set, mode);
		if (mode == AccessExclusiveLock)
			truncated = list_append_unique_int(truncated, path->set);
	}
	lock_all(want_set(wanted, base, set->number, AccessExclusiveLock), LOCK_WANTED);

	ddl_begin(&scope, base->owner);
	initStringInfo(&tables);
	appendStringInfoString(
		&tables, qualified_table_name(table_of_set(base, set->number, AccessExclusiveLock)));
	foreach (cell, truncated)
	{
		const Table *other = table_of_set(base, lfirst_int(cell), AccessExclusiveLock);

		if (other->set->type == TI_DETAIL && table_has_entries(other))
			ereport(ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST),
					errmsg("cannot erase master %s", set->name),
					errdetail("Its entries head chains of %s.", other->set->name),
					errhint("Erase that set first."));
		appendStringInfo(&tables, ", %s", qualified_table_name(other));
	}
	erase_tables(base, set, tables.data);
	ddl_end(&scope);
	PG_RETURN_VOID();
}
