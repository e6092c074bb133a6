/*
 * objects.c
 *	  Verifying a base's tables, indexes and triggers against its catalog.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_sequence.h"
#include "catalog/pg_statistic_ext.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/utilities/utilities.h"
#include "server/admin/verify/verify.h"
#include "server/catalog/fence.h"
#include "server/catalog/names.h"

/* What a check is looking at. */
typedef struct Subject
{
	Verification *verification;
	const Base *base;
	const TiSet *set; /* NULL for a side table */
	const char *table;
	const char *column;
	const ColumnPlan *plan;
	const Part *part;
} Subject;

static Oid
table_oid(const Subject *subject)
{
	return base_object(subject->base, subject->table, RELKIND_RELATION);
}

/* Reports a problem, after trying "remedy" if this is a repair.  Returns whether that worked. */
static bool
report_with_remedy(Subject *subject, void (*remedy)(void *subject), const char *problem)
{
	ErrorData *error = subject->verification->repair ? attempt(remedy, subject) : NULL;
	bool repaired = subject->verification->repair && error == NULL;

	if (error != NULL)
		problem = psprintf("%s; its repair failed: %s", problem, error_text(error));
	report_problem(subject->verification, subject->set, repaired, "%s", problem);
	return repaired;
}

static char *
printed(PGFunction print, Oid oid)
{
	LOCAL_FCINFO(call, 1);
	Datum definition;

	InitFunctionCallInfoData(*call, NULL, 1, InvalidOid, NULL, NULL);
	call->args[0] = (NullableDatum){.value = ObjectIdGetDatum(oid)};
	definition = print(call);

	/* A constraint is printed as the transaction's snapshot has it. */
	if (call->isnull)
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("the base's objects have changed since this transaction began"));
	return TextDatumGetCString(definition);
}

/* These return an object's definition; NULL if it is missing, and "" if it is out of order. */

static const char *
sequence_definition(const Subject *subject)
{
	Oid oid = base_object(subject->base, subject->part->name, RELKIND_SEQUENCE);
	HeapTuple tuple = SearchSysCacheCopy1(SEQRELID, ObjectIdGetDatum(oid));
	Form_pg_sequence form;

	if (!HeapTupleIsValid(tuple))
		return NULL;
	form = (Form_pg_sequence) GETSTRUCT(tuple);
	if (form->seqincrement != 1 || form->seqmin != 1 || form->seqcache != 1 || form->seqcycle ||
		form->seqmax != (form->seqtypid == INT4OID ? PG_INT32_MAX : PG_INT64_MAX) ||
		get_rel_persistence(oid) != RELPERSISTENCE_PERMANENT)
		return "";
	return sequence_options(form->seqtypid, form->seqstart);
}

static const char *
index_definition(const Subject *subject)
{
	Oid oid = base_object(subject->base, subject->part->name, RELKIND_INDEX);
	char *definition;
	char *storage;

	if (!OidIsValid(oid))
		return NULL;
	if (!get_index_isvalid(oid))
		return "";

	/* Storage parameters are the user's to choose. */
	definition = printed(pg_get_indexdef, oid);
	storage = strstr(definition, " WITH (");
	if (storage != NULL && strstr(storage, " WHERE ") == NULL)
		*storage = '\0';
	return definition;
}

static bool
constraint_fires(Oid relid, Oid constraint)
{
	Relation relation = table_open(relid, AccessShareLock);
	const TriggerDesc *triggers = relation->trigdesc;
	bool fires = true;

	for (int i = 0; triggers != NULL && i < triggers->numtriggers; i++)
	{
		if (triggers->triggers[i].tgconstraint == constraint)
			fires &= triggers->triggers[i].tgenabled == TRIGGER_FIRES_ON_ORIGIN;
	}
	table_close(relation, NoLock);
	return fires;
}

static const char *
constraint_definition(const Subject *subject)
{
	Oid oid = get_relation_constraint_oid(table_oid(subject), subject->part->name, true);
	HeapTuple tuple = SearchSysCacheCopy1(CONSTROID, ObjectIdGetDatum(oid));
	Form_pg_constraint form;

	if (!HeapTupleIsValid(tuple))
		return NULL;
	form = (Form_pg_constraint) GETSTRUCT(tuple);
	if (form->contype == CONSTRAINT_FOREIGN &&
		!(constraint_fires(form->conrelid, oid) && constraint_fires(form->confrelid, oid)))
		return "";
	return printed(pg_get_constraintdef, oid);
}

static const char *
trigger_definition(const Subject *subject)
{
	Relation relation = table_open(table_oid(subject), AccessShareLock);
	const Trigger *trigger = trigger_named(relation, subject->part->name);
	const char *definition = NULL;
	const char *fence;

	if (trigger != NULL)
		definition = trigger->tgenabled == TRIGGER_FIRES_ON_ORIGIN ||
							 (trigger->tgenabled == TRIGGER_FIRES_ALWAYS &&
							  strcmp(trigger->tgname, TRUNCATE_TRIGGER) == 0)
						 ? printed(pg_get_triggerdef, trigger->tgoid)
						 : "";
	table_close(relation, NoLock);

	/* It may have a fence, or not. */
	fence = definition != NULL ? strstr(definition, FENCE_CLAUSE) : NULL;
	return fence == NULL ? definition
						 : psprintf("%.*s%s", (int) (fence - definition), definition,
									fence + strlen(FENCE_CLAUSE));
}

static const char *
statistics_definition(const Subject *subject)
{
	Oid oid = GetSysCacheOid2(STATEXTNAMENSP, Anum_pg_statistic_ext_oid,
							  CStringGetDatum(subject->part->name),
							  ObjectIdGetDatum(subject->base->namespace));

	return OidIsValid(oid) ? printed(pg_get_statisticsobjdef, oid) : NULL;
}

static const struct
{
	const char *noun;
	const char *(*definition)(const Subject *subject);
} part_kinds[] = {
	[PART_SEQUENCE] = {"sequence", sequence_definition},
	[PART_PRIMARY_KEY] = {"primary key", constraint_definition},
	[PART_FOREIGN_KEY] = {"foreign key", constraint_definition},
	[PART_INDEX] = {"index", index_definition},
	[PART_TRIGGER] = {"trigger", trigger_definition},
	[PART_STATISTICS] = {"statistics object", statistics_definition},
};

static void
remake_part(void *argument)
{
	const Subject *subject = argument;
	const Part *part = subject->part;
	bool exists = part_kinds[part->kind].definition(subject) != NULL;

	if (exists && part->kind == PART_SEQUENCE)
	{
		/* It keeps its value. */
		ddl_run("ALTER SEQUENCE %s %s", qualified_name(subject->base, part->name),
				part->definition);
		ddl_run("ALTER SEQUENCE %s SET LOGGED", qualified_name(subject->base, part->name));
		return;
	}
	if (exists)
		part_drop(subject->base, part);
	part_create(subject->base, part);
}

static void
check_parts(Subject *subject, const List *parts)
{
	ListCell *cell;

	foreach (cell, parts)
	{
		const Part *part = subject->part = lfirst(cell);
		const char *definition = part_kinds[part->kind].definition(subject);

		CHECK_FOR_INTERRUPTS();
		if (definition == NULL || strcmp(definition, part->definition) != 0)
			(void) report_with_remedy(
				subject, remake_part,
				psprintf("%s \"%s\" of table \"%s\" is %s", part_kinds[part->kind].noun, part->name,
						 part->table, definition == NULL ? "missing" : "altered or disabled"));
	}
}

static void
restore_nullability(void *argument)
{
	const Subject *subject = argument;

	ddl_run("ALTER TABLE %s ALTER %s %s NOT NULL", qualified_name(subject->base, subject->table),
			quote_identifier(subject->column), subject->plan->not_null ? "SET" : "DROP");
}

static void
restore_default(void *argument)
{
	const Subject *subject = argument;
	const char *table = qualified_name(subject->base, subject->table);
	const char *column = quote_identifier(subject->column);

	ddl_run("ALTER TABLE %s ALTER %s DROP IDENTITY IF EXISTS", table, column);
	ddl_run("ALTER TABLE %s ALTER %s SET DEFAULT %s", table, column, subject->plan->initial);
}

static void
restore_name(void *argument)
{
	const Subject *subject = argument;

	ddl_run("ALTER TABLE %s RENAME %s TO %s", qualified_name(subject->base, subject->table),
			quote_identifier(subject->column), quote_identifier(subject->plan->name));
}

static void
make_logged(void *argument)
{
	const Subject *subject = argument;

	ddl_run("ALTER TABLE %s SET LOGGED", qualified_name(subject->base, subject->table));
	fence_raise(table_oid(subject));
}

static void
protect(void *argument)
{
	const Subject *subject = argument;

	side_table_protect(subject->base, subject->table);
}

/* A copy, since a table cannot be altered while it is open. */
static TupleDesc
columns_of(Oid relid)
{
	Relation relation = table_open(relid, AccessShareLock);
	TupleDesc columns = CreateTupleDescCopyConstr(RelationGetDescr(relation));

	table_close(relation, NoLock);
	return columns;
}

/* The column that the engine takes for the planned one at this place, or NULL. */
static Form_pg_attribute
planned_column(const Subject *subject, TupleDesc columns, int place)
{
	int attnum = subject->set != NULL
					 ? column_attnum(subject->base, subject->set, table_oid(subject), place)
					 : place + 1;

	return attnum >= 1 && attnum <= columns->natts ? TupleDescAttr(columns, attnum - 1) : NULL;
}

/* Only a restructured table may have dropped columns. */
static int
column_count(const Subject *subject, TupleDesc columns)
{
	bool restructured =
		subject->set != NULL && set_placement(&subject->base->root, subject->set) != NULL;
	int count = 0;

	for (int i = 0; i < columns->natts; i++)
		count += !(restructured && TupleDescAttr(columns, i)->attisdropped);
	return count;
}

/* What keeps the engine from reading the table, or NULL. */
static char *
column_fault(const Subject *subject, const List *plans)
{
	Oid relid = table_oid(subject);
	TupleDesc columns;

	if (!OidIsValid(relid))
		return psprintf(OidIsValid(get_relname_relid(subject->table, subject->base->namespace))
							? "\"%s\" is not a table of the base's owner"
							: "table \"%s\" is missing",
						subject->table);

	columns = columns_of(relid);
	for (int i = 0; i < list_length(plans); i++)
	{
		const ColumnPlan *plan = list_nth(plans, i);
		Form_pg_attribute column = planned_column(subject, columns, i);

		if (column == NULL || column->attisdropped)
			return psprintf("table \"%s\" lacks column \"%s\"", subject->table, plan->name);
		if (column->atttypid != plan->type || column->atttypmod != plan->typmod ||
			(OidIsValid(column->attcollation) && column->attcollation != C_COLLATION_OID))
			return psprintf("column \"%s\" of table \"%s\" is not of type %s%s", plan->name,
							subject->table, format_type_with_typemod(plan->type, plan->typmod),
							type_is_collatable(plan->type) ? " COLLATE \"C\"" : "");
	}
	if (column_count(subject, columns) > list_length(plans))
		return psprintf("table \"%s\" has, or has had, too many columns", subject->table);
	return NULL;
}

static void
check_trigger_order(const Subject *subject)
{
	Relation relation = table_open(table_oid(subject), AccessShareLock);
	const TriggerDesc *triggers = CopyTriggerDesc(relation->trigdesc);

	for (int i = 0; triggers != NULL && i < triggers->numtriggers; i++)
	{
		const Trigger *trigger = &triggers->triggers[i];

		if (fires_after_ours(trigger->tgname, trigger->tgtype))
			report_problem(subject->verification, subject->set, false,
						   "trigger \"%s\" fires after \"%s\", which must see each row last",
						   trigger->tgname, BEFORE_TRIGGER);
	}
	table_close(relation, NoLock);
}

/* Whether SQL would fill a column that our trigger must fill.  0.1.0 gave those no default. */
static bool
has_other_default(const Subject *subject, Form_pg_attribute column)
{
	return column->attidentity != '\0' ||
		   (column->atthasdef &&
			ddl_run("SELECT FROM pg_attrdef WHERE adrelid = %u AND adnum = %d AND "
					"pg_get_expr(adbin, adrelid) <> %s",
					column->attrelid, column->attnum,
					quote_literal_cstr(subject->plan->initial)) > 0);
}

/* An item's default, and NOT NULL on one that may be null, are the user's to choose. */
static void
check_column(Subject *subject, Form_pg_attribute column)
{
	const ColumnPlan *plan = subject->plan;
	const char *name = psprintf("column \"%s\" of table \"%s\"", subject->column, subject->table);

	if (plan->not_null ? !column->attnotnull : column->attnotnull && plan->item == NULL)
		(void) report_with_remedy(
			subject, restore_nullability,
			psprintf("%s %s nulls", name, plan->not_null ? "allows" : "forbids"));
	if (plan->item == NULL && plan->initial != NULL && has_other_default(subject, column))
		(void) report_with_remedy(subject, restore_default,
								  psprintf("%s has another default", name));
}

/* Raises the error that a publication would cause in an UPDATE or a DELETE. */
static void
try_replica_identity(void *argument)
{
	Relation relation = table_open(table_oid(argument), AccessShareLock);

	CheckCmdReplicaIdentity(relation, CMD_UPDATE);
	CheckCmdReplicaIdentity(relation, CMD_DELETE);
	table_close(relation, NoLock);
}

static void
restore_replica_identity(void *argument)
{
	const Subject *subject = argument;

	if (subject->set == NULL)
		side_table_protect(subject->base, subject->table);
	else
		ddl_run("ALTER TABLE %s REPLICA IDENTITY DEFAULT",
				qualified_name(subject->base, subject->table));
	try_replica_identity(argument);
}

/* After the table's parts, since its primary key is its usual replica identity. */
static void
check_replica_identity(Subject *subject)
{
	const ErrorData *error = attempt(try_replica_identity, subject);

	if (error != NULL)
		(void) report_with_remedy(subject, restore_replica_identity, error_text(error));
}

/* For a table that has the planned columns. */
static void
check_table(Subject *subject, const List *plans)
{
	Oid relid = table_oid(subject);
	TupleDesc columns = columns_of(relid);
	ListCell *cell;

	if (get_rel_persistence(relid) != RELPERSISTENCE_PERMANENT)
		(void) report_with_remedy(subject, make_logged,
								  psprintf("table \"%s\" is unlogged", subject->table));
	if (has_superclass(relid) || find_inheritance_children(relid, NoLock) != NIL)
		report_problem(subject->verification, subject->set, false,
					   "table \"%s\" takes part in inheritance or partitioning", subject->table);

	foreach (cell, plans)
	{
		Form_pg_attribute column = planned_column(subject, columns, foreach_current_index(cell));

		subject->column = NameStr(column->attname);
		subject->plan = lfirst(cell);
		check_column(subject, column);
	}
}

static void
remake_side_table(void *argument)
{
	const Subject *subject = argument;

	if (strcmp(subject->table, HISTORY_TABLE) == 0)
	{
		history_create(subject->base);
		return;
	}
	if (OidIsValid(table_oid(subject)))
		ddl_run("DROP TABLE %s", qualified_name(subject->base, subject->table));
	side_table_create_with_parts(subject->base, subject->table);
}

static bool
is_protected(Oid relid)
{
	Relation relation = table_open(relid, AccessShareLock);
	bool protected = relation->rd_rel->relrowsecurity && !relation->rd_rel->relforcerowsecurity;

	table_close(relation, NoLock);
	return protected;
}

/* The engine finds a side table's columns by their places, but utilities name them in SQL. */
static bool
check_column_names(Subject *subject, const List *plans)
{
	bool named = true;
	ListCell *cell;

	foreach (cell, plans)
	{
		subject->plan = lfirst(cell);
		subject->column =
			get_attname(table_oid(subject), (AttrNumber) (foreach_current_index(cell) + 1), false);
		if (strcmp(subject->column, subject->plan->name) != 0)
			named &= report_with_remedy(
				subject, restore_name,
				psprintf("column \"%s\" of table \"%s\" has been renamed to \"%s\"",
						 subject->plan->name, subject->table, subject->column));
	}
	return named;
}

static void
drop_part(void *argument)
{
	const Subject *subject = argument;

	part_drop(subject->base, subject->part);
}

/*
 * The engine refuses to write a side table with an index that runs code or is deferrable, and a
 * unique one can fail.  The invalid copy that REINDEX CONCURRENTLY makes of ours does no harm.
 */
static void
check_extra_indexes(Subject *subject, const List *parts)
{
	const char *ours = "''";
	ListCell *cell;

	foreach (cell, parts)
		ours = psprintf("%s, %s", ours, quote_literal_cstr(((const Part *) lfirst(cell))->name));
	foreach (cell,
			 ddl_query("SELECT relname, conname FROM pg_index "
					   "JOIN pg_class ON pg_class.oid = indexrelid "
					   "LEFT JOIN pg_constraint ON (conrelid, conindid) = (indrelid, indexrelid) "
					   "WHERE indrelid = %u AND regexp_replace(relname, "
					   "'_cc(new|old)[0-9]*$', '') NOT IN (%s) ORDER BY 1",
					   table_oid(subject), ours))
	{
		char **row = lfirst(cell);
		Part extra = {.kind = row[1] != NULL ? PART_PRIMARY_KEY : PART_INDEX,
					  .table = subject->table,
					  .name = row[0]};

		subject->part = &extra;
		(void) report_with_remedy(
			subject, drop_part,
			psprintf("index \"%s\" does not belong on table \"%s\"", row[0], subject->table));
		subject->part = NULL;
	}
}

/* Returns whether it can be read. */
static bool
check_side_table(Subject *subject)
{
	List *plans = side_columns(subject->base, subject->table);
	char *fault = column_fault(subject, plans);

	/* Lines of history cannot be derived, so its table is made anew only if it is gone. */
	if (fault != NULL && strcmp(subject->table, ROOT_TABLE) != 0 &&
		(strcmp(subject->table, HISTORY_TABLE) != 0 ||
		 !OidIsValid(get_relname_relid(HISTORY_TABLE, subject->base->namespace))))
		return report_with_remedy(subject, remake_side_table, fault);
	if (fault != NULL)
	{
		report_problem(subject->verification, NULL, false, "%s", fault);
		return false;
	}

	if (!check_column_names(subject, plans))
		return false;
	check_table(subject, plans);
	if (!is_protected(table_oid(subject)))
		(void) report_with_remedy(
			subject, protect, psprintf("row security of table \"%s\" is altered", subject->table));
	check_extra_indexes(subject, side_parts(subject->base, subject->table));
	check_parts(subject, side_parts(subject->base, subject->table));
	check_replica_identity(subject);
	return true;
}

/* Likewise. */
static bool
check_set_table(Subject *subject, char *const *names)
{
	List *plans = set_columns(subject->base->schema, subject->set, names);
	char *fault = column_fault(subject, plans);

	if (fault != NULL)
	{
		report_problem(subject->verification, subject->set, false, "%s", fault);
		return false;
	}
	check_table(subject, plans);
	check_trigger_order(subject);
	check_parts(subject, set_parts(subject->base, subject->set));
	check_replica_identity(subject);
	return true;
}

static Subject
set_subject(Verification *verification, int number)
{
	const Base *base = verification->outline;

	return (Subject){.verification = verification,
					 .base = base,
					 .set = ti_set(base->schema, number),
					 .table = base->root.tables[number - 1]};
}

void
verify_objects(Verification *verification)
{
	const Base *base = verification->outline;
	char **names = column_names(base->schema);

	verification->has_columns[0] = true;
	for (int i = 0; i < side_table_count(base); i++)
	{
		Subject subject = {.verification = verification, .base = base, .table = side_tables[i]};

		verification->has_columns[0] &= check_side_table(&subject);
	}
	for (int number = 1; number <= base->schema->set_count; number++)
	{
		Subject subject = set_subject(verification, number);

		verification->has_columns[number] = check_set_table(&subject, names);
	}
}

void
verify_foreign_keys(Verification *verification)
{
	for (int number = 1; number <= verification->outline->schema->set_count; number++)
	{
		Subject subject = set_subject(verification, number);
		const TiSet *set = subject.set;

		if (ti_is_master(set) || !verification->has_columns[number])
			continue;
		for (int i = 0; i < set->path_count; i++)
		{
			if (verification->has_columns[set->paths[i].set])
				check_parts(&subject,
							list_make1(foreign_key_part(subject.base, set, &set->paths[i])));
		}
	}
}
