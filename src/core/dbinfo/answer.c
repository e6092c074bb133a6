/*
 * answer.c
 *	  Writes a DBINFO answer as a program's buffer or as JSON.
 */
#include "core/dbinfo/answer.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static uint8_t *
halfword_at(const TiAnswer *answer, int position)
{
	return answer->buffer + 2 * (size_t) position;
}

static void
store_number(TiAnswer *answer, int32_t value, int halfwords)
{
	if (answer->buffer == NULL)
		return;
	ti_store(halfword_at(answer, answer->length), 2 * (size_t) halfwords, answer->order,
			 (uint32_t) value);
	answer->length += halfwords;
}

static void
store_text(TiAnswer *answer, const char *text, int halfwords)
{
	uint8_t *target;

	if (answer->buffer == NULL)
		return;
	target = halfword_at(answer, answer->length);
	for (int i = 0; i < 2 * halfwords; i++)
		target[i] = *text != '\0' ? (uint8_t) *text++ : ' ';
	answer->length += halfwords;
}

static void
write_json(const TiAnswer *answer, const char *text)
{
	if (answer->write != NULL)
		answer->write(answer->context, text, strlen(text));
}

static void
write_string(const TiAnswer *answer, const char *text)
{
	write_json(answer, "\"");
	for (; *text != '\0'; text++)
	{
		char piece[8] = {*text};

		if (*text == '"' || *text == '\\' || (uint8_t) *text < ' ')
			(void) snprintf(piece, sizeof(piece), "\\u%04x", (uint8_t) *text);
		write_json(answer, piece);
	}
	write_json(answer, "\"");
}

/* Writes a member up to its value.  False if the value does not go into JSON. */
static bool
begin_member(TiAnswer *answer, const char *name)
{
	if (answer->write == NULL || name == NULL)
		return false;
	write_json(answer, answer->needs_comma ? ", \"" : "\"");
	write_json(answer, name);
	write_json(answer, "\": ");
	answer->needs_comma = true;
	return true;
}

void
ti_answer_number(TiAnswer *answer, const char *name, int32_t value, int halfwords)
{
	store_number(answer, value, halfwords);
	if (begin_member(answer, name))
	{
		char digits[12];

		(void) snprintf(digits, sizeof(digits), "%" PRId32, value);
		write_json(answer, digits);
	}
}

void
ti_answer_flag(TiAnswer *answer, const char *name, bool value, int halfwords)
{
	store_number(answer, value, halfwords);
	if (begin_member(answer, name))
		write_json(answer, value ? "true" : "false");
}

void
ti_answer_text(TiAnswer *answer, const char *name, const char *text, int halfwords)
{
	store_text(answer, text != NULL ? text : "", halfwords);
	if (!begin_member(answer, name))
		return;
	if (text != NULL)
		write_string(answer, text);
	else
		write_json(answer, "null");
}

void
ti_answer_letter(TiAnswer *answer, const char *name, char letter)
{
	const char text[] = {letter, '\0'};

	ti_answer_text(answer, name, letter != ' ' ? text : NULL, TI_HALFWORD);
}

void
ti_answer_zeros(TiAnswer *answer, int halfwords)
{
	for (int i = 0; i < halfwords; i++)
		store_number(answer, 0, TI_HALFWORD);
}

void
ti_answer_begin(TiAnswer *answer)
{
	write_json(answer, answer->needs_comma ? ", {" : "{");
	answer->needs_comma = false;
	answer->list_count++;
}

void
ti_answer_end(TiAnswer *answer)
{
	write_json(answer, "}");
	answer->needs_comma = true;
}

void
ti_answer_begin_list(TiAnswer *answer, const char *name)
{
	answer->count_at = answer->length;
	answer->list_count = 0;
	ti_answer_zeros(answer, 1);
	if (begin_member(answer, name))
		write_json(answer, "[");
	answer->needs_comma = false;
}

void
ti_answer_end_list(TiAnswer *answer)
{
	if (answer->buffer != NULL)
		ti_store(halfword_at(answer, answer->count_at), 2, answer->order,
				 (uint64_t) answer->list_count);
	write_json(answer, "]");
	answer->needs_comma = true;
}
