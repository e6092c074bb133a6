/*
 * csv_row.c
 *	  Splitting a CSV file into rows and cells.
 */
#include "cli/formats/csv_row.h"

#include "cli/formats/cell.h"

#define BACKSLASH_ADVICE "if inner quotes are written \\\", say --backslash"

/* A position in a row, which grows while a quoted field runs over line ends. */
typedef struct Scan
{
	Reader *reader;
	size_t at;
	char ending[2]; /* of the row's last line */
	size_t ending_length;
} Scan;

static void
remember_ending(Scan *scan, const Line *line)
{
	scan->ending_length = line->ending;
	memcpy(scan->ending, line->text + line->length, line->ending);
}

static bool
at_end(const Scan *scan)
{
	return scan->at == scan->reader->text.length;
}

static bool
looking_at(const Scan *scan, char c)
{
	return !at_end(scan) && scan->reader->text.data[scan->at] == c;
}

static void
skip_blanks(Scan *scan)
{
	while (looking_at(scan, ' '))
		scan->at++;
}

static void
take_until(Scan *scan, char stop, char other_stop)
{
	const Buffer *text = &scan->reader->text;
	size_t start = scan->at;
	size_t at = start;

	while (at < text->length && text->data[at] != stop && text->data[at] != other_stop)
		at++;
	buffer_add(&scan->reader->values, text->data + start, at - start);
	scan->at = at;
}

static bool
extend_row(Scan *scan)
{
	Reader *reader = scan->reader;
	Line line;

	if (reader->text.length > MAX_LINE_BYTES || !reader_line(reader, &line))
		return reader_fail(reader, "a quote on this line is never closed; " BACKSLASH_ADVICE);
	buffer_add(&reader->text, scan->ending, scan->ending_length);
	buffer_add(&reader->text, line.text, line.length);
	remember_ending(scan, &line);
	return true;
}

/* Reads from an opening quote to just after the closing one. */
static bool
take_quoted(Scan *scan)
{
	Reader *reader = scan->reader;

	for (scan->at++;;)
	{
		char found;

		take_until(scan, '"', reader->options.backslash ? '\\' : '"');
		if (at_end(scan))
		{
			if (!extend_row(scan))
				return false;
			continue;
		}
		found = reader->text.data[scan->at++];
		if (looking_at(scan, '"') || looking_at(scan, found))
			found = reader->text.data[scan->at++];
		else if (found == '"')
			return true;
		buffer_add_char(&reader->values, found);
	}
}

/* Spreadsheets are made to keep leading zeros by ="007". */
static void
unwrap_formula(const Reader *reader, Cell *cell)
{
	const char *text = cell_text(reader, cell);

	if (cell->length >= 3 && text[0] == '=' && text[1] == '"' &&
		memchr(text + 2, '"', cell->length - 2) == text + cell->length - 1)
	{
		cell->start += 2;
		cell->length -= 3;
	}
}

/* Reads up to the next delimiter. */
static bool
take_cell(Scan *scan, Cell *cell, const char **trouble)
{
	Reader *reader = scan->reader;
	char delimiter = reader->options.delimiter;
	size_t start = scan->at;

	skip_blanks(scan);
	cell->after_blank = scan->at > start;
	cell->quoted = looking_at(scan, '"');
	if (cell->quoted)
	{
		if (!take_quoted(scan))
			return false;
		if (delimiter != ' ')
			skip_blanks(scan);
		if (!at_end(scan) && !looking_at(scan, delimiter))
			*trouble = "no delimiter follows a closing quote; " BACKSLASH_ADVICE;
	}
	else if (delimiter != ' ')
		scan->at = start + (cell->after_blank && reader->options.blank_follows && start > 0);

	take_until(scan, delimiter, delimiter);
	cell->length = reader->values.length - cell->start;
	if (!cell->quoted)
		unwrap_formula(reader, cell);
	return true;
}

bool
csv_split(Reader *reader, const char **trouble)
{
	Scan scan = {.reader = reader};
	Line line;

	*trouble = NULL;
	if (!reader_line(reader, &line))
		return false;
	reader_take(reader, &line);
	remember_ending(&scan, &line);

	for (;; scan.at++)
	{
		Cell *cell = reader_add_cell(reader);

		if (!cell || !take_cell(&scan, cell, trouble))
			return false;
		if (at_end(&scan))
			return true;
	}
}
