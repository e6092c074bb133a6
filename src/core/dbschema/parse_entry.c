/*
 * parse_entry.c
 *	  The fields of a set, with a master's key and a detail's paths.
 */
#include "core/dbschema/parser.h"

#include "core/support/ascii.h"

typedef struct Entry
{
	TiSet *set;
	TiSymbol *symbol;
	bool type_known;
	bool complete; /* no error has hidden or garbled a field */
	int fields;    /* as written, faulty ones too */
	int keys;
	int paths;

	/* A sort item may come later in the entry, so these wait for its end. */
	const TiSymbol *sort_items[TI_MAX_DETAIL_PATHS];
	TiPlace sort_places[TI_MAX_DETAIL_PATHS];
} Entry;

static void
add_field(TiParser *parser, Entry *entry, TiSymbol *item, TiPlace place)
{
	TiSet *set = entry->set;

	if (item->number == 0)
		entry->complete = false;
	else if (item->last_set == set->number)
	{
		ti_parser_error(parser, place, "item %s is already in set %s", item->word.text, set->name);
		entry->complete = false;
		return;
	}
	item->last_set = set->number;
	if (++entry->fields == TI_MAX_FIELDS + 1)
		ti_parser_error(parser, place, "set %s has too many fields; the limit is %d", set->name,
						TI_MAX_FIELDS);
	if (entry->fields == 2 && set->type == TI_AUTOMATIC)
		ti_parser_error(parser, place, "automatic master %s must have its key item only",
						set->name);
	if (item->number == 0)
		return;

	set->fields = ti_parser_extend(parser, set->fields, set->field_count, sizeof(TiField));
	set->fields[set->field_count++] = (TiField){.item = item->number, .offset = set->entry_size};
	if (!item->faulty)
		set->entry_size += ti_item(parser->schema, item->number)->size;
}

static void
parse_key(TiParser *parser, Entry *entry, const TiSymbol *item, TiPlace place)
{
	TiSet *set = entry->set;
	TiPlace count_place = parser->place;
	bool automatic = set->type == TI_AUTOMATIC;
	int64_t count;

	if (!ti_parse_number(parser, automatic ? "an automatic master's path count" : "a path count",
						 automatic, TI_MAX_MASTER_PATHS, &count))
		entry->symbol->faulty = true;
	if (parser->recovering)
		return;
	if (++entry->keys > 1)
	{
		if (!automatic)
			ti_parser_error(parser, place, "master %s has more than one key item", set->name);
		entry->symbol->faulty = true;
		return;
	}
	entry->symbol->declared_paths = (int) count;
	entry->symbol->paths_place = count_place;
	ti_check_key(parser, set, item, place);
}

/* Reads "(item)", if it is there. */
static const TiSymbol *
parse_sort_item(TiParser *parser, const TiSymbol *search, TiPlace *place)
{
	const TiSymbol *item;
	TiWord name;

	if (!ti_lex_accept(parser, '('))
		return NULL;
	if (!ti_lex_word(parser, &name))
	{
		ti_parser_expected(parser, "a sort item");
		return NULL;
	}
	*place = name.place;
	item = ti_symbol_use(parser, TI_ITEM_NAMES, &name);
	if (item == search)
		ti_parser_error(parser, name.place,
						"search item %s cannot be the sort item of its own path", name.text);
	if (!ti_lex_accept(parser, ')'))
		ti_parser_expected(parser, "\")\" after the sort item");
	return item;
}

static void
parse_path(TiParser *parser, Entry *entry, const TiSymbol *search)
{
	TiSet *set = entry->set;
	TiPlace place = parser->place;
	bool primary = ti_lex_accept(parser, '!');
	const TiSymbol *sort;
	TiPlace sort_place = place;
	TiWord master;

	if (ti_ascii_digit(ti_lex_peek(parser)) || !ti_lex_word(parser, &master))
	{
		ti_parser_expected(parser, "the name of a master, since the set is a detail");
		return;
	}
	sort = parse_sort_item(parser, search, &sort_place);
	if (++entry->paths > TI_MAX_DETAIL_PATHS)
	{
		if (entry->paths == TI_MAX_DETAIL_PATHS + 1)
			ti_parser_error(parser, place, "detail %s has too many paths; the limit is %d",
							set->name, TI_MAX_DETAIL_PATHS);
		parser->paths_lost = true;
		return;
	}
	if (primary && set->primary_path != 0)
		ti_parser_error(parser, place, "detail %s has more than one primary path", set->name);
	if (primary)
		set->primary_path = entry->paths;

	entry->sort_items[set->path_count] = sort;
	entry->sort_places[set->path_count] = sort_place;
	set->paths = ti_parser_extend(parser, set->paths, set->path_count, sizeof(TiPath));
	set->paths[set->path_count++] = (TiPath){.number = entry->paths,
											 .search_item = search->number,
											 .sort_item = sort ? sort->number : 0};
	ti_link_path(parser, set, search, &master);
}

static void
parse_field(TiParser *parser, Entry *entry)
{
	TiSymbol *item;
	TiWord name;

	if (ti_lex_heading(parser) > TI_UNKNOWN_HEADING || !ti_lex_word(parser, &name))
	{
		ti_parser_expected(parser, "an item name");
		return;
	}
	item = ti_symbol_use(parser, TI_ITEM_NAMES, &name);
	add_field(parser, entry, item, name.place);
	if (!ti_lex_accept(parser, '('))
		return;
	if (!entry->type_known)
		parser->recovering = true;
	else if (ti_is_master(entry->set))
		parse_key(parser, entry, item, name.place);
	else
		parse_path(parser, entry, item);
	if (!ti_lex_accept(parser, ')'))
		ti_parser_expected(parser, "\")\"");
}

/* Whether a field comes next, though no comma announced it. */
static bool
at_stray_field(TiParser *parser)
{
	char after;

	if (!ti_ascii_letter(ti_lex_peek(parser)) || ti_lex_heading_word(parser) != TI_NO_HEADING)
		return false;
	after = ti_lex_after_word(parser);
	return after == ',' || after == ';' || after == '(';
}

/* Moves past what follows a field, and returns whether another comes. */
static bool
parse_separator(TiParser *parser, Entry *entry)
{
	TiPlace place = parser->token_end;

	if (!parser->recovering && ti_lex_peek(parser) != ',' && ti_lex_peek(parser) != ';')
	{
		if (at_stray_field(parser))
		{
			ti_parser_error(parser, place, "expected \",\" between the fields");
			return true;
		}
		if (ti_lex_heading(parser) != TI_NO_HEADING)
		{
			ti_lex_end_statement(parser);
			return false;
		}
		ti_parser_expected(parser, "\",\" or \";\" after the field");
	}
	if (parser->recovering)
	{
		entry->complete = false;
		parser->paths_lost = true;
		ti_lex_skip_to(parser, ",;");
	}
	place = parser->place;
	if (ti_lex_accept(parser, ','))
	{
		parser->recovering = false;
		return true;
	}
	if (!ti_lex_accept(parser, ';') || !at_stray_field(parser))
		return false;
	ti_parser_error(parser, place, "expected \",\" and not \";\", since more fields follow");
	parser->recovering = false;
	return true;
}

static void
finish_paths(TiParser *parser, const Entry *entry)
{
	TiSet *set = entry->set;

	for (int i = 0; i < set->path_count; i++)
	{
		const TiSymbol *sort = entry->sort_items[i];

		if (sort == NULL && set->primary_path == 0)
			set->primary_path = i + 1;
		if (sort != NULL && sort->number != 0 && sort->last_set != set->number && entry->complete)
			ti_parser_error(parser, entry->sort_places[i], "sort item %s is not in set %s",
							sort->word.text, set->name);
	}
	if (set->primary_path == 0 && set->path_count > 0)
		set->primary_path = 1;
}

bool
ti_parse_entry(TiParser *parser, TiSet *set, TiSymbol *symbol, bool type_known)
{
	Entry entry = {.set = set, .symbol = symbol, .type_known = type_known, .complete = true};
	TiPlace place = parser->place;

	do
		parse_field(parser, &entry);
	while (parse_separator(parser, &entry));

	if (set->entry_size > TI_MAX_ENTRY_BYTES)
		ti_parser_error(parser, place, "the entry of %s has %d bytes; the limit is %d", set->name,
						set->entry_size, TI_MAX_ENTRY_BYTES);
	if (!ti_is_master(set))
		finish_paths(parser, &entry);
	else if (entry.keys == 0)
	{
		if (entry.complete)
			ti_parser_error(parser, place,
							"master %s needs a key item: one with a path count, such as \"(1)\"",
							set->name);
		symbol->faulty = true;
	}
	return entry.complete;
}
