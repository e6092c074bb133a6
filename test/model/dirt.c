/*
 * dirt.c
 *	  Seeded chance, and values as dirty as those of real bases.
 *
 * An item with a variety of n has n values, each made from a seed of its own.
 */
#include <math.h>
#include <string.h>

#include "dirt.h"

#define LONG_ITEM 600

static uint64_t run_seed;
static uint64_t state;

void
dirt_seed(uint64_t seed)
{
	run_seed = state = seed;
}

/* SplitMix64, so that a seed means the same run with every C library. */
static uint64_t
random_bits(void)
{
	uint64_t bits = state += 0x9E3779B97F4A7C15;

	bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
	bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
	return bits ^ bits >> 31;
}

int
below(int limit)
{
	return (int) (random_bits() % (uint64_t) limit);
}

bool
one_in(int chances)
{
	return below(chances) == 0;
}

void
dirt_fill(void *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		((uint8_t *) bytes)[i] = 1 + below(255);
}

static void
make_text(uint8_t *value, int width)
{
	static const uint8_t clean[] = {'A', 'A', 'B', 'B', 'a', '1', '7', 0xC5, 0xA1};
	static const uint8_t dirty[] = {'A', 'B', ' ', 0, 0, 1, '@', '*', 0x80, 0xDE, 0xFF, '\\', '\''};
	bool is_clean = !one_in(3);
	int length = one_in(12) ? 0 : 1 + below(width);

	memset(value, is_clean || one_in(2) ? ' ' : 0, width);
	for (int i = 0; i < length; i++)
		value[i] = is_clean ? ONE_OF(clean) : ONE_OF(dirty);
}

static uint64_t
integer_bits(int width)
{
	uint64_t sign = (uint64_t) 1 << (8 * width - 1);

	switch (below(8))
	{
		case 0:
			return sign - below(2);
		case 1:
		case 2:
			return (uint64_t) -below(20);
		case 3:
			return random_bits();
		default:
			return below(40);
	}
}

static uint64_t
real_bits(int width)
{
	/* 0, the least denormal, 1, 1.5, 100, infinity and NaN */
	static const uint64_t singles[] = {0,          1,          0x3F800000, 0x3FC00000,
									   0x42C80000, 0x7F800000, 0x7FC00000};
	static const uint64_t doubles[] = {0,
									   1,
									   0x3FF0000000000000,
									   0x3FF8000000000000,
									   0x4059000000000000,
									   0x7FF0000000000000,
									   0x7FF8000000000000};
	uint64_t sign = (uint64_t) below(2) << (8 * width - 1);

	if (one_in(4))
		return random_bits();
	return sign | (width == 4 ? ONE_OF(singles) : ONE_OF(doubles));
}

static void
make_decimal(const Item *item, uint8_t *value)
{
	char digits[MAX_DIGITS];
	int count = item_digits(item);
	int significant = one_in(6) ? 0 : one_in(3) ? count : 1 + below(2);
	bool negative = one_in(3);

	for (int i = 0; i < count; i++)
		digits[i] = (char) (i < count - significant ? '0' : '0' + below(10));
	value_set_decimal(item, value, digits,
					  item->type == 'P' ? (negative ? 0xD : 0xC) : (negative ? '}' : '0'));
}

static void
respell_decimal(const Item *item, uint8_t *value)
{
	static const int packed[2][4] = {{0xC, 0xF, 0xA, 0xE}, {0xD, 0xD, 0xD, 0xB}};
	static const int zoned[2][2] = {{'0', '{'}, {'}', 'p'}};
	Decimal number;
	bool zero;
	bool negative;

	if (!value_is_key(item, value))
		return;
	value_decimal(item, value, &number);
	zero = number.digits[strspn(number.digits, "0")] == '\0';
	negative = number.negative || (zero && one_in(3));
	value_set_decimal(item, value, number.digits,
					  item->type == 'P' ? ONE_OF(packed[negative]) : ONE_OF(zoned[negative]));
	if (zero && one_in(2))
		memset(value, one_in(2) ? ' ' : 0, item->width);
	else if (item->type == 'Z' && one_in(4))
		for (int i = 0; i < item->width - 1 && value[i] == '0'; i++)
			value[i] = ' ';
}

void
dirt_respell(const Item *item, uint8_t *value)
{
	if (item_is_decimal(item))
		respell_decimal(item, value);
	else if (item_is_real(item) && (isnan(value_real(item, value)) || value_real(item, value) == 0))
	{
		value[0] ^= below(2) << 7;
		if (isnan(value_real(item, value)))
		{
			value[item->width - 1] = 1 + below(255);
			value[1] ^= below(2) << (item->width == 4 ? 6 : 3); /* quiet or signalling */
		}
	}
}

static void
make_value(const Item *item, uint8_t *value)
{
	if (item->size > LONG_ITEM)
	{
		/* Most differ only near the end, beyond what an index would hold. */
		memset(value, 'A', item->size);
		make_text(value + (one_in(5) ? 0 : item->size - 4), 4);
		return;
	}
	for (uint8_t *at = value; at < value + item->size; at += item->width)
	{
		if (item_is_text(item))
			make_text(at, item->width);
		else if (item_is_decimal(item))
			make_decimal(item, at);
		else
			value_set_bits(at, item->width,
						   item_is_real(item) ? real_bits(item->width) : integer_bits(item->width));
	}
}

void
dirt_value(const Item *item, uint8_t *value)
{
	if (item->variety == 0)
		make_value(item, value);
	else
	{
		uint64_t which = below(item->variety);
		uint64_t resumed = state;

		state = run_seed << 32 ^ (uint64_t) item->type << 24 ^ (uint64_t) item->size << 8 ^ which;
		make_value(item, value);
		state = resumed;
	}
	for (uint8_t *at = value; at < value + item->size; at += item->width)
	{
		if (one_in(2))
			dirt_respell(item, at);
		if (item_is_decimal(item) && one_in(item->key ? 40 : 8))
		{
			int position = below(item->width);

			at[position] = below(256);
		}
	}
}
