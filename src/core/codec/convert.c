/*
 * convert.c
 *	  Carrying a value over to an item of another type.
 */
#include "core/codec/convert.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/codec/decimal.h"
#include "core/codec/number.h"

const char *
ti_misfit_text(TiMisfit misfit)
{
	static const char *const texts[] = {
		[TI_FITS] = "it fits",
		[TI_MISFIT_CUT] = "it is too long",
		[TI_MISFIT_RANGE] = "it is out of range",
		[TI_MISFIT_FRACTION] = "it has too many decimal places",
		[TI_MISFIT_PRECISION] = "the real cannot hold it exactly",
		[TI_MISFIT_NO_NUMBER] = "it is not a number",
		[TI_MISFIT_DIGITS] = "it has too many digits",
		[TI_MISFIT_SCALE] = "it has no decimal mark, and the item has implied places",
		[TI_MISFIT_SUB_ITEM] = "its sub-item is dropped",
	};

	return texts[misfit];
}

static bool
is_string(const TiItem *item)
{
	return item->kind == TI_TEXT || item->kind == TI_BYTES;
}

static bool
is_decimal(const TiItem *item)
{
	return item->kind == TI_PACKED || item->kind == TI_ZONED;
}

static bool
is_padding(const uint8_t *bytes, int size)
{
	for (int i = 0; i < size; i++)
		if (bytes[i] != ' ' && bytes[i] != '\0')
			return false;
	return true;
}

/* A P or Z element that was never given a number. */
static bool
is_unset(const TiItem *item, const uint8_t *value)
{
	TiDecimal number;

	return is_decimal(item) && !ti_decimal_load(item, value, &number) &&
		   ti_value_is_key(item, value);
}

bool
ti_value_is_clear(const TiItem *item, const uint8_t *value)
{
	TiDecimal number;

	if (is_string(item))
		return is_padding(value, item->width);
	if (item->kind == TI_REAL)
		return ti_real_load(value, item->width) == 0;
	return ti_decimal_load(item, value, &number) ? number.count == 0 : is_unset(item, value);
}

bool
ti_conversion_keeps_bytes(const TiItem *from, const TiItem *to)
{
	if (from->kind == TI_BYTES || to->kind == TI_BYTES)
		return from->size == to->size;
	return from->kind == to->kind && from->width == to->width && from->elements == to->elements;
}

bool
ti_can_convert(const TiItem *from, const TiItem *to)
{
	return (from->kind != TI_BYTES && to->kind != TI_BYTES) || from->size == to->size ||
		   (is_string(from) && is_string(to));
}

static TiMisfit
pad_or_cut(const uint8_t *value, int size, const TiItem *to, uint8_t *result, int room)
{
	if (size >= room)
	{
		memcpy(result, value, (size_t) room);
		return is_padding(value + room, size - room) ? TI_FITS : TI_MISFIT_CUT;
	}
	memcpy(result, value, (size_t) size);
	memset(result + size, to->type == 'X' || to->type == 'U' ? ' ' : 0, (size_t) (room - size));
	return TI_FITS;
}

static void
clear_element(const TiItem *item, uint8_t *result)
{
	TiItem single = *item;

	single.elements = 1;
	single.size = single.width;
	ti_item_clear(&single, result);
}

static TiMisfit
cleared(const TiItem *item, uint8_t *result, TiMisfit misfit)
{
	clear_element(item, result);
	return misfit;
}

/* The highest or lowest value of an I, J, K, P or Z item. */
static TiMisfit
store_limit(const TiItem *to, bool negative, uint8_t *result)
{
	if (is_decimal(to))
	{
		TiDecimal limit = {
			.negative = negative, .exponent = -to->decimals, .count = ti_item_digits(to)};

		memset(limit.digits, '9', (size_t) limit.count);
		(void) ti_decimal_store(to, &limit, result);
		return TI_MISFIT_RANGE;
	}
	memset(result, negative ? 0 : 0xFF, (size_t) to->width);
	if (to->kind == TI_SIGNED)
		result[0] ^= 0x80;
	return TI_MISFIT_RANGE;
}

/* Takes a number with more places than these, and no trailing zeros. */
static void
round_to_places(TiDecimal *number, int places)
{
	int kept = number->count + number->exponent + places;
	bool up = kept >= 0 && number->digits[kept] >= '5';

	number->count = kept > 0 ? kept : 0;
	number->exponent = -places;
	if (!up)
		return;
	for (; number->count > 0 && number->digits[number->count - 1] == '9'; number->count--)
		number->exponent++;
	if (number->count > 0)
		number->digits[number->count - 1]++;
	else
		number->digits[number->count++] = '1';
}

static TiMisfit
store_exact(const TiItem *to, TiDecimal *number, uint8_t *result)
{
	bool rounded = number->count > 0 && number->exponent < -to->decimals;
	bool negative = number->negative;

	if (rounded)
		round_to_places(number, to->decimals);
	if (ti_decimal_store(to, number, result) != TI_VALUE_OK)
		return store_limit(to, negative, result);
	return rounded ? TI_MISFIT_FRACTION : TI_FITS;
}

/* A whole real has all its digits; any other has the fewest that stand for it. */
static void
real_digits(const uint8_t *value, int width, TiDecimal *number)
{
	double real = ti_real_load(value, width);
	char text[TI_VALUE_TEXT_SIZE];
	int length = fabs(real) >= 0x1p53 || real == (double) (int64_t) real
					 ? snprintf(text, sizeof(text), "%.0f", real)
					 : ti_real_to_text(value, width, text);

	(void) ti_decimal_parse(text, (size_t) length, number);
}

static TiMisfit
store_real_limit(const TiItem *to, bool negative, uint8_t *result)
{
	double limit = to->width == sizeof(float) ? FLT_MAX : DBL_MAX;

	ti_real_store(result, to->width, negative ? -limit : limit);
	return TI_MISFIT_RANGE;
}

/* Takes a number's text, as ti_value_from_text() does.  Only an integer must stay exact. */
static TiMisfit
store_number(const TiItem *to, const char *text, size_t length, uint8_t *result)
{
	TiDecimal number;
	TiDecimal stored;

	if (!ti_decimal_parse(text, length, &number))
		return cleared(to, result, TI_MISFIT_NO_NUMBER);
	if (to->kind != TI_REAL)
		return store_exact(to, &number, result);

	if (ti_real_from_text(text, length, to->width, result) != TI_VALUE_OK)
		return number.count + number.exponent > 0 ? store_real_limit(to, number.negative, result)
												  : cleared(to, result, TI_MISFIT_RANGE);
	if (number.count == 0 || number.exponent < 0)
		return TI_FITS;
	real_digits(result, to->width, &stored);
	return stored.count == number.count && stored.exponent == number.exponent &&
				   memcmp(stored.digits, number.digits, (size_t) number.count) == 0
			   ? TI_FITS
			   : TI_MISFIT_PRECISION;
}

static TiMisfit
number_to_text(const TiItem *from, const TiItem *to, const uint8_t *value, uint8_t *result)
{
	char text[TI_VALUE_TEXT_SIZE];
	int length = ti_value_to_text(from, TI_ROMAN8, value, text);

	if (length > to->width)
		return cleared(to, result, TI_MISFIT_DIGITS);
	return pad_or_cut((const uint8_t *) text, length, to, result, to->width);
}

static TiMisfit
from_text(const TiItem *from, const TiItem *to, TiCharset charset, const uint8_t *value,
		  uint8_t *result)
{
	char text[TI_UTF8_PER_BYTE * TI_MAX_SUB_ITEM_LENGTH];
	TiItem integer = *to;
	TiNumber number;
	int size = from->width;

	while (size > 0 && is_padding(value + size - 1, 1))
		size--;
	switch (ti_number_scan(text, ti_charset_to_utf8(charset, value, (size_t) size, text), '\0',
						   &number))
	{
		case TI_NUMBER_EMPTY:
			return cleared(to, result, TI_FITS);
		case TI_NUMBER_VALID:
			break;
		default:
			return cleared(to, result, TI_MISFIT_NO_NUMBER);
	}
	if (to->decimals == 0 || number.has_fraction || number.is_zero)
		return store_number(to, number.text, number.length, result);
	integer.decimals = 0;
	(void) store_number(&integer, number.text, number.length, result);
	return TI_MISFIT_SCALE;
}

static TiMisfit
from_real(const TiItem *from, const TiItem *to, const uint8_t *value, uint8_t *result)
{
	double real = ti_real_load(value, from->width);
	TiDecimal number;

	if (to->kind == TI_TEXT)
		return number_to_text(from, to, value, result);
	if (to->kind == TI_REAL)
	{
		if (to->width == sizeof(float) && isfinite(real) && fabs(real) > FLT_MAX)
			return store_real_limit(to, real < 0, result);
		ti_real_store(result, to->width, real);
		if (real != 0 && ti_real_load(result, to->width) == 0)
			return TI_MISFIT_RANGE;
		return real == floor(real) && ti_real_load(result, to->width) != real ? TI_MISFIT_PRECISION
																			  : TI_FITS;
	}
	if (isnan(real))
		return cleared(to, result, TI_MISFIT_NO_NUMBER);
	if (isinf(real))
		return store_limit(to, real < 0, result);
	real_digits(value, from->width, &number);
	return store_exact(to, &number, result);
}

/* From an I, J, K, P or Z element. */
static TiMisfit
from_exact(const TiItem *from, const TiItem *to, const uint8_t *value, uint8_t *result)
{
	char text[TI_VALUE_TEXT_SIZE];
	TiDecimal number;

	if (!ti_decimal_load(from, value, &number))
	{
		if (!is_unset(from, value))
			return cleared(to, result, TI_MISFIT_NO_NUMBER);
		if (!is_decimal(to))
			return cleared(to, result, TI_FITS);
		memset(result, value[0], (size_t) to->width);
		return TI_FITS;
	}
	if (to->kind == TI_TEXT)
		return number_to_text(from, to, value, result);
	if (to->kind == TI_REAL)
		return store_number(to, text, (size_t) ti_decimal_format(&number, text), result);

	/* Programs see the stored integer, wherever the point is implied. */
	number.exponent = -to->decimals;
	return store_exact(to, &number, result);
}

static TiMisfit
convert_element(const TiItem *from, const TiItem *to, TiCharset charset, const uint8_t *value,
				uint8_t *result)
{
	if (from->kind == to->kind && (from->kind == TI_TEXT || from->width == to->width))
		return pad_or_cut(value, from->width, to, result, to->width);
	if (from->kind == TI_TEXT)
		return from_text(from, to, charset, value, result);
	if (from->kind == TI_REAL)
		return from_real(from, to, value, result);
	return from_exact(from, to, value, result);
}

TiMisfit
ti_item_convert(const TiItem *from, const TiItem *to, TiCharset charset, const uint8_t *value,
				uint8_t *result, int *element)
{
	TiMisfit first = TI_FITS;

	*element = 0;
	if (from->kind == TI_BYTES || to->kind == TI_BYTES)
		return pad_or_cut(value, from->size, to, result, to->size);

	for (int i = 0; i < from->elements || i < to->elements; i++)
	{
		size_t source = (size_t) i * (size_t) from->width;
		size_t target = (size_t) i * (size_t) to->width;
		TiMisfit misfit = TI_FITS;

		if (i >= from->elements)
			clear_element(to, result + target);
		else if (i < to->elements)
			misfit = convert_element(from, to, charset, value + source, result + target);
		else if (!ti_value_is_clear(from, value + source))
			misfit = TI_MISFIT_SUB_ITEM;
		if (first == TI_FITS && misfit != TI_FITS)
		{
			first = misfit;
			*element = i;
		}
	}
	return first;
}
