/*
 * lifted.c
 *	  Whether the guard is in force for a base.
 *
 * The guard protects from mistakes.  The engine does not rely on it, since an owner can turn it
 * off.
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
#include "server/compat.h"

/* What the statements of a subtransaction drop whole.  It goes with a rollback, or at commit. */
typedef struct Dropping
{
	dlist_node link;
	MemoryContext memory;
	List *schemas;
	List *roles; /* all that they own */
	MemoryContextCallback forget;
} Dropping;

static bool guard_enabled = true;
static dlist_head droppings = DLIST_STATIC_INIT(droppings);

void
guard_define_setting(void)
{
	DefineCustomBoolVariable(
		GUARD_SETTING, "Refuses statements that would put a base and its catalog out of step.",
		"Turning it off has an effect only on bases that the user owns.", &guard_enabled, true,
		PGC_USERSET, 0, NULL, NULL, NULL);
}

static void
forget_dropping(void *dropping)
{
	dlist_delete(&((Dropping *) dropping)->link);
}

static Dropping *
current_dropping(void)
{
	Dropping *dropping =
		dlist_is_empty(&droppings) ? NULL : dlist_head_element(Dropping, link, &droppings);

	if (dropping != NULL && dropping->memory == CurTransactionContext)
		return dropping;
	dropping = MemoryContextAlloc(CurTransactionContext, sizeof(Dropping));
	*dropping = (Dropping){.memory = CurTransactionContext,
						   .forget = {.func = forget_dropping, .arg = dropping}};
	MemoryContextRegisterResetCallback(CurTransactionContext, &dropping->forget);
	dlist_push_head(&droppings, &dropping->link);
	return dropping;
}

void
guard_note_statement(const Node *statement)
{
	Dropping *dropping = current_dropping();
	MemoryContext previous = MemoryContextSwitchTo(dropping->memory);
	ListCell *cell;

	if (IsA(statement, DropStmt) && ((const DropStmt *) statement)->removeType == OBJECT_SCHEMA)
	{
		foreach (cell, ((const DropStmt *) statement)->objects)
			dropping->schemas =
				lappend_oid(dropping->schemas, get_namespace_oid(strVal(lfirst(cell)), true));
	}
	else if (IsA(statement, DropOwnedStmt))
	{
		foreach (cell, ((const DropOwnedStmt *) statement)->roles)
			dropping->roles = lappend_oid(dropping->roles, get_rolespec_oid(lfirst(cell), true));
	}
	MemoryContextSwitchTo(previous);
}

bool
guard_is_watching(void)
{
	return !dlist_is_empty(&droppings);
}

static bool
is_being_dropped(const Base *base)
{
	Oid schema_owner = GetSysCacheOid1(NAMESPACEOID, Anum_pg_namespace_nspowner,
									   ObjectIdGetDatum(base->namespace));
	dlist_iter iter;

	dlist_foreach (iter, &droppings)
	{
		const Dropping *dropping = dlist_container(Dropping, link, iter.cur);

		if (list_member_oid(dropping->schemas, base->namespace) ||
			list_member_oid(dropping->roles, base->owner) ||
			list_member_oid(dropping->roles, schema_owner))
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
