/*
 * value.h
 *	  What the bytes of an item mean.
 *
 * Values are in stored form: big-endian, reals included.  Functions work on one sub-item unless
 * they say otherwise.
 */
#ifndef VALUE_H
#define VALUE_H

#include <stdint.h>

#include "layout.h"

#define MAX_DIGITS 28

typedef struct Decimal
{
	bool negative; /* never for zero */
	char digits[MAX_DIGITS + 1];
} Decimal;

extern bool item_is_text(const Item *item);
extern bool item_is_integer(const Item *item);
extern bool item_is_decimal(const Item *item);
extern bool item_is_real(const Item *item);
extern int item_digits(const Item *item);

extern uint64_t value_bits(const uint8_t *value, int width);
extern void value_set_bits(uint8_t *value, int width, uint64_t bits);
extern double value_real(const Item *item, const uint8_t *value);

/* False, with zero in "number", for junk, all blanks and all NULs. */
extern bool value_decimal(const Item *item, const uint8_t *value, Decimal *number);

/* "sign" is P's last nibble.  For Z it is the byte that stands for a last digit of 0. */
extern void value_set_decimal(const Item *item, uint8_t *value, const char *digits, int sign);

/* The "sign" that a value gets when it is written from SQL or converted. */
extern int item_sign(const Item *item, bool negative);

/* Whether a key may hold it. */
extern bool value_is_key(const Item *item, const uint8_t *value);

/* In the order of keys and sort items. */
extern int value_compare(const Item *item, const uint8_t *a, const uint8_t *b);

/* Copies a whole item from a program's form to the stored form, or back. */
extern void value_convert(const Item *item, bool big_endian, const uint8_t *from, uint8_t *to);

/* A program's halfwords and words. */
extern int halfword(const uint8_t *bytes, bool big_endian);
extern int32_t word(const uint8_t *bytes, bool big_endian);
extern void set_halfword(uint8_t *bytes, bool big_endian, int number);
extern void set_word(uint8_t *bytes, bool big_endian, int32_t number);

#endif
