/*
 * gaps.c
 *	  Stretches of a path's index that hold only the dead tuples of a chain that is being emptied.
 *
 * A removed entry stays in the index until VACUUM.  A job that empties a chain would step over all
 * of them whenever it looks for the chain's first entry or for a neighbour, and so be quadratic.
 * Therefore a backend counts what it removes from each chain.  After every so many, the chain's
 * next scan first seeks the live entries on both sides of the last removal.  Between these two lies
 * the gap, in terms of the index's second column.  That seek passes over the previous gap, so it
 * is short too.
 *
 * A gap found in one snapshot is empty in another if the chain's stamp is the same, so that no
 * entry has joined; and its count no higher, so that the snapshot is not an older one; and nothing
 * of ours has been rolled back.  So a chain that entries keep joining gains nothing here.
 */
#include "postgres.h"

#include "access/xact.h"
#include "commands/trigger.h"
#include "common/hashfn.h"
#include "utils/datum.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "server/access/value.h"
#include "server/storage/counts/counts.h"
#include "server/storage/read/gaps.h"
#include "server/transaction.h"

/* To step over so many dead tuples costs about as much as to check a gap. */
#define REMOVALS_PER_SURVEY 32

/* Of a table.  With more, all are forgotten; a job on so many chains has short ones. */
#define MAX_CHAINS 4096

/* A value of the index's second column, or none. */
typedef struct Order
{
	bool present;
	Datum value;
} Order;

typedef struct Gap
{
	uint64 chain; /* a hash of its ChainId */
	int removals; /* since the last survey */
	Order last_removed;

	/* No entry lies strictly between these.  An absent one stands for the chain's end. */
	bool surveyed;
	Order low;
	Order high;
	Tally tally;
	uint64 rollbacks;
} Gap;

typedef struct Gaps
{
	MemoryContext memory;
	HTAB *by_chain;
} Gaps;

static uint64
identify(const Table *table, const Path *path, Datum key, ChainId *id)
{
	uint8 stored[MAX_CHAIN_ID];

	value_write(path->search, key, stored);
	chain_id(table, path, stored, id);
	return hash_bytes_extended(id->bytes, id->size, 0);
}

static Order
copy_order(const Path *path, Order order, MemoryContext memory)
{
	MemoryContext previous = MemoryContextSwitchTo(memory);

	if (order.present && path->order != ORDER_ARRIVAL)
		order.value = datumCopy(order.value, false, -1);
	MemoryContextSwitchTo(previous);
	return order;
}

static void
keep_order(const Table *table, const Path *path, Order *kept, Order order)
{
	Order old = *kept;

	*kept = copy_order(path, order, table->gaps->memory);
	if (old.present && path->order != ORDER_ARRIVAL)
		pfree(DatumGetPointer(old.value));
}

static void
begin_gaps(Table *table)
{
	HASHCTL control = {.keysize = sizeof(uint64), .entrysize = sizeof(Gap)};
	Gaps *gaps;

	if (table->gaps != NULL)
		MemoryContextDelete(table->gaps->memory);
	table->gaps = NULL;
	control.hcxt = AllocSetContextCreate(table->memory, "turboimage gaps", ALLOCSET_SMALL_SIZES);
	gaps = MemoryContextAlloc(control.hcxt, sizeof(Gaps));
	gaps->memory = control.hcxt;
	gaps->by_chain =
		hash_create("turboimage gaps", 16, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	table->gaps = gaps;
}

void
gaps_note_removal(Table *table, const Path *path, Datum key, Datum order)
{
	ChainId id;
	uint64 chain = identify(table, path, key, &id);
	bool found;
	Gap *gap;

	if (table->gaps == NULL || hash_get_num_entries(table->gaps->by_chain) > MAX_CHAINS)
		begin_gaps(table);
	gap = hash_search(table->gaps->by_chain, &chain, HASH_ENTER, &found);
	if (!found)
		*gap = (Gap){.chain = chain};
	if (gap->removals >= REMOVALS_PER_SURVEY - 1)
		keep_order(table, path, &gap->last_removed, (Order){true, order});
	gap->removals = Min(gap->removals + 1, REMOVALS_PER_SURVEY);
}

/* Whether "from" has reached or passed "bound" in this direction. */
static bool
has_reached(const OrderedScan *scan, Order from, Order bound, ScanDirection direction)
{
	return from.present && bound.present &&
		   direction * scan_compare(scan, 1, from.value, bound.value) >= 0;
}

/* Starts a span that begins at "from", and leaves out the gap unless that is NULL or behind it. */
static void
start_around(OrderedScan *scan, const Path *path, const Gap *gap, Span span, Order from,
			 ScanDirection direction)
{
	bool forward = ScanDirectionIsForward(direction);
	Order near;
	Order far;

	if (gap == NULL || has_reached(scan, from, forward ? gap->high : gap->low, direction))
	{
		scan_start(scan, &span, direction);
		return;
	}

	/* Another reader may replace the gap while this one is still running. */
	near = copy_order(path, forward ? gap->low : gap->high, scan->memory);
	far = copy_order(path, forward ? gap->high : gap->low, scan->memory);
	if (far.present)
		span.sequel =
			(Edge){forward ? BTGreaterEqualStrategyNumber : BTLessEqualStrategyNumber, far.value};
	*(forward ? &span.high : &span.low) =
		(Edge){forward ? BTLessEqualStrategyNumber : BTGreaterEqualStrategyNumber, near.value};
	if (near.present)
		scan_start(scan, &span, direction);
	else
		scan_start_sequel(scan, &span, direction);
}

/* The order of the nearest live entry below the last removal, or the nearest at or above it. */
static Order
seek_side(OrderedScan *scan, const Table *table, const Path *path, Datum key, const Gap *gap,
		  ScanDirection direction)
{
	AttrNumber column = (path->order == ORDER_COLLATED ? path->sort->attnum : path->attnum);
	Span span = {.fixed = 1, .values = {key}};

	if (ScanDirectionIsForward(direction))
		span.low = (Edge){BTGreaterEqualStrategyNumber, gap->last_removed.value};
	else
		span.high = (Edge){BTLessStrategyNumber, gap->last_removed.value};
	start_around(scan, path, gap->surveyed ? gap : NULL, span, gap->last_removed, direction);
	return scan_next(scan) ? (Order){true, row_copy(table, scan->slot, column)} : (Order){false};
}

static void
survey(OrderedScan *scan, const Table *table, const Path *path, Datum key, Gap *gap, Tally tally)
{
	Order low = seek_side(scan, table, path, key, gap, BackwardScanDirection);
	Order high = seek_side(scan, table, path, key, gap, ForwardScanDirection);

	gap->surveyed = false;
	keep_order(table, path, &gap->low, low);
	keep_order(table, path, &gap->high, high);
	gap->tally = tally;
	gap->rollbacks = transaction_rollbacks;
	gap->removals = 0;
	gap->surveyed = true;
}

/*
 * Whether the counts tell of just the entries that this reader sees.  They include all of the
 * transaction's own changes, but those of a running statement only once its triggers have fired.
 */
static bool
agrees_with_counts(const OrderedScan *scan, const Table *table)
{
	return scan->snapshot->snapshot_type == SNAPSHOT_MVCC && scan->policed == NULL &&
		   scan->snapshot->curcid == GetCurrentCommandId(false) &&
		   !AfterTriggerPendingOnRel(table->relid);
}

/* The chain's gap, if it has one that holds for this reader and that lies ahead; or NULL. */
static const Gap *
usable_gap(OrderedScan *scan, const Table *table, const Path *path, Datum key, Order from,
		   ScanDirection direction)
{
	ChainId id;
	uint64 chain = identify(table, path, key, &id);
	Gap *gap = hash_search(table->gaps->by_chain, &chain, HASH_FIND, NULL);
	bool due = gap != NULL && gap->removals == REMOVALS_PER_SURVEY;
	Tally tally;

	if (gap == NULL || (!due && !gap->surveyed) || !agrees_with_counts(scan, table))
		return NULL;
	if (!due && has_reached(scan, from, ScanDirectionIsForward(direction) ? gap->high : gap->low,
							direction))
		return NULL;

	tally = counts_get(table->base, &id, scan->snapshot);
	if (gap->rollbacks != transaction_rollbacks || tally.stamp != gap->tally.stamp ||
		tally.entries > gap->tally.entries)
		gap->surveyed = false;
	if (due)
		survey(scan, table, path, key, gap, tally);
	return gap->surveyed ? gap : NULL;
}

bool
gaps_start_scan(OrderedScan *scan, const Table *table, const Path *path, const Span *span,
				ScanDirection direction)
{
	Order from = {span->resume, span->values[1]};
	const Gap *gap;

	Assert(span->fixed == 1 && span->low.strategy == InvalidStrategy &&
		   span->high.strategy == InvalidStrategy);
	if (likely(table->gaps == NULL))
		return false;
	gap = usable_gap(scan, table, path, span->values[0], from, direction);
	if (gap != NULL)
		start_around(scan, path, gap, *span, from, direction);
	return gap != NULL;
}
