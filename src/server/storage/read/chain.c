/*
 * chain.c
 *	  Finding one's way in a path's index.
 *
 * Deleted entries stay in the index until VACUUM, so a program that empties a chain from its head
 * would step over ever more of them.  A table therefore remembers a "floor" for one chain: an order
 * below which it had no entries.  That holds for as long as nothing joins the chain, which the
 * chain's stamp tells, and nothing of ours is rolled back.  It is no use to an older snapshot.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "utils/datum.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/access/value.h"
#include "server/storage/read/chain.h"
#include "server/storage/counts/counts.h"

/* A shorter chain has little left to gain. */
#define FLOOR_MIN_ENTRIES 64

typedef struct ChainFloor
{
	MemoryContext memory;
	uint64 rollbacks;
	ChainId id;
	int path;
	Datum key;
	Tally tally;
	Datum order;
} ChainFloor;

static uint64 rollbacks;

void
scan_open_path(Reader *scan, const Table *table, const Path *path, Snapshot snapshot)
{
	Oid types[MAX_INDEX_COLUMNS] = {path->search->type.column, TEXTOID};
	int count = path_index_columns(path);

	types[count - 1] = path->order == ORDER_SORTED ? BYTEAOID : INT8OID;
	scan_open(scan, table->relid, path->index, types, count, snapshot);
}

void
chain_forget_floors(void)
{
	rollbacks++;
}

static Edge
floor_edge(const Reader *scan, const Table *table, const Path *path, Datum key)
{
	const ChainFloor *floor = table->floor;
	Form_pg_attribute attribute;
	Tally tally;

	if (likely(floor == NULL) || floor->path != path->number || floor->rollbacks != rollbacks)
		return (Edge){InvalidStrategy};
	attribute = TupleDescAttr(RelationGetDescr(scan->heap), path->search->attnum - 1);
	if (!datum_image_eq(key, floor->key, attribute->attbyval, attribute->attlen) ||
		scan->snapshot->snapshot_type != SNAPSHOT_MVCC ||
		scan->snapshot->curcid != GetCurrentCommandId(false))
		return (Edge){InvalidStrategy};
	tally = counts_get(table->base, &floor->id, scan->snapshot);
	if (tally.stamp != floor->tally.stamp || tally.entries > floor->tally.entries)
		return (Edge){InvalidStrategy};
	return (Edge){BTGreaterEqualStrategyNumber, floor->order};
}

void
chain_start(Reader *scan, const Table *table, const Path *path, Datum key, ScanDirection direction)
{
	Span span = {.fixed = 1, .values = {key}, .low = floor_edge(scan, table, path, key)};

	scan_start(scan, &span, direction);
}

void
chain_resume(Reader *scan, const Table *table, const Path *path, const Datum *place,
			 ScanDirection direction)
{
	Span span = {.fixed = 1, .resume = true};

	if (ScanDirectionIsBackward(direction))
		span.low = floor_edge(scan, table, path, place[0]);
	memcpy(span.values, place, path_index_columns(path) * sizeof(Datum));
	scan_start(scan, &span, direction);
}

int32
chain_neighbour(Reader *scan, const Table *table, const Path *path, const Datum *place,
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

static void
set_floor(Table *table, const Path *path, const ChainId *id, Tally tally, TupleTableSlot *first)
{
	MemoryContext memory =
		AllocSetContextCreate(table->memory, "turboimage floor", ALLOCSET_SMALL_SIZES);
	MemoryContext previous = MemoryContextSwitchTo(memory);
	ChainFloor *floor = palloc(sizeof(ChainFloor));

	*floor = (ChainFloor){.memory = memory,
						  .rollbacks = rollbacks,
						  .id = *id,
						  .path = path->number,
						  .key = row_copy(table, first, path->search->attnum),
						  .tally = tally,
						  .order = row_copy(table, first, path->attnum)};
	MemoryContextSwitchTo(previous);

	/* A scan further up the stack may still be using the old one. */
	if (table->floor != NULL)
		MemoryContextSetParent(table->floor->memory, CurrentMemoryContext);
	table->floor = floor;
}

void
chain_raise_floor(Table *table, const Path *path, const uint8 *key)
{
	ChainId id;
	Tally tally;
	Reader scan;

	if (path->order == ORDER_COLLATED)
		return;
	CommandCounterIncrement();
	PushActiveSnapshot(GetTransactionSnapshot());
	chain_id(table, path, key, &id);
	tally = counts_get(table->base, &id, GetActiveSnapshot());
	if (tally.entries >= FLOOR_MIN_ENTRIES)
	{
		scan_open_path(&scan, table, path, GetActiveSnapshot());
		chain_start(&scan, table, path, value_read(path->search, key).value, ForwardScanDirection);
		if (scan_next(&scan))
			set_floor(table, path, &id, tally, scan.slot);
		scan_close(&scan);
	}
	PopActiveSnapshot();
}
