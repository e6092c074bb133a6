/*
 * shared_memory.h
 *	  Shared memory that needs no preloading.
 */
#ifndef SHARED_MEMORY_H
#define SHARED_MEMORY_H

#include "storage/lwlock.h"
#include "utils/dsa.h"

typedef struct SharedHeader
{
	LWLock lock; /* for the owner of the struct to use */
	dsa_handle area;
} SharedHeader;

/*
 * Finds, or makes and zeroes, a named struct that begins with a SharedHeader, and attaches its area
 * for the rest of the session.  The struct comes from the server's small reserve, so all that is
 * large belongs in the area.  A new layout needs a new name: two releases may run side by side.
 */
extern void *shared_memory_attach(const char *name, size_t size, dsa_area **area);

#endif
