/*
 * batch_jobs.h
 *	  Programs that write a whole chain's worth of entries, each with the SQL that would replace it.
 */
#ifndef BENCH_BATCH_JOBS_H
#define BENCH_BATCH_JOBS_H

#include "image.h"

typedef enum Locking
{
	ONE_LOCK,
	IN_TRANSACTION, /* under one lock too */
	LOCK_EACH
} Locking;

/* One run of a program, on one branch's postings. */
typedef struct Worker
{
	Shape shape;
	Open open;
	Locking locking;
	int16_t read_mode; /* of DBGET: 2, 5 or 6 */
	int32_t branch;
	int entries; /* to work on */
	int done;
} Worker;

typedef struct BatchJob
{
	const char *name;

	/* Does one entry's work. */
	void (*step)(Worker *worker);

	/* The same for the whole branch, which is %1$d.  NULL if that is COPY, or has no baseline. */
	const char *statement;

	/* A query that counts the entries done, where the set began with %1$d of them. */
	const char *evidence;
} BatchJob;

extern const BatchJob enter_job;
extern const BatchJob update_job;
extern const BatchJob post_job;
extern const BatchJob purge_job;

/* These delete all but three entries, change a search item, and add to one master entry. */
extern const BatchJob thin_job;
extern const BatchJob move_job;
extern const BatchJob total_job;

/* The branch that move_job needs, besides those of the shape. */
#define SPARE_BRANCH 100

/* The nth posting that enter_job adds to a branch. */
extern void make_entered_posting(const Worker *worker, int nth, Posting *posting);

/* Before the first step and after the last. */
extern void worker_begin(Worker *worker);
extern void worker_end(Worker *worker);

/* Takes so many steps. */
extern void worker_run(Worker *worker, const BatchJob *job, int steps);

#endif
