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
#include "server/admin/objects/objects.h"
#include "server/restructure/users/dependents.h"

typedef struct ColumnChange
{
	const Change *change;
	Oid relid;
	AttrNumber attnum;
	const char *statement; /* up to the column's name */
	const ColumnPlan *old;
	const ColumnPlan *new;
} ColumnChange;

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
current_default(const ColumnChange *column)
{
	List *rows = ddl_query(
		"SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = %u AND adnum = %d",
		column->relid, column->attnum);

	return rows != NIL ? ((char **) linitial(rows))[0] : NULL;
}

static void
set_default(const ColumnChange *column, const char *expression)
{
	if (expression != NULL)
		ddl_run("%s SET DEFAULT %s", column->statement, expression);
	else
		ddl_run("%s DROP DEFAULT", column->statement);
}

/* The default that the column is to have.  Setting ours again shows how the server prints it. */
static const char *
next_default(const ColumnChange *column)
{
	const char *current = current_default(column);

	set_default(column, column->old->initial);
	return same_text(current, current_default(column)) ? column->new->initial : current;
}

static void
run_statement(void *statement)
{
	ddl_run("%s", (const char *) statement);
}

/* PostgreSQL builds the column's indexes and statistics anew, and does not say which one failed. */
static void
retype(const ColumnChange *column)
{
	ErrorData *error = attempt(run_statement, psprintf("%s TYPE %s USING NULL", column->statement,
													   column_type_text(column->new)));

	if (error != NULL)
		report_casualty(dependents_rebuilt(column->change, column->relid, column->attnum), error);
}

static void
alter_column(const ColumnChange *column, bool retyped)
{
	if (retyped || !same_text(column->old->initial, column->new->initial))
	{
		const char *initial = next_default(column);
		ErrorData *error = NULL;

		set_default(column, NULL);
		if (retyped)
			retype(column);
		if (initial != NULL)
			error =
				attempt(run_statement, psprintf("%s SET DEFAULT %s", column->statement, initial));
		if (error != NULL)
			report_casualty(psprintf("the default of column %s of table %s", column->new->name,
									 get_rel_name(column->relid)),
							error);
	}
	if (column->old->not_null != column->new->not_null)
		ddl_run("%s %s NOT NULL", column->statement, column->new->not_null ? "SET" : "DROP");
	renew_comment(column->relid, column->attnum, column->old->comment, column->new->comment);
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

void
alter_columns(Change *change, const SetChange *set)
{
	const char *table = qualified_name(change->new, change->new->root.tables[set->new->number - 1]);
	char **names = names_by_item(change, set);
	List *old_plans;
	ListCell *cell;
	Oid relid;

	if (set->old == NULL)
	{
		set_table_create(change->new, set->new, names);
		return;
	}
	relid = set->table->relid;
	old_plans = set_columns(change->old->schema, set->old,
							palloc0(change->old->schema->item_count * sizeof(char *)));
	foreach (cell, set_columns(change->new->schema, set->new, names))
	{
		const ColumnPlan *new = lfirst(cell);
		int place = foreach_current_index(cell);
		int old = old_place(set, place);

		if (old >= 0)
		{
			alter_column(&(ColumnChange){.change = change,
										 .relid = relid,
										 .attnum = old_attnum(set, old),
										 .statement = psprintf("ALTER TABLE %s ALTER COLUMN %s",
															   table, quote_identifier(new->name)),
										 .old = list_nth(old_plans, old),
										 .new = new},
						 is_retyped(set, place));
			continue;
		}
		ddl_run("ALTER TABLE %s ADD COLUMN %s", table, column_definition(new));
		CreateComments(relid, RelationRelationId, get_attnum(relid, new->name), new->comment);
	}
	renew_comment(relid, 0, set_table_comment(set->old), set_table_comment(set->new));
}
