/*
 * sort_key.c
 *	  Keys whose byte order is the order of their values.
 *
 * These are stored, so they can never change.  An item's key is its elements' keys, end to end:
 *
 *	X, U, K, bytes	the stored form
 *	I, J			the stored form with the sign bit inverted
 *	R, E			IEEE bits, all inverted if negative, else the sign bit alone; a NaN is all ones
 *	P, Z			nibbles: 1, zeros to fill, then the digits.  If negative: 0, then the same
 *					nibbles, each taken from 9.
 */
#include "core/codec/item.h"

#include <string.h>

#include "core/codec/decimal.h"

static int
key_width(const TiItem *item)
{
	return item->kind == TI_ZONED ? item->width / 2 + 1 : item->width;
}

int
ti_sort_key_size(const TiItem *item)
{
	return item->elements * key_width(item);
}

static void
real_key(const uint8_t *value, size_t width, uint8_t *key)
{
	uint64_t sign = UINT64_C(1) << (8 * width - 1);
	uint64_t infinity = width == 4 ? UINT64_C(0xFF) << 23 : UINT64_C(0x7FF) << 52;
	uint64_t bits = ti_load(value, width, TI_BIG_ENDIAN);

	if ((bits & ~sign) > infinity)
		bits = UINT64_MAX;
	else
		bits = bits > sign ? ~bits : bits | sign;
	ti_store(key, width, TI_BIG_ENDIAN, bits);
}

static void
decimal_key(const TiItem *item, const uint8_t *value, int width, uint8_t *key)
{
	TiDecimal number;
	bool valid = ti_decimal_load(item, value, &number);
	uint8_t *out = key + width;

	memset(key, 0, (size_t) width);
	for (int i = valid ? number.count - 1 : -1; i >= 0; i -= 2)
		*--out =
			(uint8_t) ((i > 0 ? number.digits[i - 1] - '0' : 0) << 4 | (number.digits[i] - '0'));
	if (valid && number.negative)
	{
		for (int i = 0; i < width; i++)
			key[i] = (uint8_t) (0x99 - key[i]);
		key[0] &= 0x0F;
	}
	else
		key[0] |= 0x10;
}

void
ti_sort_key(const TiItem *item, const uint8_t *value, uint8_t *key)
{
	int width = key_width(item);

	if (item->kind == TI_TEXT || item->kind == TI_UNSIGNED || item->kind == TI_BYTES)
	{
		memcpy(key, value, (size_t) item->size);
		return;
	}
	for (int i = 0; i < item->elements; i++, value += item->width, key += width)
	{
		if (item->kind == TI_SIGNED)
		{
			memcpy(key, value, (size_t) width);
			key[0] ^= 0x80;
		}
		else if (item->kind == TI_REAL)
			real_key(value, width == 4 ? 4 : 8, key);
		else
			decimal_key(item, value, width, key);
	}
}
