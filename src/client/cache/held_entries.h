/*
 * held_entries.h
 *	  The entries that the library holds for a set, and which of them the program has just read.
 */
#ifndef HELD_ENTRIES_H
#define HELD_ENTRIES_H

#include "core/wire/wire.h"

#define NO_CURRENT_ENTRY (-1)

/* They are in the order in which the program is expected to read them first. */
typedef struct HeldEntries
{
	uint64_t batch;        /* names them, once in the life of the process; 0 if there are none */
	const uint8_t *values; /* the listed values of the first, in stored form */
	size_t size;           /* of each entry's values */
	size_t stride;
	int count;
	int current;
	uint64_t reads; /* how often any held entry has been made current */
} HeldEntries;

static inline const uint8_t *
held_values(const HeldEntries *held, int index)
{
	return held->values + held->stride * (size_t) index;
}

/* Its record number and pointers, which its values follow. */
static inline const uint8_t *
held_links(const HeldEntries *held, int index)
{
	return held_values(held, index) - TI_LINKS_BYTES;
}

#endif
