/*
 * walk.c
 *	  The orders in which DBGET goes through a set.
 */
#include "postgres.h"

#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/catalog/privileges.h"
#include "server/access/value.h"
#include "server/storage/read/chain.h"
#include "server/storage/read/range.h"
#include "server/storage/read/walk.h"

WalkKind
walk_kind(const Table *table, const TiSearch *search)
{
	if (search == NULL || search->kind == TI_SEARCH_CHAIN)
		return WALK_CHAIN;
	if (search->kind == TI_SEARCH_INDEX)
		return WALK_INDEX;
	if (search->kind == TI_SEARCH_KEYWORDS)
		return WALK_MATCHES;
	return ti_is_master(table->set) ? WALK_BTREE : WALK_SUPER_CHAIN;
}

const Path *
search_prepare(const Table *table, const TiSearch *search)
{
	const Column *columns[TI_MAX_SEGMENTS] = {table_column(table, search->item)};
	int count = 1;

	if (search->kind == TI_SEARCH_INDEX)
	{
		const TiIndexItem *index = ti_index_item(table->base->schema, search->item);

		for (count = 0; count < index->segment_count; count++)
			columns[count] = table_column(table, index->segments[count].item);
	}
	privilege_require(table, ACL_SELECT, columns, count);

	if (search->kind == TI_SEARCH_INDEX || ti_is_master(table->set))
		return NULL;
	return &table->paths[ti_path_of(table->set, search->item)->number - 1];
}

void
walk_open(Walk *walk, WalkKind kind, const Table *table, const Path *path, const TiSearch *search)
{
	Snapshot snapshot = GetActiveSnapshot();

	*walk = (Walk){.kind = kind, .table = table, .path = path, .search = search};
	walk->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage entry", ALLOCSET_DEFAULT_SIZES);
	switch (kind)
	{
		case WALK_SERIAL:
		case WALK_MATCHES:
			scan_open_records(&walk->entries, table, snapshot);
			break;
		case WALK_CHAIN:
			scan_open_path(&walk->entries, table, path, snapshot);
			break;
		case WALK_SUPER_CHAIN:
			walk->master = table_of_set(table->base, path->master, AccessShareLock);
			walk->span = btree_span(walk->master, search);
			scan_open_btree(&walk->keys, walk->master, snapshot);
			scan_open_path(&walk->entries, table, path, snapshot);
			break;
		case WALK_BTREE:
			walk->span = btree_span(table, search);
			scan_open_btree(&walk->entries, table, snapshot);
			break;
		case WALK_INDEX:
		case WALK_WHOLE_INDEX:
			walk->span = index_item_span(table, search);
			scan_open_index_item(&walk->entries, table, search->item, snapshot);
			break;
	}
	walk->entries.policed = policed_table(table);
}

void
walk_open_matches(Walk *walk, const Table *table, const Matches *matches)
{
	walk_open(walk, WALK_MATCHES, table, NULL, NULL);
	walk->matches = match_reader_open(table, matches, &walk->entries);
}

void
walk_close(Walk *walk)
{
	if (walk->kind == WALK_MATCHES)
		match_reader_close(walk->matches);
	if (walk->master != NULL)
		scan_close(&walk->keys);
	scan_close(&walk->entries);
	MemoryContextDelete(walk->scratch);
}

void
walk_start(Walk *walk, const Place *from, ScanDirection direction)
{
	Span span = walk->span;

	Assert(walk->kind != WALK_CHAIN || from->in_chain);
	walk->direction = direction;
	walk->at_edge = from->record == 0;
	span.resume = from->record != 0;
	span.values[0] = from->key;
	span.values[1] = Int32GetDatum(from->record);

	switch (walk->kind)
	{
		case WALK_SERIAL:
			span.values[0] = Int32GetDatum(from->record);
			break;
		case WALK_CHAIN:
			if (span.resume)
				chain_resume(&walk->entries, walk->table, walk->path, from->chain, direction,
							 walk->few);
			else
				chain_start(&walk->entries, walk->table, walk->path, from->chain[0], direction);
			return;
		case WALK_SUPER_CHAIN:
			scan_stop(&walk->entries);
			if (span.resume)
			{
				chain_resume(&walk->entries, walk->table, walk->path, from->chain, direction,
							 walk->few);
				span.values[0] = btree_value(walk->master, from->chain[0]);
			}
			walk->keys_span = span;
			walk->keys_started = false;
			return;
		case WALK_MATCHES:
			match_reader_start(walk->matches, from->record, direction);
			return;
		case WALK_WHOLE_INDEX:
			/* It begins where the matches do. */
			if (span.resume || ScanDirectionIsBackward(direction))
				span.low.strategy = InvalidStrategy;
			if (span.resume || ScanDirectionIsForward(direction))
				span.high.strategy = InvalidStrategy;
			break;
		case WALK_BTREE:
		case WALK_INDEX:
			break;
	}
	scan_start(&walk->entries, &span, direction);
}

/* Starts on the chain of the next qualifying key. */
static bool
next_chain(Walk *walk)
{
	if (!walk->keys_started)
		scan_start(&walk->keys, &walk->keys_span, walk->direction);
	walk->keys_started = true;

	while (scan_next(&walk->keys))
	{
		MemoryContextReset(walk->scratch);
		if (btree_admits(walk->master, walk->search, walk->keys.slot))
		{
			chain_start(&walk->entries, walk->table, walk->path,
						row_value(walk->master, walk->keys.slot, walk->master->key->attnum),
						walk->direction);
			walk->at_edge = true;
			return true;
		}
	}
	return false;
}

static bool
admits(const Walk *walk)
{
	switch (walk->kind)
	{
		case WALK_BTREE:
			return btree_admits(walk->table, walk->search, walk->entries.slot);
		case WALK_INDEX:
			return index_item_admits(walk->table, walk->search, &walk->span, walk->entries.slot);
		case WALK_WHOLE_INDEX:
			/* It begins at the first match, which a pattern can put well within the span. */
			return index_item_admits(walk->table, walk->search, walk->at_edge ? &walk->span : NULL,
									 walk->entries.slot);
		default:
			return true;
	}
}

bool
walk_next(Walk *walk)
{
	MemoryContext previous = MemoryContextSwitchTo(walk->scratch);
	bool found = false;

	while (!found)
	{
		MemoryContextReset(walk->scratch);
		if (walk->kind == WALK_MATCHES ? match_reader_next(walk->matches)
									   : scan_next(&walk->entries))
			found = admits(walk);
		else if (walk->kind != WALK_SUPER_CHAIN || !next_chain(walk))
			break;
	}
	walk->new_chain = walk->at_edge;
	walk->at_edge = false;
	MemoryContextSwitchTo(previous);
	return found;
}

static bool
has_qualifying_key(const Walk *walk)
{
	bool found = false;
	OrderedScan scan;

	scan_open_btree(&scan, walk->master, GetActiveSnapshot());
	scan.policed = policed_table(walk->master);
	scan_start(&scan, &walk->span, ForwardScanDirection);
	while (!found && scan_next(&scan))
		found = btree_admits(walk->master, walk->search, scan.slot);
	scan_close(&scan);
	return found;
}

/* A chain's scan of its master stays open, since look-ups ask about one key after another. */
bool
walk_has_master(Walk *walk, const Place *start)
{
	const Table *master = walk->master;

	if (master == NULL)
		master = table_of_set(walk->table->base, walk->path->master, AccessShareLock);
	if (!privilege_held(master, ACL_SELECT, &master->key, 1))
		return false;
	if (walk->kind == WALK_SUPER_CHAIN)
		return has_qualifying_key(walk);

	if (walk->master == NULL)
	{
		scan_open_keys(&walk->keys, master, GetActiveSnapshot());
		walk->keys.policed = policed_table(master);
		walk->master = master;
	}
	return scan_find(&walk->keys, start->chain[0]);
}

int64
walk_count(Walk *walk, const Place *start)
{
	int64 count = 0;

	walk_start(walk, start, ForwardScanDirection);
	while (walk_next(walk))
		count++;
	return count;
}

int
walk_compare(const Walk *walk, const Place *left, const Place *right)
{
	int order = 0;

	if (walk_follows_index(walk->kind))
	{
		order = scan_compare(&walk->entries, 0, left->key, right->key);
		return order != 0 ? order : (left->record > right->record) - (left->record < right->record);
	}
	Assert(walk_follows_chains(walk));
	if (walk->kind == WALK_SUPER_CHAIN)
		order = scan_compare(&walk->keys, 0, btree_value(walk->master, left->chain[0]),
							 btree_value(walk->master, right->chain[0]));
	for (int i = 0; order == 0 && i < path_index_columns(walk->path); i++)
		order = scan_compare(&walk->entries, i, left->chain[i], right->chain[i]);
	return order;
}

Place
place_of_search(const Path *path, const TiSearch *search)
{
	Place place = {.in_chain = search->kind == TI_SEARCH_CHAIN};

	if (place.in_chain)
		place.chain[0] = value_read(path->search, search->low.value).value;
	return place;
}

void
place_of_row(const Table *table, const Path *path, const TiSearch *search, TupleTableSlot *slot,
			 Place *place)
{
	WalkKind kind = walk_kind(table, search);

	*place = (Place){.record = row_record(table, slot), .in_chain = path != NULL};
	if (path != NULL)
	{
		place->chain[0] = row_copy(table, slot, path->search->attnum);
		if (path->order == ORDER_COLLATED)
			place->chain[1] = row_copy(table, slot, path->sort->attnum);
		place->chain[path_index_columns(path) - 1] = row_copy(table, slot, path->attnum);
	}
	if (kind == WALK_BTREE)
		place->key = btree_value(table, row_copy(table, slot, table->key->attnum));
	else if (kind == WALK_INDEX)
		place->key = index_item_value(table, search->item, slot);
}
