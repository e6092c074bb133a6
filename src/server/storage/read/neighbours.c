/*
 * neighbours.c
 *	  The chain pointers of entries that were not read along their chains.
 *
 * The plain way is two descents of the path's index for each entry.  Two things save most of them.
 * A short chain is scanned from its start without visiting the heap, so that one descent passes
 * both neighbours.  And if an entry's successor is in the batch too, as on a long chain, the same
 * scan goes on to give that one its pointers.
 */
#include "postgres.h"

#include "access/itup.h"
#include "access/relscan.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/rel.h"

#include "server/compat.h"
#include "server/storage/read/chain.h"
#include "server/storage/read/neighbours.h"

#define UNKNOWN (-1)

/* Beyond so many index entries, a second descent is cheaper. */
#define SHORT_CHAIN 64

/*
 * Scanning from the start wastes a descent if the chain turns out to be long.  Each short chain
 * earns a credit and each long one costs some, and without credit a batch stops trying.
 */
#define MIN_PLACES 4
#define MAX_CREDIT 8
#define LONG_CHAIN_COST 2

typedef struct Search
{
	OrderedScan *scan;
	const Table *table;
	const Path *path;
	Place *places;
	int count;
	bool descending;

	/* For short chains */
	int credit;
	IndexScanDesc chain;
	ScanKeyData key;
	IndexFetchTableData *predecessors;
} Search;

static Place *
nth_place(const Search *search, int nth)
{
	return &search->places[search->descending ? search->count - 1 - nth : nth];
}

/* A binary search.  Among places not in record order it may miss, which costs only a descent. */
static Place *
place_of_record(const Search *search, int32 record)
{
	int low = 0;
	int high = search->count - 1;

	while (low <= high && record >= nth_place(search, low)->record &&
		   record <= nth_place(search, high)->record)
	{
		int middle = (low + high) / 2;
		Place *place = nth_place(search, middle);

		if (place->record == record)
			return place;
		if (place->record < record)
			low = middle + 1;
		else
			high = middle - 1;
	}
	return NULL;
}

static void
open_short_chains(Search *search)
{
	OrderedScan *scan = search->scan;

	search->chain = begin_index_scan(scan->heap, scan->index, scan->snapshot, 1);
	search->chain->xs_want_itup = true;
	search->predecessors = table_index_fetch_begin(scan->heap);
	scan_key(scan, &search->key, 0, BTEqualStrategyNumber, (Datum) 0);
	search->credit = 2 * LONG_CHAIN_COST;
}

static bool
has_order(IndexScanDesc chain, Datum order)
{
	Form_pg_attribute attribute = TupleDescAttr(chain->xs_itupdesc, 1);
	bool null;
	Datum own = index_getattr(chain->xs_itup, 2, chain->xs_itupdesc, &null);

	return !null && (attribute->attbyval ? own == order : datum_image_eq(own, order, false, -1));
}

/* The record of the last of these rows that the snapshot sees, or 0. */
static int32
last_visible(const Search *search, ItemPointerData *rows, int count)
{
	const OrderedScan *scan = search->scan;

	while (count-- > 0)
	{
		bool again = false;

		if (table_index_fetch_tuple(search->predecessors, &rows[count], scan->snapshot, scan->slot,
									&again, NULL))
			return row_record(search->table, scan->slot);
	}
	return 0;
}

/*
 * Goes from the chain's start to the place, and sets its backward pointer.  False if that is far.
 */
static bool
approach(Search *search, Place *place)
{
	ItemPointerData passed[SHORT_CHAIN];

	search->key.sk_argument = place->chain[0];
	index_rescan(search->chain, &search->key, 1, NULL, 0);
	for (int count = 0; count < SHORT_CHAIN; count++)
	{
		ItemPointer row = index_getnext_tid(search->chain, ForwardScanDirection);

		if (row == NULL)
			break;
		if (has_order(search->chain, place->chain[1]))
		{
			place->backward = last_visible(search, passed, count);
			search->credit = Min(search->credit + 1, MAX_CREDIT);
			return true;
		}
		passed[count] = *row;
	}
	search->credit -= LONG_CHAIN_COST;
	return false;
}

/* approach() stops at the entry's first index tuple, so its visible version may still come: skip
 * it. */
static int32
next_record(const Search *search, bool approached, int32 after)
{
	OrderedScan *scan = search->scan;

	while (approached ? index_getnext_slot(search->chain, ForwardScanDirection, scan->slot)
					  : scan_next(scan))
	{
		int32 record = row_record(search->table, scan->slot);

		if (record != after)
			return record;
	}
	return 0;
}

/* Sets the pointers of a place, and of its successors for as long as those are in the batch. */
static void
follow(Search *search, Place *place)
{
	bool approached = search->credit > 0 && approach(search, place);

	if (!approached)
	{
		place->backward = chain_neighbour(search->scan, search->table, search->path, place->chain,
										  BackwardScanDirection);
		chain_resume(search->scan, search->table, search->path, place->chain, ForwardScanDirection,
					 search->count < MIN_PLACES);
	}
	for (;;)
	{
		Place *next;

		CHECK_FOR_INTERRUPTS();
		place->forward = next_record(search, approached, place->record);
		next = place_of_record(search, place->forward);
		if (next == NULL || next->forward != UNKNOWN)
			return;
		next->backward = place->record;
		place = next;
	}
}

void
neighbours_find(OrderedScan *scan, const Table *table, const Path *path, Place *places, int count)
{
	Search search = {.scan = scan,
					 .table = table,
					 .path = path,
					 .places = places,
					 .count = count,
					 .descending = count > 0 && places[0].record > places[count - 1].record};

	/* Only the OrderedScan applies row policies, and a collated path's order is in two columns. */
	if (count >= MIN_PLACES && scan->policed == NULL && path->order != ORDER_COLLATED)
		open_short_chains(&search);
	for (int i = 0; i < count; i++)
		places[i].forward = UNKNOWN;
	for (int i = 0; i < count; i++)
	{
		if (nth_place(&search, i)->forward == UNKNOWN)
			follow(&search, nth_place(&search, i));
	}
	if (search.chain != NULL)
	{
		table_index_fetch_end(search.predecessors);
		index_endscan(search.chain);
	}
}
