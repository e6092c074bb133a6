/*
 * batch.c
 *	  The entries that one reply brings, with their places and chain pointers.
 *
 * Along a chain an entry's neighbours are simply those read before and after it.  In any other
 * order they must be sought in the path's index, which a set's "chain_status" option saves.
 */
#include "postgres.h"

#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/catalog/privileges.h"
#include "server/engine/batch.h"
#include "server/storage/read/chain.h"
#include "server/storage/read/neighbours.h"

/*
 * A batch's places stay until the set's next request, which may never come.  So that an open's
 * memory does not grow with the sets that it has read, a batch takes half of what the other sets
 * have left of the first figure, but may always take the second.
 */
#define OPEN_PLACES_BYTES ((int64) 4 * 1024 * 1024)
#define MIN_PLACES_BYTES ((int64) 64 * 1024)

/* The most memory that one place takes.  palloc() may double the size of each value. */
static int
place_size(const Table *table, const Path *path, const TiSearch *search)
{
	WalkKind kind = walk_kind(table, search);
	int values = 0;

	if (kind == WALK_BTREE)
		values = table->key->item->size;
	else if (kind == WALK_INDEX)
		values = ti_index_item(table->base->schema, search->item)->size;
	if (path != NULL)
		values += path->search->item->size;
	if (path != NULL && path->sort != NULL)
		values += table->set->entry_size - path->sort->offset + (int) sizeof(int64);
	return (int) sizeof(Place) + 2 * values;
}

static int
places_that_fit(const Call *call, int size, int wanted)
{
	int64 left = OPEN_PLACES_BYTES;

	if ((int64) wanted * size <= MIN_PLACES_BYTES)
		return wanted;
	for (int i = 0; i < call->base->schema->set_count; i++)
	{
		const Cursor *other = call->open->cursors[i];

		if (other != NULL && other != call->cursor)
			left -= (int64) MemoryContextMemAllocated(other->memory, false);
	}
	return (int) Min(wanted, Max(left / 2, MIN_PLACES_BYTES) / size);
}

/*
 * A reply is copied twice on its way out.  By default glibc would return that memory to the kernel
 * after every call and fault it in again, which can cost more than reading the entries.  It stops
 * doing so for sizes below the largest block that it has seen freed.
 */
static void
keep_malloc_from_trimming(void)
{
	static bool done;

	if (!done)
		pfree(palloc((size_t) 4 * TI_MAX_BATCH_BYTES));
	done = true;
}

void
batch_begin(Batch *batch, Call *call, const Path *path, const TiSearch *search, int own, int ahead)
{
	if (ahead > 0)
	{
		int fit = TI_MAX_BATCH_BYTES / (TI_LINKS_BYTES + call->request->list.size) - own;

		ahead = Min(ahead, Min(fit, TI_MAX_BATCH_ENTRIES - own));
		ahead = places_that_fit(call, place_size(call->table, path, search), ahead);
		keep_malloc_from_trimming();
	}
	batch->call = call;
	batch->path = path;
	batch->search = search;
	batch->own = own;
	batch->room = batch->limit = own + Max(ahead, 0);
	batch->places = MemoryContextAlloc(call->cursor->spare, batch->limit * sizeof(Place));
	batch->first = batch->count = 0;
	batch->ended = false;
	batch->start = call->body->len;
	batch->kind = WALK_SERIAL;
	batch->direction = ForwardScanDirection;
	batch->loose = batch->probing = false;
	if (batch->limit > 0)
		enlargeStringInfo(call->body, batch->limit * (TI_LINKS_BYTES + call->request->list.size));
}

bool
batch_begin_walk(Batch *batch, int entries)
{
	batch->first = batch->count;
	batch->limit = Min(batch->count + entries, batch->room);
	batch->ended = false;
	return batch->count + entries <= batch->room;
}

void
batch_cancel_walk(Batch *batch)
{
	batch->call->body->len -=
		(batch->count - batch->first) * (TI_LINKS_BYTES + batch->call->request->list.size);
	batch->count = batch->first;
}

static bool
wants_pointers(const Batch *batch)
{
	return batch->path != NULL && !batch->call->table->set->skip_chain_status;
}

static OrderedScan *
path_scan(Batch *batch)
{
	const Table *table = batch->call->table;

	if (!batch->probing)
	{
		scan_open_path(&batch->neighbours, table, batch->path, GetActiveSnapshot());
		batch->neighbours.policed = policed_table(table);
		batch->probing = true;
	}
	return &batch->neighbours;
}

static Place *
append_entry(Batch *batch, TupleTableSlot *slot, MemoryContext scratch)
{
	Call *call = batch->call;
	const TiList *list = &call->request->list;
	int links = batch->count < batch->own ? 0 : TI_LINKS_BYTES;
	Place *place = &batch->places[batch->count++];
	MemoryContext previous = MemoryContextSwitchTo(scratch);

	/* batch_begin() has made room in both. */
	Assert(batch->count <= batch->room &&
		   call->body->len + links + list->size < call->body->maxlen);
	row_fields(call->table, slot, call->columns, list->count,
			   (uint8 *) call->body->data + call->body->len + links);
	call->body->len += links + list->size;

	MemoryContextSwitchTo(call->cursor->spare);
	place_of_row(call->table, batch->path, batch->search, slot, place);
	MemoryContextSwitchTo(previous);
	return place;
}

void
batch_add(Batch *batch, TupleTableSlot *slot)
{
	append_entry(batch, slot, CurrentMemoryContext);
	batch->loose = wants_pointers(batch);
}

int32
batch_fill(Batch *batch, Walk *walk, int32 skip)
{
	bool chained = wants_pointers(batch) && walk_follows_chains(walk);
	ScanDirection back = (ScanDirection) -walk->direction;
	Place *last = NULL;
	int32 first = 0;

	batch->kind = walk->kind;
	batch->direction = walk->direction;
	batch->loose = wants_pointers(batch) && !chained;
	while (walk_next(walk))
	{
		int32 record = row_record(walk->table, walk->entries.slot);
		Place *place;

		if (first == 0 && record == skip && !walk->new_chain)
			continue;
		if (first == 0)
			first = record;
		if (chained && last != NULL && !walk->new_chain)
			*place_pointer(last, walk->direction) = record;
		if (batch->count == batch->limit)
			return first;

		place = append_entry(batch, walk->entries.slot, walk->scratch);
		if (chained && !walk->new_chain && last != NULL)
			*place_pointer(place, back) = last->record;
		else if (chained && !walk->new_chain)
			*place_pointer(place, back) =
				chain_neighbour(path_scan(batch), walk->table, batch->path, place->chain, back);
		last = place;
	}
	batch->ended = true;
	return first;
}

void
batch_finish(Batch *batch, int end)
{
	Call *call = batch->call;
	int ahead = batch->count - batch->own;
	uint8 *links = (uint8 *) call->body->data + batch->start;

	if (batch->loose && batch->count > 0)
		neighbours_find(path_scan(batch), call->table, batch->path, batch->places, batch->count);
	if (batch->probing)
		scan_close(&batch->neighbours);
	if (ahead < 0)
		return;

	for (int i = 0; i < batch->count; i++)
	{
		if (i >= batch->own)
		{
			ti_links_encode(batch->places[i].record, batch->places[i].backward,
							batch->places[i].forward, links);
			links += TI_LINKS_BYTES;
		}
		links += call->request->list.size;
	}
	call->reply->ahead = ahead;
	call->reply->end = batch->ended ? end : 0;
}

Ahead
batch_ahead(const Batch *batch)
{
	return (Ahead){batch->kind, batch->direction, batch->places + batch->own,
				   batch->count - batch->own};
}
