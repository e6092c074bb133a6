/*
 * symbol.c
 *	  The names that a schema defines and uses.
 */
#include "core/dbschema/parser.h"

#include <string.h>

#include "core/support/ascii.h"

#define NAME_PUNCTUATION "+-*/?'#%&@"

static const char *const nouns[] = {
	[TI_ITEM_NAMES] = "item", [TI_INDEX_ITEM_NAMES] = "index item", [TI_SET_NAMES] = "set"};

/* FNV-1a */
static size_t
bucket_of(const char *name)
{
	uint32_t hash = 2166136261U;

	for (; *name != '\0'; name++)
		hash = (hash ^ (uint8_t) *name) * 16777619U;
	return (hash ^ hash >> 16) % TI_SYMBOL_BUCKETS;
}

TiSymbol *
ti_symbol_find(const TiParser *parser, TiNameSpace space, const char *name)
{
	TiSymbol *symbol = parser->symbols[bucket_of(name)];

	while (symbol != NULL && (symbol->space != space || strcmp(symbol->word.text, name) != 0))
		symbol = symbol->next;
	return symbol;
}

/* It hides any older symbol of the same name. */
static TiSymbol *
enter_symbol(TiParser *parser, TiNameSpace space, const TiWord *word)
{
	TiSymbol *symbol = ti_parser_allocate(parser, sizeof(*symbol));
	TiSymbol **bucket = &parser->symbols[bucket_of(word->text)];

	symbol->word = *word;
	symbol->space = space;
	symbol->next = *bucket;
	*bucket = symbol;
	return symbol;
}

static void
check_name(TiParser *parser, const char *noun, const TiWord *word)
{
	TiPlace place = word->place;

	/* This one is not quoted, since a misplaced password line looks like it. */
	if (!ti_ascii_letter(*place.at))
	{
		ti_parser_error(parser, place, "the %s name must begin with a letter", noun);
		parser->recovering = true;
		return;
	}
	for (; place.at < word->place.at + word->length; place.at++)
	{
		if (!ti_ascii_letter(*place.at) && !ti_ascii_digit(*place.at) &&
			strchr(NAME_PUNCTUATION, *place.at) == NULL)
		{
			ti_parser_error(parser, place, "%s name %s may hold only ASCII letters, digits and %s",
							noun, word->text, NAME_PUNCTUATION);
			return;
		}
	}
	if (word->length > TI_NAME_LENGTH)
		ti_parser_error(parser, word->place, "%s name %s is longer than %d characters", noun,
						word->text, TI_NAME_LENGTH);
}

TiSymbol *
ti_symbol_define(TiParser *parser, TiNameSpace space, const TiWord *word, int number,
				 char name[TI_NAME_LENGTH + 1])
{
	const TiSymbol *earlier = ti_symbol_find(parser, space, word->text);
	bool duplicate = earlier != NULL && earlier->number != 0;
	TiSymbol *symbol = enter_symbol(parser, space, word);

	if (duplicate && ti_ascii_letter(word->text[0]))
		ti_parser_error(parser, word->place, "%s %s is already defined on line %d", nouns[space],
						word->text, earlier->word.place.line);
	else
		check_name(parser, nouns[space], word);
	symbol->number = number;
	symbol->faulty = duplicate;
	memcpy(name, word->text, word->length < TI_NAME_LENGTH ? word->length : TI_NAME_LENGTH);
	return symbol;
}

TiSymbol *
ti_symbol_use(TiParser *parser, TiNameSpace space, const TiWord *word)
{
	TiSymbol *symbol = ti_symbol_find(parser, space, word->text);

	if (symbol != NULL)
		return symbol;
	ti_parser_error(parser, word->place, "%s %s is not defined%s", nouns[space], word->text,
					space == TI_SET_NAMES ? " before this point" : "");
	symbol = enter_symbol(parser, space, word);
	symbol->faulty = true;
	return symbol;
}
