/*
 * extract.c
 *	  Some entries and items of one set, in a chosen order.
 *
 * The query is a plain one on the set's table, so the planner chooses among its indexes.
 */
#include "cli/transfer/extract.h"

#include <stdlib.h>
#include <strings.h>

#include "cli/support/buffer.h"

/* By an item's name, or else by a column's. */
static int
field_named(const Catalog *catalog, const TiSet *set, char *const *columns, const char *name)
{
	int field = ti_field_of(set, ti_item_named(catalog->schema, name));

	for (int i = 0; field == TI_NO_FIELD && i < set->field_count; i++)
		if (strcasecmp(columns[i], name) == 0)
			field = i;
	if (field == TI_NO_FIELD)
		fatal("set %s has no item \"%s\"", set->name, name);
	return field;
}

/* Stores the fields of a list such as "A, B;" or "@", and returns their number. */
static int
read_list(const Catalog *catalog, const TiSet *set, char *const *columns, const char *list,
		  int *fields)
{
	char *words = string_of("%s", list);
	bool listed[TI_MAX_FIELDS] = {0};
	int count = 0;
	char *rest;

	for (char *name = strtok_r(words, ", ;", &rest); name; name = strtok_r(NULL, ", ;", &rest))
	{
		bool all = strcmp(name, "@") == 0;
		int first = all ? 0 : field_named(catalog, set, columns, name);

		for (int field = first; field <= (all ? set->field_count - 1 : first); field++)
		{
			if (listed[field])
				fatal("--items names %s twice",
					  ti_item(catalog->schema, set->fields[field].item)->name);
			listed[field] = true;
			fields[count++] = field;
		}
	}
	if (count == 0)
		fatal("--items names no item");
	free(words);
	return count;
}

const Extract *
extract_prepare(const Catalog *catalog, const TiSet *set, const Arguments *arguments)
{
	static TiField chosen[TI_MAX_FIELDS];
	static Extract extract;
	const char *list = arguments->value[FLAG_ITEMS];
	const char *condition = arguments->value[FLAG_WHERE];
	const char *order = arguments->value[FLAG_ORDER_BY];
	char *columns[TI_MAX_FIELDS];
	char *bytes[TI_MAX_FIELDS];
	int fields[TI_MAX_FIELDS];
	Buffer sql = {0};

	catalog_item_expressions(catalog, set, columns, bytes);
	extract.set = (TiSet){.number = set->number, .type = set->type, .fields = chosen};
	memcpy(extract.set.name, set->name, sizeof(set->name));
	extract.set.field_count = read_list(catalog, set, columns, list ? list : "@", fields);

	/* An ORDER BY looks among the results' names first, and no item's column can have these. */
	buffer_add_string(&sql, "SELECT _record, ");
	for (int i = 0; i < extract.set.field_count; i++)
	{
		chosen[i] =
			(TiField){.item = set->fields[fields[i]].item, .offset = extract.set.entry_size};
		extract.set.entry_size += ti_item(catalog->schema, chosen[i].item)->size;
		buffer_printf(&sql, "%s%s", i > 0 ? " || " : "", bytes[fields[i]]);
	}
	buffer_printf(&sql, " AS _entry, NULL::bytea AS _chains FROM %s", catalog->tables[set->number]);

	/* The line ends close any comment. */
	if (condition)
		buffer_printf(&sql, " WHERE\n%s\n", condition);
	if (order && order[strspn(order, " ")] >= '0' && order[strspn(order, " ")] <= '9')
		fatal("--order-by takes columns by name, not by number");
	buffer_printf(&sql, " ORDER BY\n%s\n%s _record", order ? order : "", order ? "," : "");
	extract.query = buffer_string(&sql);
	check_users_query(extract.query);

	for (int i = 0; i < set->field_count; i++)
	{
		free(columns[i]);
		free(bytes[i]);
	}
	return &extract;
}
