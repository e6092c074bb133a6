/*
 * batch.h
 *	  Entries on their way to the server.  While it loads one batch, the next is read.
 */
#ifndef BATCH_H
#define BATCH_H

#include "cli/catalog.h"
#include "cli/exact.h"

/* A line of the file, good or faulty. */
typedef struct BatchLine
{
	long line;
	size_t entry; /* in the batch's "kept"; its text follows */
	size_t text_length;
} BatchLine;

typedef struct Problem
{
	long line;
	int arrival; /* orders those of one line */
	bool from_server;
	char item[LABEL_SIZE]; /* or empty */
	char *message;
} Problem;

/* Empty when zeroed. */
typedef struct Batch
{
	Buffer copy;
	Buffer kept;
	BatchLine *lines;
	int line_count;
	Problem *problems;
	int problem_count;
	size_t problem_bytes;
	bool at_server;
} Batch;

/* Once, in the transaction of the import. */
extern void batch_prepare_server(void);

extern void batch_add_row(Batch *batch, long line, const Row *row);

/* Keeps a line, in case it has a problem. */
extern void batch_keep(Batch *batch, long line, const uint8_t *entry, size_t entry_size,
					   const char *text, size_t text_length);
extern void batch_add_problem(Batch *batch, long line, const char *item, const char *message);
extern bool batch_is_full(const Batch *batch);

/* Returns while the server is still at work.  The connection is busy until batch_wait(). */
extern void batch_send(Batch *batch, const Catalog *catalog, const TiSet *set);

/* Adds the problems that the server found, and puts them all in order of line. */
extern void batch_wait(Batch *batch);

extern void batch_free(Batch *batch);

#endif
