/*
 * search.h
 *	  What a DBFIND asks for, whatever its mode and the form of its argument.
 */
#ifndef TI_SEARCH_H
#define TI_SEARCH_H

#include "core/calls/argument.h"

typedef enum TiSearchKind
{
	TI_SEARCH_CHAIN, /* one chain of a detail; the key is "low", at full length */
	TI_SEARCH_BTREE, /* a master's entries, or a detail's super-chain */
	TI_SEARCH_INDEX  /* an index item */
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

/*
 * The item or index item that a DBFIND means, given what its argument is in each name space (0
 * for none).  An index item of the set wins over an item of the same name, except in the modes
 * that only items have (4, 10, 24).  Returns 0 for neither.
 */
extern int ti_search_target(const TiAccess *access, const TiSet *set, int mode, int item,
							int index_item);

/* The same from DBFIND's item, but TI_NO_SUCH_NUMBER for a number that the base lacks. */
#define TI_NO_SUCH_NUMBER (-1)
extern int ti_resolve_target(const TiAccess *access, const TiSet *set, int mode,
							 const TiReference *reference);

/*
 * Reads DBFIND's argument, and no byte beyond it, and returns a condition.  "target" comes from
 * ti_search_target().  With "stored", values are already in stored form, as they are from SQL.
 * An index item's comparison, in modes 1 and 21, must be followed by a byte such as ";" or NUL.
 */
extern int ti_read_search(const TiAccess *access, const TiSet *set, int mode, int target,
						  const void *argument, TiByteOrder order, bool stored, TiSearch *search);

/* Checks a search that came from outside, so that the engine can rely on all said above. */
extern int ti_check_search(const TiAccess *access, const TiSet *set, const TiSearch *search);

extern bool ti_pattern_matches(const TiPattern *pattern, const uint8_t *key);

#endif
