/*
 * number.h
 *	  Numbers as people, reports and spreadsheets write them.
 */
#ifndef TI_NUMBER_H
#define TI_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

/* The longest item, K255, has 1,229 digits. */
#define TI_MAX_NUMBER_LENGTH 1800

typedef enum TiNumberForm
{
	TI_NUMBER_VALID,
	TI_NUMBER_EMPTY,
	TI_NUMBER_AMBIGUOUS, /* 1,234 or 1.234, and the decimal mark is not known */
	TI_NUMBER_INVALID
} TiNumberForm;

typedef struct TiNumber
{
	char text[TI_MAX_NUMBER_LENGTH + 4]; /* as core takes it; not terminated */
	size_t length;
	char mark;            /* the decimal mark that it showed to be in use, or NUL */
	const char *currency; /* its sign, at the same address for each number, or NULL */
	bool has_fraction;
	bool has_exponent;
	bool is_zero;
} TiNumber;

/*
 * Reads UTF-8 with any padding, a sign before or after or parentheses, a currency sign, and groups
 * of three digits.  "mark" is the decimal mark, or NUL if it is not known.
 */
extern TiNumberForm ti_number_scan(const char *text, size_t length, char mark, TiNumber *number);

#endif
