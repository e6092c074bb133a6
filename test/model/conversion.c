/*
 * conversion.c
 *	  What a restructuring makes of the model's entries, their chains and their masters.
 */
#include <string.h>

#include "conversion.h"

static const Layout *old_layout;
static const Edited *edited;
static Outcome *outcome;

static const Set *
old_set(const Set *set)
{
	return edited->old_sets[set->number - 1];
}

static Contents *
contents_of(const Set *set)
{
	return &outcome->contents[set->number - 1];
}

/* NULL for a new field, and for none. */
static const Field *
old_field(const Set *set, const Field *field)
{
	const Item *item = field ? edited->old_items[field->item->number - 1] : NULL;

	return item ? set_field(old_set(set), item) : NULL;
}

static bool
keeps_bytes(const Field *old, const Field *new)
{
	return edited->relabelled[new->item->number - 1] || same_form(old->item, new->item);
}

static void
add_finding(bool is_loss, const char *set, const char *item, int count)
{
	if (count == 0)
		return;
	outcome->findings[outcome->finding_count++] = (Finding){is_loss, set, item, count};
	outcome->refused |= !is_loss;
}

static bool
is_key(const Set *set, const Field *field)
{
	for (int i = 0; i < set->path_count; i++)
		if (set->paths[i].search == field)
			return true;
	return field == set->key;
}

static void
convert_field(const Set *set, const Field *field)
{
	const Field *old = old_field(set, field);
	const Contents *before = store_contents(old_set(set));
	int misfits = 0;

	for (int i = 0; i < before->count; i++)
	{
		uint8_t *result = contents_of(set)->entries[i].image + field->offset;
		bool fits = true;

		if (old == NULL)
			value_fill(field->item, result, edited->filled[field->item->number - 1] ? FILLER : 0);
		else if (keeps_bytes(old, field))
			memcpy(result, before->entries[i].image + old->offset, field->item->size);
		else
			fits = convert_value(old->item, before->entries[i].image + old->offset, field->item,
								 result, &outcome->unsure);
		if (is_key(set, field) && !value_is_key(field->item, result))
		{
			value_fill(field->item, result, 0);
			fits = false;
		}
		misfits += !fits;
	}
	add_finding(true, set->name, field->item->name, misfits);
}

static void
count_dropped_values(const Set *set, const Field *old)
{
	int lost = 0;

	for (const Field *field = set->fields; field < set->fields + set->field_count; field++)
		if (old_field(set, field) == old)
			return;
	FOR_EACH_ENTRY (entry, old_set(set))
		lost += !value_is_clear(old->item, entry->image + old->offset, old->item->count);
	add_finding(true, set->name, old->item->name, lost);
}

/* Whether a sort item and the fields after it are what they were, new last fields aside. */
static bool
sorts_as_before(const Set *set, const Path *path, const Path *old)
{
	const Field *next = old->sort;
	const Field *end = old_set(set)->fields + old_set(set)->field_count;

	if (old->sort == NULL || old_layout->language != NATIVE_3000 ||
		!same_form(old->sort->item, path->sort->item))
		return false;
	for (const Field *field = path->sort; field < set->fields + set->field_count; field++)
	{
		if (old_field(set, field) != (next < end ? next : NULL) ||
			(next < end && !keeps_bytes(next, field)))
			return false;
		next += next < end;
	}
	return next == end;
}

/* Ranks come out between 0 and 1, and so before those of later entries. */
static void
rank_entries(const Set *set, int number)
{
	const Path *path = &set->paths[number];
	const Set *old = old_set(set);
	const Entry *before = store_contents(old)->entries;
	Contents *contents = contents_of(set);
	int rest = path_tail(set, path);
	int was = 0;

	while (was < old->path_count && old->paths[was].search != old_field(set, path->search))
		was++;
	if (was < old->path_count && path->sort && sorts_as_before(set, path, &old->paths[was]))
		rest = set->size;
	for (int i = 0; i < contents->count; i++)
	{
		int earlier = 0;

		for (int j = 0; j < contents->count; j++)
		{
			int order = memcmp(contents->entries[j].image + rest, contents->entries[i].image + rest,
							   set->size - rest);

			if (order == 0)
				order = was < old->path_count ? compare_on_path(old, was, &before[j], &before[i])
											  : before[j].record - before[i].record;
			earlier += order < 0;

			/* Nothing says how two chains that become one are merged. */
			outcome->unsure |=
				was < old->path_count &&
				compare_field(path->search, contents->entries[i].image,
							  contents->entries[j].image) == 0 &&
				compare_field(old->paths[was].search, before[i].image, before[j].image) != 0;
		}
		contents->entries[i].ranks[number] = (earlier + 1.0) / (contents->count + 1);
	}
}

/* The highest record that comes from an integer key and not from the sequence. */
static int32_t
last_address(const Set *set)
{
	return !set->key || !item_is_integer(set->key->item) ? 0
		   : set->initial                                ? set->initial
														 : set->capacity;
}

static void
convert_set(const Set *set)
{
	const Set *old = old_set(set);
	Contents *contents = contents_of(set);

	*contents = *store_contents(old);
	for (int i = 0; i < set->field_count; i++)
		convert_field(set, &set->fields[i]);
	for (int i = 0; i < old->field_count; i++)
		count_dropped_values(set, &old->fields[i]);
	for (int i = 0; i < set->path_count; i++)
		rank_entries(set, i);

	/* An address that is no longer in use leaves no trace. */
	if (contents->mark <= last_address(old))
		contents->mark = 0;
	FOR_EACH_ENTRY (entry, old)
		contents->mark = entry->record > contents->mark ? entry->record : contents->mark;
}

static int
count_key(const Set *master, int among, const uint8_t *key)
{
	int count = 0;

	for (int i = 0; i < among; i++)
		count +=
			value_compare(master->key->item,
						  contents_of(master)->entries[i].image + master->key->offset, key) == 0;
	return count;
}

/* Marks the entries that details use, and adds those that are missing. */
static void
use_key(const Set *master, int known, const uint8_t *key, bool *used)
{
	Contents *contents = contents_of(master);
	const Field *own = master->key;
	bool found = false;

	for (int i = 0; i < contents->count; i++)
		if (value_compare(own->item, contents->entries[i].image + own->offset, key) == 0)
		{
			found = used[i] = true;

			/* Which spelling of a new key the master gets is the product's choice. */
			outcome->unsure |= i >= known && memcmp(contents->entries[i].image + own->offset, key,
													own->item->size) != 0;
		}
	if (found)
		return;
	used[contents->count] = true;
	contents->entries[contents->count] = (Entry){0};
	for (const Field *field = master->fields; field < master->fields + master->field_count; field++)
		value_fill(field->item, contents->entries[contents->count].image + field->offset, 0);
	memcpy(contents->entries[contents->count++].image + own->offset, key, own->item->size);
}

static void
settle_master(const Set *master)
{
	Contents *contents = contents_of(master);
	bool used[MAX_ENTRIES] = {false};
	int known = contents->count;
	int collisions = 0;
	int kept = 0;

	for (int i = 0; i < known; i++)
		collisions += count_key(master, i, contents->entries[i].image + master->key->offset) == 1;
	add_finding(false, master->name, "", collisions);

	for (const Set *set = edited->layout->sets; set < edited->layout->sets + SET_COUNT; set++)
		for (const Path *path = set->paths; path < set->paths + set->path_count; path++)
			for (int i = 0; path->master == master && i < contents_of(set)->count; i++)
				use_key(master, known, contents_of(set)->entries[i].image + path->search->offset,
						used);
	if (master->kind == 'M')
	{
		if (!edited->adopts_orphans[master->number - 1])
			add_finding(false, master->name, "", contents->count - known);
		return;
	}

	for (int i = 0; i < contents->count; i++)
		if (used[i])
			contents->entries[kept++] = contents->entries[i];
	if (old_set(master) && old_set(master)->kind == 'M')
		add_finding(true, master->name, "", contents->count - kept);
	contents->count = kept;
}

void
convert_entries(const Layout *old, const Edited *edits, Outcome *result)
{
	bool stays[SET_COUNT] = {false};

	old_layout = old;
	edited = edits;
	outcome = memset(result, 0, sizeof(*result));
	for (const Set *set = edited->layout->sets; set < edited->layout->sets + SET_COUNT; set++)
		if (old_set(set))
		{
			stays[old_set(set)->number - 1] = true;
			convert_set(set);
		}
	for (const Set *set = edited->layout->sets; set < edited->layout->sets + SET_COUNT; set++)
		if (set->key)
			settle_master(set);
	for (const Set *set = old->sets; set < old->sets + SET_COUNT; set++)
		if (!stays[set->number - 1] && set->kind != 'A')
			add_finding(true, set->name, "", store_contents(set)->count);
}
