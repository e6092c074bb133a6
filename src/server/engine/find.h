/*
 * find.h
 *	  The steps of DBFIND, which look-ups take for each of their keys.
 */
#ifndef FIND_H
#define FIND_H

#include "server/engine/batch.h"

/* Requires the search's privileges, and returns the path on which its entries have pointers. */
extern const Path *find_path(const Call *call);

/* How many entries to read ahead. */
extern int find_entries_ahead(Call *call);

/*
 * Adds the first entries of the walk's search to the batch, and sets the place before them
 * and the status.  False if nothing was found.
 */
extern bool find_first_entries(Batch *batch, Walk *walk, Place *start, TiResult *result);

#endif
