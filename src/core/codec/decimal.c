/*
 * decimal.c
 *	  Exact decimal numbers as text, the same in every locale.
 */
#include "core/codec/decimal.h"

#include <string.h>

#include "core/support/ascii.h"

/* Far outside every item's range, and small enough to add without overflow. */
#define EXPONENT_LIMIT 1000000

static bool
read_sign(const char **text, const char *end)
{
	if (*text < end && (**text == '+' || **text == '-'))
		return *(*text)++ == '-';
	return false;
}

/* Reads digits[.digits], and adds to "exponent" what the digits kept must be scaled by. */
static bool
read_mantissa(const char **text, const char *end, TiDecimal *number, int64_t *exponent)
{
	bool in_fraction = false;
	bool any = false;

	number->count = 0;
	for (; *text < end; (*text)++)
	{
		char c = **text;

		if (c == '.' && !in_fraction)
		{
			in_fraction = true;
			continue;
		}
		if (!ti_ascii_digit(c))
			break;
		any = true;
		*exponent -= in_fraction;
		if (number->count == TI_DECIMAL_DIGITS)
		{
			(*exponent)++;
			if (c != '0')
				number->digits[TI_DECIMAL_DIGITS - 1] = '1';
		}
		else if (c != '0' || number->count > 0)
			number->digits[number->count++] = c;
	}
	return any;
}

/* Reads [+-]digits, which must end the text. */
static bool
read_exponent(const char *text, const char *end, int64_t *exponent)
{
	bool negative = read_sign(&text, end);
	int64_t value = 0;

	if (text == end)
		return false;
	for (; text < end; text++)
	{
		if (!ti_ascii_digit(*text))
			return false;
		if (value < INT64_MAX / 100)
			value = value * 10 + (*text - '0');
	}
	*exponent += negative ? -value : value;
	return true;
}

bool
ti_decimal_parse(const char *text, size_t length, TiDecimal *number)
{
	const char *end = text + length;
	int64_t exponent = 0;

	number->negative = read_sign(&text, end);
	if (!read_mantissa(&text, end, number, &exponent))
		return false;
	if (text < end && (ti_ascii_upper(*text) != 'E' || !read_exponent(text + 1, end, &exponent)))
		return false;

	for (; number->count > 0 && number->digits[number->count - 1] == '0'; number->count--)
		exponent++;
	if (exponent > EXPONENT_LIMIT)
		exponent = EXPONENT_LIMIT;
	if (exponent < -EXPONENT_LIMIT)
		exponent = -EXPONENT_LIMIT;
	number->exponent = number->count == 0 ? 0 : (int) exponent;
	return true;
}

int
ti_decimal_format(const TiDecimal *number, char *text)
{
	int whole = number->count + number->exponent;
	char *out = text;

	if (number->negative)
		*out++ = '-';
	if (whole <= 0)
		*out++ = '0';
	for (int i = 0; i < whole; i++)
		*out++ = (char) (i < number->count ? number->digits[i] : '0');
	if (number->exponent < 0)
		*out++ = '.';
	for (int i = whole; i < number->count; i++)
		*out++ = (char) (i < 0 ? '0' : number->digits[i]);
	*out = '\0';
	return (int) (out - text);
}

void
ti_decimal_set_digits(TiDecimal *number, uint64_t magnitude)
{
	char digits[20];
	size_t first = sizeof(digits);

	for (; magnitude > 0; magnitude /= 10)
		digits[--first] = (char) ('0' + magnitude % 10);
	number->count = (int) (sizeof(digits) - first);
	memcpy(number->digits, digits + first, sizeof(digits) - first);
}
