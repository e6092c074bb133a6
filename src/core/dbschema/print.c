/*
 * print.c
 *	  From the model back to DBSCHEMA's language.
 *
 * This text is the stored catalog.  It spells out what the parser would otherwise work out, such as
 * blocking factors and primary paths, so that it means the same base in every later version.
 */
#include "core/dbschema/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/codec/language.h"
#include "core/dbschema/blocking.h"
#include "core/dbschema/source.h"
#include "core/model/options.h"

#define CONTINUATION "          "
#define NAME_COLUMNS (TI_NAME_LENGTH + 1)

typedef struct Output
{
	const TiSchema *schema;
	TiPrinter printer;
	bool large_sets;
	size_t length;
	char line[TI_CARD_COLUMNS + 1];
} Output;

static void
end_line(Output *out)
{
	while (out->length > 0 && out->line[out->length - 1] == ' ')
		out->length--;
	out->line[out->length++] = '\n';
	out->printer.write(out->printer.context, out->line, out->length);
	out->length = 0;
}

/* Adds a piece that is never split, on a new line if need be.  A final newline ends the line. */
__attribute__((format(printf, 2, 3))) static void
put(Output *out, const char *format, ...)
{
	char piece[TI_CARD_COLUMNS - sizeof(CONTINUATION) + 2];
	va_list arguments;
	size_t length;

	va_start(arguments, format);
	vsnprintf(piece, sizeof(piece), format, arguments);
	va_end(arguments);
	length = strcspn(piece, "\n");
	if (out->length + length > TI_CARD_COLUMNS)
	{
		end_line(out);
		out->length = strlen(CONTINUATION);
		memset(out->line, ' ', out->length);
	}
	memcpy(out->line + out->length, piece, length);
	out->length += length;
	if (piece[length] == '\n')
		end_line(out);
}

static void
print_heading(Output *out, const char *heading)
{
	end_line(out);
	put(out, "%s\n", heading);
}

static void
print_options(Output *out, TiOptionScope scope, int number, const char *name)
{
	static const char *const prefixes[] = {[TI_BASE_OPTION] = "base",
										   [TI_SET_OPTION] = "set ",
										   [TI_ITEM_OPTION] = "item ",
										   [TI_FIELD_OPTION] = "field "};
	char value[TI_OPTION_VALUE_SIZE];
	const char *option;

	for (int nth = 0; (option = ti_option_get(out->schema, scope, number, nth, value)) != NULL;
		 nth++)
	{
		if (ti_option_is_default(out->schema, scope, number, nth))
			continue;
		put(out, "<< turboimage: %s%s ", prefixes[scope], name);
		put(out, "%s=%s >>\n", option, value);
	}
}

static void
print_excluded_words(Output *out, const char *words)
{
	put(out, "<< turboimage: base " TI_EXCLUDED_WORDS "=");
	while (*words != '\0')
	{
		int size = (int) strcspn(words, " ");

		put(out, "%.*s%s", size, words, words[size] != '\0' ? "," : " >>\n");
		words += size + (words[size] != '\0');
	}
}

static void
print_classes(Output *out, TiClasses classes)
{
	for (int class = 0; classes != 0; class ++, classes >>= 1)
		if (classes & 1)
			put(out, "%d%s", class, classes > 1 ? "," : "");
}

static void
print_access(Output *out, TiClasses readers, TiClasses writers)
{
	if (readers == ~(TiClasses) 0 && writers == 0)
		return;
	put(out, " (");
	print_classes(out, readers & ~writers);
	put(out, "/");
	print_classes(out, writers);
	put(out, ")");
}

/* What HP's processor needs in order to take this schema. */
static void
print_control(Output *out)
{
	const TiSchema *schema = out->schema;
	bool odd_packed = false;
	int block_max = 0;

	for (int i = 0; i < schema->item_count; i++)
		odd_packed =
			odd_packed || (schema->items[i].type == 'P' && schema->items[i].length % 2 != 0);
	for (int i = 0; i < schema->set_count; i++)
	{
		const TiSet *set = &schema->sets[i];
		int media = ti_media_length(set, set->path_count);
		int block = ti_block_length(media, set->blocking_factor);

		if (block > block_max)
			block_max = block < TI_MAX_BLOCK ? block : TI_MAX_BLOCK;

		/* A jumbo set cannot expand. */
		if (ti_sector_count(media, set->blocking_factor, set->maximum) >
			(set->initial < set->maximum ? TI_PLAIN_SET_SECTORS : TI_JUMBO_SET_SECTORS))
			out->large_sets = true;
	}
	if (block_max > TI_DEFAULT_BLOCK)
		put(out, "$CONTROL BLOCKMAX=%d\n", block_max);
	if (odd_packed)
		put(out, "$CONTROL ODDPALLOWED\n");
	if (out->large_sets)
		put(out, "$CONTROL LARGESET\n");
}

static void
print_item(Output *out, int number)
{
	const TiItem *item = ti_item(out->schema, number);
	char type[TI_TYPE_SIZE];

	ti_item_type(item, type);
	put(out, "  %s,%*s%s", item->name, NAME_COLUMNS - (int) strlen(item->name), "", type);
	if (item->format != 0)
		put(out, " (%d)", item->format);
	print_access(out, item->readers, item->writers);
	put(out, ";\n");
	print_options(out, TI_ITEM_OPTION, number, item->name);
}

static void
print_index_item(Output *out, const TiIndexItem *index)
{
	put(out, "  %s%s = ", index->name, index->skip_empty ? " (EMPTY)" : "");
	for (int i = 0; i < index->segment_count; i++)
	{
		const TiSegment *segment = &index->segments[i];
		const TiItem *item = ti_item(out->schema, segment->item);
		const char *end = i + 1 < index->segment_count ? ", " : ";\n";

		if (segment->start > 0)
			put(out, "%s:%d.%d%s", item->name, segment->start + 1, segment->size, end);
		else if (segment->size < item->size)
			put(out, "%s:%d%s", item->name, segment->size, end);
		else
			put(out, "%s%s", item->name, end);
	}
}

static void
print_field(Output *out, const TiSet *set, int field)
{
	int item = set->fields[field].item;
	const TiPath *path = ti_path_of(set, item);

	put(out, "%s%s", field == 0 ? "ENTRY:    " : CONTINUATION, ti_item(out->schema, item)->name);
	if (item == set->key_item)
		put(out, "(%d)", set->path_count);
	if (path != NULL)
	{
		put(out, "(%s%s", path->number == set->primary_path ? "!" : "",
			ti_set(out->schema, path->set)->name);
		if (path->sort_item != 0)
			put(out, "(%s)", ti_item(out->schema, path->sort_item)->name);
		put(out, ")");
	}
	put(out, "%s\n", field + 1 < set->field_count ? "," : ";");
}

static void
print_capacity(Output *out, const TiSet *set)
{
	put(out, "CAPACITY: %d(%d)", set->maximum, set->blocking_factor);
	if (set->increment_percent != 0)
		put(out, ", %d, %d%%", set->initial, set->increment_percent);
	else if (set->initial < set->maximum)
		put(out, ", %d, %d", set->initial, set->increment);
	put(out, ";\n");
}

static void
print_set(Output *out, const TiSet *set)
{
	const char *master = set->type == TI_MANUAL ? "MANUAL" : "AUTOMATIC";
	bool jumbo = !out->large_sets &&
				 ti_sector_count(ti_media_length(set, set->path_count), set->blocking_factor,
								 set->maximum) > TI_PLAIN_SET_SECTORS;

	end_line(out);
	if (jumbo)
		put(out, "$CONTROL JUMBO\n");
	put(out, "NAME:     %s, %s%s", set->name, ti_is_master(set) ? master : "DETAIL",
		set->indexed ? "/INDEXED" : "");
	print_access(out, set->readers, set->writers);
	put(out, ";\n");
	for (int field = 0; field < set->field_count; field++)
		print_field(out, set, field);
	for (int i = 0; i < set->index_count; i++)
		put(out, "%s%s%s\n", i == 0 ? "INDEX:    " : CONTINUATION,
			ti_index_item(out->schema, set->indexes[i])->name,
			i + 1 < set->index_count ? "," : ";");
	print_capacity(out, set);
	if (jumbo)
		put(out, "$CONTROL NOJUMBO\n");
	print_options(out, TI_SET_OPTION, set->number, set->name);
	for (int field = 0; field < set->field_count; field++)
	{
		char name[2 * NAME_COLUMNS];

		snprintf(name, sizeof(name), "%s.%s", set->name,
				 ti_item(out->schema, set->fields[field].item)->name);
		print_options(out, TI_FIELD_OPTION, ti_field_number(set, field), name);
	}
}

void
ti_schema_print(const TiSchema *schema, TiPrinter printer)
{
	Output output = {.schema = schema, .printer = printer};
	Output *out = &output;

	print_control(out);
	put(out, "BEGIN DATA BASE %s", schema->name);
	if (schema->language != TI_NATIVE_3000)
		put(out, ", LANGUAGE: %s", ti_language(schema->language)->name);
	put(out, ";\n");
	print_options(out, TI_BASE_OPTION, 0, "");
	if (schema->excluded_words != NULL)
		print_excluded_words(out, schema->excluded_words);

	print_heading(out, "PASSWORDS:");
	print_heading(out, "ITEMS:");
	for (int number = 1; number <= schema->item_count; number++)
		print_item(out, number);
	if (schema->index_item_count > 0)
		print_heading(out, "IITEMS:");
	for (int i = 0; i < schema->index_item_count; i++)
		print_index_item(out, &schema->index_items[i]);
	print_heading(out, "SETS:");
	for (int i = 0; i < schema->set_count; i++)
		print_set(out, &schema->sets[i]);
	print_heading(out, "END.");
}
