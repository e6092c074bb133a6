/*
 * actions.c
 *	  The things that a program does.
 */
#include <string.h>

#include "arguments.h"
#include "check.h"
#include "workload.h"

static void
write_buffer(const Open *open, const List *list, const uint8_t *image, Frame *frame)
{
	uint8_t *to = frame->buffer;

	for (int i = 0; i < list->count; to += list->fields[i++]->item->size)
		write_value(open, list->fields[i]->item, image + list->fields[i]->offset, to);
}

static int
change(Intrinsic intrinsic, Open *open, const Frame *frame)
{
	int condition = check_call(intrinsic, open, frame);

	check_choices(open);
	return condition;
}

int
act_put(Open *open, const Set *set)
{
	Frame frame = new_frame(open, set, 1);
	List list = write_list(open, set, true, &frame);
	uint8_t image[MAX_IMAGE];

	for (int i = 0; i < list.count; i++)
		some_value(set, list.fields[i], image + list.fields[i]->offset);
	write_buffer(open, &list, image, &frame);
	return change(PUT, open, &frame);
}

void
act_put_image(Open *open, const Set *set, const uint8_t *image)
{
	Frame frame = new_frame(open, set, 1);

	if (store_contents(set)->count >= MAX_ENTRIES - 1 || !can_write(open, set))
		return;
	write_text(frame.list, "@;");
	for (const Field *field = set->fields; field < set->fields + set->field_count; field++)
		write_value(open, field->item, image + field->offset, frame.buffer + field->offset);
	check_call(PUT, open, &frame);
	check_choices(open);
}

void
act_set_field(Open *open, const Set *set, const Field *field, const uint8_t *value)
{
	Frame frame = new_frame(open, set, 1);

	write_text(write_text(frame.list, field->item->name), ";");
	write_value(open, field->item, value, frame.buffer);
	change(UPDATE, open, &frame);
}

void
act_update(Open *open, const Set *set)
{
	Frame frame = new_frame(open, set, 1);
	List list = write_list(open, set, false, &frame);
	const Entry *entry = store_by_record(set, open->cursors[set->number - 1].record);
	bool critical = one_in(open->ciupdate ? 2 : 8);
	Entry changed = {0};

	if (entry)
		changed = *entry;
	for (int i = 0; i < list.count; i++)
	{
		const Field *field = list.fields[i];

		if (one_in(2) && (critical || !field_is_critical(set, field)))
			some_value(set, field, changed.image + field->offset);
		else if (one_in(6))
			dirt_respell(field->item, changed.image + field->offset);
	}
	write_buffer(open, &list, changed.image, &frame);
	change(UPDATE, open, &frame);
}

/* With no "list", any list. */
int
act_get(Open *open, const Set *set, int mode, const char *list)
{
	Frame frame;

	if ((mode == 5 || mode == 6) && open->cursors[set->number - 1].ambiguous)
		mode = 1;
	frame = new_frame(open, set, mode);
	if (list)
		write_text(frame.list, list);
	else
		write_list(open, set, false, &frame);
	if (mode == 4)
	{
		const Entry *entry = one_in(4) ? NULL : some_entry(set);
		int32_t edges[] = {INT32_MIN,
						   0,
						   below(store_capacity(set)) + 1,
						   store_capacity(set),
						   store_capacity(set) + 1,
						   INT32_MAX};

		set_word(frame.argument, open->big_endian, entry ? entry->record : ONE_OF(edges));
	}
	else if ((mode == 7 || mode == 8) && set->key)
	{
		uint8_t key[MAX_KEY];

		some_key(set, key);
		if (one_in(item_is_decimal(set->key->item) ? 3 : 20))
			dirt_fill(key, sizeof(key));
		write_value(open, set->key->item, key, frame.argument);
	}
	return check_call(GET, open, &frame);
}

int
act_plain(Intrinsic intrinsic, Open *open, const Set *set, int mode)
{
	Frame frame = new_frame(open, set, mode);

	if (intrinsic >= XBEGIN)
		set_halfword(frame.list, open->big_endian, below(10) - 5);
	return change(intrinsic, open, &frame);
}

int
act_find(Open *open, const Set *set)
{
	Frame frame = some_find(open, set);

	return check_call(FIND, open, &frame);
}

void
act_control(Open *open)
{
	static const int modes[] = {5, 5, 5, 6, 9, 10, 10, 15, 15, 15, 16};
	static const uint8_t wildcards[] = {'@', '@', '*', '%', ' ', 0, 7, 200};
	Frame frame = new_frame(open, NULL, ONE_OF(modes));

	frame.dset[0] = ONE_OF(wildcards);
	check_call(CONTROL, open, &frame);
}

void
act_wrongly(Open *open, const Set *set)
{
	static const int modes[] = {0, -1, 9, 99};
	Intrinsic intrinsic = FIND + below(5);
	Frame frame = intrinsic == FIND ? some_find(open, set) : new_frame(open, set, 1);

	if (intrinsic != FIND)
		write_text(frame.list, "*;");
	switch (below(intrinsic == FIND ? 2 : intrinsic == DELETE ? 3 : 5))
	{
		case 0:
			set_halfword(frame.base, open->big_endian, one_in(2) ? 0 : 0x2020);
			break;
		case 1:
			write_reference(open, "NO-SUCH-SET", one_in(2) ? 0 : SET_COUNT + 1, frame.dset);
			break;
		case 2:
			set_halfword(frame.mode, open->big_endian, ONE_OF(modes));
			break;
		default:
			/* The list may be sound after all, and the model knows few letters beyond ASCII. */
			write_bad_list(open, set, &frame);
			for (size_t i = 0; i < sizeof(frame.buffer); i++)
				frame.buffer[i] &= 0x7F;
			break;
	}
	change(intrinsic, open, &frame);
}

static void
read_record(Open *open, const Set *set, int32_t record)
{
	Frame frame = new_frame(open, set, 4);

	write_text(frame.list, "0;");
	set_word(frame.argument, open->big_endian, record);
	check_call(GET, open, &frame);
}

void
act_disturb(Open *open, const Set *set, const Entry *entry)
{
	Entry head = *entry;
	const Set *detail;

	if (set->kind != 'A')
	{
		read_record(open, set, entry->record);
		if (one_in(3))
			act_plain(DELETE, open, set, 1);
		else
			act_update(open, set);
		return;
	}
	for (int i = 0; i < 4 && (entry = store_detail_of(set, &head, &detail)) != NULL; i++)
	{
		read_record(open, detail, entry->record);
		act_plain(DELETE, open, detail, 1);
	}
}

/* Gives the current entry the sort item of a neighbour, which it may then pass. */
static void
overtake(Open *open, const Set *set, int mode)
{
	const Cursor *cursor = &open->cursors[set->number - 1];
	const Field *sort = set->paths[cursor->search.path].sort;
	const Entry *neighbour = store_by_record(set, cursor->reported[mode == 6 ? 1 : 2]);

	if (sort != NULL && neighbour != NULL &&
		compare_field(sort, neighbour->image, cursor->place.image) != 0)
		act_set_field(open, set, sort, neighbour->image + sort->offset);
}

/* A set whose changes show in this one: a master's detail, or else itself. */
static const Set *
some_relative(const Set *set)
{
	for (int i = 0, first = below(SET_COUNT); i < SET_COUNT; i++)
	{
		const Set *detail = set_by_number(1 + (first + i) % SET_COUNT);

		for (int j = 0; j < detail->path_count; j++)
			if (detail->paths[j].master == set && (set->kind == 'A' || one_in(3)))
				return detail;
	}
	return set;
}

/* What may come between two reads, from the reader or from the other open of its connection. */
static void
interrupt(Open *reader, const Set *set)
{
	Open *pair = observer_of(reader) - 2;
	Open *open = one_in(2) ? reader : pair[1].locked ? &pair[1] : &pair[0];
	const Set *target = some_relative(set);

	if (open != reader || target != set)
		act_get(open, target, 4, NULL);
	switch (below(8))
	{
		case 0:
			act_plain(DELETE, open, target, 1);
			break;
		case 1:
			if (store_contents(target)->count < MAX_ENTRIES - 1)
				act_put(open, target);
			break;
		case 2:
			act_get(reader, set, 1, NULL);
			break;
		case 3:
			act_find(one_in(2) ? reader : open, set);
			break;
		case 4:
			if (one_in(2))
				act_wrongly(reader, set);
			else
				act_control(reader);
			break;
		default:
			act_update(open, target);
			break;
	}
}

void
act_run(Open *open, const Set *set, int mode, bool busy)
{
	static const int opposite[] = {
		[2] = 3, [3] = 2, [5] = 6, [6] = 5, [15] = 16, [16] = 15, [25] = 26, [26] = 25};
	int length = one_in(6) ? 100 : 3 + below(15);
	int calm = one_in(2) ? 4 : 30;
	int ends = 0;

	if ((mode == 5 || mode == 6) && open->keywords.set == set && one_in(3))
		mode += 20;
	for (int i = 0; i < length && ends < 2; i++)
	{
		bool new_list = i == 0 || one_in(3 * calm);

		if (act_get(open, set, mode, new_list ? NULL : "*;") != 0)
		{
			ends++;
			if (!one_in(4))
				mode = opposite[mode];
		}
		else if (one_in(2 * calm))
			mode = opposite[mode];
		else if (one_in(4 * calm))
			mode = mode < 5 ? 5 : open->cursors[set->number - 1].search.kind == INDEX ? 15 : 2;
		if (busy && one_in(calm))
			interrupt(open, set);
		else if (busy && one_in(calm))
			overtake(open, set, mode);
	}
}
