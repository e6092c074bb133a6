/*
 * find.c
 *	  DBFIND.
 *
 * It begins by reading the first entries, which the program will want next.  For a short chain that
 * also gives the count and both ends; only for a long one do we ask the stored counts.
 */
#include "postgres.h"

#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/catalog/privileges.h"
#include "server/access/row.h"
#include "server/engine/find.h"
#include "server/engine/keyword_results.h"
#include "server/storage/counts/counts.h"
#include "server/storage/read/range.h"
#include "server/storage/write/readiness.h"

/* The chain of the entry at one end of the result, and that entry's number. */
static int32
read_end(Walk *walk, const Place *start, ScanDirection direction, ChainId *id)
{
	uint8 key[MAX_CHAIN_ID];

	walk_start(walk, start, direction);
	if (!walk_next(walk))
		return 0;
	if (walk_follows_chains(walk))
	{
		row_field(walk->table, walk->entries.slot, walk->path->search, key);
		chain_id(walk->table, walk->path, key, id);
	}
	return row_record(walk->table, walk->entries.slot);
}

static int64
count_chain_by_chain(Walk *walk)
{
	int64 count = 0;
	MemoryContext previous;
	uint8 key[MAX_CHAIN_ID];
	ChainId id;

	scan_start(&walk->keys, &walk->span, ForwardScanDirection);
	previous = MemoryContextSwitchTo(walk->scratch);
	while (scan_next(&walk->keys))
	{
		if (btree_admits(walk->master, walk->search, walk->keys.slot))
		{
			row_field(walk->master, walk->keys.slot, walk->master->key, key);
			chain_id(walk->table, walk->path, key, &id);
			count += counts_get(walk->table->base, &id, GetActiveSnapshot()).entries;
		}
		MemoryContextReset(walk->scratch);
	}
	MemoryContextSwitchTo(previous);
	return count;
}

/* The count and ends of a result that is longer than the batch. */
static void
measure(Walk *walk, const Place *start, TiResult *result)
{
	const Base *base = walk->table->base;
	ChainId first;
	ChainId last;
	bool counted;
	int64 count;

	result->forward = read_end(walk, start, ForwardScanDirection, &first);
	result->backward = read_end(walk, start, BackwardScanDirection, &last);

	/* The stored counts include what row policies hide. */
	counted = walk_follows_chains(walk) && walk->entries.policed == NULL && result->forward != 0;
	if (counted)
		set_ready(walk->table, FOR_READ);
	if (!counted)
		count = walk_count(walk, start);
	else if (walk->kind == WALK_CHAIN)
		count = counts_get(base, &first, GetActiveSnapshot()).entries;
	else if (btree_is_contiguous(walk->master, walk->search))
		count = counts_sum(base, &first, &last, GetActiveSnapshot());
	else
		count = count_chain_by_chain(walk);
	result->count = (int32) Min(count, PG_INT32_MAX);
}

static void
report(const Batch *batch, Walk *walk, const Place *start, TiResult *result)
{
	if (walk->table->set->skip_chain_status)
		return;
	if (!walk->search->counted)
		result->count = result->forward = result->backward = TI_UNCOUNTED;
	else if (!batch->ended)
		measure(walk, start, result);
	else if (batch->count > batch->first)
	{
		bool forward = ScanDirectionIsForward(walk->direction);

		result->count = batch->count - batch->first;
		result->forward = batch->places[forward ? batch->first : batch->count - 1].record;
		result->backward = batch->places[forward ? batch->count - 1 : batch->first].record;
	}
	if (ti_is_master(walk->table->set))
		result->forward = result->backward = 0;
}

/* The list is the library's guess, so one that will not do is no error. */
int
find_entries_ahead(Call *call)
{
	const TiRequest *request = call->request;

	if (request->ahead <= 0 || call_read_list(call) != TI_OK ||
		!privilege_held(call->table, ACL_SELECT, call->columns, request->list.count))
		return 0;
	return request->ahead;
}

const Path *
find_path(const Call *call)
{
	const Path *path = search_prepare(call->table, &call->request->search);

	return path != NULL ? path : call_visible_path(call);
}

bool
find_first_entries(Batch *batch, Walk *walk, Place *start, TiResult *result)
{
	bool backward = batch->call->request->ahead_mode == 6;
	MemoryContext previous = MemoryContextSwitchTo(batch->call->cursor->spare);

	*start = place_of_search(batch->path, batch->search);
	MemoryContextSwitchTo(previous);
	walk_start(walk, start, backward ? BackwardScanDirection : ForwardScanDirection);
	if (batch_fill(batch, walk, 0) == 0)
	{
		if (!walk_follows_chains(walk) || !walk_has_master(walk, start))
			return false;
		start->empty = batch->search->counted;
	}
	report(batch, walk, start, result);
	return true;
}

int
engine_find(Call *call)
{
	const TiSearch *search = &call->request->search;
	bool backward = call->request->ahead_mode == 6;
	Cursor *cursor = call->cursor;
	int condition = ti_check_search(&call->open->access, call->table->set, search);
	const Path *path;
	Place start;
	Batch batch;
	Walk walk;
	bool found;

	if (condition != TI_OK)
		return condition;
	if (search->kind == TI_SEARCH_KEYWORDS)
		return keywords_find(call, find_entries_ahead(call));
	path = find_path(call);
	batch_begin(&batch, call, path, search, 0, find_entries_ahead(call));
	walk_open(&walk, walk_kind(call->table, search), call->table, path, search);
	found = find_first_entries(&batch, &walk, &start, &call->reply->result);
	walk_close(&walk);
	batch_finish(&batch, !found ? 0 : backward ? TI_BEGINNING_OF_CHAIN : TI_END_OF_CHAIN);

	/* An index item's empty result replaces the last one.  HP's searches leave the position. */
	if (!found && search->kind != TI_SEARCH_INDEX)
		return TI_NO_ENTRY;

	cursor_set_search(cursor, search);
	cursor_move(cursor, &start, 0);
	cursor->ahead = batch_ahead(&batch);
	if (path != NULL)
		cursor->path = path->number;
	return found ? TI_OK : TI_NO_ENTRY;
}
