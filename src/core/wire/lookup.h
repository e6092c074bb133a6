/*
 * lookup.h
 *	  Look-ups: the outcomes of one keyed call for many keys, which one request asks for.
 *
 * The request is a DBGET 7 or 8, or a DBFIND whose search is for one key, with a "feed" number and
 * the keys end to end as its data.  It moves no position.  The reply's body is the entries, each as
 * an entry ahead, and then a look-up for each of the first keys, as many as had room.
 */
#ifndef TI_LOOKUP_H
#define TI_LOOKUP_H

#include "core/calls/search.h"

#define TI_MAX_FEEDS 16 /* of a set in an open, numbered from 1 */
#define TI_MAX_KEYS_BYTES (32 * 1024)

static inline int
ti_feed_bit(int feed)
{
	return 1 << (feed - 1);
}

typedef enum TiLookupOutcome
{
	TI_LOOKUP_FOUND,
	TI_LOOKUP_MISSING, /* the call gives TI_NO_ENTRY, and changes nothing */
	TI_LOOKUP_UNKNOWN  /* the call itself must be made */
} TiLookupOutcome;

typedef struct TiLookup
{
	TiLookupOutcome outcome;
	int first; /* the reply's entries that come before its own; not sent */
	int entries;

	/* DBFIND: whether no more entries follow, and its status */
	bool ended;
	int32_t count;
	int32_t backward;
	int32_t forward;
} TiLookup;

/* The size of one in a reply. */
extern size_t ti_lookup_size(TiIntrinsic intrinsic);

extern void ti_lookups_encode(TiIntrinsic intrinsic, const TiLookup *lookups, int count,
							  uint8_t *bytes);

/* False unless they are sound, and account for just so many entries. */
extern bool ti_lookups_decode(TiIntrinsic intrinsic, const uint8_t *bytes, int count, int entries,
							  TiLookup *lookups);

/* Whether a search is for one key, which is then its low bound, and says nothing else. */
extern bool ti_search_is_keyed(const TiSearch *search);

/* Gives such a search another key of the same size. */
extern void ti_search_set_key(TiSearch *search, const uint8_t *key);

#endif
