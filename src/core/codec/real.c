/*
 * real.c
 *	  IEEE reals as text and as HP 3000 reals.
 *
 * The C library does the rounding.  Only its decimal point depends on the locale, so strtod() is
 * never given one, and printf()'s is skipped.
 */
#include "core/codec/decimal.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/support/ascii.h"

#define SINGLE_WIDTH 4
#define SIGN_BIT (UINT64_C(1) << 63)

/* A double has 11 bits of exponent and 52 of fraction; HP's R4 has 9 and 54, and R2 is its top. */
#define DOUBLE_FRACTION_BITS 52
#define HP_FRACTION_BITS 54
#define HP_R2_FRACTION_BITS 22
#define BIAS_DIFFERENCE ((uint64_t) (1023 - 256) << DOUBLE_FRACTION_BITS)
#define HP_EXPONENT_END (UINT64_C(512) << DOUBLE_FRACTION_BITS)

typedef union Double
{
	double real;
	uint64_t bits;
} Double;

typedef union Single
{
	float real;
	uint32_t bits;
} Single;

double
ti_real_load(const uint8_t *value, int width)
{
	if (width == SINGLE_WIDTH)
		return (Single){.bits = (uint32_t) ti_load(value, sizeof(float), TI_BIG_ENDIAN)}.real;
	return (Double){.bits = ti_load(value, sizeof(double), TI_BIG_ENDIAN)}.real;
}

void
ti_real_store(uint8_t *value, int width, double real)
{
	if (width == SINGLE_WIDTH)
		ti_store(value, sizeof(float), TI_BIG_ENDIAN, (Single){.real = (float) real}.bits);
	else
		ti_store(value, sizeof(double), TI_BIG_ENDIAN, (Double){.real = real}.bits);
}

/* The real of this width that is nearest to the number's magnitude. */
static double
nearest_real(const TiDecimal *number, int width)
{
	char text[TI_DECIMAL_DIGITS + 16];

	snprintf(text, sizeof(text), "0%.*se%d", number->count, number->digits, number->exponent);
	return width == SINGLE_WIDTH ? strtof(text, NULL) : strtod(text, NULL);
}

/*
 * Most reals in business data are short amounts.  An exact integer divided by an exact power of ten
 * is rounded just as its text would be, so these need no printf().
 */
static bool
find_amount(double magnitude, int width, TiDecimal *number)
{
	bool single = width == SINGLE_WIDTH;
	double scale = single ? 1e2 : 1e4;
	uint64_t units;

	if (magnitude >= (single ? 1e4 : 1e11))
		return false;
	units = (uint64_t) (magnitude * scale * 2 + 1) / 2;
	if ((single ? (float) ((float) units / (float) scale) : (double) units / scale) != magnitude)
		return false;
	ti_decimal_set_digits(number, units);
	number->exponent = single ? -2 : -4;
	return true;
}

/* Finds digits that read back as this magnitude, trying the shorter forms first. */
static void
find_digits(double magnitude, int width, TiDecimal *number)
{
	int most = width == SINGLE_WIDTH ? FLT_DECIMAL_DIG : DBL_DECIMAL_DIG;

	for (int count = width == SINGLE_WIDTH ? FLT_DIG : DBL_DIG; count <= most; count++)
	{
		char text[64];
		const char *mark;

		snprintf(text, sizeof(text), "%.*e", count - 1, magnitude);
		mark = strrchr(text, 'e');
		number->digits[0] = text[0];
		memcpy(number->digits + 1, mark - (count - 1), (size_t) count - 1);
		number->count = count;
		number->exponent = (int) strtol(mark + 1, NULL, 10) - (count - 1);
		if (count < most && nearest_real(number, width) == magnitude)
			break;
	}
}

/* The notation is PostgreSQL's for double precision. */
int
ti_real_to_text(const uint8_t *value, int width, char *text)
{
	double real = ti_real_load(value, width);
	TiDecimal number;
	int scale;
	int length;

	if (isnan(real))
		return sprintf(text, "NaN");
	if (isinf(real))
		return sprintf(text, "%sInfinity", real < 0 ? "-" : "");

	number.negative = signbit(real) != 0;
	if (number.negative)
		real = -real;
	if (!find_amount(real, width, &number))
		find_digits(real, width, &number);
	for (; number.count > 0 && number.digits[number.count - 1] == '0'; number.count--)
		number.exponent++;
	if (number.count == 0)
		number.exponent = 0;

	scale = number.exponent + number.count - 1;
	if (scale >= -4 && scale < DBL_DIG)
		return ti_decimal_format(&number, text);
	number.exponent -= scale;
	length = ti_decimal_format(&number, text);
	return length + sprintf(text + length, "e%+03d", scale);
}

static bool
read_special(const char *text, size_t length, double *real)
{
	char word[sizeof("-Infinity")] = "";
	const char *name = word;

	if (length == 0 || length >= sizeof(word) || memchr(text, '\0', length) != NULL)
		return false;
	memcpy(word, text, length);
	if (*name == '+' || *name == '-')
		name++;
	if (ti_ascii_equal(name, "Infinity") || ti_ascii_equal(name, "Inf"))
		*real = word[0] == '-' ? -INFINITY : INFINITY;
	else if (ti_ascii_equal(word, "NaN"))
		*real = NAN;
	else
		return false;
	return true;
}

TiValueError
ti_real_from_text(const char *text, size_t length, int width, uint8_t *value)
{
	TiDecimal number;
	double real;

	if (ti_decimal_parse(text, length, &number))
	{
		real = nearest_real(&number, width);
		if (isinf(real) || (real == 0 && number.count > 0))
			return TI_VALUE_RANGE;
		if (number.negative)
			real = -real;
	}
	else if (!read_special(text, length, &real))
		return TI_VALUE_SYNTAX;
	ti_real_store(value, width, real);
	return TI_VALUE_OK;
}

/* Drops low bits, rounding to nearest and ties to even.  A carry runs on into the exponent. */
static uint64_t
round_off(uint64_t bits, int dropped)
{
	uint64_t half = UINT64_C(1) << (dropped - 1);

	return (bits + half - 1 + (bits >> dropped & 1)) >> dropped;
}

bool
ti_real_from_hp3000(uint8_t *value, int width)
{
	uint64_t bits = ti_load(value, (size_t) width, TI_BIG_ENDIAN) << (64 - 8 * width);
	uint64_t magnitude = bits & ~SIGN_BIT;
	Double result = {.real = 0};

	if (magnitude != 0)
		result.bits =
			round_off(magnitude, HP_FRACTION_BITS - DOUBLE_FRACTION_BITS) + BIAS_DIFFERENCE;
	if (width == SINGLE_WIDTH && (result.real > FLT_MAX || (float) result.real != result.real))
		return false;
	if (magnitude != 0)
		result.bits |= bits & SIGN_BIT;
	ti_real_store(value, width, result.real);
	return true;
}

bool
ti_real_to_hp3000(uint8_t *value, int width)
{
	uint64_t bits = (Double){.real = ti_real_load(value, width)}.bits;
	uint64_t magnitude = bits & ~SIGN_BIT;

	if (magnitude == 0)
	{
		memset(value, 0, (size_t) width);
		return true;
	}

	/* The least power of two is missing as well: its bits are those of zero. */
	if (magnitude <= BIAS_DIFFERENCE || magnitude >= BIAS_DIFFERENCE + HP_EXPONENT_END)
		return false;
	magnitude = (magnitude - BIAS_DIFFERENCE) << (HP_FRACTION_BITS - DOUBLE_FRACTION_BITS);
	if (width == SINGLE_WIDTH)
		magnitude = round_off(magnitude, HP_FRACTION_BITS - HP_R2_FRACTION_BITS);
	ti_store(value, (size_t) width, TI_BIG_ENDIAN,
			 magnitude | (bits & SIGN_BIT) >> (64 - 8 * width));
	return true;
}
