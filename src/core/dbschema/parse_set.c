/*
 * parse_set.c
 *	  The clauses that define a set.
 */
#include "core/dbschema/parser.h"

#include <string.h>

#include "core/dbschema/blocking.h"
#include "core/support/ascii.h"

#define MAX_DEVICE_LENGTH 8
#define MAX_PERCENT 32767

/*
 * Takes a clause's heading.  A misspelt one is reported and taken all the same.  Returns false if
 * the clause is missing.
 */
static bool
parse_heading(TiParser *parser, TiHeading wanted, const char *spelling)
{
	TiHeading heading = ti_lex_heading(parser);

	if (heading != wanted)
	{
		ti_parser_expected(parser, spelling);
		if (heading > TI_UNKNOWN_HEADING)
			return false;
		if (heading == TI_NO_HEADING && ti_lex_heading_word(parser) != wanted)
			return true;
	}
	parser->recovering = heading != wanted;
	ti_lex_skip_heading(parser);
	return true;
}

static bool
parse_set_type(TiParser *parser, TiSet *set)
{
	TiPlace place;

	if (ti_lex_keyword(parser, "MANUAL") || ti_lex_keyword(parser, "M"))
		set->type = TI_MANUAL;
	else if (ti_lex_keyword(parser, "AUTOMATIC") || ti_lex_keyword(parser, "AUTO") ||
			 ti_lex_keyword(parser, "A"))
		set->type = TI_AUTOMATIC;
	else if (!ti_lex_keyword(parser, "DETAIL") && !ti_lex_keyword(parser, "D"))
		return ti_parser_expected(parser, "a set type: MANUAL, AUTOMATIC or DETAIL");

	place = parser->place;
	if (!ti_lex_accept(parser, '/'))
		return true;
	if (!ti_lex_keyword(parser, "INDEXED"))
		ti_parser_expected(parser, "INDEXED after \"/\"");
	else if (!ti_is_master(set))
		ti_parser_error(parser, place, "detail %s cannot be /INDEXED; index its masters",
						set->name);
	else
		set->indexed = true;
	return true;
}

/* A device class only chose the disk. */
static void
skip_device(TiParser *parser)
{
	TiWord device;

	if (ti_lex_heading(parser) != TI_NO_HEADING || !ti_lex_word(parser, &device))
		ti_parser_expected(parser, "a device class after \",\"");
	else if (device.length > MAX_DEVICE_LENGTH ||
			 (!ti_ascii_identifier(device.text) &&
			  strspn(device.text, "0123456789") < device.length))
		ti_parser_error(parser, device.place, "a device class is up to %d letters and digits",
						MAX_DEVICE_LENGTH);
}

/* Reads what follows the set's name, and returns whether that gave its type. */
static bool
parse_set_head(TiParser *parser, TiSet *set)
{
	bool known;

	if (!ti_lex_accept(parser, ','))
		ti_parser_expected(parser, "\",\" after the set name");
	known = parse_set_type(parser, set);
	ti_parse_access(parser, &set->readers, &set->writers);
	if (!parser->recovering && ti_lex_accept(parser, ','))
		skip_device(parser);
	ti_lex_end_statement(parser);
	return known;
}

/* Reads an index item's name and any "/collation", whose slash a name could also hold. */
static const TiSymbol *
parse_index_name(TiParser *parser, TiWord *name)
{
	bool collated = false;
	TiWord collation;
	char *slash;

	if (ti_lex_heading(parser) != TI_NO_HEADING || !ti_lex_word(parser, name))
	{
		ti_parser_expected(parser, "an index item name");
		return NULL;
	}
	slash = strrchr(name->text, '/');
	if (slash != NULL && ti_symbol_find(parser, TI_INDEX_ITEM_NAMES, name->text) == NULL)
	{
		*slash = '\0';
		collated = true;
	}
	if ((collated ? name->place.at[name->length - 1] == '/' : ti_lex_accept(parser, '/')))
	{
		collated = true;
		if (!ti_lex_word(parser, &collation))
			ti_parser_expected(parser, "a collation after \"/\"");
	}
	if (collated)
		ti_parser_notice(parser, name->place, "the collation is ignored: index %s is in byte order",
						 name->text);
	return ti_symbol_use(parser, TI_INDEX_ITEM_NAMES, name);
}

static void
parse_indexes(TiParser *parser, TiSet *set, bool entry_complete)
{
	do
	{
		TiWord name;
		const TiSymbol *index = parse_index_name(parser, &name);

		if (index == NULL || index->faulty)
			continue;
		if (ti_set_has_index(set, index->number))
		{
			ti_parser_error(parser, name.place, "set %s already has index %s", set->name,
							name.text);
			continue;
		}
		if (set->index_count == TI_MAX_SET_INDEXES)
			ti_parser_error(parser, name.place, "set %s has too many indexes; the limit is %d",
							set->name, TI_MAX_SET_INDEXES);
		if (entry_complete)
			ti_check_index(parser, set, index, name.place);
		set->indexes = ti_parser_extend(parser, set->indexes, set->index_count, sizeof(int));
		set->indexes[set->index_count++] = index->number;
	} while (ti_lex_accept(parser, ','));
	ti_lex_end_statement(parser);
}

static void
parse_index_clauses(TiParser *parser, TiSet *set, bool entry_complete)
{
	while (ti_lex_heading(parser) == TI_INDEX_HEADING)
	{
		parser->recovering = false;
		ti_lex_skip_heading(parser);
		parse_indexes(parser, set, entry_complete);
	}
}

static void
parse_expansion(TiParser *parser, TiCapacity *capacity)
{
	TiPlace place;

	ti_parse_number(parser, "an initial capacity", 0, INT32_MAX, &capacity->initial);
	if (!ti_lex_accept(parser, ','))
		return;
	place = parser->place;
	ti_parse_number(parser, "an increment", 0, INT32_MAX, &capacity->increment);
	capacity->percent = ti_lex_accept(parser, '%');
	if (capacity->percent && capacity->increment > MAX_PERCENT)
	{
		ti_parser_error(parser, place, "an increment must be at most %d%%", MAX_PERCENT);
		capacity->increment = 0;
	}
}

static void
parse_capacity(TiParser *parser, TiSet *set)
{
	TiCapacity capacity = {.place = parser->place,
						   .block_max = parser->block_max,
						   .jumbo = parser->jumbo || parser->large_sets};
	bool valid = ti_parse_number(parser, "a capacity", 0, INT32_MAX, &capacity.maximum);

	if (ti_lex_accept(parser, '('))
	{
		ti_parse_number(parser, "a blocking factor", 1, TI_MAX_BLOCKING_FACTOR,
						&capacity.blocking_factor);
		if (!ti_lex_accept(parser, ')'))
			ti_parser_expected(parser, "\")\" after the blocking factor");
	}
	if (ti_lex_accept(parser, ','))
		parse_expansion(parser, &capacity);
	if (valid && !parser->recovering && set->entry_size <= TI_MAX_ENTRY_BYTES)
		ti_check_capacity(parser, set, &capacity);
	ti_lex_end_statement(parser);
}

/* Eloquence needs no CAPACITY clause.  Returns false unless the set has ended without one. */
static bool
assume_capacity(TiParser *parser, TiSet *set)
{
	TiHeading next = ti_lex_heading(parser);
	TiCapacity capacity = {.place = parser->place, .maximum = 1, .block_max = parser->block_max};

	if ((next != TI_NAME_HEADING && next != TI_END_HEADING) || ti_lex_peek(parser) == '\0' ||
		parser->recovering)
		return false;
	ti_parser_accept_form(parser, TI_NO_CAPACITY, parser->place,
						  "a set without CAPACITY is given the least, and grows, as in Eloquence");
	if (set->entry_size <= TI_MAX_ENTRY_BYTES)
		ti_check_capacity(parser, set, &capacity);
	return true;
}

/* Begins a set, and returns its symbol.  One without a name still has its clauses checked. */
static TiSymbol *
add_set(TiParser *parser)
{
	TiSchema *schema = parser->schema;
	TiSymbol *symbol;
	TiSet *set;
	TiWord name;

	if (schema->set_count == TI_MAX_SETS)
		ti_parser_stop(parser, parser->place, "too many sets; the limit is %d", TI_MAX_SETS);
	schema->sets = ti_parser_extend(parser, schema->sets, schema->set_count, sizeof(TiSet));
	set = ti_set(schema, ++schema->set_count);
	set->number = schema->set_count;
	set->type = TI_DETAIL;
	if (ti_lex_heading(parser) == TI_NO_HEADING && ti_lex_word(parser, &name))
		symbol = ti_symbol_define(parser, TI_SET_NAMES, &name, set->number, set->name);
	else
	{
		ti_parser_expected(parser, "a set name");
		symbol = ti_parser_allocate(parser, sizeof(*symbol));
		symbol->number = set->number;
		symbol->faulty = true;
	}
	parser->set_symbols[set->number - 1] = symbol;
	return symbol;
}

void
ti_parse_set(TiParser *parser)
{
	bool complete = false;
	bool type_known = false;
	bool named = parse_heading(parser, TI_NAME_HEADING, "\"NAME:\" or \"END.\"");
	TiSymbol *symbol = add_set(parser);
	TiSet *set = ti_set(parser->schema, symbol->number);

	if (named)
		type_known = parse_set_head(parser, set);
	if (!type_known)
		symbol->faulty = true;

	if (parse_heading(parser, TI_ENTRY_HEADING, "\"ENTRY:\""))
		complete = ti_parse_entry(parser, set, symbol, type_known);
	else
		symbol->faulty = parser->paths_lost = true;
	parse_index_clauses(parser, set, complete);
	if (!assume_capacity(parser, set) &&
		parse_heading(parser, TI_CAPACITY_HEADING, "\"CAPACITY:\""))
		parse_capacity(parser, set);

	/* Where the INDEX clause goes in Eloquence is not certain, so it may come last. */
	parse_index_clauses(parser, set, complete);
}
