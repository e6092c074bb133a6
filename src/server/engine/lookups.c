/*
 * lookups.c
 *	  One keyed call for many keys, and the positions to which the library may then move.
 *
 * The keys are taken in the order in which the program will want them, so that those for which the
 * reply has no room are the last.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "utils/memutils.h"
#include "utils/resowner.h"
#include "utils/snapmgr.h"

#include "server/catalog/privileges.h"
#include "server/engine/batch.h"
#include "server/engine/find.h"
#include "server/engine/lookups.h"
#include "server/storage/read/key_hints.h"
#include "server/transaction.h"

/* What the last reply to a feed brought.  All of it is in "memory". */
typedef struct Lookups
{
	MemoryContext memory;
	int count;
	TiLookup *lookups;
	Ahead entries; /* of them all */

	/* DBFIND */
	Place *starts;    /* by key */
	int path;         /* or 0 */
	TiSearch *search; /* NULL for chains, which need none */
	uint8 *keys;      /* for the search */
} Lookups;

/* Returns how many there are. */
static int
check_keys(const TiRequest *request, int key_size)
{
	if (request->data_size % key_size != 0 || request->data_size / key_size > TI_MAX_BATCH_ENTRIES)
		malformed_request("Keys must have one length, and be no more than a batch has entries.");
	return (int) (request->data_size / key_size);
}

static Lookups *
begin_lookups(const Call *call, int keys)
{
	Lookups *kept = MemoryContextAllocZero(call->cursor->spare, sizeof(Lookups));

	kept->lookups = MemoryContextAllocZero(call->cursor->spare, keys * sizeof(TiLookup));
	return kept;
}

static void
get_each(Call *call, Lookups *kept, Batch *batch, int keys)
{
	const Column *column = call->table->key;
	const uint8 *key = call->request->data;
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage look-up", ALLOCSET_DEFAULT_SIZES);
	MemoryContext previous;
	KeyFinder finder;

	key_finder_open(&finder, call->table, keys);
	previous = MemoryContextSwitchTo(scratch);
	for (; kept->count < keys && batch->count < batch->limit; key += column->item->size)
	{
		TiLookup *lookup = &kept->lookups[kept->count++];

		lookup->first = batch->count;
		if (!ti_value_is_key(column->item, key))
			lookup->outcome = TI_LOOKUP_UNKNOWN;
		else if (!key_finder_find(&finder, key))
			lookup->outcome = TI_LOOKUP_MISSING;
		else
			batch_add(batch, finder.scan.slot);
		lookup->entries = batch->count - lookup->first;
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	key_finder_close(&finder);
	MemoryContextDelete(scratch);
}

static int
look_up_entries(Call *call, Lookups **kept, Batch *batch)
{
	const TiRequest *request = call->request;
	const Column *key = call->table->key;
	int condition = call_read_list(call);
	int keys;

	if (condition != TI_OK)
		return condition;
	if (key == NULL || (request->mode != 7 && request->mode != 8))
		return TI_BAD_MODE;
	if (!ti_can_read(&call->open->access, call->table->set, call->table->set->key_item))
		return TI_BAD_ITEM;
	privilege_require(call->table, ACL_SELECT, call->columns, request->list.count);
	privilege_require(call->table, ACL_SELECT, &key, 1);

	keys = check_keys(request, key->item->size);
	*kept = begin_lookups(call, keys);
	batch_begin(batch, call, NULL, NULL, 0, Min(request->room, keys));
	get_each(call, *kept, batch, keys);
	return TI_OK;
}

/* For the key that the batch's search has.  An index item's empty result moves the position. */
static void
find_one(Batch *batch, Walk *walk, TiLookup *lookup, Place *start)
{
	TiResult result = {0};

	if (!find_first_entries(batch, walk, start, &result))
		lookup->outcome = walk->kind == WALK_INDEX ? TI_LOOKUP_UNKNOWN : TI_LOOKUP_MISSING;
	lookup->entries = batch->count - batch->first;
	lookup->ended = batch->ended;
	lookup->count = result.count;
	lookup->backward = result.backward;
	lookup->forward = result.forward;
}

static void
find_each(Call *call, Lookups *kept, Batch *batch, int keys, int ahead)
{
	TiSearch *search = &call->request->search;
	WalkKind kind = walk_kind(call->table, search);
	Walk walk;

	/* Only a chain's walk is the same for every key. */
	if (kind == WALK_CHAIN)
		walk_open(&walk, kind, call->table, batch->path, search);
	for (; kept->count < keys; kept->count++)
	{
		TiLookup *lookup = &kept->lookups[kept->count];
		bool cramped = !batch_begin_walk(batch, ahead);

		lookup->first = batch->count;
		ti_search_set_key(search, call->request->data + (size_t) kept->count * search->low.size);
		if (ti_check_search(&call->open->access, call->table->set, search) != TI_OK)
		{
			lookup->outcome = TI_LOOKUP_UNKNOWN;
			continue;
		}
		if (kind != WALK_CHAIN)
			walk_open(&walk, kind, call->table, batch->path, search);
		find_one(batch, &walk, lookup, &kept->starts[kept->count]);
		if (kind != WALK_CHAIN)
			walk_close(&walk);

		/* Leave a result that this reply would cut short to the next, where it comes first. */
		if (cramped && !batch->ended && kept->count > 0)
		{
			batch_cancel_walk(batch);
			break;
		}
	}
	if (kind == WALK_CHAIN)
		walk_close(&walk);
}

static void *
keep(const Call *call, const void *bytes, size_t size)
{
	return memcpy(MemoryContextAlloc(call->cursor->spare, size), bytes, size);
}

static int
look_up_results(Call *call, Lookups **kept, Batch *batch)
{
	const TiRequest *request = call->request;
	const TiSearch *search = &request->search;
	int condition = ti_check_search(&call->open->access, call->table->set, search);
	const Path *path;
	int ahead;
	int keys;

	if (condition != TI_OK)
		return condition;
	if (!ti_search_is_keyed(search))
		malformed_request("Only a search for one key can be made for many.");
	keys = check_keys(request, search->low.size);
	path = find_path(call);
	ahead = find_entries_ahead(call);

	*kept = begin_lookups(call, keys);
	(*kept)->starts = MemoryContextAlloc(call->cursor->spare, keys * sizeof(Place));
	(*kept)->path = path != NULL ? path->number : 0;
	if (search->kind != TI_SEARCH_CHAIN)
	{
		(*kept)->search = keep(call, search, sizeof(TiSearch));
		(*kept)->keys = keep(call, request->data, request->data_size);
	}
	batch_begin(batch, call, path, search, 0, Min(request->room, keys * ahead));
	find_each(call, *kept, batch, keys, ahead);
	return TI_OK;
}

/* If the cursor's places are in these look-ups, their memory must last until it moves. */
static void
forget(Cursor *cursor, int feed)
{
	Lookups *kept = cursor->lookups[feed - 1];

	if (kept == NULL)
		return;
	cursor->lookups[feed - 1] = NULL;
	if (cursor->lender == kept->memory)
		MemoryContextSetParent(kept->memory, cursor->memory);
	else
		MemoryContextDelete(kept->memory);
}

static int
look_up(Call *call)
{
	const TiRequest *request = call->request;
	Cursor *cursor = call->cursor;
	MemoryContext spare;
	Lookups *kept;
	Batch batch;
	int condition = request->intrinsic == TI_DBGET ? look_up_entries(call, &kept, &batch)
												   : look_up_results(call, &kept, &batch);

	if (condition != TI_OK)
		return condition;
	batch_finish(&batch, 0);
	ti_lookups_encode(request->intrinsic, kept->lookups, kept->count,
					  append_space(call->body, kept->count * ti_lookup_size(request->intrinsic)));

	spare = cursor_new_memory(cursor);
	forget(cursor, request->feed);
	kept->entries = batch_ahead(&batch);
	kept->memory = cursor->spare;
	cursor->lookups[request->feed - 1] = kept;
	cursor->spare = spare;
	return TI_OK;
}

typedef struct Trial
{
	Call *call;
	int condition;
} Trial;

static void
try_look_up(void *argument)
{
	Trial *trial = argument;

	trial->condition = look_up(trial->call);
}

/*
 * The program may never ask for the key that fails, so its transaction must not suffer.  The reply
 * then has no look-ups.
 */
static int
look_up_harmlessly(Call *call)
{
	Trial trial = {call, TI_OK};
	int length = call->body->len;

	if (try_in_subtransaction(try_look_up, &trial, TRY_ANY_ERROR) != NULL)
	{
		call->body->len = length;
		call->reply->ahead = 0;
	}
	return trial.condition;
}

/*
 * Outside a transaction the library itself passes over an error.  On a standby, a conflict with
 * recovery would end the whole session if it met a subtransaction, so nothing is risked there.
 */
int
engine_look_up(Call *call)
{
	if (!IsTransactionBlock())
		return look_up(call);
	return RecoveryInProgress() ? TI_OK : look_up_harmlessly(call);
}

/* Moves to before the look-up's entries, which become those ahead. */
static void
move_to_lookup(Cursor *cursor, const Lookups *kept, int key, int served)
{
	const TiLookup *lookup = &kept->lookups[key];

	if (lookup->outcome != TI_LOOKUP_FOUND || served > lookup->entries ||
		(served == 0 && kept->starts == NULL))
		malformed_request("The position is not one that a look-up had.");

	if (kept->search != NULL)
		ti_search_set_key(kept->search, kept->keys + (size_t) key * kept->search->low.size);
	cursor_set_search(cursor, kept->search);
	cursor_move(cursor, kept->starts != NULL ? &kept->starts[key] : &(Place){0}, 0);
	cursor->lender = kept->memory;
	cursor->ahead = kept->entries;
	cursor->ahead.places += lookup->first;
	cursor->ahead.count = lookup->entries;
	if (kept->path != 0)
		cursor->path = kept->path;
}

void
lookups_settle(Cursor *cursor, const TiPosition *position)
{
	const Lookups *kept = position->feed != 0 ? cursor->lookups[position->feed - 1] : NULL;

	if (kept != NULL && position->batch == cursor->batch && position->lookup < kept->count)
		move_to_lookup(cursor, kept, position->lookup, position->served);
	for (int feed = 1; feed <= TI_MAX_FEEDS; feed++)
	{
		if ((position->feeds & ti_feed_bit(feed)) == 0)
			forget(cursor, feed);
	}
}
