/*
 * mend.c
 *	  Keeping the entries that were read ahead good across a write of the current one.
 *
 * An entry that leaves a chain changes the pointers of its two neighbours, and one that joins a
 * chain those of two more.  The former neighbours are the ones that the entry was read with, so
 * they need no seeking.  Those of the four that are still ahead of the program are mended, here and
 * in the library.  The batch is given up only if the entry has moved in among its entries.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/snapmgr.h"

#include "server/catalog/privileges.h"
#include "server/engine/mend.h"
#include "server/storage/read/chain.h"
#include "server/storage/read/gaps.h"
#include "server/storage/read/neighbours.h"
#include "server/storage/read/range.h"
#include "server/storage/write/maintain.h"

/* Its index among the entries ahead, or -1. */
static int
find_ahead(const Ahead *ahead, int32 record)
{
	int low = 0;
	int high = ahead->count - 1;

	if (record == 0 || ahead->count == 0)
		return -1;

	/* Along chains, a neighbour can only be at one end, or the batch would have been given up. */
	if (ahead->kind == WALK_CHAIN || ahead->kind == WALK_SUPER_CHAIN)
		low = ahead->places[0].record == record ? 0 : high;
	while (ahead->kind == WALK_SERIAL && low < high)
	{
		int middle = (low + high) / 2;

		if (ahead->direction * (ahead->places[middle].record - record) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	for (; low <= high; low++)
	{
		if (ahead->places[low].record == record)
			return low;
	}
	return -1;
}

static void
set_pointer(Call *call, int32 record, ScanDirection direction, int32 target)
{
	int index = find_ahead(&call->cursor->ahead, record);
	Place *place;

	if (index < 0)
		return;
	Assert(call->request->version >= 3);
	place = &call->cursor->ahead.places[index];
	*place_pointer(place, direction) = target;
	ti_links_encode(index, place->backward, place->forward,
					append_space(call->body, TI_LINKS_BYTES));
}

/* Makes the first record the predecessor of the second.  Either may be 0. */
static void
link_records(Call *call, int32 first, int32 second)
{
	set_pointer(call, first, ForwardScanDirection, second);
	set_pointer(call, second, BackwardScanDirection, first);
}

/* The path on which the entries read have their places, or NULL. */
static const Path *
path_of_places(const Call *call)
{
	return call->cursor->place.in_chain ? &call->table->paths[call->cursor->path - 1] : NULL;
}

static void
note_removal(Call *call, const Path *path, const Entry *old)
{
	Datum place[MAX_INDEX_COLUMNS];

	chain_place_of_entry(path, old, place);
	gaps_note_removal(call->table, path, place[0], place[1]);
}

/* A row policy may depend on the entry, and so show or hide any other. */
static bool
can_mend(const Call *call)
{
	return call->request->version >= 3 && !call->cursor->relinked &&
		   policed_table(call->table) == NULL;
}

void
mend_after_delete(Call *call, const Entry *old)
{
	const Path *path = path_of_places(call);

	if (path != NULL)
		note_removal(call, path, old);
	if (!can_mend(call))
		return;
	link_records(call, call->cursor->place.backward, call->cursor->place.forward);
	call->reply->reach = TI_REACH_NEIGHBOURS;
}

void
mend_after_refusal(Call *call)
{
	if (can_mend(call))
		call->reply->reach = TI_REACH_NEIGHBOURS;
}

static bool
bytes_changed(const Column *column, const Entry *old, const Entry *entry)
{
	return column != NULL && memcmp(old->image + column->offset, entry->image + column->offset,
									column->item->size) != 0;
}

static bool
critical_item_changed(const Table *table, const Entry *old, const Entry *entry)
{
	for (const Path *path = table->paths; path < table->paths + table->path_count; path++)
	{
		if (bytes_changed(path->search, old, entry) || bytes_changed(path->sort, old, entry))
			return true;
	}
	return bytes_changed(table->key, old, entry);
}

static bool
searched_item_changed(const Call *call, const Entry *old, const Entry *entry)
{
	const TiSearch *search = call->cursor->search;
	const TiIndexItem *index;

	if (search == NULL || search->kind != TI_SEARCH_INDEX)
		return false;
	index = ti_index_item(call->base->schema, search->item);
	for (int i = 0; i < index->segment_count; i++)
	{
		if (bytes_changed(table_column(call->table, index->segments[i].item), old, entry))
			return true;
	}
	return false;
}

/* Where the batch's walk would now meet the current entry. */
typedef enum Landing
{
	LANDS_IN_OTHER_CHAIN, /* than the one being read */
	LANDS_ASIDE,          /* the walk will not meet it again */
	LANDS_AMONG,          /* between two entries ahead */
	LANDS_BEYOND          /* after the last of them */
} Landing;

static Landing
find_landing(const Call *call, const Path *path, const Place *moved)
{
	const Cursor *cursor = call->cursor;
	const Ahead *ahead = &cursor->ahead;
	Landing landing = LANDS_ASIDE;
	const Place *first;
	Walk walk;

	/* DBGET skips the current entry if that comes next, except in another of a super-chain's
	 * chains. */
	if (ahead->kind == WALK_SUPER_CHAIN)
		first = &cursor->place;
	else if (ahead->count > 0 && (ahead->kind == WALK_CHAIN || walk_follows_index(ahead->kind)))
		first = &ahead->places[0];
	else
		return LANDS_ASIDE;

	walk_open(&walk, ahead->kind, call->table, path, cursor->search);
	if (ahead->kind == WALK_CHAIN &&
		scan_compare(&walk.entries, 0, moved->chain[0], first->chain[0]) != 0)
		landing = LANDS_IN_OTHER_CHAIN;
	else if (ahead->direction * walk_compare(&walk, moved, first) > 0)
		landing = ahead->count > 0 &&
						  ahead->direction *
								  walk_compare(&walk, moved, &ahead->places[ahead->count - 1]) <
							  0
					  ? LANDS_AMONG
					  : LANDS_BEYOND;
	walk_close(&walk);
	return landing;
}

static void
link_to_new_neighbours(Call *call, const Path *path, Place *moved)
{
	OrderedScan scan;

	CommandCounterIncrement();
	PushActiveSnapshot(GetTransactionSnapshot());
	scan_open_path(&scan, call->table, path, GetActiveSnapshot());
	neighbours_find(&scan, call->table, path, moved, 1);
	scan_close(&scan);
	PopActiveSnapshot();
	link_records(call, moved->backward, moved->record);
	link_records(call, moved->record, moved->forward);
}

/* False if the batch must be given up.  "relinked" is true of the path, which may be NULL. */
static bool
mend_moved(Call *call, const Path *path, bool relinked, const Entry *entry)
{
	const Cursor *cursor = call->cursor;
	Place moved = {.record = entry->record};
	Landing landing;

	if (path != NULL)
		chain_place_of_entry(path, entry, moved.chain);
	if (walk_follows_index(cursor->ahead.kind))
		moved.key = index_item_value_of_image(call->table, cursor->search->item, entry->image);
	landing = find_landing(call, path, &moved);
	if (landing == LANDS_AMONG)
		return false;
	call->reply->overtook = landing == LANDS_BEYOND;

	if (relinked && cursor->ahead.count > 0 && !call->table->set->skip_chain_status)
	{
		link_records(call, cursor->place.backward, cursor->place.forward);
		if (landing != LANDS_IN_OTHER_CHAIN)
			link_to_new_neighbours(call, path, &moved);
	}
	return true;
}

void
mend_after_update(Call *call, const Entry *old, const Entry *entry)
{
	const Table *table = call->table;
	const Path *path = path_of_places(call);
	bool critical = critical_item_changed(table, old, entry);
	bool relinked = path != NULL && entry_relinks(path, old, entry);

	if (!critical && !searched_item_changed(call, old, entry))
	{
		call->reply->reach = policed_table(table) == NULL ? TI_REACH_ENTRY : TI_REACH_SET;
		return;
	}
	if (relinked)
		note_removal(call, path, old);
	if (can_mend(call) && !(critical && table->key != NULL) &&
		mend_moved(call, path, relinked, entry))
	{
		call->reply->reach = TI_REACH_NEIGHBOURS;
		for (int i = 0; i < table->path_count; i++)
			call->reply->joined |= entry_relinks(&table->paths[i], old, entry) << i;
	}
	call->cursor->relinked |= relinked;
}
