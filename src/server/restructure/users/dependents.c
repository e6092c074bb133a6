/*
 * dependents.c
 *	  The graph of users' objects, as pg_depend has it, and each one's part in the plan.
 */
#include "postgres.h"

#include "catalog/pg_constraint.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/syscache.h"

#include "server/admin/objects/ddl.h"
#include "server/restructure/plan/steps.h"
#include "server/restructure/users/dependents.h"

Dependent *
dependent_at(Change *change, ObjectAddress address)
{
	const char *description;
	Dependent *dependent;
	ListCell *cell;

	foreach (cell, change->dependents)
	{
		dependent = lfirst(cell);
		if (memcmp(&dependent->address, &address, sizeof(address)) == 0)
			return dependent;
	}
	description = getObjectDescription(&address, true);
	if (description == NULL)
		return NULL;
	dependent = palloc(sizeof(Dependent));
	*dependent = (Dependent){
		.address = address, .kind = kind_of_object(&address), .description = description};
	if (dependent->kind == DEPENDENT_CONSTRAINT)
		dependent->referenced =
			GetSysCacheOid1(CONSTROID, Anum_pg_constraint_confrelid, address.objectId);
	change->dependents = lappend(change->dependents, dependent);
	return dependent;
}

/*
 * "objects" is a query for their classes and OIDs.  An internal part stands for its owner: a
 * _RETURN rule for its view, an index for its constraint.  A partition's copy of a constraint or a
 * trigger follows the parent's, and PostgreSQL 18's NOT NULL constraints follow their columns.
 */
static List *
query_uses(Change *change, const char *objects)
{
	List *rows = ddl_query(
		"WITH RECURSIVE whole(class, object) AS (%s UNION SELECT classid, objid FROM whole "
		"JOIN pg_depend ON (refclassid, refobjid, deptype) = (class, object, 'i')), "
		"uses AS (SELECT DISTINCT coalesce(o.refclassid, d.classid) AS class, coalesce(o.refobjid, d.objid) AS object, "
		"coalesce(o.refobjsubid, CASE WHEN c.relkind IN ('r', 'p', 'f') THEN d.objsubid END, 0) AS part, "
		"d.refobjsubid, d.refclassid = 'pg_type'::regclass, d.objsubid > 0 "
		"FROM whole JOIN pg_depend d ON (d.refclassid, d.refobjid) = (class, object) AND d.deptype IN ('n', 'a') "
		"LEFT JOIN pg_depend o ON (o.classid, o.objid, o.objsubid, o.deptype) = (d.classid, d.objid, 0, 'i') "
		"LEFT JOIN pg_class c ON (c.tableoid, c.oid) = (d.classid, d.objid) "
		"WHERE c.relnamespace IS DISTINCT FROM 'pg_toast'::regnamespace) "
		"SELECT * FROM uses WHERE (class, object) NOT IN (TABLE whole) "
		"AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (class, object, 'P')) "
		"AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (class, object, 'n')) "
		"ORDER BY pg_describe_object(class, object, part) COLLATE \"C\", 4, 5, 6",
		objects);
	List *uses = NIL;
	ListCell *cell;

	foreach (cell, rows)
	{
		char **row = lfirst(cell);
		ObjectAddress address = {atooid(row[0]), atooid(row[1]), pg_strtoint32(row[2])};
		Use *use = palloc(sizeof(Use));

		*use = (Use){dependent_at(change, address), pg_strtoint16(row[3]), row[4][0] == 't',
					 row[5][0] == 't'};
		if (use->user != NULL)
			uses = lappend(uses, use);
	}
	return uses;
}

List *
uses_of(Change *change, Oid class, Oid oid)
{
	return query_uses(change, psprintf("VALUES (%u::oid, %u::oid)", class, oid));
}

List *
uses_of_extension(Change *change)
{
	return query_uses(
		change, "SELECT tableoid, oid FROM pg_proc WHERE pronamespace = 'turboimage'::regnamespace "
				"AND provolatile <> 'i' AND prorettype <> 'trigger'::regtype");
}

/* Puts an object in Change.involved, after all that depend on it. */
static void
involve(Change *change, Dependent *dependent)
{
	ListCell *cell;

	if (dependent->involved)
		return;
	check_stack_depth();
	dependent->involved = true;
	dependent->definition = definition_read(dependent->kind, &dependent->address);
	if (dependent->definition != NULL)
		dependent->drop_now = dependent->definition->drop;
	if (dependent->kind != DEPENDENT_OTHER)
		dependent->uses = uses_of(change, dependent->address.classId, dependent->address.objectId);
	foreach (cell, dependent->uses)
	{
		const Use *use = lfirst(cell);

		if (dependent->kind == DEPENDENT_COLUMN && use->attnum != dependent->address.objectSubId)
			dependent->uses = foreach_delete_current(dependent->uses, cell);
		else
			involve(change, use->user);
	}
	change->involved = lappend(change->involved, dependent);
}

static void
block(Dependent *dependent)
{
	ListCell *cell;

	if (dependent->blocked)
		return;
	dependent->blocked = true;
	foreach (cell, dependent->uses)
		block(((Use *) lfirst(cell))->user);
}

void
obstruct(Change *change, const SetChange *set, Dependent *dependent, const char *why)
{
	involve(change, dependent);
	block(dependent);
	add_sql_step(change, STEP_OBSTACLE, set, psprintf("%s %s", dependent->description, why));
}

/* The planner would evaluate the expressions of the other table's indexes and statistics. */
bool
check_runs_users_code(const Dependent *dependent)
{
	if (!OidIsValid(dependent->referenced))
		return false;
	return ddl_run(
			   "SELECT FROM pg_class host, pg_depend part JOIN pg_depend used USING (classid, objid) "
			   "WHERE host.oid = %u AND NOT pg_has_role(host.relowner, %u::oid, 'USAGE') "
			   "AND (part.refclassid, part.refobjid, part.deptype) = (host.tableoid, host.oid, 'a') "
			   "AND classid IN ('pg_class'::regclass, 'pg_statistic_ext'::regclass, 'pg_constraint'::regclass) "
			   "AND used.refclassid IN ('pg_proc'::regclass, 'pg_operator'::regclass, 'pg_type'::regclass) "
			   "AND NOT EXISTS (SELECT FROM pg_depend member WHERE member.deptype = 'e' "
			   "AND (member.classid, member.objid) = (used.refclassid, used.refobjid))",
			   dependent->referenced, dependent->definition->owner) > 0;
}

/* Why an object cannot be carried, or NULL. */
static const char *
hindrance(const Change *change, const Dependent *dependent, const char *needs)
{
	const char *owner;

	if (dependent->kind < FIRST_CARRIED_KIND || dependent->definition == NULL)
		return psprintf("needs %s", needs);
	owner = GetUserNameFromId(dependent->definition->owner, false);
	if (!has_privs_of_role(change->caller, dependent->definition->owner))
		return psprintf("must be defined again, which only a member of role \"%s\" may do", owner);
	if (check_runs_users_code(dependent))
		return psprintf(
			"must be checked again, which could run the functions of the table that it refers to as role \"%s\"",
			owner);
	return NULL;
}

void
plan_to_carry(Change *change, const SetChange *set, Dependent *dependent, Fate fate,
			  const char *needs)
{
	const char *why;
	ListCell *cell;

	involve(change, dependent);
	why = hindrance(change, dependent, needs);
	if (why != NULL)
	{
		obstruct(change, set, dependent, why);
		return;
	}

	/* The stub of a view that holds a set's rows would itself use the row type. */
	if (dependent->definition->stub == NULL || dependent->holds_rows)
		fate = FATE_REMADE;
	if (fate <= dependent->fate)
		return;
	dependent->fate = fate;
	add_sql_step(change, STEP_CHANGE, set, psprintf("define %s again", dependent->description));
	if (fate != FATE_REMADE)
		return;

	/* A stub keeps a view's columns and a function's signature, and so their hold on a type. */
	needs = psprintf("%s, which must be dropped and made again", dependent->description);
	foreach (cell, dependent->uses)
	{
		const Use *use = lfirst(cell);
		bool holds = use->by_column || (use->of_type && use->user->kind == DEPENDENT_FUNCTION);

		plan_to_carry(change, set, use->user, holds ? FATE_REMADE : FATE_REPLACED, needs);
	}
}

/* The statements that make an object, as a user would type them. */
static List *
script_of(const Definition *definition)
{
	List *script = list_make1(psprintf("%s;", definition->make));
	ListCell *cell;

	foreach (cell, definition->settings)
	{
		char **row = lfirst(cell);

		script = lappend(script,
						 row[1] == NULL
							 ? psprintf("%s;", row[0])
							 : psprintf("SET ROLE %s; %s; RESET ROLE;",
										quote_identifier(GetUserNameFromId(atooid(row[1]), false)),
										row[0]));
	}
	return script;
}

void
describe_way_round(Change *change)
{
	List *drops = NIL;
	List *makes = NIL;
	ListCell *cell;

	foreach (cell, change->involved)
	{
		const Dependent *dependent = lfirst(cell);

		if (!dependent->blocked || dependent->definition == NULL || dependent->drop_now == NULL)
			continue;
		drops = lappend(drops, psprintf("%s;", dependent->drop_now));
		makes = list_concat(script_of(dependent->definition), makes);
	}
	if (drops == NIL)
		return;
	add_step(change, STEP_NOTE, NULL, EFFECT_SQL,
			 "these statements drop the obstacles, and what depends on them")
		->examples = drops;
	add_step(
		change, STEP_NOTE, NULL, EFFECT_SQL,
		"these make them again afterwards; first fit their names, casts and layouts to the new schema")
		->examples = makes;
}
