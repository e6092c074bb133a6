/*
 * number.c
 *	  Numbers as people, reports and spreadsheets write them.
 */
#include "core/codec/number.h"

#include <string.h>

#include "core/support/lengthof.h"

typedef struct Span
{
	const char *start;
	const char *end;
} Span;

static const struct
{
	const char *utf8;
	char ascii;
} typography[] = {
	{"\t", ' '},
	{"\xC2\xA0", ' '},      /* no-break space */
	{"\xE2\x80\xAF", ' '},  /* narrow no-break space */
	{"\xE2\x80\x99", '\''}, /* apostrophe */
	{"\xE2\x88\x92", '-'},  /* minus */
};

static bool
is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static size_t
to_ascii(const char *text, size_t length, char *ascii)
{
	size_t size = 0;

	for (size_t at = 0; at < length; at++)
	{
		char c = text[at];

		for (size_t i = 0; (signed char) c < ' ' && i < lengthof(typography); i++)
		{
			size_t bytes = strlen(typography[i].utf8);

			if (bytes <= length - at && memcmp(text + at, typography[i].utf8, bytes) == 0)
			{
				c = typography[i].ascii;
				at += bytes - 1;
			}
		}
		ascii[size++] = c;
	}
	return size;
}

static void
trim(Span *span)
{
	while (span->start < span->end && span->start[0] == ' ')
		span->start++;
	while (span->start < span->end && span->end[-1] == ' ')
		span->end--;
}

/* Takes the sign off a span that is not empty, and says whether it was minus. */
static bool
take_sign(Span *span)
{
	char sign = '+';

	if (span->start[0] == '(' && span->end[-1] == ')')
	{
		sign = '-';
		span->start++;
		span->end--;
	}
	else if (span->start[0] == '+' || span->start[0] == '-')
		sign = *span->start++;
	else if (span->end[-1] == '+' || span->end[-1] == '-')
		sign = *--span->end;
	trim(span);
	return sign == '-';
}

/* Takes a currency sign off either end, and returns it or NULL. */
static const char *
take_currency(Span *span)
{
	static const char *const signs[] = {"$", "€", "£", "¥"};

	for (size_t i = 0; i < lengthof(signs); i++)
	{
		size_t bytes = strlen(signs[i]);

		if ((size_t) (span->end - span->start) <= bytes)
			continue;
		if (memcmp(span->start, signs[i], bytes) == 0)
			span->start += bytes;
		else if (memcmp(span->end - bytes, signs[i], bytes) == 0)
			span->end -= bytes;
		else
			continue;
		trim(span);
		return signs[i];
	}
	return NULL;
}

/* Takes off the sign and any currency sign, in either order. */
static void
take_signs(Span *span, TiNumber *number)
{
	static const char zero[] = "0";

	number->currency = take_currency(span);

	/* An accounting format shows zero as a dash. */
	if (number->currency && span->end - span->start == 1 && *span->start == '-')
		*span = (Span){zero, zero + 1};
	if (take_sign(span))
		number->text[number->length++] = '-';
	if (!number->currency)
		number->currency = take_currency(span);
}

static char
other_mark(char mark)
{
	return mark == '.' ? ',' : '.';
}

/* The decimal mark that the digits imply: NUL if they have none, '?' if it could be either. */
static char
implied_mark(Span digits, bool has_exponent)
{
	const char *last = NULL;
	bool repeated = false;

	for (const char *c = digits.start; c < digits.end; c++)
		if (*c == '.' || *c == ',')
		{
			repeated = last && *last == *c;
			last = c;
		}
	if (!last)
		return '\0';
	if (repeated)
		return other_mark(*last);
	if (!has_exponent && digits.end - last == 4 && last > digits.start &&
		last - digits.start <= 3 && digits.start[0] != '0')
		return '?';
	return *last;
}

static void
add(TiNumber *number, char c)
{
	number->text[number->length++] = c;
}

/* Copies a run of digits and returns its length. */
static size_t
take_digits(Span *span, TiNumber *number)
{
	const char *start = span->start;

	for (; span->start < span->end && is_digit(*span->start); span->start++)
	{
		number->is_zero = number->is_zero && *span->start == '0';
		add(number, *span->start);
	}
	return span->start - start;
}

static bool
take_mantissa(Span span, char mark, TiNumber *number)
{
	bool leading_zero = span.start < span.end && *span.start == '0';
	size_t whole = take_digits(&span, number);
	size_t places;

	if (whole >= 1 && whole <= 3 && !leading_zero && span.start < span.end)
	{
		char separator = *span.start;

		if (separator == other_mark(mark) || separator == ' ' || separator == '\'')
			while (span.start < span.end && *span.start == separator)
			{
				span.start++;
				if (take_digits(&span, number) != 3)
					return false;
			}
	}
	if (span.start == span.end)
		return whole > 0;
	if (*span.start++ != mark)
		return false;

	if (whole == 0)
		add(number, '0');
	add(number, '.');
	places = take_digits(&span, number);
	if (places == 0)
		number->length--;
	number->has_fraction = true;
	return span.start == span.end && whole + places > 0;
}

TiNumberForm
ti_number_scan(const char *text, size_t length, char mark, TiNumber *number)
{
	char ascii[TI_MAX_NUMBER_LENGTH];
	Span span = {text, text + length};
	Span digits;

	trim(&span);
	if (span.end - span.start > TI_MAX_NUMBER_LENGTH)
		return TI_NUMBER_INVALID;
	span = (Span){ascii, ascii + to_ascii(span.start, span.end - span.start, ascii)};
	trim(&span);
	if (span.start == span.end)
		return TI_NUMBER_EMPTY;

	number->length = 0;
	number->has_fraction = false;
	number->is_zero = true;
	number->currency = NULL;
	if (!is_digit(span.start[0]) || !is_digit(span.end[-1]))
		take_signs(&span, number);

	digits = (Span){span.start, span.start};
	while (digits.end < span.end && *digits.end != 'e' && *digits.end != 'E')
		digits.end++;
	number->has_exponent = digits.end < span.end;

	number->mark = mark;
	if (!mark)
		number->mark = implied_mark(digits, number->has_exponent);
	if (number->mark == '?')
		return take_mantissa(digits, '.', number) ? TI_NUMBER_AMBIGUOUS : TI_NUMBER_INVALID;
	if (!take_mantissa(digits, number->mark == ',' ? ',' : '.', number))
		return TI_NUMBER_INVALID;

	/* Core judges the exponent. */
	for (const char *c = digits.end; c < span.end; c++)
		add(number, *c);
	return TI_NUMBER_VALID;
}
