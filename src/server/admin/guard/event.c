/*
 * event.c
 *	  An event trigger that refuses DDL which would put a base and its catalog out of step.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_trigger.h"
#include "commands/event_trigger.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "server/admin/guard/guard.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/compat.h"

#define OWNER_HINT "Use turboimage.set_owner() to give the whole base to another role."

/* Refuses a statement if the relation that it names is ours. */
static void
check_relation(const RangeVar *name, const char *action, const char *hint)
{
	Guarded relation;

	if (find_guarded(name, &relation))
		guard_refuse_for(&relation, action, hint);
}

static Base *
base_of_schema(const char *name)
{
	Oid namespace = get_namespace_oid(name, true);

	return OidIsValid(namespace) ? outline_in_namespace(namespace) : NULL;
}

static void
check_statistics(Node *names, const char *action)
{
	guard_check_statistics(get_statistics_object_oid(castNode(List, names), true), action);
}

/* What we need of it; or NULL if there is none, as when the table has just been dropped. */
static const Trigger *
find_trigger(const Guarded *table, const char *name)
{
	Relation relation = try_relation_open(table->relid, AccessShareLock);
	const Trigger *trigger = relation != NULL ? trigger_named(relation, name) : NULL;
	Trigger *copy = NULL;

	if (trigger != NULL)
	{
		copy = palloc(sizeof(Trigger));
		*copy = (Trigger){.tgtype = trigger->tgtype,
						  .tgisinternal = trigger->tgisinternal,
						  .tgconstrrelid = trigger->tgconstrrelid,
						  .tgconstraint = trigger->tgconstraint};
	}
	if (relation != NULL)
		relation_close(relation, AccessShareLock);
	return copy;
}

/* Those of a path's foreign key are ours too, on both of its tables. */
static bool
is_our_trigger(const Guarded *table, const char *name)
{
	const Trigger *trigger = find_trigger(table, name);
	const char *constraint;
	Guarded other;

	if (trigger == NULL || !trigger->tgisinternal)
		return is_our_part(table, name);
	constraint = get_constraint_name(trigger->tgconstraint);
	return constraint != NULL &&
		   (is_our_part(table, constraint) ||
			(find_guarded_oid(trigger->tgconstrrelid, &other) && is_our_part(&other, constraint)));
}

static void
check_trigger_order(const Guarded *table, const char *trigger, int type)
{
	if (fires_after_ours(trigger, type))
		guard_refuse_for(
			table, psprintf("name a BEFORE trigger \"%s\" on", trigger),
			"Triggers fire in name order. Choose a name that sorts before \"" BEFORE_TRIGGER
			"\", which must see each row last.");
}

static void
check_trigger_rename(const Guarded *table, const char *name, const char *new_name)
{
	const Trigger *trigger = find_trigger(table, name);

	if (is_our_trigger(table, name))
		guard_refuse_member(table, "rename trigger", name);
	if (trigger != NULL)
		check_trigger_order(table, new_name, trigger->tgtype);
}

static void
check_create_trigger(const CreateTrigStmt *statement)
{
	Guarded table;

	if (!find_guarded(statement->relation, &table))
		return;
	if (statement->replace && is_our_trigger(&table, statement->trigname))
		guard_refuse_member(&table, "replace trigger", statement->trigname);
	check_trigger_order(&table, statement->trigname,
						statement->timing | (statement->row ? TRIGGER_TYPE_ROW : 0));
}

/* The engine writes the side tables itself, and keeps only the indexes that it knows. */
static void
check_new_index(const Guarded *table, const char *name)
{
	if (is_side_table(table->name) && (name == NULL || !is_our_part(table, name)))
		guard_refuse_for(table, "add an index or a constraint to", SIDE_TABLE_HINT);
}

static void
check_not_null(const Guarded *table, const char *column)
{
	if (strcmp(column, BYTES_COLUMN) == 0)
		guard_refuse_member(table, "alter column", column);
}

static void
check_new_constraint(const Guarded *table, const Constraint *constraint)
{
	check_new_index(table, constraint->conname);
	if (constraint->indexname != NULL && is_our_part(table, constraint->indexname))
		guard_refuse_member(table, "take over index", constraint->indexname);
	if (constraint->contype == CONSTR_NOTNULL)
		check_not_null(table, strVal(linitial(constraint->keys)));
}

static void
check_alteration(const Guarded *relation, const AlterTableCmd *command)
{
	const char *name = command->name;

	switch (command->subtype)
	{
		case AT_SetStatistics:
		case AT_SetOptions:
		case AT_ResetOptions:
		case AT_SetStorage:
		case AT_SetCompression:
		case AT_ValidateConstraint:
		case AT_ClusterOn:
		case AT_DropCluster:
		case AT_SetLogged:
		case AT_SetTableSpace:
		case AT_SetRelOptions:
		case AT_ResetRelOptions:
		case AT_EnableTrig:
		case AT_EnableTrigAll:
		case AT_EnableTrigUser:
		case AT_EnableRule:
		case AT_EnableAlwaysRule:
		case AT_EnableReplicaRule:
		case AT_DisableRule:
		case AT_ReplicaIdentity:
		case AT_EnableRowSecurity:
		case AT_NoForceRowSecurity:
			break;
		case AT_DisableRowSecurity:
		case AT_ForceRowSecurity:
			if (is_side_table(relation->name))
				guard_refuse_for(relation, "change the row security of",
								 "It keeps every role but the owner away from the table.");
			break;
		case AT_ColumnDefault:
			if (name[0] == '_')
				guard_refuse_member(relation, "alter column", name);
			break;
		case AT_SetNotNull:
			check_not_null(relation, name);
			break;
		case AT_DropNotNull:
			if (column_is_required(relation, get_attnum(relation->relid, name)))
				guard_refuse_member(relation, "alter column", name);
			break;
		case AT_AlterColumnType:
			guard_refuse_member(relation, "alter column", name);
			break;
		case AT_DropColumn:
			guard_refuse_member(relation, "drop column", name);
			break;
		case AT_AddColumn:
			guard_refuse_for(relation, "add a column to", RESTRUCTURE_HINT);
			break;
		case AT_AddConstraint:
			check_new_constraint(relation, castNode(Constraint, command->def));
			break;
		case AT_AlterConstraint:
			name = altered_constraint_name(command);
			if (is_our_part(relation, name))
				guard_refuse_member(relation, "alter constraint", name);
			break;
		case AT_DropConstraint:
			if (is_our_part(relation, name))
				guard_refuse_member(relation, "drop constraint", name);
			break;
		case AT_DisableTrig:
		case AT_EnableAlwaysTrig:
		case AT_EnableReplicaTrig:
			/* A subscriber has this one so, and its dump says that. */
			if (command->subtype == AT_EnableAlwaysTrig && strcmp(name, TRUNCATE_TRIGGER) == 0)
				break;
			if (is_our_trigger(relation, name))
				guard_refuse_for(relation, psprintf("change when trigger \"%s\" fires on", name),
								 "Use \"turboimage import\" to load entries quickly.");
			break;
		case AT_DisableTrigAll:
		case AT_DisableTrigUser:
			guard_refuse_for(relation, "disable the triggers of",
							 "Disable your own triggers by name.");
			break;
		case AT_ChangeOwner:
			if (get_rolespec_oid(command->newowner, false) != relation->base->owner)
				guard_refuse_for(relation, "change the owner of", OWNER_HINT);
			break;
		default:
			guard_refuse_for(relation, "make this change to", RESTRUCTURE_HINT);
			break;
	}
}

static void
check_alter_table(const AlterTableStmt *statement)
{
	Guarded relation;
	bool ours = find_guarded(statement->relation, &relation);
	ListCell *cell;

	foreach (cell, statement->cmds)
	{
		const AlterTableCmd *command = lfirst_node(AlterTableCmd, cell);

		if (ours)
			check_alteration(&relation, command);
		else if (command->subtype == AT_AddInherit)
			check_relation(castNode(RangeVar, command->def), "inherit from", "Use a view.");
		else if (command->subtype == AT_AttachPartition)
			check_relation(castNode(PartitionCmd, command->def)->name, "make a partition of",
						   "Use a view.");
	}
}

static void
check_rename(const RenameStmt *statement)
{
	Guarded relation;

	if (statement->renameType == OBJECT_SCHEMA)
	{
		const Base *base = base_of_schema(statement->subname);

		if (base != NULL)
			guard_refuse(base, psprintf("rename schema \"%s\"", statement->subname),
						 "To rename a base that nobody has open, set " GUARD_SETTING
						 " to off first.");
		return;
	}
	if (statement->renameType == OBJECT_STATISTIC_EXT)
		check_statistics(statement->object, "rename");
	if (!find_guarded(statement->relation, &relation))
		return;

	switch (statement->renameType)
	{
		case OBJECT_POLICY:
		case OBJECT_RULE:
			break;
		case OBJECT_COLUMN:
		case OBJECT_ATTRIBUTE:
			guard_refuse_for(&relation, psprintf("rename column \"%s\" of", statement->subname),
							 "A view can give it another name.");
			break;
		case OBJECT_TABCONSTRAINT:
			if (is_our_part(&relation, statement->subname))
				guard_refuse_member(&relation, "rename constraint", statement->subname);
			break;
		case OBJECT_TRIGGER:
			check_trigger_rename(&relation, statement->subname, statement->newname);
			break;
		default:
			guard_refuse_for(&relation, "rename", RESTRUCTURE_HINT);
			break;
	}
}

/* effects.c would refuse these too, but in the name of whatever part went first. */
static void
check_drop(const DropStmt *statement)
{
	ObjectType type = statement->removeType;
	ListCell *cell;

	foreach (cell, statement->objects)
	{
		if (type == OBJECT_TABLE)
			check_relation(makeRangeVarFromNameList(lfirst(cell)), "drop", PURGE_HINT);
		else if ((type == OBJECT_EXTENSION || type == OBJECT_SCHEMA) &&
				 strcmp(strVal(lfirst(cell)), EXTENSION_NAME) == 0)
			guard_refuse_for_all("drop extension \"" EXTENSION_NAME "\"");
	}
}

/* pg_dump leaves out the members of an extension. */
static void
check_new_member(const AlterExtensionContentsStmt *statement)
{
	const char *hint = "A dump would leave it out.";
	const Base *base;

	if (statement->action < 0)
		return;
	if (statement->objtype == OBJECT_TABLE || statement->objtype == OBJECT_SEQUENCE)
		check_relation(makeRangeVarFromNameList(castNode(List, statement->object)),
					   "give an extension", hint);
	base = statement->objtype == OBJECT_SCHEMA ? base_of_schema(strVal(statement->object)) : NULL;
	if (base != NULL)
		guard_refuse(base, psprintf("give an extension schema \"%s\"", strVal(statement->object)),
					 hint);
}

static void
check_move(const AlterObjectSchemaStmt *statement)
{
	if (statement->objectType == OBJECT_STATISTIC_EXT)
		check_statistics(statement->object, "move");
	check_relation(statement->relation, "move", "A view can show it in another schema.");
}

static void
check_schema_owner(const AlterOwnerStmt *statement)
{
	const char *name = strVal(statement->object);
	const Base *base = base_of_schema(name);

	if (base != NULL && get_rolespec_oid(statement->newowner, false) != base->owner)
		guard_refuse(base, psprintf("change the owner of schema \"%s\"", name), OWNER_HINT);
}

static void
check_parents(const Node *statement)
{
	ListCell *cell;

	if (!IsA(statement, CreateStmt) && !IsA(statement, CreateForeignTableStmt))
		return;
	foreach (cell, ((const CreateStmt *) statement)->inhRelations)
		check_relation(lfirst_node(RangeVar, cell), "inherit from", "Use LIKE, or a view.");
}

static void
check_statement(Node *statement)
{
	Guarded table;
	ListCell *cell;

	switch (nodeTag(statement))
	{
		case T_AlterTableStmt:
			check_alter_table((AlterTableStmt *) statement);
			break;
		case T_RenameStmt:
			check_rename((RenameStmt *) statement);
			break;
		case T_DropStmt:
			check_drop((DropStmt *) statement);
			break;
		case T_CreateTrigStmt:
			check_create_trigger((CreateTrigStmt *) statement);
			break;
		case T_IndexStmt:
			if (find_guarded(((IndexStmt *) statement)->relation, &table))
				check_new_index(&table, ((IndexStmt *) statement)->idxname);
			break;
		case T_RuleStmt:
			if (find_guarded(((RuleStmt *) statement)->relation, &table) &&
				is_side_table(table.name))
				guard_refuse_for(&table, "add a rule to", SIDE_TABLE_HINT);
			break;
		case T_AlterExtensionContentsStmt:
			check_new_member((AlterExtensionContentsStmt *) statement);
			break;
		case T_AlterSeqStmt:
			check_relation(((AlterSeqStmt *) statement)->sequence, "alter",
						   "TRUNCATE and turboimage.erase() restart record numbers.");
			break;
		case T_AlterObjectSchemaStmt:
			check_move((AlterObjectSchemaStmt *) statement);
			break;
		case T_AlterOwnerStmt:
			if (((AlterOwnerStmt *) statement)->objectType == OBJECT_SCHEMA)
				check_schema_owner((AlterOwnerStmt *) statement);
			break;
		case T_AlterSubscriptionStmt:
			guard_note_subscription(((AlterSubscriptionStmt *) statement)->subname, false);
			break;
		case T_DropSubscriptionStmt:
			guard_note_subscription(((DropSubscriptionStmt *) statement)->subname, true);
			break;
		case T_CreateSchemaStmt:
			/* Its elements fire no event triggers of their own. */
			foreach (cell, ((CreateSchemaStmt *) statement)->schemaElts)
				check_parents(lfirst(cell));
			break;
		default:
			check_parents(statement);
			break;
	}
}

PG_FUNCTION_INFO_V1(turboimage_guard_ddl);

Datum
turboimage_guard_ddl(PG_FUNCTION_ARGS)
{
	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		elog(ERROR, "not fired by the event trigger manager");
	if (!IsBinaryUpgrade)
	{
		Node *statement = ((EventTriggerData *) fcinfo->context)->parsetree;

		guard_note_statement(statement);
		check_statement(statement);
	}
	PG_RETURN_VOID();
}
