/*
 * problems.h
 *	  The report of an import's faulty lines, and the file that keeps them.
 */
#ifndef PROBLEMS_H
#define PROBLEMS_H

#include "cli/formats/reader.h"
#include "cli/support/output.h"
#include "cli/transfer/shipment.h"

#define MAX_TALLIES 16

/* How many problems one item has had in a file. */
typedef struct Tally
{
	char item[LABEL_SIZE];
	long count;
} Tally;

/* Zeroed at first, but for "rejects". */
typedef struct Problems
{
	Output *rejects;                  /* or NULL */
	long lines;                       /* that had a problem, in all files */
	bool unreadable[TI_MAX_SETS + 1]; /* by set number: a file could not be read to its end */
	int unreadable_files;

	/* Hashes of the keys of masters' faulty lines */
	uint64_t *lost_keys;
	int lost_key_count;

	/* The file in hand */
	const char *path;
	const Reader *reader;
	Tally tallies[MAX_TALLIES];
	int tally_count;
	long unshown;
	long orphaned;
	bool has_section;
} Problems;

extern void problems_begin_file(Problems *problems, const char *path, const Reader *reader);

/* A FaultListener, whose context is the Problems. */
extern void problems_report(void *context, const FaultyLine *line);

/* Reports that the rest of the file in hand cannot be read; "line" may be 0. */
extern void problems_fail_file(Problems *problems, const char *path, long line, const char *why);

/* Tells that not all entries of the set in hand could be read. */
extern void problems_lose_set(Problems *problems);

extern void problems_end_file(Problems *problems);

#endif
