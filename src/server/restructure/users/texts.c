/*
 * texts.c
 *	  Names in the texts of users' objects, which pg_depend does not record and a rename misses.
 */
#include "postgres.h"

#include "catalog/pg_trigger.h"
#include "utils/builtins.h"
#include "utils/formatting.h"
#include "utils/lsyscache.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/catalog/names.h"
#include "server/restructure/plan/steps.h"
#include "server/restructure/users/dependents.h"

/* Looks for NEW.name and OLD.name. */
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
				"SELECT t.oid, f.oid::regprocedure FROM pg_trigger t JOIN pg_proc f ON f.oid = t.tgfoid "
				"WHERE t.tgrelid = %u AND %s IN (SELECT lower(found[1]) "
				"FROM regexp_matches(f.prosrc, %s, 'gi') found) ORDER BY tgname",
				set->table->relid, quote_literal_cstr(name),
				quote_literal_cstr("\\m(?:new|old)\\.\"?(\\w+)")))
		{
			char **row = lfirst(cell);
			Dependent *trigger =
				dependent_at(change, (ObjectAddress){TriggerRelationId, atooid(row[0]), 0});
			const char *what = psprintf("calls %s, whose text names column %s", row[1], name);

			if (trigger != NULL && bearer == TI_NO_FIELD)
				obstruct(change, set, trigger, psprintf("%s; change the function first", what));
			else if (trigger != NULL)
				add_step(change, STEP_NOTE, set, EFFECT_SQL, "%s %s, which will be another field",
						 trigger->description, what);
		}
	}
}

/* Adds both names by which a call can ask for an item. */
static List *
with_item(List *names, const TiSchema *schema, int item)
{
	const char *column = column_names(schema)[item - 1];

	return lappend(lappend(names, pstrdup(ti_item(schema, item)->name)),
				   asc_toupper(column, strlen(column)));
}

/* The names by which chain() and the other functions will no longer find what they find now. */
static List *
lost_names(const Change *change)
{
	const TiSchema *old = change->old->schema;
	const TiSchema *new = change->new->schema;
	List *names = NIL;

	for (int i = 0; i < old->item_count; i++)
	{
		if (change->new_items[i + 1] == 0 ||
			change->new_items[i + 1] != ti_item_named(new, old->items[i].name))
			names = with_item(names, old, i + 1);
	}
	for (int i = 0; i < old->index_item_count; i++)
	{
		if (ti_index_item_named(new, old->index_items[i].name) == 0)
			names = lappend(names, pstrdup(old->index_items[i].name));
	}
	for (int i = 0; i < old->set_count; i++)
	{
		if (change->new_sets[i + 1] == 0 ||
			change->new_sets[i + 1] != ti_set_named(new, old->sets[i].name))
			names = lappend(names, pstrdup(old->sets[i].name));
	}
	return names;
}

/* The search items of a set that will be none. */
static List *
lost_keys(const SetChange *set)
{
	List *names = NIL;

	for (int i = 0; i < set->old->field_count; i++)
	{
		const Column *column = &set->table->columns[i];

		if (column->key &&
			(set->successors[i] == TI_NO_FIELD || !set->layout->columns[set->successors[i]].key))
			names = with_item(names, set->table->base->schema, set->old->fields[i].item);
	}
	return names;
}

/*
 * Our functions take IMAGE's names as text.  This looks for the names in each object that calls
 * one, if its text also has "mention" or the base's name.
 */
static void
check_names_in_calls(Change *change, const List *names, const char *mention)
{
	ListCell *cell;

	foreach (cell, names != NIL ? uses_of_extension(change) : NIL)
	{
		Dependent *user = ((Use *) lfirst(cell))->user;
		const Definition *definition =
			user->kind < DEPENDENT_TRIGGER ? definition_read(user->kind, &user->address) : NULL;
		const char *text = definition != NULL ? definition->make : "";
		const char *upper = asc_toupper(text, strlen(text));
		ListCell *name;

		if (strstr(text, mention) == NULL &&
			strstr(upper, psprintf("'%s'", change->old->name)) == NULL)
			continue;
		foreach (name, names)
		{
			if (strstr(upper, psprintf("'%s'", (char *) lfirst(name))) != NULL ||
				strstr(upper, psprintf("'%s;", (char *) lfirst(name))) != NULL)
				obstruct(change, NULL, user,
						 psprintf("names %s in a call, which would no longer find it",
								  (char *) lfirst(name)));
		}
	}
}

void
check_names_in_texts(Change *change)
{
	const Base *base = change->old;

	foreach_set (set, change)
	{
		if (set->old == NULL)
			continue;
		check_trigger_functions(change, set);
		check_names_in_calls(
			change, lost_keys(set),
			psprintf("NULL::%s,", qualified_name(base, get_rel_name(set->table->relid))));
	}
	check_names_in_calls(
		change, lost_names(change),
		psprintf("NULL::%s.", quote_identifier(get_namespace_name(base->namespace))));
}
