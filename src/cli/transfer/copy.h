/*
 * copy.h
 *	  The rows of load() and unload() in COPY's binary format.
 */
#ifndef COPY_H
#define COPY_H

#include "cli/transfer/exact.h"

extern void copy_add_header(Buffer *copy);
extern void copy_add_row(Buffer *copy, long line, const Row *row);
extern void copy_add_trailer(Buffer *copy);

/*
 * Reads (record, entry, chains) from one message of COPY TO, into which the row then points.
 * False for the trailer.
 */
extern bool copy_read_row(const char *message, size_t size, Row *row);

#endif
