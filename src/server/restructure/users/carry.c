/*
 * carry.c
 *	  Taking users' objects down while columns change, and defining them again.
 *
 * Users' code must gain no rights by this.  A statement that can run any is run as the object's
 * owner.  The others are run as the caller, who has that owner's privileges, since an owner need
 * not be allowed to create what it owns.
 */
#include "postgres.h"

#include "server/admin/objects/ddl.h"
#include "server/restructure/users/dependents.h"
#include "server/transaction.h"

typedef struct Carrying
{
	Change *change;
	Dependent *dependent;
	const char *statement;
} Carrying;

/* A function's body is checked only if it has been parsed already, which runs no code. */
static void
run_as(Oid role, const char *statements, bool checks_body)
{
	DdlScope scope;

	ddl_begin(&scope, role);
	ddl_run("SET LOCAL default_tablespace = ''; SET LOCAL check_function_bodies = %d; %s",
			checks_body, statements);
	ddl_end(&scope);
}

static Oid
definer(const Change *change, const Definition *definition)
{
	return definition->runs_code ? definition->owner : change->caller;
}

void
run_settings(const Change *change, const List *settings)
{
	ListCell *cell;

	foreach (cell, settings)
	{
		char **row = lfirst(cell);

		run_as(row[1] != NULL ? atooid(row[1]) : change->caller, row[0], false);
	}
}

static void
take_down(void *argument)
{
	const Carrying *work = argument;
	const Definition *definition = work->dependent->definition;

	if (work->dependent->fate == FATE_REPLACED && !work->dependent->blocked)
		run_as(definer(work->change, definition), definition->stub, false);
	else
		run_as(work->change->caller, definition->drop, false);
}

bool
dependents_take_down(Change *change)
{
	ListCell *cell;

	/*
	 * All are read first, while the objects that they name still exist.  An obstacle that has gone
	 * with its column or table keeps its old text, for the plan.
	 */
	foreach (cell, change->involved)
	{
		Dependent *dependent = lfirst(cell);
		const Definition *definition = definition_read(dependent->kind, &dependent->address);

		if (definition != NULL || !dependent->blocked)
			dependent->definition = definition;
	}

	/* A rehearsal drops the obstacles as their owners would, to find what else is in the way. */
	foreach (cell, change->involved)
	{
		Dependent *dependent = lfirst(cell);

		if (dependent->blocked && dependent->kind <= DEPENDENT_COLUMN)
			return false;
		if (dependent->definition == NULL ||
			(dependent->fate == FATE_STAYS && !dependent->blocked) ||
			getObjectDescription(&dependent->address, true) == NULL)
			continue;
		dependent->error = attempt(take_down, &(Carrying){change, dependent, NULL});
		if (dependent->error != NULL)
			return false;
	}
	return true;
}

static bool
has_setting(const Definition *definition, char **wanted)
{
	ListCell *cell;

	foreach (cell, definition->settings)
	{
		char **row = lfirst(cell);

		if (strcmp(row[0], wanted[0]) == 0 && (row[1] == NULL) == (wanted[1] == NULL))
			return true;
	}
	return false;
}

/* Raises an error unless the object that now has the old one's name does what that did. */
static void
check_successor(const Change *change, const Dependent *dependent)
{
	const Definition *old = dependent->definition;
	ObjectAddress address = dependent->address;
	const Definition *new;
	DdlScope scope;
	ListCell *cell;

	ddl_begin(&scope, change->caller);
	address.objectId = atooid(ddl_value("SELECT objid FROM %s", old->address));
	ddl_end(&scope);
	new = definition_read(dependent->kind, &address);

	/* If users' code has dropped a stub, the caller has just made an object of its own. */
	if (new == NULL || new->owner != old->owner)
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("it would get another owner"));

	/* A GRANT that has no effect is only a warning. */
	foreach (cell, old->settings)
	{
		if (!has_setting(new, lfirst(cell)))
			ereport(ERROR, errcode(ERRCODE_INVALID_GRANT_OPERATION),
					errmsg("this would not come back as it is: %s", *(char **) lfirst(cell)));
	}

	/* New types can select another function of the same name, which anybody may have written. */
	if (old->owner != change->old->owner &&
		ddl_run("SELECT WHERE %s::text[] <@ %s", new->callees, old->callees) == 0)
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("it would call a function or operator that it does not call now"));
	check_casts(change, dependent, address.objectId, new);
	if (dependent->set != NULL)
		check_default_fits(dependent->set, dependent->field);
}

static void
restore(void *argument)
{
	const Carrying *work = argument;
	const Dependent *dependent = work->dependent;
	const Definition *definition = dependent->definition;

	/* The plan has asked too, but the owner's functions have run since. */
	if (check_runs_users_code(dependent))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("checking it could run the functions of the table that it refers to"));

	run_as(definer(work->change, definition), work->statement, definition->has_parsed_body);
	if (dependent->fate == FATE_REMADE)
		run_settings(work->change, definition->settings);
	check_successor(work->change, dependent);
}

void
dependents_restore(Change *change, RestorePhase phase)
{
	for (int i = list_length(change->involved) - 1; i >= 0; i--)
	{
		Dependent *dependent = list_nth(change->involved, i);
		const Definition *definition = dependent->definition;
		Carrying work = {change, dependent, NULL};

		if (dependent->fate == FATE_STAYS || dependent->blocked || definition == NULL ||
			(dependent->kind >= FIRST_LATE_KIND) == (phase == RESTORE_EARLY))
			continue;
		work.statement = dependent->fate == FATE_REPLACED ? definition->replace
						 : phase == RESTORE_ON_TRIAL      ? definition->trial
														  : definition->make;
		if (work.statement != NULL)
			dependent->error = attempt(restore, &work);
	}
}

bool
dependents_replan(Change *change)
{
	bool again = false;
	ListCell *cell;

	/* CREATE OR REPLACE VIEW gives this code when a column would get another type. */
	foreach (cell, change->involved)
	{
		Dependent *dependent = lfirst(cell);

		if (dependent->kind == DEPENDENT_VIEW && dependent->fate == FATE_REPLACED &&
			dependent->error != NULL &&
			dependent->error->sqlerrcode == ERRCODE_INVALID_TABLE_DEFINITION)
		{
			plan_to_carry(change, NULL, dependent, FATE_REMADE, "its columns to keep their types");
			again = true;
		}
	}
	foreach (cell, again ? change->involved : NIL)
		((Dependent *) lfirst(cell))->error = NULL;
	return again;
}

void
dependents_report_failures(Change *change)
{
	/* In this order, an object is blocked before its failure for want of another could be told. */
	for (int i = list_length(change->involved) - 1; i >= 0; i--)
	{
		Dependent *dependent = list_nth(change->involved, i);

		if (dependent->error != NULL && !dependent->blocked)
			obstruct(change, NULL, dependent,
					 psprintf("cannot survive the change: %s", error_text(dependent->error)));
	}
}
