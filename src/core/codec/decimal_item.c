/*
 * decimal_item.c
 *	  The stored forms of exact numbers: binary, packed and zoned.
 */
#include "core/codec/decimal.h"

#include <string.h>

#include "core/support/ascii.h"

#define MAX_BINARY_WIDTH (2 * TI_MAX_SUB_ITEM_LENGTH)

#define PACKED_PLUS 0xC
#define PACKED_MINUS 0xD
#define PACKED_OTHER_MINUS 0xB
#define PACKED_UNSIGNED 0xF

/* The last byte of a zoned number, by its last digit. */
static const char hp_plus[] = "{ABCDEFGHI";
static const char hp_minus[] = "}JKLMNOPQR";
static const char gnucobol_minus[] = "pqrstuvwxy";

static inline void
append_digit(TiDecimal *number, int digit)
{
	number->digits[number->count] = (char) ('0' + digit);
	number->count += number->count > 0 || digit != 0;
}

/* The digit worth 10^place in a whole number. */
static inline int
digit_at(const TiDecimal *number, int place)
{
	return place < number->count ? number->digits[number->count - 1 - place] - '0' : 0;
}

static void
negate(uint8_t *bytes, int width)
{
	unsigned carry = 1;

	for (int i = width - 1; i >= 0; i--, carry >>= 8)
	{
		carry += (uint8_t) ~bytes[i];
		bytes[i] = (uint8_t) carry;
	}
}

/* Long division, which yields the digits from the right, nine at a time. */
static void
load_wide_binary(const uint8_t *value, int width, TiDecimal *number)
{
	const uint32_t divisor = 1000000000;
	uint8_t rest[MAX_BINARY_WIDTH];
	int place = TI_DECIMAL_DIGITS;
	int first = 0;

	memcpy(rest, value, (size_t) width);
	if (number->negative)
		negate(rest, width);
	while (first < width)
	{
		uint64_t remainder = 0;

		for (int i = first; i < width; i++)
		{
			remainder = remainder << 8 | rest[i];
			rest[i] = (uint8_t) (remainder / divisor);
			remainder %= divisor;
		}
		while (first < width && rest[first] == 0)
			first++;
		for (int i = 0; i < 9 && (first < width || remainder > 0); i++, remainder /= 10)
			number->digits[--place] = (char) ('0' + remainder % 10);
	}
	number->count = TI_DECIMAL_DIGITS - place;
	memmove(number->digits, number->digits + place, (size_t) number->count);
}

static void
load_binary(const TiItem *item, const uint8_t *value, TiDecimal *number)
{
	uint64_t bits;

	number->negative = item->kind == TI_SIGNED && value[0] >= 0x80;
	if (item->width > (int) sizeof(bits))
	{
		load_wide_binary(value, item->width, number);
		return;
	}
	bits = number->negative ? UINT64_MAX : 0;
	for (int i = 0; i < item->width; i++)
		bits = bits << 8 | value[i];
	ti_decimal_set_digits(number, number->negative ? -bits : bits);
}

static bool
load_packed(const uint8_t *value, int width, TiDecimal *number)
{
	int sign = value[width - 1] & 0xF;

	for (int i = 0; i < width; i++)
	{
		int high = value[i] >> 4;
		int low = value[i] & 0xF;

		if (high > 9 || (low > 9) != (i == width - 1))
			return false;
		append_digit(number, high);
		if (low <= 9)
			append_digit(number, low);
	}
	number->negative = sign == PACKED_MINUS || sign == PACKED_OTHER_MINUS;
	return true;
}

/* The digit in a zoned number's last byte, or -1. */
static int
overpunched_digit(uint8_t byte, bool *negative)
{
	*negative = byte == '}' || (byte >= 'J' && byte <= 'R') || (byte >= 'p' && byte <= 'y');
	if (ti_ascii_digit(byte))
		return byte - '0';
	if (byte == '{' || byte == '}')
		return 0;
	if (byte >= 'A' && byte <= 'R')
		return (byte - 'A') % 9 + 1;
	return *negative ? byte - 'p' : -1;
}

static bool
load_zoned(const uint8_t *value, int width, TiDecimal *number)
{
	int last = overpunched_digit(value[width - 1], &number->negative);
	int i = 0;

	if (last < 0)
		return false;
	while (value[i] == ' ')
		i++;
	for (; i < width - 1; i++)
	{
		if (!ti_ascii_digit(value[i]))
			return false;
		append_digit(number, value[i] - '0');
	}
	append_digit(number, last);
	return true;
}

bool
ti_decimal_load(const TiItem *item, const uint8_t *value, TiDecimal *number)
{
	bool valid = true;

	number->negative = false;
	number->count = 0;
	number->exponent = -item->decimals;
	if (item->kind == TI_PACKED)
		valid = load_packed(value, item->width, number);
	else if (item->kind == TI_ZONED)
		valid = load_zoned(value, item->width, number);
	else
		load_binary(item, value, number);
	number->negative = number->negative && number->count > 0;
	return valid;
}

static TiValueError
store_binary(const TiItem *item, const TiDecimal *number, uint8_t *value)
{
	uint8_t bytes[MAX_BINARY_WIDTH];

	if (number->negative && item->kind == TI_UNSIGNED)
		return TI_VALUE_RANGE;
	memset(bytes, 0, (size_t) item->width);
	for (int done = 0; done < number->count;)
	{
		uint64_t carry = 0;
		uint64_t scale = 1;

		/* Sixteen digits at a time leave room for a byte's product. */
		for (int i = 0; i < 16 && done < number->count; i++, scale *= 10)
			carry = carry * 10 + (uint64_t) (number->digits[done++] - '0');
		for (int i = item->width - 1; i >= 0; i--, carry >>= 8)
		{
			carry += bytes[i] * scale;
			bytes[i] = (uint8_t) carry;
		}
		if (carry != 0)
			return TI_VALUE_RANGE;
	}
	if (number->negative)
		negate(bytes, item->width);
	if (item->kind == TI_SIGNED && (bytes[0] >= 0x80) != number->negative)
		return TI_VALUE_RANGE;
	memcpy(value, bytes, (size_t) item->width);
	return TI_VALUE_OK;
}

static void
store_packed(const TiItem *item, const TiDecimal *number, uint8_t *value)
{
	int low = item->sign == TI_SIGN_UNSIGNED ? PACKED_UNSIGNED : PACKED_PLUS;

	if (number->negative)
		low = PACKED_MINUS;
	for (int i = item->width - 1, place = 0; i >= 0; i--, place += 2)
	{
		value[i] = (uint8_t) (digit_at(number, place) << 4 | low);
		low = digit_at(number, place + 1);
	}
}

static void
store_zoned(const TiItem *item, const TiDecimal *number, uint8_t *value)
{
	const char *overpunches = NULL;

	for (int i = 0; i < item->width; i++)
		value[i] = (uint8_t) ('0' + digit_at(number, item->width - 1 - i));
	if (number->negative)
		overpunches = item->sign == TI_SIGN_ASCII ? gnucobol_minus : hp_minus;
	else if (item->sign == TI_SIGN_SIGNED)
		overpunches = hp_plus;
	if (overpunches != NULL)
		value[item->width - 1] = (uint8_t) overpunches[digit_at(number, 0)];
}

TiValueError
ti_decimal_store(const TiItem *item, TiDecimal *number, uint8_t *value)
{
	int zeros = number->exponent + item->decimals;

	if (number->count == 0)
		number->negative = false;
	else if (number->count + zeros > ti_item_digits(item))
		return TI_VALUE_RANGE;
	else if (zeros < 0)
		return TI_VALUE_FRACTION;
	else
	{
		memset(number->digits + number->count, '0', (size_t) zeros);
		number->count += zeros;
	}

	if (item->kind == TI_PACKED)
		store_packed(item, number, value);
	else if (item->kind == TI_ZONED)
		store_zoned(item, number, value);
	else
		return store_binary(item, number, value);
	return TI_VALUE_OK;
}
