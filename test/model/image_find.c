/*
 * image_find.c
 *	  The model's DBFIND, and the order of what it finds.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "image.h"
#include "reach.h"

static int
compare_key(const Key *key, const uint8_t *image, const uint8_t *value, int size)
{
	for (int i = 0; i < key->count && size > 0; i++)
	{
		const Item *item = key->segments[i].item;
		const uint8_t *own = image + key->segments[i].offset;
		int length = size < key->segments[i].size ? size : key->segments[i].size;
		int order =
			item_is_text(item) ? memcmp(own, value, length) : value_compare(item, own, value);

		if (order != 0)
			return order;
		value += length;
		size -= length;
	}
	return 0;
}

static bool
term_holds(const Term *term, const Key *key, const uint8_t *image)
{
	const uint8_t *own = image + key->segments[0].offset;
	int order;

	if (term->relation == BEGINS_WITH)
		return memcmp(own, term->value, term->size) == 0;
	if (term->relation == LOOKS_LIKE)
	{
		for (int i = 0; i < term->size; i++)
			if (term->value[i] == '#' ? !isdigit(own[i])
									  : term->value[i] != '?' && term->value[i] != own[i])
				return false;
		return true;
	}
	order = compare_key(key, image, term->value, term->size);
	switch (term->relation)
	{
		case ABOVE:
			return order > 0;
		case NOT_BELOW:
			return order >= 0;
		case BELOW:
			return order < 0;
		case NOT_ABOVE:
			return order <= 0;
		case UNEQUAL:
			return order != 0;
		default:
			return order == 0;
	}
}

static bool
terms_hold(const Search *search, const uint8_t *image)
{
	for (int i = 0; i < search->term_count; i++)
		if (!term_holds(&search->terms[i], &search->key, image))
			return false;
	return true;
}

bool
search_admits(const Set *set, const Search *search, const Entry *entry)
{
	const Path *path = &set->paths[search->path];

	/* The B-tree is the master's, whose key may be spelt otherwise than the search item. */
	if (search->kind == BTREE && set->key == NULL)
		entry = store_by_key(path->master, entry->image + path->search->offset);
	return search->kind != NOTHING && terms_hold(search, entry->image);
}

static int
compare_places(const Set *set, const Search *search, const Entry *a, const Entry *b)
{
	if (search->kind != INDEX)
		return set->key ? compare_field(set->key, a->image, b->image)
						: compare_on_path(set, search->path, a, b);
	for (int i = 0; i < search->key.count; i++)
	{
		Key segment = {.count = 1, .segments = {search->key.segments[i]}};
		int order = compare_key(&segment, a->image, b->image + segment.segments[0].offset,
								segment.segments[0].size);

		if (order != 0)
			return order;
	}
	return a->record - b->record;
}

/* Rereading an entry that has moved switches to its new chain, even if that does not qualify. */
static bool
continues_chain(const Set *set, const Search *search, const Entry *place, const Entry *entry)
{
	return place && search->kind == BTREE && set->key == NULL &&
		   compare_field(set->paths[search->path].search, place->image, entry->image) == 0;
}

const Entry *
search_next(const Set *set, const Search *search, const Entry *place, int direction)
{
	const Entry *best = NULL;

	FOR_EACH_ENTRY (entry, set)
		if ((!place || direction * compare_places(set, search, entry, place) > 0) &&
			(!best || direction * compare_places(set, search, entry, best) < 0) &&
			(search_admits(set, search, entry) || continues_chain(set, search, place, entry)))
			best = entry;
	return best;
}

int32_t
search_count(const Set *set, const Search *search)
{
	int32_t count = 0;

	FOR_EACH_ENTRY (entry, set)
		count += search_admits(set, search, entry);
	return count;
}

static Term *
add_stored_term(Search *search, Relation relation, const uint8_t *value, int size)
{
	Term *term = &search->terms[search->term_count++];

	*term = (Term){.relation = relation, .size = size};
	memcpy(term->value, value, size);
	return term;
}

/* Takes a program's bytes, of which the whole segments are put in stored form. */
static Term *
add_term(const Call *call, Search *search, Relation relation, const uint8_t *value, int size)
{
	Term *term = add_stored_term(search, relation, value, size);
	int at = 0;

	for (int i = 0; i < search->key.count && at + search->key.segments[i].size <= size; i++)
	{
		if (!item_is_text(search->key.segments[i].item))
			value_convert(search->key.segments[i].item, call->open->big_endian, value + at,
						  term->value + at);
		at += search->key.segments[i].size;
	}
	return term;
}

Search
search_of_chain(const Set *set, int path, const uint8_t *key)
{
	Search search = {.kind = CHAIN, .path = path, .key = key_of_field(set->paths[path].search)};

	add_stored_term(&search, EQUAL, key, search.key.size);
	return search;
}

/* Makes the term a search for what precedes the wildcard, if it has one. */
static bool
cut_at_wildcard(Term *term, uint8_t wildcard)
{
	const uint8_t *found = memchr(term->value, wildcard, term->size);

	if (found == NULL)
		return false;
	term->relation = BEGINS_WITH;
	term->size = (int) (found - term->value);
	return true;
}

static int
read_structured(const Call *call, Search *search)
{
	static const char *const operators[] = {"= ", "> ", ">=", "< ", "<="};
	const uint8_t *argument = call->frame->argument;
	const Item *item = search->key.segments[0].item;
	int size = halfword(argument + 4, call->open->big_endian);
	int size2 = halfword(argument + 6, call->open->big_endian);
	bool range = memcmp(argument, "[]", 2) == 0;
	bool prefix = argument[0] == '@' || memcmp(argument, "PK", 2) == 0;
	int relation = range ? NOT_BELOW : prefix ? BEGINS_WITH : -1;
	Term *term;

	for (int i = 0; i < lengthof(operators); i++)
		if (memcmp(argument, operators[i], 2) == 0)
			relation = i;
	if (halfword(argument + 2, call->open->big_endian) != 0)
		return -429;
	if (relation < 0)
		return -430;
	if (size < 1 || size > item->size || (size < item->size && !prefix && !item_is_text(item)))
		return -431;
	if (size2 != (range ? size : 0))
		return range ? -433 : -446;

	term = add_term(call, search, (Relation) relation, argument + 8, size);
	if (range)
		add_term(call, search, NOT_ABOVE, argument + 8 + size, size);
	if (argument[0] == '@')
		cut_at_wildcard(term, isgraph(argument[1]) ? argument[1] : call->open->wildcard);
	for (int i = 0; i < search->term_count && !prefix; i++)
		if (!value_is_key(item, search->terms[i].value))
			return -904;
	reach("operator %c%c", argument[0], argument[0] == '@' ? 'c' : argument[1]);
	reach("B-tree on %c", item->type);
	return 0;
}

/* DBFIND on a key or a search item. */
static int
read_item_search(const Call *call, const Item *item, Search *search)
{
	const Set *set = call->set;
	const Set *master = set;
	bool structured = call->mode == 4 || call->mode == 24;
	Term *term;

	if (set_field(set, item) == NULL || !can_read(call->open, set, item))
		return -52;
	if (set->key && item != set->key->item)
		return -444;
	if (set->key == NULL)
	{
		for (search->path = 0; search->path < set->path_count; search->path++)
			if (set->paths[search->path].search->item == item)
				break;
		if (search->path == set->path_count)
			return -52;
		master = set->paths[search->path].master;
	}
	if (!master->indexed && (structured || set->key))
		return call->mode == 1 || call->mode == 10 ? -21 : -426;
	if (call->mode == 21 && !item_is_text(item))
		return -259;

	search->kind = BTREE;
	search->key = key_of_field(master->key);
	if (structured)
		return read_structured(call, search);
	term = add_term(call, search, EQUAL, call->frame->argument, item->size);
	if (!value_is_key(item, term->value))
		return -904;
	if (call->mode != 10 && master->indexed && item_is_text(item) && call->open->btreemode1 &&
		cut_at_wildcard(term, call->open->wildcard))
		reach("a wildcard in a simple argument");
	return 0;
}

/* Modes 1 and 21 on an index item of text: a pattern, or one or two comparisons. */
static void
read_index_text(const Call *call, Search *search)
{
	static const struct
	{
		const char *text;
		Relation relation;
	} operators[] = {{">=", NOT_BELOW}, {"<=", NOT_ABOVE}, {"<>", UNEQUAL},
					 {">", ABOVE},      {"<", BELOW},      {"", LOOKS_LIKE}};
	const uint8_t *next = call->frame->argument;

	do
	{
		int which = 0;
		Term *term;

		while (memcmp(next, operators[which].text, strlen(operators[which].text)) != 0)
			which++;
		next += strlen(operators[which].text);
		term = add_stored_term(search, EQUAL, next, search->key.size);
		cut_at_wildcard(term, '@');
		term->relation = operators[which].relation;
		next += term->size + 1;
		reach("index text: %s",
			  which == lengthof(operators) - 1 ? "pattern" : operators[which].text);
	} while (search->term_count < 2 && search->terms[0].relation != LOOKS_LIKE &&
			 (*next == '<' || *next == '>'));
}

static int
read_index_search(const Call *call, const Index *index, Search *search)
{
	const uint8_t *argument = call->frame->argument;
	int mode = call->mode;
	int size = abs(mode) % 100 * (mode < 0 ? 1 : 2);

	search->kind = INDEX;
	search->key = index->key;
	if (mode == 11 || mode == 22)
	{
		add_term(call, search, NOT_BELOW, argument, index->key.size);
		add_term(call, search, NOT_ABOVE, argument + index->key.size, index->key.size);
	}
	else if (abs(mode) >= 100)
	{
		if (size > index->key.size || !value_is_key(index->key.segments[0].item, argument))
			return -258;
		add_term(call, search, (Relation) (abs(mode) / 100 - 1), argument,
				 size ? size : index->key.size);
	}
	else if (index->key.count == 1 && item_is_text(index->key.segments[0].item))
		read_index_text(call, search);
	else
		add_term(call, search, EQUAL, argument, index->key.size);
	return 0;
}

static int
read_search(const Call *call, Search *search)
{
	char name[17];
	int number = read_reference(call->open, call->frame->list, name);
	const Item *item = name[0] ? item_by_name(name) : item_by_number(number);
	int mode = call->mode;

	for (int i = 0; i < call->set->index_count; i++)
		if (call->set->indexes[i].number == number || strcmp(call->set->indexes[i].name, name) == 0)
			return read_index_search(call, &call->set->indexes[i], search);
	if (mode != 1 && mode != 4 && mode != 10 && mode != 21 && mode != 24)
		return -31;
	if (item == NULL)
		return mode == 1 || mode == 10 ? -52 : -438;
	return read_item_search(call, item, search);
}

static int
find_in_order(Call *call)
{
	const Set *set = call->set;
	Search search = {.path = call->cursor->search.path};
	int condition = read_search(call, &search);
	int32_t links[3] = {0, 0, 0};
	const Set *searched;
	int keys = 0;
	bool counted;

	if (condition != 0)
		return condition;
	searched = search.kind == INDEX || set->key ? set : set->paths[search.path].master;
	FOR_EACH_ENTRY (entry, searched)
		keys += terms_hold(&search, entry->image);
	if (keys == 0 && search.kind == INDEX)
	{
		*call->cursor = (Cursor){.list = call->cursor->list, .search = search};
		reach("an empty result replaces another");
	}
	if (keys == 0)
		return 17;
	if (search.kind == BTREE && set->key == NULL && search.terms[0].relation == EQUAL &&
		call->mode != 4 && call->mode != 24)
		search = search_of_chain(set, search.path, search.terms[0].value);

	links[0] = search_count(set, &search);
	if (links[0] == 0)
		reach(search.kind == CHAIN ? "an empty chain" : "a super-chain of empty chains");
	else if (set->key == NULL)
	{
		links[1] = search_next(set, &search, NULL, -1)->record;
		links[2] = search_next(set, &search, NULL, 1)->record;
	}
	counted = call->mode > 0 &&
			  (call->mode < 21 || (call->mode == 21 && search.kind == BTREE && set->key));
	for (int i = 0; i < 3; i++)
		if (set->no_chain_status)
			links[i] = 0;
		else if (!counted && (i == 0 || set->key == NULL))
			links[i] = INT32_MAX;

	*call->cursor = (Cursor){.list = call->cursor->list, .search = search};
	call->cursor->promised[0] = call->cursor->promised[1] =
		set->key == NULL && !set->no_chain_status && links[0] == 0;
	report(call, 0, 0, links);
	reach("DBFIND %d%s on %s", abs(call->mode) >= 100 ? abs(call->mode) / 100 : call->mode,
		  abs(call->mode) >= 100 ? "nn" : "",
		  search.kind == INDEX ? "an index item"
		  : set->key           ? "a master"
							   : "a detail");
	return 0;
}

int
image_find(Call *call)
{
	char name[17];
	int number = read_reference(call->open, call->frame->list, name);
	const Item *item = name[0] ? item_by_name(name) : item_by_number(number);
	bool plain = call->mode == 1 || call->mode == 21;

	if (call->mode == 12 || call->mode == 13 ||
		(plain && usable_keywords(call->open, call->set, item) && !item->key))
		return image_find_keywords(call, item);
	return find_in_order(call);
}
