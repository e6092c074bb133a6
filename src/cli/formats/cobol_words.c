/*
 * cobol_words.c
 *	  COBOL source text as a list of words.
 */
#include "cli/formats/cobol_words.h"

#include <stdlib.h>
#include <strings.h>

#include "core/support/ascii.h"

#define INDICATOR 6 /* offsets in a line of fixed format */
#define TEXT_END 72
#define TAB_WIDTH 8

/* With "joins", the text goes on the end of the last word. */
static void
add_word(CobolWords *words, const char *text, size_t length, long line, bool joins)
{
	if (joins)
		words->text.length--;
	else
	{
		words->words = grow_array(words->words, words->count, sizeof(CobolWord));
		words->words[words->count++] = (CobolWord){words->text.length, line};
	}
	for (size_t i = 0; i < length; i++)
		buffer_add_char(&words->text,
						(char) (text[i] < ' ' || text[i] > '~' ? COBOL_BAD_CHARACTER
															   : ti_ascii_upper(text[i])));
	buffer_add_char(&words->text, '\0');
}

/* Reads from just after an opening quote.  A doubled quote reads as two literals, which will do. */
static const char *
take_literal(CobolWords *words, const char *at, long line)
{
	const char *close = strchr(at, at[-1]);
	const char *word = close ? COBOL_LITERAL : COBOL_OPEN_LITERAL;

	add_word(words, word, strlen(word), line, false);
	words->open_quote = (char) (close ? '\0' : at[-1]);
	return close ? close + 1 : at + strlen(at);
}

/* These marks separate words only before a blank, since a picture may have them too. */
static bool
at_separator(const char *at)
{
	return *at == '\0' || *at == ' ' || strncmp(at, "*>", 2) == 0 ||
		   (strchr(".,;", *at) && (at[1] == '\0' || at[1] == ' ' || strncmp(at + 1, "*>", 2) == 0));
}

static void
split(CobolWords *words, const char *at, long line, bool continues)
{
	at += strspn(at, " ");
	if (continues && words->open_quote && *at == words->open_quote)
	{
		words->text.length = words->words[--words->count].start;
		continues = false;
	}
	words->open_quote = '\0';

	for (; *at && strncmp(at, "*>", 2) != 0; continues = false)
	{
		const char *start = at;

		while (!at_separator(at) && *at != '"' && *at != '\'')
			at++;

		/* What touches an opening quote, as in X"00", is part of the literal. */
		if (*at == '"' || *at == '\'')
			at = take_literal(words, at + 1, line);
		else if (at > start)
			add_word(words, start, at - start, line, continues && words->count > 0);
		else if (*at++ == '.')
			add_word(words, COBOL_PERIOD, 1, line, false);
	}
}

/* Whether the text is a directive that has no effect on a layout. */
static bool
is_idle_directive(const char *text)
{
	static const char *const idle[] = {"COMMENT", "CONTROL", "COPYRIGHT", "EDIT",  "LISTING",
									   "PAGE",    "SET",     "SOURCE",    "TITLE", "VERSION"};

	text += strspn(text, " ");
	if (*text != '$' && strncmp(text, ">>", 2) != 0)
		return false;
	text += strspn(text, "$> ");
	for (size_t i = 0; i < lengthof(idle); i++)
		if (strncasecmp(text, idle[i], strlen(idle[i])) == 0)
			return true;
	return *text == '\0';
}

/* A "$" line that ends in "&" goes on in the next. */
static bool
skip_directive(CobolWords *words, const char *text)
{
	size_t length = strlen(text);
	bool idle = is_idle_directive(text) || (words->in_directive && text[strspn(text, " ")] == '$');

	while (length > 0 && text[length - 1] == ' ')
		length--;
	words->in_directive = idle && text[length - 1] == '&';
	return idle;
}

static void
add_fixed_line(CobolWords *words, const char *text, long line)
{
	if (*text == '\0' || strchr("*/Dd", *text) || skip_directive(words, text))
		return;
	if (*text == ' ' || *text == '-')
	{
		if (text[strspn(text, " ")] != '\0')
			split(words, text + 1, line, *text == '-');
	}
	else if (*text == '$' || *text == '>')
		split(words, text, line, false);
	else
		add_word(words, COBOL_BAD_LINE, strlen(COBOL_BAD_LINE), line, false);
}

void
cobol_words_add(CobolWords *words, const char *text, size_t length, long line)
{
	Buffer columns = {0};
	size_t indent;

	for (size_t i = 0; i < length && !(words->fixed && columns.length >= TEXT_END); i++)
	{
		bool blank = text[i] == '\t' || text[i] == '\f' || text[i] == '\x1A';

		buffer_add_char(&columns, (char) (blank             ? ' '
										  : text[i] == '\0' ? COBOL_BAD_CHARACTER
															: text[i]));
		while (text[i] == '\t' && columns.length % TAB_WIDTH != 0)
			buffer_add_char(&columns, ' ');
	}
	indent = strspn(buffer_string(&columns), " ");

	/* A file of fixed format that has lost its first six columns is read as free. */
	if (words->fixed)
		add_fixed_line(words, columns.length > INDICATOR ? columns.data + INDICATOR : "", line);
	else if (!((indent == 0 || indent == INDICATOR) && columns.data[indent] == '*') &&
			 !skip_directive(words, columns.data))
		split(words, columns.data, line, false);
	buffer_free(&columns);
}

void
cobol_words_free(CobolWords *words)
{
	buffer_free(&words->text);
	free(words->words);
}
