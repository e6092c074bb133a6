/*
 * effects.c
 *	  Judging each object that DDL drops, makes or renames, by whatever route.
 *
 * PostgreSQL's object access hook also sees what a cascade reaches, and works where the event
 * trigger is itself among the things dropped.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/namespace.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_statistic_ext.h"
#include "catalog/pg_subscription.h"
#include "catalog/pg_trigger.h"
#include "commands/extension.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "server/admin/guard/guard.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/compat.h"

static object_access_hook_type next_object_access;

/* An object's row in its system catalog, with the running command's changes; or NULL. */
static HeapTuple
find_row(Oid class, Oid oid)
{
	Relation catalog = table_open(class, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, get_object_attnum_oid(class), BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(oid));
	scan = systable_beginscan(catalog, get_object_oid_index(class), true, SnapshotSelf, 1, &key);
	row = heap_copytuple(systable_getnext(scan));
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return row;
}

static HeapTuple
newest_row(Oid class, Oid oid)
{
	HeapTuple row = find_row(class, oid);

	if (row == NULL)
		elog(ERROR, "could not find object %u of catalog %u", oid, class);
	return row;
}

/* A base finds its language's collation by name, even if no index uses it. */
static void
check_collation(Oid oid, const char *action)
{
	const char *name = get_collation_name(oid);
	ListCell *cell;

	if (GetSysCacheOid1(COLLOID, Anum_pg_collation_collnamespace, ObjectIdGetDatum(oid)) !=
		PG_CATALOG_NAMESPACE)
		return;
	foreach (cell, outlines_of_database())
	{
		if (base_needs_collation(lfirst(cell), name))
			guard_refuse(lfirst(cell), psprintf("%s collation \"%s\"", action, name),
						 "It is that of the base's language.");
	}
}

static void
check_dropped_relation(Oid relid, AttrNumber attnum)
{
	Guarded relation;

	if (!find_guarded_oid(relid, &relation))
		return;
	if (attnum != InvalidAttrNumber)
		guard_refuse_member(&relation, "drop column", get_attname(relid, attnum, false));
	else if (relation.kind == RELKIND_INDEX)
		guard_refuse_for(&relation, "drop",
						 "Only a master's B-tree can be dropped, with turboimage.dropindex().");
	else
		guard_refuse_for(&relation, "drop", PURGE_HINT);
}

static void
check_dropped_constraint(Oid oid)
{
	HeapTuple row = find_row(ConstraintRelationId, oid);
	Form_pg_constraint constraint = row != NULL ? (Form_pg_constraint) GETSTRUCT(row) : NULL;
	Guarded table;
	bool needed;
	bool null;

	/* That of a constraint trigger goes before the trigger. */
	if (constraint == NULL || !find_guarded_oid(constraint->conrelid, &table))
		return;
	if (is_not_null_constraint(constraint->contype))
	{
		Datum columns = SysCacheGetAttr(CONSTROID, row, Anum_pg_constraint_conkey, &null);

		needed = column_is_required(&table, *(int16 *) ARR_DATA_PTR(DatumGetArrayTypeP(columns)));
	}
	else
		needed = is_our_part(&table, NameStr(constraint->conname));
	if (needed)
		guard_refuse_member(&table, "drop constraint", NameStr(constraint->conname));
}

/* A constraint's triggers and index go first, but it is the constraint that the user knows. */
static void
check_dropped_trigger(Oid oid)
{
	Form_pg_trigger trigger = (Form_pg_trigger) GETSTRUCT(newest_row(TriggerRelationId, oid));
	Guarded table;

	if (OidIsValid(trigger->tgconstraint))
		check_dropped_constraint(trigger->tgconstraint);
	else if (find_guarded_oid(trigger->tgrelid, &table) &&
			 is_our_part(&table, NameStr(trigger->tgname)))
		guard_refuse_member(&table, "drop trigger", NameStr(trigger->tgname));
}

static void
check_dropped(Oid class, Oid oid, int part)
{
	switch (class)
	{
		case RelationRelationId:
			if (get_rel_relkind(oid) == RELKIND_INDEX && OidIsValid(get_index_constraint(oid)))
				check_dropped_constraint(get_index_constraint(oid));
			check_dropped_relation(oid, (AttrNumber) part);
			break;
		case ConstraintRelationId:
			check_dropped_constraint(oid);
			break;
		case TriggerRelationId:
			check_dropped_trigger(oid);
			break;
		case StatisticExtRelationId:
			guard_check_statistics(oid, "drop");
			break;
		case CollationRelationId:
			check_collation(oid, "drop");
			break;
		default:
			break;
	}
}

/* The engine fires no trigger on a side table, so a foreign key to one would not hold either. */
static void
check_new_trigger(Oid oid)
{
	Form_pg_trigger trigger = (Form_pg_trigger) GETSTRUCT(newest_row(TriggerRelationId, oid));
	Guarded table;

	if (find_guarded_oid(trigger->tgrelid, &table) && is_side_table(table.name) &&
		!is_our_part(&table, NameStr(trigger->tgname)))
		guard_refuse_for(&table, "add a trigger or a foreign key to", SIDE_TABLE_HINT);
}

/* The catalog caches still have an object as it was. */
static void
check_changed_function(Oid oid, bool replaced)
{
	const char *name = get_func_name(oid);
	Oid namespace = name != NULL ? get_func_namespace(oid) : InvalidOid;
	Form_pg_proc now;

	if (name == NULL || creating_extension || namespace != get_namespace_oid(EXTENSION_NAME, true))
		return;
	now = (Form_pg_proc) GETSTRUCT(newest_row(ProcedureRelationId, oid));
	if (OidIsValid(getExtensionOfObject(ProcedureRelationId, oid)) &&
		(replaced || now->pronamespace != namespace || strcmp(NameStr(now->proname), name) != 0))
		guard_refuse_for_all(psprintf("rename, move or replace function \"%s\"", name));
}

static void
check_altered(Oid class, Oid oid)
{
	if (class == ProcedureRelationId)
		check_changed_function(oid, false);
	else if (class == NamespaceRelationId && oid == get_namespace_oid(EXTENSION_NAME, true))
	{
		Form_pg_namespace now = (Form_pg_namespace) GETSTRUCT(newest_row(class, oid));

		if (strcmp(NameStr(now->nspname), EXTENSION_NAME) != 0)
			guard_refuse_for_all("rename schema \"" EXTENSION_NAME "\"");
	}
	else if (class == CollationRelationId)
	{
		Form_pg_collation now = (Form_pg_collation) GETSTRUCT(newest_row(class, oid));

		if (now->collnamespace != PG_CATALOG_NAMESPACE ||
			strcmp(NameStr(now->collname), get_collation_name(oid)) != 0)
			check_collation(oid, "rename or move");
	}
}

static void
object_access(ObjectAccessType access, Oid class, Oid oid, int part, void *argument)
{
	if (next_object_access != NULL)
		next_object_access(access, class, oid, part, argument);
	if (!guard_is_watching())
		return;

	/* An update of the extension finds the subscriptions that an earlier release has had. */
	if ((class == SubscriptionRelationId && access != OAT_DROP) ||
		(class == ExtensionRelationId && access == OAT_POST_ALTER &&
		 oid == get_extension_oid(EXTENSION_NAME, true)))
		guard_fence_subscribed_sets();

	/* What PostgreSQL drops of its own accord, as in a rewrite, it has replaced. */
	if (access == OAT_DROP &&
		!(((const ObjectAccessDrop *) argument)->dropflags & PERFORM_DELETION_INTERNAL))
		check_dropped(class, oid, part);
	else if (access == OAT_POST_CREATE && class == TriggerRelationId)
		check_new_trigger(oid);
	else if (access == OAT_POST_CREATE && class == ProcedureRelationId)
		check_changed_function(oid, true);
	else if (access == OAT_POST_ALTER)
		check_altered(class, oid);
}

void
guard_init(void)
{
	guard_define_setting();
	next_object_access = object_access_hook;
	object_access_hook = object_access;
}
