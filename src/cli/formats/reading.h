/*
 * reading.h
 *	  A reader's state, its lines and its reports: what every format builds on.
 */
#ifndef READING_H
#define READING_H

#include "cli/formats/layout.h"
#include "cli/formats/read_options.h"

#define MAX_CELLS 16384

/*
 * A file of rejects has a section for each file that they came from.  Its lines that begin with
 * # are its own, so a rejected line that begins with # gets a second.
 */
#define REJECTS_HEADING "#turboimage rejects"
#define REJECTS_SECTION "#section "

typedef struct Listener
{
	/* "item" is a column's label, or NULL for the whole line. */
	void (*problem)(void *context, const char *item, const char *message);
	void (*note)(void *context, const char *message);
	void *context;
} Listener;

/* A field of a line, with its quoting undone. */
typedef struct Cell
{
	size_t start; /* in the reader's "values" */
	size_t length;
	bool quoted;
	bool after_blank;
} Cell;

/* Among a reader's targets */
#define IGNORED_COLUMN (-1)
#define UNNAMED_COLUMN (-2)

#define LABEL_WORD_SIZE 256

typedef struct LabelItem
{
	long line;
	char name[LABEL_WORD_SIZE];
	int count;
} LabelItem;

/* What an exp file says of the entries that follow; see exp_labels.h. */
typedef struct Label
{
	char base[LABEL_WORD_SIZE]; /* or empty */
	long line;                  /* of the SET line; 0 if there is none, and then no more is set */
	long number;
	char name[LABEL_WORD_SIZE];
	LabelItem *items;
	int item_count;
	int fields; /* of all items together */
} Label;

typedef struct Reader
{
	const Layout *layout;
	ReadOptions options; /* and what the file has shown */
	Listener listener;

	/* The entry last read */
	uint8_t entry[TI_MAX_ENTRY_BYTES];
	bool faulty;
	long line;   /* where it begins; in a raw file, its number */
	Buffer text; /* as the file has it, with no line ending */

	Buffer header; /* a CSV file's line of names, or a label's lines */
	Label label;
	Buffer failure;

	/* The rest is for the formats. */
	FILE *file;
	Input input;
	Cell *cells;
	int cell_count;
	int most_cells;
	Buffer values;
	Buffer scratch;
	int *targets; /* each cell's column */
	int target_count;
	const char *currency; /* the sign that the file's numbers have shown */
	bool in_section;
	bool any_entry;
	bool warned_of_apostrophe;
	bool warned_of_blanks;
	bool warned_of_totals;

	/* For exp */
	Line put_back; /* if it has a text, the next line */
	bool ended;
	bool labelled[TI_MAX_SETS + 1]; /* by set number */
} Reader;

/* The next line of the whole file.  False at its end, or after reader_fail(). */
extern bool reader_file_line(Reader *reader, Line *line);

/* The same, but in a file of rejects, of its section. */
extern bool reader_line(Reader *reader, Line *line);

/* Makes a line the reader's text, with no cells yet. */
extern void reader_take(Reader *reader, const Line *line);

/* Begins a cell at the end of the values.  NULL, after reader_fail(), if there are too many. */
extern Cell *reader_add_cell(Reader *reader);

/* Takes cells in the order of the entry. */
extern void reader_target_in_order(Reader *reader);

/* Notes or fails for items that a header lacks.  "cells" is 0 for each column that has none. */
extern void reader_check_coverage(Reader *reader, const int *cells);

/* Always returns false. */
extern bool reader_fail(Reader *reader, const char *format, ...) PRINTF_LIKE(2);
extern void reader_note(Reader *reader, const char *format, ...) PRINTF_LIKE(2);
extern void reader_problem(Reader *reader, const Column *column, const char *format, ...)
	PRINTF_LIKE(3);

static inline bool
line_begins(const Line *line, const char *start)
{
	return line->length >= strlen(start) && memcmp(line->text, start, strlen(start)) == 0;
}

#endif
