/*
 * list.c
 *	  LIST and REPORT ALL, which print entries without being given a layout.
 */
#include "cli/query/commands.h"
#include "cli/query/condition.h"
#include "cli/query/report_plan.h"

#define COLUMN_GAP 2

typedef struct FieldList
{
	Field *fields;
	const char **labels;
	int count;
	bool values_only;
	bool begun;
} FieldList;

/* Gives the fields their labels, and returns their columns in SQL. */
static const char *
prepare_fields(FieldList *list)
{
	Text columns = EMPTY_TEXT;

	list->labels = scratch_allocate(list->count * sizeof(char *));
	for (int i = 0; i < list->count; i++)
	{
		list->labels[i] = field_label(&list->fields[i]);
		text_join(&columns, ", ", "%s", field_sql(&list->fields[i]));
	}
	return columns.string;
}

static void
print_entry(const char *const *row, void *context)
{
	FieldList *list = context;

	if (!row)
		listing_end();
	else if (list->begun)
		listing_print("%s", "");
	list->begun = true;
	for (int i = 0; row && i < list->count; i++)
	{
		const char *value = value_text(list->fields[i].item, row[i]);

		if (list->values_only)
			listing_print("%s", value);
		else
			listing_print("%-*s=%s", TI_NAME_LENGTH, list->labels[i], value);
	}
}

void
report_all(Selection *selection, PageOptions page, bool values_only)
{
	FieldList list = {.values_only = values_only};

	list.fields = scope_fields(&selection->scope, &list.count);
	listing_begin(page, NULL, NULL);
	selection_read(selection, prepare_fields(&list), "", print_entry, &list);
}

/* With no row, prints the labels.  A number that is wider than its column moves the rest. */
static void
print_columns(const FieldList *list, const char *const *row)
{
	int last = -COLUMN_GAP;

	line_begin((Spacing){.after = row ? 0 : 1});
	for (int i = 0; i < list->count; i++)
	{
		const TiItem *item = list->fields[i].item;
		const char *text = row ? value_text(item, row[i]) : list->labels[i];
		int width = item_columns(item);
		int length = is_numeric(item) ? (int) strlen(text) : width;

		if (!row && length > width)
			length = width;
		last += COLUMN_GAP + (length > width ? length : width);
		line_place(text, length, last < MAX_COLUMN ? last : MAX_COLUMN);
	}
	line_end();
}

static void
print_labels(void *list)
{
	print_columns(list, NULL);
}

static void
print_row(const char *const *row, void *list)
{
	if (row)
		print_columns(list, row);
	else
		listing_end();
}

static void
read_items(Scanner *scanner, Scope *scope, FieldList *list)
{
	list->fields = scratch_allocate(TI_MAX_FIELDS * sizeof(Field));
	do
	{
		if (list->count == TI_MAX_FIELDS)
			fatal("LIST takes at most %d items", TI_MAX_FIELDS);
		list->fields[list->count++] = expect_listed_field(scanner, scope);
	} while (take(scanner, ","));
}

/* The first column is printed however wide it is, as far as a line can hold it. */
static void
drop_excess_columns(FieldList *list)
{
	int last = item_columns(list->fields[0].item);
	int count = 1;

	if (last > MAX_COLUMN)
		fatal("%s is too long for LIST; use REPORT ALL", list->fields[0].item->name);
	while (count < list->count &&
		   (last += COLUMN_GAP + item_columns(list->fields[count].item)) <= listing_width())
		count++;
	if (count < list->count)
		report("warning", "the line has no room for %s, or what follows it",
			   field_label(&list->fields[count]));
	list->count = count;
}

void
query_list(Scanner *scanner)
{
	Scope *scope = scratch_allocate(sizeof(Scope));
	const char *where = "";
	Scanner ahead = *scanner;
	const char *statement;
	FieldList list = {0};
	Part part;

	if (take_set(&ahead, &part) && peek(&ahead) != ',')
	{
		*scanner = ahead;
		scope_add(scope, &part);
		list.fields = scope_fields(scope, &list.count);
	}
	else
		read_items(scanner, scope, &list);
	if (take_word(scanner, "FOR"))
		where = where_clause(expect_conditions(scanner, scope, NULL).where);
	expect_end(scanner);

	listing_begin(default_page_options(), print_labels, &list);
	if (!query_options.translate)
		drop_excess_columns(&list);
	statement = text_of("SELECT %s\nFROM %s%s\nORDER BY _record", prepare_fields(&list),
						table_sql(scope->parts), where);
	scope_lock(scope, false);
	if (query_options.translate)
		sql_show(statement);
	else
		sql_stream(statement, print_row, &list);
}
