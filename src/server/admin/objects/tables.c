/*
 * tables.c
 *	  The tables of a base and their columns.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "commands/comment.h"
#include "lib/stringinfo.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/storage/write/history.h"

/* Leaves room on each page, so that a count is updated without touching its index. */
#define COUNTS_FILLFACTOR 50

const char *const side_tables[SIDE_TABLE_COUNT] = {ROOT_TABLE, COUNTS_TABLE, FREE_TABLE,
												   HISTORY_TABLE};

int
side_table_count(const Base *base)
{
	bool has_history = ti_keeps_history(base->schema, NULL) ||
					   OidIsValid(get_relname_relid(HISTORY_TABLE, base->namespace));

	return has_history ? SIDE_TABLE_COUNT : SIDE_TABLE_COUNT - 1;
}

bool
is_side_table(const char *table)
{
	for (int i = 0; i < SIDE_TABLE_COUNT; i++)
	{
		if (strcmp(table, side_tables[i]) == 0)
			return true;
	}
	return false;
}

char *
qualified_name(const Base *base, const char *name)
{
	return quote_qualified_identifier(get_namespace_name(base->namespace), name);
}

const char *
column_of_item(const Base *base, const TiSet *set, int item)
{
	const Placement *placement = set_placement(&base->root, set);
	Oid relid = get_relname_relid(base->root.tables[set->number - 1], base->namespace);

	if (placement != NULL)
		return quote_identifier(placement->columns[ti_field_of(set, item)]);
	return quote_identifier(get_attname(relid, (AttrNumber) (ti_field_of(set, item) + 1), false));
}

static ColumnPlan *
add_column(List **columns, const char *name, Oid type, const char *comment)
{
	ColumnPlan *column = palloc(sizeof(ColumnPlan));

	*column = (ColumnPlan){
		.name = name, .type = type, .typmod = -1, .not_null = true, .comment = comment};
	*columns = lappend(*columns, column);
	return column;
}

/*
 * A column that the trigger fills.  A default tells ORMs to leave it out and read it back, and
 * PostgreSQL would not keep a plain NULL as one.
 */
static ColumnPlan *
add_kept_column(List **columns, const char *name, Oid type, const char *comment)
{
	ColumnPlan *column = add_column(columns, name, type, comment);

	column->initial = psprintf("COALESCE(NULL::%s)", format_type_be(type));
	return column;
}

/* The default of a column that is no key: blanks or zero. */
static char *
cleared_value(const TiItem *item, TiCharset charset)
{
	uint8 value[TI_MAX_ITEM_BYTES];
	char text[TI_VALUE_TEXT_SIZE];
	char *element;

	ti_item_clear(item, value);
	(void) ti_value_to_text(item, charset, value, text);
	element =
		psprintf("%s::%s", quote_literal_cstr(text), format_type_be(column_type(item).element));
	if (item->elements == 1)
		return element;
	return psprintf("array_fill(%s, ARRAY[%d])", element, item->elements);
}

List *
set_columns(const TiSchema *schema, const TiSet *set, char *const *names)
{
	List *columns = NIL;

	for (int i = 0; i < set->field_count; i++)
	{
		int number = set->fields[i].item;
		const TiItem *item = ti_item(schema, number);
		ColumnType type = column_type(item);
		char item_type[TI_TYPE_SIZE];
		ColumnPlan *column;

		ti_item_type(item, item_type);
		column = add_column(&columns, names != NULL ? names[number - 1] : NULL, type.column,
							psprintf("%s, %s", item->name, item_type));
		column->typmod = type.typmod;
		column->item = item;
		if (!ti_is_key(set, number))
			column->initial = cleared_value(item, schema->options.charset);
		column->not_null =
			ti_is_key(set, number) || (item->kind != TI_PACKED && item->kind != TI_ZONED);
	}

	add_kept_column(&columns, RECORD_COLUMN, INT4OID, "record number");
	for (int i = 0; i < set->path_count && !ti_is_master(set); i++)
	{
		const TiPath *path = &set->paths[i];

		add_kept_column(
			&columns, psprintf(CHAIN_COLUMN "%d", path->number),
			path_order(schema, path) == ORDER_SORTED ? BYTEAOID : INT8OID,
			psprintf("order in the chain of %s", ti_item(schema, path->search_item)->name));
	}
	add_kept_column(&columns, BYTES_COLUMN, BYTEAOID, "bytes that the typed columns do not show")
		->not_null = false;
	return columns;
}

List *
side_columns(const Base *base, const char *table)
{
	List *columns = NIL;

	if (strcmp(table, ROOT_TABLE) == 0)
	{
		add_column(&columns, "format", INT4OID, "version of the base's stored form");
		add_column(&columns, "definition", TEXTOID, "schema text, with options");
		add_column(&columns, "tables", TEXTARRAYOID, "each set's table");
		add_column(&columns, "salt", BYTEAOID, "salt of the passwords");
		add_column(&columns, "passwords", BYTEAOID, "classes and their hashed passwords");
	}
	else if (strcmp(table, COUNTS_TABLE) == 0)
	{
		add_column(&columns, "chain", BYTEAOID, "set, path and key");
		add_column(&columns, "entries", INT8OID, "part of the number of entries");
		add_column(&columns, "misplaced", INT8OID, "part of the number that are out of order");
		add_column(&columns, "stamp", INT8OID, "changes when an entry joins");
		if (base->root.is_format_1)
			return columns;
		add_column(&columns, "part", INT8OID, "number of this row in its chain");
		add_column(&columns, "lowest", INT8OID, "no part has a lower number");
		add_column(&columns, "mark", INT4OID, "a set's high-water mark")->not_null = false;
		add_column(&columns, "arrival", INT8OID, "a set's last arrival number")->not_null = false;
	}
	else if (strcmp(table, HISTORY_TABLE) == 0)
	{
		for (const LineColumnPlan *plan = line_columns; plan < line_columns + LINE_COLUMNS; plan++)
			add_column(&columns, plan->name, plan->type, plan->comment)->not_null = plan->not_null;
	}
	else
	{
		add_column(&columns, "set", INT2OID, "set number");
		add_column(&columns, "record", INT4OID, "record number");
		add_column(&columns, "freed", INT8OID, "order of deletion");
	}
	return columns;
}

char *
column_type_text(const ColumnPlan *column)
{
	return psprintf("%s%s", format_type_with_typemod(column->type, column->typmod),
					type_is_collatable(column->type) ? " COLLATE \"C\"" : "");
}

char *
column_definition(const ColumnPlan *column)
{
	return psprintf("%s %s%s%s%s", quote_identifier(column->name), column_type_text(column),
					column->not_null ? " NOT NULL" : "", column->initial != NULL ? " DEFAULT " : "",
					column->initial != NULL ? column->initial : "");
}

static void
create_table(const Base *base, const char *table, const List *columns, const char *comment)
{
	StringInfoData list;
	ListCell *cell;
	Oid relid;

	initStringInfo(&list);
	foreach (cell, columns)
		appendStringInfo(&list, "%s%s", list.len > 0 ? ", " : "", column_definition(lfirst(cell)));
	ddl_run("CREATE TABLE %s (%s)", qualified_name(base, table), list.data);
	pfree(list.data);

	relid = get_relname_relid(table, base->namespace);
	CreateComments(relid, RelationRelationId, 0, comment);
	foreach (cell, columns)
	{
		const ColumnPlan *column = lfirst(cell);

		CreateComments(relid, RelationRelationId, foreach_current_index(cell) + 1, column->comment);
	}
}

const char *
set_type_name(const TiSet *set)
{
	if (set->type == TI_DETAIL)
		return "detail";
	return set->type == TI_MANUAL ? "manual" : "automatic";
}

char *
set_table_comment(const TiSet *set)
{
	return psprintf("%s, %s%s", set->name, set_type_name(set), ti_is_master(set) ? " master" : "");
}

void
set_table_create(const Base *base, const TiSet *set, char *const *names)
{
	create_table(base, base->root.tables[set->number - 1], set_columns(base->schema, set, names),
				 set_table_comment(set));
}

void
side_table_create(const Base *base, const char *table)
{
	create_table(base, table, side_columns(base, table), "kept by turboimage; do not edit");
	if (strcmp(table, COUNTS_TABLE) == 0)
		ddl_run("ALTER TABLE %s SET (fillfactor = %d)", qualified_name(base, table),
				COUNTS_FILLFACTOR);
	side_table_protect(base, table);
}

void
side_table_protect(const Base *base, const char *table)
{
	bool keyless = strcmp(table, ROOT_TABLE) == 0 ||
				   (base->root.is_format_1 && strcmp(table, HISTORY_TABLE) != 0);

	ddl_run("ALTER TABLE %s ENABLE ROW LEVEL SECURITY, NO FORCE ROW LEVEL SECURITY, "
			"REPLICA IDENTITY %s",
			qualified_name(base, table), keyless ? "FULL" : "DEFAULT");
}
