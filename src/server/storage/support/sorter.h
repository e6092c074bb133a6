/*
 * sorter.h
 *	  Sorting byte strings, on disk if they outgrow a share of maintenance_work_mem.
 */
#ifndef SORTER_H
#define SORTER_H

#include "utils/tuplesort.h"

typedef struct Sorter
{
	Tuplesortstate *state;
	bool sorted;
	bytea *current;
	MemoryContext memory; /* that of sorter_open(), so that it can be read from any */
} Sorter;

extern void sorter_open(Sorter *sorter);
extern void sorter_close(Sorter *sorter);

extern void sorter_put(Sorter *sorter, const uint8 *bytes, int size);

/* After the last put: the next string, good until the next call, or NULL. */
extern const uint8 *sorter_next(Sorter *sorter);

#endif
