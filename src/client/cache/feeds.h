/*
 * feeds.h
 *	  Learning which field feeds which look-up, and choosing the keys to ask for.
 *
 * A program joins by hand: it reads an entry of a source set, and passes one of its values to
 * DBGET 7 or DBFIND.  A feed is that value's offset in the source's entries, with the question that
 * is asked of it.  Nothing here knows of a server or of what it answered.
 */
#ifndef FEEDS_H
#define FEEDS_H

#include "client/cache/held_entries.h"
#include "core/wire/wire.h"

#define NO_KEY (-1)

/* All that decides a keyed call's outcome, but for the key. */
typedef struct Question
{
	TiIntrinsic intrinsic;
	int key_size;

	/* DBFIND */
	TiSearchKind kind;
	int item;
	bool counted;
	int ahead_mode;

	const TiList *list;
} Question;

/* Another set, or the same in another open, whose current entry is a held one. */
typedef struct Source
{
	int32_t name;
	const HeldEntries *held;
} Source;

/* The distinct keys of a stretch of held entries, in the order in which they first come. */
typedef struct Keys
{
	uint64_t batch; /* 0 if there are none */
	int first;      /* entry */
	int span;       /* entries */
	int count;
	uint8_t *values;
	uint16_t *of_entry; /* the number of each entry's key */
	bool *spent;        /* by key */
	uint16_t *table;    /* hashes a key to its number plus one; the one allocation of all these */
	size_t table_size;
	size_t bytes; /* of that memory */

	int reached;  /* entries of the span that the program has come to */
	int used;     /* calls that were served */
	bool too_few; /* it went on beyond the span, or no more entries were held */
} Keys;

typedef struct Feed
{
	int score; /* 0 if this is no feed */
	int32_t source;
	size_t offset;
	Question question;
	TiList list;

	uint64_t matched_call;
	uint64_t matched_read; /* the source's "reads" when a call last had the key, */
	uint64_t missed_read;  /* and when the question last came with another */

	int window;    /* entries whose keys to take next time */
	int travelled; /* entries that the loop had come through before these keys */
	int pause;     /* calls to let pass before taking any */
	int penalty;   /* the last pause */
	Keys keys;
} Feed;

/* Those that end in one set of one open. */
typedef struct Feeds
{
	uint64_t calls;
	int count; /* of slots ever used */
	Feed feeds[TI_MAX_FEEDS];
} Feeds;

typedef struct Match
{
	Feed *feed; /* or NULL */
	const HeldEntries *held;
} Match;

/*
 * Learns from a keyed call, and returns the feed that may serve it: one whose source has this key
 * in its current entry, and has not been asked about it since that was read.  The keys of a feed
 * that is given up stay until feed_forget_keys(), but serve nothing.
 */
extern Match feeds_match(Feeds *feeds, const Question *question, const uint8_t *key,
						 const Source *sources, int source_count);

/* The program is about to get a newer answer for a key than any that was fetched ahead. */
extern void feeds_spend(Feeds *feeds, const uint8_t *key, int size);

/* The number among the feed's keys of the current entry's, or NO_KEY. */
extern int feed_key(const Feed *feed, const HeldEntries *held);

/* Whether that is still the key: an update may have changed the entry since it was taken. */
extern bool feed_has_key(const Feed *feed, int number, const uint8_t *key);

/* Whether the program has gone beyond the entries whose keys the feed has. */
extern bool feed_leaves_keys(Feed *feed, const HeldEntries *held);

/* Whether to ask for the keys from the current entry on. */
extern bool feed_wants_keys(Feed *feed, const HeldEntries *held);

/* Takes at most so many.  The feed must have none.  False if memory is short. */
extern bool feed_take_keys(Feed *feed, const HeldEntries *held, int most);

/* Keeps only the first keys, since the others were not answered. */
extern void feed_cut_keys(Feed *feed, int count);

/* Counts a call that was served for this entry. */
extern void feed_served(Feed *feed, int entry);

/* Sizes the next window by the use that the keys had, and frees them. */
extern void feed_forget_keys(Feed *feed);

#endif
