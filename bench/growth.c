/*
 * growth.c
 *	  Calls whose cost must not depend on the length of a chain: each on a long one and a short one.
 */
#include <string.h>

#include "data.h"
#include "image.h"
#include "race.h"
#include "sql.h"

#define MIDDLE_PUTS 200
#define SHORT_CHAIN 1000

/* One branch, and so one chain of all the postings. */
typedef struct Chain
{
	Shape shape;
	int length; /* that it has, or is to get */
	Open open;
	int added;
	int32_t added_records[MIDDLE_PUTS];
} Chain;

typedef struct Growth
{
	const char *name;
	const char *unit;
	bool consumes; /* each run needs a fresh base, so the long chain gets only one */
	void (*prepare)(void *chain);
	void (*run)(void *chain, int round, Tally *tally);
} Growth;

static const int32_t only_branch = 1;

static void
check_length(const Chain *chain, int32_t actual, int32_t wanted)
{
	if (actual != wanted)
		die("BENCH.%s has %d postings instead of %d", chain->shape.name, actual, wanted);
}

static void
check_chain(Chain *chain, int32_t wanted)
{
	image_find(&chain->open, 1, BRANCH, &only_branch);
	check_length(chain, chain->open.status.count, wanted);
}

static void
find_first(void *context, int round, Tally *tally)
{
	Chain *chain = context;
	Posting posting;

	(void) round;
	for (; tally->units < scaled(3000, 50); tally->units++)
	{
		check_chain(chain, chain->length);
		if (!image_get(&chain->open, POSTINGS, 5, NULL, &posting) || posting.stamp != 0)
			die("the chain does not begin with its lowest stamp");
	}
}

static void
count_entries(void *context, int round, Tally *tally)
{
	Chain *chain = context;
	int16_t buffer[17];
	int32_t entries;

	(void) round;
	for (; tally->units < scaled(3000, 50); tally->units++)
	{
		image_info(&chain->open, 202, POSTINGS, buffer);
		memcpy(&entries, &buffer[13], sizeof(entries));
		check_length(chain, entries, chain->length);
	}
}

static void
delete_added(Chain *chain)
{
	Posting posting;

	while (chain->added > 0)
	{
		image_get(&chain->open, POSTINGS, 4, &chain->added_records[--chain->added], &posting);
		image_delete(&chain->open);
	}
}

/* DBPUT reports the neighbours on the path of the last DBFIND. */
static void
start_unchanged(void *context)
{
	Chain *chain = context;

	delete_added(chain);
	check_chain(chain, chain->length);
}

/* Puts postings at random among the chain's middle "places" entries. */
static void
put_among(Chain *chain, int places, int round, Tally *tally)
{
	int first = (chain->length - places) / 2;

	for (int i = 0; i < MIDDLE_PUTS; i++, tally->units++)
	{
		Posting posting;

		make_new_posting(&chain->shape, round * MIDDLE_PUTS + i, &posting);
		posting.stamp = 2 * (first + pick(round, i, places)) + 1;
		image_put(&chain->open, &posting);
		if (chain->open.status.backward == 0 || chain->open.status.forward == 0)
			die("a posting went to an end of the sorted chain");
		chain->added_records[chain->added++] = chain->open.status.record;
	}
}

/* The same places in both chains, so that only the length differs. */
static void
put_in_middle(void *chain, int round, Tally *tally)
{
	put_among(chain, SHORT_CHAIN / 3, round, tally);
}

/* In the long chain nearly every put now meets pages that no other has touched. */
static void
put_scattered(void *chain, int round, Tally *tally)
{
	put_among(chain, ((Chain *) chain)->length / 3, round, tally);
}

static void
start_empty(void *context)
{
	Chain *chain = context;

	image_close(&chain->open);
	chain->shape.postings = 0;
	load_data(&chain->shape, LIBRARY);
	image_open(&chain->open, &chain->shape, 3);
	check_chain(chain, 0);
}

static void
fill(void *context, int round, Tally *tally)
{
	Chain *chain = context;

	(void) round;
	for (int i = 0; i < chain->length; i++, tally->units++)
	{
		Posting posting;

		make_new_posting(&chain->shape, i, &posting);
		image_put(&chain->open, &posting);
		if (chain->open.status.record > chain->length)
			die("a posting has left a record unused");
	}
	check_chain(chain, chain->length);
}

static void
put_in_transaction(void *context, int round, Tally *tally)
{
	Chain *chain = context;

	image_begin(&chain->open);
	fill(chain, round, tally);
	image_end(&chain->open);
}

static void
start_full(void *context)
{
	Chain *chain = context;

	image_close(&chain->open);
	load_data(&chain->shape, LIBRARY);
	image_open_deferred(&chain->open, &chain->shape);
	check_chain(chain, chain->length);
}

static void
empty_by_reading_on(void *context, int round, Tally *tally)
{
	Chain *chain = context;
	Posting posting;

	(void) round;
	image_find(&chain->open, 1, BRANCH, &only_branch);
	for (; image_get(&chain->open, POSTINGS, 5, NULL, &posting); tally->units++)
		image_delete(&chain->open);
	check_chain(chain, 0);
}

static void
empty_by_finding_again(void *context, int round, Tally *tally)
{
	Chain *chain = context;
	Posting posting;

	(void) round;
	for (; tally->units < chain->length; tally->units++)
	{
		image_get_first(&chain->open, BRANCH, &only_branch, &posting);
		image_delete(&chain->open);
	}
	check_chain(chain, 0);
}

/* SQL's DELETE leaves every record number to be reused. */
static void
start_purged(void *context)
{
	Chain *chain = context;

	start_full(chain);
	sql_do("ALTER TABLE bench_%s._free SET (autovacuum_enabled = off);"
		   "DELETE FROM bench_%s.postings",
		   chain->shape.name, chain->shape.name);
}

static const Growth growths[] = {
	{"grow-find-first", "us/find", false, NULL, find_first},
	{"grow-dbinfo-202", "us/call", false, NULL, count_entries},
	{"grow-put-sorted", "us/put", false, start_unchanged, put_in_middle},
	{"grow-put-scattered", "us/put", false, start_unchanged, put_scattered},
	{"grow-put-transaction", "us/put", true, start_empty, put_in_transaction},
	{"grow-put-refill", "us/put", true, start_purged, fill},
	{"grow-delete", "us/delete", true, start_full, empty_by_reading_on},
	{"grow-delete-refind", "us/delete", true, start_full, empty_by_finding_again},
};

static Chain
make_chain(const char *name, int length, bool sorted)
{
	return (Chain){.shape = {name, 100, 1, length, sorted, IN_ORDER}, .length = length};
}

static void
compare_lengths(const char *name, const void *argument)
{
	const Growth *growth = argument;
	Chain chains[2];
	Contender sides[2];

	if (growth->consumes)
	{
		chains[0] = make_chain("many", scaled(200000, 200), false);
		chains[1] = make_chain("few", scaled(2000, 20), false);
	}
	else
	{
		chains[0] = make_chain("long", scaled(1000000, SHORT_CHAIN), true);
		chains[1] = make_chain("short", SHORT_CHAIN, true);
	}

	for (int i = 0; i < 2; i++)
	{
		sides[i] = (Contender){.prepare = growth->prepare,
							   .run = growth->run,
							   .context = &chains[i],
							   .once = growth->consumes && i == 0};
		if (growth->consumes)
			continue;
		restore_data(&chains[i].shape, LIBRARY);

		/* Waiting for the disk would hide a cost that grows. */
		image_open_deferred(&chains[i].open, &chains[i].shape);
	}
	race(sides, 2);
	for (int i = 0; i < 2; i++)
	{
		delete_added(&chains[i]);
		image_close(&chains[i].open);
		if (growth->consumes)
			drop_data(&chains[i].shape, LIBRARY);
	}
	print_figure(
		time_figure(name, growth->unit, &sides[0], &sides[1], "small case", GROWTH_TARGET));
}

void
offer_growth(void)
{
	for (size_t i = 0; i < lengthof(growths); i++)
		offer_case(growths[i].name, compare_lengths, &growths[i]);
}
