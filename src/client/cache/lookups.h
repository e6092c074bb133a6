/*
 * lookups.h
 *	  The look-ups that have been fetched ahead for one set of an open.
 */
#ifndef LOOKUPS_H
#define LOOKUPS_H

#include "client/cache/feeds.h"
#include "client/cache/read_ahead.h"

/* The reply to one feed's keys. */
typedef struct Fetched
{
	PGresult *result; /* NULL if there is none */
	HeldEntries entries;
	TiLookup *lookups; /* by key */
	size_t bytes;
	int64_t deadline;
	bool doubts_empty; /* a write may have added or deleted the master entry of an empty chain */

	int longest; /* the most entries that a DBFIND has wanted since the last reply */
} Fetched;

typedef struct Lookups
{
	ReadAhead *ahead; /* the set's, to which entries are lent */
	Feeds feeds;
	Fetched fetched[TI_MAX_FEEDS];
} Lookups;

/* A write, as far as it concerns what is held. */
typedef struct Written
{
	const Reply *reply;
	const TiList *list; /* these two of a DBUPDATE; the values are in stored form */
	const uint8_t *values;
} Written;

/* NULL if memory is short.  To be freed with free(), after lookups_drop(). */
extern Lookups *lookups_create(ReadAhead *ahead);

/* A feed's number on the wire, and what was fetched for it. */
static inline int
lookups_number(const Lookups *lookups, const Feed *feed)
{
	return (int) (feed - lookups->feeds.feeds) + 1;
}

static inline Fetched *
lookups_fetched(Lookups *lookups, const Feed *feed)
{
	return &lookups->fetched[lookups_number(lookups, feed) - 1];
}

/*
 * Keeps the reply to a request for the feed's keys, and may take over its result.  False if it is
 * malformed.  The feed has lost its keys unless some were answered.
 */
extern bool lookups_accept(Lookups *lookups, Feed *feed, Reply *reply, int64_t deadline);

/*
 * The outcome for this value of the source's current entry, or NULL if the server must be asked.
 * Unless the key is missing, its entries are lent to the set's read-ahead.
 */
extern const TiLookup *lookups_serve(Lookups *lookups, Feed *feed, const HeldEntries *source,
									 const uint8_t *value);

/* Stops serving the look-ups that have this entry.  "lookups" may be NULL. */
extern void lookups_spend_record(Lookups *lookups, int32_t record);

/* ti_feed_bit() of each feed whose look-ups are held.  "lookups" may be NULL. */
extern int lookups_held_feeds(const Lookups *lookups);

/* After a write that reaches only its entry or the neighbours.  "lookups" may be NULL. */
extern void lookups_outdate_entry(Lookups *lookups, const TiSet *set, const Written *written);

extern void lookups_drop_feed(Lookups *lookups, Feed *feed);

/* The rest take NULL too. */
extern void lookups_drop(Lookups *lookups);

/* Those that have expired, or whose feed has been given up. */
extern void lookups_drop_useless(Lookups *lookups);

/* Those of a DBFIND on an index item. */
extern void lookups_drop_indexed(Lookups *lookups);

/* Stops serving those that found an empty chain, or none. */
extern void lookups_doubt_empty(Lookups *lookups);

#endif
