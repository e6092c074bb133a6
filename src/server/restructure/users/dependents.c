/*
 * dependents.c
 *	  Finding users' SQL objects on a base's tables, and what a change means for each.
 */
#include "postgres.h"

#include "catalog/objectaddress.h"
#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/restructure/users/dependents.h"
#include "server/restructure/plan/steps.h"
#include "server/storage/write/replica.h"

/* The columns of the query below. */
enum
{
	FOUND_CLASS,
	FOUND_OID,
	FOUND_ATTNUM,
	FOUND_KIND,
	FOUND_OWNER,
	FOUND_DESCRIPTION,
	FOUND_UNCHECKED,
	FOUND_INCOMING,
	FOUND_LENIENT,
	FOUND_ON_TYPE,
	FOUND_REFERENCED,
	FOUND_LOCAL_NAME /* if it is in the relation's schema */
};

/* Through the row type, a domain or another table's index can depend on a column too. */
static List *
query_dependents(Oid relid)
{
	return ddl_query(
		"SELECT DISTINCT d.classid, d.objid, d.refobjsubid, "
		"CASE WHEN k.contype IN ('c', 'f') AND k.conrelid <> 0 THEN %d "
		"WHEN own.oid IN (i.indrelid, s.stxrelid) OR k.contype IN ('p', 'u', 'x') THEN %d "
		"WHEN r.ev_type = '1' AND host.relkind = 'v' THEN %d WHEN r.ev_type <> '1' THEN %d "
		"WHEN t.oid IS NOT NULL THEN %d WHEN p.oid IS NOT NULL THEN %d "
		"WHEN f.prosqlbody IS NOT NULL THEN %d WHEN m.oid IS NOT NULL THEN %d "
		"WHEN a.oid IS NOT NULL AND a.adrelid = own.oid THEN %d ELSE %d END, "
		"coalesce(host.relowner, f.proowner, b.pubowner, own.relowner), "
		"CASE WHEN r.ev_type = '1' THEN pg_describe_object(host.tableoid, host.oid, 0) "
		"ELSE pg_describe_object(d.classid, d.objid, d.objsubid) END, "
		"NOT coalesce(k.convalidated, i.indisvalid, true), (k.conrelid <> own.oid) IS TRUE, "
		"(k.confrelid = own.oid AND (k.condeferrable OR k.confdeltype NOT IN ('a', 'r'))) IS TRUE, "
		"d.refclassid <> own.tableoid, coalesce(k.confrelid, 0), "
		"CASE WHEN coalesce(c.relnamespace, s.stxnamespace, host.relnamespace) = own.relnamespace "
		"THEN coalesce(c.relname, k.conname, t.tgname, s.stxname) END "
		"FROM pg_class own JOIN pg_depend d ON (d.refclassid, d.refobjid) IN "
		"((own.tableoid, own.oid), ('pg_type'::regclass, own.reltype)) "
		"LEFT JOIN pg_class c ON (d.classid, d.objid) = (c.tableoid, c.oid) "
		"LEFT JOIN pg_index i ON i.indexrelid = c.oid "
		"LEFT JOIN pg_constraint k ON (d.classid, d.objid) = (k.tableoid, k.oid) "
		"LEFT JOIN pg_statistic_ext s ON (d.classid, d.objid) = (s.tableoid, s.oid) "
		"LEFT JOIN pg_rewrite r ON (d.classid, d.objid) = (r.tableoid, r.oid) "
		"LEFT JOIN pg_trigger t ON (d.classid, d.objid) = (t.tableoid, t.oid) "
		"LEFT JOIN pg_policy p ON (d.classid, d.objid) = (p.tableoid, p.oid) "
		"LEFT JOIN pg_proc f ON (d.classid, d.objid) = (f.tableoid, f.oid) "
		"LEFT JOIN pg_attrdef a ON (d.classid, d.objid) = (a.tableoid, a.oid) "
		"LEFT JOIN pg_publication_rel m ON (d.classid, d.objid) = (m.tableoid, m.oid) "
		"LEFT JOIN pg_publication b ON b.oid = m.prpubid "
		"LEFT JOIN pg_class host ON host.oid = coalesce(k.conrelid, r.ev_class, t.tgrelid, p.polrelid) "
		"WHERE own.oid = %u AND d.deptype IN ('n', 'a') AND (a.oid IS NULL OR own.relkind <> 'r') "
		"AND t.tgisinternal IS NOT TRUE AND (k.contype <> 'n' AND k.conparentid = 0) IS NOT FALSE "
		"ORDER BY 6, 3",
		DEPENDENT_CONSTRAINT, DEPENDENT_REBUILT, DEPENDENT_VIEW, DEPENDENT_RULE, DEPENDENT_TRIGGER,
		DEPENDENT_POLICY, DEPENDENT_FUNCTION, DEPENDENT_PUBLICATION, DEPENDENT_DEFAULT,
		DEPENDENT_OTHER, relid);
}

static bool
is_among(const char *name, const List *names)
{
	ListCell *cell;

	foreach (cell, names)
	{
		if (strcmp(name, lfirst(cell)) == 0)
			return true;
	}
	return false;
}

List *
dependents_of(Oid relid, const List *own_names)
{
	List *dependents = NIL;
	ListCell *cell;

	foreach (cell, query_dependents(relid))
	{
		char **row = lfirst(cell);
		Dependent *dependent;

		if (row[FOUND_LOCAL_NAME] != NULL && is_among(row[FOUND_LOCAL_NAME], own_names))
			continue;
		dependent = palloc(sizeof(Dependent));
		*dependent = (Dependent){.kind = (DependentKind) pg_strtoint32(row[FOUND_KIND]),
								 .class = atooid(row[FOUND_CLASS]),
								 .oid = atooid(row[FOUND_OID]),
								 .owner = atooid(row[FOUND_OWNER]),
								 .description = row[FOUND_DESCRIPTION],
								 .unchecked = row[FOUND_UNCHECKED][0] == 't',
								 .incoming = row[FOUND_INCOMING][0] == 't',
								 .lenient = row[FOUND_LENIENT][0] == 't',
								 .on_type = row[FOUND_ON_TYPE][0] == 't',
								 .referenced = atooid(row[FOUND_REFERENCED]),
								 .relid = relid,
								 .attnum = pg_strtoint16(row[FOUND_ATTNUM])};
		dependents = lappend(dependents, dependent);
	}
	return dependents;
}

bool
dependent_is_among(const Dependent *dependent, const List *dependents)
{
	ListCell *cell;

	foreach (cell, dependents)
	{
		const Dependent *other = lfirst(cell);

		if (other->class == dependent->class && other->oid == dependent->oid)
			return true;
	}
	return false;
}

bool
may_redefine(const Change *change, const Dependent *dependent)
{
	return has_privs_of_role(change->caller, dependent->owner);
}

const char *
dependents_rebuilt(const Change *change, Oid relid, AttrNumber attnum)
{
	const char *names = NULL;
	ListCell *cell;

	foreach (cell, change->dependents)
	{
		const Dependent *dependent = lfirst(cell);

		if (dependent->kind == DEPENDENT_REBUILT && dependent->relid == relid &&
			dependent->attnum == attnum)
			names = names == NULL ? dependent->description
								  : psprintf("%s or %s", names, dependent->description);
	}
	return names != NULL
			   ? names
			   : getObjectDescription(&(ObjectAddress){RelationRelationId, relid, attnum}, false);
}

static bool
replaces_primary_key(const SetChange *set)
{
	if (!ti_is_master(set->old) || !ti_is_master(set->new))
		return ti_is_master(set->old) != ti_is_master(set->new);
	return set->successors[ti_field_of(set->old, set->old->key_item)] !=
		   ti_field_of(set->new, set->new->key_item);
}

/* Whether a column is added or gets another type. */
static bool
changes_row_type(const SetChange *set)
{
	for (int place = 0; place < set->layout->natts; place++)
	{
		if (old_place(set, place) < 0 || is_retyped(set, place))
			return true;
	}
	return false;
}

/* Whether a constraint that uses the column at this new place must be checked again. */
static bool
needs_check(const SetChange *set, const Dependent *constraint, int place)
{
	/* The sweep must not cascade to users' rows, which no plan has counted. */
	if (set->swept && constraint->lenient)
		return true;
	return changes_values(set, place) || (set->rewritten && constraint->attnum == 0);
}

/* Whether the entries that the set will have could violate the object, or make it fail. */
static bool
is_endangered(const SetChange *set, const Dependent *dependent, int place)
{
	bool constraint = dependent->kind == DEPENDENT_CONSTRAINT;
	bool by_turnover = (set->swept && constraint) || (set->extended && !dependent->incoming);

	if (dependent->kind == DEPENDENT_TRIGGER || dependent->kind == DEPENDENT_RULE)
		return set->swept || set->extended;
	if (constraint && dependent->unchecked)
		return by_turnover && !dependent->affected;
	return (constraint || dependent->kind == DEPENDENT_REBUILT) &&
		   (by_turnover || changes_values(set, place) ||
			(set->rewritten && (dependent->attnum == 0 || dependent->unchecked)));
}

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
			   dependent->referenced, dependent->owner) > 0;
}

static void
plan_redefinition(Change *change, const SetChange *set, const Dependent *dependent)
{
	const char *what = dependent->description;
	const char *owner = GetUserNameFromId(dependent->owner, false);

	if (!may_redefine(change, dependent))
		add_sql_step(change, STEP_OBSTACLE, set,
					 psprintf("%s must be defined again, which only a member of role \"%s\" may do",
							  what, owner));
	else if (check_runs_users_code(dependent))
		add_sql_step(
			change, STEP_OBSTACLE, set,
			psprintf(
				"%s must be checked again, which could run the functions of table %s as role \"%s\"",
				what, get_rel_name(dependent->referenced), owner));
	else
		add_sql_step(change, STEP_CHANGE, set, psprintf("define %s again", what));
}

static void
judge_dependent(Change *change, const SetChange *set, Dependent *dependent)
{
	int place = dependent->attnum > 0 ? new_place(set, dependent->attnum) : -1;
	bool retyped = place >= 0 && is_retyped(set, place);
	bool reshaped = dependent->on_type && changes_row_type(set);
	const char *column =
		dependent->attnum > 0
			? psprintf("column %s of %s", get_attname(dependent->relid, dependent->attnum, false),
					   get_rel_name(dependent->relid))
			: NULL;
	const char *what = dependent->description;

	dependent->at_risk = retyped || reshaped || replaces_primary_key(set);
	if (dependent->attnum > 0 && place < 0)
		add_sql_step(change, STEP_OBSTACLE, set,
					 psprintf("%s needs %s, which is dropped", what, column));
	else if (dependent->kind == DEPENDENT_REBUILT && set->rewritten)
		add_sql_step(change, STEP_CHANGE, set, psprintf("build %s again", what));
	else if (dependent->kind == DEPENDENT_OTHER && retyped)
		add_sql_step(change, STEP_OBSTACLE, set,
					 psprintf("%s needs %s to keep its type", what, column));
	else if (retyped || (reshaped && dependent->kind >= DEPENDENT_CONSTRAINT) ||
			 (dependent->kind == DEPENDENT_CONSTRAINT && needs_check(set, dependent, place)))
	{
		dependent->affected = true;
		plan_redefinition(change, set, dependent);
	}
	if (is_endangered(set, dependent, place))
		dependent->endangered_by = set;
}

/* PostgreSQL does not know which columns a trigger's function uses, so this looks at its text. */
static void
check_trigger_functions(Change *change, const SetChange *set)
{
	char *const *new_names = change->new->root.placements[set->new->number - 1].columns;

	for (int i = 0; i < set->old->field_count; i++)
	{
		const char *name = get_attname(set->table->relid, set->table->columns[i].attnum, false);
		int bearer = TI_NO_FIELD;
		ListCell *cell;

		for (int j = 0; j < set->new->field_count; j++)
			bearer = strcmp(name, new_names[j]) == 0 ? j : bearer;
		if (bearer != TI_NO_FIELD && bearer == set->successors[i])
			continue;
		foreach (
			cell,
			ddl_query(
				"SELECT pg_describe_object(t.tableoid, t.oid, 0), f.oid::regprocedure "
				"FROM pg_trigger t JOIN pg_proc f ON f.oid = t.tgfoid WHERE t.tgrelid = %u AND %s IN "
				"(SELECT lower(found[1]) FROM regexp_matches(f.prosrc, %s, 'gi') found) ORDER BY 1",
				set->table->relid, quote_literal_cstr(name),
				quote_literal_cstr("\\m(?:new|old)\\.\"?(\\w+)")))
			add_step(change, bearer == TI_NO_FIELD ? STEP_OBSTACLE : STEP_NOTE, set, EFFECT_SQL,
					 "%s calls %s, whose text names column %s%s", ((char **) lfirst(cell))[0],
					 ((char **) lfirst(cell))[1], name,
					 bearer == TI_NO_FIELD ? "; change the function first"
										   : ", which will be another field");
	}
}

static void
note_column_grants(Change *change, const SetChange *set)
{
	bool grows = false;
	ListCell *cell;

	for (int i = 0; i < set->new->field_count; i++)
		grows |= set->fields[i].old == TI_NO_FIELD;
	if (!grows)
		return;
	foreach (
		cell,
		ddl_query(
			"SELECT string_agg(DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, ', ') "
			"FROM pg_attribute, aclexplode(attacl) WHERE attrelid = %u AND NOT attisdropped HAVING count(*) > 0",
			set->table->relid))
		add_step(change, STEP_NOTE, set, EFFECT_SQL,
				 "grants on single columns of %s do not cover its new fields; grant again to %s",
				 set->new->name, ((char **) lfirst(cell))[0]);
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

static void
check_table_name(Change *change, const SetChange *set)
{
	const char *name = change->new->root.tables[set->new->number - 1];
	Oid holder = get_relname_relid(name, change->old->namespace);

	for (int i = 0; i < change->old->schema->set_count; i++)
	{
		if (strcmp(name, change->old->root.tables[i]) == 0)
			return;
	}
	if (OidIsValid(holder))
		add_step(change, STEP_OBSTACLE, set, EFFECT_SQL,
				 "%s has the name that the table of %s needs",
				 getObjectDescription(&(ObjectAddress){RelationRelationId, holder, 0}, false),
				 set->new->name);
}

/* False if nothing of the table changes that another object could depend on. */
static bool
is_altered(const SetChange *set)
{
	bool altered = set->rewritten || set->swept || set->extended || changes_row_type(set);

	for (int i = 0; i < set->old->field_count; i++)
		altered |= set->successors[i] == TI_NO_FIELD;
	return altered || replaces_primary_key(set);
}

void
find_dependents(Change *change)
{
	const TiSchema *schema = change->old->schema;
	List *own_names = NIL;
	ListCell *cell;

	for (int number = 1; number <= schema->set_count; number++)
	{
		foreach (cell, parts_with_keys(change->old, ti_set(schema, number)))
			own_names = lappend(own_names, unconstify(char *, ((const Part *) lfirst(cell))->name));
	}
	for (int number = 1; number <= schema->set_count; number++)
	{
		const SetChange *set =
			change->new_sets[number] != 0 ? &change->sets[change->new_sets[number] - 1] : NULL;

		if (set != NULL && !is_altered(set))
			continue;
		foreach (cell, dependents_of(table_of_set(change->old, number, NoLock)->relid, own_names))
		{
			Dependent *dependent = lfirst(cell);

			change->dependents = lappend(change->dependents, dependent);
			if (set != NULL)
				judge_dependent(change, set, dependent);
			else if (dependent->kind != DEPENDENT_PUBLICATION)
				add_sql_step(change, STEP_OBSTACLE, NULL,
							 psprintf("%s needs set %s, which is dropped", dependent->description,
									  ti_set(schema, number)->name));
		}
	}

	foreach_set (set, change)
	{
		check_table_name(change, set);
		if (set->old == NULL)
			continue;
		check_trigger_functions(change, set);
		note_column_grants(change, set);
	}
	check_replication(change);
}
