/*
 * reader.h
 *	  Turns a file of any format into entry images.  Nothing here knows of a server.
 */
#ifndef READER_H
#define READER_H

#include "cli/formats/layout.h"
#include "cli/formats/read_options.h"

#define MAX_CELLS 16384

/*
 * A file of rejects has a section for each file that they came from.  Its lines that begin with
 * # are its own, so a rejected line that begins with # gets a second.
 */
#define REJECTS_HEADING "#turboimage rejects"
#define REJECTS_SECTION "#section "

typedef enum ReadResult
{
	READ_ENTRY,
	READ_FAULTY, /* the listener has heard why; the next entry can be read */
	READ_END,
	READ_FAILED /* the rest of the file cannot be read */
} ReadResult;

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

typedef struct Reader
{
	const Layout *layout;
	ReadOptions options; /* and what the file has shown */
	Listener listener;

	/* The entry last read */
	uint8_t entry[TI_MAX_ENTRY_BYTES];
	long line;   /* where it begins; in a raw file, its number */
	Buffer text; /* as the file has it, with no line ending */
	bool faulty;

	Buffer header; /* a CSV file's line of names, if it has one */
	Buffer failure;

	/* The rest is for the formats. */
	FILE *file;
	Input input;
	bool in_section;
	Cell *cells;
	int cell_count;
	int most_cells;
	Buffer values;
	Buffer scratch;
	int *targets; /* CSV: each cell's column */
	int target_count;
	const char *currency; /* the sign that the file's numbers have shown */
	bool any_entry;
	bool warned_of_apostrophe;
	bool warned_of_blanks;
	bool warned_of_totals;
	long control_line; /* exp: the first one that follows an entry */
} Reader;

/* "section" counts from 1 in a file of rejects, and is otherwise 0. */
extern void reader_open(Reader *reader, FILE *file, int section, const Layout *layout,
						const ReadOptions *options, Listener listener);
extern ReadResult reader_next(Reader *reader);

/* Leaves the file open. */
extern void reader_close(Reader *reader);

static inline bool
line_begins(const Line *line, const char *start)
{
	return line->length >= strlen(start) && memcmp(line->text, start, strlen(start)) == 0;
}

#endif
