/*
 * chain.c
 *	  Finding one's way in a path's index.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/datum.h"

#include "server/access/value.h"
#include "server/storage/read/chain.h"
#include "server/storage/read/gaps.h"

void
scan_open_path(OrderedScan *scan, const Table *table, const Path *path, Snapshot snapshot)
{
	Oid types[MAX_INDEX_COLUMNS] = {path->search->type.column, TEXTOID};
	int count = path_index_columns(path);

	types[count - 1] = path->order == ORDER_SORTED ? BYTEAOID : INT8OID;
	scan_open(scan, table->relid, path->index, types, count, snapshot);
}

void
chain_start(OrderedScan *scan, const Table *table, const Path *path, Datum key,
			ScanDirection direction)
{
	gaps_start_scan(scan, table, path, &(Span){.fixed = 1, .values = {key}}, direction);
}

void
chain_resume(OrderedScan *scan, const Table *table, const Path *path, const Datum *place,
			 ScanDirection direction)
{
	Span span = {.fixed = 1, .resume = true};

	memcpy(span.values, place, path_index_columns(path) * sizeof(Datum));
	gaps_start_scan(scan, table, path, &span, direction);
}

int32
chain_neighbour(OrderedScan *scan, const Table *table, const Path *path, const Datum *place,
				ScanDirection direction)
{
	chain_resume(scan, table, path, place, direction);
	return scan_next(scan) ? row_record(table, scan->slot) : 0;
}

void
chain_place_of_entry(const Path *path, const Entry *entry, Datum *place)
{
	*place++ = value_read(path->search, entry->image + path->search->offset).value;
	if (path->order == ORDER_COLLATED)
		*place++ = value_read(path->sort, entry->image + path->sort->offset).value;
	*place = entry->orders[path->number - 1];
	if (path->order == ORDER_SORTED)
		*place = datumCopy(*place, false, -1);
}
