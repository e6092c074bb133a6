/*
 * sequences.h
 *	  A set's high-water mark and a base's arrival numbers.  No privilege is needed.
 */
#ifndef SEQUENCES_H
#define SEQUENCES_H

#include "server/catalog/table.h"

/* The last numbers that the sequences of a set have given, or 0. */
typedef struct Marks
{
	int32 record;
	int64 arrival;
} Marks;

/* Needs nothing of the set's table, which may be damaged or gone. */
extern Marks sequences_marks(const Base *base, int set);

/* Sets the mark back to 0.  A rollback does not undo that; see restart.c. */
extern void sequences_restart(const Table *detail);

#endif
