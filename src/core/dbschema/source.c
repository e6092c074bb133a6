/*
 * source.c
 *	  Undoes what editors and file transfers do to a schema file.
 */
#include "core/dbschema/source.h"

#include <string.h>

#include "core/codec/charset.h"
#include "core/support/ascii.h"

#define SEQUENCE_DIGITS 8
#define NUMBERED_COLUMNS (TI_CARD_COLUMNS + SEQUENCE_DIGITS)
#define TAB_STOP 8
#define BYTE_ORDER_MARK 0xFEFF

/* Returns the character's size.  A byte that is not part of UTF-8 is a character of its own. */
static size_t
read_character(const uint8_t *bytes, size_t length, uint32_t *code)
{
	size_t size = ti_utf8_decode(bytes, length, code);

	if (size > 0)
		return size;
	*code = bytes[0];
	return 1;
}

static char
plain_character(uint32_t code)
{
	switch (code)
	{
		case '\t':
			return '\t';
		case '\0':
		case '\v':
		case 0x1A:   /* Ctrl-Z */
		case 0xA0:   /* no-break space */
		case 0x202F: /* the same, narrow */
			return ' ';
		default:
			return (char) (code >= ' ' && code <= '~' ? code : TI_FOREIGN_CHARACTER);
	}
}

char *
ti_source_decode(const char *bytes, size_t length, TiAllocator allocator)
{
	const uint8_t *in = (const uint8_t *) bytes;
	char *text = allocator.allocate(allocator.context, length + 1);
	char *out = text;
	uint32_t code = '\n';

	for (size_t done = 0; text != NULL && done < length;)
	{
		uint32_t previous = code;

		if (in[done] >= ' ' && in[done] <= '~')
		{
			code = in[done++];
			*out++ = (char) code;
			continue;
		}
		done += read_character(in + done, length - done, &code);
		if (code == '\r' || code == '\n')
		{
			if (code == '\r' || previous != '\r')
				*out++ = '\n';
		}
		else if (code == '\f')
		{
			/* At the start of a line it takes no column. */
			if (out > text && out[-1] != '\n')
				*out++ = ' ';
		}
		else if (code != BYTE_ORDER_MARK)
			*out++ = plain_character(code);
	}
	return text;
}

static bool
is_blank(char c)
{
	return c == ' ' || c == '\t';
}

/* Editing and recoding shift a sequence number, so one that stands apart counts in any column. */
static bool
ends_in_sequence_number(const char *line, size_t length)
{
	if (length < SEQUENCE_DIGITS)
		return false;
	for (size_t i = length - SEQUENCE_DIGITS; i < length; i++)
		if (!ti_ascii_digit(line[i]))
			return false;
	return length == SEQUENCE_DIGITS || length == NUMBERED_COLUMNS ||
		   is_blank(line[length - SEQUENCE_DIGITS - 1]);
}

/* Where a remark past column 72 begins, or "length".  What may be part of a statement is none. */
static size_t
remark_start(const char *line, size_t length)
{
	size_t start = 0;

	for (size_t column = 0; start < length && column < TI_CARD_COLUMNS; start++)
		column = line[start] == '\t' ? (column / TAB_STOP + 1) * TAB_STOP : column + 1;
	if (start == length || (!is_blank(line[start]) && strchr(" \t,;:)>", line[start - 1]) == NULL))
		return length;
	for (size_t i = start; i < length; i++)
		if (strchr(",;:()<>&", line[i]) != NULL)
			return length;
	return start;
}

/* A binary transfer from MPE leaves records of one length, and no line ends.  Otherwise 0. */
static size_t
record_length(const char *text, size_t length)
{
	if (length <= NUMBERED_COLUMNS || memchr(text, '\n', length - 1) != NULL)
		return 0;
	if (ends_in_sequence_number(text, NUMBERED_COLUMNS))
		return NUMBERED_COLUMNS;
	if (length % TI_CARD_COLUMNS == 0)
		return TI_CARD_COLUMNS;
	return length % NUMBERED_COLUMNS == 0 ? NUMBERED_COLUMNS : 0;
}

/* Returns whether the text changes, and writes it if there is a place to. */
static bool
cut_records(const char *text, size_t length, TiCards *cards)
{
	size_t fixed = record_length(text, length);
	const char *end = text + length;
	char *out = cards->text;
	bool changed = fixed > 0;

	for (int line = 1; text < end; line++)
	{
		size_t size = fixed > 0 ? fixed : strcspn(text, "\n");
		size_t used = size < (size_t) (end - text) ? size : (size_t) (end - text);
		const char *next = text + used + (fixed == 0);
		size_t kept;

		while (used > 0 && is_blank(text[used - 1]))
			used--;
		if (ends_in_sequence_number(text, used))
			kept = used - SEQUENCE_DIGITS;
		else
		{
			kept = remark_start(text, used);
			if (kept < used && cards->remark_line == 0)
				cards->remark_line = line;
		}
		changed = changed || kept < used;
		if (out != NULL)
		{
			memcpy(out, text, kept);
			out += kept;
			*out++ = '\n';
		}
		text = next;
	}
	return changed;
}

bool
ti_source_as_cards(const char *text, TiAllocator allocator, TiCards *cards)
{
	size_t length = strlen(text);

	*cards = (TiCards){0};
	if (!cut_records(text, length, cards))
		return true;
	cards->text = allocator.allocate(allocator.context, length + length / TI_CARD_COLUMNS + 2);
	return cards->text != NULL && cut_records(text, length, cards);
}
