/*
 * spreadsheet.c
 *	  What a spreadsheet does to the cells of a CSV file.
 */
#include "cli/formats/spreadsheet.h"

#include <string.h>
#include <strings.h>

#include "core/support/ascii.h"
#include "core/support/lengthof.h"

#define KEPT_DIGITS 15

/* An exponent's E, AM, a currency's code or a month's short name */
#define SHORT_WORD 3

/* How the names of months and days begin, in Western European languages */
static const char calendar[] =
	"jan feb mar apr may jun jul aug sep oct nov dec mai okt dez avr "
	"jui ene abr ago dic gen mag giu lug set ott maa fev out tam hel huh "
	"tou hei elo syy lok jou des mon tue wed thu fri sat sun die mit don "
	"fre sam son lun mer jeu ven dim ";

static const char *const truth_values[] = {"true", "false",     "wahr",   "falsch",     "vrai",
										   "faux", "verdadero", "falso",  "vero",       "onwaar",
										   "waar", "falsk",     "falskt", "verdadeiro", "epätosi",
										   "tosi", "sand",      "sann",   "usann",      "sant"};

static bool
is_one_of(char c, const char *marks)
{
	return c != '\0' && strchr(marks, c);
}

static size_t
skip(const char *text, size_t length, size_t at, const char *marks)
{
	while (at < length && is_one_of(text[at], marks))
		at++;
	return at;
}

bool
looks_like_formula(const char *text, size_t length)
{
	size_t at = skip(text, length, 0, " '");

	return at < length && is_one_of(text[at], "=+-@\t\r\n");
}

static bool
can_be_part_of_value(const char *word, size_t length)
{
	for (size_t i = 0; i < length; i++)
		if (word[i] & 0x80)
			return true;
	for (const char *name = calendar; *name && length > SHORT_WORD; name += SHORT_WORD + 1)
		if (strncasecmp(word, name, SHORT_WORD) == 0)
			return true;
	return length <= SHORT_WORD;
}

bool
looks_like_value(const char *text, size_t length)
{
	size_t start = skip(text, length, 0, " '");
	bool has_digit = false;

	for (size_t i = 0; i < lengthof(truth_values); i++)
		if (length - start == strlen(truth_values[i]) &&
			strncasecmp(text + start, truth_values[i], length - start) == 0)
			return true;

	for (size_t at = start; at <= length; at++)
	{
		if (at < length && (ti_ascii_letter(text[at]) || (text[at] & 0x80)))
			continue;
		if (!can_be_part_of_value(text + start, at - start))
			return false;
		has_digit |= at < length && ti_ascii_digit(text[at]);
		start = at + 1;
	}
	return has_digit;
}

/* The quotes around the text are then in mid-cell, and count for nothing. */
bool
has_inner_formula(const char *text, size_t length)
{
	for (size_t i = 0; i < length; i++)
	{
		size_t at = is_one_of(text[i], ";\t\r\n") ? skip(text, length, i + 1, " \"") : length;

		if (at < length && is_one_of(text[at], "=+-@"))
			return true;
	}
	return false;
}

bool
has_control_character(const char *text, size_t length)
{
	for (size_t i = 0; i < length; i++)
		if ((unsigned char) text[i] < ' ')
			return true;
	return false;
}

bool
is_too_precise(const char *text, size_t length)
{
	int digits = 0;

	for (size_t i = skip(text, length, 0, "-0."); i < length && text[i] != 'e'; i++)
		if (ti_ascii_digit(text[i]) && ++digits > KEPT_DIGITS && text[i] != '0')
			return true;
	return false;
}
