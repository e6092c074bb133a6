/*
 * values.c
 *	  As much of an entry as one side has shown.
 */
#include "client/dual/values.h"

#include <stdio.h>

#include "core/support/hash.h"

void
values_init(Values *values, const TiSchema *schema, const TiSet *set)
{
	values->schema = schema;
	values->set = set;
	values->count = 0;
	memset(values->known, 0, sizeof(values->known));
}

static const TiItem *
item_at(const Values *values, int field)
{
	return ti_item(values->schema, values->set->fields[field].item);
}

/* A description has no offsets. */
static int
offset_of(const Values *values, int field)
{
	int offset = 0;

	while (--field >= 0)
		offset += item_at(values, field)->size;
	return offset;
}

void
values_take(Values *values, const TiList *list, const void *buffer, TiByteOrder order)
{
	size_t taken = 0;

	for (int i = 0; i < list->count; i++)
	{
		const TiItem *item = ti_item(values->schema, list->items[i]);
		int field = ti_field_of(values->set, list->items[i]);
		uint8_t *value = values->bytes + offset_of(values, field);

		if (buffer == NULL)
			memset(value, 0, (size_t) item->size);
		else
			memcpy(value, (const uint8_t *) buffer + taken, (size_t) item->size);
		ti_item_reorder(item, order, value);
		taken += (size_t) item->size;
		values->count += !values->known[field];
		values->known[field] = true;
	}
}

const uint8_t *
values_of(const Values *values, int item)
{
	int field = ti_field_of(values->set, item);

	return field != TI_NO_FIELD && values->known[field] ? values->bytes + offset_of(values, field)
														: NULL;
}

int
values_distance(const Values *a, const Values *b)
{
	size_t offset = 0;
	int distance = 0;

	for (int field = 0; field < a->set->field_count; field++)
	{
		size_t size = (size_t) item_at(a, field)->size;

		if (a->known[field] && b->known[field])
			distance += memcmp(a->bytes + offset, b->bytes + offset, size) != 0;
		offset += size;
	}
	return distance;
}

/* Only text is ever cut. */
static uint64_t
hash_item(uint64_t hash, const Values *values, int number, int start, int size)
{
	const TiItem *item = ti_item(values->schema, number);
	const uint8_t *value = values_of(values, number);
	uint8_t key[TI_MAX_SORT_KEY];

	if (value == NULL)
		return hash;
	if (size < item->size)
		return ti_hash(hash, value + start, (size_t) size);
	ti_sort_key(item, value, key);
	return ti_hash(hash, key, (size_t) ti_sort_key_size(item));
}

static uint32_t
fold(uint64_t hash)
{
	return (uint32_t) (hash % UINT32_MAX) + 1;
}

uint32_t
values_hash(const Values *values)
{
	const uint8_t *value = values->bytes;
	uint64_t hash = TI_HASH_SEED;

	for (int field = 0; field < values->set->field_count; value += item_at(values, field++)->size)
		if (values->known[field])
			hash = ti_hash(hash, value, (size_t) item_at(values, field)->size);
	return fold(hash);
}

uint32_t
values_fingerprint(const Values *values)
{
	uint64_t hash = TI_HASH_SEED;

	for (int field = 0; field < values->set->field_count; field++)
		if (ti_is_critical(values->set, values->set->fields[field].item))
			hash = hash_item(hash, values, values->set->fields[field].item, 0,
							 item_at(values, field)->size);
	return fold(hash);
}

uint32_t
values_index_fingerprint(const Values *values, const TiIndexItem *index)
{
	uint64_t hash = TI_HASH_SEED;

	for (const TiSegment *each = index->segments; each < index->segments + index->segment_count;
		 each++)
		hash = hash_item(hash, values, each->item, each->start, each->size);
	return fold(hash);
}

void
bytes_text(const uint8_t *bytes, int size, char text[TI_VALUE_TEXT_SIZE])
{
	text += sprintf(text, "0x");
	for (int i = 0; i < size; i++)
		text += sprintf(text, "%02x", bytes[i]);
}

void
element_text(const TiSchema *schema, const TiItem *item, const uint8_t *element,
			 char text[TI_VALUE_TEXT_SIZE])
{
	if (item->kind == TI_BYTES ||
		ti_value_to_text(item, schema->options.charset, element, text) < 0)
		bytes_text(element, item->width, text);
}
