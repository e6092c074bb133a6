/*
 * words.c
 *	  Splitting text into keywords.
 */
#include "core/codec/words.h"

#include <string.h>

#include "core/support/ascii.h"

typedef struct Splitter
{
	const TiWordRules *rules;
	TiWordUse use;
	const uint8_t *text;
	int size;
	int open_end; /* where a word ends that is only a beginning, or 0 */
	TiWordSink sink;
} Splitter;

bool
ti_is_thousands_mark(const uint8_t *text, int size, int at)
{
	int end = at + 1;

	if (text[at] != ',' || at == 0 || !ti_ascii_digit(text[at - 1]))
		return false;
	while (end < size && ti_ascii_digit(text[end]))
		end++;
	return end > at + 1 && (end - at - 1) % 3 == 0;
}

bool
ti_is_negative_number(const uint8_t *text, int size)
{
	int digit = size > 1 && text[1] == '.' ? 2 : 1;

	return digit < size && text[0] == '-' && ti_ascii_digit(text[digit]);
}

bool
ti_word_is_listed(const char *list, const char *word)
{
	size_t size = strlen(word);

	for (const char *at = list; (at = strstr(at, word)) != NULL; at++)
		if ((at == list || at[-1] == ' ') && (at[size] == ' ' || at[size] == '\0'))
			return true;
	return false;
}

/* A word is tested before it is cut, and in capitals even if case counts. */
static bool
is_excluded(const char *list, const uint8_t *word, int size)
{
	char capitals[TI_MAX_WORD_LENGTH + 1];

	if (list == NULL || size > TI_MAX_WORD_LENGTH)
		return false;
	for (int i = 0; i < size; i++)
	{
		if (word[i] <= ' ')
			return false;
		capitals[i] = ti_ascii_upper(word[i]);
	}
	capitals[size] = '\0';
	return ti_word_is_listed(list, capitals);
}

static void
give_word(const Splitter *splitter, int start, int end)
{
	const TiWordRules *rules = splitter->rules;
	const uint8_t *text = splitter->text;
	uint8_t word[TI_MAX_WORD_LENGTH];
	int size = 0;

	if (end != splitter->open_end && is_excluded(rules->excluded, text + start, end - start))
		return;
	for (int i = start; i < end && size < rules->length; i++)
	{
		if (text[i] != ',' || !rules->split)
			word[size++] =
				rules->case_sensitive ? text[i] : ti_charset_upper(rules->charset, text[i]);
	}
	splitter->sink.take(splitter->sink.context, word, size, text + end);
}

static bool
is_wildcard(const Splitter *splitter, uint8_t byte)
{
	return splitter->use == TI_WORDS_TO_MATCH && (byte == '?' || byte == '#' || byte == '@');
}

static bool
can_be_digit(const Splitter *splitter, int at)
{
	return at < splitter->size &&
		   (ti_ascii_digit(splitter->text[at]) || is_wildcard(splitter, splitter->text[at]));
}

static bool
begins_part(const Splitter *splitter, int at)
{
	return can_be_digit(splitter, at) ||
		   (at < splitter->size &&
			ti_charset_is_letter(splitter->rules->charset, splitter->text[at]));
}

static bool
continues_part(const Splitter *splitter, int at)
{
	if (at == splitter->size)
		return false;
	switch (splitter->text[at])
	{
		case '%':
			return true;
		case '.':
			return can_be_digit(splitter, at - 1) && can_be_digit(splitter, at + 1);
		case ',':
			return ti_is_thousands_mark(splitter->text, splitter->size, at);
		default:
			return begins_part(splitter, at);
	}
}

/* Gives the word whose first "lead" bytes are known to belong to it, and returns its end. */
static int
split_word(const Splitter *splitter, int start, int lead)
{
	int part = start;
	int end = start + lead;

	for (;;)
	{
		bool joined;

		while (continues_part(splitter, end))
			end++;
		joined =
			end < splitter->size && splitter->text[end] == '-' && begins_part(splitter, end + 1);
		if (splitter->use == TI_WORDS_TO_INDEX && (joined || part > start))
			give_word(splitter, part, end);
		if (!joined)
			break;
		part = ++end;
	}
	give_word(splitter, start, end);
	return end;
}

static bool
is_padding(uint8_t byte)
{
	return byte == ' ' || byte == '\0';
}

void
ti_split_words(const TiWordRules *rules, TiWordUse use, const uint8_t *text, int size,
			   TiWordSink sink)
{
	Splitter splitter = {.rules = rules, .use = use, .text = text, .sink = sink};
	int given = size;
	int at = 0;

	while (size > 0 && is_padding(text[size - 1]))
		size--;
	splitter.size = size;
	if (use == TI_WORDS_TO_BEGIN)
		splitter.open_end = rules->split ? given : size;

	while (at < size)
	{
		if (!rules->split && !is_padding(text[at]))
		{
			give_word(&splitter, at, size);
			break;
		}
		if (begins_part(&splitter, at))
			at = split_word(&splitter, at, 1);
		else if (ti_is_negative_number(text + at, size - at))
			at = split_word(&splitter, at, text[at + 1] == '.' ? 3 : 2);
		else
			at++;
	}
}
