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

#include "client/link/connection.h"
#include "client/cache/held_entries.h"

/* One open's settings for read-ahead, and its use of memory. */
typedef struct ReadAheadPool
{
	bool enabled;
	bool looks_ahead; /* look-ups are followed, and a batch can outlast a write */
	size_t bytes;
	size_t lookup_bytes;
	struct ReadAhead *running; /* the oldest last */
} ReadAheadPool;

typedef struct Run
{
	int length;   /* entries read */
	bool ended;   /* at the end of its chain or set */
	bool stopped; /* before that; a first guess is neither */
} Run;

typedef struct ReadAhead
{
	int mode;       /* of the run in progress, or of the last */
	int chain_mode; /* of the last chained read */

	ReadAheadPool *pool;
	struct ReadAhead *next_running;
	Run run;
	Run *expected; /* one of the next two, or NULL between runs */
	Run after_find;
	Run after_drop;

	/* The batch.  Without a result, its entries are borrowed from look-ups. */
	PGresult *result;
	size_t bytes;
	HeldEntries held;
	int next; /* the held entry to serve next */
	int left; /* how many from there on may be served */
	int end;  /* the condition to give after those, or 0 if the server must be asked */
	int64_t deadline;
} ReadAhead;

extern void read_ahead_init(ReadAhead *ahead, ReadAheadPool *pool);

/* The time at which entries that are requested now will be too old to serve. */
extern int64_t read_ahead_deadline(void);
extern bool read_ahead_expired(int64_t deadline);

/* All that this thread has fetched so far, on any connection, is too old from now on. */
extern void read_ahead_expire_all(void);

/* Describes a reply's entries, of which none is current yet. */
extern HeldEntries read_ahead_describe(const uint8_t *values, size_t size, int count);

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

/* How many entries of each result to ask for in look-ups, where one DBFIND would want so many. */
extern int read_ahead_plan_lookup(const ReadAhead *ahead, int wanted);

/* Instead of a request: makes a look-up the planned DBFIND's batch, or an entry the current one. */
extern void read_ahead_borrow_result(ReadAhead *ahead, const HeldEntries *entries,
									 const TiLookup *lookup, int64_t deadline);
extern void read_ahead_borrow_entry(ReadAhead *ahead, const HeldEntries *entries, int index);

/* Applies the reply to a write that has TI_REACH_NEIGHBOURS. */
extern void read_ahead_mend(ReadAhead *ahead, const Reply *reply);

/* Counts a DBGET that the server answered. */
extern void read_ahead_record(ReadAhead *ahead, int condition);

/* Ends a run in progress without learning from it, as after a DBFIND that failed. */
extern void read_ahead_cancel(ReadAhead *ahead);

#endif
