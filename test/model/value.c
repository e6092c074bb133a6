/*
 * value.c
 *	  What the bytes of an item mean.
 */
#include <math.h>
#include <string.h>

#include "value.h"

bool
item_is_text(const Item *item)
{
	return item->type == 'X' || item->type == 'U';
}

bool
item_is_integer(const Item *item)
{
	return item->type == 'I' || item->type == 'J' || item->type == 'K';
}

bool
item_is_decimal(const Item *item)
{
	return item->type == 'P' || item->type == 'Z';
}

bool
item_is_real(const Item *item)
{
	return (item->type == 'R' || item->type == 'E') && (item->width == 4 || item->width == 8);
}

int
item_digits(const Item *item)
{
	return item->length - (item->type == 'P');
}

uint64_t
value_bits(const uint8_t *value, int width)
{
	uint64_t bits = 0;

	for (int i = 0; i < width; i++)
		bits = bits << 8 | value[i];
	return bits;
}

void
value_set_bits(uint8_t *value, int width, uint64_t bits)
{
	for (int i = width - 1; i >= 0; i--, bits >>= 8)
		value[i] = (uint8_t) bits;
}

double
value_real(const Item *item, const uint8_t *value)
{
	union
	{
		uint32_t bits;
		float real;
	} single = {(uint32_t) value_bits(value, item->width)};
	union
	{
		uint64_t bits;
		double real;
	} twice = {value_bits(value, item->width)};

	return item->width == 4 ? single.real : twice.real;
}

static int
nibble(const uint8_t *value, int position)
{
	return position % 2 ? value[position / 2] & 15 : value[position / 2] >> 4;
}

static bool
read_packed(const uint8_t *value, int digits, Decimal *number)
{
	int sign = nibble(value, digits);

	for (int i = 0; i < digits; i++)
	{
		if (nibble(value, i) > 9)
			return false;
		number->digits[i] = (char) ('0' + nibble(value, i));
	}
	number->negative = sign == 0xB || sign == 0xD;
	return sign > 9;
}

static bool
read_zoned(const uint8_t *value, int digits, Decimal *number)
{
	static const char last_bytes[] = "0123456789{ABCDEFGHI}JKLMNOPQRpqrstuvwxy";
	const char *last = memchr(last_bytes, value[digits - 1], sizeof(last_bytes) - 1);
	int i = 0;

	for (; i < digits - 1 && value[i] == ' '; i++)
		number->digits[i] = '0';
	for (; i < digits - 1 && value[i] >= '0' && value[i] <= '9'; i++)
		number->digits[i] = (char) value[i];
	if (i < digits - 1 || last == NULL)
		return false;
	number->digits[i] = (char) ('0' + (last - last_bytes) % 10);
	number->negative = last - last_bytes >= 20;
	return true;
}

bool
value_decimal(const Item *item, const uint8_t *value, Decimal *number)
{
	int digits = item_digits(item);
	bool valid = (item->type == 'P' ? read_packed : read_zoned)(value, digits, number);

	if (!valid)
	{
		memset(number->digits, '0', digits);
		number->negative = false;
	}
	number->digits[digits] = '\0';
	if ((int) strspn(number->digits, "0") == digits)
		number->negative = false;
	return valid;
}

void
value_set_decimal(const Item *item, uint8_t *value, const char *digits, int sign)
{
	int count = item_digits(item);
	int last = digits[count - 1] - '0';

	if (item->type == 'P')
	{
		for (int i = 0; i < count; i += 2)
			value[i / 2] = (digits[i] - '0') << 4 | (i + 1 < count ? digits[i + 1] - '0' : sign);
		return;
	}
	memcpy(value, digits, count);
	if (last > 0 && (sign == '{' || sign == '}'))
		value[count - 1] = (sign == '{' ? 'A' : 'J') + last - 1;
	else
		value[count - 1] = sign + last;
}

int
item_sign(const Item *item, bool negative)
{
	if (item->type == 'P')
		return negative ? 0xD : item->sign == SIGN_UNSIGNED ? 0xF : 0xC;
	if (negative)
		return item->sign == SIGN_ASCII ? 'p' : '}';
	return item->sign == SIGN_SIGNED ? '{' : '0';
}

bool
value_is_key(const Item *item, const uint8_t *value)
{
	Decimal number;

	return !item_is_decimal(item) || value_decimal(item, value, &number) ||
		   ((value[0] == ' ' || value[0] == '\0') &&
			memcmp(value, value + 1, item->width - 1) == 0);
}

int
value_compare(const Item *item, const uint8_t *a, const uint8_t *b)
{
	if (item_is_decimal(item))
	{
		Decimal x;
		Decimal y;

		value_decimal(item, a, &x);
		value_decimal(item, b, &y);
		if (x.negative != y.negative)
			return x.negative ? -1 : 1;
		return x.negative ? strcmp(y.digits, x.digits) : strcmp(x.digits, y.digits);
	}
	if (item_is_real(item))
	{
		double x = value_real(item, a);
		double y = value_real(item, b);

		if (isnan(x) || isnan(y))
			return (isnan(x) != 0) - (isnan(y) != 0);
		return (x > y) - (x < y);
	}
	if ((item->type == 'I' || item->type == 'J') && ((a[0] ^ b[0]) & 0x80))
		return a[0] & 0x80 ? -1 : 1;
	return memcmp(a, b, item->width);
}

static void
copy_ordered(const uint8_t *from, uint8_t *to, int width, bool big_endian)
{
	const uint16_t probe = 1;
	bool reverse = !big_endian && *(const uint8_t *) &probe == 1;

	for (int i = 0; i < width; i++)
		to[i] = from[reverse ? width - 1 - i : i];
}

void
value_convert(const Item *item, bool big_endian, const uint8_t *from, uint8_t *to)
{
	bool as_stored = item_is_integer(item) ? big_endian : !item_is_real(item);

	for (int at = 0; at < item->size; at += item->width)
		copy_ordered(from + at, to + at, item->width, as_stored);
}

int
halfword(const uint8_t *bytes, bool big_endian)
{
	uint8_t stored[2];

	copy_ordered(bytes, stored, 2, big_endian);
	return (int16_t) value_bits(stored, 2);
}

int32_t
word(const uint8_t *bytes, bool big_endian)
{
	uint8_t stored[4];

	copy_ordered(bytes, stored, 4, big_endian);
	return (int32_t) value_bits(stored, 4);
}

void
set_halfword(uint8_t *bytes, bool big_endian, int number)
{
	uint8_t stored[2];

	value_set_bits(stored, 2, (uint16_t) number);
	copy_ordered(stored, bytes, 2, big_endian);
}

void
set_word(uint8_t *bytes, bool big_endian, int32_t number)
{
	uint8_t stored[4];

	value_set_bits(stored, 4, (uint32_t) number);
	copy_ordered(stored, bytes, 4, big_endian);
}
