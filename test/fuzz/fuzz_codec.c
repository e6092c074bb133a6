/*
 * fuzz_codec.c
 *	  Any bytes, read as a stored value and as text, keep their value on the way there and back.
 *
 * An input is four bytes that choose the item (type, length, decimals, sign and character set),
 * then the bytes.
 */
#include <stdlib.h>
#include <string.h>

#include "core/codec/item.h"

#define HEADER_SIZE 4

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
require(bool condition)
{
	if (!condition)
		abort();
}

/* The buffers have their exact sizes, so that a byte too many is caught. */
static void
check_value(const TiItem *item, TiCharset charset, const uint8_t *value)
{
	size_t key_size = (size_t) ti_sort_key_size(item);
	uint8_t *back = malloc((size_t) item->size);
	uint8_t *key = malloc(key_size);
	uint8_t *key_back = malloc(key_size);
	char text[TI_VALUE_TEXT_SIZE];
	char text_back[TI_VALUE_TEXT_SIZE];
	int length = ti_value_to_text(item, charset, value, text);

	if (length < 0)
		ti_item_clear(item, back);
	else
	{
		require(length == (int) strlen(text) && ti_value_is_key(item, value));
		require(ti_value_from_text(item, charset, text, (size_t) length, back) == TI_VALUE_OK);
		require(ti_value_to_text(item, charset, back, text_back) == length &&
				strcmp(text, text_back) == 0);
	}
	if (item->kind != TI_PACKED && item->kind != TI_ZONED && item->kind != TI_REAL)
		require(memcmp(back, value, (size_t) item->size) == 0);
	ti_sort_key(item, value, key);
	ti_sort_key(item, back, key_back);
	require(key_size <= (size_t) item->size && memcmp(key, key_back, key_size) == 0);
	free(back);
	free(key);
	free(key_back);
}

/* Whichever of the two forms has the shorter fraction comes back unchanged. */
static void
check_hp3000_real(uint8_t *value, int width)
{
	uint64_t before = ti_load(value, (size_t) width, TI_BIG_ENDIAN);
	bool fits = width == 4 ? ti_real_from_hp3000(value, width) : ti_real_to_hp3000(value, width);
	bool minus_zero = before == UINT64_C(1) << (8 * width - 1);

	if (fits)
		require(width == 4 ? ti_real_to_hp3000(value, width) : ti_real_from_hp3000(value, width));
	require(ti_load(value, (size_t) width, TI_BIG_ENDIAN) == (minus_zero ? 0 : before));
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	TiItem item = {.count = 1};
	TiCharset charset;
	uint8_t *value;

	if (size < HEADER_SIZE)
		return 0;
	item.type = "XIKPZEB"[data[0] % 7];
	item.length = data[1];
	if (item.length == 0 || item.length * ti_type_nibbles(item.type) % 2 != 0)
		return 0;
	ti_item_derive(&item);
	item.decimals = data[2] % (ti_item_digits(&item) + 1);
	item.sign = (TiSignForm) (data[3] % 4);
	charset = (TiCharset) (data[3] / 4 % 3);
	data += HEADER_SIZE;
	size -= HEADER_SIZE;

	value = malloc((size_t) item.size);
	if (ti_value_from_text(&item, charset, (const char *) data, size, value) == TI_VALUE_OK)
		check_value(&item, charset, value);
	for (size_t i = 0; i < (size_t) item.size; i++)
		value[i] = size > 0 ? data[i % size] : 0;
	check_value(&item, charset, value);
	if (item.kind == TI_REAL)
		check_hp3000_real(value, item.size);
	free(value);
	return 0;
}
