/*
 * ascii.h
 *	  Character classes and case folding that no locale can change.
 */
#ifndef TI_ASCII_H
#define TI_ASCII_H

#include <stdbool.h>

static inline bool
ti_ascii_digit(int c)
{
	return c >= '0' && c <= '9';
}

static inline bool
ti_ascii_letter(int c)
{
	return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
}

static inline char
ti_ascii_upper(int c)
{
	return (char) (c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
}

/* Whether two terminated strings differ at most in case. */
static inline bool
ti_ascii_equal(const char *a, const char *b)
{
	for (; ti_ascii_upper(*a) == ti_ascii_upper(*b); a++, b++)
		if (*a == '\0')
			return true;
	return false;
}

/* Whether a terminated string is a letter followed by letters and digits. */
static inline bool
ti_ascii_identifier(const char *text)
{
	if (!ti_ascii_letter(*text))
		return false;
	while (ti_ascii_letter(*text) || ti_ascii_digit(*text))
		text++;
	return *text == '\0';
}

#endif
