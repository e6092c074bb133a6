/*
 * event.c
 *	  An event trigger that refuses DDL which would put a base and its catalog out of step.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_statistic_ext.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "commands/event_trigger.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "server/admin/guard/guard.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"

#define RESTRUCTURE_HINT                                                                           \
	"To change a base's structure, export it, create it from a new schema and import it."
#define OWNER_HINT "Use turboimage.set_owner() to give the whole base to another role."

static void
refuse_for(const Guarded *relation, const char *action, const char *hint)
{
	const char *kind = relation->kind == RELKIND_RELATION ? "table"
					   : relation->kind == RELKIND_INDEX  ? "index"
														  : "sequence";

	guard_refuse(relation->base, psprintf("%s %s \"%s\"", action, kind, relation->name), hint);
}

/* The same for one of a table's columns, constraints or triggers. */
static void
refuse_member(const Guarded *table, const char *action, const char *member)
{
	refuse_for(table, psprintf("%s \"%s\" of", action, member), RESTRUCTURE_HINT);
}

/* Refuses a statement if the relation that it names is ours. */
static void
check_relation(const RangeVar *name, const char *action, const char *hint)
{
	Guarded relation;

	if (find_guarded(name, &relation))
		refuse_for(&relation, action, hint);
}

static Base *
base_of_schema(const char *name)
{
	Oid namespace = get_namespace_oid(name, true);

	return OidIsValid(namespace) ? outline_in_namespace(namespace) : NULL;
}

static void
check_statistics(List *names, const char *action)
{
	HeapTuple tuple =
		SearchSysCacheCopy1(STATEXTOID, ObjectIdGetDatum(get_statistics_object_oid(names, true)));
	const char *name = strVal(llast(names));
	const Base *base;

	if (!HeapTupleIsValid(tuple))
		return;
	base = outline_in_namespace(((Form_pg_statistic_ext) GETSTRUCT(tuple))->stxnamespace);
	if (base != NULL && is_our_object(base->namespace, name, "preload"))
		guard_refuse(base, psprintf("%s statistics object \"%s\"", action, name),
					 "SQL writes need it in order to wait for DBLOCK.");
}

static void
check_trigger_order(const Guarded *table, const char *trigger, int type)
{
	if (fires_after_ours(trigger, type))
		refuse_for(table, psprintf("name a BEFORE trigger \"%s\" on", trigger),
				   "Triggers fire in name order. Choose a name that sorts before \"" BEFORE_TRIGGER
				   "\", which must see each row last.");
}

static void
check_trigger_rename(const Guarded *table, const char *name, const char *new_name)
{
	Relation relation;
	const Trigger *trigger;

	if (is_our_trigger(name))
		refuse_member(table, "rename trigger", name);

	relation = relation_open(table->relid, AccessShareLock);
	trigger = trigger_named(relation, name);
	if (trigger != NULL)
		check_trigger_order(table, new_name, trigger->tgtype);
	relation_close(relation, AccessShareLock);
}

static void
check_create_trigger(const CreateTrigStmt *statement)
{
	Guarded table;

	if (!find_guarded(statement->relation, &table))
		return;
	if (statement->replace && is_our_trigger(statement->trigname))
		refuse_member(&table, "replace trigger", statement->trigname);
	check_trigger_order(&table, statement->trigname,
						statement->timing | (statement->row ? TRIGGER_TYPE_ROW : 0));
}

/* The engine writes the side tables itself, and keeps only the indexes that it knows. */
static void
check_new_index(const Guarded *table, const char *name)
{
	if (is_side_table(table->name) &&
		(name == NULL || (strcmp(name, COUNTS_INDEX) != 0 && strcmp(name, FREE_AGE_INDEX) != 0 &&
						  strcmp(name, FREE_RECORD_INDEX) != 0)))
		refuse_for(table, "add an index or a constraint to", "Only the tables of sets take them.");
}

static bool
may_be_null(const Guarded *table, const char *column)
{
	Oid type = get_atttype(table->relid, get_attnum(table->relid, column));

	/* Of a P or Z item, which a user may have made NOT NULL.  Verify knows the rest. */
	return type == NUMERICOID || type == NUMERICARRAYOID;
}

static void
check_alteration(const Guarded *relation, const AlterTableCmd *command)
{
	const char *name = command->name;
	const Constraint *constraint = (const Constraint *) command->def;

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
				refuse_for(relation, "change the row security of",
						   "It keeps every role but the owner away from the table.");
			break;
		case AT_ColumnDefault:
		case AT_SetNotNull:
			if (name[0] == '_')
				refuse_member(relation, "alter column", name);
			break;
		case AT_DropNotNull:
			if (!may_be_null(relation, name))
				refuse_member(relation, "alter column", name);
			break;
		case AT_AlterColumnType:
			refuse_member(relation, "alter column", name);
			break;
		case AT_DropColumn:
			refuse_member(relation, "drop column", name);
			break;
		case AT_AddColumn:
			refuse_for(relation, "add a column to", RESTRUCTURE_HINT);
			break;
		case AT_AddConstraint:
			check_new_index(relation, constraint->conname);
			if (constraint->indexname != NULL && is_our_part(relation->name, constraint->indexname))
				refuse_member(relation, "take over index", constraint->indexname);
			break;
		case AT_AlterConstraint:
			if (is_our_part(relation->name, constraint->conname))
				refuse_member(relation, "alter constraint", constraint->conname);
			break;
		case AT_DropConstraint:
			if (is_our_part(relation->name, name))
				refuse_member(relation, "drop constraint", name);
			break;
		case AT_DisableTrig:
		case AT_EnableAlwaysTrig:
		case AT_EnableReplicaTrig:
			if (is_our_trigger(name))
				refuse_for(relation, psprintf("change when trigger \"%s\" fires on", name),
						   "Use \"turboimage import\" to load entries quickly.");
			break;
		case AT_DisableTrigAll:
		case AT_DisableTrigUser:
			refuse_for(relation, "disable the triggers of", "Disable your own triggers by name.");
			break;
		case AT_ChangeOwner:
			if (get_rolespec_oid(command->newowner, false) != relation->base->owner)
				refuse_for(relation, "change the owner of", OWNER_HINT);
			break;
		default:
			refuse_for(relation, "make this change to", RESTRUCTURE_HINT);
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
		check_statistics(castNode(List, statement->object), "rename");
	if (!find_guarded(statement->relation, &relation))
		return;

	switch (statement->renameType)
	{
		case OBJECT_POLICY:
		case OBJECT_RULE:
			break;
		case OBJECT_COLUMN:
		case OBJECT_ATTRIBUTE:
			refuse_for(&relation, psprintf("rename column \"%s\" of", statement->subname),
					   "A view can give it another name.");
			break;
		case OBJECT_TABCONSTRAINT:
			if (is_our_part(relation.name, statement->subname))
				refuse_member(&relation, "rename constraint", statement->subname);
			break;
		case OBJECT_TRIGGER:
			check_trigger_rename(&relation, statement->subname, statement->newname);
			break;
		default:
			refuse_for(&relation, "rename", RESTRUCTURE_HINT);
			break;
	}
}

static void
check_drop_extension(void)
{
	ListCell *cell;

	foreach (cell, outlines_of_database())
		guard_refuse(lfirst(cell), "drop extension \"turboimage\"", "Purge every base first.");
}

static void
check_drop(const DropStmt *statement)
{
	ListCell *cell;

	foreach (cell, statement->objects)
	{
		List *names = lfirst(cell);
		Guarded table;

		switch (statement->removeType)
		{
			case OBJECT_TABLE:
			case OBJECT_SEQUENCE:
				check_relation(makeRangeVarFromNameList(names), "drop",
							   "Use turboimage.purge() to drop the whole base.");
				break;
			case OBJECT_INDEX:
				check_relation(
					makeRangeVarFromNameList(names), "drop",
					"Only a master's B-tree can be dropped, with turboimage.dropindex().");
				break;
			case OBJECT_TRIGGER:
				if (is_our_trigger(strVal(llast(names))) &&
					find_guarded(makeRangeVarFromNameList(
									 list_truncate(list_copy(names), list_length(names) - 1)),
								 &table))
					refuse_member(&table, "drop trigger", strVal(llast(names)));
				break;
			case OBJECT_STATISTIC_EXT:
				check_statistics(names, "drop");
				break;
			case OBJECT_EXTENSION:
				if (strcmp(strVal(lfirst(cell)), "turboimage") == 0)
					check_drop_extension();
				break;
			default:
				break;
		}
	}
}

static void
check_move(const AlterObjectSchemaStmt *statement)
{
	if (statement->objectType == OBJECT_STATISTIC_EXT)
		check_statistics(castNode(List, statement->object), "move");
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
		check_statement(((EventTriggerData *) fcinfo->context)->parsetree);
	PG_RETURN_VOID();
}
