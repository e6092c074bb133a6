/*
 * cursor.c
 *	  What an open keeps for one set: the position, the current list, and the entries held.
 */
#include "client/cache/cursor.h"

#include <stdlib.h>

#include "client/support/trace.h"

Cursor *
cursor_create(ReadAheadPool *pool)
{
	Cursor *cursor = calloc(1, sizeof(Cursor));

	if (cursor != NULL)
		read_ahead_init(&cursor->ahead, pool);
	return cursor;
}

void
cursor_drop(Cursor *cursor)
{
	if (cursor == NULL)
		return;
	read_ahead_drop(&cursor->ahead);
	lookups_drop(cursor->lookups);
}

void
cursor_destroy(Cursor *cursor)
{
	cursor_drop(cursor);
	if (cursor != NULL)
		free(cursor->lookups);
	free(cursor);
}

TiPosition
cursor_position(const Cursor *cursor)
{
	TiPosition position = cursor->position;

	position.record = cursor->record;
	position.feeds = lookups_held_feeds(cursor->lookups);
	return position;
}

void
cursor_acknowledge(Cursor *cursor, const TiReply *reply)
{
	cursor->position = (TiPosition){.batch = reply->batch};
}

bool
cursor_serve_next(Cursor *cursor, int mode, const uint8_t **entry, int *condition)
{
	if (!read_ahead_serve(&cursor->ahead, mode, cursor->reading_list_is_current, entry, condition))
		return false;
	cursor->has_reading_list = true;
	if (*condition == TI_OK)
		cursor->position.served++;
	else
		cursor->position.end = *condition;
	return true;
}

const TiLookup *
cursor_serve_lookup(Cursor *cursor, Feed *feed, const HeldEntries *source, const uint8_t *key)
{
	const TiLookup *lookup = lookups_serve(cursor->lookups, feed, source, key);

	if (lookup != NULL && lookup->outcome == TI_LOOKUP_FOUND)
		cursor->position = (TiPosition){.batch = cursor->position.batch,
										.served = feed->question.intrinsic == TI_DBGET,
										.feed = lookups_number(cursor->lookups, feed),
										.lookup = feed_key(feed, source)};
	return lookup;
}

static void
compare_lists(Cursor *cursor)
{
	cursor->reading_list_is_current = ti_list_equals(&cursor->list, &cursor->reading_list);
}

static void
plan_reorderings(Cursor *cursor, const TiSchema *schema, TiByteOrder order)
{
	int offset = 0;

	cursor->reordering_count = 0;
	for (int i = 0; i < cursor->list.count; i++)
	{
		const TiItem *item = ti_item(schema, cursor->list.items[i]);

		if (ti_item_needs_reorder(item, order))
			cursor->reorderings[cursor->reordering_count++] =
				(Reordering){cursor->list.items[i], (uint16_t) offset};
		offset += item->size;
	}
}

int
cursor_read_list(Call *call, Cursor *cursor, const TiAccess *access, const TiSet *set,
				 const void *argument)
{
	size_t size = cursor->spelling_size;
	int condition = TI_OK;

	if (!is_spelled(argument, cursor->spelling, size))
	{
		condition = ti_read_list(access, set, argument, call->order, &cursor->list, &size);
		if (condition == TI_OK)
		{
			cursor->has_list = true;
			cursor->spelling_size = size;
			memcpy(cursor->spelling, argument, size);
			plan_reorderings(cursor, access->schema, call->order);
			compare_lists(cursor);
		}
	}
	if (call->traced)
		trace_argument(call, "list", argument, size);
	return condition;
}

void
cursor_begin_reading(Cursor *cursor)
{
	if (!cursor->reading_list_is_current)
		ti_list_copy(&cursor->reading_list, &cursor->list);
	cursor->has_reading_list = true;
	cursor->reading_list_is_current = true;
}

const TiList *
cursor_predict_list(Cursor *cursor, const TiAccess *access, const TiSet *set)
{
	if (!cursor->has_reading_list)
	{
		if (cursor->has_list)
			ti_list_copy(&cursor->reading_list, &cursor->list);
		else
			ti_list_all(access, set, &cursor->reading_list);
		compare_lists(cursor);
	}
	return &cursor->reading_list;
}

void
cursor_convert(const Cursor *cursor, const TiSchema *schema, TiByteOrder order, const void *source,
			   void *target)
{
	if (cursor->list.size == 0)
		return;
	memcpy(target, source, (size_t) cursor->list.size);
	for (int i = 0; i < cursor->reordering_count; i++)
		ti_item_reorder(ti_item(schema, cursor->reorderings[i].item), order,
						(uint8_t *) target + cursor->reorderings[i].offset);
}
