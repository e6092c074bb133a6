/*
 * cursor.c
 *	  An open's position in one set, with the places of the entries that the library holds.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "server/engine/cursor.h"

MemoryContext
cursor_new_memory(const Cursor *cursor)
{
	return AllocSetContextCreate(GetMemoryChunkContext((void *) cursor), "turboimage places",
								 ALLOCSET_START_SMALL_SIZES);
}

Cursor *
cursor_create(MemoryContext parent, const Table *table)
{
	Cursor *cursor = MemoryContextAllocZero(parent, sizeof(Cursor));

	cursor->signature = table->signature;
	cursor->path = table->set->primary_path;
	cursor->memory = cursor_new_memory(cursor);
	cursor->spare = cursor_new_memory(cursor);
	return cursor;
}

static void
set_place(Cursor *cursor, const Place *place, int32 count)
{
	cursor->place = *place;
	cursor->count = count;
	cursor->updated = cursor->relinked = false;
	cursor->end_given[0] = cursor->end_given[1] = false;
}

/*
 * A request that is repeated after an error has an old batch number, and its position has been
 * taken already.
 */
void
cursor_settle(Cursor *cursor, const Table *table, const TiPosition *position)
{
	Ahead *ahead = &cursor->ahead;
	int served = position->served;

	MemoryContextReset(cursor->spare);
	if (position->batch != cursor->batch)
		return;
	if (served > 0 && served <= ahead->count)
	{
		set_place(cursor, &ahead->places[served - 1], ti_is_master(table->set) ? 1 : 0);
		ahead->places += served;
		ahead->count -= served;
		if (ahead->kind == WALK_MATCHES)
			cursor->keyword_record = cursor->place.record;
	}
	if (position->end == TI_BEGINNING_OF_CHAIN || position->end == TI_END_OF_CHAIN)
		cursor->end_given[position->end == TI_END_OF_CHAIN] = true;
}

void
cursor_move(Cursor *cursor, const Place *place, int32 count)
{
	MemoryContext old = cursor->memory;

	set_place(cursor, place, count);
	cursor->ahead = (Ahead){0};
	cursor->lender = NULL;
	cursor->memory = cursor->spare;
	cursor->spare = old;
	MemoryContextReset(old);
}

void
cursor_set_search(Cursor *cursor, const TiSearch *search)
{
	if (cursor->search != NULL)
		pfree(cursor->search);
	cursor->search = NULL;
	if (search == NULL || search->kind == TI_SEARCH_CHAIN)
		return;
	cursor->search = MemoryContextAlloc(GetMemoryChunkContext(cursor), sizeof(TiSearch));
	*cursor->search = *search;
}
