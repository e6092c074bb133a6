/*
 * check.c
 *	  The rules that a schema must keep beyond its syntax.
 *
 * A limit that only HP's storage sets draws a notice and no error.
 */
#include "core/dbschema/parser.h"

#include "core/dbschema/blocking.h"

bool
ti_check_item_type(TiParser *parser, const TiItem *item, TiPlace place)
{
	int nibbles = item->count * item->length * ti_type_nibbles(item->type);
	char type[TI_TYPE_SIZE];

	ti_item_type(item, type);
	if (nibbles % 4 != 0)
		ti_parser_error(
			parser, place,
			"type %s of item %s is not a whole number of halfwords: count times length must be %s",
			type, item->name, item->type == 'P' ? "a multiple of 4" : "even");
	else if (item->size > TI_MAX_ITEM_BYTES)
		ti_parser_error(parser, place, "item %s has %d bytes; the limit is %d", item->name,
						item->size, TI_MAX_ITEM_BYTES);
	else if (item->type == 'P' && item->length % 2 != 0 && !parser->odd_packed)
		ti_parser_error(parser, place,
						"type %s of item %s has an odd length, which needs $CONTROL ODDPALLOWED",
						type, item->name);
	else
	{
		if (item->kind == TI_BYTES && item->type != 'B')
			ti_parser_notice(parser, place,
							 "item %s is kept as plain bytes: %s is no known number format",
							 item->name, type);
		return true;
	}
	return false;
}

/* The item of a key or search field, or NULL if it cannot be one. */
static const TiItem *
simple_item(TiParser *parser, const TiSymbol *symbol, const char *role, TiPlace place)
{
	const TiItem *item;

	if (symbol->faulty)
		return NULL;
	item = ti_item(parser->schema, symbol->number);
	if (item->count == 1)
		return item;
	ti_parser_error(parser, place, "%s item %s must not be compound", role, item->name);
	return NULL;
}

void
ti_check_key(TiParser *parser, TiSet *master, const TiSymbol *key, TiPlace place)
{
	const TiItem *item = simple_item(parser, key, "key", place);

	if (item == NULL)
		return;
	master->key_item = key->number;
	if (master->indexed && item->size > TI_MAX_BTREE_KEY)
		ti_parser_error(parser, place, "key item %s has %d bytes; the limit for /INDEXED is %d",
						item->name, item->size, TI_MAX_BTREE_KEY);
}

static void
check_same_type(TiParser *parser, const TiItem *search, const TiSet *master, TiPlace place)
{
	const TiItem *key = ti_item(parser->schema, master->key_item);

	if (search->type != key->type || search->length != key->length)
		ti_parser_error(parser, place, "search item %s is %c%d, but key item %s of %s is %c%d",
						search->name, search->type, search->length, key->name, master->name,
						key->type, key->length);
}

/* The master's end of the path that its detail has just been given. */
static void
enter_path(TiParser *parser, TiSymbol *symbol, const TiSet *detail, TiPlace place)
{
	TiSet *master = ti_set(parser->schema, symbol->number);

	if (master->path_count == symbol->declared_paths)
	{
		ti_parser_error(parser, place, "more paths lead to %s than its path count of %d",
						master->name, symbol->declared_paths);
		symbol->faulty = true;
		return;
	}
	master->paths = ti_parser_extend(parser, master->paths, master->path_count, sizeof(TiPath));
	master->paths[master->path_count] = detail->paths[detail->path_count - 1];
	master->paths[master->path_count++].set = detail->number;
}

void
ti_link_path(TiParser *parser, TiSet *detail, const TiSymbol *search, const TiWord *master_name)
{
	const TiItem *item = simple_item(parser, search, "search", master_name->place);
	TiSymbol *symbol = ti_symbol_use(parser, TI_SET_NAMES, master_name);
	const TiSet *master;

	if (symbol->faulty)
	{
		parser->paths_lost = true;
		return;
	}
	master = ti_set(parser->schema, symbol->number);
	if (!ti_is_master(master))
	{
		ti_parser_error(parser, master_name->place, "set %s is not a master", master->name);
		parser->paths_lost = true;
		return;
	}
	if (item != NULL && master->key_item != 0)
		check_same_type(parser, item, master, master_name->place);
	detail->paths[detail->path_count - 1].set = master->number;
	enter_path(parser, symbol, detail, master_name->place);
}

void
ti_check_index(TiParser *parser, const TiSet *set, const TiSymbol *index, TiPlace place)
{
	const TiIndexItem *item = ti_index_item(parser->schema, index->number);

	for (int i = 0; i < item->segment_count; i++)
	{
		if (ti_field_of(set, item->segments[i].item) == TI_NO_FIELD)
		{
			ti_parser_error(parser, place, "index item %s needs item %s, which is not in set %s",
							item->name, ti_item(parser->schema, item->segments[i].item)->name,
							set->name);
			return;
		}
	}
}

static int
choose_blocking_factor(TiParser *parser, const TiSet *set, int media, const TiCapacity *capacity)
{
	int factor = (int) capacity->blocking_factor;
	int block = ti_block_length(media, factor > 0 ? factor : 1);

	if (block > capacity->block_max)
		ti_parser_notice(
			parser, capacity->place,
			"a block of %s needs %d halfwords, more than BLOCKMAX=%d; that is no limit here",
			set->name, block, capacity->block_max);

	/* A factor that no BLOCKMAX allows would make the printed schema useless on MPE. */
	if (factor == 0 || block > TI_MAX_BLOCK)
		return ti_best_blocking_factor(media, factor == 0 ? capacity->block_max : TI_MAX_BLOCK);
	return factor;
}

void
ti_check_capacity(TiParser *parser, TiSet *set, const TiCapacity *capacity)
{
	const TiSymbol *symbol = parser->set_symbols[set->number - 1];
	int media = ti_media_length(set, ti_is_master(set) ? symbol->declared_paths : set->path_count);
	int64_t room = capacity->maximum - capacity->initial;
	int64_t step =
		capacity->percent ? capacity->initial * capacity->increment / 100 : capacity->increment;

	if (room < 0)
	{
		ti_parser_error(parser, capacity->place, "the initial capacity of %s exceeds its maximum",
						set->name);
		return;
	}
	if (capacity->maximum == 0)
		ti_parser_notice(parser, capacity->place,
						 "the capacity of %s is 0; 1 is taken, and sets grow", set->name);
	if (capacity->initial > 0 && room > 0 && step > room)
		ti_parser_notice(parser, capacity->place,
						 "the increment of %s is cut down to its maximum less its initial capacity",
						 set->name);
	if (media < 2 && !parser->failed)
		ti_parser_notice(parser, capacity->place,
						 "the entry of %s is under 2 halfwords; that is no limit here", set->name);

	set->blocking_factor = choose_blocking_factor(parser, set, media, capacity);
	set->maximum = capacity->maximum > 0 ? (int32_t) capacity->maximum : 1;
	set->initial = (int32_t) capacity->initial;
	set->increment = capacity->percent ? 0 : (int32_t) capacity->increment;
	set->increment_percent = capacity->percent ? (int) capacity->increment : 0;
	ti_adjust_capacity(set);

	if (!capacity->jumbo &&
		ti_sector_count(media, set->blocking_factor, set->maximum) > TI_PLAIN_SET_SECTORS)
		ti_parser_notice(parser, capacity->place,
						 "set %s can exceed 4 GB without $CONTROL JUMBO; that is no limit here",
						 set->name);
}

void
ti_check_path_counts(TiParser *parser)
{
	for (int i = 0; i < parser->schema->set_count && !parser->paths_lost; i++)
	{
		const TiSet *set = &parser->schema->sets[i];
		const TiSymbol *symbol = parser->set_symbols[i];

		if (!symbol->faulty && ti_is_master(set) && set->path_count < symbol->declared_paths)
			ti_parser_error(parser, symbol->paths_place,
							"the path count of %s is %d, but the details have only %d", set->name,
							symbol->declared_paths, set->path_count);
	}
}
