/*
 * test_feeds.c
 *	  Which feeds are learnt, which keys are asked for, and how the library backs off.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "client/cache/feeds.h"

#define ENTRY_COUNT 4000

typedef struct Entry
{
	int32_t payer;
	int32_t payee;
	int32_t zero;
	int32_t kind;
} Entry;

static Entry entries[ENTRY_COUNT];
static const TiList list = {.count = 1, .items = {1}};
static const Question question = {TI_DBGET, sizeof(int32_t), .list = &list};

static Feeds feeds;
static HeldEntries held;
static int asked; /* calls that went to the server by themselves */
static int requests;
static int keys;

/* Holds so many entries anew, as a DBFIND would. */
static void
hold(int count)
{
	held = (HeldEntries){held.batch + 1, (const uint8_t *) entries, sizeof(Entry), sizeof(Entry),
						 count,          NO_CURRENT_ENTRY,          held.reads};
}

static int
set_up(void **state)
{
	(void) state;
	for (int i = 0; i < ENTRY_COUNT; i++)
		entries[i] = (Entry){1000000 + i, 2000000 + i, 0, 3000000 + i % 3};
	hold(ENTRY_COUNT);
	asked = requests = keys = 0;
	return 0;
}

static void
drop(void)
{
	for (int i = 0; i < TI_MAX_FEEDS; i++)
		feed_forget_keys(&feeds.feeds[i]);
}

static int
tear_down(void **state)
{
	(void) state;
	drop();
	memset(&feeds, 0, sizeof(feeds));
	return 0;
}

static const Entry *
next(void)
{
	held.reads++;
	return &entries[++held.current];
}

/* Plays the library's part, and returns whether the call was served. */
static bool
call(int32_t key)
{
	Match match = feeds_match(&feeds, &question, (const uint8_t *) &key, &(Source){1, &held}, 1);
	Feed *feed = match.feed;
	int number;

	if (feed != NULL && feed_leaves_keys(feed, &held))
		feed_forget_keys(feed);
	if (feed != NULL && feed_wants_keys(feed, &held))
	{
		assert_true(feed_take_keys(feed, &held, TI_MAX_BATCH_ENTRIES));
		requests++;
		keys += feed->keys.count;
	}
	number = feed != NULL ? feed_key(feed, &held) : NO_KEY;
	if (number == NO_KEY)
	{
		asked++;
		return false;
	}
	assert_memory_equal(feed->keys.values + sizeof(key) * (size_t) number, &key, sizeof(key));
	feed_served(feed, held.current);
	return true;
}

static void
two_feeds_end_in_one_set(void **state)
{
	(void) state;
	for (int i = 0; i < ENTRY_COUNT; i++)
	{
		const Entry *entry = next();

		assert_int_equal(call(entry->payer), i >= 2);
		assert_int_equal(call(entry->payee), i >= 2);
	}
	assert_int_equal(keys, 2 * (ENTRY_COUNT - 2));
	assert_in_range(requests, 2, 2 * 10);
}

static void
each_key_is_asked_for_once(void **state)
{
	(void) state;
	for (int i = 0; i < ENTRY_COUNT; i++)
		call(next()->kind);
	assert_int_equal(asked, 2);
	assert_int_equal(keys, 3 * requests);
}

static void
a_repeated_call_is_not_served(void **state)
{
	(void) state;
	for (int i = 0; i < ENTRY_COUNT; i++)
		entries[i].payee = entries[i].payer;
	for (int i = 0; i < 100; i++)
	{
		const Entry *entry = next();

		assert_int_equal(call(entry->payer), i >= 2);
		assert_false(call(entry->payee));
		assert_false(call(entry[1].payer));
	}
}

static void
a_spent_key_is_not_served(void **state)
{
	(void) state;
	for (int i = 0; i < 3; i++)
		call(next()->kind);
	feeds_spend(&feeds, (const uint8_t *) &entries[1].kind, sizeof(int32_t));
	for (int i = 3; i < 9; i++)
		assert_int_equal(call(next()->kind), i % 3 != 1);
}

/* One key in ten is zero, which every entry has. */
static void
chance_matches_fetch_nothing(void **state)
{
	(void) state;
	for (int i = 0; i < ENTRY_COUNT; i++)
	{
		next();
		call(i % 10);
	}
	assert_int_equal(requests, 0);
}

static void
a_loop_that_skips_entries_is_served(void **state)
{
	(void) state;
	for (int i = 0; i < ENTRY_COUNT; i++)
		if (next()->payer % 4 == 0)
			call(entries[i].payer);
	assert_in_range(asked + requests, 1, 20);
}

/* As reports do, with entries that are grouped by the key */
static void
a_loop_that_asks_when_the_key_changes_is_served(void **state)
{
	(void) state;
	for (int i = 0; i < ENTRY_COUNT; i++)
		entries[i].payer = 1000000 + i / 20;
	for (int i = 0; i < ENTRY_COUNT; i++)
		if (next() == entries || entries[i].payer != entries[i - 1].payer)
			call(entries[i].payer);
	assert_in_range(asked + requests, 1, 15);
}

static void
a_loop_that_skips_nearly_all_is_left_alone(void **state)
{
	(void) state;
	for (int i = 0; i < ENTRY_COUNT; i++)
		if (next()->payer % 20 == 0)
			call(entries[i].payer);
	assert_in_range(keys, 0, ENTRY_COUNT / 20 / 2);
}

static void
keys_that_are_dropped_unused_are_soon_not_asked_for(void **state)
{
	(void) state;
	for (int i = 0; i < ENTRY_COUNT / 2; i++)
	{
		call(next()->payer);
		drop();
	}
	assert_in_range(keys, 1, ENTRY_COUNT / 2 / 10);

	/* Until they pay again */
	asked = 0;
	for (int i = 0; i < ENTRY_COUNT / 2; i++)
		call(next()->payer);
	assert_in_range(asked, 0, 1024);
}

static void
a_loop_that_stops_early_gets_what_it_uses(void **state)
{
	(void) state;
	for (int pass = 0; pass < 100; pass++)
	{
		hold(ENTRY_COUNT);
		for (int i = 0; i < 20; i++)
			call(next()->payer);
	}
	assert_in_range(keys, 1, 100 * 20 * 2);
	assert_in_range(asked + requests, 100, 110);
}

static void
unanswered_keys_are_asked_for_again(void **state)
{
	Feed *feed = &feeds.feeds[0];

	(void) state;
	for (int i = 0; i < 3; i++)
		call(next()->payer);
	feed_cut_keys(feed, 2);
	assert_true(call(next()->payer));
	assert_int_equal(requests, 1);
	assert_true(call(next()->payer));
	assert_int_equal(requests, 2);
}

#define feed_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		feed_test(two_feeds_end_in_one_set),
		feed_test(each_key_is_asked_for_once),
		feed_test(a_repeated_call_is_not_served),
		feed_test(a_spent_key_is_not_served),
		feed_test(chance_matches_fetch_nothing),
		feed_test(a_loop_that_skips_entries_is_served),
		feed_test(a_loop_that_asks_when_the_key_changes_is_served),
		feed_test(a_loop_that_skips_nearly_all_is_left_alone),
		feed_test(keys_that_are_dropped_unused_are_soon_not_asked_for),
		feed_test(a_loop_that_stops_early_gets_what_it_uses),
		feed_test(unanswered_keys_are_asked_for_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
