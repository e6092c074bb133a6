/*
 * search.c
 *	  What a DBFIND asks for: HP's chains and B-trees, and what all searches share.
 */
#include "core/calls/search.h"

#include <string.h>

#include "core/calls/index_search.h"
#include "core/calls/keyword_search.h"
#include "core/support/ascii.h"
#include "core/support/lengthof.h"

#define STRUCTURED_HEADER_BYTES 8

static bool
is_item_mode(int mode)
{
	return mode == 1 || mode == 4 || mode == 10 || mode == 21 || mode == 24;
}

int
ti_search_target(const TiAccess *access, const TiSet *set, int mode, int item, int index_item)
{
	bool items_only =
		mode == 4 || mode == 10 || mode == 24 || mode == TI_KEYWORD_MODE || mode == TI_UNDO_MODE;

	if (item == 0 || (!items_only && ti_can_use_index(access, set, index_item)))
		return index_item;
	return item;
}

int
ti_resolve_target(const TiAccess *access, const TiSet *set, int mode, const TiReference *reference)
{
	int target = ti_search_target(access, set, mode, ti_resolve_item(access->schema, reference),
								  ti_resolve_index_item(access->schema, reference));

	return target == 0 && reference->name[0] == '\0' ? TI_NO_SUCH_NUMBER : target;
}

/* Checks that the set can be searched by this item, and says whether a B-tree serves it. */
static int
check_key(const TiAccess *access, const TiSet *set, int item, bool *indexed)
{
	const TiPath *path;

	if (ti_is_master(set))
	{
		*indexed = set->indexed;
		if (!ti_can_read(access, set, set->key_item))
			return TI_BAD_ITEM;
		return item == set->key_item ? TI_OK : TI_NOT_THE_KEY;
	}

	path = ti_can_read(access, set, item) ? ti_path_of(set, item) : NULL;
	if (path == NULL)
		return TI_BAD_ITEM;
	*indexed = ti_set(access->schema, path->set)->indexed;
	return TI_OK;
}

static bool
is_text(const TiItem *item)
{
	return item->type == 'X' || item->type == 'U';
}

static void
set_bound(TiBound *bound, const uint8_t *value, int size, bool inclusive)
{
	bound->present = true;
	bound->inclusive = inclusive;
	bound->size = size;
	memcpy(bound->value, value, (size_t) size);
}

/* A program's key, as opposed to one in stored form. */
typedef struct KeyReader
{
	const TiItem *item;
	TiByteOrder order;
	bool stored;
} KeyReader;

static void
read_bound(const KeyReader *reader, const uint8_t *value, int size, bool inclusive, TiBound *bound)
{
	set_bound(bound, value, size, inclusive);
	if (!reader->stored && size == reader->item->size)
		ti_item_reorder(reader->item, reader->order, bound->value);
}

/* Stops at the wildcard, where the argument may end. */
static int
bytes_before(const uint8_t *value, int size, uint8_t wildcard)
{
	int length = 0;

	while (length < size && value[length] != wildcard)
		length++;
	return length;
}

/* Turns the leading bytes in "low" into a pattern, within the closest bounds that are known. */
static void
match_prefix(const TiItem *item, TiSearch *search)
{
	TiBound *low = &search->low;
	int size = low->size;

	search->pattern.size = size;
	memcpy(search->pattern.value, low->value, (size_t) size);

	if (size > 0 && ti_is_bound(item, low->value, size))
		ti_search_close_range(search);
	else if (size > 0 && (item->kind == TI_SIGNED || item->kind == TI_UNSIGNED))
	{
		memset(low->value + size, 0, (size_t) (item->size - size));
		low->size = item->size;
		ti_search_close_range(search);
		memset(search->high.value + size, UINT8_MAX, (size_t) (item->size - size));
	}
	else
	{
		low->present = false;
		low->size = 0;
	}
}

/* Modes 1, 10 and 21. */
static int
read_simple(const KeyReader *reader, const uint8_t *argument, int size, bool master,
			TiSearch *search)
{
	read_bound(reader, argument, size, true, &search->low);
	if (size < reader->item->size)
	{
		match_prefix(reader->item, search);
		return TI_OK;
	}

	if (master)
		ti_search_close_range(search);
	else
		search->kind = TI_SEARCH_CHAIN;
	return ti_is_bound(reader->item, search->low.value, size) ? TI_OK : TI_BAD_KEY_VALUE;
}

static int
read_wildcard(const KeyReader *reader, const uint8_t *value, int size, uint8_t wildcard,
			  TiSearch *search)
{
	if (wildcard <= ' ' || wildcard > '~')
		return TI_BAD_WILDCARD;

	/* The wildcard is sought in the stored form, which for text is what the program gave. */
	if (!ti_item_needs_reorder(reader->item, reader->order))
		size = bytes_before(value, size, wildcard);
	read_bound(reader, value, size, true, &search->low);
	search->low.size = bytes_before(search->low.value, size, wildcard);
	match_prefix(reader->item, search);
	return TI_OK;
}

static int
read_relation(const KeyReader *reader, const uint8_t type[2], const uint8_t *value, int size,
			  TiSearch *search)
{
	TiBound *first = type[0] == '<' ? &search->high : &search->low;

	if (size < reader->item->size && !ti_can_be_cut(reader->item))
		return TI_BAD_ARGUMENT1_LENGTH;

	read_bound(reader, value, size, type[0] == '=' || type[1] != ' ', first);
	if (type[0] == '=')
		ti_search_close_range(search);
	else if (type[0] == '[')
		read_bound(reader, value + size, size, true, &search->high);

	if (!ti_is_bound(reader->item, first->value, size) ||
		(search->high.present && !ti_is_bound(reader->item, search->high.value, size)))
		return TI_BAD_CONVERSION;
	return TI_OK;
}

static bool
is_search_type(const uint8_t type[2])
{
	static const char *const types[] = {"= ", "< ", "<=", "> ", ">=", "[]", "PK"};

	for (size_t i = 0; i < lengthof(types); i++)
		if (memcmp(type, types[i], 2) == 0)
			return true;
	return type[0] == '@';
}

/* Modes 4 and 24. */
static int
read_structured(const KeyReader *reader, const uint8_t *argument, char wildcard, TiSearch *search)
{
	uint8_t type[2] = {argument[0], argument[1] == '\0' ? ' ' : argument[1]};
	int size = ti_load_halfword(argument + 4, reader->order);
	int second_size = ti_load_halfword(argument + 6, reader->order);
	const uint8_t *value = argument + STRUCTURED_HEADER_BYTES;

	if (ti_load_halfword(argument + 2, reader->order) != 0)
		return TI_BAD_ARGUMENT_VERSION;
	if (!is_search_type(type))
		return TI_BAD_SEARCH_TYPE;
	if (size < 1 || size > reader->item->size)
		return TI_BAD_ARGUMENT1_LENGTH;
	if (type[0] == '[' && second_size != size)
		return TI_BAD_ARGUMENT2_LENGTH;
	if (type[0] != '[' && second_size != 0)
		return TI_SURPLUS_ARGUMENT2;

	if (type[0] == '@')
		return read_wildcard(reader, value, size, type[1] == ' ' ? (uint8_t) wildcard : type[1],
							 search);
	if (type[0] != 'P')
		return read_relation(reader, type, value, size, search);
	read_bound(reader, value, size, true, &search->low);
	match_prefix(reader->item, search);
	return TI_OK;
}

static int
read_key_search(const TiAccess *access, const TiSet *set, int mode, const KeyReader *reader,
				const uint8_t *argument, TiSearch *search)
{
	bool master = ti_is_master(set);
	bool structured = mode == 4 || mode == 24;
	int size = reader->item->size;
	bool indexed;
	int condition = check_key(access, set, search->item, &indexed);

	if (condition != TI_OK)
		return condition;
	if (!indexed && (master || structured))
		return mode == 1 || mode == 10 ? TI_BAD_SET : TI_NO_BTREE;
	if (mode == 21 && !is_text(reader->item))
		return TI_BAD_INDEX_MODE;

	search->kind = TI_SEARCH_BTREE;
	search->counted = mode != 24 && (mode != 21 || master);
	if (structured)
		return read_structured(reader, argument, access->wildcard, search);
	if (indexed && access->btreemode1 && mode != 10 && is_text(reader->item))
		size = bytes_before(argument, size, (uint8_t) access->wildcard);
	return read_simple(reader, argument, size, master, search);
}

int
ti_read_search(const TiAccess *access, const TiSet *set, int mode, int target, const void *argument,
			   TiByteOrder order, bool stored, TiSearch *search)
{
	KeyReader reader = {.order = order, .stored = stored};

	/* Member by member, since the values are long. */
	search->kind = TI_SEARCH_CHAIN;
	search->item = target;
	search->low.present = search->low.inclusive = false;
	search->high.present = search->high.inclusive = false;
	search->low.size = search->high.size = search->pattern.size = 0;
	search->pattern.wildcards = search->pattern.negated = false;

	if (ti_asks_for_keywords(access, set, mode, target))
		return ti_read_keyword_search(access, set, mode, argument, search);
	if (!is_item_mode(mode) && !ti_is_index_mode(mode))
		return TI_BAD_MODE;
	if (target == TI_NO_SUCH_NUMBER && (mode == 4 || mode == 21 || mode == 24))
		return TI_BAD_ITEM_NUMBER;

	if (ti_can_use_index(access, set, target))
		return ti_read_index_search(access->schema, mode, argument, order, stored, search);
	if (target < 1 || target > access->schema->item_count)
		return TI_BAD_ITEM;
	if (!is_item_mode(mode))
		return TI_BAD_MODE;
	reader.item = ti_item(access->schema, target);
	return read_key_search(access, set, mode, &reader, argument, search);
}

static int
check_key_bound(const TiItem *item, const TiBound *bound)
{
	if (!bound->present)
		return TI_OK;
	if (bound->size < 1 || bound->size > item->size ||
		(bound->size < item->size && !ti_can_be_cut(item)))
		return TI_BAD_ARGUMENT1_LENGTH;
	return ti_is_bound(item, bound->value, bound->size) ? TI_OK : TI_BAD_KEY_VALUE;
}

int
ti_check_search(const TiAccess *access, const TiSet *set, const TiSearch *search)
{
	const TiPattern *pattern = &search->pattern;
	const TiItem *item;
	bool indexed;
	int condition;

	if (search->kind == TI_SEARCH_KEYWORDS)
		return ti_check_keyword_search(access, set, search);
	if (search->kind == TI_SEARCH_INDEX)
		return ti_can_use_index(access, set, search->item)
				   ? ti_check_index_search(access->schema, search)
				   : TI_BAD_ITEM;

	condition = check_key(access, set, search->item, &indexed);
	if (condition != TI_OK)
		return condition;
	item = ti_item(access->schema, search->item);

	if (search->kind == TI_SEARCH_CHAIN)
	{
		if (ti_is_master(set))
			return TI_BAD_SET;
		if (!search->low.present || search->low.size != item->size || search->high.present ||
			pattern->size != 0)
			return TI_BAD_ARGUMENT1_LENGTH;
	}
	else if (!indexed)
		return TI_NO_BTREE;

	if (pattern->wildcards || pattern->negated)
		return TI_BAD_SEARCH_TYPE;
	if (pattern->size < 0 || pattern->size > item->size)
		return TI_BAD_ARGUMENT1_LENGTH;
	condition = check_key_bound(item, &search->low);
	return condition != TI_OK ? condition : check_key_bound(item, &search->high);
}

static bool
byte_matches(const TiPattern *pattern, uint8_t wanted, uint8_t byte)
{
	if (pattern->wildcards && wanted == '#')
		return ti_ascii_digit(byte);
	return byte == wanted || (pattern->wildcards && wanted == '?');
}

bool
ti_pattern_matches(const TiPattern *pattern, const uint8_t *key)
{
	for (int i = 0; i < pattern->size; i++)
		if (!byte_matches(pattern, pattern->value[i], key[i]))
			return pattern->negated;
	return pattern->size == 0 || !pattern->negated;
}
