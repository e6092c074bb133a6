/*
 * obstacles.c
 *	  Which of users' objects a change must carry, and which of them stand in its way.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/dependency.h"
#include "catalog/pg_attrdef.h"
#include "catalog/pg_class.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/restructure/plan/steps.h"
#include "server/restructure/users/dependents.h"
#include "server/storage/write/replica.h"

/* Whether SQL will read a field's values as other values, so that a key may pass to another row. */
static bool
changes_meaning(const SetChange *set, int position)
{
	const FieldChange *field = &set->fields[position];

	if (position >= set->new->field_count || !changes_values(set, position))
		return false;
	if (field->from->kind == TI_TEXT && field->to->kind == TI_TEXT)
		return set->table->columns[field->old].charset != set->layout->columns[position].charset;
	if (field->keeps_bytes && field->from->kind != field->to->kind)
		return true;
	return field->from->decimals != field->to->decimals && field->from->kind != TI_REAL &&
		   field->to->kind != TI_REAL;
}

/* Whether a foreign key would not at once refuse the deletion of a row that it refers to. */
static bool
allows_deletion(const Dependent *key)
{
	return ddl_run(
			   "SELECT FROM pg_constraint WHERE oid = %u AND (condeferrable OR confdeltype NOT IN ('a', 'r'))",
			   key->address.objectId) > 0;
}

/* Conditions on pg_index.  pg_depend does not record a use of the whole row by an index. */
#define CANNOT_FAIL "NOT indisunique AND num_nulls(indexprs, indpred) = 2"
#define USES_WHOLE_ROW "concat(indexprs, indpred) ~ ':varattno 0 '"

static bool
is_index_that(const char *condition, const Dependent *dependent)
{
	return dependent->kind == DEPENDENT_INDEX &&
		   ddl_run("SELECT FROM pg_index WHERE indexrelid = %u AND %s", dependent->address.objectId,
				   condition) > 0;
}

/* A sequence, or another role's statistics object if ALTER TABLE can make all of it again. */
static bool
is_left_to_postgres(const Change *change, const Dependent *dependent)
{
	if (dependent->address.classId == RelationRelationId)
		return get_rel_relkind(dependent->address.objectId) == RELKIND_SEQUENCE;
	return dependent->kind == DEPENDENT_STATISTICS &&
		   ddl_run(
			   "SELECT FROM pg_statistic_ext WHERE oid = %u AND NOT pg_has_role(%u::oid, stxowner, 'USAGE') "
			   "AND num_nulls(stxexprs, nullif(stxstattarget, -1)) = 2",
			   dependent->address.objectId, change->caller) > 0;
}

/* A use of the table, or of one of its columns. */
static void
judge_use(Change *change, const SetChange *set, const Use *use)
{
	Dependent *user = use->user;
	int position = use->attnum > 0 ? new_position(set, use->attnum) : -1;
	bool checks = user->kind == DEPENDENT_CONSTRAINT || user->kind == DEPENDENT_INDEX;
	bool whole =
		user->kind == DEPENDENT_CONSTRAINT ? use->attnum == 0 : is_index_that(USES_WHOLE_ROW, user);
	bool new_values = changes_values(set, position) || (set->rewritten && whole);
	bool fires = user->kind == DEPENDENT_TRIGGER || user->kind == DEPENDENT_RULE;
	bool turnover = set->loses_entries || set->gains_entries;
	const char *column =
		use->attnum > 0
			? psprintf("column %s of %s", get_attname(set->table->relid, use->attnum, false),
					   get_rel_name(set->table->relid))
			: "the table";

	if (use->attnum > 0 && position < 0)
		obstruct(change, set, user, psprintf("needs %s, which is dropped", column));
	else if (is_left_to_postgres(change, user))
		return;
	else if (OidIsValid(user->referenced) && position >= 0 && changes_meaning(set, position))
		obstruct(change, set, user,
				 psprintf("could refer to other rows, since %s gets other values", column));
	else if ((position >= 0 && is_retyped(set, position)) || (checks && new_values) ||
			 (set->loses_entries && user->referenced == set->table->relid && allows_deletion(user)))
		plan_to_carry(change, set, user, FATE_REPLACED, psprintf("%s to keep its type", column));

	if (!user->blocked && ((turnover && fires) || ((turnover || new_values) && checks &&
												   !is_index_that(CANNOT_FAIL, user))))
		note_untried(change, set, user->description);
}

/*
 * A use of the row type, or of a type that contains it.  Stored rows would lose a dropped column
 * silently.  For a new column or type, PostgreSQL objects to stored expressions too.
 */
static void
judge_type_use(Change *change, const SetChange *set, const Use *use, bool only_drops)
{
	Dependent *user = use->user;
	const char *needs =
		psprintf("the row type of %s to stay as it is", get_rel_name(set->table->relid));
	bool contains =
		user->address.classId == TypeRelationId || (user->kind == DEPENDENT_VIEW && use->by_column);
	ListCell *cell;

	change->row_type_in_use = true;
	if (contains)
	{
		user->holds_rows = true;
		if (user->fate != FATE_STAYS)
			plan_to_carry(change, set, user, FATE_REMADE, needs);
		foreach (cell, uses_of(change, user->address.classId, user->address.objectId))
		{
			const Use *next = lfirst(cell);

			if (next->of_type && next->user->kind != DEPENDENT_DOMAIN_CHECK)
				judge_type_use(change, set, next, only_drops);
		}
	}
	else if (use->by_column && user->kind != DEPENDENT_INDEX)
		obstruct(change, set, user, psprintf("needs %s", needs));
	else if (only_drops && !use->by_column)
		return;
	else if (user->kind == DEPENDENT_FUNCTION)
	{
		/* A stub would keep the defaults of its arguments, and a body that is text does no harm. */
		const char *defaults =
			ddl_value("SELECT proargdefaults IS NOT NULL FROM pg_proc WHERE oid = %u "
					  "AND num_nonnulls(proargdefaults, prosqlbody) > 0",
					  user->address.objectId);

		if (defaults != NULL)
			plan_to_carry(change, set, user, defaults[0] == 't' ? FATE_REMADE : FATE_REPLACED,
						  needs);
	}
	else if (user->kind != DEPENDENT_OTHER)
		plan_to_carry(change, set, user, FATE_REPLACED, needs);
}

/* Whether the object is one of the set's own parts, or the default of one of its columns. */
static bool
is_ours(const Table *table, const List *parts, const Use *use)
{
	List *names;
	List *arguments;
	ListCell *cell;

	if (use->user->kind == DEPENDENT_DEFAULT)
		return GetAttrDefaultOid(table->relid, use->attnum) == use->user->address.objectId;
	if (use->user->kind < DEPENDENT_TRIGGER ||
		getObjectIdentityParts(&use->user->address, &names, &arguments, true) == NULL ||
		strcmp(linitial(names), get_namespace_name(table->base->namespace)) != 0)
		return false;
	foreach (cell, parts)
	{
		const Part *part = lfirst(cell);

		if (strcmp(llast(names), part->name) == 0 &&
			(list_length(names) < 3 || strcmp(lsecond(names), part->table) == 0))
			return true;
	}
	return false;
}

/* "set" is NULL if the table is dropped. */
static void
judge_table(Change *change, const Table *table, const SetChange *set, const List *parts)
{
	bool reshaped = set != NULL && (set->retypes_columns || set->added_columns > 0);
	ListCell *cell;

	if (set != NULL && set->replaces_primary_key)
	{
		foreach (cell, uses_of(change, ConstraintRelationId,
							   get_index_constraint(table->key != NULL ? table->key_index
																	   : table->record_index)))
		{
			if (!is_ours(table, parts, lfirst(cell)))
				obstruct(change, set, ((Use *) lfirst(cell))->user,
						 psprintf("needs the primary key of %s, which is dropped",
								  get_rel_name(table->relid)));
		}
	}
	if (set != NULL && !reshaped && !set->drops_columns && !set->rewritten && !set->loses_entries &&
		!set->gains_entries)
		return;
	foreach (cell, uses_of(change, RelationRelationId, table->relid))
	{
		const Use *use = lfirst(cell);

		if (is_ours(table, parts, use) || (set == NULL && use->user->kind == DEPENDENT_PUBLICATION))
			continue;
		if (set == NULL)
			obstruct(change, NULL, use->user,
					 psprintf("needs set %s, which is dropped", table->set->name));
		else if (!use->of_type)
			judge_use(change, set, use);
		else if (reshaped || set->drops_columns)
			judge_type_use(change, set, use, !reshaped);
	}
}

static void
note_column_grants(Change *change, const SetChange *set)
{
	bool grows = false;
	const char *roles;

	for (int i = 0; i < set->new->field_count; i++)
		grows |= set->fields[i].old == TI_NO_FIELD;
	if (!grows)
		return;
	roles = ddl_value(
		"SELECT string_agg(DISTINCT coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC'), ', ') "
		"FROM pg_attribute, aclexplode(attacl) WHERE attrelid = %u AND NOT attisdropped",
		set->table->relid);
	if (roles != NULL)
		add_step(change, STEP_NOTE, set, EFFECT_SQL,
				 "grants on single columns of %s do not cover its new fields; grant again to %s",
				 set->new->name, roles);
}

static void
check_replication(Change *change)
{
	const char *feeder = replica_feeder(change->old->oid);
	ListCell *cell;

	if (feeder != NULL)
		add_step(change, STEP_OBSTACLE, NULL, EFFECT_SQL, "subscription %s feeds the base",
				 quote_identifier(feeder));
	foreach (
		cell,
		ddl_query(
			"SELECT DISTINCT quote_ident(pubname) FROM pg_publication_tables WHERE schemaname = %s ORDER BY 1",
			quote_literal_cstr(get_namespace_name(change->old->namespace))))
		add_step(change, STEP_NOTE, NULL, EFFECT_SQL,
				 "publication %s does not carry changes of tables and columns to its subscribers",
				 ((char **) lfirst(cell))[0]);
}

/* A table's name must be free among both relations and types. */
static void
check_table_name(Change *change, const SetChange *set)
{
	const char *name = change->new->root.tables[set->new->number - 1];
	ObjectAddress address = {RelationRelationId, get_relname_relid(name, change->old->namespace),
							 0};
	Dependent *holder;

	for (int i = 0; i < change->old->schema->set_count; i++)
	{
		if (strcmp(name, change->old->root.tables[i]) == 0)
			return;
	}
	if (!OidIsValid(address.objectId))
		address = (ObjectAddress){TypeRelationId,
								  GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid,
												  CStringGetDatum(name), change->old->namespace),
								  0};
	holder = OidIsValid(address.objectId) ? dependent_at(change, address) : NULL;
	if (holder != NULL)
		obstruct(change, set, holder,
				 psprintf("has the name that the table of %s needs", set->new->name));
}

void
judge_dependents(Change *change)
{
	const TiSchema *schema = change->old->schema;
	List *parts = NIL;

	for (int number = 1; number <= schema->set_count; number++)
		parts = list_concat(parts, set_parts_with_keys(change->old, ti_set(schema, number)));
	for (int number = 1; number <= schema->set_count; number++)
		judge_table(change, table_of_set(change->old, number, NoLock),
					change->new_sets[number] != 0 ? &change->sets[change->new_sets[number] - 1]
												  : NULL,
					parts);

	foreach_set (set, change)
	{
		check_table_name(change, set);
		if (set->old == NULL)
			continue;
		if (set->table->natts + set->added_columns > MaxHeapAttributeNumber)
			add_step(
				change, STEP_OBSTACLE, set, EFFECT_SQL,
				"the table of %s would have more than %d columns, with those that were dropped; "
				"a dump and restore frees them",
				set->new->name, MaxHeapAttributeNumber);
		find_field_settings(change, set);
		find_byte_readers(change, set);
		note_column_grants(change, set);
	}
	check_names_in_texts(change);
	check_replication(change);
}
