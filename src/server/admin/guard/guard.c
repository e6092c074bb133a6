/*
 * guard.c
 *	  Refuses changes to a base's own objects, unless the guard is lifted.
 *
 * This protects from mistakes.  The engine does not rely on it, since an owner can turn it off.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/namespace.h"
#include "commands/trigger.h"
#include "lib/ilist.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "server/admin/guard/guard.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/outline.h"
#include "server/compat.h"

/* What the statements of a subtransaction drop whole.  It goes with a rollback, or at commit. */
typedef struct Watch
{
	dlist_node link;
	MemoryContext memory;
	List *schemas;
	List *roles; /* all that they own */
	MemoryContextCallback forget;
} Watch;

static bool guard_enabled = true;
static dlist_head watches = DLIST_STATIC_INIT(watches);

void
guard_init(void)
{
	DefineCustomBoolVariable(
		GUARD_SETTING, "Refuses statements that would put a base and its catalog out of step.",
		"Turning it off has an effect only on bases that the user owns.", &guard_enabled, true,
		PGC_USERSET, 0, NULL, NULL, NULL);
	guard_watch_effects();
}

static void
forget_watch(void *watch)
{
	dlist_delete(&((Watch *) watch)->link);
}

static Watch *
current_watch(void)
{
	Watch *watch = dlist_is_empty(&watches) ? NULL : dlist_head_element(Watch, link, &watches);

	if (watch != NULL && watch->memory == CurTransactionContext)
		return watch;
	watch = MemoryContextAlloc(CurTransactionContext, sizeof(Watch));
	*watch =
		(Watch){.memory = CurTransactionContext, .forget = {.func = forget_watch, .arg = watch}};
	MemoryContextRegisterResetCallback(CurTransactionContext, &watch->forget);
	dlist_push_head(&watches, &watch->link);
	return watch;
}

void
guard_note_statement(const Node *statement)
{
	Watch *watch = current_watch();
	MemoryContext previous = MemoryContextSwitchTo(watch->memory);
	ListCell *cell;

	if (IsA(statement, DropStmt) && ((const DropStmt *) statement)->removeType == OBJECT_SCHEMA)
	{
		foreach (cell, ((const DropStmt *) statement)->objects)
			watch->schemas =
				lappend_oid(watch->schemas, get_namespace_oid(strVal(lfirst(cell)), true));
	}
	else if (IsA(statement, DropOwnedStmt))
	{
		foreach (cell, ((const DropOwnedStmt *) statement)->roles)
			watch->roles = lappend_oid(watch->roles, get_rolespec_oid(lfirst(cell), true));
	}
	MemoryContextSwitchTo(previous);
}

bool
guard_is_watching(void)
{
	return !dlist_is_empty(&watches);
}

static bool
is_being_dropped(const Base *base)
{
	Oid schema_owner = GetSysCacheOid1(NAMESPACEOID, Anum_pg_namespace_nspowner,
									   ObjectIdGetDatum(base->namespace));
	dlist_iter iter;

	dlist_foreach (iter, &watches)
	{
		const Watch *watch = dlist_container(Watch, link, iter.cur);

		if (list_member_oid(watch->schemas, base->namespace) ||
			list_member_oid(watch->roles, base->owner) ||
			list_member_oid(watch->roles, schema_owner))
			return true;
	}
	return false;
}

bool
guard_is_lifted(const Base *base)
{
	return (!guard_enabled &&
			(base_is_owned(base) || pg_namespace_ownercheck(base->namespace, GetUserId()))) ||
		   is_being_dropped(base);
}

bool
base_has_catalog(const Base *base)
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
