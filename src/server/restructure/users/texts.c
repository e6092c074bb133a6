/*
 * texts.c
 *	  Names in the texts of users' objects, which pg_depend does not record and a rename misses.
 */
#include "postgres.h"

#include "catalog/dependency.h"
#include "catalog/pg_trigger.h"
#include "utils/builtins.h"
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

/* Whether an item's name, in a call on a table that the text mentions, keeps its meaning. */
static bool
keeps_item(const Change *change, int item, const char *text)
{
	int successor = change->new_items[item];

	foreach_set (set, change)
	{
		if (set->old != NULL && ti_is_key(set->old, item) && !ti_is_key(set->new, successor) &&
			strstr(text, psprintf("NULL::%s,",
								  qualified_name(change->old, get_rel_name(set->table->relid)))))
			return false;
	}
	return successor != 0 && successor == ti_item_named(change->new->schema,
														ti_item(change->old->schema, item)->name);
}

/* Whether a constant in a text names an item, a column, an index item or a set that it will not. */
static bool
is_lost_name(const Change *change, char *const *columns, const char *name, const char *text)
{
	const TiSchema *old = change->old->schema;
	const TiSchema *new = change->new->schema;
	int item = ti_item_named(old, name);
	int set = ti_set_named(old, name);

	for (int i = 0; item == 0 && i < old->item_count; i++)
		item = pg_strcasecmp(columns[i], name) == 0 ? i + 1 : 0;
	return (item != 0 && !keeps_item(change, item, text)) ||
		   (set != 0 &&
			(change->new_sets[set] == 0 || change->new_sets[set] != ti_set_named(new, name))) ||
		   (ti_index_item_named(old, name) != 0 && ti_index_item_named(new, name) == 0);
}

/* Our functions take IMAGE's names as text.  This looks at the callers that mention the base. */
static void
check_calls(Change *change)
{
	char **columns = column_names(change->old->schema);
	const char *schema = quote_identifier(get_namespace_name(change->old->namespace));
	ListCell *cell;
	ListCell *name;

	foreach (cell, uses_of_extension(change))
	{
		Dependent *user = ((Use *) lfirst(cell))->user;
		const Definition *definition =
			!OidIsValid(getExtensionOfObject(user->address.classId, user->address.objectId))
				? definition_read(user->kind, &user->address)
				: NULL;

		if (definition == NULL)
			continue;
		foreach (
			name,
			ddl_query(
				"SELECT DISTINCT upper(found[1]) FROM (VALUES (%s)) d(text), "
				"regexp_matches(text, $$'([^' ;]{1,30})[ ;]*'::$$, 'g') found "
				"WHERE strpos(text, 'NULL::' || %s || '.') > 0 OR text ~* ($$'$$ || %s || $$[ ;]*'$$) ORDER BY 1",
				quote_literal_cstr(definition->make), quote_literal_cstr(schema),
				quote_literal_cstr(change->old->name)))
		{
			if (is_lost_name(change, columns, *(char **) lfirst(name), definition->make))
				obstruct(change, NULL, user,
						 psprintf("names %s in a call, which would no longer find it",
								  *(char **) lfirst(name)));
		}
	}
}

void
check_names_in_texts(Change *change)
{
	foreach_set (set, change)
	{
		if (set->old != NULL)
			check_trigger_functions(change, set);
	}
	check_calls(change);
}
