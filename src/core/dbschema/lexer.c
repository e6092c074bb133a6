/*
 * lexer.c
 *	  The words, numbers and headings of a schema, and what lies between them.
 */
#include "core/dbschema/parser.h"

#include <string.h>

#include "core/support/ascii.h"
#include "core/support/lengthof.h"

#define NUMBER_CEILING INT64_C(1000000000000)

static const struct
{
	const char *word;
	TiHeading heading;
} headings[] = {
	{"PASSWORDS", TI_PASSWORDS_HEADING}, {"ITEMS", TI_ITEMS_HEADING},
	{"IITEMS", TI_IITEMS_HEADING},       {"SETS", TI_SETS_HEADING},
	{"NAME", TI_NAME_HEADING},           {"N", TI_NAME_HEADING},
	{"ENTRY", TI_ENTRY_HEADING},         {"E", TI_ENTRY_HEADING},
	{"INDEX", TI_INDEX_HEADING},         {"I", TI_INDEX_HEADING},
	{"CAPACITY", TI_CAPACITY_HEADING},   {"CAP", TI_CAPACITY_HEADING},
	{"C", TI_CAPACITY_HEADING},          {"END", TI_END_HEADING},
};

static const bool delimiters[UINT8_MAX + 1] = {
	['\0'] = true, ['\t'] = true, ['\n'] = true, [' '] = true, ['!'] = true,
	['('] = true,  [')'] = true,  [','] = true,  [':'] = true, [';'] = true,
	['<'] = true,  ['='] = true,  ['>'] = true,
};

static void
next_line(TiPlace *place)
{
	place->line_start = ++place->at;
	place->line++;
}

/* Whether another comment begins on a later line before this one is closed. */
static bool
is_left_open(const char *comment)
{
	bool later = false;

	for (const char *at = comment + 2; *at != '\0' && strncmp(at, ">>", 2) != 0; at++)
	{
		later = later || *at == '\n';
		if (later && strncmp(at, "<<", 2) == 0)
			return true;
	}
	return false;
}

bool
ti_lex_has_open_comment(const char *text)
{
	for (; text != NULL && (text = strstr(text, "<<")) != NULL; text = strstr(text + 2, ">>"))
		if (is_left_open(text))
			return true;
	return false;
}

/* The ">>" that closes a comment, or NULL if it ends with its line. */
static const char *
comment_end(TiParser *parser, const char *comment)
{
	const char *end;

	if ((parser->unclosed != NULL && comment >= parser->unclosed) ||
		(parser->line_comments && is_left_open(comment)))
		return NULL;
	end = strstr(comment + 2, ">>");
	if (end == NULL)
		parser->unclosed = comment;
	return end;
}

static void
skip_comment(TiParser *parser)
{
	TiPlace *place = &parser->place;
	TiPlace start = *place;
	const char *closing = comment_end(parser, start.at);
	const char *end = closing != NULL ? closing : start.at + strcspn(start.at, "\n");

	while (place->at < end)
	{
		if (*place->at == '\n')
			next_line(place);
		else
			place->at++;
	}
	if (closing != NULL)
		place->at += 2;
	if (parser->peeking)
		return;
	if (closing == NULL)
		ti_parser_accept_form(
			parser, TI_OPEN_COMMENT, start,
			"a comment without \">>\" is taken to end with its line, as in Eloquence");
	else if (is_left_open(start.at))
		ti_parser_notice(
			parser, start,
			"the comment runs on to line %d, past another \"<<\"; is a \">>\" missing?",
			place->line);
	start.at += 2;
	ti_note_comment(parser, start, end);
}

/* Only blanks may come before a command's "$", and only on its line. */
static void
skip_blanks(TiParser *parser)
{
	TiPlace *place = &parser->place;
	bool line_is_empty = place->at == place->line_start;

	for (;;)
	{
		while (*place->at == ' ' || *place->at == '\t')
			place->at++;
		if (*place->at == '\n')
		{
			next_line(place);
			line_is_empty = true;
			continue;
		}
		if (*place->at == '#')
			place->at += strcspn(place->at, "\n");
		else if (*place->at == '<' && place->at[1] == '<')
			skip_comment(parser);
		else if (*place->at == '$' && line_is_empty)
			ti_run_command(parser, !parser->peeking);
		else
			return;
		line_is_empty = false;
	}
}

void
ti_lex_advance(TiParser *parser, size_t length)
{
	parser->place.at += length;
	parser->token_end = parser->place;
	skip_blanks(parser);
}

bool
ti_lex_accept(TiParser *parser, char c)
{
	if (ti_lex_peek(parser) != c)
		return false;
	ti_lex_advance(parser, 1);
	return true;
}

static size_t
word_length(const char *text)
{
	size_t length = 0;

	while (!delimiters[(uint8_t) text[length]])
		length++;
	return length;
}

static size_t
letters_length(const char *text)
{
	size_t length = 0;

	while (ti_ascii_letter(text[length]))
		length++;
	return length;
}

static void
copy_word(TiPlace place, size_t length, TiWord *word)
{
	size_t kept = length < sizeof(word->text) ? length : sizeof(word->text) - 1;

	word->place = place;
	word->length = length;
	for (size_t i = 0; i < kept; i++)
		word->text[i] = ti_ascii_upper(place.at[i] == TI_FOREIGN_CHARACTER ? '?' : place.at[i]);
	word->text[kept] = '\0';
}

bool
ti_lex_word(TiParser *parser, TiWord *word)
{
	size_t length = word_length(parser->place.at);

	copy_word(parser->place, length, word);
	if (length > 0)
		ti_lex_advance(parser, length);
	return length > 0;
}

bool
ti_lex_keyword(TiParser *parser, const char *keyword)
{
	TiWord word;

	copy_word(parser->place, letters_length(parser->place.at), &word);
	if (strcmp(word.text, keyword) != 0)
		return false;
	ti_lex_advance(parser, word.length);
	return true;
}

bool
ti_lex_number(TiParser *parser, int64_t *number)
{
	const char *text = parser->place.at;
	size_t length = 0;

	if (!ti_ascii_digit(*text))
		return false;
	for (*number = 0; ti_ascii_digit(text[length]); length++)
		if (*number < NUMBER_CEILING)
			*number = *number * 10 + (text[length] - '0');
	ti_lex_advance(parser, length);
	return true;
}

/* The first character of the token that follows "length" characters. */
static char
peek_past(TiParser *parser, size_t length)
{
	TiPlace place = parser->place;
	char next;

	parser->peeking = true;
	parser->place.at += length;
	skip_blanks(parser);
	next = ti_lex_peek(parser);
	parser->peeking = false;
	parser->place = place;
	return next;
}

char
ti_lex_after_word(TiParser *parser)
{
	return peek_past(parser, word_length(parser->place.at));
}

/* Whether a line has ended since the last token. */
static bool
on_new_line(const TiParser *parser)
{
	return parser->place.line > parser->token_end.line;
}

TiHeading
ti_lex_heading_word(const TiParser *parser)
{
	TiWord word;
	char next;

	copy_word(parser->place, letters_length(parser->place.at), &word);
	next = word.place.at[word.length];
	if (!delimiters[(uint8_t) next] && next != '.')
		return TI_NO_HEADING;
	for (size_t i = 0; i < lengthof(headings); i++)
		if (strcmp(word.text, headings[i].word) == 0)
			return headings[i].heading;
	return TI_NO_HEADING;
}

TiHeading
ti_lex_heading(TiParser *parser)
{
	const char *text = parser->place.at;
	size_t length = letters_length(text);
	TiHeading heading;
	char next;

	if (*text == '\0')
		return TI_END_HEADING;
	if (length == 0 || (!delimiters[(uint8_t) text[length]] && text[length] != '.'))
		return TI_NO_HEADING;
	next = peek_past(parser, length);
	if (next != ':' && next != '.' && next != '\0')
		return TI_NO_HEADING;
	heading = ti_lex_heading_word(parser);
	if (next == ':')
		return heading == TI_NO_HEADING || heading == TI_END_HEADING ? TI_UNKNOWN_HEADING : heading;
	return heading == TI_END_HEADING ? heading : TI_NO_HEADING;
}

void
ti_lex_skip_heading(TiParser *parser)
{
	ti_lex_advance(parser, letters_length(parser->place.at));
	ti_lex_accept(parser, ':');
}

void
ti_lex_skip_to(TiParser *parser, const char *stops)
{
	while (strchr(stops, ti_lex_peek(parser)) == NULL &&
		   !(on_new_line(parser) && ti_lex_heading(parser) > TI_UNKNOWN_HEADING))
	{
		size_t length = word_length(parser->place.at);

		ti_lex_advance(parser, length > 0 ? length : 1);
	}
}

void
ti_lex_end_statement(TiParser *parser)
{
	if (ti_lex_accept(parser, ';'))
		return;
	if (!parser->recovering && ti_lex_peek(parser) != '\0' &&
		(on_new_line(parser) || ti_lex_heading(parser) > TI_UNKNOWN_HEADING))
	{
		char next = ti_lex_peek(parser);

		ti_parser_error(parser, parser->token_end, "expected \";\"");
		if (ti_ascii_letter(next) || ti_ascii_digit(next))
			return;
		parser->recovering = true;
	}
	ti_parser_expected(parser, "\";\"");
	ti_lex_skip_to(parser, ";");
	ti_lex_accept(parser, ';');
}

void
ti_lex_finish(TiParser *parser)
{
	TiPlace *place = &parser->place;

	while (*place->at != '\0')
	{
		if (*place->at == '\n')
			next_line(place);
		else if (*place->at == '#')
			place->at += strcspn(place->at, "\n");
		else if (strncmp(place->at, "<<", 2) != 0)
			place->at++;
		else if (strstr(place->at + 2, ">>") != NULL)
			skip_comment(parser);
		else
		{
			/* It may hold options, whose loss must not be silent. */
			ti_parser_notice(
				parser, *place,
				"after \"END.\", a comment without \">>\" and all that follows is ignored");
			break;
		}
	}
}
