/*
 * lookups.c
 *	  The look-ups that have been fetched ahead for one set of an open.
 */
#include "client/cache/lookups.h"

#include <assert.h>
#include <stdlib.h>

Lookups *
lookups_create(ReadAhead *ahead)
{
	Lookups *lookups = calloc(1, sizeof(Lookups));

	if (lookups != NULL)
		lookups->ahead = ahead;
	return lookups;
}

int
lookups_held_feeds(const Lookups *lookups)
{
	int bits = 0;

	for (int i = 0; lookups != NULL && i < lookups->feeds.count; i++)
		if (lookups->fetched[i].result != NULL)
			bits |= ti_feed_bit(i + 1);
	return bits;
}

void
lookups_drop_feed(Lookups *lookups, Feed *feed)
{
	Fetched *fetched = lookups_fetched(lookups, feed);
	ReadAhead *ahead = lookups->ahead;

	feed_forget_keys(feed);
	if (fetched->result == NULL)
		return;
	if (ahead->held.batch == fetched->entries.batch)
		read_ahead_drop(ahead);
	ahead->pool->lookup_bytes -= fetched->bytes;
	PQclear(fetched->result);
	free(fetched->lookups);
	*fetched = (Fetched){.longest = fetched->longest};
}

static void
drop_where(Lookups *lookups, bool (*applies)(const Feed *, const Fetched *))
{
	for (int i = 0; lookups != NULL && i < lookups->feeds.count; i++)
	{
		Feed *feed = &lookups->feeds.feeds[i];

		if (lookups->fetched[i].result != NULL &&
			(applies == NULL || applies(feed, &lookups->fetched[i])))
			lookups_drop_feed(lookups, feed);
	}
}

static bool
is_useless(const Feed *feed, const Fetched *fetched)
{
	return feed->score == 0 || feed->keys.batch == 0 || read_ahead_expired(fetched->deadline);
}

static bool
is_indexed(const Feed *feed, const Fetched *fetched)
{
	(void) fetched;
	return feed->question.intrinsic == TI_DBFIND && feed->question.kind == TI_SEARCH_INDEX;
}

void
lookups_drop(Lookups *lookups)
{
	drop_where(lookups, NULL);
}

void
lookups_drop_useless(Lookups *lookups)
{
	drop_where(lookups, is_useless);
}

void
lookups_drop_indexed(Lookups *lookups)
{
	drop_where(lookups, is_indexed);
}

void
lookups_doubt_empty(Lookups *lookups)
{
	for (int i = 0; lookups != NULL && i < lookups->feeds.count; i++)
		lookups->fetched[i].doubts_empty = true;
}

bool
lookups_accept(Lookups *lookups, Feed *feed, Reply *reply, int64_t deadline)
{
	Fetched *fetched = lookups_fetched(lookups, feed);
	TiIntrinsic intrinsic = feed->question.intrinsic;
	HeldEntries entries = read_ahead_describe(reply->body + TI_LINKS_BYTES,
											  (size_t) feed->list.size, reply->header.ahead);
	size_t start = entries.stride * (size_t) entries.count;
	size_t count = (reply->size - start) / ti_lookup_size(intrinsic);
	bool sound = start + count * ti_lookup_size(intrinsic) == reply->size && start <= reply->size &&
				 count <= (size_t) feed->keys.count;
	TiLookup *outcomes = sound && count > 0 ? malloc(count * sizeof(TiLookup)) : NULL;

	assert(fetched->result == NULL && feed->keys.table != NULL);
	if (outcomes != NULL)
		sound =
			ti_lookups_decode(intrinsic, reply->body + start, (int) count, entries.count, outcomes);
	if (outcomes == NULL || !sound)
	{
		free(outcomes);
		feed_forget_keys(feed);
		return sound;
	}

	feed_cut_keys(feed, (int) count);
	*fetched = (Fetched){.result = reply->result,
						 .entries = entries,
						 .lookups = outcomes,
						 .bytes = reply->size + count * sizeof(TiLookup) + feed->keys.bytes,
						 .deadline = deadline};
	reply->result = NULL;
	lookups->ahead->pool->lookup_bytes += fetched->bytes;
	return true;
}

static bool
is_empty(const TiLookup *lookup)
{
	return lookup->outcome == TI_LOOKUP_MISSING || (lookup->ended && lookup->entries == 0);
}

const TiLookup *
lookups_serve(Lookups *lookups, Feed *feed, const HeldEntries *source, const uint8_t *value)
{
	const Fetched *fetched = lookups_fetched(lookups, feed);
	ReadAhead *ahead = lookups->ahead;
	int key = feed_key(feed, source);
	const TiLookup *lookup = key != NO_KEY ? &fetched->lookups[key] : NULL;

	if (lookup == NULL || !feed_has_key(feed, key, value) || lookup->outcome == TI_LOOKUP_UNKNOWN ||
		(fetched->doubts_empty && is_empty(lookup)))
		return NULL;
	feed_served(feed, source->current);
	if (lookup->outcome == TI_LOOKUP_MISSING)
		return lookup;
	if (feed->question.intrinsic == TI_DBFIND)
		read_ahead_borrow_result(ahead, &fetched->entries, lookup, fetched->deadline);
	else
		read_ahead_borrow_entry(ahead, &fetched->entries, lookup->first);
	return lookup;
}

/* The index of that record among the look-up's entries, or -1. */
static int
find_record(const Fetched *fetched, const TiLookup *lookup, int32_t record)
{
	for (int i = lookup->first; i < lookup->first + lookup->entries; i++)
		if (ti_load_word(held_links(&fetched->entries, i), TI_BIG_ENDIAN) == record)
			return i;
	return -1;
}

void
lookups_spend_record(Lookups *lookups, int32_t record)
{
	for (int i = 0; lookups != NULL && i < lookups->feeds.count; i++)
	{
		const Fetched *fetched = &lookups->fetched[i];
		Keys *keys = &lookups->feeds.feeds[i].keys;

		for (int key = 0; fetched->result != NULL && key < keys->count; key++)
			keys->spent[key] |= find_record(fetched, &fetched->lookups[key], record) >= 0;
	}
}

/* Whether the feed's DBFIND is on one of these paths. */
static bool
searches_paths(const Feed *feed, const TiSet *set, int paths)
{
	return paths != 0 && feed->question.intrinsic == TI_DBFIND &&
		   (paths >> (ti_path_of(set, feed->question.item)->number - 1) & 1) != 0;
}

/* Whether a look-up can still be served after the write, once it has taken any new values. */
static bool
outlasts(const Feed *feed, const Fetched *fetched, const TiLookup *lookup, const Written *written)
{
	const TiReply *reply = &written->reply->header;
	int index = find_record(fetched, lookup, reply->result.record);

	/* The count of a result that was fetched only in part may be wrong now. */
	if (reply->reach != TI_REACH_ENTRY && feed->question.intrinsic == TI_DBFIND && !lookup->ended)
		return false;
	if (index < 0)
		return true;
	if (reply->reach != TI_REACH_ENTRY || !ti_list_equals(&feed->list, written->list))
		return false;
	memcpy((uint8_t *) held_values(&fetched->entries, index), written->values,
		   fetched->entries.size);
	return true;
}

/* Any feed may hold the entry, and under several keys, such as a decimal's sign forms. */
void
lookups_outdate_entry(Lookups *lookups, const TiSet *set, const Written *written)
{
	lookups_drop_indexed(lookups);
	for (int i = 0; lookups != NULL && i < lookups->feeds.count; i++)
	{
		const Fetched *fetched = &lookups->fetched[i];
		Feed *feed = &lookups->feeds.feeds[i];

		if (fetched->result != NULL && searches_paths(feed, set, written->reply->header.joined))
			lookups_drop_feed(lookups, feed);
		for (int key = 0; fetched->result != NULL && key < feed->keys.count; key++)
			feed->keys.spent[key] |= !outlasts(feed, fetched, &fetched->lookups[key], written);
	}
}
