/*
 * gaps.h
 *	  Stretches of a path's index that hold only the dead tuples of a chain that is being emptied.
 */
#ifndef GAPS_H
#define GAPS_H

#include "server/access/row.h"
#include "server/access/scan.h"

/* After a call has deleted an entry, or taken it from its place on this path. */
extern void gaps_note_removal(Table *table, const Path *path, Datum key, Datum order);

/*
 * scan_start() for a span of one chain, which must have no edges.  If that chain has a gap, the
 * scan passes over it with a new descent.
 */
extern void gaps_start_scan(OrderedScan *scan, const Table *table, const Path *path,
							const Span *span, ScanDirection direction);

#endif
