/*
 * read_ahead.h
 *	  Entries fetched before the program asks for them, and how many to fetch.
 *
 * A run is the serial or chained reads of one set from a DBFIND, or from a first read, until
 * something drops what was read ahead.  Programs are loops, so each run is expected to be like the
 * last that began in the same way.
 */
#ifndef READ_AHEAD_H
#define READ_AHEAD_H

#include "client/connection.h"

/* One open's runs. */
typedef struct ReadAheadPool
{
	bool enabled;
	size_t bytes;
	struct ReadAhead *running; /* the oldest last */
} ReadAheadPool;

typedef struct Run
{
	int length; /* entries read */
	bool ended; /* at the end of its chain or set */
} Run;

typedef struct ReadAhead
{
	/* What the set's next request tells the server.  A drop leaves these alone. */
	int batch;
	int served;

	int mode;       /* of the run in progress, or of the last */
	int chain_mode; /* of the last chained read */

	ReadAheadPool *pool;
	struct ReadAhead *next_running;
	Run run;
	Run *expected; /* one of the next two, or NULL between runs */
	Run after_find;
	Run after_drop;

	/* The batch */
	PGresult *result;
	size_t bytes;
	const uint8_t *next;
	size_t stride;
	int left;
	int end;
	int64_t deadline;
} ReadAhead;

extern void read_ahead_init(ReadAhead *ahead, ReadAheadPool *pool);

/* Whether DBGET reads ahead in this mode. */
static inline bool
is_sequential_mode(int mode)
{
	return mode == 2 || mode == 3 || mode == 5 || mode == 6 || mode == 15 || mode == 16 ||
		   mode == 25 || mode == 26;
}

/* End the run, and let go of its entries. */
extern void read_ahead_drop(ReadAhead *ahead);
extern void read_ahead_drop_all(ReadAheadPool *pool);

/*
 * Answers a DBGET in a sequential mode, if it can: with the entry's links and values, or with NULL
 * and the condition.  The entry lasts until the next call on this set.
 */
extern bool read_ahead_serve(ReadAhead *ahead, int mode, bool same_list, const uint8_t **entry,
							 int *condition);

/*
 * These come before the request, with the size of the listed values, and return how many entries
 * to ask for.  DBFIND must have dropped the last run; "mode" then is the one to read ahead for.
 */
extern int read_ahead_plan_get(ReadAhead *ahead, const TiSet *set, int mode, int size);
extern int read_ahead_plan_find(ReadAhead *ahead, const TiSet *set, bool keywords, int size);

/*
 * Follows the request, and may take over the reply's result.  "own" bytes of its body are the
 * call's own entry.  False if the rest is not the entries that the header says.
 */
extern bool read_ahead_accept(ReadAhead *ahead, Reply *reply, size_t own);

/* Counts a DBGET that the server answered. */
extern void read_ahead_record(ReadAhead *ahead, int condition);

/* Ends a run in progress without learning from it, as after a DBFIND that failed. */
extern void read_ahead_cancel(ReadAhead *ahead);

#endif
