/*
 * reader.h
 *	  Turns a file of any format into entry images.  Nothing here knows of a server.
 */
#ifndef READER_H
#define READER_H

#include "cli/formats/reading.h"

typedef enum ReadResult
{
	READ_ENTRY,
	READ_FAULTY, /* the listener has heard why; the next entry can be read */
	READ_END,
	READ_FAILED /* the rest of the file cannot be read */
} ReadResult;

/* "section" counts from 1 in a file of rejects, and is otherwise 0. */
extern void reader_open(Reader *reader, FILE *file, int section, const Layout *layout,
						const ReadOptions *options, Listener listener);
extern ReadResult reader_next(Reader *reader);

/* Leaves the file open. */
extern void reader_close(Reader *reader);

#endif
