/*
 * argument.c
 *	  Names, numbers and lists as programs pass them.
 *
 * On the HP 3000 a number never begins with a printable byte.  In little-endian order it can: 65
 * is "A" and NUL, index item 10049 is "A'", and a list of 64 items begins like the C string "@".
 * The schema settles these, and a number that is legal wins.
 */
#include "core/calls/argument.h"

#include <stdlib.h>
#include <string.h>

#include "core/support/ascii.h"

/* So many fields of the set in a row make a list numeric, even if a later number is bad. */
#define TELLING_ITEMS 4

static bool
is_printable(uint8_t byte)
{
	return byte >= ' ' && byte <= '~';
}

static void
read_number(const uint8_t *bytes, TiByteOrder order, TiReference *reference)
{
	reference->name[0] = '\0';
	reference->number = abs(ti_load_halfword(bytes, order));
	reference->size = 2;
}

/* "highest" is the highest legal number. */
static void
read_reference(const uint8_t *bytes, TiByteOrder order, int highest, TiReference *reference)
{
	size_t length = 0;

	if (!ti_ascii_letter(bytes[0]) || (bytes[1] != '\0' && !is_printable(bytes[1])) ||
		ti_load(bytes, 2, order) <= (uint64_t) highest)
	{
		read_number(bytes, order, reference);
		return;
	}

	for (; length < TI_NAME_LENGTH && !ti_ends_name(bytes[length]); length++)
		reference->name[length] = ti_ascii_upper(bytes[length]);
	reference->name[length] = '\0';
	reference->number = 0;
	reference->size = length < TI_NAME_LENGTH ? length + 1 : length;
}

/* Stops at the first byte that differs. */
static bool
spells(const uint8_t *bytes, const char *name)
{
	size_t length = 0;

	for (; name[length] != '\0'; length++)
		if (ti_ascii_upper(bytes[length]) != name[length])
			return false;
	return length == TI_NAME_LENGTH || ti_ends_name(bytes[length]);
}

static bool
spells_any_item(const TiSchema *schema, const uint8_t *bytes)
{
	for (int i = 0; i < schema->item_count; i++)
		if (spells(bytes, schema->items[i].name))
			return true;
	for (int i = 0; i < schema->index_item_count; i++)
		if (spells(bytes, schema->index_items[i].name))
			return true;
	return false;
}

void
ti_read_set_reference(const TiSchema *schema, const void *argument, TiByteOrder order,
					  TiReference *reference)
{
	read_reference(argument, order, schema->set_count, reference);
}

void
ti_read_item_reference(const TiSchema *schema, const void *argument, TiByteOrder order,
					   TiReference *reference)
{
	int number = ti_load_halfword(argument, order);
	bool plausible =
		(number >= 0 && number <= TI_MAX_ITEMS) ||
		(number >= TI_FIRST_INDEX_ITEM && number < TI_FIRST_INDEX_ITEM + TI_MAX_INDEX_ITEMS);

	if (plausible && ti_ascii_letter(*(const uint8_t *) argument) &&
		!spells_any_item(schema, argument))
		read_number(argument, order, reference);
	else
		read_reference(argument, order, schema->item_count, reference);
}

void
ti_unshift_reference(const TiAccess *access, TiReference *reference)
{
	int number = reference->number + ti_index_item_shift(access);

	if (number >= TI_FIRST_INDEX_ITEM && number < TI_FIRST_INDEX_ITEM + TI_MAX_INDEX_ITEMS)
		reference->number = number;
}

void
ti_text_reference(const char *text, TiReference *reference)
{
	const char *digits = text + (text[0] == '-');
	size_t length = strcspn(text, "; ");
	const char *end = text + length;

	*reference = (TiReference){.size = length};
	if (text[length + strspn(end, "; ")] != '\0')
		return;

	if (digits < end && digits + strspn(digits, "0123456789") == end)
	{
		long number = strtol(digits, NULL, 10);

		reference->number = number > INT16_MAX ? INT16_MAX : (int) number;
	}
	else if (length <= TI_NAME_LENGTH)
		memcpy(reference->name, text, length);
}

int
ti_resolve_set(const TiSchema *schema, const TiReference *reference)
{
	if (reference->name[0] != '\0')
		return ti_set_named(schema, reference->name);
	return reference->number <= schema->set_count ? reference->number : 0;
}

int
ti_resolve_item(const TiSchema *schema, const TiReference *reference)
{
	if (reference->name[0] != '\0')
		return ti_item_named(schema, reference->name);
	return reference->number <= schema->item_count ? reference->number : 0;
}

int
ti_resolve_index_item(const TiSchema *schema, const TiReference *reference)
{
	int place = reference->number - TI_FIRST_INDEX_ITEM;

	if (reference->name[0] != '\0')
		return ti_index_item_named(schema, reference->name);
	return place >= 0 && place < schema->index_item_count ? reference->number : 0;
}

int
ti_read_set(const TiSchema *schema, const void *argument, TiByteOrder order)
{
	TiReference reference;

	ti_read_set_reference(schema, argument, order, &reference);
	return ti_resolve_set(schema, &reference);
}

int
ti_read_item(const TiSchema *schema, const void *argument, TiByteOrder order)
{
	TiReference reference;

	ti_read_item_reference(schema, argument, order, &reference);
	return ti_resolve_item(schema, &reference);
}

int
ti_read_index_item(const TiAccess *access, const void *argument, TiByteOrder order)
{
	TiReference reference;

	ti_read_item_reference(access->schema, argument, order, &reference);
	ti_unshift_reference(access, &reference);
	return ti_resolve_index_item(access->schema, &reference);
}

int
ti_lookup_set(const TiSchema *schema, const char *text)
{
	TiReference reference;

	ti_text_reference(text, &reference);
	return ti_resolve_set(schema, &reference);
}

int
ti_lookup_item(const TiSchema *schema, const char *text)
{
	TiReference reference;

	ti_text_reference(text, &reference);
	return ti_resolve_item(schema, &reference);
}

int
ti_lookup_index_item(const TiSchema *schema, const char *text)
{
	TiReference reference;

	ti_text_reference(text, &reference);
	return ti_resolve_index_item(schema, &reference);
}

/* A list argument, and how far it has been looked at. */
typedef struct ListReader
{
	const uint8_t *bytes;
	TiByteOrder order;
	size_t extent;
} ListReader;

static uint8_t
byte_at(ListReader *reader, size_t offset)
{
	if (reader->extent <= offset)
		reader->extent = offset + 1;
	return reader->bytes[offset];
}

static int
halfword_at(ListReader *reader, int place)
{
	size_t offset = 2 * (size_t) place;
	uint8_t bytes[2] = {byte_at(reader, offset), byte_at(reader, offset + 1)};

	return ti_load_halfword(bytes, reader->order);
}

static bool
is_numeric_list(ListReader *reader, const TiSet *set)
{
	uint8_t first = byte_at(reader, 0);
	int items[TELLING_ITEMS];

	if (!ti_ascii_letter(first) && (first == '\0' || strchr("; @*0", first) == NULL))
		return true;
	if (reader->order == TI_BIG_ENDIAN || first > set->field_count || byte_at(reader, 1) != '\0')
		return false;

	/* It is a C string of one character, or a count that is legal in so wide a set. */
	for (int i = 0; i < TELLING_ITEMS; i++)
	{
		items[i] = abs(halfword_at(reader, i + 1));
		if (ti_field_of(set, items[i]) == TI_NO_FIELD)
			return false;
		for (int earlier = 0; earlier < i; earlier++)
			if (items[earlier] == items[i])
				return false;
	}
	return true;
}

static int
read_numbers(ListReader *reader, const TiSet *set, TiList *list)
{
	list->count = halfword_at(reader, 0);
	if (list->count < 0 || list->count > TI_MAX_FIELDS)
		return TI_BAD_LIST_LENGTH;
	for (int i = 0; i < list->count; i++)
	{
		list->items[i] = (uint16_t) abs(halfword_at(reader, i + 1));
		if (ti_field_of(set, list->items[i]) == TI_NO_FIELD)
			return TI_BAD_ITEM;
	}
	return TI_OK;
}

static int
read_names(ListReader *reader, const TiSchema *schema, TiList *list)
{
	size_t offset = 0;
	uint8_t byte;

	list->count = 0;
	do
	{
		char name[TI_NAME_LENGTH + 1];
		size_t length = 0;
		int item;

		while ((byte = byte_at(reader, offset++)) != ',' && !ti_ends_name(byte))
		{
			if (length == TI_NAME_LENGTH)
				return TI_BAD_LIST_LENGTH;
			name[length++] = (char) byte;
		}
		name[length] = '\0';

		item = ti_item_named(schema, name);
		if (item == 0)
			return TI_BAD_ITEM;
		if (list->count == TI_MAX_FIELDS)
			return TI_BAD_LIST_LENGTH;
		list->items[list->count++] = (uint16_t) item;
	} while (byte == ',');
	return TI_OK;
}

static int
read_list(ListReader *reader, const TiAccess *access, const TiSet *set, TiList *current)
{
	uint8_t first = byte_at(reader, 0);
	TiList list;
	int condition = TI_OK;

	if (is_numeric_list(reader, set))
		condition = read_numbers(reader, set, &list);
	else if (ti_ascii_letter(first))
		condition = read_names(reader, access->schema, &list);
	else if (!ti_ends_name(first) && !ti_ends_name(byte_at(reader, 1)))
		return TI_BAD_ITEM;
	else if (first == '*')
		return TI_OK;
	else if (first == '@')
		ti_list_all(access, set, &list);
	else
		list.count = 0;

	if (condition == TI_OK)
		condition = ti_check_list(access, set, &list);
	if (condition == TI_OK)
		ti_list_copy(current, &list);
	return condition;
}

int
ti_read_list(const TiAccess *access, const TiSet *set, const void *argument, TiByteOrder order,
			 TiList *current, size_t *extent)
{
	ListReader reader = {.bytes = argument, .order = order};
	int condition = read_list(&reader, access, set, current);

	*extent = reader.extent;
	return condition;
}
