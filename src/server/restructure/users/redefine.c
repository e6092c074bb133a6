/*
 * redefine.c
 *	  Setting users' objects aside while columns change type, and defining them again.
 *
 * Where it can, an object stays, with its OID and so with its grants, comments and dependents.  It
 * only loses its dependency on the relation until its definition has been replaced.  Each is
 * defined again as its own owner, from the text that the server printed for it.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"

#include "server/admin/objects/ddl.h"
#include "server/restructure/users/dependents.h"
#include "server/restructure/plan/steps.h"

typedef struct SetAside
{
	Change *change;
	const Dependent *dependent;
	const char *definition; /* statements, or a view's query */
	const char *trial;      /* for a constraint, the same without checking rows */
	Oid view;
	const char *callees; /* an array of the OIDs of users' functions and operators that it calls */
	ErrorData *error;    /* of the last try */
} SetAside;

/*
 * For each kind, a query for the object o, in three parts: the statement that removes it, or NULL
 * if it can stay; its definition; and for a view its OID, or for a constraint its trial.
 */
static const struct
{
	const char *catalog;
	const char *columns;
} recipes[] = {
	[DEPENDENT_CONSTRAINT] =
		{"pg_constraint",
		 "format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname), "
		 "format('ALTER TABLE %1$s ADD CONSTRAINT %2$I %3$s; COMMENT ON CONSTRAINT %2$I ON %1$s IS %4$L', "
		 "conrelid::regclass, conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint')), "
		 "(SELECT format('ALTER TABLE %s ADD CONSTRAINT %I %s NOT VALID', conrelid::regclass, conname, "
		 "pg_get_constraintdef(o.oid)) FROM pg_class c WHERE c.oid = conrelid AND relkind = 'r')"},
	[DEPENDENT_VIEW] = {"pg_rewrite", "NULL, pg_get_viewdef(ev_class), ev_class"},
	[DEPENDENT_RULE] = {"pg_rewrite",
						"NULL, 'CREATE OR REPLACE' || substr(pg_get_ruledef(oid), 7), NULL"},
	[DEPENDENT_TRIGGER] =
		{"pg_trigger",
		 "format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass), "
		 "format('%3$s; COMMENT ON TRIGGER %1$I ON %2$s IS %4$L', tgname, tgrelid::regclass, "
		 "pg_get_triggerdef(oid), obj_description(oid, 'pg_trigger')) || CASE tgenabled WHEN 'O' THEN '' "
		 "ELSE format('; ALTER TABLE %s %s TRIGGER %I', tgrelid::regclass, CASE tgenabled WHEN 'D' THEN 'DISABLE' "
		 "WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE ALWAYS' END, tgname) END, NULL"},
	[DEPENDENT_POLICY] =
		{"pg_policy", "NULL, concat(format('ALTER POLICY %I ON %s', polname, polrelid::regclass), "
					  "' USING (' || pg_get_expr(polqual, polrelid) || ')', "
					  "' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')'), NULL"},
	[DEPENDENT_FUNCTION] = {"pg_proc", "NULL, pg_get_functiondef(oid), NULL"},
	[DEPENDENT_PUBLICATION] =
		{"pg_publication_rel",
		 "(SELECT format('ALTER PUBLICATION %I DROP TABLE ONLY %s', pubname, prrelid::regclass) "
		 "FROM pg_publication p WHERE p.oid = prpubid), "
		 "(SELECT concat(format('ALTER PUBLICATION %I ADD TABLE ONLY %s', pubname, prrelid::regclass), "
		 "(SELECT ' (' || string_agg(quote_ident(attname), ', ') || ')' FROM pg_attribute "
		 "WHERE attrelid = prrelid AND attnum = ANY (prattrs)), "
		 "' WHERE (' || pg_get_expr(prqual, prrelid) || ')') FROM pg_publication p WHERE p.oid = prpubid), NULL"},
	[DEPENDENT_DEFAULT] =
		{"(pg_attrdef JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum))",
		 "format('ALTER VIEW %s ALTER %I DROP DEFAULT', adrelid::regclass, attname), "
		 "format('ALTER VIEW %s ALTER %I SET DEFAULT %s', adrelid::regclass, attname, "
		 "pg_get_expr(adbin, adrelid)), NULL"},
};

void
report_casualty(const char *description, const ErrorData *cause)
{
	ereport(ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST),
			errmsg("%s cannot survive the change", description),
			errdetail_internal("%s", error_text(cause)));
}

/* With "known", those that are not in that array. */
static const char *
callees_of(const Dependent *dependent, const char *known)
{
	return ((char **) linitial(ddl_query(
		"SELECT ARRAY(SELECT refobjid FROM pg_depend WHERE classid = %u AND objid = %u AND "
		"refclassid IN ('pg_proc'::regclass, 'pg_operator'::regclass) AND refobjid <> ALL ('%s'))",
		dependent->class, dependent->oid, known)))[0];
}

static SetAside *
find_object(const List *objects, const Dependent *dependent)
{
	ListCell *cell;

	foreach (cell, objects)
	{
		SetAside *object = lfirst(cell);

		if (object->dependent->class == dependent->class &&
			object->dependent->oid == dependent->oid)
			return object;
	}
	return NULL;
}

static void
run_as(Oid role, const char *statements)
{
	DdlScope scope;

	ddl_begin(&scope, role);
	ddl_run("%s", statements);
	ddl_end(&scope);
}

static void
set_aside(Change *change, const Dependent *dependent)
{
	if (find_object(change->set_aside, dependent) == NULL)
	{
		const SetAside *earlier = find_object(change->restored, dependent);
		List *rows =
			ddl_query("SELECT %s FROM %s o WHERE oid = %u", recipes[dependent->kind].columns,
					  recipes[dependent->kind].catalog, dependent->oid);
		char **row = rows != NIL ? linitial(rows) : NULL;
		SetAside *object = palloc(sizeof(SetAside));

		/* Our locks do not keep a view or a function from being dropped. */
		if (row == NULL || row[1] == NULL)
			return;

		/* Printed again, its text would have casts between old types and new. */
		*object = (SetAside){.change = change,
							 .dependent = dependent,
							 .definition = earlier != NULL ? earlier->definition : row[1],
							 .callees = callees_of(dependent, "{}")};
		if (dependent->kind == DEPENDENT_VIEW)
		{
			object->view = atooid(row[2]);
			LockRelationOid(object->view, AccessExclusiveLock);
		}
		else
			object->trial = row[2];
		change->set_aside = lappend(change->set_aside, object);
		if (row[0] != NULL)
			run_as(dependent->owner, row[0]);
	}
	(void) deleteDependencyRecordsForSpecific(
		dependent->class, dependent->oid, DEPENDENCY_NORMAL,
		dependent->on_type ? TypeRelationId : RelationRelationId,
		dependent->on_type ? get_rel_type_id(dependent->relid) : dependent->relid);
	CommandCounterIncrement();
}

void
dependents_set_aside(Change *change)
{
	ListCell *cell;

	change->set_aside = change->restored = NIL;
	foreach (cell, change->dependents)
	{
		if (((const Dependent *) lfirst(cell))->affected)
			set_aside(change, lfirst(cell));
	}
}

/* Sets aside what uses these columns of a view, or its row type. */
static void
set_aside_users(Change *change, Oid view, const Bitmapset *columns)
{
	ListCell *cell;

	foreach (cell, dependents_of(view, NIL))
	{
		const Dependent *dependent = lfirst(cell);

		if (dependent->on_type ? dependent->kind < DEPENDENT_VIEW
							   : !bms_is_member(dependent->attnum, columns))
			continue;
		if (dependent->kind < DEPENDENT_VIEW || !may_redefine(change, dependent))
			ereport(ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST),
					errmsg("%s needs its columns to keep their types", dependent->description));
		set_aside(change, dependent);
	}
}

static void
replace_view(const SetAside *object)
{
	Bitmapset *retyped;
	Query *query = view_analyze(object->view, object->definition, &retyped);

	if (retyped != NULL)
		set_aside_users(object->change, object->view, retyped);
	view_replace(object->view, query, retyped);
}

static void
restore(void *argument)
{
	const SetAside *object = argument;
	const Dependent *dependent = object->dependent;
	DdlScope scope;

	/* The plan has asked too, but the owner's functions have run since. */
	if (check_runs_users_code(dependent))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("checking it could run the functions of table %s",
					   get_rel_name(dependent->referenced)));

	ddl_begin(&scope, dependent->owner);
	if (dependent->kind == DEPENDENT_VIEW)
		replace_view(object);
	else
		ddl_run("%s", object->definition);
	ddl_end(&scope);

	/* New types can select another function of the same name, which anybody may have written. */
	if (dependent->owner != object->change->old->owner &&
		strcmp(callees_of(dependent, object->callees), "{}") != 0)
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("it would call a function or operator that it does not call now"));
}

/* Returns whether any object came back.  Doing so may set others aside. */
static bool
restore_some(Change *change)
{
	bool progress = false;
	ListCell *cell;

	foreach (cell, list_copy(change->set_aside))
	{
		SetAside *object = lfirst(cell);
		int waiting = list_length(change->set_aside);

		if (object->dependent->kind == DEPENDENT_CONSTRAINT)
			continue;
		object->error = attempt(restore, object);
		if (object->error != NULL)
		{
			change->set_aside = list_truncate(change->set_aside, waiting);
			continue;
		}
		change->set_aside = list_delete_ptr(change->set_aside, object);
		change->restored = lappend(change->restored, object);
		progress = true;
	}
	return progress;
}

void
dependents_restore(Change *change)
{
	ListCell *cell;

	/* One may need another to have its new types first. */
	while (restore_some(change))
		CHECK_FOR_INTERRUPTS();
	foreach (cell, change->set_aside)
	{
		const SetAside *object = lfirst(cell);

		if (object->error != NULL)
			report_casualty(object->dependent->description, object->error);
	}
}

void
describe_restored(Change *change)
{
	ListCell *cell;

	foreach (cell, change->restored)
	{
		const Dependent *dependent = ((const SetAside *) lfirst(cell))->dependent;

		add_sql_step(change, STEP_CHANGE, NULL,
					 psprintf("define %s again", dependent->description));
	}
}

void
constraints_restore(Change *change, bool rehearsal)
{
	ListCell *cell;

	foreach (cell, change->set_aside)
	{
		SetAside *object = lfirst(cell);

		if (rehearsal)
			object->definition = object->trial;
		object->error = object->definition != NULL ? attempt(restore, object) : NULL;
		if (object->error != NULL)
			report_casualty(object->dependent->description, object->error);
	}
}
