/*
 * batch.h
 *	  The entries that one reply brings, with their places and chain pointers.
 */
#ifndef BATCH_H
#define BATCH_H

#include "server/engine/engine.h"

typedef struct Batch
{
	Call *call;
	const Path *path;       /* on which places and pointers are, or NULL */
	const TiSearch *search; /* or NULL */
	int own;                /* entries that the call itself returns: 1 for DBGET, 0 for DBFIND */
	int room;               /* for entries, own and ahead */

	Place *places; /* in cursor->spare */
	int count;
	int start; /* of the first entry in the reply's body */

	/* The entries of the present walk.  Only look-ups have more than one walk in a batch. */
	int first;
	int limit;  /* of "count" */
	bool ended; /* the walk has no more */
	WalkKind kind;
	ScanDirection direction;

	bool loose; /* entries were not read along their chains, and still lack their pointers */
	bool probing;
	OrderedScan neighbours;
} Batch;

/* The request's list must be checked, unless no entries are wanted. */
extern void batch_begin(Batch *batch, Call *call, const Path *path, const TiSearch *search, int own,
						int ahead);

/* Begins another walk.  False if so many entries have no room; it then gets what is left. */
extern bool batch_begin_walk(Batch *batch, int entries);
extern void batch_cancel_walk(Batch *batch);

/* Adds one entry. */
extern void batch_add(Batch *batch, TupleTableSlot *slot);

/*
 * Adds entries from a walk that has been started.  Returns the record number of the first, or 0,
 * also if there is no room for it.  If "skip" comes first and is in the same chain, it is left out.
 */
extern int32 batch_fill(Batch *batch, Walk *walk, int32 skip);

/* Completes the reply.  "end" is the condition for the walk's end. */
extern void batch_finish(Batch *batch, int end);

/* For the cursor, once that has moved. */
extern Ahead batch_ahead(const Batch *batch);

#endif
