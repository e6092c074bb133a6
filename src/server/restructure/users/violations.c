/*
 * violations.c
 *	  Trying users' constraints and indexes on the entries as they will be.
 *
 * Each becomes a query on stand-ins for the sets that change, so that programs are not locked out.
 * What no query can judge is named in a note, and left to PostgreSQL when the change is applied.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_trigger.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "server/admin/objects/ddl.h"
#include "server/restructure/users/dependents.h"
#include "server/restructure/plan/steps.h"

/* An entry in an example. */
#define ENTRY_LABEL "coalesce('record ' || " RECORD_COLUMN ", 'a new entry')"

typedef struct Trials
{
	Change *change;
	EphemeralNamedRelation standins[TI_MAX_SETS]; /* by new number - 1, made when first needed */
	bool quiet; /* an object that cannot be tried may be an obstacle already */
} Trials;

typedef struct Trial
{
	const Trials *trials;
	const SetChange *set;
	const char *description;
	Oid role;
	const char *query; /* a row for each violation, with its text as "example"; or NULL */
	const char *one;   /* what such a row stands for */
	const char *many;
} Trial;

/* A table for a query's FROM clause. */
static const char *
source_of(Trials *trials, Oid relid)
{
	foreach_set (set, trials->change)
	{
		EphemeralNamedRelation *standin = &trials->standins[set->new->number - 1];

		if (!(set->rewritten || set->swept || set->extended) || set->table->relid != relid)
			continue;
		if (*standin == NULL)
			*standin = standin_make(trials->change, set);
		return (*standin)->md.name;
	}
	return psprintf("%s%s", get_rel_relkind(relid) == RELKIND_PARTITIONED_TABLE ? "" : "ONLY ",
					quote_qualified_identifier(get_namespace_name(get_rel_namespace(relid)),
											   get_rel_name(relid)));
}

static const char *
check_query(const char *source, const char *condition, const char *columns)
{
	return psprintf("SELECT " ENTRY_LABEL " || ': ' || ROW(%s)::text AS example FROM %s "
					"WHERE NOT (%s) ORDER BY " RECORD_COLUMN,
					columns, source, condition);
}

static void
prepare_check(Trials *trials, const FormData_pg_constraint *check, Trial *trial)
{
	char **row = linitial(
		ddl_query("SELECT pg_get_expr(conbin, conrelid), array_to_string(ARRAY(SELECT "
				  "quote_ident(attname) FROM pg_attribute WHERE attrelid = conrelid AND "
				  "attnum = ANY (conkey) ORDER BY attnum), ', ') FROM pg_constraint WHERE oid = %u",
				  check->oid));

	trial->query = check_query(source_of(trials, check->conrelid), row[0], row[1]);
}

static void
prepare_foreign_key(Trials *trials, const FormData_pg_constraint *key, Trial *trial)
{
	char **row = linitial(ddl_query(
		"SELECT string_agg(format('f.%%I', f.attname), ', ' ORDER BY place), "
		"string_agg(format('p.%%I = f.%%I', p.attname, f.attname), ' AND '), "
		"CASE WHEN bool_or(confmatchtype = 'f') THEN count(*) ELSE 1 END "
		"FROM pg_constraint k, unnest(conkey, confkey) WITH ORDINALITY pair(own, other, place), "
		"pg_attribute f, pg_attribute p WHERE k.oid = %u "
		"AND (f.attrelid, f.attnum, p.attrelid, p.attnum) = (conrelid, own, confrelid, other)",
		key->oid));
	const char *referring = source_of(trials, key->conrelid);

	trial->query =
		psprintf("SELECT ROW(%1$s)::text AS example FROM %4$s f WHERE num_nulls(%1$s) < %3$s "
				 "AND NOT EXISTS (SELECT FROM %5$s p WHERE %2$s) GROUP BY %1$s ORDER BY %1$s",
				 row[0], row[1], row[2], referring, source_of(trials, key->confrelid));
	trial->one = "missing key";
	trial->many = "missing keys";
}

/* It finds nothing, but raises any error that working out these values would. */
static const char *
evaluation_query(const char *source, const char *values, const char *condition)
{
	return psprintf("SELECT '' AS example FROM %s WHERE %s HAVING count(ROW(%s)) < 0", source,
					condition, values);
}

/* Returns whether any entry could upset it. */
static bool
prepare_index(Trials *trials, Oid index, Trial *trial)
{
	enum
	{
		UNIQUE,
		SPECIAL, /* it does not go by the usual equality */
		NULLS_COLLIDE,
		CONDITION,
		VALUES,
		NAMES
	};
	List *rows = ddl_query(
		"SELECT indisunique, indisexclusion OR indisunique AND special, indnullsnotdistinct, "
		"coalesce(pg_get_expr(indpred, indrelid), 'true'), list, names FROM pg_index, LATERAL ("
		"SELECT bool_or(NOT opcdefault AND opcnamespace <> 'pg_catalog'::regnamespace) AS special, "
		"string_agg(concat('(', pg_get_indexdef(indexrelid, i + 1, false), ')', "
		"' COLLATE ' || c.oid::regcollation), ', ' ORDER BY i) AS list, "
		"string_agg('k' || i, ', ' ORDER BY i) AS names "
		"FROM generate_series(0, indnkeyatts - 1) i JOIN pg_opclass o ON o.oid = indclass[i] "
		"LEFT JOIN pg_collation c ON c.oid = indcollation[i] AND NOT collisdeterministic) keys "
		"WHERE indexrelid = %u AND (indisunique OR indisexclusion OR num_nonnulls(indexprs, indpred) > 0)",
		index);
	char **row = rows != NIL ? linitial(rows) : NULL;
	const char *source;

	if (row == NULL || row[SPECIAL][0] == 't')
		return row != NULL;
	source = source_of(trials, trial->set->table->relid);
	if (row[UNIQUE][0] != 't')
		trial->query = evaluation_query(source, row[VALUES], row[CONDITION]);
	else
		trial->query = psprintf(
			"SELECT concat(ROW(%1$s), ', in ', count(*), ' entries') AS example "
			"FROM (SELECT %2$s FROM %3$s WHERE %4$s) keys(%1$s) WHERE num_nulls(%1$s) = 0 OR '%5$s' "
			"GROUP BY %1$s HAVING count(*) > 1 ORDER BY %1$s",
			row[NAMES], row[VALUES], source, row[CONDITION], row[NULLS_COLLIDE]);
	trial->one = "duplicate key";
	trial->many = "duplicate keys";
	return true;
}

/* A rewritten set is analyzed. */
static bool
prepare_statistics(Trials *trials, Oid statistics, Trial *trial)
{
	char **row = linitial(ddl_query(
		"SELECT array_to_string(pg_get_statisticsobjdef_expressions(%u), ', ')", statistics));

	if (row[0] == NULL || !trial->set->rewritten)
		return false;
	trial->query = evaluation_query(source_of(trials, trial->set->table->relid), row[0], "true");
	return true;
}

static bool
prepare_constraint(Trials *trials, const Dependent *dependent, Trial *trial)
{
	HeapTuple tuple = SearchSysCacheCopy1(CONSTROID, ObjectIdGetDatum(dependent->oid));
	const FormData_pg_constraint *constraint;

	if (!HeapTupleIsValid(tuple))
		return false;
	constraint = (Form_pg_constraint) GETSTRUCT(tuple);
	if (dependent->kind == DEPENDENT_REBUILT)
		return prepare_index(trials, constraint->conindid, trial);

	/* Another table's check uses the row type, and none of the entries. */
	if (constraint->contype == CONSTRAINT_CHECK && dependent->incoming)
		return false;

	/* One that is NOT VALID may be violated now, and another role's table is for it to read. */
	if (dependent->unchecked || !may_redefine(trials->change, dependent) ||
		(!dependent->incoming && check_runs_users_code(dependent)))
		return true;
	if (constraint->contype == CONSTRAINT_CHECK)
		prepare_check(trials, constraint, trial);
	else
		prepare_foreign_key(trials, constraint, trial);
	return true;
}

/* Whether a trigger or a rule acts on the entries that a master gains or loses. */
static bool
fires(const SetChange *set, const Dependent *dependent)
{
	if (dependent->kind == DEPENDENT_TRIGGER)
		return ddl_run("SELECT FROM pg_trigger WHERE oid = %u AND tgrelid = %u "
					   "AND tgenabled IN ('O', 'A') AND tgtype & %d <> 0",
					   dependent->oid, dependent->relid,
					   (set->extended ? TRIGGER_TYPE_INSERT : 0) |
						   (set->swept ? TRIGGER_TYPE_DELETE : 0)) > 0;
	return ddl_run("SELECT FROM pg_rewrite WHERE oid = %u AND ev_class = %u "
				   "AND ev_enabled IN ('O', 'A') AND ev_type IN ('%d', '%d')",
				   dependent->oid, dependent->relid, set->extended ? CMD_INSERT : CMD_UNKNOWN,
				   set->swept ? CMD_DELETE : CMD_UNKNOWN) > 0;
}

/* False if the object is in no danger after all. */
static bool
prepare_trial(Trials *trials, const Dependent *dependent, Trial *trial)
{
	if (dependent->kind == DEPENDENT_TRIGGER || dependent->kind == DEPENDENT_RULE)
		return fires(trial->set, dependent);
	if (dependent->class == ConstraintRelationId)
		return prepare_constraint(trials, dependent, trial);
	if (dependent->class == RelationRelationId)
		return prepare_index(trials, dependent->oid, trial);
	return prepare_statistics(trials, dependent->oid, trial);
}

static void
report_violations(const Trial *trial, const SPITupleTable *found)
{
	Change *change = trial->trials->change;
	bool null;
	int64 count = DatumGetInt64(SPI_getbinval(found->vals[0], found->tupdesc, 1, &null));
	Step *step = add_step(change, STEP_OBSTACLE, trial->set, EFFECT_SQL,
						  "%s would be violated by " INT64_FORMAT " %s", trial->description, count,
						  count == 1 ? trial->one : trial->many);

	step->count = count;
	for (uint64 i = 0; i < found->numvals; i++)
		step_example(step, "%s", SPI_getvalue(found->vals[i], found->tupdesc, 2));
}

/* In a subtransaction, whose end takes back the read-only mode. */
static void
run_query(void *argument)
{
	const Trial *trial = argument;
	const Change *change = trial->trials->change;
	DdlScope scope;

	XactReadOnly = true;

	/* A row policy must hide nothing: it does not bind the owner, and is an error for others. */
	ddl_begin(&scope, trial->role);
	SetUserIdAndSecContext(trial->role, scope.outer_security | SECURITY_RESTRICTED_OPERATION |
											SECURITY_NOFORCE_RLS);
	(void) set_config_option("row_security", "off", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
							 true, 0, false);
	PushActiveSnapshot(change->snapshot);
	SPI_connect();
	for (int i = 0; i < change->new->schema->set_count; i++)
	{
		if (trial->trials->standins[i] != NULL)
			SPI_register_relation(trial->trials->standins[i]);
	}
	if (SPI_execute(psprintf("SELECT count(*) OVER (), regexp_replace(left(example, %d), "
							 "'[[:cntrl:]]', '?', 'g') FROM (%s) violations LIMIT %d",
							 2 * MAX_SHOWN_BYTES, trial->query, MAX_EXAMPLES),
					true, 0) != SPI_OK_SELECT)
		elog(ERROR, "could not try %s", trial->description);
	if (SPI_processed > 0)
		report_violations(trial, SPI_tuptable);
	SPI_finish();
	PopActiveSnapshot();
	ddl_end(&scope);
}

/* Whether the error is about the query, and says nothing of the entries. */
static bool
is_inconclusive(const ErrorData *error)
{
	int category = ERRCODE_TO_CATEGORY(error->sqlerrcode);

	return category == ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION ||
		   category == ERRCODE_FEATURE_NOT_SUPPORTED ||
		   category == ERRCODE_INVALID_TRANSACTION_STATE;
}

static void
run_trial(Trial *trial)
{
	Change *change = trial->trials->change;
	const ErrorData *error = trial->query != NULL ? attempt(run_query, trial) : NULL;

	if (error != NULL && !is_inconclusive(error))
		add_step(change, STEP_OBSTACLE, trial->set, EFFECT_SQL, "%s would fail on an entry: %s",
				 trial->description, error->message);
	else if ((error != NULL || trial->query == NULL) && !trial->trials->quiet)
		add_step(change, STEP_NOTE, trial->set, EFFECT_SQL,
				 "%s is tried only when the change is applied, and can still stop it",
				 trial->description);
}

static Trial
new_trial(const Trials *trials, const SetChange *set, const char *description, Oid role)
{
	return (Trial){trials, set, description, role, NULL, "entry", "entries"};
}

/* P and Z bytes that are no number show as null. */
static bool
column_may_be_null(const Column *column)
{
	return !column->key && (column->item->kind == TI_PACKED || column->item->kind == TI_ZONED);
}

static void
try_not_null(Trials *trials, const SetChange *set)
{
	Relation relation = table_open(set->table->relid, NoLock);

	for (int i = 0; i < set->new->field_count; i++)
	{
		const FieldChange *field = &set->fields[i];
		const Column *old = field->old != TI_NO_FIELD ? &set->table->columns[field->old] : NULL;
		const FormData_pg_attribute *column;
		const char *name;
		Trial trial;

		if (old == NULL || !column_may_be_null(old) ||
			!column_may_be_null(&set->layout->columns[i]) || !reads_differently(set, i))
			continue;
		column = TupleDescAttr(RelationGetDescr(relation), old->attnum - 1);
		if (!column->attnotnull)
			continue;
		name = quote_identifier(NameStr(column->attname));
		trial = new_trial(
			trials, set,
			psprintf("NOT NULL on column %s of %s", name, RelationGetRelationName(relation)),
			trials->change->old->owner);
		trial.query = check_query(source_of(trials, set->table->relid),
								  psprintf("%s IS NOT NULL", name), name);
		run_trial(&trial);
	}
	table_close(relation, NoLock);
}

void
find_violations(Change *change)
{
	Trials trials = {.change = change, .quiet = has_sql_obstacle(change)};
	List *tried = NIL;
	ListCell *cell;

	foreach (cell, change->dependents)
	{
		const Dependent *dependent = lfirst(cell);
		Trial trial =
			new_trial(&trials, dependent->endangered_by, dependent->description, dependent->owner);

		if (trial.set == NULL || dependent_is_among(dependent, tried))
			continue;
		tried = lappend(tried, lfirst(cell));
		if (prepare_trial(&trials, dependent, &trial))
			run_trial(&trial);
	}
	foreach_set (set, change)
	{
		if (set->rewritten)
			try_not_null(&trials, set);
	}
	for (int i = 0; i < change->new->schema->set_count; i++)
	{
		if (trials.standins[i] != NULL)
			standin_drop(trials.standins[i]);
	}
}
