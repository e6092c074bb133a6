/*
 * edit.c
 *	  Random edits of the model's schema.
 *
 * An edit is made to a draft without care, and is taken back unless the result is a valid schema
 * that the model can hold.  In a draft each item and set keeps its slot, whatever its number.
 */
#include <stdlib.h>
#include <string.h>

#include "dirt.h"
#include "edit.h"

#define NONE (-1)
#define MOST_DECIMALS 3
#define LEAST_ITEMS 30 /* write_bad_list() picks among these */

typedef struct DraftField
{
	int item;
	int master;
	int sort;
} DraftField;

typedef struct DraftSet
{
	Set set; /* without what is derived */
	const Set *old;
	bool adopts_orphans;
	int key;     /* an item */
	int primary; /* a search item */
	int field_count;
	DraftField fields[MAX_FIELDS + 1];
	int indexes[MAX_INDEXES];
} DraftSet;

typedef struct DraftItem
{
	Item item;
	const Item *old;
	bool relabelled;
	bool filled;
} DraftItem;

typedef struct Draft
{
	int slots_used;
	DraftItem items[2 * MAX_ITEMS];
	int item_count;
	int item_order[MAX_ITEMS + 1];
	DraftSet sets[SET_COUNT];
	int set_order[SET_COUNT];
	IndexItem index_items[INDEX_ITEM_COUNT];
	int segments[INDEX_ITEM_COUNT][MAX_SEGMENTS];
} Draft;

static Draft draft;

#define FOR_EACH_SET(set)                                                                          \
	for (DraftSet * (set) = draft.sets; (set) < draft.sets + SET_COUNT; (set)++)
#define FOR_EACH_FIELD(field, set)                                                                 \
	for (DraftField * (field) = (set)->fields; (field) < (set)->fields + (set)->field_count;       \
		 (field)++)

static const char *
fresh_name(char initial)
{
	static char names[4096][8];
	static int used;
	char *name = names[used % lengthof(names)];

	snprintf(name, sizeof(names[0]), "%c%d", initial, used++ % 100000);
	return name;
}

static int
slot_of(const Item *item)
{
	return item ? item->number - 1 : NONE;
}

static void
read_set(const Set *old, DraftSet *set)
{
	*set = (DraftSet){.set = *old, .old = old, .field_count = old->field_count};
	set->key = old->key ? slot_of(old->key->item) : NONE;
	set->primary = old->path_count > 0 ? slot_of(old->paths[old->primary_path].search->item) : NONE;
	for (int i = 0; i < old->field_count; i++)
		set->fields[i] = (DraftField){slot_of(old->fields[i].item), NONE, NONE};
	for (const Path *path = old->paths; path < old->paths + old->path_count; path++)
	{
		set->fields[path->search - old->fields].master = path->master->number - 1;
		set->fields[path->search - old->fields].sort =
			path->sort ? slot_of(path->sort->item) : NONE;
	}
	for (int i = 0; i < MAX_INDEXES; i++)
		set->indexes[i] = i < old->index_count ? old->indexes[i].number - FIRST_INDEX_ITEM : NONE;
}

static void
read_draft(const Layout *layout)
{
	draft.slots_used = draft.item_count = layout->item_count;
	for (int i = 0; i < layout->item_count; i++)
	{
		draft.items[i] = (DraftItem){.item = layout->items[i], .old = &layout->items[i]};
		draft.item_order[i] = i;
	}
	for (int i = 0; i < SET_COUNT; i++)
	{
		read_set(&layout->sets[i], &draft.sets[i]);
		draft.set_order[i] = i;
	}
	for (int i = 0; i < INDEX_ITEM_COUNT; i++)
	{
		draft.index_items[i] = layout->index_items[i];
		for (int j = 0; j < MAX_SEGMENTS; j++)
			draft.segments[i][j] =
				layout->index_items[i].segments[j].item
					? slot_of(item_by_name(layout->index_items[i].segments[j].item))
					: NONE;
	}
}

static Item *
item_at(int slot)
{
	return &draft.items[slot].item;
}

static int
place_in(const int *list, int count, int value)
{
	for (int i = 0; i < count; i++)
		if (list[i] == value)
			return i;
	return NONE;
}

static DraftField *
field_of(DraftSet *set, int item)
{
	FOR_EACH_FIELD (field, set)
		if (field->item == item)
			return field;
	return NULL;
}

static int
paths_to(const DraftSet *master)
{
	int count = 0;

	FOR_EACH_SET (set)
		FOR_EACH_FIELD (field, set)
			count += field->master == master - draft.sets;
	return count;
}

/* Whether the model can search or sort by it. */
static bool
is_comparable(int slot)
{
	const Item *item = item_at(slot);

	return item->count == 1 && item->size <= MAX_KEY && item->variety > 0 &&
		   (item_is_real(item) || !strchr("RE", item->type));
}

static bool
path_is_valid(DraftSet *set, const DraftField *field)
{
	const DraftSet *master = &draft.sets[field->master];

	return master->key != NONE && is_comparable(field->item) &&
		   place_in(draft.set_order, SET_COUNT, field->master) <
			   place_in(draft.set_order, SET_COUNT, (int) (set - draft.sets)) &&
		   item_at(master->key)->type == item_at(field->item)->type &&
		   item_at(master->key)->length == item_at(field->item)->length &&
		   item_at(master->key)->decimals == item_at(field->item)->decimals &&
		   (field->sort == NONE || (field->sort != field->item && field_of(set, field->sort) &&
									is_comparable(field->sort)));
}

static bool
set_is_valid(DraftSet *set)
{
	bool valid = set->field_count >= 1 && set->field_count <= MAX_FIELDS &&
				 set->set.initial < set->set.capacity;
	int paths = 0;
	int size = 0;

	FOR_EACH_FIELD (field, set)
	{
		size += item_at(field->item)->size;
		paths += field->master != NONE;
		valid = valid && field_of(set, field->item) == field &&
				place_in(draft.item_order, draft.item_count, field->item) != NONE &&
				(field->master == NONE || path_is_valid(set, field));
	}
	for (int i = 0; i < MAX_INDEXES; i++)
		for (int j = 0; j < MAX_SEGMENTS && set->indexes[i] != NONE; j++)
			valid = valid && place_in(set->indexes, MAX_INDEXES, set->indexes[i]) == i &&
					(draft.segments[set->indexes[i]][j] == NONE ||
					 field_of(set, draft.segments[set->indexes[i]][j]));
	if (set->set.kind == 'D')
		return valid && size <= MAX_IMAGE && paths <= MAX_PATHS && !set->set.indexed;
	return valid && size <= MAX_IMAGE && paths == 0 && field_of(set, set->key) &&
		   is_comparable(set->key) && item_at(set->key)->grant != CLERK_BARRED &&
		   (set->set.kind == 'M' || (set->field_count == 1 && paths_to(set) > 0));
}

static bool
index_item_is_valid(int which)
{
	int size = 0;

	for (int i = 0; i < MAX_SEGMENTS && draft.segments[which][i] != NONE; i++)
	{
		const Item *item = item_at(draft.segments[which][i]);
		bool alone = draft.segments[which][1] == NONE;
		int start = draft.index_items[which].segments[i].start;

		size += item->size;
		if (!is_comparable(draft.segments[which][i]) || item->grant == CLERK_BARRED ||
			place_in(draft.item_order, draft.item_count, draft.segments[which][i]) == NONE ||
			(start && !item_is_text(item)) ||
			(item_is_text(item) && (start || alone) && item->size < 6))
			return false;
	}
	return size <= MAX_KEY;
}

static bool
draft_is_valid(void)
{
	bool valid = draft.item_count >= LEAST_ITEMS && draft.item_count <= MAX_ITEMS;

	for (int i = 0; i < draft.slots_used; i++)
		valid = valid && !(draft.items[i].relabelled &&
						   (!draft.items[i].old || draft.items[i].old->size != item_at(i)->size));
	for (int i = 0; i < INDEX_ITEM_COUNT; i++)
		valid = valid && index_item_is_valid(i);
	FOR_EACH_SET (set)
		valid = valid && set_is_valid(set);
	return valid;
}

/* Drops the options that do not suit its type.  The decimals leave room for FILLER. */
static void
fit_options(Item *item)
{
	if (!item_is_decimal(item) || (item->sign == SIGN_ASCII && item->type != 'Z'))
		item->sign = SIGN_DEFAULT;
	if (item_is_decimal(item) ? item->decimals >= item_digits(item) : !item_is_integer(item))
		item->decimals = 0;
}

static void
choose_options(Item *item)
{
	item->decimals = below(MOST_DECIMALS + 1);
	item->sign = (Sign) below(SIGN_COUNT);
	fit_options(item);
}

static void
choose_type(Item *item)
{
	static const struct
	{
		char type;
		int length;
	} types[] = {{'X', 2},  {'X', 4}, {'U', 4}, {'X', 6},  {'U', 8}, {'X', 12}, {'I', 1}, {'I', 2},
				 {'J', 2},  {'I', 4}, {'K', 1}, {'K', 2},  {'K', 4}, {'P', 4},  {'P', 8}, {'P', 12},
				 {'P', 28}, {'Z', 2}, {'Z', 4}, {'Z', 10}, {'R', 2}, {'E', 2},  {'E', 4}};
	int choice = below(lengthof(types));

	/* A change within the family is the usual one. */
	for (int tries = one_in(3) ? 0 : 8; tries > 0 && types[choice].type != item->type; tries--)
		choice = below(lengthof(types));
	item->type = types[choice].type;
	item->length = types[choice].length;
	item_derive(item);
	(one_in(2) ? choose_options : fit_options)(item);
}

static void
move(void *array, size_t size, int from, int to)
{
	char *bytes = array;
	char moved[sizeof(DraftField)];

	memcpy(moved, bytes + from * size, size);
	memmove(bytes + (from < to ? from : to + 1) * size, bytes + (from < to ? from + 1 : to) * size,
			abs(to - from) * size);
	memcpy(bytes + to * size, moved, size);
}

static int
new_item(void)
{
	int slot = draft.slots_used++;

	draft.items[slot] = (DraftItem){
		.item = {.name = fresh_name('N'), .count = one_in(5) ? 2 : 1, .variety = 2 + below(8)},
		.filled = one_in(4)};
	choose_type(item_at(slot));
	draft.item_order[draft.item_count++] = slot;
	return slot;
}

static DraftField *
add_field(DraftSet *set, int item)
{
	int place = one_in(2) ? set->field_count : below(set->field_count + 1);

	set->fields[set->field_count] = (DraftField){item, NONE, NONE};
	move(set->fields, sizeof(DraftField), set->field_count++, place);
	return &set->fields[place];
}

static void
copy_type(int from, int to)
{
	item_at(to)->type = item_at(from)->type;
	item_at(to)->length = item_at(from)->length;
	item_at(to)->decimals = item_at(from)->decimals;
	item_derive(item_at(to));
	fit_options(item_at(to));
}

/* Both ends of each path go with it. */
static void
retype(int slot, void (*choose)(Item *item))
{
	bool linked[lengthof(draft.items)] = {false};

	if (item_at(slot)->size > 2 * MAX_DIGITS ||
		(strchr("RE", item_at(slot)->type) && !item_is_real(item_at(slot))))
		return;
	choose(item_at(slot));
	draft.items[slot].relabelled = one_in(6);
	linked[slot] = true;
	for (int round = 0; round < MAX_PATHS; round++)
		FOR_EACH_SET (set)
			FOR_EACH_FIELD (field, set)
				if (field->master != NONE &&
					(linked[field->item] || linked[draft.sets[field->master].key]))
					linked[field->item] = linked[draft.sets[field->master].key] = true;
	for (int i = 0; i < draft.slots_used; i++)
		if (linked[i])
			copy_type(slot, i);
}

/* Drops a set, and uses its slot for a new master of one of this set's fields, or a new detail. */
static void
replace_set(DraftSet *set, DraftField *field)
{
	int slot = below(SET_COUNT);
	DraftSet *new = &draft.sets[slot];
	char kind = "MAD"[below(3)];

	if (new == set)
		return;
	FOR_EACH_SET (detail)
		FOR_EACH_FIELD (each, detail)
			if (each->master == slot)
				each->master = each->sort = NONE;
	*new = (DraftSet){.set = {.name = fresh_name('S'), .kind = kind, .capacity = 3 + below(30)},
					  .adopts_orphans = !one_in(4),
					  .key = kind == 'D' ? NONE : field->item,
					  .indexes = {NONE, NONE}};
	add_field(new, field->item)->master =
		kind == 'D' && field->item == set->key ? (int) (set - draft.sets) : NONE;
	if (kind != 'A')
		add_field(new, new_item());
	if (kind != 'D')
		field->master = slot;
	move(draft.set_order, sizeof(int), place_in(draft.set_order, SET_COUNT, slot),
		 kind == 'D' ? SET_COUNT - 1 : 0);
}

static void
add_path(DraftSet *set, DraftField *field)
{
	int master = below(SET_COUNT);

	if (draft.sets[master].key == NONE)
		return;
	if (one_in(3))
		field = add_field(set, draft.sets[master].key);
	else if (one_in(2))
		copy_type(draft.sets[master].key, field->item);
	field->master = master;
	draft.sets[master].adopts_orphans = !one_in(4);
}

static void
switch_kind(DraftSet *set)
{
	if (set->set.kind == 'M')
		*set->fields = *field_of(set, set->key);
	if (set->set.kind == 'M')
		set->field_count = 1;
	if (set->set.kind != 'D')
		set->set.kind = set->set.kind == 'M' ? 'A' : 'M';
}

static void
edit_set(DraftSet *set, DraftField *field)
{
	int index = below(INDEX_ITEM_COUNT);

	switch (below(11))
	{
		case 0:
			set->set.name = fresh_name('S');
			break;
		case 1:
			switch_kind(set);
			break;
		case 2:
			set->set.indexed = !set->set.indexed;
			break;
		case 3:
			set->set.grant = (Grant) below(3);
			break;
		case 4:
			set->set.capacity = 3 + below(40);
			set->set.initial = one_in(3) ? 1 + below(20) : 0;
			break;
		case 5:
			move(draft.set_order, sizeof(int),
				 place_in(draft.set_order, SET_COUNT, (int) (set - draft.sets)), below(SET_COUNT));
			break;
		case 6:
			set->key = set->key != NONE ? field->item : NONE;
			set->primary = field->item;
			break;
		case 7:
			set->indexes[below(MAX_INDEXES)] = one_in(3) ? NONE : index;
			break;
		case 8:
			FOR_EACH_SET (other)
				for (int i = 0; i < MAX_INDEXES; i++)
					other->indexes[i] = other->indexes[i] == index ? NONE : other->indexes[i];
			draft.index_items[index] = (IndexItem){.name = fresh_name('K')};
			draft.segments[index][0] = field->item;
			draft.segments[index][1] = NONE;
			set->indexes[0] = index;
			break;
		default:
			replace_set(set, field);
	}
}

static void
edit_field(DraftSet *set, DraftField *field)
{
	int place = (int) (field - set->fields);

	switch (below(13))
	{
		case 0:
		case 1:
			add_field(set, one_in(3) ? draft.item_order[below(draft.item_count)] : new_item());
			break;
		case 2:
			move(set->fields, sizeof(DraftField), place, --set->field_count);
			break;
		case 3:
		case 4:
			move(set->fields, sizeof(DraftField), place, below(set->field_count));
			break;
		case 5:
		case 6:
			add_path(set, field);
			break;
		case 7:
			field->master = field->sort = NONE;
			break;
		default:
			for (int tries = 0; tries < MAX_FIELDS && field->master == NONE; tries++)
				field = &set->fields[below(set->field_count)];
			if (field->master != NONE)
				field->sort = field->sort != NONE && one_in(2)
								  ? NONE
								  : set->fields[below(set->field_count)].item;
	}
}

static void
edit_item(int slot)
{
	switch (below(11))
	{
		case 0:
			item_at(slot)->name = fresh_name('N');
			break;
		case 1:
			item_at(slot)->grant = (Grant) below(3);
			break;
		case 2:
			move(draft.item_order, sizeof(int), below(draft.item_count), below(draft.item_count));
			break;
		case 3:
			move(draft.item_order, sizeof(int), below(draft.item_count), draft.item_count - 1);
			draft.item_count--;
			break;
		case 4:
			if (item_at(slot)->width % 2 == 0 &&
				(item_is_real(item_at(slot)) || !strchr("RE", item_at(slot)->type)))
				item_at(slot)->count = 1 + below(3);
			item_derive(item_at(slot));
			break;
		case 5:
		case 6:
			for (int tries = 0; tries < 4 && !item_is_decimal(item_at(slot)); tries++)
				slot = draft.item_order[below(draft.item_count)];
			retype(slot, choose_options);
			break;
		default:
			retype(slot, choose_type);
	}
}

static void
make_edit(void)
{
	static Draft before;

	before = draft;
	do
	{
		DraftSet *set;
		DraftField *field;

		draft = before;
		do
			set = &draft.sets[below(SET_COUNT)];
		while (set->set.kind != 'D' && !one_in(3));
		field = &set->fields[below(set->field_count)];
		if (one_in(3))
			edit_item(field->item);
		else
			(one_in(3) ? edit_set : edit_field)(set, field);
	} while (!draft_is_valid());
}

static char *
entry_clause(DraftSet *set)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	FOR_EACH_FIELD (field, set)
	{
		fprintf(out, "%s%s", field > set->fields ? "," : "", item_at(field->item)->name);
		if (field->item == set->key)
			fprintf(out, "(%d)", paths_to(set));
		if (field->master == NONE)
			continue;
		fprintf(out, "(%s%s", field->item == set->primary ? "!" : "",
				draft.sets[field->master].set.name);
		if (field->sort != NONE)
			fprintf(out, "(%s)", item_at(field->sort)->name);
		fputc(')', out);
	}
	fclose(out);
	return text;
}

static void
write_set(DraftSet *from, Set *set)
{
	int count = 0;

	*set = (Set){.name = from->set.name,
				 .kind = from->set.kind,
				 .indexed = from->set.indexed,
				 .no_chain_status = from->set.no_chain_status,
				 .bulk_read = from->set.bulk_read,
				 .grant = from->set.grant,
				 .capacity = from->set.capacity,
				 .initial = from->set.initial,
				 .entry = entry_clause(from)};
	for (int i = 0; i < MAX_INDEXES; i++)
		if (from->indexes[i] != NONE)
			set->index_names[count++] = draft.index_items[from->indexes[i]].name;
}

void
edit_layout(int count, Language language, Charset charset, Edited *edited)
{
	Layout *layout = calloc(1, sizeof(Layout));

	read_draft(layout_in_use());
	while (count-- > 0 && draft.slots_used < lengthof(draft.items) - 2)
		make_edit();

	*edited = (Edited){.layout = layout};
	layout->language = language;
	layout->charset = charset;
	layout->item_count = draft.item_count;
	for (int i = 0; i < draft.item_count; i++)
	{
		const DraftItem *item = &draft.items[draft.item_order[i]];

		layout->items[i] = item->item;
		edited->old_items[i] = item->old;
		edited->relabelled[i] = item->relabelled;
		edited->filled[i] = item->filled;
	}
	for (int i = 0; i < INDEX_ITEM_COUNT; i++)
	{
		layout->index_items[i] = draft.index_items[i];
		for (int j = 0; j < MAX_SEGMENTS; j++)
			layout->index_items[i].segments[j].item =
				draft.segments[i][j] != NONE ? item_at(draft.segments[i][j])->name : NULL;
	}
	for (int i = 0; i < SET_COUNT; i++)
	{
		DraftSet *set = &draft.sets[draft.set_order[i]];

		write_set(set, &layout->sets[i]);
		edited->old_sets[i] = set->old;
		edited->adopts_orphans[i] = set->adopts_orphans;
	}
	layout_derive(layout);
}
