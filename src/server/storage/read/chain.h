/*
 * chain.h
 *	  Finding one's way in a path's index.
 */
#ifndef CHAIN_H
#define CHAIN_H

#include "server/access/row.h"
#include "server/access/scan.h"

extern void scan_open_path(OrderedScan *scan, const Table *table, const Path *path,
						   Snapshot snapshot);

static inline int
path_index_columns(const Path *path)
{
	return path->order == ORDER_COLLATED ? 3 : 2;
}

/* Starts on a whole chain. */
extern void chain_start(OrderedScan *scan, const Table *table, const Path *path, Datum key,
						ScanDirection direction);

/*
 * Starts just beyond a place: the index columns of an entry, which need not exist any longer. "few"
 * says that only the next few entries will be read.
 */
extern void chain_resume(OrderedScan *scan, const Table *table, const Path *path,
						 const Datum *place, ScanDirection direction, bool few);

/* The record number of the entry next to a place, or 0. */
extern int32 chain_neighbour(OrderedScan *scan, const Table *table, const Path *path,
							 const Datum *place, ScanDirection direction);

/* The index columns of an entry, in the current memory context. */
extern void chain_place_of_entry(const Path *path, const Entry *entry, Datum *place);

#endif
