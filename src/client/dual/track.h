/*
 * track.h
 *	  Where the reference stands in one set, and whether our side is in step with it.
 */
#ifndef TRACK_H
#define TRACK_H

#include "client/dual/records.h"
#include "client/dual/overlap.h"
#include "client/dual/sightings.h"

/* What chained reads go through. */
typedef enum Route
{
	ROUTE_CHAIN, /* or a master's synonyms */
	ROUTE_BTREE,
	ROUTE_INDEX
} Route;

/* Whether the reference lets the program's role read all the common items. */
typedef enum Permission
{
	PERMISSION_UNTRIED,
	PERMISSION_GRANTED,
	PERMISSION_REFUSED
} Permission;

/* A list, and an argument that gives it without reference to the current one. */
typedef struct SpelledList
{
	TiList items;
	size_t extent;
	_Alignas(int16_t) uint8_t spelling[TI_MAX_LIST_EXTENT + 2];
} SpelledList;

typedef struct Track
{
	bool has_overlap;
	Overlap overlap;
	Permission permission;
	bool counted; /* the numbers of entries have been compared, or will be */

	/* The reference's state */
	SpelledList list;
	int search_item; /* of the current path, or 0 */
	Route route;
	int index_item;     /* for ROUTE_INDEX, or 0 for a keyword result */
	uint32_t index_key; /* the fingerprint of the index key last read, or 0 */
	int key_item;       /* of the last key that a call gave or met, or 0 */
	uint8_t key[TI_MAX_ITEM_BYTES];

	/* Its current entry, and the epoch in which that was last seen on our side */
	Pairing current;
	Values values;
	unsigned epoch;

	/* The status of the read that made it current, and of locate_complete()'s */
	TiResult read;
	TiResult reread;

	/* Ours */
	int32_t own_record;
	Sightings *sightings;
	bool adrift; /* a read that goes on from here would say nothing of the reference's next */

	uint8_t argument[TI_MAX_ITEM_BYTES]; /* DBGET's, which the reference's answer may overwrite */
} Track;

/*
 * Begins DBFIND, DBGET, DBPUT, DBUPDATE or DBDELETE, and has the reference answer it.  Returns NULL
 * if there is no more to do, as after a mistake in the arguments.
 */
extern Track *track_answer(Mirror *mirror);

/* The program's call, with the reference's current list spelled out. */
extern Parameters track_parameters(const Mirror *mirror, const Track *track);

/* Compares conditions, and gives up if a side refused arguments that the other took. */
extern bool track_compare_conditions(Mirror *mirror, DifferenceKind kind, int own);

/* Compares the record number, the count and the pointers. */
extern void track_compare_status(const Mirror *mirror, const TiResult *own);

/* Has differences name this key, in stored form; or the one among an entry's values. */
extern void track_note_key(Mirror *mirror, Track *track, int item, const uint8_t *value);
extern void track_note_entry(Mirror *mirror, Track *track, const Values *values);

/* Records that the reference has made an entry current, and which of ours it is, or 0. */
extern void track_settle(const Mirror *mirror, Track *track, const Values *values, int32_t own);

/* Records that it has no current entry. */
extern void track_rewind(Track *track, bool in_step);

/* DBGET on our side, with the common items. */
extern TiResult track_read_own(Mirror *mirror, Track *track, int mode, const void *argument,
							   Values *values);
extern TiResult track_read_record(Mirror *mirror, Track *track, int32_t record, Values *values);

#endif
