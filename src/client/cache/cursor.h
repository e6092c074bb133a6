/*
 * cursor.h
 *	  What an open keeps for one set: the position, the current list, and the entries held.
 */
#ifndef CURSOR_H
#define CURSOR_H

#include "client/cache/lookups.h"

/* A listed item whose bytes a program holds in another order. */
typedef struct Reordering
{
	uint16_t item;
	uint16_t offset;
} Reordering;

typedef struct Cursor
{
	ReadAhead ahead;
	Lookups *lookups; /* NULL until a keyed call may have been fed */
	int32_t record;   /* the current one, as the program last heard of it */

	/* What has been served since the server last replied.  Only cursor.c changes it. */
	TiPosition position;

	bool has_list;
	TiList list;
	int reordering_count;
	Reordering reorderings[TI_MAX_FIELDS];

	/*
	 * The list of the last serial or chained read, which is the one to read ahead with: the
	 * current list is often that of a DBUPDATE in between.
	 */
	bool has_reading_list;
	bool reading_list_is_current;
	TiList reading_list;

	/* The last list argument, as it was spelled */
	size_t spelling_size;
	uint8_t spelling[TI_MAX_LIST_EXTENT];
} Cursor;

/* Whether an argument repeats an earlier one.  Unlike memcmp(), it stops at a difference. */
static inline bool
is_spelled(const uint8_t *argument, const uint8_t *spelling, size_t size)
{
	for (size_t i = 0; i < size; i++)
		if (argument[i] != spelling[i])
			return false;
	return size > 0;
}

/* NULL if memory is short. */
extern Cursor *cursor_create(ReadAheadPool *pool);

/* These take NULL too.  The first drops the set's batch and its look-ups. */
extern void cursor_drop(Cursor *cursor);
extern void cursor_destroy(Cursor *cursor);

/* The position for the set's next request, and the news that the server has replied to that. */
extern TiPosition cursor_position(const Cursor *cursor);
extern void cursor_acknowledge(Cursor *cursor, const TiReply *reply);

/* As read_ahead_serve(), with the current list, and moves the position. */
extern bool cursor_serve_next(Cursor *cursor, int mode, const uint8_t **entry, int *condition);

/*
 * The outcome of a keyed call for the source's current entry, or NULL if the server must be asked.
 * Unless the key is missing, the position moves, and the look-up's entries become the set's batch.
 */
extern const TiLookup *cursor_serve_lookup(Cursor *cursor, Feed *feed, const HeldEntries *source,
										   const uint8_t *key);

/* Makes the argument the current list, and returns a condition. */
extern int cursor_read_list(Call *call, Cursor *cursor, const TiAccess *access, const TiSet *set,
							const void *argument);

/* Makes the current list the reading list. */
extern void cursor_begin_reading(Cursor *cursor);

/* The reading list, which before the first read is the current list, or else "@". */
extern const TiList *cursor_predict_list(Cursor *cursor, const TiAccess *access, const TiSet *set);

/* Copies the current list's values from a program's form to the stored form, or back. */
extern void cursor_convert(const Cursor *cursor, const TiSchema *schema, TiByteOrder order,
						   const void *source, void *target);

#endif
