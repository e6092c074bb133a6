/*
 * item.c
 *	  Item types, and their byte order in programs.
 */
#include "core/codec/item.h"

#include <stdio.h>

#include "core/support/ascii.h"

int
ti_type_nibbles(char type)
{
	switch (type)
	{
		case 'P':
			return 1;
		case 'B':
		case 'U':
		case 'X':
		case 'Z':
			return 2;
		case 'E':
		case 'I':
		case 'J':
		case 'K':
		case 'R':
			return 4;
		default:
			return 0;
	}
}

static TiKind
declared_kind(const TiItem *item)
{
	switch (item->type)
	{
		case 'U':
		case 'X':
			return TI_TEXT;
		case 'I':
		case 'J':
			return TI_SIGNED;
		case 'K':
			return TI_UNSIGNED;
		case 'P':
			return item->length % 2 == 0 ? TI_PACKED : TI_BYTES;
		case 'Z':
			return TI_ZONED;
		case 'E':
		case 'R':
			return item->length == 2 || item->length == 4 ? TI_REAL : TI_BYTES;
		default:
			return TI_BYTES;
	}
}

void
ti_item_derive(TiItem *item)
{
	item->kind = item->plain_bytes ? TI_BYTES : declared_kind(item);
	item->size = item->count * item->length * ti_type_nibbles(item->type) / 2;
	item->elements = item->kind == TI_BYTES ? 1 : item->count;
	item->width = item->elements > 0 ? item->size / item->elements : 0;
}

/* Reads a count or length, which is 1 if absent.  Returns 0 if it is out of range. */
static int
read_factor(const char **text, int most)
{
	int value = 0;

	if (!ti_ascii_digit(**text))
		return 1;
	for (; ti_ascii_digit(**text) && value <= most; (*text)++)
		value = value * 10 + (**text - '0');
	return value <= most ? value : 0;
}

bool
ti_item_from_type(const char *type, TiItem *item)
{
	TiItem parsed = {0};
	int nibbles;

	parsed.count = read_factor(&type, TI_MAX_SUB_ITEMS);
	if (*type == '\0')
		return false;
	parsed.type = ti_ascii_upper(*type++);
	parsed.length = read_factor(&type, TI_MAX_SUB_ITEM_LENGTH);
	nibbles = parsed.count * parsed.length * ti_type_nibbles(parsed.type);
	if (*type != '\0' || nibbles == 0 || nibbles % 4 != 0 || nibbles > 2 * TI_MAX_ITEM_BYTES)
		return false;
	ti_item_derive(&parsed);
	*item = parsed;
	return true;
}

void
ti_item_type(const TiItem *item, char type[TI_TYPE_SIZE])
{
	if (item->count == 1)
		snprintf(type, TI_TYPE_SIZE, "%c%d", item->type, item->length);
	else
		snprintf(type, TI_TYPE_SIZE, "%d%c%d", item->count, item->type, item->length);
}

int
ti_item_digits(const TiItem *item)
{
	int bits = 8 * item->width - (item->kind == TI_SIGNED);

	if (item->kind == TI_PACKED)
		return item->length - 1;
	if (item->kind == TI_ZONED)
		return item->length;

	/* The fraction is close enough to log10(2) for every length that an item can have. */
	return (int) ((int64_t) bits * 30103 / 100000) + 1;
}

bool
ti_item_needs_reorder(const TiItem *item, TiByteOrder order)
{
	if (item->kind == TI_REAL)
		return TI_NATIVE_ORDER != TI_BIG_ENDIAN;
	return (item->kind == TI_SIGNED || item->kind == TI_UNSIGNED) && order != TI_BIG_ENDIAN;
}

void
ti_item_reorder(const TiItem *item, TiByteOrder order, uint8_t *value)
{
	if (!ti_item_needs_reorder(item, order))
		return;
	for (int i = 0; i < item->elements; i++, value += item->width)
	{
		for (uint8_t *low = value, *high = value + item->width - 1; low < high; low++, high--)
		{
			uint8_t byte = *low;

			*low = *high;
			*high = byte;
		}
	}
}
