/*
 * comment.c
 *	  Options that travel in comments.
 *
 * They may stand anywhere, so they are gathered on the way and applied to the finished model.
 */
#include "core/dbschema/parser.h"

#include <string.h>

#include "core/model/keywords.h"
#include "core/support/ascii.h"

#define MARK "TURBOIMAGE"
#define TERM_SIZE 64
#define MAX_EXCLUDED_LENGTH 40

/* The characters between blanks, cut short to what no valid term is. */
typedef struct Term
{
	TiPlace place;
	char text[TERM_SIZE];
} Term;

static void
skip_blanks(TiPlace *place)
{
	for (; *place->at == ' ' || *place->at == '\t' || *place->at == '\n'; place->at++)
	{
		if (*place->at == '\n')
		{
			place->line++;
			place->line_start = place->at + 1;
		}
	}
}

void
ti_note_comment(TiParser *parser, TiPlace start, const char *end)
{
	TiOptionComment *comment;

	skip_blanks(&start);
	for (const char *mark = MARK; *mark != '\0'; mark++, start.at++)
		if (ti_ascii_upper(*start.at) != *mark)
			return;
	skip_blanks(&start);
	if (start.at >= end || *start.at++ != ':')
		return;

	/* An old schema's prose may begin with the product's name. */
	if (memchr(start.at, '=', (size_t) (end - start.at)) == NULL)
	{
		ti_parser_notice(parser, start, "the comment has no option=value, and is ignored");
		return;
	}

	comment = ti_parser_allocate(parser, sizeof(*comment));
	comment->start = start;
	comment->end = end;
	if (parser->last_option_comment == NULL)
		parser->option_comments = comment;
	else
		parser->last_option_comment->next = comment;
	parser->last_option_comment = comment;
}

static bool
read_term(TiPlace *place, const char *end, Term *term)
{
	size_t length = 0;

	skip_blanks(place);
	term->place = *place;
	for (; place->at<end && * place->at> ' '; place->at++)
		if (length < TERM_SIZE - 1)
			term->text[length++] = *place->at;
	term->text[length] = '\0';
	return length > 0;
}

/* The number of a set or item, or 0 after an error. */
static int
look_up(TiParser *parser, TiPlace place, const char *name, TiNameSpace space)
{
	TiWord word = {.place = place};
	const TiSymbol *symbol;

	for (size_t i = 0; i < sizeof(word.text) - 1 && name[i] != '\0'; i++)
		word.text[i] = ti_ascii_upper(name[i] == TI_FOREIGN_CHARACTER ? '?' : name[i]);
	symbol = ti_symbol_use(parser, space, &word);
	return symbol->faulty ? 0 : symbol->number;
}

static int
look_up_field(TiParser *parser, Term *term)
{
	char *dot = strchr(term->text, '.');
	const TiSet *set;
	int number;
	int item;

	if (dot == NULL)
	{
		ti_parser_error(parser, term->place, "expected a field, as SET.ITEM");
		return 0;
	}
	*dot = '\0';
	number = look_up(parser, term->place, term->text, TI_SET_NAMES);
	item = look_up(parser, term->place, dot + 1, TI_ITEM_NAMES);
	if (number == 0 || item == 0)
		return 0;
	set = ti_set(parser->schema, number);
	if (ti_field_of(set, item) != TI_NO_FIELD)
		return ti_field_number(set, ti_field_of(set, item));
	ti_parser_error(parser, term->place, "set %s has no item %s", set->name,
					ti_item(parser->schema, item)->name);
	return 0;
}

/* The number of the set, item or field that is named next, or 0 after an error. */
static int
read_target(TiParser *parser, TiPlace *place, const char *end, TiOptionScope scope)
{
	Term term;

	read_term(place, end, &term);
	if (scope == TI_FIELD_OPTION)
		return look_up_field(parser, &term);
	return look_up(parser, term.place, term.text,
				   scope == TI_SET_OPTION ? TI_SET_NAMES : TI_ITEM_NAMES);
}

/* Returns false after an error. */
static bool
exclude_word(TiParser *parser, TiPlace place, size_t size)
{
	char word[MAX_EXCLUDED_LENGTH + 1] = "";
	char **list = &parser->schema->excluded_words;
	size_t used;

	for (size_t i = 0; i < size && i < MAX_EXCLUDED_LENGTH; i++)
		word[i] = ti_ascii_upper(place.at[i]);
	if (size == 0 || strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789%&'-./") != size)
	{
		ti_parser_error(parser, place,
						"an excluded word is 1 to %d ASCII letters, digits and marks of %%&'-./",
						MAX_EXCLUDED_LENGTH);
		return false;
	}
	if (*list == NULL)
		*list = ti_parser_allocate(parser, TI_MAX_EXCLUDED_BYTES + 1);
	if (ti_word_is_listed(*list, word))
		return true;

	used = strlen(*list);
	if (used + 1 + size > TI_MAX_EXCLUDED_BYTES)
	{
		ti_parser_error(parser, place, "the excluded words and their commas exceed %d characters",
						TI_MAX_EXCLUDED_BYTES);
		return false;
	}
	if (used > 0)
		(*list)[used++] = ' ';
	strcpy(*list + used, word);
	return true;
}

/* Words with commas between them.  Unlike other values, these may go on over blanks and lines. */
static bool
read_excluded_words(TiParser *parser, TiPlace *place, const char *end)
{
	for (;; place->at++)
	{
		TiPlace start;

		skip_blanks(place);
		start = *place;
		while (place->at != end && *place->at > ' ' && *place->at != ',')
			place->at++;
		if (!exclude_word(parser, start, (size_t) (place->at - start.at)))
			return false;
		if (*place->at != ',')
			return true;
	}
}

/* These say how to carry a base's entries over to this schema, and are no part of the model. */
static bool
is_directive(TiOptionScope scope, const char *name)
{
	if (scope == TI_SET_OPTION)
		return ti_ascii_equal(name, "was") || ti_ascii_equal(name, "orphans");
	return scope == TI_ITEM_OPTION &&
		   (ti_ascii_equal(name, "was") || ti_ascii_equal(name, "fill") ||
			ti_ascii_equal(name, "relabel"));
}

static const char *
copy_text(TiParser *parser, const char *text)
{
	size_t size = strlen(text) + 1;

	return memcpy(ti_parser_allocate(parser, size), text, size);
}

static void
note_mention(TiParser *parser, TiOptionScope scope, int number, const char *name, const char *value)
{
	TiMention *mention = ti_parser_allocate(parser, sizeof(*mention));

	*mention = (TiMention){.next = parser->schema->mentions,
						   .scope = (int) scope,
						   .number = number,
						   .name = copy_text(parser, name),
						   .value = copy_text(parser, value)};
	parser->schema->mentions = mention;
}

static void
apply_comment(TiParser *parser, TiPlace place, const char *end)
{
	TiOptionScope scope = TI_BASE_OPTION;
	int number = 0;
	Term term;

	read_term(&place, end, &term);
	if (ti_ascii_equal(term.text, "set"))
		scope = TI_SET_OPTION;
	else if (ti_ascii_equal(term.text, "item"))
		scope = TI_ITEM_OPTION;
	else if (ti_ascii_equal(term.text, "field"))
		scope = TI_FIELD_OPTION;
	else if (!ti_ascii_equal(term.text, "base"))
	{
		ti_parser_error(parser, term.place,
						"expected base, set, item or field in the option comment");
		return;
	}
	if (scope != TI_BASE_OPTION)
	{
		number = read_target(parser, &place, end, scope);
		if (number == 0)
			return;
	}

	while (read_term(&place, end, &term))
	{
		char error[TI_OPTION_ERROR_SIZE];
		char *value = strchr(term.text, '=');

		if (value == NULL)
		{
			ti_parser_error(parser, term.place, "expected option=value, without blanks");
			return;
		}
		*value++ = '\0';
		note_mention(parser, scope, number, term.text, value);
		if (scope == TI_BASE_OPTION && ti_ascii_equal(term.text, TI_EXCLUDED_WORDS))
		{
			place.at = term.place.at + (value - term.text);
			if (*value == '\0')
				parser->schema->excluded_words = NULL;
			else if (!read_excluded_words(parser, &place, end))
				return;
		}
		else if (is_directive(scope, term.text))
		{
			if (place.at - term.place.at >= TERM_SIZE ||
				strchr(value, TI_FOREIGN_CHARACTER) != NULL)
				ti_parser_error(parser, term.place,
								"%s=value must be ASCII, and under %d characters", term.text,
								TERM_SIZE);
		}
		else if (!ti_option_set(parser->schema, scope, number, term.text, value, true, error))
			ti_parser_error(parser, term.place, "%s", error);
	}
}

void
ti_apply_option_comments(TiParser *parser)
{
	char error[TI_OPTION_ERROR_SIZE];

	if (parser->option_comments == NULL)
		return;
	for (const TiOptionComment *next = parser->option_comments; next != NULL; next = next->next)
		apply_comment(parser, next->start, next->end);
	if (!parser->failed && !ti_options_check(parser->schema, error))
		ti_parser_error(parser, parser->last_option_comment->start, "%s", error);
}
