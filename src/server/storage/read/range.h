/*
 * range.h
 *	  A search's bounds, in terms of the index that serves it.
 */
#ifndef RANGE_H
#define RANGE_H

#include "core/calls/search.h"
#include "server/access/scan.h"

/* A master's B-tree. */
extern void scan_open_btree(OrderedScan *scan, const Table *master, Snapshot snapshot);
extern Span btree_span(const Table *master, const TiSearch *search);

/* What the B-tree holds for a value of the key's column. */
extern Datum btree_value(const Table *master, Datum key);

/* Whether a master entry within the span qualifies. */
extern bool btree_admits(const Table *master, const TiSearch *search, TupleTableSlot *slot);

/* Whether the qualifying keys are all those between two, in the order of their sort keys. */
extern bool btree_is_contiguous(const Table *master, const TiSearch *search);

/* An index item.  Its index has the columns (key, record number). */
extern void scan_open_index_item(OrderedScan *scan, const Table *table, int index_item,
								 Snapshot snapshot);
extern Span index_item_span(const Table *table, const TiSearch *search);
extern Datum index_item_value(const Table *table, int index_item, TupleTableSlot *slot);
extern Datum index_item_value_of_image(const Table *table, int index_item, const uint8 *image);

/* Whether an entry is in the index item at all, and unless "span" is NULL whether it qualifies. */
extern bool index_item_admits(const Table *table, const TiSearch *search, const Span *span,
							  TupleTableSlot *slot);

#endif
