/*
 * bounds.h
 *	  What a DBFIND asks for, whatever its mode and the form of its argument.
 */
#ifndef TI_BOUNDS_H
#define TI_BOUNDS_H

#include "core/calls/argument.h"

typedef enum TiSearchKind
{
	TI_SEARCH_CHAIN,   /* one chain of a detail; the key is "low", at full length */
	TI_SEARCH_BTREE,   /* a master's entries, or a detail's super-chain */
	TI_SEARCH_INDEX,   /* an index item */
	TI_SEARCH_KEYWORDS /* "low" is the text of an expression; without it, undoes the last search */
} TiSearchKind;

/*
 * A value in stored form; for an index item, its segments end to end.  A short one is compared
 * with that many leading bytes of the key, and can end only in text or bytes, or between segments.
 */
typedef struct TiBound
{
	bool present;
	bool inclusive;
	int size;
	uint8_t value[TI_MAX_ITEM_BYTES]; /* only a chain's key can exceed TI_MAX_INDEX_KEY */
} TiBound;

/* A test of the key's leading bytes, for what bounds alone cannot say. */
typedef struct TiPattern
{
	int size;       /* 0 if there is no test */
	bool wildcards; /* "?" stands for any byte and "#" for a digit */
	bool negated;
	uint8_t value[TI_MAX_INDEX_KEY];
} TiPattern;

/*
 * A key qualifies if it lies within the bounds and passes the pattern.  A B-tree's wildcard or
 * partial key is always given as a pattern, with whatever bounds are known to contain it.
 */
typedef struct TiSearch
{
	TiSearchKind kind;
	int item;     /* a search item, a master's key, or an index item */
	bool counted; /* false: the status gets TI_UNCOUNTED, and no pointers for a master */
	TiBound low;
	TiBound high;
	TiPattern pattern;
} TiSearch;

/* Whether an item's leading bytes sort as the whole does. */
static inline bool
ti_can_be_cut(const TiItem *item)
{
	return item->kind == TI_TEXT || item->kind == TI_BYTES;
}

/* Whether so many bytes of a value, in stored form, have a place in the item's order. */
static inline bool
ti_is_bound(const TiItem *item, const uint8_t *value, int size)
{
	return ti_can_be_cut(item) || (size == item->size && ti_value_is_key(item, value));
}

/* Makes the high bound the same as the low one. */
static inline void
ti_search_close_range(TiSearch *search)
{
	search->high.present = true;
	search->high.inclusive = true;
	search->high.size = search->low.size;
	memcpy(search->high.value, search->low.value, search->low.size);
}

#endif
