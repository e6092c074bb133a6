/*
 * listing.c
 *	  The lines and pages of what FORM, LIST and REPORT print, and where they go.
 */
#include "cli/query/listing.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>

#include "cli/query/dialogue.h"
#include "cli/query/keyboard.h"
#include "core/codec/item.h"

#define TERMINAL_COLUMNS 80
#define PRINTER_COLUMNS 132
#define VALUE_SIZE (TI_UTF8_PER_BYTE * TI_MAX_ITEM_BYTES + 64)

bool output_is_printer;

static struct Listing
{
	PageOptions options;
	FILE *file;
	void (*head)(void *context);
	void *context;

	int page;
	int used;      /* lines of this page */
	bool heading;  /* its headers are being printed */
	bool has_body; /* it has more than those */
	bool ended;    /* the next line begins another */

	/* The line in hand.  A cell is one character's bytes, the first of them lowest. */
	Spacing spacing;
	int length;
	uint32_t cells[MAX_COLUMN];
} listing;

PageOptions
default_page_options(void)
{
	return (PageOptions){.lines = PAGE_LINES, .printer = output_is_printer};
}

static FILE *
printer_file(void)
{
	static FILE *file;
	const char *path = getenv("QSLIST");

	if (!path || !*path)
		return stdout;
	if (!file && !(file = fopen(path, "a")))
		fatal("could not open QSLIST, which is \"%s\": %s", path, strerror(errno));
	return file;
}

void
listing_begin(PageOptions options, void (*head)(void *context), void *context)
{
	listing = (struct Listing){.options = options, .head = head, .context = context, .ended = true};
	listing.file = options.printer && !query_options.translate ? printer_file() : stdout;
}

void
listing_end(void)
{
	if (fflush(listing.file) == 0 && !ferror(listing.file))
		return;
	clearerr(listing.file);
	fatal("could not write the listing: %s", strerror(errno));
}

int
listing_page(void)
{
	return listing.page;
}

int
listing_width(void)
{
	return listing.options.printer ? PRINTER_COLUMNS : TERMINAL_COLUMNS;
}

static bool
has_pages(void)
{
	return !listing.options.no_pages && !listing.heading;
}

static bool
page_has_room(int lines)
{
	return !has_pages() || listing.options.lines == 0 ||
		   listing.used + lines <= listing.options.lines;
}

static void
add_empty_lines(int count)
{
	for (int i = 0; i < count; i++)
		putc('\n', listing.file);
	listing.used += listing.options.lines > 0 && !listing.options.no_pages ? count : 0;
}

static void
begin_page(void)
{
	static bool printer_used;

	/* A listing's lines are counted from the top of a sheet. */
	if (listing.options.printer && printer_used)
		putc('\f', listing.file);
	else if (!listing.options.printer && listing.options.pause && listing.page > 0 &&
			 !query_options.job && !keyboard_line(""))
		fatal("interrupted");
	printer_used |= listing.options.printer;
	listing.page++;
	listing.used = 0;
	listing.ended = listing.has_body = false;
	listing.heading = true;
	if (listing.head)
		listing.head(listing.context);
	listing.heading = false;
}

void
listing_head_once(void)
{
	if (listing.page == 0)
		begin_page();
}

void
line_begin(Spacing spacing)
{
	if (listing.ended || (has_pages() && listing.has_body &&
						  (spacing.skip_before || !page_has_room(spacing.before + 1))))
		begin_page();
	add_empty_lines(spacing.before);
	listing.spacing = spacing;
	listing.length = 0;
}

void
line_place(const char *text, int width, int last)
{
	const uint8_t *next = (const uint8_t *) text;

	while (listing.length < last)
		listing.cells[listing.length++] = ' ';
	for (int column = last - width; column < last; column++)
	{
		uint32_t cell = *next ? *next++ : ' ';

		for (int shift = 8; (*next & 0xC0) == 0x80 && shift < 32; shift += 8)
			cell |= (uint32_t) *next++ << shift;
		if (column >= 0)
			listing.cells[column] = cell;
	}
}

void
line_end(void)
{
	char bytes[MAX_COLUMN * sizeof(uint32_t)];
	size_t size = 0;

	while (listing.length > 0 && listing.cells[listing.length - 1] == ' ')
		listing.length--;
	for (int i = 0; i < listing.length; i++)
		for (uint32_t cell = listing.cells[i]; cell; cell >>= 8)
			bytes[size++] = (char) cell;
	fwrite(bytes, 1, size, listing.file);
	add_empty_lines(1);
	listing.has_body |= !listing.heading;

	if (has_pages() && (listing.spacing.skip_after || !page_has_room(listing.spacing.after)))
		listing.ended = true;
	else
		add_empty_lines(listing.spacing.after);
}

void
listing_print(const char *format, ...)
{
	va_list arguments;

	line_begin((Spacing){0});
	va_start(arguments, format);
	vfprintf(listing.file, format, arguments);
	va_end(arguments);
	line_end();
}

int
character_count(const char *text)
{
	int count = 0;

	for (; *text; text++)
		count += (*text & 0xC0) != 0x80;
	return count;
}

const char *
printable(const char *value)
{
	static char shown[VALUE_SIZE];
	const uint8_t *next = (const uint8_t *) value;
	size_t length = 0;

	for (; *next && length < sizeof(shown) - 1; next++)
	{
		bool high_control = next[0] == 0xC2 && next[1] >= 0x80 && next[1] < 0xA0;

		shown[length++] = (char) (*next < ' ' || *next == 0x7F || high_control ? '?' : *next);
		next += high_control;
	}
	shown[length] = '\0';
	return shown;
}
