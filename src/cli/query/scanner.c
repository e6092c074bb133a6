/*
 * scanner.c
 *	  The words, numbers and values of the command in hand.
 */
#include "cli/query/scanner.h"

#include <stdlib.h>
#include <strings.h>

#include "core/support/ascii.h"

#define NAME_SYMBOLS "+-*/?'#%&@"
#define VALUE_ENDS " \t\n,;\"=<>()~^"

static void
count_text(Scanner *scanner, const char *text)
{
	scanner->at = text;
	scanner->size += strlen(text) + 1;
	if (scanner->size > MAX_COMMAND_BYTES + 1)
		fatal("the command is longer than %d bytes", MAX_COMMAND_BYTES);
}

Scanner
scanner_of(const char *text)
{
	Scanner scanner = {0};

	count_text(&scanner, text);
	return scanner;
}

char
peek(Scanner *scanner)
{
	scanner->at += strspn(scanner->at, scanner->line_ends_count ? " \t" : " \t\n");
	return *scanner->at;
}

bool
at_statement_end(Scanner *scanner)
{
	Scanner ahead = *scanner;

	return strchr(";\n", peek(scanner)) || take_word(&ahead, "END");
}

bool
next_statement(Scanner *scanner)
{
	Scanner ahead;

	scanner->line_ends_count = true;
	for (;;)
	{
		scanner->at += strspn(scanner->at, " \t\n;");
		if (*scanner->at)
			break;
		if (scanner->procedure)
			fatal("the procedure has no END");
		count_text(scanner, read_rest_of_command());
	}

	/* An item may be called END. */
	ahead = *scanner;
	if (!take_word(&ahead, "END") || peek(&ahead) == '=' || peek(&ahead) == '(')
		return true;
	expect_end(scanner);
	return false;
}

void
skip_statement(Scanner *scanner)
{
	for (bool quoted = false; *scanner->at && (quoted || *scanner->at != ';'); scanner->at++)
		quoted ^= *scanner->at == '"';
}

bool
take_mark(Scanner *scanner)
{
	if (!take(scanner, ","))
		return false;
	if (!peek(scanner))
		expected(scanner, "a character");
	for (scanner->at++; (*scanner->at & 0xC0) == 0x80;)
		scanner->at++;
	return true;
}

void
expected(Scanner *scanner, const char *what)
{
	size_t length = peek(scanner) ? strcspn(scanner->at, "\n") : 0;

	if (length == 0)
		fatal("expected %s at the end of the line", what);
	for (size_t most = 40; length > most || (scanner->at[length] & 0xC0) == 0x80;)
		length--;
	fatal("expected %s, but found: %.*s", what, (int) length, scanner->at);
}

bool
take(Scanner *scanner, const char *symbol)
{
	size_t length = strlen(symbol);

	if (!peek(scanner) || strncasecmp(scanner->at, symbol, length) != 0)
		return false;
	scanner->at += length;
	return true;
}

void
expect(Scanner *scanner, const char *symbol)
{
	if (!take(scanner, symbol))
		expected(scanner, text_of("\"%s\"", symbol));
}

static size_t
name_length(Scanner *scanner, const char *symbols)
{
	size_t length = 0;

	if (ti_ascii_letter(peek(scanner)))
		for (const char *c = scanner->at;
			 *c && (ti_ascii_letter(*c) || ti_ascii_digit(*c) || strchr(symbols, *c)); c++)
			length++;
	return length;
}

static const char *
take_capitals(Scanner *scanner, size_t length)
{
	char *name = text_of("%.*s", (int) length, scanner->at);

	for (char *c = name; *c; c++)
		*c = ti_ascii_upper(*c);
	scanner->at += length;
	return length > 0 ? name : NULL;
}

bool
take_abbreviation(Scanner *scanner, const char *word, size_t least)
{
	size_t length = name_length(scanner, NAME_SYMBOLS);

	if (length < least || strncasecmp(scanner->at, word, length) != 0)
		return false;
	scanner->at += length;
	return true;
}

bool
take_word(Scanner *scanner, const char *word)
{
	return take_abbreviation(scanner, word, strlen(word));
}

const char *
take_name(Scanner *scanner)
{
	return take_capitals(scanner, name_length(scanner, NAME_SYMBOLS));
}

const char *
take_base_name(Scanner *scanner, bool qualifier)
{
	Scanner ahead = *scanner;
	const char *name = take_capitals(&ahead, name_length(&ahead, "-._"));

	if (!name || (qualifier && !take(&ahead, ":")))
		return NULL;
	*scanner = ahead;
	return name;
}

const char *
expect_name(Scanner *scanner, const char *what)
{
	const char *name = take_name(scanner);

	if (!name)
		expected(scanner, what);
	return name;
}

long
expect_number(Scanner *scanner, const char *what, long least, long most)
{
	char first = peek(scanner);
	char *end;
	long long number = strtoll(scanner->at, &end, 10);

	if (first == '\n' || end == scanner->at || number < least || number > most)
		expected(scanner, text_of("%s from %ld to %ld", what, least, most));
	scanner->at = end;
	return (long) number;
}

const char *
take_quoted(Scanner *scanner)
{
	Text text = EMPTY_TEXT;

	if (!take(scanner, "\""))
		return NULL;
	for (;;)
	{
		size_t length = strcspn(scanner->at, "\"\n");
		bool doubled;

		if (scanner->at[length] != '"')
			fatal("a closing quote is missing");
		doubled = scanner->at[length + 1] == '"';
		text_add(&text, "%.*s", (int) length + doubled, scanner->at);
		scanner->at += length + 1 + doubled;
		if (!doubled)
			return text.string;
	}
}

static Literal
expect_literal(Scanner *scanner, const char *ends, const char *what)
{
	Literal literal = {take_quoted(scanner), true};
	size_t length = strcspn(scanner->at, ends);

	if (literal.text)
		return literal;
	if (length == 0)
		expected(scanner, what);

	/* Or a word processor's quotes would become part of the value. */
	if (strncmp(scanner->at, "\u201C", 3) == 0 || strncmp(scanner->at, "\u201E", 3) == 0)
		expected(scanner, "straight quotes");
	scanner->at += length;
	return (Literal){text_of("%.*s", (int) length, scanner->at - length), false};
}

Literal
expect_value(Scanner *scanner)
{
	return expect_literal(scanner, VALUE_ENDS, "a value");
}

Literal
literal_of_answer(const char *answer)
{
	Scanner scanner = scanner_of(answer);
	const char *quoted = take_quoted(&scanner);

	if (quoted && peek(&scanner))
		expected(&scanner, "nothing after the closing quote");
	return (Literal){quoted ? quoted : answer, quoted != NULL};
}

const char *
expect_path(Scanner *scanner)
{
	return expect_literal(scanner, " \t\n,", "a file's name").text;
}

void
expect_end(Scanner *scanner)
{
	scanner->line_ends_count = false;
	take(scanner, ";");
	if (take_word(scanner, "END"))
		take(scanner, ";");
	if (peek(scanner))
		expected(scanner, "the end of the command");
}
