/*
 * parse_item.c
 *	  The definitions of items and index items, and class lists.
 */
#include "core/dbschema/parser.h"

#include <inttypes.h>

#include "core/support/ascii.h"

bool
ti_parse_number(TiParser *parser, const char *what, int64_t least, int64_t most, int64_t *number)
{
	TiPlace place = parser->place;

	if (!ti_lex_number(parser, number))
		ti_parser_expected(parser, what);
	else if (*number < least || *number > most)
		ti_parser_error(parser, place, "%s must be from %" PRId64 " to %" PRId64, what, least,
						most);
	else
		return true;
	*number = least;
	return false;
}

/* Reads a list, which may be empty, and the character that ends it. */
static bool
parse_classes(TiParser *parser, char end, TiClasses *classes)
{
	*classes = 0;
	if (ti_lex_accept(parser, end))
		return true;
	do
	{
		int64_t class;

		ti_parse_number(parser, "a user class", 0, TI_CREATOR_CLASS - 1, &class);
		*classes |= (TiClasses) 1 << class;
	} while (ti_lex_accept(parser, ','));
	return ti_lex_accept(parser, end) ||
		   ti_parser_expected(parser, end == '/' ? "\",\" or \"/\" in the read classes"
												 : "\",\" or \")\" in the write classes");
}

void
ti_parse_access(TiParser *parser, TiClasses *readers, TiClasses *writers)
{
	*readers = ~(TiClasses) 0;
	if (ti_lex_accept(parser, '(') && parse_classes(parser, '/', readers) &&
		parse_classes(parser, ')', writers))
		*readers |= *writers;
}

static bool
at_format_number(TiParser *parser)
{
	TiPlace place = parser->place;
	TiPlace token_end = parser->token_end;
	int64_t number;
	bool found;

	parser->peeking = true;
	found =
		ti_lex_accept(parser, '(') && ti_lex_number(parser, &number) && ti_lex_peek(parser) == ')';
	parser->peeking = false;
	parser->place = place;
	parser->token_end = token_end;
	return found;
}

/* Eloquence's "(n)".  It is also what a class list without its slash looks like. */
static void
parse_format_number(TiParser *parser, TiItem *item)
{
	int64_t number;

	if (!parser->format_noticed)
		ti_parser_notice(
			parser, parser->place,
			"\"(n)\" is taken for an Eloquence format number; a class list needs a \"/\"");
	parser->format_noticed = true;
	ti_lex_accept(parser, '(');
	ti_parse_number(parser, "a format number", 0, TI_MAX_FORMAT_NUMBER, &number);
	item->format = (int) number;
	ti_lex_accept(parser, ')');
}

static bool
parse_factor(TiParser *parser, const char *what, int most, int *factor)
{
	int64_t number = 1;
	bool valid =
		!ti_ascii_digit(ti_lex_peek(parser)) || ti_parse_number(parser, what, 1, most, &number);

	*factor = (int) number;
	return valid;
}

/* Eloquence's types that have no length: a double integer, a short real and a long real. */
static bool
parse_native_type(TiParser *parser, TiItem *item)
{
	if ((item->type != 'D' && item->type != 'S' && item->type != 'L') ||
		ti_ascii_letter(parser->place.at[1]) || ti_ascii_digit(parser->place.at[1]))
		return false;
	ti_parser_accept_form(parser, TI_NATIVE_TYPE, parser->place,
						  "Eloquence's D is taken for I2, and S and L are taken for E2 and E4; the "
						  "lengths of I and R still count halfwords");
	item->length = item->type == 'L' ? 4 : 2;
	item->type = item->type == 'D' ? 'I' : 'E';
	ti_lex_advance(parser, 1);
	return true;
}

static bool
parse_letter_and_length(TiParser *parser, TiItem *item)
{
	item->type = ti_ascii_upper(ti_lex_peek(parser));
	if (parse_native_type(parser, item))
		return true;
	if (ti_type_nibbles(item->type) == 0 || ti_ascii_letter(parser->place.at[1]))
		return ti_parser_expected(parser, "a type: E, I, J, K, P, R, U, X or Z");
	ti_lex_advance(parser, 1);
	return parse_factor(parser, "a sub-item length", TI_MAX_SUB_ITEM_LENGTH, &item->length);
}

static bool
parse_type(TiParser *parser, TiItem *item)
{
	TiPlace place = parser->place;
	bool valid = parse_factor(parser, "a sub-item count", TI_MAX_SUB_ITEMS, &item->count);

	if (!parse_letter_and_length(parser, item) || !valid)
		return false;
	ti_item_derive(item);
	return ti_check_item_type(parser, item, place);
}

void
ti_parse_item(TiParser *parser)
{
	TiSchema *schema = parser->schema;
	TiSymbol *symbol;
	TiItem *item;
	TiWord name;

	if (!ti_lex_word(parser, &name))
	{
		ti_parser_expected(parser, "an item name");
		return;
	}
	if (schema->item_count == TI_MAX_ITEMS)
		ti_parser_stop(parser, name.place, "too many items; the limit is %d", TI_MAX_ITEMS);
	schema->items = ti_parser_extend(parser, schema->items, schema->item_count, sizeof(TiItem));
	item = ti_item(schema, ++schema->item_count);
	symbol = ti_symbol_define(parser, TI_ITEM_NAMES, &name, schema->item_count, item->name);

	if (!ti_lex_accept(parser, ','))
	{
		ti_parser_expected(parser, "\",\" after the item name");
		symbol->faulty = true;
		return;
	}
	if (!parse_type(parser, item))
		symbol->faulty = true;
	if (at_format_number(parser))
		parse_format_number(parser, item);
	ti_parse_access(parser, &item->readers, &item->writers);
}

/* Reads what follows the colon of item:[start.]size. */
static bool
parse_cut(TiParser *parser, int64_t *start, int64_t *size)
{
	bool valid = ti_parse_number(parser, "a segment's start or size", 1, TI_MAX_ITEM_BYTES, size);

	if (!ti_lex_accept(parser, '.'))
		return valid;
	*start = *size;
	return ti_parse_number(parser, "a segment's size", 1, TI_MAX_ITEM_BYTES, size) && valid;
}

static bool
parse_segment(TiParser *parser, TiSegment *segment)
{
	const TiSymbol *symbol;
	const TiItem *item;
	int64_t start = 1;
	int64_t size = 0;
	TiWord name;

	if (!ti_lex_word(parser, &name))
		return ti_parser_expected(parser, "an item name");
	symbol = ti_symbol_use(parser, TI_ITEM_NAMES, &name);
	if ((ti_lex_accept(parser, ':') && !parse_cut(parser, &start, &size)) || symbol->faulty)
		return false;

	item = ti_item(parser->schema, symbol->number);
	*segment = (TiSegment){symbol->number, (int) start - 1, size > 0 ? (int) size : item->size};
	if (item->count > 1)
		ti_parser_error(parser, name.place, "compound item %s cannot be part of an index item",
						item->name);
	else if (segment->start + segment->size > item->size)
		ti_parser_error(parser, name.place, "the segment runs past the %d bytes of item %s",
						item->size, item->name);
	else if (segment->size < item->size && item->kind != TI_TEXT)
		ti_parser_error(parser, name.place, "item %s cannot be cut, since it is not X or U",
						item->name);
	else
		return true;
	return false;
}

static bool
parse_segments(TiParser *parser, TiIndexItem *item, TiPlace place)
{
	bool valid = true;
	int count = 0;

	do
	{
		TiSegment segment = {0};

		if (++count == TI_MAX_SEGMENTS + 1)
			ti_parser_error(parser, parser->place,
							"index item %s has too many segments; the limit is %d", item->name,
							TI_MAX_SEGMENTS);
		valid = parse_segment(parser, &segment) && count <= TI_MAX_SEGMENTS && valid;
		if (valid)
		{
			item->segments[item->segment_count++] = segment;
			item->size += segment.size;
		}
	} while (ti_lex_accept(parser, ','));

	if (item->size > TI_MAX_INDEX_KEY)
		ti_parser_error(parser, place, "index item %s has %d bytes; the limit is %d", item->name,
						item->size, TI_MAX_INDEX_KEY);
	return valid;
}

void
ti_parse_index_item(TiParser *parser)
{
	TiSchema *schema = parser->schema;
	int number = TI_FIRST_INDEX_ITEM + schema->index_item_count;
	TiSymbol *symbol;
	TiIndexItem *item;
	TiWord name;

	if (!ti_lex_word(parser, &name))
	{
		ti_parser_expected(parser, "an index item name");
		return;
	}
	if (schema->index_item_count == TI_MAX_INDEX_ITEMS)
		ti_parser_stop(parser, name.place, "too many index items; the limit is %d",
					   TI_MAX_INDEX_ITEMS);
	schema->index_items = ti_parser_extend(parser, schema->index_items, schema->index_item_count++,
										   sizeof(TiIndexItem));
	item = ti_index_item(schema, number);
	symbol = ti_symbol_define(parser, TI_INDEX_ITEM_NAMES, &name, number, item->name);

	if (ti_lex_accept(parser, '('))
	{
		item->skip_empty = ti_lex_keyword(parser, "EMPTY");
		if (!item->skip_empty || !ti_lex_accept(parser, ')'))
			ti_parser_expected(parser, "\"(EMPTY)\", the only option of an index item");
	}
	if (!ti_lex_accept(parser, '='))
		ti_parser_expected(parser, "\"=\" after the index item name");
	if (parser->recovering || !parse_segments(parser, item, name.place))
		symbol->faulty = true;
}
