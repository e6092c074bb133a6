/*
 * lock_descriptor.c
 *	  Measuring and reading DBLOCK's qualifier.
 */
#include <string.h>

#include "core/calls/argument.h"
#include "core/calls/lock.h"

#define MAX_PACKED_LOCK_DIGITS 28

/* Such a halfword never begins a name: its high byte is that of a small number, or of minus one. */
static bool
is_number(const uint8_t *name, TiByteOrder order)
{
	int number = ti_load_halfword(name, order);

	return number >= -TI_MAX_SETS && number <= TI_MAX_SETS;
}

static size_t
set_qualifier_size(const uint8_t *name, TiByteOrder order)
{
	size_t size = 1;

	if (name[0] == '@' && order == TI_BIG_ENDIAN)
		return 1;
	if (name[0] == '@' || is_number(name, order) || ti_ends_name(name[0]))
		return 2;
	while (size < TI_NAME_LENGTH && !ti_ends_name(name[size - 1]))
		size++;
	return size;
}

/* Checks the length of the descriptor at an offset, and returns a condition. */
static int
read_length(const uint8_t *array, size_t offset, TiByteOrder order, size_t *length)
{
	int bytes = 2 * ti_load_halfword(array + offset, order);

	if (bytes < TI_DESCRIPTOR_ITEM)
		return TI_DESCRIPTOR_TOO_SHORT;
	*length = bytes;
	return offset + *length > TI_MAX_DESCRIPTOR_BYTES ? TI_DESCRIPTORS_TOO_LONG : TI_OK;
}

size_t
ti_lock_qualifier_size(int mode, const void *qualifier, TiByteOrder order)
{
	size_t offset = 2;
	size_t length;

	if (mode == 3 || mode == 4)
		return set_qualifier_size(qualifier, order);
	if (mode != 5 && mode != 6)
		return 0;
	for (int left = ti_load_halfword(qualifier, order); left > 0; left--, offset += length)
		if (read_length(qualifier, offset, order, &length) != TI_OK)
			return offset + 2;
	return offset;
}

/* Pads a name that its argument cuts short. */
static const uint8_t *
whole_name(const uint8_t *name, size_t size, uint8_t padded[TI_NAME_LENGTH])
{
	memset(padded, ' ', TI_NAME_LENGTH);
	return memcpy(padded, name, size < TI_NAME_LENGTH ? size : TI_NAME_LENGTH);
}

static int
check_value(const TiSchema *schema, const TiItem *item, uint8_t *value)
{
	if (item->kind == TI_TEXT && item->type == 'U' && schema->language == 0)
		for (int i = 0; i < item->size; i++)
			if (value[i] >= 'a' && value[i] <= 'z')
				return TI_LOWER_CASE_LOCK_VALUE;
	if (ti_value_is_key(item, value))
		return TI_OK;
	if (item->kind == TI_PACKED)
		return TI_BAD_PACKED_DIGIT;
	value[item->size - 1] = '0';
	return ti_value_is_key(item, value) ? TI_BAD_ZONED_SIGN : TI_BAD_ZONED_DIGIT;
}

static bool
read_relation(const uint8_t *relop, TiLockRelation *relation)
{
	if (memcmp(relop, "<=", 2) == 0)
		*relation = TI_LOCK_AT_MOST;
	else if (memcmp(relop, ">=", 2) == 0)
		*relation = TI_LOCK_AT_LEAST;
	else if (memcmp(relop, "= ", 2) == 0 || memcmp(relop, " =", 2) == 0)
		*relation = TI_LOCK_EQUAL;
	else
		return false;
	return true;
}

/* Reads what follows a descriptor's set.  Its value is put in stored form where it lies. */
static int
read_entries(const TiSchema *schema, uint8_t *descriptor, size_t length, TiByteOrder order,
			 TiLock *lock)
{
	uint8_t name[TI_NAME_LENGTH];
	uint8_t *value = descriptor + TI_DESCRIPTOR_VALUE;
	const TiItem *item;
	int number;
	bool is_field;

	if (length == TI_DESCRIPTOR_ITEM)
		return TI_DESCRIPTOR_TOO_SHORT;
	whole_name(descriptor + TI_DESCRIPTOR_ITEM, length - TI_DESCRIPTOR_ITEM, name);
	number = ti_read_item(schema, name, order);
	is_field = number != 0 && ti_field_of(ti_set(schema, lock->set), number) != TI_NO_FIELD;

	/* Little-endian, "@" with a NUL is also item 64: that wins only where it makes sense. */
	if (name[0] == '@' &&
		(number == 0 || length <= TI_DESCRIPTOR_VALUE ||
		 (name[1] == '\0' && (!is_field || descriptor[TI_DESCRIPTOR_RELOP] == 0))))
		return TI_OK;
	if (!is_field)
		return TI_BAD_DESCRIPTOR_ITEM;

	item = ti_item(schema, number);
	if (item->count > 1)
		return TI_COMPOUND_LOCK_ITEM;
	if (item->kind == TI_PACKED && item->length > MAX_PACKED_LOCK_DIGITS)
		return TI_LOCK_ITEM_TOO_LONG;
	if (length >= TI_DESCRIPTOR_VALUE &&
		!read_relation(descriptor + TI_DESCRIPTOR_RELOP, &lock->relation))
		return TI_BAD_RELOP;
	if (length < TI_DESCRIPTOR_VALUE + (size_t) item->size)
		return TI_LOCK_VALUE_TOO_SHORT;

	ti_item_reorder(item, order, value);
	lock->item = number;
	lock->value = value;
	return check_value(schema, item, value);
}

static int
insert_lock(const TiLockRules *rules, const TiLock *lock, TiLockList *list)
{
	int place = 0;

	for (int i = 0; i < list->count; i++)
	{
		int order = ti_lock_compare(rules, lock, &list->locks[i]);

		if (order == 0)
			return TI_OK;
		if (ti_lock_conflict(rules, lock, &list->locks[i]) != TI_OK)
			return TI_DESCRIPTORS_CONFLICT;
		if (order > 0)
			place = i + 1;
	}
	memmove(&list->locks[place + 1], &list->locks[place], (list->count - place) * sizeof(TiLock));
	list->locks[place] = *lock;
	list->count++;
	return TI_OK;
}

static int
read_descriptor(const TiLockRules *rules, uint8_t *descriptor, size_t length, TiByteOrder order,
				TiLockList *list)
{
	const uint8_t *name = descriptor + TI_DESCRIPTOR_SET;
	TiLock lock = {.set = ti_read_set(rules->schema, name, order)};

	/* Numbers come first, since little-endian 32, 59 and 64 begin like the special forms. */
	if (lock.set != 0)
	{
		int condition = read_entries(rules->schema, descriptor, length, order, &lock);

		if (condition != TI_OK)
			return condition;
	}
	else if (name[0] == ' ' || name[0] == ';' || ti_load_halfword(name, order) == 0)
		return TI_OK;
	else if (name[0] != '@')
		return TI_BAD_DESCRIPTOR_SET;
	return insert_lock(rules, &lock, list);
}

static int
read_descriptors(const TiLockRules *rules, const uint8_t *array, size_t size, TiByteOrder order,
				 TiLockList *list)
{
	int left = size < 2 ? -1 : ti_load_halfword(array, order);
	size_t length;

	if (left < 0)
		return TI_BAD_DESCRIPTOR_COUNT;
	for (size_t offset = 2; left > 0; left--, offset += length)
	{
		int condition;

		if (offset + 2 > size)
			return TI_BAD_DESCRIPTOR_COUNT;
		condition = read_length(array, offset, order, &length);
		if (condition != TI_OK)
			return condition;
		if (offset + length > size)
			return TI_DESCRIPTOR_TOO_SHORT;
		memcpy(list->values + offset, array + offset, length);
		condition = read_descriptor(rules, list->values + offset, length, order, list);
		if (condition != TI_OK)
			return condition;
	}
	return TI_OK;
}

int
ti_lock_parse(const TiLockRules *rules, int mode, const uint8_t *qualifier, size_t size,
			  TiByteOrder order, TiLockList *list)
{
	TiLock lock = {0};

	list->count = 0;
	if (mode < 1 || mode > 6)
		return TI_BAD_MODE;
	if (mode >= 5)
		return read_descriptors(rules, qualifier, size, order, list);
	if (mode >= 3)
	{
		uint8_t name[TI_NAME_LENGTH];

		if (size == 0)
			return TI_BAD_SET;
		lock.set = ti_read_set(rules->schema, whole_name(qualifier, size, name), order);
		if (lock.set == 0 && name[0] != '@')
			return TI_BAD_SET;
	}
	return insert_lock(rules, &lock, list);
}
