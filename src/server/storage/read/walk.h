/*
 * walk.h
 *	  The orders in which DBGET goes through a set.
 *
 * Between calls we keep a place, never a scan or a snapshot, so an idle program holds nothing back.
 */
#ifndef WALK_H
#define WALK_H

#include "server/storage/read/matches.h"

typedef enum WalkKind
{
	WALK_SERIAL,
	WALK_CHAIN,
	WALK_SUPER_CHAIN, /* the chains of a B-tree's qualifying keys */
	WALK_BTREE,       /* a master's qualifying entries */
	WALK_INDEX,       /* an index item's qualifying entries */
	WALK_WHOLE_INDEX, /* the same, but on past them */
	WALK_MATCHES      /* a keyword search's result */
} WalkKind;

/* Where an entry stood when it was read.  With record 0: before and after all entries. */
typedef struct Place
{
	int32 record;
	int32 backward; /* its neighbours on the current path */
	int32 forward;
	bool in_chain;                  /* "chain" is set; with record 0 only its first value is */
	bool empty;                     /* with record 0: DBFIND has reported no entries */
	Datum chain[MAX_INDEX_COLUMNS]; /* in the current path's index */
	Datum key;                      /* in the search's B-tree or index item, on that set itself */
} Place;

static inline int32 *
place_pointer(Place *place, ScanDirection direction)
{
	return ScanDirectionIsForward(direction) ? &place->forward : &place->backward;
}

typedef struct Walk
{
	OrderedScan entries; /* its slot has the current entry */
	bool few; /* set this before a start if only a few entries will be read; see chain.c */

	WalkKind kind;
	const Table *table;
	const Path *path;
	const TiSearch *search;
	ScanDirection direction;
	Span span;      /* of the search */
	bool new_chain; /* the current entry is the first that its chain has in this direction */
	bool at_edge;   /* the next entry will be */

	const Table *master; /* if "keys" is open: for a super-chain, or after walk_has_master() */
	OrderedScan keys;
	bool keys_started;
	Span keys_span;
	MatchReader *matches;
	MemoryContext scratch;
} Walk;

/* The walk that DBGET 5 and 6 take after this search, which may be NULL. */
extern WalkKind walk_kind(const Table *table, const TiSearch *search);

/* These read in the active snapshot, under the user's row policies. */
extern void walk_open(Walk *walk, WalkKind kind, const Table *table, const Path *path,
					  const TiSearch *search);
extern void walk_open_matches(Walk *walk, const Table *table, const Matches *matches);
extern void walk_close(Walk *walk);

/* The place's values must last while the walk is read. */
extern void walk_start(Walk *walk, const Place *from, ScanDirection direction);

/* Passes over the rest of the chain on which the walk was started. */
static inline void
walk_leave_chain(Walk *walk)
{
	scan_stop(&walk->entries);
}

/* Moves on, and empties walk->scratch, which the caller may use for each entry. */
extern bool walk_next(Walk *walk);

/* Whether a chain or super-chain has a master entry of which the user may know. */
extern bool walk_has_master(Walk *walk, const Place *start);

/* Starts afresh, and counts the entries after a place. */
extern int64 walk_count(Walk *walk, const Place *start);

static inline bool
walk_follows_chains(const Walk *walk)
{
	return walk->kind == WALK_CHAIN || walk->kind == WALK_SUPER_CHAIN;
}

static inline bool
walk_follows_index(WalkKind kind)
{
	return kind == WALK_INDEX || kind == WALK_WHOLE_INDEX;
}

/* Orders two places as a forward walk along chains or an index item would: -1, 0 or 1. */
extern int walk_compare(const Walk *walk, const Place *left, const Place *right);

/* The place before a search's first DBGET.  Values are made in the current memory context. */
extern Place place_of_search(const Path *path, const TiSearch *search);

/* Likewise an entry's, without its neighbours.  "path" and "search" may be NULL. */
extern void place_of_row(const Table *table, const Path *path, const TiSearch *search,
						 TupleTableSlot *slot, Place *place);

/* Requires the privileges that a search needs, and returns the path that it is on, or NULL. */
extern const Path *search_prepare(const Table *table, const TiSearch *search);

#endif
