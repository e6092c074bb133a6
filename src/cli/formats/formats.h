/*
 * formats.h
 *	  Between the reader and its formats.
 */
#ifndef FORMATS_H
#define FORMATS_H

#include "cli/formats/reader.h"

/* Among a reader's targets */
#define IGNORED_COLUMN (-1)
#define UNNAMED_COLUMN (-2)

/* Each reads an entry.  False at the end of the file, or after reader_fail(). */
extern bool exp_read(Reader *reader);
extern bool csv_read(Reader *reader);

/* Finds a CSV file's delimiter and header, and reads up to its first entry. */
extern void csv_begin(Reader *reader);

/* Reads a row into cells.  Sets "trouble" to a fault in its quoting, or else to NULL. */
extern bool csv_split(Reader *reader, const char **trouble);

/* The next line, of the file or of its section; false as above. */
extern bool reader_line(Reader *reader, Line *line);

/* Makes a line the reader's text, with no cells yet. */
extern void reader_take(Reader *reader, const Line *line);

/* Begins a cell at the end of the values.  NULL, after reader_fail(), if there are too many. */
extern Cell *reader_add_cell(Reader *reader);

/* The number of cells up to the last that is not blank. */
extern int reader_filled_cells(const Reader *reader);

/* Always returns false. */
extern bool reader_fail(Reader *reader, const char *format, ...) PRINTF_LIKE(2);
extern void reader_note(Reader *reader, const char *format, ...) PRINTF_LIKE(2);
extern void reader_problem(Reader *reader, const Column *column, const char *format, ...)
	PRINTF_LIKE(3);

static inline const char *
cell_text(const Reader *reader, const Cell *cell)
{
	return reader->values.data + cell->start;
}

extern bool cell_is_blank(const Reader *reader, const Cell *cell);

/* The start of a cell in UTF-8, for a message.  Good until the next call on any cell. */
extern const char *cell_shown(Reader *reader, const Cell *cell);

/* Puts a cell's value into the entry, or reports why not. */
extern void cell_store(Reader *reader, const Cell *cell, const Column *column);

/* Whether a spreadsheet would take this text for a formula. */
extern bool looks_like_formula(const char *text, size_t length);

#endif
