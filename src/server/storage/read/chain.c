/*
 * chain.c
 *	  Finding one's way in a path's index.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "common/int.h"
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
	Span span = {.fixed = 1, .values = {key}};

	if (!gaps_start_scan(scan, table, path, &span, direction))
		scan_start(scan, &span, direction);
}

/*
 * A B-tree scan tests every entry of a leaf page that is within its keys before it returns the
 * first.  On a long chain those are hundreds, and cost several times the descent.  So a scan for a
 * few entries is split into a short stretch and its sequel.  The stretch is some multiple of the
 * distance between the last two neighbours found, in arrival numbers; a bad guess costs a descent.
 */
#define NEAR_SPACINGS 16

static struct
{
	Oid index;
	int64 distance;
} spacing;

static void
split_near(Span *span, const Path *path, ScanDirection direction)
{
	int64 edge;

	if (spacing.index != path->index ||
		pg_add_s64_overflow(DatumGetInt64(span->values[1]),
							spacing.distance * NEAR_SPACINGS * direction, &edge) ||
		edge <= 0)
		return;
	if (ScanDirectionIsForward(direction))
	{
		span->high = (Edge){BTLessStrategyNumber, Int64GetDatum(edge)};
		span->sequel = (Edge){BTGreaterEqualStrategyNumber, span->high.value};
	}
	else
	{
		span->low = (Edge){BTGreaterStrategyNumber, Int64GetDatum(edge)};
		span->sequel = (Edge){BTLessEqualStrategyNumber, span->low.value};
	}
}

void
chain_resume(OrderedScan *scan, const Table *table, const Path *path, const Datum *place,
			 ScanDirection direction, bool few)
{
	Span span = {.fixed = 1, .resume = true};

	memcpy(span.values, place, path_index_columns(path) * sizeof(Datum));
	if (gaps_start_scan(scan, table, path, &span, direction))
		return;
	if (few && path->order == ORDER_ARRIVAL)
		split_near(&span, path, direction);
	scan_start(scan, &span, direction);
}

int32
chain_neighbour(OrderedScan *scan, const Table *table, const Path *path, const Datum *place,
				ScanDirection direction)
{
	chain_resume(scan, table, path, place, direction, true);
	if (!scan_next(scan))
		return 0;
	if (path->order == ORDER_ARRIVAL)
	{
		uint64 own = DatumGetUInt64(place[1]);
		uint64 other = DatumGetUInt64(row_value(table, scan->slot, path->attnum));

		spacing.index = path->index;
		spacing.distance = (int64) Min(Max(own, other) - Min(own, other), PG_INT32_MAX);
	}
	return row_record(table, scan->slot);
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
