/*
 * command.c
 *	  The commands $CONTROL, $PAGE and $TITLE.
 *
 * There is no listing, so what only shapes one is checked and has no effect.
 */
#include "core/dbschema/parser.h"

#include <string.h>

#include "core/dbschema/blocking.h"
#include "core/support/ascii.h"

#define MAX_TITLE_LENGTH 104
#define KEYWORD_SIZE 24

#define command_error(parser, ...) ti_parser_report(parser, TI_COMMAND_ERROR, __VA_ARGS__)

static const char *
after_blanks(const char *text)
{
	return text + strspn(text, " \t");
}

static bool
is_line_end(char c)
{
	return c == '\n' || c == '\0';
}

/* Steps over an "&" that ends a line, and the "$" that begins the next. */
static bool
follow_continuation(TiPlace *place)
{
	const char *end = *place->at == '&' ? after_blanks(place->at + 1) : place->at;

	if (*place->at != '&' || *end != '\n' || *after_blanks(end + 1) != '$')
		return false;
	place->line_start = end + 1;
	place->line++;
	place->at = after_blanks(end + 1) + 1;
	return true;
}

/* Skips blanks and returns the next character, or NUL where the command ends. */
static char
next_character(TiPlace *place)
{
	do
		place->at = after_blanks(place->at);
	while (follow_continuation(place));
	if (is_line_end(*place->at) || (*place->at == '&' && is_line_end(*after_blanks(place->at + 1))))
		return '\0';

	/* HP allows no comment here, but none could mean anything else. */
	return (char) (*place->at == '#' || strncmp(place->at, "<<", 2) == 0 ? '\0' : *place->at);
}

static void
read_keyword(TiPlace *place, char keyword[KEYWORD_SIZE])
{
	size_t length = 0;

	for (; ti_ascii_letter(*place->at); place->at++)
		if (length < KEYWORD_SIZE - 1)
			keyword[length++] = ti_ascii_upper(*place->at);
	keyword[length] = '\0';
}

/* Reads "=n", and returns "current" after an error. */
static int
read_count(TiParser *parser, const char *keyword, int least, int most, int current)
{
	TiPlace *place = &parser->place;
	TiPlace start = *place;
	bool valid = next_character(place) == '=';
	int count = 0;

	place->at += valid;
	valid = valid && ti_ascii_digit(next_character(place));
	for (; ti_ascii_digit(*place->at); place->at++)
		if (count <= most)
			count = count * 10 + (*place->at - '0');
	if (valid && count >= least && count <= most && strchr(", \t\n&<#", *place->at) != NULL)
		return count;
	command_error(parser, start, "expected \"=\" and a number from %d to %d after %s", least, most,
				  keyword);
	place->at += strcspn(place->at, ",&\n");
	return current;
}

/* Obeys a parameter that has an opposite beginning with NO. */
static bool
set_switch(TiParser *parser, const char *keyword)
{
	bool on = strncmp(keyword, "NO", 2) != 0;
	const char *name = on ? keyword : keyword + 2;

	if (strcmp(name, "ROOT") == 0)
		parser->control.root = on;
	else if (strcmp(name, "TABLE") == 0)
		parser->control.table = on;
	else if (strcmp(name, "JUMBO") == 0)
		parser->jumbo = on;
	else if (strcmp(name, "LARGESET") == 0)
		parser->large_sets = on;
	else if (strcmp(name, "ODDPALLOWED") == 0)
		parser->odd_packed = on;
	else
		return strcmp(name, "LIST") == 0 || strcmp(name, "UNSIGNEDBLOCKS") == 0;
	return true;
}

static void
run_control(TiParser *parser)
{
	TiPlace *place = &parser->place;

	while (next_character(place) != '\0')
	{
		TiPlace start = *place;
		char keyword[KEYWORD_SIZE];

		read_keyword(place, keyword);
		if (strcmp(keyword, "ERRORS") == 0)
			parser->error_limit =
				read_count(parser, keyword, 0, TI_MAX_ERROR_LIMIT, parser->error_limit);
		else if (strcmp(keyword, "BLOCKMAX") == 0)
			parser->block_max =
				read_count(parser, keyword, TI_SECTOR_LENGTH, TI_MAX_BLOCK, parser->block_max);
		else if (strcmp(keyword, "LINES") == 0)
			read_count(parser, keyword, 4, INT16_MAX, 0);
		else if (!set_switch(parser, keyword))
		{
			command_error(parser, start, "unknown $CONTROL parameter%s%s", *keyword ? " " : "",
						  keyword);
			*place = start;
			place->at += *place->at != ',';
			place->at += strcspn(place->at, ",&\n");
		}

		if (next_character(place) == ',')
			place->at++;
		else if (next_character(place) != '\0' && ti_ascii_letter(*place->at))
			command_error(parser, *place, "expected \",\" between the parameters of $CONTROL");
	}
}

/* Reads a string, in which two quotes stand for one, and returns its length or -1. */
static int
read_string(TiPlace *place)
{
	int length = 0;

	if (next_character(place) != '"')
		return -1;
	for (place->at++; !is_line_end(*place->at); length++)
	{
		if (follow_continuation(place))
			continue;
		if (*place->at == '"' && *++place->at != '"')
			return length;
		place->at++;
	}
	return -1;
}

static void
check_title(TiParser *parser)
{
	TiPlace *place = &parser->place;
	int total = 0;

	while (next_character(place) != '\0')
	{
		TiPlace start = *place;
		int length = read_string(place);

		if (length < 0)
		{
			command_error(parser, start, "a title must be enclosed in quotation marks");
			return;
		}
		total += length;
		if (total > MAX_TITLE_LENGTH)
		{
			command_error(parser, start, "the title is longer than %d characters",
						  MAX_TITLE_LENGTH);
			return;
		}
		place->at += next_character(place) == ',';
	}
}

static void
obey_command(TiParser *parser)
{
	TiPlace start = parser->place;
	char keyword[KEYWORD_SIZE];

	parser->place.at++;
	read_keyword(&parser->place, keyword);
	if (strcmp(keyword, "CONTROL") == 0)
		run_control(parser);
	else if (strcmp(keyword, "PAGE") == 0 || strcmp(keyword, "TITLE") == 0)
		check_title(parser);
	else
		command_error(parser, start, "unknown command; expected $CONTROL, $PAGE or $TITLE");
}

void
ti_run_command(TiParser *parser, bool obey)
{
	TiPlace *place = &parser->place;

	if (obey)
		obey_command(parser);
	while (!is_line_end(*place->at))
	{
		if (follow_continuation(place))
			continue;
		if (obey && *place->at == '&' && is_line_end(*after_blanks(place->at + 1)))
			command_error(parser, *place, "the line after \"&\" must begin with \"$\"");
		place->at++;
	}
}
