/*
 * formats.h
 *	  What the reader asks of each format.
 */
#ifndef FORMATS_H
#define FORMATS_H

#include "cli/formats/reading.h"

/* Each reads an entry.  False at the end of the file, or after reader_fail(). */
extern bool exp_read(Reader *reader);
extern bool csv_read(Reader *reader);
extern bool raw_read(Reader *reader);

/* Fails the reader at once if the file's size shows that it is no whole number of entries. */
extern void raw_begin(Reader *reader);

#endif
