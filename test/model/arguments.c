/*
 * arguments.c
 *	  Makes up a call's arguments, in all the forms in which programs pass them.
 */
#include <ctype.h>
#include <string.h>

#include "arguments.h"

Frame
new_frame(const Open *open, const Set *set, int mode)
{
	Frame frame;

	dirt_fill(&frame, sizeof(frame));
	set_halfword(frame.base, open->big_endian, open->id);
	write_text(frame.base + 2, BASE_NAME ";");
	set_halfword(frame.mode, open->big_endian, mode);
	if (set)
		write_reference(open, set->name, set->number, frame.dset);
	return frame;
}

uint8_t *
write_text(uint8_t *to, const char *text)
{
	while (*text)
		*to++ = *text++;
	return to;
}

static uint8_t *
write_name(uint8_t *to, const char *name)
{
	bool lower = one_in(5);

	for (; *name; name++)
		*to++ = lower ? tolower((unsigned char) *name) : *name;
	return to;
}

/* The string's own NUL is one of them. */
static const char terminators[] = ";; ";

void
write_reference(const Open *open, const char *name, int number, uint8_t *to)
{
	if (one_in(2))
		set_halfword(to, open->big_endian, one_in(4) ? -number : number);
	else
	{
		to = write_name(to, name);
		if (strlen(name) < 16)
			*to = ONE_OF(terminators);
	}
}

void
write_value(const Open *open, const Item *item, const uint8_t *value, uint8_t *to)
{
	value_convert(item, open->big_endian, value, to);
}

static void
write_items(const Open *open, const Item *const *items, int count, uint8_t *to)
{
	if (one_in(2))
	{
		set_halfword(to, open->big_endian, count);
		for (int i = 0; i < count; i++)
		{
			to += 2;
			set_halfword(to, open->big_endian, one_in(8) ? -items[i]->number : items[i]->number);
		}
	}
	else if (count == 0)
		write_text(to, one_in(2) ? "0;" : one_in(2) ? "; " : "  ");
	else
		for (int i = 0; i < count; i++)
		{
			to = write_name(to, items[i]->name);
			*to++ = i < count - 1 ? ',' : ONE_OF(terminators);
		}
}

List
write_list(const Open *open, const Set *set, bool critical, Frame *frame)
{
	const Item *items[MAX_FIELDS];
	bool all = one_in(3);
	List list = {0};

	if (one_in(critical ? 12 : 5))
	{
		write_text(frame->list, one_in(2) ? "*;" : "* ");
		return open->cursors[set->number - 1].list;
	}
	for (const Field *field = set->fields; field < set->fields + set->field_count; field++)
		if (can_read(open, set, field->item) &&
			(all || one_in(2) || (critical && field_is_critical(set, field) && !one_in(40))))
		{
			int place = all ? list.count : below(list.count + 1);

			list.fields[list.count++] = list.fields[place];
			list.fields[place] = field;
		}
	for (int i = 0; i < list.count; i++)
		items[i] = list.fields[i]->item;
	if (all)
		write_text(frame->list, one_in(2) ? "@;" : "@ ");
	else
		write_items(open, items, list.count, frame->list);
	return list;
}

void
write_bad_list(const Open *open, const Set *set, Frame *frame)
{
	static const Item unknown = {.name = "NO-SUCH-ITEM", .number = NO_SUCH_ITEM};
	const Item *items[2] = {set->fields[0].item, &unknown};

	/* Otherwise an item that may be hidden, repeated, or of another set. */
	if (!one_in(4))
		items[1] =
			one_in(2) ? set->fields[below(set->field_count)].item : item_by_number(1 + below(30));
	write_items(open, items, 2, frame->list);
	if (one_in(4))
		set_halfword(frame->list, open->big_endian, one_in(2) ? -1 : 256 + 1);
}

const Entry *
some_entry(const Set *set)
{
	const Contents *contents = store_contents(set);
	const Entry *current =
		store_by_record(set, opens[below(MAX_OPENS)].cursors[set->number - 1].record);

	if (current && one_in(2))
		return current;
	return contents->count > 0 ? &contents->entries[below(contents->count)] : NULL;
}

void
some_key(const Set *master, uint8_t *value)
{
	const Entry *entry = one_in(12) ? NULL : some_entry(master);
	const Item *item = master->key->item;

	if (entry == NULL)
		dirt_value(item, value);
	else
		memcpy(value, entry->image + master->key->offset, item->size);
	if (one_in(3))
		dirt_respell(item, value);
}

void
some_value(const Set *set, const Field *field, uint8_t *value)
{
	for (const Path *path = set->paths; path < set->paths + set->path_count; path++)
		if (path->search == field && path->master->kind == 'M')
		{
			some_key(path->master, value);
			return;
		}
	if (field->item->prose)
		some_prose(field->item, value);
	else
		dirt_value(field->item, value);
}
