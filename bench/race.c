/*
 * race.c
 *	  Interleaved timing, the comparison of what each side read, and the report.
 */
#include "race.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "entries.h"
#include "turboimage.h"

#define GOLDEN_RATIO UINT64_C(0x9E3779B97F4A7C15)

static uint64_t
mix(uint64_t state, uint64_t value)
{
	state = (state ^ value) * GOLDEN_RATIO;
	return state ^ state >> 32;
}

int
pick(int round, int step, int limit)
{
	return (int) (mix(mix(mix(1, round), step), 0) % limit);
}

void
tally_entry(Tally *tally, const void *entry)
{
	uint64_t words[(ENTRY_BYTES + 7) / 8] = {0};
	uint64_t digest = 0;

	memcpy(words, entry, ENTRY_BYTES);
	for (size_t i = 0; i < lengthof(words); i++)
		digest = mix(digest, words[i]);
	tally->contents += digest;
	tally->sequence = mix(tally->sequence, digest);
	if (++tally->entries <= SAMPLE_ENTRIES)
		tally->sample = tally->sequence;
}

void
check_same_entries(const Contender *a, const Contender *b, bool same_order)
{
	for (int round = 0; round <= chosen_rounds(); round++)
	{
		const Tally *x = &a->tallies[round];
		const Tally *y = &b->tallies[round];

		if (x->entries == 0 || x->entries != y->entries)
			die("one side read %" PRId64 " entries and the other %" PRId64, x->entries, y->entries);
		if (x->contents != y->contents)
			die("the two sides read different entries");
		if (same_order && x->sequence != y->sequence)
			die("the two sides read the entries in different orders");
	}
}

void
check_same_sample(const Contender *a, const Contender *b)
{
	for (int round = 0; round <= chosen_rounds(); round++)
	{
		if (a->tallies[round].sample != b->tallies[round].sample)
			die("the wrapper read other entries than the library");
	}
}

double
microseconds_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double) now.tv_sec * 1e6 + (double) now.tv_nsec / 1e3;
}

static int
compare_doubles(const void *a, const void *b)
{
	return (*(const double *) a > *(const double *) b) -
		   (*(const double *) a < *(const double *) b);
}

static double
median(double *values, int count)
{
	qsort(values, count, sizeof(double), compare_doubles);
	return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

/* Returns the time for a unit. */
static double
run_round(Contender *contender, int round)
{
	Tally *tally = &contender->tallies[round];
	int64_t trips_before;
	double start;
	double elapsed;

	if (contender->prepare != NULL)
		contender->prepare(contender->context);
	trips_before = (int64_t) turboimage_round_trips();
	start = microseconds_now();
	contender->run(contender->context, round, tally);
	elapsed = microseconds_now() - start;
	tally->round_trips += (int64_t) turboimage_round_trips() - trips_before;
	if (tally->units == 0)
		die("a contender did no work");
	return elapsed / (double) tally->units;
}

static void
summarize(Contender *contender, const double *times)
{
	double timed[MAX_ROUNDS];
	int count = 0;
	int64_t units = 0;
	int64_t round_trips = 0;

	for (int round = 1; round <= chosen_rounds(); round++)
	{
		if (contender->tallies[round].units == 0)
			continue;
		timed[count++] = times[round];
		units += contender->tallies[round].units;
		round_trips += contender->tallies[round].round_trips;
	}
	contender->microseconds = median(timed, count);
	contender->round_trips = (double) round_trips / (double) units;
}

void
race(Contender *contenders, int count)
{
	double(*times)[MAX_ROUNDS + 1] = calloc(count, sizeof(*times));
	int middle = (chosen_rounds() + 1) / 2;

	if (times == NULL)
		die("out of memory");
	for (int round = 0; round <= chosen_rounds(); round++)
	{
		for (int turn = 0; turn < count; turn++)
		{
			int i = (round + turn) % count;

			if (!contenders[i].once || round == middle)
				times[i][round] = run_round(&contenders[i], round);
		}
	}
	for (int i = 0; i < count; i++)
		summarize(&contenders[i], times[i]);
	free(times);
}

Figure
time_figure(const char *name, const char *unit, const Contender *ours, const Contender *other,
			const char *against, double target)
{
	return (Figure){.name = name,
					.unit = unit,
					.against = against,
					.ours = ours->microseconds,
					.other = other->microseconds,
					.target = target,
					.round_trips = ours->round_trips,
					.max_round_trips = NONE};
}

void
print_heading(void)
{
	printf("\n%-37s %-14s %9s %9s %-10s %6s %7s %-6s %7s %9s\n", "case", "unit", "ours", "other",
		   "which is", "ratio", "at most", "", "trips", "wrapper");
}

static const char *
verdict(bool met)
{
	return met ? "met" : "MISSED";
}

void
print_figure(Figure figure)
{
	double ratio = figure.ours / figure.other;
	bool few_trips = figure.max_round_trips < 0 || figure.round_trips <= figure.max_round_trips;

	printf("%-37s %-14s %9.2f %9.2f %-10s %6.2f ", figure.name, figure.unit, figure.ours,
		   figure.other, figure.against, ratio);
	if (figure.target < 0)
		printf("%7s %6s", "", verdict(few_trips));
	else
		printf("%7.2f %6s", figure.target, verdict(ratio <= figure.target && few_trips));
	if (figure.round_trips >= 0)
		printf(" %7.4f", figure.round_trips);
	if (figure.wrapper > 0)
		printf(" %9.2f", figure.wrapper);
	putchar('\n');
}

void
print_quantity(const char *name, const char *unit, double value, double limit)
{
	printf("%-37s %-14s %9.2f %27s %7.2f %6s\n", name, unit, value, "", limit,
		   verdict(value <= limit));
}
