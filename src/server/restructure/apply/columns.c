/*
 * columns.c
 *	  Giving a table its new columns, types, defaults and comments.  Users' own stay.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "commands/comment.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/admin/objects/ddl.h"
#include "server/restructure/apply/apply.h"
#include "server/restructure/plan/steps.h"
#include "server/restructure/users/dependents.h"

static bool
same_text(const char *left, const char *right)
{
	return left == NULL || right == NULL ? left == right : strcmp(left, right) == 0;
}

/* Replaces a comment only if it is still the one that we wrote. */
static void
renew_comment(Oid relid, AttrNumber attnum, const char *old, const char *new)
{
	if (!same_text(old, new) && same_text(GetComment(relid, RelationRelationId, attnum), old))
		CreateComments(relid, RelationRelationId, attnum, new);
}

static const char *
new_table_name(const Change *change, const SetChange *set)
{
	return qualified_name(change->new, change->new->root.tables[set->new->number - 1]);
}

/* As set_columns() takes them. */
static char **
names_by_item(const Change *change, const SetChange *set)
{
	char **names = palloc0(change->new->schema->item_count * sizeof(char *));

	for (int i = 0; i < set->new->field_count; i++)
		names[set->new->fields[i].item - 1] =
			change->new->root.placements[set->new->number - 1].columns[i];
	return names;
}

static void
alter_column(const Change *change, const SetChange *set, int position, const ColumnPlan *old,
			 const ColumnPlan *new)
{
	const FieldChange *field =
		position < set->new->field_count ? &set->fields[position] : &(FieldChange){0};
	const char *table = new_table_name(change, set);
	const char *name = quote_identifier(new->name);
	const char *head = psprintf("ALTER TABLE %s ALTER COLUMN %s", table, name);
	bool renews_default = !field->users_default &&
						  (is_retyped(set, position) || !same_text(old->initial, new->initial));

	if (renews_default && new->initial != NULL)
		ddl_run("%s SET DEFAULT %s", head, new->initial);
	else if (renews_default)
		ddl_run("%s DROP DEFAULT", head);

	if (field->needs_null_check)
		ddl_run("ALTER TABLE %s ADD CHECK (%s IS NOT NULL)", table, name);
	if (new->not_null && !old->not_null)
		ddl_run("%s SET NOT NULL", head);
	else if (old->not_null && !new->not_null && !field->stays_not_null)
		ddl_run("%s DROP NOT NULL", head);
	renew_comment(set->table->relid, old_attnum(set, old_position(set, position)), old->comment,
				  new->comment);
}

/* In one statement, since each rewrite keeps locks on a transient table and on new indexes. */
static void
retype_columns(const Change *change, const SetChange *set, const List *plans)
{
	StringInfoData actions;
	ListCell *cell;

	initStringInfo(&actions);
	foreach (cell, plans)
	{
		int position = foreach_current_index(cell);
		const ColumnPlan *new = lfirst(cell);
		const char *name = quote_identifier(new->name);

		if (old_position(set, position) < 0 || !is_retyped(set, position))
			continue;

		/* USING NULL is right only for a table that has been emptied. */
		Assert(set->rewritten);
		if (position >= set->new->field_count || !set->fields[position].users_default)
			appendStringInfo(&actions, ", ALTER %s DROP DEFAULT", name);
		appendStringInfo(&actions, ", ALTER %s TYPE %s USING NULL", name, column_type_text(new));
	}
	if (actions.len > 0)
		ddl_run("ALTER TABLE %s%s", new_table_name(change, set), actions.data + 1);
}

static void
alter_old_columns(const Change *change, const SetChange *set)
{
	List *old_plans = set_columns(change->old->schema, set->old, NULL);
	List *new_plans = set_columns(change->new->schema, set->new, names_by_item(change, set));
	ListCell *cell;

	retype_columns(change, set, new_plans);
	foreach (cell, new_plans)
	{
		int position = foreach_current_index(cell);

		if (old_position(set, position) >= 0)
			alter_column(change, set, position, list_nth(old_plans, old_position(set, position)),
						 lfirst(cell));
	}
	renew_comment(set->table->relid, 0, set_table_comment(set->old), set_table_comment(set->new));
}

static void
add_columns(const Change *change)
{
	foreach_set (set, change)
	{
		char **names = names_by_item(change, set);
		ListCell *cell;

		if (set->old == NULL)
		{
			set_table_create(change->new, set->new, names);
			continue;
		}
		foreach (cell, set_columns(change->new->schema, set->new, names))
		{
			const ColumnPlan *new = lfirst(cell);
			Oid relid = set->table->relid;

			if (old_position(set, foreach_current_index(cell)) >= 0)
				continue;
			ddl_run("ALTER TABLE %s ADD COLUMN %s", new_table_name(change, set),
					column_definition(new));
			CreateComments(relid, RelationRelationId, get_attnum(relid, new->name), new->comment);
		}
	}
}

bool
alter_columns(Change *change)
{
	/*
	 * A view's text keeps its joins apart from a new column only if that exists when the text is
	 * printed.  But PostgreSQL will not add one while a stored expression uses the row type.
	 */
	bool adds_first = !change->row_type_in_use && !change->has_sql_obstacle;

	if (adds_first)
		add_columns(change);
	if (!dependents_take_down(change))
		return false;
	if (!adds_first)
		add_columns(change);
	foreach_set (set, change)
	{
		if (set->old != NULL)
			alter_old_columns(change, set);
	}
	dependents_restore(change, RESTORE_EARLY);
	return true;
}
