/*
 * view.c
 *	  The "view" command: a CREATE VIEW that shows a set's entries as a copybook describes them.
 *
 * The view selects from the table alone, so that PostgreSQL can update through it.
 */
#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/commands/commands.h"
#include "cli/commands/identifier.h"
#include "cli/commands/view_fit.h"
#include "cli/support/catalog.h"
#include "cli/support/server.h"

#define MAX_VIEW_COLUMNS 1600 /* PostgreSQL's limits */
#define MAX_SQL_NAME 63
#define NO_FIELD (-1)

typedef struct ViewColumn
{
	char *name;
	char *expression;
} ViewColumn;

typedef struct View
{
	Fit fit;
	int chosen;  /* the field that --record names, or NO_FIELD */
	bool *noted; /* by field of the copybook, so that an array gets one note */

	/* By field of the set */
	char *item_columns[TI_MAX_FIELDS];
	char *item_bytes[TI_MAX_FIELDS];

	char *reserved; /* the names that no column may have, between blanks */
	ViewColumn columns[MAX_VIEW_COLUMNS];
	int column_count;
} View;

static _Noreturn void
refuse(const View *view, const CobolField *field, const char *why)
{
	fit_report(&view->fit, field, "error", why);
	exit(EXIT_FAULTS);
}

static int
field_named(const View *view, const char *name)
{
	const Copybook *copybook = &view->fit.copybook;
	int found = NO_FIELD;

	for (int i = 0; *name && i < copybook->count; i++)
	{
		if (strcasecmp(copybook->fields[i].name, name) != 0)
			continue;
		if (found != NO_FIELD)
			refuse(view, &copybook->fields[i], "the name of the record is used twice");
		found = i;
	}
	return found;
}

static bool
is_alternative(const Copybook *copybook, int index)
{
	int next = copybook->fields[index].end;

	return copybook->fields[index].original != index ||
		   (next < copybook->count && copybook->fields[next].original == index);
}

/* The name that "turboimage copybook" gives the set's record. */
static int
record_of_set(const View *view)
{
	static Identifiers identifiers = {.prefix = ""};
	const char *name = "";

	for (int number = 1; number <= view->fit.set->number; number++)
		name = identifier_take(&identifiers, ti_set(view->fit.schema, number)->name, "-RECORD");
	return field_named(view, name);
}

static void
choose_record(View *view, const char *name)
{
	const Copybook *copybook = &view->fit.copybook;
	const CobolField *fields = copybook->fields;
	const CobolField *last = &fields[fields[copybook->count - 1].record];
	int record = 0;

	view->chosen = name ? field_named(view, name) : NO_FIELD;
	if (name && view->chosen == NO_FIELD)
		fatal("\"%s\" has no record or alternative \"%s\"", view->fit.path, name);
	if (name && fields[view->chosen].parent >= 0 && !is_alternative(copybook, view->chosen))
		refuse(view, &fields[view->chosen],
			   "it is neither an 01 level nor an alternative under REDEFINES");

	if (name)
		record = view->chosen;
	else if (last->original != 0 && (record = record_of_set(view)) == NO_FIELD)
	{
		/* What stands before the first 01 level may be no field at all. */
		if (!fields[0].name[0] && fields[1].refusal)
			refuse(view, &fields[1], fields[1].refusal);
		refuse(view, last, "the copybook has several records; say which with --record");
	}
	view->fit.record = fields[fields[record].record].original;
}

/* Whether --record has chosen another alternative to this field. */
static bool
is_left_out(const View *view, int index)
{
	const CobolField *fields = view->fit.copybook.fields;

	for (int kept = view->chosen; kept >= 0; kept = fields[kept].parent)
		if (kept != index && fields[kept].original == fields[index].original)
			return true;
	return false;
}

/* An 01 level shares its storage with those that redefine it. */
static bool
shares_record(const View *view, int index)
{
	return index < view->fit.copybook.count &&
		   view->fit.copybook.fields[index].original == view->fit.record;
}

static void
check_length(View *view)
{
	Copybook *copybook = &view->fit.copybook;
	int longest = view->fit.record;

	for (int i = view->fit.record; shares_record(view, i); i = copybook->fields[i].end)
	{
		const CobolField *refused;

		if (i != view->fit.record && is_left_out(view, i))
			continue;
		if ((refused = copybook_lay_out(copybook, i)) != NULL)
			refuse(view, refused, refused->refusal);
		if (cobol_extent(&copybook->fields[i]) > cobol_extent(&copybook->fields[longest]))
			longest = i;
	}
	if (cobol_extent(&copybook->fields[longest]) != view->fit.entry_size)
	{
		view->fit.record = longest;
		fit_report_length(&view->fit, cobol_extent(&copybook->fields[longest]));
		exit(EXIT_FAULTS);
	}
}

static void
read_set(View *view, const Catalog *catalog)
{
	const TiSet *set = view->fit.set;

	catalog_item_expressions(catalog, set, view->item_columns, view->item_bytes);
	view->reserved = server_value(
		"SELECT ' ' || string_agg(word, ' ') || ' ' FROM (SELECT word FROM pg_get_keywords() "
		"WHERE catcode <> 'U' UNION ALL SELECT attname::text FROM pg_attribute "
		"WHERE attrelid = $1::regclass AND attnum < 0) AS reserved",
		1, catalog->tables[set->number]);
}

static const ViewColumn *
column_named(const View *view, const char *name)
{
	for (int i = 0; i < view->column_count; i++)
		if (strcmp(view->columns[i].name, name) == 0)
			return &view->columns[i];
	return NULL;
}

static char *
column_name(const View *view, const CobolField *field, const char *subscripts)
{
	char stem[TI_STEM_SIZE];
	char *padded = string_of(" %s%s ", ti_name_stem(field->name, stem, sizeof(stem)), subscripts);
	char *name = string_of("%s%s%s", stem, subscripts, strstr(view->reserved, padded) ? "_" : "");

	for (int number = 2; column_named(view, name); number++)
	{
		free(name);
		name = string_of("%s%s_%d", stem, subscripts, number);
	}
	if (strlen(name) > MAX_SQL_NAME)
		refuse(view, field, "with its subscripts, the name is too long for SQL");
	free(padded);
	return name;
}

/* The field's type as text_at() and number_at() take it. */
static void
add_type(const View *view, const CobolField *field, const Placing *placing, bool from_text,
		 Buffer *sql)
{
	TiCharset charset = view->fit.schema->options.charset;
	bool on_integer = placing->item->kind == TI_SIGNED || placing->item->kind == TI_UNSIGNED;

	if (field->type == COBOL_TEXT)
		buffer_printf(sql, "X%d", field->size);
	else if (field->type == COBOL_ZONED)
		buffer_printf(sql, "Z%d sign=%s", field->size, field->has_sign ? "signed" : "none");
	else if (field->type == COBOL_PACKED)
		buffer_printf(sql, "P%d%s", 2 * field->size, field->has_sign ? "" : " sign=unsigned");
	else
		buffer_printf(sql, "%c%d",
					  !field->numeric   ? 'E'
					  : field->has_sign ? 'I'
										: 'K',
					  (field->size + 1) / 2);

	if (field->type == COBOL_NATIVE && field->size == 1)
		buffer_add_string(sql, " width=1");
	if (field->numeric && field->places > 0)
		buffer_printf(sql, " decimals=%d", field->places);
	if (field->type >= COBOL_NATIVE && !on_integer && TI_NATIVE_ORDER != TI_BIG_ENDIAN)
		buffer_add_string(sql, " order=little");
	if (charset != TI_ROMAN8 && field->type == (from_text ? COBOL_PACKED : COBOL_TEXT))
		buffer_printf(sql, " charset=%s", ti_charset_name(charset));
}

/* Only a binary number depends on whether an X item ends in blanks or in NULs. */
static char *
expression_for(const View *view, const CobolField *field, const Placing *placing)
{
	const TiItem *item = placing->item;
	int offset = placing->offset;
	bool in_element = offset % item->width + field->size <= item->width;
	bool from_text = in_element && item->kind == TI_TEXT && field->type < COBOL_BINARY;
	Buffer sql = {0};

	if (!placing->is_value)
		buffer_printf(&sql, "turboimage.%s_at(", field->type == COBOL_TEXT ? "text" : "number");
	if (placing->is_value || from_text || (in_element && item->kind == TI_BYTES))
	{
		buffer_add_string(&sql, view->item_columns[placing->first]);
		if (item->elements > 1)
			buffer_printf(&sql, "[%d]", offset / item->width + 1);
		offset %= item->width;
	}
	else
		for (int i = placing->first; i <= placing->last; i++)
			buffer_printf(&sql, "%s%s", i > placing->first ? " || " : "", view->item_bytes[i]);
	if (!placing->is_value)
	{
		buffer_printf(&sql, ", %d, '", offset + 1);
		add_type(view, field, placing, from_text, &sql);
		buffer_add_string(&sql, "')");
	}
	return buffer_string(&sql);
}

static void
add_column(View *view, int index, int offset, const char *subscripts)
{
	const CobolField *field = &view->fit.copybook.fields[index];
	Placing placing = fit_place(&view->fit, field, offset);
	char *name;

	if (view->column_count == MAX_VIEW_COLUMNS)
		refuse(view, field, "a view can have only 1,600 columns; make some fields FILLER");
	if (!fit_order_is_known(&view->fit, field, &placing))
		refuse(
			view, field,
			"it lies on an I, J, K, E or R item without being that item, so the order of its bytes is not known");
	if (!view->noted[index])
		view->noted[index] = fit_note(&view->fit, field, &placing);
	name = column_name(view, field, subscripts);
	view->columns[view->column_count++] = (ViewColumn){name, expression_for(view, field, &placing)};
}

/* "shift" is how far this occurrence of the field's groups is from their first. */
static void
add_columns(View *view, int index, int shift, const char *subscripts)
{
	const CobolField *fields = view->fit.copybook.fields;
	const CobolField *field = &fields[index];

	if (is_left_out(view, index) || (field->type != COBOL_GROUP && !field->name[0]))
		return;
	for (int n = 1; n == 1 || n <= field->occurs; n++, shift += field->size)
	{
		char *own = string_of(field->occurs > 0 ? "%s_%d" : "%s", subscripts, n);
		int before = view->column_count;

		if (field->type != COBOL_GROUP)
			add_column(view, index, field->offset + shift, own);
		for (int i = index + 1; i < field->end; i = fields[i].end)
			add_columns(view, i, shift, own);
		free(own);
		if (view->column_count == before)
			break;
	}
}

/* The length of the quoted text that begins here. */
static size_t
quoted_length(const char *text, bool escapes)
{
	size_t length = 1;

	for (; text[length] != text[0] || text[length + 1] == text[0]; length++)
	{
		length += text[length] == text[0] || (escapes && text[length] == '\\');
		if (text[length] == '\0')
			fatal("--where has a quote that is not closed");
	}
	return length + 1;
}

static bool
is_name_character(char c)
{
	return isalnum((unsigned char) c) || c == '_' || (c & 0x80);
}

/* WHERE cannot use the names of the SELECT list, so each gives way to its expression. */
static void
add_condition(const View *view, const char *at, Buffer *sql)
{
	for (const char *start = at; *at;)
	{
		const ViewColumn *column = NULL;
		size_t length = 1;

		if (*at == ';' || *at == '$' || strncmp(at, "--", 2) == 0 || strncmp(at, "/*", 2) == 0)
			fatal("--where takes one condition, without comments or dollar signs");
		if (*at == '\'' || *at == '"')
			length = quoted_length(at, *at == '\'' && at > start && tolower(at[-1]) == 'e' &&
										   (at == start + 1 || !is_name_character(at[-2])));
		while (is_name_character(*at) && is_name_character(at[length]))
			length++;

		/* A qualified name, a type's or a function's is none of ours. */
		if ((*at == '"' || (is_name_character(*at) && at[length] != '\'')) &&
			(at == start || !strchr(".:", at[-1])) && at[length] != '.' &&
			at[length + strspn(at + length, " ")] != '(')
		{
			int quotes = *at == '"';
			char *name = string_of("%.*s", (int) length - 2 * quotes, at + quotes);

			for (char *c = name; *c && !quotes; c++)
				*c = (char) tolower((unsigned char) *c);
			column = column_named(view, name);
			free(name);
		}
		if (column)
			buffer_add_string(sql, column->expression);
		else
			buffer_add(sql, at, length);
		at += length;
	}
}

static char *
query_of(const View *view, const char *table, const char *condition)
{
	Buffer sql = {0};

	buffer_add_string(&sql, "SELECT");
	for (int i = 0; i < view->column_count; i++)
	{
		const ViewColumn *column = &view->columns[i];
		const char *quote = isdigit((unsigned char) column->name[0]) ? "\"" : "";

		buffer_printf(&sql, "%s\n    %s", i > 0 ? "," : "", column->expression);
		if (strcmp(column->name, column->expression) != 0)
			buffer_printf(&sql, " AS %s%s%s", quote, column->name, quote);
	}
	buffer_printf(&sql, "\nFROM %s", table);
	if (condition)
	{
		buffer_add_string(&sql, "\nWHERE ");
		add_condition(view, condition, &sql);
	}
	return buffer_string(&sql);
}

/* By default it is in the base's schema, and named for the table or for what --record chose. */
static char *
view_name(const View *view, const Catalog *catalog, const char *given)
{
	int set = view->fit.set->number;
	const char *name = view->chosen == NO_FIELD ? catalog->table_names[set]
												: view->fit.copybook.fields[view->chosen].name;
	char stem[TI_STEM_SIZE];

	if (given)
		return server_value("SELECT string_agg(quote_ident(part), '.' ORDER BY n) "
							"FROM unnest(parse_ident($1)) WITH ORDINALITY AS parts (part, n)",
							1, given);
	return server_value("SELECT format('%s.%I', relnamespace::regnamespace, $2 || '_view') "
						"FROM pg_class WHERE oid = $1::regclass",
						2, catalog->tables[set], ti_name_stem(name, stem, sizeof(stem)));
}

ExitCode
run_view(const Arguments *arguments)
{
	static View view;
	Fit *fit = &view.fit;
	FILE *file = open_source(arguments->operands[2]);
	const char *failure = copybook_read(&fit->copybook, file);
	const Catalog *catalog;
	char *name;
	char *query;

	fit->path = file == stdin ? "<stdin>" : arguments->operands[2];
	if (failure)
		fatal("could not read \"%s\": %s", fit->path, failure);
	catalog = catalog_read(arguments);
	fit_choose_set(fit, catalog->schema, catalog_set(catalog, arguments->operands[1]));
	choose_record(&view, arguments->value[FLAG_RECORD]);
	check_length(&view);

	read_set(&view, catalog);
	view.noted = allocate(fit->copybook.count, sizeof(bool));
	for (int i = fit->record; shares_record(&view, i); i = fit->copybook.fields[i].end)
		add_columns(&view, i, 0, "");
	if (view.column_count == 0)
		refuse(&view, &fit->copybook.fields[fit->record], "the record has only FILLER");
	name = view_name(&view, catalog, arguments->value[FLAG_NAME]);
	query = query_of(&view, catalog->tables[fit->set->number], arguments->value[FLAG_WHERE]);
	catalog_require_current(catalog);
	check_users_query(query);

	printf("CREATE VIEW %s WITH (security_invoker = true) AS\n%s;\n", name, query);
	free(query);
	free(name);
	return EXIT_DONE;
}
