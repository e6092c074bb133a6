/*
 * image_entry.c
 *	  The model's DBGET, DBPUT, DBUPDATE and DBDELETE.
 */
#include <string.h>

#include "image.h"
#include "reach.h"

static int32_t
record_of(const Entry *entry)
{
	return entry ? entry->record : 0;
}

/* Moves the listed values between the buffer and an image, and returns the halfwords. */
static int
transfer(const Call *call, uint8_t *image, bool to_buffer)
{
	uint8_t *buffer = call->frame->buffer;

	for (int i = 0; i < call->cursor->list.count; i++)
	{
		const Field *field = call->cursor->list.fields[i];
		uint8_t *value = image + field->offset;

		value_convert(field->item, call->open->big_endian, to_buffer ? value : buffer,
					  to_buffer ? buffer : value);
		buffer += field->item->size;
	}
	return (int) (buffer - call->frame->buffer) / 2;
}

static bool
reads_keywords(const Call *call)
{
	return call->mode == 25 || call->mode == 26 ||
		   ((call->mode == 5 || call->mode == 6) && call->cursor->search.kind == KEYWORDS);
}

static void
make_current(const Call *call, const Entry *entry, bool keep_result)
{
	const Set *set = call->set;
	Cursor *cursor = call->cursor;
	int path = cursor->search.path;
	Search chain = {.kind = NOTHING};

	memset(cursor->reported, 0, sizeof(cursor->reported));
	if (set->key)
		cursor->reported[0] = 1;
	if (set->path_count > 0)
		chain = search_of_chain(set, path, entry->image + set->paths[path].search->offset);
	if (set->path_count > 0 && !set->no_chain_status && !reads_keywords(call))
	{
		cursor->reported[0] = call->intrinsic == PUT ? search_count(set, &chain) : 0;
		cursor->reported[1] = record_of(search_next(set, &chain, entry, -1));
		cursor->reported[2] = record_of(search_next(set, &chain, entry, 1));
	}
	for (int i = 0; i < 2; i++)
		cursor->promised[i] =
			set->path_count > 0 && !set->no_chain_status && cursor->reported[1 + i] == 0;
	if (!keep_result || cursor->search.kind == CHAIN)
		cursor->search = chain;
	cursor->record = entry->record;
	cursor->place = *entry;
	cursor->updated = false;
	cursor->ambiguous = false;
}

const Entry *
image_peek(const Open *open, const Set *set, int mode)
{
	const Cursor *cursor = &open->cursors[set->number - 1];
	int direction = mode == 2 || mode == 5 ? 1 : -1;
	const Entry *best = NULL;

	if (mode >= 5 && cursor->search.kind == NOTHING)
		return NULL;
	if (mode >= 5 && cursor->search.kind == KEYWORDS)
		return keywords_next(&open->keywords, set, direction);
	if (mode >= 5)
		return search_next(set, &cursor->search, cursor->record ? &cursor->place : NULL, direction);
	FOR_EACH_ENTRY (entry, set)
		if ((cursor->record == 0 || direction * (entry->record - cursor->record) > 0) &&
			(best == NULL || direction * (entry->record - best->record) < 0))
			best = entry;
	return best;
}

static bool
in_other_chain(const Set *set, const Search *search, const Entry *a, const Entry *b)
{
	return search->kind == BTREE && set->key == NULL &&
		   compare_field(set->paths[search->path].search, a->image, b->image) != 0;
}

static const Entry *
next_chained(const Call *call, int direction)
{
	static const char *const kinds[] = {"nothing", "chain", "B-tree", "index"};
	const Set *set = call->set;
	Cursor *cursor = call->cursor;
	const Entry *place = cursor->record ? &cursor->place : NULL;
	const Entry *now = store_by_record(set, cursor->record);
	Search search = cursor->search;
	const Entry *entry;

	if (search.kind == NOTHING)
		return NULL;
	if (call->mode > 10 && place)
		search.term_count = 0;
	entry = search_next(set, &search, place, direction);

	/* What has joined the chain since is passed over, until the end has been given. */
	while (entry && cursor->promised[direction > 0] && search.kind != INDEX &&
		   (place == NULL || !in_other_chain(set, &search, entry, place)))
	{
		reach("%s: a read keeps to the end that was reported",
			  place ? kinds[search.kind] : "empty");
		entry = search_next(set, &search, entry, direction);
	}
	if (entry == NULL)
		cursor->promised[direction > 0] = false;

	/* One that another has moved may be met twice, as it may be a new entry in a reused record. */
	if (cursor->updated && place && entry && entry == now &&
		!in_other_chain(set, &search, entry, place))
	{
		reach("an entry is not its own neighbour");
		entry = search_next(set, &search, entry, direction);
	}

	if (entry && place && now == NULL)
		reach("%s: a read goes on from a deleted entry", kinds[search.kind]);
	if (entry && search.kind == INDEX && !search_admits(set, &cursor->search, entry))
		reach("a read goes past the matches");
	if (entry && place && in_other_chain(set, &search, entry, place))
		reach("DBGET %d crosses into another chain", call->mode);
	return entry;
}

static int
find_directed(const Call *call, const Entry **entry)
{
	int32_t record = word(call->frame->argument, call->open->big_endian);

	*entry = store_by_record(call->set, record);
	return record < 1 ? 12 : record > store_capacity(call->set) ? 13 : 17;
}

static int
find_calculated(const Call *call, const Entry **entry)
{
	const Item *item = call->set->key->item;
	uint8_t key[MAX_KEY];

	value_convert(item, call->open->big_endian, call->frame->argument, key);
	if (!value_is_key(item, key))
		return -904;
	*entry = store_by_key(call->set, key);
	if (*entry)
		store_adopt_record(call->set, *entry,
						   word(call->actual->status + 4, call->open->big_endian));
	return 17;
}

/* Returns the condition that the call gives if there is no entry. */
static int
find_entry(const Call *call, const Entry **entry)
{
	bool forward = call->mode == 2 || call->mode % 10 == 5;

	if (reads_keywords(call))
	{
		*entry = keywords_next(&call->open->keywords, call->set, forward ? 1 : -1);
		return call->open->keywords.set != call->set ? -260 : forward ? 15 : 14;
	}
	switch (call->mode)
	{
		case 1:
			*entry = store_by_record(call->set, call->cursor->record);
			return 17;
		case 2:
		case 3:
			*entry = image_peek(call->open, call->set, call->mode);
			return forward ? 11 : 10;
		case 4:
			return find_directed(call, entry);
		case 7:
		case 8:
			return find_calculated(call, entry);
		default:
			if (call->cursor->search.kind != INDEX && call->mode > 10)
				return -260;
			if (call->cursor->search.kind != INDEX && !call->set->key && !call->set->path_count)
				return -31;
			*entry = next_chained(call, forward ? 1 : -1);
			return forward ? 15 : 14;
	}
}

int
image_get(Call *call)
{
	int mode = call->mode;
	const Entry *entry = NULL;
	int condition;

	if ((mode < 1 || mode > (call->set->key ? 8 : 6)) && mode != 15 && mode != 16 &&
		!reads_keywords(call))
		return -31;
	if ((condition = read_list(call)) != 0)
		return condition;
	condition = find_entry(call, &entry);
	if (entry == NULL && condition > 0)
		set_word(call->frame->status + 4, call->open->big_endian, call->cursor->record);
	if (entry == NULL)
		return condition;

	if (reads_keywords(call))
	{
		call->cursor->search.kind = KEYWORDS;
		call->open->keywords.record = entry->record;
	}
	make_current(call, entry,
				 mode == 1 ? call->cursor->search.kind != NOTHING
						   : mode % 10 == 5 || mode % 10 == 6);
	report(call, transfer(call, call->cursor->place.image, true), entry->record,
		   call->cursor->reported);
	reach("DBGET %d", mode);
	return 0;
}

static bool
is_covered(const Call *call)
{
	const Open *open = call->open;

	return open->mode != 1 ||
		   (open->locked && (open->locked_set == NULL || open->locked_set == call->set));
}

int
image_put(Call *call)
{
	const Set *set = call->set;
	const List *list = &call->cursor->list;
	uint8_t image[MAX_IMAGE] = {0};
	int condition = read_list(call);
	int missing = 0;
	const Entry *entry;
	int halfwords;

	if (condition != 0)
		return condition;
	for (int i = 0; i < set->field_count; i++)
		missing += field_is_critical(set, &set->fields[i]);
	for (int i = 0; i < list->count; i++)
		missing -= field_is_critical(set, list->fields[i]);
	if (missing > 0)
		return -53;
	halfwords = transfer(call, image, false);
	if (!keys_are_valid(set, image))
		return -904;
	if (!is_covered(call))
		return -12;
	if ((condition = store_put(set, image, call->open->hwmput, &entry)) != 0)
		return condition;

	store_adopt_record(set, entry, word(call->actual->status + 4, call->open->big_endian));
	make_current(call, entry, false);
	report(call, halfwords, entry->record, call->cursor->reported);
	return 0;
}

/* Returns 42, 41 or 0. */
static int
check_changes(const Call *call, const uint8_t *old, const uint8_t *image)
{
	const Set *set = call->set;
	const Open *open = call->open;
	int condition = 0;

	for (const Field *field = set->fields; field < set->fields + set->field_count; field++)
	{
		if (memcmp(old + field->offset, image + field->offset, field->item->size) == 0)
			continue;
		if (open->user_class != CREATOR_CLASS && !can_write(open, set) &&
			field->item->grant != CLERK_WRITES)
			return 42;
		if (!field_is_critical(set, field))
			continue;
		if (compare_field(field, old, image) == 0)
			reach("a critical item is respelt");
		else if (set->key || !open->ciupdate)
			condition = 41;
	}
	return condition;
}

int
image_update(Call *call)
{
	const Entry *entry = store_by_record(call->set, call->cursor->record);
	uint8_t image[MAX_IMAGE];
	int condition = read_list(call);
	int reason = 0;
	bool changed;
	int halfwords;

	if (condition != 0)
		return condition;
	if (entry == NULL)
		return 17;
	memcpy(image, entry->image, sizeof(image));
	halfwords = transfer(call, image, false);
	if (!keys_are_valid(call->set, image))
		return -904;
	if (!is_covered(call))
		return -12;

	changed = memcmp(entry->image, image, call->set->size) != 0;
	condition = check_changes(call, entry->image, image);
	if (condition == 0 && (reason = store_update(call->set, entry, image)) != 0)
	{
		reach("41 for want of a master entry");
		condition = 41;
	}
	if (condition == 41)
		set_halfword(call->frame->status + 4, call->open->big_endian, reason);
	if (condition != 0)
		return condition;
	call->cursor->updated |= changed;
	report(call, halfwords, call->cursor->record, call->cursor->reported);
	return 0;
}

int
image_delete(Call *call)
{
	const Entry *entry = store_by_record(call->set, call->cursor->record);
	bool big_endian = call->open->big_endian;
	int condition = entry == NULL ? 17 : !is_covered(call) ? -12 : store_delete(call->set, entry);

	if (condition != 0)
		return condition;
	if (call->set->key == NULL && store_contents(call->set)->count == 0)
	{
		reach(transaction_owner ? "a detail is emptied in a transaction" : "a detail starts again");
		if (transaction_owner == NULL)
			store_restart(call->set);
	}
	call->cursor->updated = false;
	set_halfword(call->frame->status + 2, big_endian, 0);
	set_word(call->frame->status + 4, big_endian, call->cursor->record);
	if (call->set->key)
		set_word(call->frame->status + 8, big_endian, 0);
	return 0;
}
