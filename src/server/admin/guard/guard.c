/*
 * guard.c
 *	  Knows a base's own objects, and refuses changes to them unless the guard is lifted.
 *
 * Our objects are known by their names alone, so that the guard reads no catalog and holds no lock
 * that parallel restores could trip over.  A base whose _root is still empty is being restored, and
 * is left alone.
 *
 * This protects from mistakes.  The engine does not rely on it, since an owner can turn it off.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/index.h"
#include "catalog/namespace.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "server/admin/guard/guard.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/compat.h"

static bool guard_enabled = true;

void
guard_init(void)
{
	DefineCustomBoolVariable(
		GUARD_SETTING, "Refuses statements that would put a base and its catalog out of step.",
		"Turning it off has an effect only on bases that the user owns.", &guard_enabled, true,
		PGC_USERSET, 0, NULL, NULL, NULL);
}

static bool
has_catalog(const Base *base)
{
	Relation root = try_relation_open(base->oid, AccessShareLock);
	bool filled;

	if (root == NULL)
		return false;
	filled = root->rd_rel->relkind == RELKIND_RELATION && RelationGetNumberOfBlocks(root) > 0;
	relation_close(root, AccessShareLock);
	return filled;
}

void
guard_refuse(const Base *base, const char *action, const char *hint)
{
	bool lifted = !guard_enabled &&
				  (base_is_owned(base) || pg_namespace_ownercheck(base->namespace, GetUserId()));

	if (lifted || !has_catalog(base))
		return;
	ereport(ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST), errmsg("cannot %s", action),
			errdetail("The catalog of base %s depends on it.", base->name), errhint("%s", hint));
}

static bool
is_our_table(Oid namespace, const char *name)
{
	return is_side_table(name) ||
		   OidIsValid(get_relname_relid(table_object_name(name, "mark", 0), namespace));
}

bool
is_our_part(const char *table, const char *name)
{
	const char *prefix = is_side_table(table) ? table : table_object_name(table, "", 0);

	return strncmp(name, prefix, strlen(prefix)) == 0;
}

bool
is_our_trigger(const char *name)
{
	static const char foreign_key[] = "RI_ConstraintTrigger_";

	return strcmp(name, BEFORE_TRIGGER) == 0 || strcmp(name, AFTER_TRIGGER) == 0 ||
		   strcmp(name, TRUNCATE_TRIGGER) == 0 || strcmp(name, SIDE_TRIGGER) == 0 ||
		   strncmp(name, foreign_key, strlen(foreign_key)) == 0;
}

bool
is_our_object(Oid namespace, const char *name, const char *role)
{
	const char *last = strrchr(name, '_');

	return name[0] == '_' && last != name && strcmp(last + 1, role) == 0 &&
		   OidIsValid(get_relname_relid(pnstrdup(name + 1, last - name - 1), namespace));
}

static bool
is_our_relation(const Guarded *relation)
{
	Oid namespace = relation->base->namespace;
	const char *table;

	switch (relation->kind)
	{
		case RELKIND_RELATION:
			return is_our_table(namespace, relation->name);
		case RELKIND_SEQUENCE:
			return strcmp(relation->name, ARRIVAL_SEQUENCE) == 0 ||
				   is_our_object(namespace, relation->name, "mark");
		case RELKIND_INDEX:
			table = get_rel_name(IndexGetRelation(relation->relid, true));
			return table != NULL && is_our_table(namespace, table) &&
				   is_our_part(table, relation->name);
		default:
			return false;
	}
}

bool
find_guarded(const RangeVar *name, Guarded *relation)
{
	relation->relid = name != NULL ? RangeVarGetRelid(name, NoLock, true) : InvalidOid;
	if (!OidIsValid(relation->relid))
		return false;
	relation->base = outline_in_namespace(get_rel_namespace(relation->relid));
	if (relation->base == NULL)
		return false;
	relation->kind = get_rel_relkind(relation->relid);
	relation->name = get_rel_name(relation->relid);
	return relation->name != NULL && is_our_relation(relation);
}

PG_FUNCTION_INFO_V1(turboimage_refuse_write);

/* The statement trigger of the side tables. */
Datum
turboimage_refuse_write(PG_FUNCTION_ARGS)
{
	Relation table;

	if (!CALLED_AS_TRIGGER(fcinfo))
		elog(ERROR, "not fired by the trigger manager");
	table = ((TriggerData *) fcinfo->context)->tg_relation;
	if (guard_enabled || !has_privs_of_role(GetUserId(), table->rd_rel->relowner))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("cannot change table \"%s\"", RelationGetRelationName(table)),
				errdetail("It is kept by turboimage."),
				errhint("Use turboimage.set_option() for options, and turboimage.verify() for "
						"repairs."));

	/* Backends cache _root. */
	CacheInvalidateRelcache(table);
	return PointerGetDatum(NULL);
}
