/*
 * feeds.c
 *	  Learning which field feeds which look-up, and choosing the keys to ask for.
 *
 * Wherever a call's key is found in a source's current entry, that may be a feed.  It gains for
 * each later entry whose value there is asked for, and loses for each with which the question came
 * but never that value.  Several feeds can end in one set, as an entry's payer and payee do.
 */
#include "client/cache/feeds.h"

#include <assert.h>
#include <stdlib.h>

#define MATCH_SCORE 2
#define TRUSTED_SCORE (3 * MATCH_SCORE)
#define MAX_SCORE (6 * MATCH_SCORE)
#define MAX_GUESSES 4 /* new feeds from one call */

#define FIRST_WINDOW 8
#define MAX_PAUSE 1024

/* A round trip costs much more than a key, so keys pay even if only one in so many is used. */
#define WORTHWHILE_SHARE 8

static bool
asks(const Feed *feed, const Question *question)
{
	const Question *own = &feed->question;

	return own->intrinsic == question->intrinsic && own->key_size == question->key_size &&
		   own->kind == question->kind && own->item == question->item &&
		   own->counted == question->counted && own->ahead_mode == question->ahead_mode &&
		   ti_list_equals(&feed->list, question->list);
}

static const Source *
source_of(const Feed *feed, const Source *sources, int count)
{
	for (int i = 0; i < count; i++)
		if (sources[i].name == feed->source)
			return &sources[i];
	return NULL;
}

static bool
has_key(const HeldEntries *held, size_t offset, const uint8_t *key, int size)
{
	return offset + (size_t) size <= held->size &&
		   memcmp(held_values(held, held->current) + offset, key, (size_t) size) == 0;
}

/*
 * A call with another key is no miss yet, since the feed's own key may come later for the same
 * entry.  So a miss is only noted, and costs a point once the source has moved on without a match.
 */
static void
score(Feed *feed, const HeldEntries *held, bool matches)
{
	if (feed->missed_read > feed->matched_read && feed->missed_read != held->reads)
	{
		feed->score--;
		feed->missed_read = 0;
	}
	if (!matches)
		feed->missed_read = held->reads;
	else if (feed->matched_read != held->reads)
		feed->score = feed->score + MATCH_SCORE < MAX_SCORE ? feed->score + MATCH_SCORE : MAX_SCORE;
}

static bool
is_better(const Feed *feed, const HeldEntries *held, Match best)
{
	bool ready = feed_key(feed, held) != NO_KEY;

	if (best.feed == NULL)
		return true;
	if (ready != (feed_key(best.feed, best.held) != NO_KEY))
		return ready;
	if (feed->window != best.feed->window)
		return feed->window > best.feed->window;
	return feed->score > best.feed->score;
}

/* A free slot, or else that of the feed which has gone longest without a match. */
static Feed *
vacancy(Feeds *feeds)
{
	Feed *oldest = &feeds->feeds[0];

	for (Feed *feed = oldest; feed < feeds->feeds + feeds->count; feed++)
	{
		if (feed->score == 0)
			return feed;
		if (feed->matched_call < oldest->matched_call)
			oldest = feed;
	}
	return feeds->count < TI_MAX_FEEDS ? &feeds->feeds[feeds->count++] : oldest;
}

/* Adds a feed.  False if there is one for this source, offset and question already. */
static bool
guess(Feeds *feeds, const Question *question, const Source *source, size_t offset)
{
	Feed *feed;

	for (feed = feeds->feeds; feed < feeds->feeds + feeds->count; feed++)
		if (feed->score > 0 && feed->source == source->name && feed->offset == offset &&
			asks(feed, question))
			return false;

	feed = vacancy(feeds);
	feed->score = MATCH_SCORE;
	feed->source = source->name;
	feed->offset = offset;
	feed->question = *question;
	feed->question.list = &feed->list;
	ti_list_copy(&feed->list, question->list);
	feed->matched_call = feeds->calls;
	feed->matched_read = source->held->reads;
	feed->missed_read = 0;
	feed->window = FIRST_WINDOW;
	feed->travelled = feed->pause = feed->penalty = 0;
	feed->keys.batch = 0;
	return true;
}

/* A key may be a sub-item or a part of an item, so every halfword is tried. */
static void
make_guesses(Feeds *feeds, const Question *question, const uint8_t *key, const Source *sources,
			 int source_count)
{
	int left = MAX_GUESSES;

	for (const Source *source = sources; source < sources + source_count; source++)
	{
		const uint8_t *values = held_values(source->held, source->held->current);
		const uint8_t *end = values + source->held->size;

		for (const uint8_t *at = values; left > 0; at++)
		{
			at = memmem(at, (size_t) (end - at), key, (size_t) question->key_size);
			if (at == NULL)
				break;
			if ((at - values) % 2 == 0)
				left -= guess(feeds, question, source, (size_t) (at - values));
		}
	}
}

Match
feeds_match(Feeds *feeds, const Question *question, const uint8_t *key, const Source *sources,
			int source_count)
{
	Match best = {0};

	feeds->calls++;
	for (Feed *feed = feeds->feeds; feed < feeds->feeds + feeds->count; feed++)
	{
		const Source *source = feed->score > 0 ? source_of(feed, sources, source_count) : NULL;
		const HeldEntries *held;
		bool matches;

		if (source == NULL)
			continue;
		held = source->held;
		matches = has_key(held, feed->offset, key, question->key_size);
		if (asks(feed, question))
		{
			score(feed, held, matches);
			if (matches)
				feed->matched_call = feeds->calls;
			if (matches && feed->matched_read != held->reads && is_better(feed, held, best))
				best = (Match){feed, held};
		}

		/* Any second call with this key for the same entry must go to the server. */
		if (matches)
			feed->matched_read = held->reads;
	}
	if (best.feed == NULL)
		make_guesses(feeds, question, key, sources, source_count);
	return best;
}

/* A power of two, so that the table is at most half full. */
static size_t
table_size(int keys)
{
	size_t size = FIRST_WINDOW;

	while (size < 2 * (size_t) keys)
		size *= 2;
	return size;
}

static uint16_t *
find_bucket(const Keys *keys, const uint8_t *key, size_t size)
{
	uint64_t hash = 0;
	size_t bucket;

	for (size_t i = 0; i < size; i += sizeof(uint64_t))
	{
		hash ^= ti_load(key + i, size - i < sizeof(uint64_t) ? size - i : sizeof(uint64_t),
						TI_NATIVE_ORDER);
		hash = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15);
	}
	for (bucket = hash >> 40;; bucket++)
	{
		uint16_t *number = &keys->table[bucket & (keys->table_size - 1)];

		if (*number == 0 || memcmp(keys->values + size * (*number - 1U), key, size) == 0)
			return number;
	}
}

void
feeds_spend(Feeds *feeds, const uint8_t *key, int size)
{
	for (Feed *feed = feeds->feeds; feed < feeds->feeds + feeds->count; feed++)
	{
		int number = feed->keys.batch != 0 && feed->question.key_size == size
						 ? *find_bucket(&feed->keys, key, (size_t) size)
						 : 0;

		if (number != 0)
			feed->keys.spent[number - 1] = true;
	}
}

static bool
covers(const Keys *keys, const HeldEntries *held)
{
	return keys->batch == held->batch && held->current >= keys->first &&
		   held->current < keys->first + keys->span;
}

int
feed_key(const Feed *feed, const HeldEntries *held)
{
	const Keys *keys = &feed->keys;
	int number = covers(keys, held) ? keys->of_entry[held->current - keys->first] : NO_KEY;

	return number == NO_KEY || keys->spent[number] ? NO_KEY : number;
}

bool
feed_has_key(const Feed *feed, int number, const uint8_t *key)
{
	size_t size = (size_t) feed->question.key_size;

	return memcmp(feed->keys.values + size * (size_t) number, key, size) == 0;
}

/* A source that is itself a look-up goes back to an earlier entry when a key comes again. */
bool
feed_leaves_keys(Feed *feed, const HeldEntries *held)
{
	Keys *keys = &feed->keys;

	if (keys->batch == held->batch && held->current < keys->first + keys->span)
		return false;
	keys->too_few |= keys->batch == held->batch;
	return true;
}

bool
feed_wants_keys(Feed *feed, const HeldEntries *held)
{
	if (feed->keys.table != NULL || feed->score < TRUSTED_SCORE || held->current == held->count - 1)
		return false;
	if (feed->pause == 0)
		return true;
	feed->pause--;
	return false;
}

static int
least(int a, int b)
{
	return a < b ? a : b;
}

bool
feed_take_keys(Feed *feed, const HeldEntries *held, int most)
{
	Keys *keys = &feed->keys;
	size_t size = (size_t) feed->question.key_size;
	int span = least(feed->window, held->count - held->current);
	size_t room = (size_t) least(least(span, most), TI_MAX_KEYS_BYTES / (int) size);
	size_t buckets = table_size((int) room);
	size_t bytes = sizeof(uint16_t) * (buckets + (size_t) span) + (sizeof(bool) + size) * room;
	uint16_t *table = calloc(1, bytes);

	assert(keys->table == NULL && held->current != NO_CURRENT_ENTRY);
	if (table == NULL)
		return false;
	*keys = (Keys){.batch = held->batch,
				   .first = held->current,
				   .table = table,
				   .table_size = buckets,
				   .of_entry = table + buckets,
				   .spent = (bool *) (table + buckets + span),
				   .bytes = bytes};
	keys->values = (uint8_t *) (keys->spent + room);

	for (; keys->span < span; keys->span++)
	{
		const uint8_t *key = held_values(held, keys->first + keys->span) + feed->offset;
		uint16_t *number = find_bucket(keys, key, size);

		if (*number == 0 && (size_t) keys->count == room)
			break;
		if (*number == 0)
		{
			memcpy(keys->values + size * (size_t) keys->count, key, size);
			*number = (uint16_t) ++keys->count;
		}
		keys->of_entry[keys->span] = *number - 1;
	}
	keys->too_few = keys->first + keys->span == held->count;
	return true;
}

void
feed_cut_keys(Feed *feed, int count)
{
	Keys *keys = &feed->keys;

	if (count == keys->count)
		return;
	keys->count = count;
	keys->too_few = false;
	for (keys->span = 0; keys->of_entry[keys->span] < count;)
		keys->span++;

	/* If these keys are used the window doubles, and so ends a little above what had room. */
	feed->window = keys->span * 5 / 8 + 1;
}

void
feed_served(Feed *feed, int entry)
{
	Keys *keys = &feed->keys;

	keys->used++;
	if (entry - keys->first >= keys->reached)
		keys->reached = entry - keys->first + 1;
}

/*
 * Sets the next window by the use that these keys had.  It doubles while the loop goes on, and
 * halves if few keys were used.  After a loop that stopped, it is that loop's length.
 */
static void
resize_window(Feed *feed)
{
	const Keys *keys = &feed->keys;
	bool wasted = keys->used < keys->count;
	bool stopped = !keys->too_few || (wasted && 2 * keys->reached <= keys->span);
	int travelled = least(feed->travelled + keys->reached, TI_MAX_BATCH_ENTRIES);
	int window = feed->window;

	/* Only the call that fetched them gained anything, so pause, for longer each time. */
	if (keys->used <= 1 && feed->travelled == 0 && (wasted || stopped))
	{
		feed->pause = feed->penalty = least(2 * feed->penalty + 1, MAX_PAUSE);
		feed->window = FIRST_WINDOW;
		return;
	}
	feed->penalty /= 2;
	feed->travelled = stopped ? 0 : travelled;
	if (wasted && keys->used * WORTHWHILE_SHARE < keys->reached)
		window = keys->span / 2;
	else if (stopped)
		window = travelled;
	else if (window <= keys->span * 2)
		window *= 2;
	feed->window = least(window < 2 ? 2 : window, TI_MAX_BATCH_ENTRIES);
}

void
feed_forget_keys(Feed *feed)
{
	if (feed->keys.batch != 0)
		resize_window(feed);
	free(feed->keys.table);
	feed->keys = (Keys){0};
}
