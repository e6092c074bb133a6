/*
 * copy.h
 *	  The rows of load() and unload() in COPY's binary format.
 */
#ifndef COPY_H
#define COPY_H

#include "cli/transfer/exact.h"

extern void copy_add_header(Buffer *copy);

/* Adds (line, entry, record, chains).  The rest of the columns must follow; NULL gives a null. */
extern void copy_begin_row(Buffer *copy, int columns, long line, const Row *row);
extern void copy_add_bytes(Buffer *copy, const void *bytes, size_t size);

extern void copy_add_trailer(Buffer *copy);

/*
 * Reads (record, entry, chains) from one message of COPY TO, into which the row then points.
 * False for the trailer.
 */
extern bool copy_read_row(const char *message, size_t size, Row *row);

#endif
