/*
 * exact.h
 *	  The file beside an exported set that holds what its format cannot.
 *
 * After a heading it has a line for each row of unload(), and then a last line:
 *
 *		entry RECORD CHAINS CHECKSUM [ENTRY]
 *		extra RECORD CHAINS
 *		end
 *
 * All but RECORD are "x" and hexadecimal digits.  The checksum is of the entry as it is read
 * from the set's file, and ENTRY is there if that is not quite the entry stored.
 */
#ifndef EXACT_H
#define EXACT_H

#include "cli/support/input.h"

#define EXACT_SUFFIX ".exact"

/* A row of unload() or for load().  Any of its parts may be absent. */
typedef struct Row
{
	const uint8_t *entry;
	size_t entry_size;
	bool has_record;
	int32_t record;
	const uint8_t *chains;
	size_t chains_size;
} Row;

extern void exact_write_start(Buffer *output);
extern void exact_write_row(const Row *row, const uint8_t *carried, Buffer *output);
extern void exact_write_end(Buffer *output);

typedef struct ExactReader
{
	Input input;
	Buffer line;
	Buffer chains;
	Buffer entry;
	const char *failure;
} ExactReader;

extern void exact_open(ExactReader *reader, FILE *file);
extern void exact_close(ExactReader *reader);

/*
 * Completes a row that has the next entry of the set's file or, once that has ended, no entry.
 * False at the end, or with a failure.
 */
extern bool exact_complete(ExactReader *reader, Row *row);

#endif
