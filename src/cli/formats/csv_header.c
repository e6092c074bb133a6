/*
 * csv_header.c
 *	  Finds a CSV file's delimiter and header from its first rows, and which item each column is.
 */
#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/formats/cell.h"
#include "cli/formats/csv_header.h"
#include "cli/formats/csv_row.h"

#define SAMPLE_ROWS 25
#define SAMPLE_LINES 1000
#define NAME_SIZE 80

/* What a name in a header stands for. */
typedef struct Heading
{
	int field;
	int subscript; /* from 1, or 0 if it has none */
} Heading;

/* How well such a name fits an item, the worst first. */
typedef enum Likeness
{
	UNLIKE,
	SAME_LETTERS,
	SAME_WORDS,
	COLUMN_IN_ANY_CASE,
	ITEM_IN_ANY_CASE,
	COLUMN_EXACTLY
} Likeness;

/* How the first rows look when they are cut at one delimiter. */
typedef struct Sample
{
	char delimiter;
	long header_line; /* of the row most like a header, or 0 */
	int names;        /* in that row */
	int fitting_rows; /* with a field for each column */
	int most_cells;
	bool blank_follows;
} Sample;

/* Whether two names differ only in case and punctuation. */
static bool
alike(const char *a, const char *b)
{
	for (; *a && *b; a++, b++)
		if (toupper((unsigned char) *a) != toupper((unsigned char) *b) &&
			(isalnum((unsigned char) *a) || isalnum((unsigned char) *b)))
			return false;
	return *a == *b;
}

/* Whether two names have the same letters and digits, whatever stands between them. */
static bool
spelled_alike(const char *a, const char *b)
{
	for (;; a++, b++)
	{
		while (ispunct((unsigned char) *a) || *a == ' ')
			a++;
		while (ispunct((unsigned char) *b))
			b++;
		if (!*a || toupper((unsigned char) *a) != toupper((unsigned char) *b))
			return *a == *b;
	}
}

/* One item's SQL name can be another's own name in lower case. */
static Likeness
likeness(const char *name, const char *item, const char *column)
{
	if (column && strcmp(column, name) == 0)
		return COLUMN_EXACTLY;
	if (strcasecmp(item, name) == 0)
		return ITEM_IN_ANY_CASE;
	if (column && strcasecmp(column, name) == 0)
		return COLUMN_IN_ANY_CASE;
	if (alike(item, name))
		return SAME_WORDS;
	return spelled_alike(name, item) || (column && spelled_alike(name, column)) ? SAME_LETTERS
																				: UNLIKE;
}

/* The one field that fits best, and no worse than "least". */
static int
field_named(const Layout *layout, const char *name, Likeness least)
{
	int found = TI_NO_FIELD;
	Likeness best = UNLIKE;

	for (int field = 0; field < layout->set->field_count; field++)
	{
		Likeness score =
			likeness(name, layout_field(layout, field)->item.name, layout->sql_names[field]);

		if (score >= best && score >= least)
		{
			found = score > best ? field : TI_NO_FIELD;
			best = score;
		}
	}
	return found;
}

/* Cuts (2), [2], _2 or -2 off a name, and returns the number or 0. */
static int
cut_subscript(char *name)
{
	char *end = name + strlen(name);
	char *digits;
	int subscript;

	if (end[-1] == ')' || end[-1] == ']')
		end--;
	for (digits = end; digits > name && isdigit((unsigned char) digits[-1]);)
		digits--;
	if (digits == name || digits == end || end - digits > 3 || !strchr("([_- ", digits[-1]))
		return 0;
	subscript = (int) strtol(digits, NULL, 10);
	for (digits--; digits > name && digits[-1] == ' ';)
		digits--;
	*digits = '\0';
	return subscript;
}

static bool
read_heading(const Reader *reader, const Cell *cell, Heading *heading)
{
	const char *text = cell_text(reader, cell);
	size_t length = cell->length;
	char name[NAME_SIZE];
	int loose;

	for (; length > 0 && isspace((unsigned char) text[0]); length--)
		text++;
	while (length > 0 && isspace((unsigned char) text[length - 1]))
		length--;
	if (length == 0 || length >= NAME_SIZE || memchr(text, '\0', length))
		return false;
	memcpy(name, text, length);
	name[length] = '\0';

	*heading = (Heading){field_named(reader->layout, name, SAME_WORDS), 0};
	if (heading->field != TI_NO_FIELD)
		return true;

	/* MONTH(1) is a sub-item before it is the item MONTH1. */
	loose = field_named(reader->layout, name, SAME_LETTERS);
	heading->subscript = cut_subscript(name);
	if (heading->subscript > 0)
		heading->field = field_named(reader->layout, name, SAME_LETTERS);
	if (heading->field != TI_NO_FIELD &&
		layout_field(reader->layout, heading->field)->item.elements > 1)
		return layout_field(reader->layout, heading->field)->item.elements >= heading->subscript;
	*heading = (Heading){loose, 0};
	return loose != TI_NO_FIELD;
}

static int
count_values(const Reader *reader)
{
	int count = 0;

	for (int i = 0; i < reader->cell_count; i++)
		count += !cell_is_blank(reader, &reader->cells[i]);
	return count;
}

/* A header is the first row if that names any item, or a later row that names many. */
static void
consider_header(const Reader *reader, bool first, Sample *sample)
{
	Heading heading;
	int names = 0;

	if (reader->options.no_header || sample->names >= reader->layout->column_count)
		return;
	for (int i = 0; i < reader->cell_count && names < reader->layout->column_count; i++)
		names += read_heading(reader, &reader->cells[i], &heading);
	if (names > sample->names &&
		(first || 2 * names >= count_values(reader) || names == reader->layout->column_count))
	{
		sample->names = names;
		sample->header_line = reader->line;
	}
}

static Sample
take_sample(Reader *reader, char delimiter)
{
	Sample sample = {.delimiter = delimiter};
	int columns = reader->layout->column_count;
	long last_line = reader->input.line + SAMPLE_LINES;
	int blanks[2] = {0}; /* delimiters without and with a blank after them */
	size_t bytes = 0;
	const char *trouble;

	reader->options.delimiter = delimiter;
	input_mark(&reader->input);
	for (int rows = 0; rows < SAMPLE_ROWS && bytes < MAX_LINE_BYTES &&
					   reader->input.line < last_line && csv_split(reader, &trouble);)
	{
		int filled = reader_filled_cells(reader);
		long header_line = sample.header_line;

		bytes += reader->text.length;
		if (filled == 0 || trouble)
			continue;
		consider_header(reader, rows++ == 0, &sample);
		sample.fitting_rows += filled <= columns && reader->cell_count >= columns;
		if (reader->cell_count > sample.most_cells)
			sample.most_cells = reader->cell_count;

		/* A title says nothing of the rows below it. */
		if (sample.header_line != header_line)
			blanks[false] = blanks[true] = 0;
		for (int i = 1; i < filled; i++)
			if (reader->cells[i].after_blank ||
				(!reader->cells[i].quoted && reader->cells[i].length > 0))
				blanks[reader->cells[i].after_blank]++;
	}

	/* A row too wide to be split still shows its delimiter. */
	if (reader->cell_count == MAX_CELLS)
		sample.most_cells = MAX_CELLS;
	input_rewind(&reader->input);
	sample.blank_follows = blanks[true] > 0 && blanks[false] == 0 && delimiter != '\t';

	/* A failure that was not due to this delimiter will come again. */
	reader->failure.length = 0;
	return sample;
}

/* Positive if a is the better reading, and 0 if there is nothing to choose between them. */
static int
compare_samples(const Sample *a, const Sample *b)
{
	if (a->names != b->names)
		return a->names - b->names;
	if (a->fitting_rows != b->fitting_rows)
		return a->fitting_rows - b->fitting_rows;
	return a->fitting_rows > 0 ? 0 : a->most_cells - b->most_cells;
}

static bool
find_delimiter(Reader *reader, Sample *best)
{
	bool tied = false;

	*best = take_sample(reader, ',');
	for (const char *delimiter = ";\t|"; *delimiter; delimiter++)
	{
		Sample sample = take_sample(reader, *delimiter);
		int order = compare_samples(&sample, best);

		if (order >= 0)
			tied = order == 0;
		if (order > 0)
			*best = sample;
	}

	reader->line = 0;
	if (tied && best->names == 0 && best->fitting_rows > 0 && reader->layout->column_count > 1)
		return reader_fail(reader,
						   "more than one character could be the delimiter; say --delimiter");
	reader->options.delimiter = best->delimiter;
	reader->options.blank_follows = best->blank_follows;
	if (best->blank_follows)
		reader_note(reader, "the blank after each delimiter is dropped; --delimiter='%c' keeps it",
					best->delimiter);
	return true;
}

/* Excel's way to name the delimiter is a first line such as "sep=;". */
static void
read_sep_line(Reader *reader)
{
	Line line;
	bool found;

	input_mark(&reader->input);
	found = reader_line(reader, &line) && line.length == 5 && line_begins(&line, "sep=") &&
			line.text[4] != '"';
	if (found && !reader->options.delimiter)
		reader->options.delimiter = line.text[4];
	input_rewind(&reader->input);
	if (found)
		reader_line(reader, &line);
}

/* Reads up to and including the header. */
static bool
pass_title(Reader *reader, long header_line)
{
	const char *trouble;
	int most_values = 0;

	while (csv_split(reader, &trouble) && reader->line < header_line)
		if (count_values(reader) > most_values)
			most_values = count_values(reader);
	if (reader->failure.length > 0)
		return false;

	if (most_values >= count_values(reader))
		return reader_fail(reader,
						   "this line looks like a header, but lines above it look like entries; "
						   "say --skip=%ld or --no-header",
						   header_line - 1);
	if (most_values > 0)
		reader_note(reader, "the lines above this header are taken for a title");
	return true;
}

/* "cells" has, for each column, the number of the cell that names it, from 1. */
static bool
assign_column(Reader *reader, int cell, int *cells)
{
	const Layout *layout = reader->layout;
	Heading heading;
	int column;
	int last;

	if (!read_heading(reader, &reader->cells[cell], &heading))
	{
		reader->targets[cell] = reader->options.ignore_unknown ? IGNORED_COLUMN : UNNAMED_COLUMN;
		return reader->options.ignore_unknown || cell_is_blank(reader, &reader->cells[cell]) ||
			   reader_fail(reader,
						   "%s has no item \"%s\"; say --ignore-unknown to drop the column, or "
						   "--no-header if this line is an entry",
						   layout->set->name, cell_shown(reader, &reader->cells[cell]));
	}

	/* A compound item's bare name stands for its next sub-item. */
	column = layout->first_column[heading.field];
	last = column + layout->columns[column].item.elements - 1;
	if (heading.subscript > 0)
		column += heading.subscript - 1;
	else
		while (column < last && cells[column] != 0)
			column++;
	if (cells[column] != 0)
		return reader_fail(reader, "columns %d and %d of the header are both %s", cells[column],
						   cell + 1, layout->columns[column].label);
	cells[column] = cell + 1;
	reader->targets[cell] = column;
	return true;
}

static void
read_header(Reader *reader)
{
	int *cells = allocate(reader->layout->column_count, sizeof(int));
	bool good = true;

	buffer_add(&reader->header, reader->text.data, reader->text.length);
	reader->target_count =
		reader->options.ignore_unknown ? reader->cell_count : reader_filled_cells(reader);
	reader->targets = allocate(reader->target_count, sizeof(int));
	for (int cell = 0; good && cell < reader->target_count; cell++)
		good = assign_column(reader, cell, cells);
	if (good)
		reader_check_coverage(reader, cells);
	free(cells);
}

void
csv_begin(Reader *reader)
{
	ReadOptions *options = &reader->options;
	Sample sample;

	read_sep_line(reader);
	if (options->delimiter)
		sample = take_sample(reader, options->delimiter);
	else if (!find_delimiter(reader, &sample))
		return;

	if (sample.header_line > 0)
	{
		if (pass_title(reader, sample.header_line))
			read_header(reader);
		return;
	}

	reader->line = 0;
	if (!options->no_header && input_is_empty(&reader->input))
		reader_note(reader, "the file is empty");
	if (!options->no_header && sample.most_cells > 0)
		reader_note(reader, "no line names the items, so fields are taken in the order of %s",
					reader->layout->set->name);
	options->no_header = true;
	reader_target_in_order(reader);
}
