/*
 * decimal.h
 *	  Exact decimal numbers: the step between a number's text and its stored form.
 *
 * Private to the item codec.
 */
#ifndef TI_DECIMAL_H
#define TI_DECIMAL_H

#include "core/codec/item.h"

/* More than K255 holds, and more than can decide how a real is rounded. */
#define TI_DECIMAL_DIGITS 1240

/* The value is digits * 10^exponent.  There is no leading zero, so zero has no digits. */
typedef struct TiDecimal
{
	bool negative;
	int exponent;
	int count;
	char digits[TI_DECIMAL_DIGITS];
} TiDecimal;

/* decimal.c */

/*
 * Leaves no trailing zeros.  Digits past TI_DECIMAL_DIGITS collapse into a last digit of 1, which
 * fits no exact item and rounds to the same real.
 */
extern bool ti_decimal_parse(const char *text, size_t length, TiDecimal *number);

/* Writes terminated text with -exponent places, and returns its length. */
extern int ti_decimal_format(const TiDecimal *number, char *text);

/* Sets the digits alone. */
extern void ti_decimal_set_digits(TiDecimal *number, uint64_t magnitude);

/* decimal_item.c: elements of I, J, K, P and Z items */

/* False if the element is no number.  Zero is never negative. */
extern bool ti_decimal_load(const TiItem *item, const uint8_t *value, TiDecimal *number);

/* Takes a number without trailing zeros, and spoils it.  On failure "value" is unchanged. */
extern TiValueError ti_decimal_store(const TiItem *item, TiDecimal *number, uint8_t *value);

/* real.c: elements of 4 or 8 bytes */

extern double ti_real_load(const uint8_t *value, int width);
extern void ti_real_store(uint8_t *value, int width, double real);
extern int ti_real_to_text(const uint8_t *value, int width, char *text);
extern TiValueError ti_real_from_text(const char *text, size_t length, int width, uint8_t *value);

#endif
