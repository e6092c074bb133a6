/*
 * sightings.h
 *	  In which of our records a search saw the entries that it passed over, by their values.
 *
 * Without this, a serial read in another order would seek each entry from the head of its chain.  A
 * sighting is only a hint, which the caller checks by reading the record.  None is kept if memory
 * is short, or for a record beyond MAX_SIGHTED_RECORD.
 */
#ifndef SIGHTINGS_H
#define SIGHTINGS_H

#include "client/dual/values.h"

#define MAX_SIGHTED_RECORD (1 << 24)

/* One set's.  It begins as NULL, and free() ends it. */
typedef struct Sightings Sightings;

extern void sightings_add(Sightings **sightings, const Values *values, int32_t record);

/* Removes and returns the earliest record that seemed to have these values, or 0. */
extern int32_t sightings_take(Sightings *sightings, const Values *values);

#endif
