/*
 * race.h
 *	  Interleaved timing, the comparison of what each side read, and the report.
 */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include "bench.h"

#define MAX_ROUNDS 99

/* The wrapper's way is too slow to read everything, so it stops after this many entries. */
#define SAMPLE_ENTRIES 10000

/* What one contender did in one round. */
typedef struct Tally
{
	int64_t units;       /* what the time is divided by */
	int64_t round_trips; /* made by other processes */
	int64_t entries;
	uint64_t contents; /* a digest of the entries that ignores their order */
	uint64_t sequence; /* one that does not */
	uint64_t sample;   /* the same, of the first SAMPLE_ENTRIES */
} Tally;

typedef struct Contender
{
	void (*prepare)(void *context); /* before each run and not timed; may be NULL */
	void (*run)(void *context, int round, Tally *tally);
	void *context;
	bool once; /* too long to repeat: runs only in the middle round */

	/* Set by race().  Round 0 warms the caches and is not timed. */
	Tally tallies[MAX_ROUNDS + 1];
	double microseconds; /* the median, for a unit */
	double round_trips;  /* the library's, for a unit */
} Contender;

/* Runs each contender in each round, taking turns to go first. */
extern void race(Contender *contenders, int count);

extern double microseconds_now(void);

extern void tally_entry(Tally *tally, const void *entry);

/* Dies unless the two read the same entries in every round. */
extern void check_same_entries(const Contender *a, const Contender *b, bool same_order);
extern void check_same_sample(const Contender *a, const Contender *b);

/* A number below "limit" that depends only on the arguments, so that all sides get the same. */
extern int pick(int round, int step, int limit);

#define NONE (-1.0)

/* One line of the report: "ours" is meant to be at most "target" times "other". */
typedef struct Figure
{
	const char *name;
	const char *unit;
	const char *against; /* what "other" is */
	double ours;
	double other;
	double target;          /* or NONE */
	double round_trips;     /* NONE if not known */
	double max_round_trips; /* or NONE */
	double wrapper;         /* 0 if not measured */
} Figure;

/* The figure for two contenders that have raced. */
extern Figure time_figure(const char *name, const char *unit, const Contender *ours,
						  const Contender *other, const char *against, double target);

extern void print_heading(void);
extern void print_figure(Figure figure);

/* A line for a quantity that has an absolute limit. */
extern void print_quantity(const char *name, const char *unit, double value, double limit);

#endif
