/*
 * snapshot.c
 *	  Calls on a few busy chains, before and after many puts beside a snapshot that is held.
 */
#include <string.h>

#include "data.h"
#include "image.h"
#include "race.h"
#include "sql.h"

#define BUSY_CHAINS 4

typedef struct Busy
{
	Shape shape;
	Open open;
	int calls;  /* in a round */
	int loaded; /* the loaded posting that was deleted last */
	int added;
	int32_t entries;
} Busy;

static void
put_next(Busy *busy)
{
	Posting posting;

	make_new_posting(&busy->shape, busy->added++, &posting);
	image_put(&busy->open, &posting);
	busy->entries++;
}

static void
run_finds(void *context, int round, Tally *tally)
{
	Busy *busy = context;

	(void) round;
	while (tally->units < busy->calls)
	{
		int32_t entries = 0;

		for (int32_t branch = 1; branch <= BUSY_CHAINS; branch++, tally->units++)
		{
			image_find(&busy->open, 1, BRANCH, &branch);
			entries += busy->open.status.count;
		}
		if (entries != busy->entries)
			die("the chains have %d postings instead of %d", entries, busy->entries);
	}
}

static void
run_infos(void *context, int round, Tally *tally)
{
	Busy *busy = context;
	int16_t buffer[17];
	int32_t entries;

	(void) round;
	for (; tally->units < busy->calls; tally->units++)
	{
		image_info(&busy->open, 202, POSTINGS, buffer);
		memcpy(&entries, &buffer[13], sizeof(entries));
		if (entries != busy->entries)
			die("the set has %d postings instead of %d", entries, busy->entries);
	}
}

static void
run_puts(void *context, int round, Tally *tally)
{
	Busy *busy = context;

	(void) round;
	for (; tally->units < busy->calls; tally->units++)
		put_next(busy);
}

/* Every third one, so that no long stretch of a chain is dead. */
static void
run_deletes(void *context, int round, Tally *tally)
{
	Busy *busy = context;
	Posting posting;

	(void) round;
	for (; tally->units < busy->calls; tally->units++, busy->entries--)
	{
		int32_t record = busy->loaded += 3;

		image_get(&busy->open, POSTINGS, 4, &record, &posting);
		image_delete(&busy->open);
	}
}

static const struct
{
	const char *name;
	const char *unit;
	void (*run)(void *context, int round, Tally *tally);
} calls[] = {
	{"snapshot-find", "us/find", run_finds},
	{"snapshot-dbinfo-202", "us/call", run_infos},
	{"snapshot-put", "us/put", run_puts},
	{"snapshot-delete", "us/delete", run_deletes},
};

static void
time_calls(Busy *busy, Contender *results)
{
	for (size_t i = 0; i < lengthof(calls); i++)
	{
		results[i] = (Contender){.run = calls[i].run, .context = busy};
		race(&results[i], 1);
	}
}

static void
compare_beside_snapshot(const char *name, const void *argument)
{
	static Contender before[lengthof(calls)];
	static Contender after[lengthof(calls)];
	int puts = scaled(100000, 200);
	Busy busy = {.calls = scaled(1000, 8)};
	int kept = 6 * (chosen_rounds() + 2) * busy.calls;

	(void) name;
	(void) argument;
	busy.entries = kept + puts / 2;
	busy.shape = (Shape){"busy", BUSY_CHAINS, BUSY_CHAINS, busy.entries, false, IN_ORDER};
	load_data(&busy.shape, LIBRARY);

	/* Waiting for the disk would hide a cost that grows. */
	image_open_deferred(&busy.open, &busy.shape);
	time_calls(&busy, before);

	/* So half of the puts reuse a record, and leave its number dead in the free list. */
	sql_do("DELETE FROM bench_busy.postings WHERE _record BETWEEN %d AND %d", kept + 1,
		   kept + puts / 2);
	busy.entries -= puts / 2;
	sql_do("VACUUM bench_busy.postings");

	sql_do("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
	for (int i = 0; i < puts; i++)
		put_next(&busy);
	time_calls(&busy, after);
	sql_do("COMMIT");

	image_close(&busy.open);
	drop_data(&busy.shape, LIBRARY);
	for (size_t i = 0; i < lengthof(calls); i++)
		print_figure(time_figure(calls[i].name, calls[i].unit, &after[i], &before[i], "before",
								 GROWTH_TARGET));
}

void
offer_snapshot(void)
{
	offer_case("snapshot-put", compare_beside_snapshot, NULL);
}
