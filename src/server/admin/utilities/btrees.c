/*
 * btrees.c
 *	  Adding, dropping and rebuilding the B-trees of masters.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "core/model/status.h"
#include "server/access/root_write.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/lock_all.h"
#include "server/admin/utilities/utilities.h"
#include "server/catalog/fence.h"
#include "server/catalog/parameters.h"
#include "server/locks/locks.h"

static int
refusal(const TiSchema *schema, const TiSet *set, BtreeAction action)
{
	if (!ti_is_master(set))
		return TI_NOT_A_MASTER;
	if (action != BTREE_ADD)
		return set->indexed ? TI_OK : TI_NO_BTREE;
	if (set->indexed)
		return TI_BTREE_EXISTS;
	return ti_item(schema, set->key_item)->size > TI_MAX_BTREE_KEY ? TI_BTREE_KEY_TOO_LONG : TI_OK;
}

/* Of one set, or if that is NULL of all to which the action applies. */
static void
lock_masters(const Base *outline, const TiSet *named, BtreeAction action)
{
	List *wanted = NIL;

	for (int number = 1; number <= outline->schema->set_count; number++)
	{
		const TiSet *set = ti_set(outline->schema, number);

		if ((named == NULL || named == set) && refusal(outline->schema, set, action) == TI_OK)
			wanted = want_set(wanted, outline, number,
							  action == BTREE_ADD ? ShareLock : AccessExclusiveLock);
	}
	lock_all(wanted, LOCK_WANTED);
}

/* Whether the index is the planned one, with whatever storage parameters. */
static bool
is_as_planned(Oid index, const Part *part)
{
	return ddl_run("SELECT FROM pg_index WHERE indexrelid = %u AND indpred IS NULL AND "
				   "starts_with(pg_get_indexdef(indexrelid), %s)",
				   index, quote_literal_cstr(part->definition)) > 0;
}

/* Changes the index and the outline's schema, which the caller then stores. */
static void
change_btree(const Base *outline, TiSet *master, BtreeAction action)
{
	const char *name;
	DdlScope scope;
	Part *part;
	Oid index;

	ddl_begin(&scope, outline->owner);
	part = btree_part(outline, master);
	name = part != NULL ? part->name
						: table_object_name(outline->root.tables[master->number - 1], "key", 0);
	index = get_relname_relid(name, outline->namespace);
	if (action == BTREE_REBUILD && (part == NULL || is_as_planned(index, part)))
		ddl_run("REINDEX INDEX %s", qualified_name(outline, name));
	else if (part != NULL)
	{
		if (OidIsValid(index))
		{
			part_drop(outline, part);
			fence_raise(outline->oid);
		}
		if (action != BTREE_DROP)
			part_create(outline, part);
	}
	ddl_end(&scope);
	master->indexed = action != BTREE_DROP;
}

int
btree_maintain(const Base *base, int set, BtreeAction action)
{
	Base *outline = outline_for_change(base);
	int condition = TI_BAD_BTREE_SET;

	Assert(base_is_owned(base));
	if (set >= 1 && set <= outline->schema->set_count)
		condition = refusal(outline->schema, ti_set(outline->schema, set), action);
	if (condition == TI_OK)
	{
		lock_masters(outline, ti_set(outline->schema, set), action);
		change_btree(outline, ti_set(outline->schema, set), action);
		root_write(outline->oid, &outline->root);
	}
	return condition;
}

static void
report_refusal(int level, const TiSet *set, int condition)
{
	switch (condition)
	{
		case TI_NOT_A_MASTER:
			ereport(level, errcode(ERRCODE_WRONG_OBJECT_TYPE),
					errmsg("set %s is not a master", set->name),
					errhint("A detail is searched through the B-trees of its masters."));
			break;
		case TI_NO_BTREE:
			ereport(level, errcode(ERRCODE_UNDEFINED_OBJECT),
					errmsg("set %s has no B-tree", set->name));
			break;
		case TI_BTREE_EXISTS:
			ereport(level, errcode(ERRCODE_DUPLICATE_OBJECT),
					errmsg("set %s already has a B-tree", set->name));
			break;
		default:
			ereport(level, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
					errmsg("key of set %s is too long for a B-tree", set->name),
					errdetail("The limit is %d bytes.", TI_MAX_BTREE_KEY));
			break;
	}
}

/* With no set named, this does what it can to every master. */
static Datum
maintain_from_sql(FunctionCallInfo fcinfo, BtreeAction action, const char *function)
{
	Base *base = outline_owned(required_text(fcinfo, 0, "base"));
	const char *set_name = optional_text(fcinfo, 1);
	const TiSet *named;

	PreventCommandIfReadOnly(function);
	accessors_exclude(base);
	outline_read(base, ShareRowExclusiveLock);
	named = set_name != NULL ? base_required_set(base, set_name) : NULL;
	lock_masters(base, named, action);

	for (int number = 1; number <= base->schema->set_count; number++)
	{
		TiSet *set = ti_set(base->schema, number);
		int condition = refusal(base->schema, set, action);

		if (named != NULL && named != set)
			continue;
		if (condition == TI_OK)
			change_btree(base, set, action);
		else if (named != NULL || condition == TI_BTREE_KEY_TOO_LONG)
			report_refusal(named != NULL ? ERROR : WARNING, set, condition);
	}
	root_write(base->oid, &base->root);
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(turboimage_addindex);

Datum
turboimage_addindex(PG_FUNCTION_ARGS)
{
	return maintain_from_sql(fcinfo, BTREE_ADD, "addindex()");
}

PG_FUNCTION_INFO_V1(turboimage_dropindex);

Datum
turboimage_dropindex(PG_FUNCTION_ARGS)
{
	return maintain_from_sql(fcinfo, BTREE_DROP, "dropindex()");
}

PG_FUNCTION_INFO_V1(turboimage_rebuildindex);

Datum
turboimage_rebuildindex(PG_FUNCTION_ARGS)
{
	return maintain_from_sql(fcinfo, BTREE_REBUILD, "rebuildindex()");
}
