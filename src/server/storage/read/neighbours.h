/*
 * neighbours.h
 *	  The chain pointers of entries that were not read along their chains.
 */
#ifndef NEIGHBOURS_H
#define NEIGHBOURS_H

#include "server/storage/read/walk.h"

/*
 * Sets each place's pointers, through a scan that is open on the path.  Places in the order of
 * their records, up or down, cost least.
 */
extern void neighbours_find(OrderedScan *scan, const Table *table, const Path *path, Place *places,
							int count);

#endif
