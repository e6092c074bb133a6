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
	READ_END,    /* of the set */
	READ_FAILED  /* the rest of the file cannot be read */
} ReadResult;

/*
 * "section" counts from 1 in a file of rejects, and is otherwise 0.  An exp file's first label is
 * read, if it has one.
 */
extern void reader_open(Reader *reader, FILE *file, int section, const ReadOptions *options,
						Listener listener);

/* Says which set the entries are of, before they are read. */
extern void reader_begin_set(Reader *reader, const Layout *layout);
extern ReadResult reader_next(Reader *reader);

/* Passes over the rest of a set, up to the next label.  False at the end, or with a failure. */
extern bool reader_next_set(Reader *reader);

/* Leaves the file open. */
extern void reader_close(Reader *reader);

#endif
