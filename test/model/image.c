/*
 * image.c
 *	  The model's opens, arguments and status, and the calls that touch no entry.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "image.h"
#include "reach.h"

Open opens[MAX_OPENS];
const Open *transaction_owner;
int transaction_depth;
bool transactions_nest;

static void
note_join(const Set *set, int path, const Entry *entry, double after, double before)
{
	for (Open *open = opens; open < opens + MAX_OPENS; open++)
	{
		Cursor *cursor = &open->cursors[set->number - 1];

		if (cursor->record != 0 && cursor->search.kind != INDEX && cursor->search.path == path &&
			compare_path_items(&set->paths[path], cursor->place.image, entry->image) == 0 &&
			after < cursor->place.ranks[path] && cursor->place.ranks[path] < before)
			cursor->ambiguous = true;
	}
}

/* An undo brings entries back, which is as if they joined their chains. */
static void
note_undo(void)
{
	for (Open *open = opens; open < opens + MAX_OPENS; open++)
		for (int i = 0; i < SET_COUNT; i++)
		{
			const Set *set = set_by_number(i + 1);
			Cursor *cursor = &open->cursors[i];
			int path = cursor->search.path;
			const Entry *entry = store_by_record(set, cursor->record);

			if (cursor->record != 0 && cursor->search.kind != INDEX && set->paths[path].sort &&
				(entry == NULL || compare_on_path(set, path, entry, &cursor->place) != 0))
				cursor->ambiguous = true;
		}
}

void
image_init(void)
{
	memset(opens, 0, sizeof(opens));
	transaction_owner = NULL;
	transaction_depth = 0;
	transactions_nest = false;
	store_init(note_join);
}

static bool
mode_adds(const Open *open)
{
	return open->mode == 1 || open->mode == 3 || open->mode == 4;
}

bool
can_reach(const Open *open, const Set *set)
{
	return open->user_class == CREATOR_CLASS || set->grant != CLERK_BARRED;
}

bool
can_write(const Open *open, const Set *set)
{
	return mode_adds(open) && (open->user_class == CREATOR_CLASS || set->grant == CLERK_WRITES);
}

bool
can_read(const Open *open, const Set *set, const Item *item)
{
	return open->user_class == CREATOR_CLASS || can_write(open, set) || item->grant != CLERK_BARRED;
}

static bool
is_name(const uint8_t *bytes)
{
	return isalpha(bytes[0]) && isprint(bytes[1]);
}

static int
read_name(const uint8_t *bytes, char name[17])
{
	int length = 0;

	for (; length < 16 && !strchr(",; ", bytes[length]); length++)
		name[length] = (char) toupper(bytes[length]);
	name[length] = '\0';
	return length;
}

int
read_reference(const Open *open, const uint8_t *bytes, char name[17])
{
	name[0] = '\0';
	if (!is_name(bytes))
		return abs(halfword(bytes, open->big_endian));
	read_name(bytes, name);
	return 0;
}

static bool
list_add(const Call *call, List *list, const Item *item)
{
	const Field *field = set_field(call->set, item);

	if (field == NULL || !can_read(call->open, call->set, item))
		return false;
	for (int i = 0; i < list->count; i++)
		if (list->fields[i] == field)
			return false;
	list->fields[list->count++] = field;
	return true;
}

int
read_list(Call *call)
{
	const uint8_t *next = call->frame->list;
	bool single = next[1] == ';' || next[1] == ' ';
	List list = {0};

	if (single && next[0] == '*')
	{
		reach("list: *");
		return 0;
	}
	if (single && next[0] == '@')
	{
		for (int i = 0; i < call->set->field_count; i++)
			list_add(call, &list, call->set->fields[i].item);
		reach(list.count < call->set->field_count ? "list: @ with items hidden" : "list: @");
	}
	else if (next[0] == ';' || next[0] == ' ' || (single && next[0] == '0'))
		reach("list: empty");
	else if (is_name(next))
	{
		do
		{
			char name[17];

			next += read_name(next, name);
			if (!list_add(call, &list, item_by_name(name)))
				return -52;
		} while (*next++ == ',');
		reach("list: names");
	}
	else
	{
		int count = halfword(next, call->open->big_endian);

		if (count < 0 || count > 255)
			return -51;
		for (next += 2; count > 0; count--, next += 2)
			if (!list_add(call, &list, item_by_number(abs(halfword(next, call->open->big_endian)))))
				return -52;
		reach("list: numbers");
	}
	call->cursor->list = list;
	return 0;
}

static void
set_element(const Call *call, int element, int value)
{
	int offset = 2 * (element - 1);

	set_halfword(call->frame->status + offset, call->open->big_endian, value);
}

void
report(const Call *call, int halfwords, int32_t record, const int32_t links[3])
{
	set_element(call, 2, halfwords);
	set_word(call->frame->status + 4, call->open->big_endian, record);
	for (size_t i = 0; i < 3; i++)
		set_word(call->frame->status + 8 + 4 * i, call->open->big_endian, links[i]);
}

static bool
read_set(Call *call)
{
	char name[17];
	int number = read_reference(call->open, call->frame->dset, name);

	call->set = name[0] ? set_by_name(name) : set_by_number(number);
	if (call->set == NULL)
		return false;
	call->cursor = &call->open->cursors[call->set->number - 1];
	return can_reach(call->open, call->set);
}

static int
image_open(const Call *call)
{
	Open *open = call->open;

	/* The base ID and the sizes of the control blocks are the product's. */
	memcpy(call->frame->base, call->actual->base, 2);
	memcpy(call->frame->status + 4, call->actual->status + 4, 4);
	*open = (Open){.process = open->process,
				   .big_endian = open->big_endian,
				   .mode = call->mode,
				   .id = halfword(call->frame->base, open->big_endian),
				   .user_class = call->frame->dset[0] == ';' ? CREATOR_CLASS : CLERK_CLASS,
				   .wildcard = '@'};
	for (int i = 0; i < SET_COUNT; i++)
		open->cursors[i].search.path = set_by_number(i + 1)->primary_path;
	set_element(call, 2, open->user_class);
	return 0;
}

static int
image_close(Call *call)
{
	if (call->mode == 1)
	{
		memset(call->frame->base, ' ', 2);
		call->open->mode = 0;
		call->open->locked = false;
		return 0;
	}
	if (call->mode != 2 && call->mode != 3)
		return -31;
	if (!read_set(call))
		return -21;
	if (call->mode == 2 && call->open == transaction_owner && !transactions_nest)
		return -232;
	*call->cursor = (Cursor){.list = call->cursor->list, .search.path = call->cursor->search.path};
	if (call->open->keywords.set == call->set)
		call->open->keywords.record = 0;
	return 0;
}

/* HP does not say what a master's high-water mark is.  No entry may lie above it. */
static int32_t
master_mark(const Call *call)
{
	int32_t mark = word(call->actual->buffer + 34, call->open->big_endian);

	FOR_EACH_ENTRY (entry, call->set)
		if (entry->record > mark)
			mark = entry->record;
	return mark < store_capacity(call->set) ? mark : store_capacity(call->set);
}

/* Modes 202 and 205. */
static int
image_info(Call *call)
{
	bool big_endian = call->open->big_endian;
	uint8_t *buffer = call->frame->buffer;
	const Set *set;

	if (!read_set(call))
		return -21;
	set = call->set;
	if (call->mode == 205)
		store_adopt_mark(set, word(call->actual->buffer + 34, big_endian));

	memset(buffer, ' ', 18);
	memcpy(buffer, set->name, strlen(set->name));
	buffer[16] = set->kind;
	set_halfword(buffer + 18, big_endian, set->size / 2);
	set_halfword(buffer + 20, big_endian, 1);
	set_word(buffer + 22, big_endian, 0);
	set_word(buffer + 26, big_endian, store_contents(set)->count);
	set_word(buffer + 30, big_endian, store_capacity(set));
	if (call->mode == 202 && set->key && set->initial && store_maximum(set) == set->capacity)
		set_word(buffer + 30, big_endian, set->initial);
	set_element(call, 2, call->mode == 202 ? 17 : 27);
	if (call->mode == 202)
		return 0;

	set_word(buffer + 34, big_endian, set->key ? master_mark(call) : store_contents(set)->mark);
	set_word(buffer + 38, big_endian, store_maximum(set));
	set_word(buffer + 42, big_endian, set->initial ? set->initial : set->capacity);
	set_word(buffer + 46, big_endian, set->initial != 0);
	set_halfword(buffer + 50, big_endian, 0);
	set_halfword(buffer + 52, big_endian, set->initial != 0);
	return 0;
}

static int
image_control(const Call *call)
{
	Open *open = call->open;
	uint8_t wildcard = call->frame->dset[0];

	switch (call->mode)
	{
		case 5:
		case 6:
			if (!mode_adds(open))
				return -14;
			open->ciupdate = call->mode == 5;
			return 0;
		case 9:
		case 10:
			open->hwmput = call->mode == 9;
			return 0;
		case 15:
			if (isgraph(wildcard))
				open->wildcard = wildcard;
			else if (wildcard != ' ' && wildcard != '\0')
				return -432;
			open->btreemode1 = true;
			return 0;
		case 16:
			open->btreemode1 = false;
			return 0;
		default:
			return -31;
	}
}

/* The base or one set is locked, and only when nobody holds a lock. */
static int
image_lock(Call *call)
{
	if (call->intrinsic == LOCK && call->mode > 2)
		read_set(call);
	set_element(call, 2, call->intrinsic == LOCK || call->open->locked);
	call->open->locked = call->intrinsic == LOCK;
	call->open->locked_set = call->set;
	return 0;
}

static int
image_transaction(const Call *call)
{
	if (call->intrinsic == XBEGIN)
	{
		if (transaction_depth > 0 && !transactions_nest)
			return -221;
		transaction_owner = call->open;
		store_begin(transaction_depth++);
		return 0;
	}
	if (transaction_depth == 0)
		return -223;
	if (transaction_depth > 1)
		reach("nested: %s %d", call->intrinsic == XEND ? "end" : "undo", call->mode);
	transaction_depth = call->mode == 5 ? 0 : transaction_depth - 1;
	if (transaction_depth == 0)
		transaction_owner = NULL;
	if (call->intrinsic == XUNDO)
	{
		store_undo(transaction_depth);
		note_undo();
	}
	return 0;
}

static int
image_write(Call *call)
{
	if (call->intrinsic == UPDATE ? call->open->mode > 4 : !mode_adds(call->open))
		return -14;
	if (!read_set(call))
		return -21;
	if (call->intrinsic != UPDATE && !can_write(call->open, call->set))
		return -23;
	if (call->set->kind == 'A')
		return -24;
	if (call->mode != 1)
		return -31;
	if (call->intrinsic == DELETE)
		return image_delete(call);
	return call->intrinsic == PUT ? image_put(call) : image_update(call);
}

static int
dispatch(Call *call)
{
	switch (call->intrinsic)
	{
		case OPEN:
			return image_open(call);
		case INFO:
			return image_info(call);
		case CLOSE:
			return image_close(call);
		case FIND:
			return read_set(call) ? image_find(call) : -21;
		case GET:
			return read_set(call) ? image_get(call) : -21;
		case UPDATE:
		case PUT:
		case DELETE:
			return image_write(call);
		case LOCK:
		case UNLOCK:
			return image_lock(call);
		case CONTROL:
			return image_control(call);
		default:
			return image_transaction(call);
	}
}

int
image_call(Intrinsic intrinsic, Open *open, Frame *frame, const Frame *actual,
		   uint32_t base_address)
{
	Call call = {.intrinsic = intrinsic,
				 .open = open,
				 .frame = frame,
				 .actual = actual,
				 .mode = halfword(frame->mode, open->big_endian)};
	bool known = intrinsic == OPEN || halfword(frame->base, open->big_endian) == open->id;
	int open_mode = !known ? 0 : intrinsic == OPEN ? call.mode : open->mode;
	int condition = known ? dispatch(&call) : -11;

	set_element(&call, 1, condition);
	if (condition != 0 || intrinsic < FIND || intrinsic > DELETE)
	{
		set_element(&call, 5, 0);
		set_element(&call, 6, open_mode * 4096 + (int) intrinsic);
		set_word(frame->status + 12, open->big_endian, (int32_t) base_address);
		set_element(&call, 9, call.mode);
		set_element(&call, 10, 0);
	}
	return condition;
}
