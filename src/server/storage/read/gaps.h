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
 * If the span's chain has a gap ahead, starts a scan that passes over it with a new descent, and
 * returns true.  The span must have no edges.
 */
extern bool gaps_start_scan(OrderedScan *scan, const Table *table, const Path *path,
							const Span *span, ScanDirection direction);

#endif
