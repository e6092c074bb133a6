/*
 * parse.c
 *	  A schema as a whole: its first statements, its passwords and the order of its parts.
 */
#include "core/dbschema/parser.h"

#include <limits.h>
#include <string.h>

#include "core/codec/language.h"
#include "core/dbschema/blocking.h"
#include "core/model/options.h"
#include "core/support/ascii.h"

#define DEFAULT_ERROR_LIMIT 100
#define HP_BASE_NAME_LENGTH 6

static bool
is_base_name(const TiWord *name)
{
	char usual[TI_BASE_NAME_LENGTH + 1];

	return name->length <= TI_NAME_LENGTH && ti_base_name(name->text, name->length, usual) &&
		   strchr(usual, '.') == NULL;
}

static void
parse_base_name(TiParser *parser)
{
	TiWord name;

	if (ti_lex_heading(parser) != TI_NO_HEADING || !ti_lex_word(parser, &name))
		ti_parser_expected(parser, "the name of the base");
	else if (!is_base_name(&name))
		ti_parser_error(
			parser, name.place,
			"the name of the base must be up to %d letters, digits and dashes, beginning with a letter",
			TI_NAME_LENGTH);
	else
	{
		if (name.length > HP_BASE_NAME_LENGTH)
			ti_parser_notice(parser, name.place,
							 "the name of the base is over %d characters; that is no limit here",
							 HP_BASE_NAME_LENGTH);
		if (strchr(name.text, '-') != NULL)
			ti_parser_accept_form(
				parser, TI_DASHED_NAME, name.place,
				"a dash in the name of the base is Eloquence's; SQL must put the name in double quotes");
		memcpy(parser->schema->name, name.text, name.length);
	}
}

static void
parse_language(TiParser *parser)
{
	const TiLanguage *language;
	TiPlace place;
	int64_t id;
	TiWord name;

	if (!ti_lex_keyword(parser, "LANGUAGE") || !ti_lex_accept(parser, ':'))
	{
		ti_parser_expected(parser, "\"LANGUAGE:\" after \",\"");
		return;
	}
	place = parser->place;
	if (ti_lex_number(parser, &id))
		language = id <= INT_MAX ? ti_language((int) id) : NULL;
	else if (ti_lex_word(parser, &name))
		language = ti_language_named(name.text);
	else
	{
		ti_parser_expected(parser, "a language");
		return;
	}
	if (language == NULL)
		ti_parser_error(parser, place,
						"unknown language; MPE's are NATIVE-3000, GERMAN and the like");
	else
		parser->schema->language = language->id;
}

/* In Eloquence this is only the collation of indexes, and DBINFO 901 still gives 0. */
static void
skip_default_language(TiParser *parser, TiPlace place)
{
	TiWord name;

	parser->recovering = false;
	if (!ti_lex_keyword(parser, "LANGUAGE"))
		ti_parser_expected(parser, "LANGUAGE after DEFAULT");
	ti_lex_accept(parser, ':');
	if (parser->recovering || !ti_lex_word(parser, &name))
		ti_parser_expected(parser, "a language");
	else
		ti_parser_notice(parser, place,
						 "the default language is ignored: indexes are in byte order");
	ti_lex_end_statement(parser);
}

static void
parse_beginning(TiParser *parser)
{
	TiPlace place;

	if (!ti_lex_keyword(parser, "BEGIN") ||
		!(ti_lex_keyword(parser, "DATABASE") ||
		  (ti_lex_keyword(parser, "DATA") && ti_lex_keyword(parser, "BASE"))))
	{
		ti_parser_expected(parser, "\"BEGIN DATA BASE\"");

		/* If no heading follows either, this is no schema, and one error says so. */
		while (ti_lex_heading(parser) <= TI_UNKNOWN_HEADING)
		{
			ti_lex_skip_to(parser, ";");
			ti_lex_accept(parser, ';');
		}
		return;
	}
	parse_base_name(parser);
	if (ti_lex_accept(parser, ','))
		parse_language(parser);
	ti_lex_end_statement(parser);

	place = parser->place;
	if (ti_lex_keyword(parser, "DEFAULT"))
		skip_default_language(parser, place);
}

/* A password is raw text, so it begins with the first character that no "<<" comment holds. */
static const char *
password_start(const char *text)
{
	for (;;)
	{
		const char *end;

		text += strspn(text, " \t");
		end = strncmp(text, "<<", 2) == 0 ? text + strcspn(text, ">\n") : NULL;
		if (end == NULL || strncmp(end, ">>", 2) != 0)
			return text;
		text = end + 2;
	}
}

/* Reads up to a semicolon, a comment or the end of the line. */
static void
read_password(TiParser *parser, char password[TI_PASSWORD_LENGTH + 1])
{
	TiPlace place = parser->place;
	const char *next = place.at;
	const char *end = next;
	size_t length = 0;
	bool valid = true;

	for (; strchr(";\n", *next) == NULL && strncmp(next, "<<", 2) != 0; next++)
	{
		if (*next == ' ' || *next == '\t')
			continue;
		valid = valid && *next != '/' && *next != TI_FOREIGN_CHARACTER;
		if (length < TI_PASSWORD_LENGTH)
			password[length] = *next;
		length++;
		end = next + 1;
	}
	if (!valid)
		ti_parser_error(parser, place, "a password may hold only printable ASCII, and no \"/\"");
	else if (length > TI_PASSWORD_LENGTH)
		ti_parser_error(parser, place, "the password is longer than %d characters",
						TI_PASSWORD_LENGTH);
	else if (length < (size_t) (end - place.at))
		ti_parser_notice(parser, place, "blanks have been removed from the password");
	if (end > place.at)
		ti_lex_advance(parser, (size_t) (end - place.at));
}

static void
parse_password(TiParser *parser)
{
	char password[TI_PASSWORD_LENGTH + 1] = "";
	TiPlace place = parser->place;
	const char *start = password_start(place.at + strspn(place.at, "0123456789"));
	int64_t class;
	bool valid;

	/* The lexer takes a password's "#" for a comment, and must be brought back to it. */
	parser->peeking = *start == '#';
	valid = ti_parse_number(parser, "a user class", 1, TI_CREATOR_CLASS - 1, &class);
	parser->peeking = false;
	if (parser->recovering)
		return;
	if (*start == '#')
	{
		parser->place = place;
		parser->place.at = start;
	}
	read_password(parser, password);
	if (!valid || password[0] == '\0')
		return;
	if (parser->schema->passwords[class][0] != '\0')
		ti_parser_error(parser, place, "user class %d already has a password", (int) class);
	memcpy(parser->schema->passwords[class], password, sizeof(password));
}

/* The part that the next statement belongs to, going by its shape, if that is a later one. */
static TiHeading
part_by_shape(TiParser *parser, TiHeading part)
{
	TiHeading shape = TI_PASSWORDS_HEADING;

	if (ti_ascii_letter(ti_lex_peek(parser)))
	{
		char after = ti_lex_after_word(parser);

		if (after == '=' || after == '(')
			shape = TI_IITEMS_HEADING;
		else if (after == ',')
			shape = TI_ITEMS_HEADING;
	}
	if (shape == TI_IITEMS_HEADING && part == TI_ITEMS_HEADING && ti_lex_after_word(parser) == '(')
		return part;
	return shape > part ? shape : part;
}

/* Whether a part's heading comes next without its colon. */
static bool
at_bare_heading(TiParser *parser)
{
	TiHeading word = ti_lex_heading_word(parser);

	return word >= TI_PASSWORDS_HEADING && word <= TI_SETS_HEADING &&
		   strchr(",=(", ti_lex_after_word(parser)) == NULL;
}

/* Reads the passwords, items and index items, up to and including "SETS:". */
static void
parse_definitions(TiParser *parser)
{
	static const char *const spellings[] = {[TI_PASSWORDS_HEADING] = "\"PASSWORDS:\"",
											[TI_ITEMS_HEADING] = "\"ITEMS:\"",
											[TI_IITEMS_HEADING] = "\"IITEMS:\"",
											[TI_SETS_HEADING] = "\"SETS:\""};
	TiHeading part = TI_NO_HEADING;
	bool misspelt = false;

	while (part != TI_SETS_HEADING)
	{
		TiHeading heading = ti_lex_heading(parser);

		if (heading > TI_SETS_HEADING)
		{
			ti_parser_expected(
				parser, spellings[part < TI_ITEMS_HEADING ? TI_ITEMS_HEADING : TI_SETS_HEADING]);
			return;
		}
		parser->recovering = false;
		if (heading == TI_NO_HEADING && at_bare_heading(parser))
		{
			heading = ti_lex_heading_word(parser);
			ti_parser_expected(parser, spellings[heading]);
		}
		else if (heading == TI_UNKNOWN_HEADING)
			ti_parser_expected(parser, "\"PASSWORDS:\", \"ITEMS:\", \"IITEMS:\" or \"SETS:\"");
		else if (heading != TI_NO_HEADING && heading <= part)
			ti_parser_error(parser, parser->place, "heading %s is out of order",
							spellings[heading]);

		if (heading != TI_NO_HEADING)
		{
			misspelt = heading == TI_UNKNOWN_HEADING;
			part = misspelt ? part : heading;
			ti_lex_skip_heading(parser);
			if (parser->recovering)
				ti_lex_accept(parser, ';');
			continue;
		}

		heading = part_by_shape(parser, part);
		if (heading != part && !misspelt)
			ti_parser_error(parser, parser->place, "expected %s", spellings[heading]);
		part = heading;
		misspelt = false;
		if (part == TI_PASSWORDS_HEADING)
			parse_password(parser);
		else if (part == TI_ITEMS_HEADING)
			ti_parse_item(parser);
		else
			ti_parse_index_item(parser);
		ti_lex_end_statement(parser);
	}
}

static void
parse_sets(TiParser *parser)
{
	TiHeading heading;

	while ((heading = ti_lex_heading(parser)) != TI_END_HEADING)
	{
		bool like_set =
			heading == TI_UNKNOWN_HEADING || heading == TI_NAME_HEADING ||
			heading == TI_ENTRY_HEADING ||
			(heading == TI_NO_HEADING && ti_ascii_letter(ti_lex_peek(parser)) &&
			 (ti_lex_heading_word(parser) == TI_NAME_HEADING || ti_lex_after_word(parser) == ','));

		if (like_set)
		{
			ti_parse_set(parser);
			continue;
		}
		ti_parser_expected(parser, "\"NAME:\" or \"END.\"");
		if (heading != TI_NO_HEADING)
			ti_lex_skip_heading(parser);
		ti_lex_skip_to(parser, ";");
		ti_lex_accept(parser, ';');
	}
}

static void
parse_schema(TiParser *parser)
{
	TiPlace end;
	bool ended;

	parser->schema = ti_parser_allocate(parser, sizeof(TiSchema));
	parser->schema->options = ti_default_options();
	ti_lex_advance(parser, 0);
	parse_beginning(parser);
	parse_definitions(parser);
	parse_sets(parser);

	end = parser->place;
	ended = ti_lex_keyword(parser, "END") && ti_lex_peek(parser) == '.';
	if (!ended)
		ti_parser_expected(parser, "\"END.\"");
	else if (parser->schema->set_count == 0 && !parser->recovering)
		ti_parser_error(parser, end, "the base has no sets");
	ti_lex_finish(parser);
	if (ended)
		ti_check_path_counts(parser);
	ti_apply_option_comments(parser);
}

/* One way to read a schema. */
typedef struct Reading
{
	const char *text;
	bool line_comments;
} Reading;

/* Parses the text afresh, and returns the number of errors: INT_MAX if it had to stop. */
static int
run_parser(TiParser *parser, Reading reading, bool trial)
{
	*parser = (TiParser){.allocator = parser->allocator,
						 .reporter = parser->reporter,
						 .control = {.root = true, .table = true},
						 .place = {reading.text, reading.text, 1},
						 .line_comments = reading.line_comments,
						 .trial = trial,
						 .error_limit = DEFAULT_ERROR_LIMIT,
						 .block_max = TI_DEFAULT_BLOCK};
	if (setjmp(parser->stop) != 0)
		return INT_MAX;
	parse_schema(parser);
	return parser->errors;
}

/*
 * HP reads 72 columns, but a file written since may simply have longer lines.  And a comment that
 * is left open may run on, as HP's do, or end with its line, as Eloquence's.  No line can tell by
 * itself.  So the first reading that HP would accept is taken, with whole lines if possible, and
 * failing that the one with the fewest errors.
 */
static Reading
choose_reading(TiParser *parser, const char *text, const char *cards)
{
	const Reading readings[] = {{text, false}, {cards, false}, {text, true}, {cards, true}};
	int count = ti_lex_has_open_comment(text) ? 4 : 2;
	Reading best = readings[0];
	int fewest = INT_MAX;

	if (count == 2 && cards == NULL)
		return best;
	for (const Reading *reading = readings; reading < readings + count; reading++)
	{
		int errors;

		if (reading->text == NULL)
			continue;
		errors = run_parser(parser, *reading, true);
		if (errors == 0 && (parser->forms == 0 || reading->line_comments))
			return *reading;
		if (errors < fewest || fewest == INT_MAX)
		{
			best = *reading;
			fewest = errors;
		}
	}
	return best;
}

TiSchema *
ti_schema_parse(const char *text, size_t length, TiAllocator allocator, TiReporter reporter,
				TiSchemaControl *control)
{
	TiParser parser = {.allocator = allocator, .reporter = reporter};
	const char *source;
	TiCards cards;
	Reading reading;

	if (control != NULL)
		*control = (TiSchemaControl){.root = true, .table = true};
	if (length > TI_MAX_SCHEMA_BYTES)
	{
		reporter.report(reporter.context, TI_SCHEMA_ERROR, 1, 1,
						"the schema is too large; the limit is 8 MB");
		return NULL;
	}
	source = ti_source_decode(text, length, allocator);
	if (source == NULL || !ti_source_as_cards(source, allocator, &cards))
	{
		reporter.report(reporter.context, TI_SCHEMA_ERROR, 1, 1, "out of memory");
		return NULL;
	}
	reading = choose_reading(&parser, source, cards.text);
	if (reading.text == cards.text && cards.remark_line != 0)
		reporter.report(reporter.context, TI_NOTICE, cards.remark_line, TI_CARD_COLUMNS + 1,
						"remarks past column 72 are ignored");
	run_parser(&parser, reading, false);
	if (control != NULL)
		*control = parser.control;
	return parser.failed ? NULL : parser.schema;
}
