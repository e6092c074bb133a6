/*
 * summary.c
 *	  The summary that ends DBSCHEMA's listing.
 */
#include "core/dbschema/text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/dbschema/blocking.h"
#include "core/dbschema/source.h"

#define UNREFERENCED "UNREFERENCED ITEMS:"
#define HEADING_FORMAT "%-16s %-4s %3s %2s %5s %4s %10s %3s %4s %11s\n"

__attribute__((format(printf, 2, 3))) static void
print(TiPrinter printer, const char *format, ...)
{
	char text[128];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	printer.write(printer.context, text, strlen(text));
}

static void
print_unreferenced(const TiSchema *schema, TiPrinter printer)
{
	bool used[TI_MAX_ITEMS + 1] = {false};
	size_t column = 0;

	for (int i = 0; i < schema->set_count; i++)
		for (int field = 0; field < schema->sets[i].field_count; field++)
			used[schema->sets[i].fields[field].item] = true;
	for (int number = 1; number <= schema->item_count; number++)
	{
		const char *name = ti_item(schema, number)->name;
		size_t width = strlen(name) + 2;

		if (used[number])
			continue;
		print(printer, "%s", column == 0 ? UNREFERENCED : ",");
		if (column + width > TI_CARD_COLUMNS)
			print(printer, "\n%*s", (int) strlen(UNREFERENCED), "");
		if (column == 0 || column + width > TI_CARD_COLUMNS)
			column = strlen(UNREFERENCED);
		print(printer, " %s", name);
		column += width;
	}
	if (column > 0)
		print(printer, "\n\n");
}

/* Returns the sectors that the set would take when created. */
static int64_t
print_row(const TiSet *set, TiPrinter printer)
{
	int media = ti_media_length(set, set->path_count);
	int64_t sectors = ti_sector_count(media, set->blocking_factor, set->initial);

	print(printer, "%-16s %c%-3s %3d %2d %5d %4d %10d %3d %4d %11" PRId64 "\n", set->name,
		  (char) set->type, set->indexed ? "i" : "", set->field_count, set->path_count,
		  set->entry_size / 2, media, set->maximum, set->blocking_factor,
		  ti_block_length(media, set->blocking_factor), sectors);
	if (set->initial < set->maximum)
		print(printer, "    INITIAL CAPACITY: %d   INCREMENT ENTRIES: %d\n", set->initial,
			  set->increment);
	return sectors;
}

void
ti_schema_print_summary(const TiSchema *schema, TiPrinter printer)
{
	int64_t sectors = 0;

	print_unreferenced(schema, printer);
	print(printer, HEADING_FORMAT, "DATA SET", "TYPE", "FLD", "PT", "ENTR", "MED", "MAXIMUM", "BLK",
		  "BLK", "DISC");
	print(printer, HEADING_FORMAT, "NAME", "", "CNT", "CT", "LNGTH", "REC", "CAPACITY", "FAC",
		  "LGTH", "SPACE");
	print(printer, "\n");
	for (int i = 0; i < schema->set_count; i++)
		sectors += print_row(&schema->sets[i], printer);
	print(printer, "\nTOTAL DISC SECTORS: %" PRId64 "\n", sectors);
	print(printer, "ITEM NAME COUNT: %d   DATA SET COUNT: %d\n", schema->item_count,
		  schema->set_count);
}
