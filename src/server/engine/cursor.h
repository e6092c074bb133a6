/*
 * cursor.h
 *	  An open's position in one set, with the places of the entries that the library holds.
 */
#ifndef ENGINE_CURSOR_H
#define ENGINE_CURSOR_H

#include "core/wire/wire.h"
#include "server/storage/read/walk.h"

/* The entries that were sent ahead of the program, and that it has not yet been given. */
typedef struct Ahead
{
	WalkKind kind; /* of the walk that read them */
	ScanDirection direction;
	Place *places;
	int count;
} Ahead;

typedef struct Cursor
{
	uint32 signature; /* of the table for which this was made */
	int path;         /* the number of the current path, or 0 */
	TiSearch *search; /* any but a chain's, while DBGET 5 and 6 read its result */

	/* The current entry, as it was when it became current */
	Place place;
	int32 count;       /* as that call reported it */
	bool updated;      /* by us, so that it may now lie beyond its place */
	bool relinked;     /* by us, on the current path, so that it has other neighbours now */
	bool end_given[2]; /* backward, forward: a read from this place has found no more */

	/* The place in the open's keyword result, which other reads leave alone */
	int32 keyword_record;

	int batch; /* the number of the last reply */
	Ahead ahead;

	struct Lookups *lookups[TI_MAX_FEEDS]; /* see lookups.c */
	MemoryContext lender; /* of the look-ups that "place" and "ahead" point into, or NULL */

	/* Otherwise they are in "memory".  A call makes new ones in "spare", and swaps on success. */
	MemoryContext memory;
	MemoryContext spare;

	TiList list; /* SQL's current list; the library keeps its own */
} Cursor;

/* In the open's memory. */
extern Cursor *cursor_create(MemoryContext parent, const Table *table);

/* An empty context that can take the place of "spare". */
extern MemoryContext cursor_new_memory(const Cursor *cursor);

/* At the start of a call: moves on by the entries that the program was given from "ahead". */
extern void cursor_settle(Cursor *cursor, const Table *table, const TiPosition *position);

/* Makes a place current, with no entries ahead.  Its values must be in cursor->spare. */
extern void cursor_move(Cursor *cursor, const Place *place, int32 count);

/* With NULL, ends the search's result. */
extern void cursor_set_search(Cursor *cursor, const TiSearch *search);

#endif
