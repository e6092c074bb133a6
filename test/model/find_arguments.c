/*
 * find_arguments.c
 *	  Makes up DBFIND's mode, item and argument.
 *
 * No call has two faults where the manuals do not say which is reported.
 */
#include <ctype.h>
#include <string.h>

#include "arguments.h"

static void
some_number(const Set *master, uint8_t *value)
{
	do
		some_key(master, value);
	while (!value_is_key(master->key->item, value));
}

static void
write_simple(const Open *open, const Set *master, Frame *frame)
{
	const Item *item = master->key->item;
	uint8_t value[MAX_KEY];

	some_key(master, value);
	if (item_is_text(item) && one_in(open->btreemode1 ? 2 : 10))
		value[below(one_in(2) ? 2 : item->size)] = open->wildcard;
	if (item_is_decimal(item) && one_in(10))
		dirt_fill(value, item->size);
	write_value(open, item, value, frame->argument);
}

static void
spoil_structured(const Open *open, const Item *item, uint8_t *argument)
{
	bool range = argument[0] == '[';
	int size = halfword(argument + 4, open->big_endian);

	switch (below(range ? 6 : 5))
	{
		case 0:
			write_text(argument, one_in(2) ? "<>" : "pk");
			break;
		case 1:
			set_halfword(argument + 2, open->big_endian, 1);
			break;
		case 2:
			if (!range)
				set_halfword(argument + 4, open->big_endian,
							 one_in(3) ? -2 : item->size + (one_in(2) ? 1 : -1));
			break;
		default:
			set_halfword(argument + 6, open->big_endian, range ? item->size + 1 : size);
			break;
	}
}

static void
write_structured(const Open *open, const Set *master, Frame *frame)
{
	static const char *const operators[] = {
		"= ", "< ", "<=", "> ", ">=", "[]", "[]", "PK", "@*", "@ "};
	const char *op = item_is_decimal(master->key->item) && one_in(3) ? "PK" : ONE_OF(operators);
	const Item *item = master->key->item;
	bool prefix = op[0] == '@' || op[0] == 'P';
	int size = (prefix || item_is_text(item)) && one_in(2) ? 1 + below(item->size) : item->size;
	int count = op[0] == '[' ? 2 : 1;
	uint8_t *to = frame->argument + 8;

	/* Keys that begin alike need not be neighbours in value, as with "0012" and "  13". */
	if (prefix && item_is_decimal(item) && one_in(2))
		size = 1;
	write_text(frame->argument, op);
	if (strcmp(op, "@ ") == 0 && one_in(2))
		frame->argument[1] = '\0';
	set_halfword(frame->argument + 2, open->big_endian, 0);
	set_halfword(frame->argument + 4, open->big_endian, size);
	set_halfword(frame->argument + 6, open->big_endian, count == 2 ? size : 0);
	for (int i = 0; i < count; i++, to += size)
	{
		uint8_t value[MAX_KEY];

		some_number(master, value);
		if (op[0] == '@' && !one_in(4))
			value[below(size)] = op[1] == ' ' ? open->wildcard : op[1];
		if (size == item->size)
			write_value(open, item, value, to);
		else
			memcpy(to, value, size);
	}
	if (one_in(10) && master->indexed && !item_is_decimal(item))
		spoil_structured(open, item, frame->argument);
}

/* An item that the set cannot be searched by, or a mode that does not exist. */
static void
spoil_item(const Open *open, const Set *set, Frame *frame)
{
	const Field *field = &set->fields[below(set->field_count)];

	if (one_in(4))
		set_halfword(frame->mode, open->big_endian, one_in(2) ? 2 : 25);
	else if (one_in(2))
		set_halfword(frame->list, open->big_endian, NO_SUCH_ITEM);
	else if (!field->item->key && !set_keywords(set, field->item) &&
			 can_read(open, set, field->item))
		write_reference(open, field->item->name, field->item->number, frame->list);
}

static Frame
item_find(const Open *open, const Set *set)
{
	static const int modes[] = {1, 1, 1, 4, 4, 4, 10, 21, 24};
	const Path *path = set->key ? NULL : &set->paths[below(set->path_count)];
	const Set *master = path ? path->master : set;
	const Item *item = path ? path->search->item : set->key->item;
	int mode = (master->indexed || one_in(4)) ? ONE_OF(modes) : 1;
	Frame frame;

	if (mode == 21 && !item_is_text(item) && !(master->indexed && one_in(4)))
		mode = 1;
	frame = new_frame(open, set, mode);
	write_reference(open, item->name, item->number, frame.list);
	if (mode == 4 || mode == 24)
		write_structured(open, master, &frame);
	else
		write_simple(open, master, &frame);
	if (one_in(15) && master->indexed)
		spoil_item(open, set, &frame);
	return frame;
}

/* In a program's form. */
static void
write_index_key(const Open *open, const Set *set, const Key *key, uint8_t *to)
{
	const Entry *entry = one_in(8) ? NULL : some_entry(set);

	for (int i = 0; i < key->count; to += key->segments[i++].size)
	{
		const Field *field = set_field(set, key->segments[i].item);
		uint8_t value[MAX_KEY];

		if (entry)
			memcpy(value, entry->image + field->offset, field->item->size);
		else
			dirt_value(field->item, value);
		while (!value_is_key(field->item, value))
			dirt_value(field->item, value);
		dirt_respell(field->item, value);
		if (item_is_text(field->item))
			memcpy(to, value + key->segments[i].offset - field->offset, key->segments[i].size);
		else
			write_value(open, field->item, value, to);
	}
}

/* A key with no byte that modes 1 and 21 would take for a wildcard, an operator or an end. */
static void
write_plain_key(const Open *open, const Set *set, const Key *key, uint8_t *to)
{
	write_index_key(open, set, key, to);
	if (item_is_text(key->segments[0].item))
		for (int i = 0; i < key->segments[0].size; i++)
			if (to[i] == '\0' || ispunct(to[i]))
				to[i] = 'A';
}

static uint8_t *
write_comparison(const Open *open, const Set *set, const Key *key, const char *op, uint8_t *to)
{
	to = write_text(to, op);
	write_plain_key(open, set, key, to);
	return write_text(to + 1 + below(2), "@");
}

static void
write_index_text(const Open *open, const Set *set, const Key *key, uint8_t *to)
{
	static const char *const operators[] = {">", ">=", "<", "<=", "<>"};
	int length = below(4);

	memset(to, ' ', sizeof(((Frame *) NULL)->argument));
	switch (below(4))
	{
		case 0:
			write_comparison(open, set, key, ONE_OF(operators), to);
			break;
		case 1:
			to = write_comparison(open, set, key, operators[below(2)], to);
			memset(to, ' ', key->size);
			write_comparison(open, set, key, operators[2 + below(2)], to);
			break;
		default:
			write_plain_key(open, set, key, to);
			if (one_in(2))
			{
				uint8_t wildcard = one_in(2) ? '?' : '#';

				to[below(3)] = wildcard;
			}
			if (!one_in(3))
				to[length] = '@';
			break;
	}

	/* Blanks follow the last "@". */
	to = memchr(to, '@', key->size + 2);
	if (to)
		memset(to + 1, ' ', key->size + 2);
}

/* 1nn to 5nn, for the whole key, whole segments, or some bytes of text. */
static int
positioning_mode(const Key *key)
{
	int mode = 100 * (1 + below(5));
	int size = one_in(2) ? key->size : key->segments[0].size;

	if (item_is_text(key->segments[0].item) && one_in(2))
		size = 1 + below(key->segments[0].size);
	if (one_in(4))
		size = one_in(3) ? key->size + 2 : 0;
	return size % 2 || one_in(2) ? -(mode + size) : mode + size / 2;
}

static Frame
index_find(const Open *open, const Set *set, const Index *index)
{
	static const int modes[] = {1, 1, 1, 21, 21, 11, 22};
	const Key *key = &index->key;
	int mode = one_in(3) ? positioning_mode(key) : one_in(30) ? 12 : ONE_OF(modes);
	Frame frame = new_frame(open, set, mode);

	write_reference(open, index->name, index->number, frame.list);
	if (mode != 1 && mode != 21)
	{
		write_index_key(open, set, key, frame.argument);
		write_index_key(open, set, key, frame.argument + key->size);
	}
	else if (key->count == 1 && item_is_text(key->segments[0].item))
		write_index_text(open, set, key, frame.argument);
	else
		write_plain_key(open, set, key, frame.argument);
	return frame;
}

Frame
some_find(const Open *open, const Set *set)
{
	bool has_items = set->key || set->path_count > 0;
	Frame frame;

	if (set->keywords[0].name && one_in(2))
		return keyword_find(open, set);
	if (set->index_count > 0 && (!has_items || one_in(3)))
		return index_find(open, set, &set->indexes[below(set->index_count)]);
	if (has_items)
		return item_find(open, set);
	frame = new_frame(open, set, 1);
	write_reference(open, set->fields[0].item->name, set->fields[0].item->number, frame.list);
	return frame;
}
