/*
 * convert_value.c
 *	  A value in another type, worked out with the compiler's arithmetic.
 */
#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "conversion.h"

__extension__ typedef __int128 Number;

static int
family(const Item *item)
{
	return item->type == 'U' ? 'X' : item->type == 'J' ? 'I' : item->type == 'E' ? 'R' : item->type;
}

bool
same_form(const Item *from, const Item *to)
{
	return family(from) == family(to) && from->width == to->width && from->count == to->count;
}

static bool
is_padding(const uint8_t *bytes, int size)
{
	while (size > 0 && (bytes[size - 1] == ' ' || bytes[size - 1] == '\0'))
		size--;
	return size <= 0;
}

/* False for a P or Z value that is no number. */
static bool
load_number(const Item *item, const uint8_t *value, Number *number)
{
	Decimal decimal;
	bool valid;

	*number = 0;
	if (item_is_integer(item))
	{
		*number = value_bits(value, item->width);
		if (item->type != 'K' && value[0] >= 0x80)
			*number -= (Number) 1 << 8 * item->width;
		return true;
	}
	valid = value_decimal(item, value, &decimal);
	for (const char *digit = decimal.digits; *digit; digit++)
		*number = *number * 10 + (*digit - '0');
	*number = decimal.negative ? -*number : *number;
	return valid;
}

static void
store_real(const Item *item, uint8_t *value, double real)
{
	union
	{
		float real;
		uint32_t bits;
	} single = {(float) real};
	union
	{
		double real;
		uint64_t bits;
	} twice = {real};

	value_set_bits(value, item->width, item->width == 4 ? single.bits : twice.bits);
}

static Number
power_of_ten(int exponent)
{
	return exponent == 0 ? 1 : 10 * power_of_ten(exponent - 1);
}

/* As SQL shows a stored integer.  The text is good until the next call. */
static const char *
shown(Number number, int decimals)
{
	static char text[48];
	char *first = text + sizeof(text) - 1;
	Number rest = number < 0 ? -number : number;

	for (int place = 0; rest > 0 || place <= decimals; place++, rest /= 10)
	{
		if (place == decimals && place > 0)
			*--first = '.';
		*--first = (char) ('0' + rest % 10);
	}
	if (number < 0)
		*--first = '-';
	return first;
}

static bool
store_text(const Item *item, uint8_t *value, const char *text)
{
	bool fits = (int) strlen(text) <= item->width;

	memset(value, ' ', item->width);
	for (int i = 0; fits && text[i]; i++)
		value[i] = text[i];
	return fits;
}

/*
 * Stores the nearest value, and returns whether that will do.  Only text and reals heed the implied
 * decimals that the number had.
 */
static bool
store_number(const Item *item, uint8_t *value, Number number, int decimals)
{
	Number highest =
		item_is_integer(item) ? (Number) 1 << (8 * item->width - (item->type != 'K')) : 1;
	Number lowest = item->type == 'K' ? 0 : -highest;
	Number nearest;
	char digits[MAX_DIGITS];

	if (item_is_text(item))
		return store_text(item, value, shown(number, decimals));
	if (item_is_real(item))
	{
		const char *text = shown(number, decimals);

		store_real(item, value, item->width == 4 ? strtof(text, NULL) : strtod(text, NULL));
		return number % power_of_ten(decimals) != 0 ||
			   (Number) value_real(item, value) * power_of_ten(decimals) == number;
	}
	for (int i = 0; item_is_decimal(item) && i < item_digits(item); i++)
	{
		highest *= 10;
		lowest = 1 - highest;
	}
	nearest = number >= highest ? highest - 1 : number < lowest ? lowest : number;
	if (item_is_integer(item))
		value_set_bits(value, item->width, (uint64_t) nearest);
	else
	{
		Number rest = nearest < 0 ? -nearest : nearest;

		for (int i = item_digits(item) - 1; i >= 0; i--, rest /= 10)
			digits[i] = (char) ('0' + rest % 10);
		value_set_decimal(item, value, digits, item_sign(item, nearest < 0));
	}
	return nearest == number;
}

static void
fill_element(const Item *item, uint8_t *value, int number)
{
	if (number == 0 && !item_is_decimal(item))
		memset(value, item_is_text(item) ? ' ' : 0, item->width);
	else
		store_number(item, value, number * power_of_ten(item->decimals), 0);
}

void
value_fill(const Item *item, uint8_t *value, int number)
{
	for (int at = 0; at < item->size; at += item->width)
		fill_element(item, value + at, number);
}

bool
value_is_clear(const Item *item, const uint8_t *value, int count)
{
	bool clear = true;
	Number number;

	for (; count > 0; count--, value += item->width)
		if (item_is_real(item))
			clear &= value_real(item, value) == 0;
		else if (item_is_integer(item) || item_is_decimal(item))
			clear &= load_number(item, value, &number) ? number == 0 : value_is_key(item, value);
		else
			clear &= is_padding(value, item->width);
	return clear;
}

/* Import takes many spellings of a number, and this knows only the plainest. */
static bool
from_text(const Item *from, const uint8_t *value, const Item *to, uint8_t *result, bool *unsure)
{
	const uint8_t *end = value + from->width;
	bool has_digit = false;
	bool has_letter = false;
	bool plain = true;
	Number number = 0;

	while (end > value && is_padding(end - 1, 1))
		end--;
	for (const uint8_t *next = value + (*value == '-'); next < end; next++)
	{
		has_digit |= isdigit(*next) != 0;
		has_letter |= *next == 'A' || *next == 'B' || *next == 'a';
		plain &= isdigit(*next) != 0;
		number = number * 10 + (*next - '0');
	}
	*unsure |= !plain && has_digit && !has_letter;
	if (!plain)
		number = 0;

	/* Without a decimal mark, it is taken as the stored integer, but not silently. */
	return store_number(to, result, *value == '-' ? -number : number, 0) && plain &&
		   (to->decimals == 0 || number == 0);
}

/* A real with a fraction stands for the shortest decimal number that gives it back. */
static Number
scale_fraction(const Item *from, double real, int decimals, bool *exact)
{
	Number number = 0;
	char text[32];
	int places = 0;
	int excess;

	for (;; places++)
	{
		snprintf(text, sizeof(text), "%.*e", places, fabs(real));
		if ((from->width == 4 ? strtof(text, NULL) : strtod(text, NULL)) == fabs(real))
			break;
	}
	for (const char *next = text; *next != 'e'; next++)
		number = *next == '.' ? number : number * 10 + (*next - '0');
	excess = places - (int) strtol(strchr(text, 'e') + 1, NULL, 10) - decimals;
	*exact = excess <= 0;
	if (excess <= 0)
		number *= power_of_ten(-excess);
	else
		number = excess > 20 ? 0 : (number + power_of_ten(excess) / 2) / power_of_ten(excess);
	return real < 0 ? -number : number;
}

static bool
from_real(const Item *from, const uint8_t *value, const Item *to, uint8_t *result, bool *unsure)
{
	double real = value_real(from, value);
	bool exact = !isnan(real);
	Number number = 0;

	*unsure |= item_is_text(to);
	if (item_is_real(to))
	{
		bool too_large = to->width == 4 && isfinite(real) && fabs(real) > FLT_MAX;

		store_real(to, result, too_large ? copysign(FLT_MAX, real) : real);
		if (real == round(real))
			return value_real(to, result) == real;
		return value_real(to, result) != 0;
	}
	if (real == round(real))
		number = (Number) fmax(-1e30, fmin(real, 1e30)) * power_of_ten(to->decimals);
	else if (exact)
		number = scale_fraction(from, real, to->decimals, &exact);
	return store_number(to, result, number, 0) && exact;
}

static bool
convert_element(const Item *from, const uint8_t *value, const Item *to, uint8_t *result,
				bool *unsure)
{
	Number number;

	if (family(from) == family(to) && (from->width == to->width || item_is_text(from)))
	{
		memset(result, ' ', to->width);
		memcpy(result, value, from->width < to->width ? from->width : to->width);
		return from->width <= to->width || is_padding(value + to->width, from->width - to->width);
	}
	if (item_is_text(from))
		return from_text(from, value, to, result, unsure);
	if (item_is_real(from))
		return from_real(from, value, to, result, unsure);
	if (load_number(from, value, &number))
		return store_number(to, result, number, from->decimals);

	fill_element(to, result, 0);
	if (value_is_key(from, value) && item_is_decimal(to))
		memset(result, value[0], to->width);
	return value_is_key(from, value);
}

bool
convert_value(const Item *from, const uint8_t *value, const Item *to, uint8_t *result, bool *unsure)
{
	bool fits = true;

	value_fill(to, result, 0);
	for (int i = 0; i < from->count; i++, value += from->width, result += to->width)
		fits &= i < to->count ? convert_element(from, value, to, result, unsure)
							  : value_is_clear(from, value, 1);
	return fits;
}
