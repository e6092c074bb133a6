/*
 * store.c
 *	  The model's data: entries, their record numbers and their order in chains.
 */
#include <assert.h>
#include <math.h>
#include <string.h>

#include "reach.h"
#include "store.h"

static Contents stored[SET_COUNT];
static Contents saved_levels[MAX_LEVELS][SET_COUNT];
static double arrivals;
static JoinHook join_hook;

void
store_init(JoinHook hook)
{
	memset(stored, 0, sizeof(stored));
	join_hook = hook;
}

const Contents *
store_contents(const Set *set)
{
	return &stored[set->number - 1];
}

int32_t
store_maximum(const Set *set)
{
	const Contents *contents = store_contents(set);
	int32_t capacity = contents->mark;

	if (contents->count < set->capacity && contents->mark <= set->capacity)
		return set->capacity;
	while (5 * contents->count >= 4 * capacity)
		capacity++;
	return capacity;
}

/* Our expandable sets have an increment of 1. */
int32_t
store_capacity(const Set *set)
{
	const Contents *contents = store_contents(set);

	for (int32_t capacity = set->initial; capacity > 0 && capacity < set->capacity; capacity++)
		if (capacity > contents->count && capacity >= contents->mark)
			return capacity;
	return store_maximum(set);
}

const Entry *
store_by_record(const Set *set, int32_t record)
{
	FOR_EACH_ENTRY (entry, set)
		if (entry->record == record)
			return entry;
	return NULL;
}

const Entry *
store_by_key(const Set *master, const uint8_t *key)
{
	FOR_EACH_ENTRY (entry, master)
		if (value_compare(master->key->item, entry->image + master->key->offset, key) == 0)
			return entry;
	return NULL;
}

bool
keys_are_valid(const Set *set, const uint8_t *image)
{
	for (const Path *path = set->paths; path < set->paths + set->path_count; path++)
		if (!value_is_key(path->search->item, image + path->search->offset))
			return false;
	return set->key == NULL || value_is_key(set->key->item, image + set->key->offset);
}

int
compare_field(const Field *field, const uint8_t *a, const uint8_t *b)
{
	return value_compare(field->item, a + field->offset, b + field->offset);
}

int
compare_path_items(const Path *path, const uint8_t *a, const uint8_t *b)
{
	int order = compare_field(path->search, a, b);

	return order == 0 && path->sort ? compare_field(path->sort, a, b) : order;
}

int
compare_on_path(const Set *set, int path, const Entry *a, const Entry *b)
{
	int order = compare_path_items(&set->paths[path], a->image, b->image);

	return order ? order : (a->ranks[path] > b->ranks[path]) - (a->ranks[path] < b->ranks[path]);
}

int
path_tail(const Set *set, const Path *path)
{
	return path->sort && layout_in_use()->language == NATIVE_3000
			   ? path->sort->offset + path->sort->item->size
			   : set->size;
}

static Entry *
writable(const Set *set, const Entry *entry)
{
	Contents *contents = &stored[set->number - 1];

	return &contents->entries[entry - contents->entries];
}

static void
take_record(const Set *set, Entry *entry, int32_t record)
{
	Contents *contents = &stored[set->number - 1];

	entry->record = record;
	if (record > contents->mark)
		contents->mark = record;
	if (record > set->capacity)
		reach(set->key ? "a master outgrows its capacity" : "a detail outgrows its capacity");
}

static void
number_master_entry(const Set *set, Entry *entry)
{
	const Item *key = set->key->item;
	int32_t capacity = set->initial ? set->initial : set->capacity;
	int32_t address;

	/* An entry that the same call has added may have been given this one's address. */
	if (!item_is_integer(key) || store_by_record(set, 0) != entry)
		return;
	address = (int32_t) (value_bits(entry->image + set->key->offset, key->size) & INT32_MAX);
	address = address % capacity ? address % capacity : capacity;
	if (store_by_record(set, address))
		reach("a primary address is taken");
	else
	{
		reach("a primary address is free");
		take_record(set, entry, address);
	}
}

static void
number_detail_entry(const Set *set, Entry *entry, bool hwmput)
{
	Contents *contents = &stored[set->number - 1];

	if (contents->free_count == 0)
		take_record(set, entry, contents->mark + 1);
	else if (hwmput && contents->mark < set->capacity)
	{
		reach("HWMPUT passes over a free record");
		take_record(set, entry, contents->mark + 1);
	}
	else
	{
		reach(hwmput ? "HWMPUT reuses a record at the capacity" : "a record is reused");
		take_record(set, entry, contents->free[--contents->free_count]);
	}
}

/*
 * HP walks back from the end of a sorted chain to the first entry whose extended sort field is not
 * greater.  That is the last such entry, whatever lies before it.
 */
static void
join_chain(const Set *set, int number, Entry *entry)
{
	const Path *path = &set->paths[number];
	double after = -INFINITY;
	double before = INFINITY;
	double first_greater = INFINITY;
	int rest;

	entry->ranks[number] = ++arrivals;
	if (path->sort == NULL)
		return;
	rest = path_tail(set, path);
	FOR_EACH_ENTRY (other, set)
	{
		if (other == entry || compare_path_items(path, other->image, entry->image) != 0)
			continue;
		if (memcmp(other->image + rest, entry->image + rest, set->size - rest) <= 0)
			after = fmax(after, other->ranks[number]);
		else
			first_greater = fmin(first_greater, other->ranks[number]);
	}
	FOR_EACH_ENTRY (other, set)
		if (other != entry && compare_path_items(path, other->image, entry->image) == 0 &&
			other->ranks[number] > after)
			before = fmin(before, other->ranks[number]);

	if (first_greater < after)
		reach("%s: an entry joins a chain that has drifted", set->name);
	if (before < INFINITY)
		entry->ranks[number] = after > -INFINITY ? (after + before) / 2 : -arrivals;
	assert(after < entry->ranks[number] && entry->ranks[number] < before);
	join_hook(set, number, entry, after, before);
}

static Entry *
append(const Set *set, const uint8_t *image)
{
	Contents *contents = &stored[set->number - 1];
	Entry *entry = &contents->entries[contents->count++];

	assert(contents->count <= MAX_ENTRIES);
	entry->record = 0;
	memcpy(entry->image, image, set->size);
	if (set->key)
		number_master_entry(set, entry);
	return entry;
}

static void
remove_entry(const Set *set, const Entry *entry)
{
	Contents *contents = &stored[set->number - 1];

	*writable(set, entry) = contents->entries[--contents->count];
}

const Entry *
store_detail_of(const Set *master, const Entry *head, const Set **detail)
{
	for (int number = 1; number <= SET_COUNT; number++)
	{
		const Set *set = *detail = set_by_number(number);

		for (const Path *path = set->paths; path < set->paths + set->path_count; path++)
		{
			if (path->master != master)
				continue;
			FOR_EACH_ENTRY (entry, set)
				if (value_compare(path->search->item, entry->image + path->search->offset,
								  head->image + master->key->offset) == 0)
					return entry;
		}
	}
	return NULL;
}

static bool
heads_a_chain(const Set *master, const Entry *head)
{
	const Set *detail;

	return store_detail_of(master, head, &detail) != NULL;
}

/* Returns 100 + n, or adds the automatic entries that the image needs. */
static int
require_masters(const Set *set, const uint8_t *image)
{
	for (int i = 0; i < set->path_count; i++)
		if (set->paths[i].master->kind == 'M' &&
			!store_by_key(set->paths[i].master, image + set->paths[i].search->offset))
			return 101 + i;
	for (const Path *path = set->paths; path < set->paths + set->path_count; path++)
		if (!store_by_key(path->master, image + path->search->offset))
			append(path->master, image + path->search->offset);
	return 0;
}

static void
release_masters(const Set *set, const uint8_t *image)
{
	for (const Path *path = set->paths; path < set->paths + set->path_count; path++)
	{
		const Entry *head = store_by_key(path->master, image + path->search->offset);

		if (path->master->kind == 'A' && head && !heads_a_chain(path->master, head))
		{
			reach("an automatic entry goes");
			remove_entry(path->master, head);
		}
	}
}

int
store_put(const Set *set, const uint8_t *image, bool hwmput, const Entry **added)
{
	int condition = require_masters(set, image);
	Entry *entry;

	if (condition != 0)
		return condition;
	if (set->key && store_by_key(set, image + set->key->offset))
		return 43;
	*added = entry = append(set, image);
	if (set->key == NULL)
		number_detail_entry(set, entry, hwmput);
	for (int i = 0; i < set->path_count; i++)
		join_chain(set, i, entry);
	return 0;
}

int
store_update(const Set *set, const Entry *entry, const uint8_t *image)
{
	Entry old = *entry;
	int condition = require_masters(set, image);

	if (condition != 0)
		return condition;
	memcpy(writable(set, entry)->image, image, set->size);
	for (int i = 0; i < set->path_count; i++)
		if (compare_path_items(&set->paths[i], old.image, image) != 0)
		{
			reach("an entry moves on a%s path", set->paths[i].sort ? " sorted" : "n unsorted");
			join_chain(set, i, writable(set, entry));
		}
	release_masters(set, old.image);
	return 0;
}

int
store_delete(const Set *set, const Entry *entry)
{
	Contents *contents = &stored[set->number - 1];
	Entry old = *entry;

	if (set->key && heads_a_chain(set, entry))
		return 44;
	if (set->key == NULL)
	{
		assert(contents->free_count < lengthof(contents->free));
		contents->free[contents->free_count++] = entry->record;
	}
	remove_entry(set, entry);
	release_masters(set, old.image);
	return 0;
}

void
store_restart(const Set *detail)
{
	Contents *contents = &stored[detail->number - 1];

	contents->mark = contents->mark_high = 0;
	contents->free_count = 0;
}

void
store_adopt_record(const Set *master, const Entry *entry, int32_t record)
{
	if (entry->record != 0)
		return;
	if (record < 1 || store_by_record(master, record))
		record = store_contents(master)->mark + 1;
	take_record(master, writable(master, entry), record);
}

void
store_adopt_mark(const Set *set, int32_t mark)
{
	Contents *contents = &stored[set->number - 1];

	if (contents->mark_high != 0 && mark >= contents->mark_low && mark <= contents->mark_high)
		contents->mark = mark;
	contents->mark_high = 0;
}

void
store_replace(const Contents contents[SET_COUNT])
{
	memcpy(stored, contents, sizeof(stored));
}

void
store_begin(int level)
{
	memcpy(saved_levels[level], stored, sizeof(stored));
}

void
store_undo(int level)
{
	Contents *saved = saved_levels[level];

	for (int i = 0; i < SET_COUNT; i++)
	{
		saved[i].mark_low = saved[i].mark;
		saved[i].mark_high = stored[i].mark;
	}
	memcpy(stored, saved, sizeof(stored));
}

void
store_allow_lost_records(void)
{
	for (int i = 0; i < SET_COUNT; i++)
	{
		const Set *set = set_by_number(i + 1);

		stored[i].mark_low = stored[i].mark;
		stored[i].mark_high = set->key ? store_maximum(set) + MAX_PATHS : stored[i].mark + 1;
	}
}
