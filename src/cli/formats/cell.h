/*
 * cell.h
 *	  The fields of a line, and their values.
 */
#ifndef CELL_H
#define CELL_H

#include "cli/formats/reading.h"

static inline const char *
cell_text(const Reader *reader, const Cell *cell)
{
	return reader->values.data + cell->start;
}

extern bool cell_is_blank(const Reader *reader, const Cell *cell);

/* The number of cells up to the last that is not blank. */
extern int reader_filled_cells(const Reader *reader);

/* The start of a cell in UTF-8, for a message.  Good until the next call on any cell. */
extern const char *cell_shown(Reader *reader, const Cell *cell);

/* Puts a cell's value into the entry, or reports why not. */
extern void cell_store(Reader *reader, const Cell *cell, const Column *column);

/* The same for a B item that comes as a string.  NULs fill what is left of it. */
extern void cell_store_string_of_bytes(Reader *reader, const Cell *cell, const Column *column);

#endif
