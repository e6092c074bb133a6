/*
 * schema.c
 *	  Questions about the model of a base.
 */
#include "core/model/schema.h"

#include <stdio.h>

#include "core/support/ascii.h"

/* What a class cannot reach has an empty name, which must never match. */
static bool
is_named(const char *own, const char *name)
{
	return own[0] != '\0' && ti_ascii_equal(own, name);
}

int
ti_item_named(const TiSchema *schema, const char *name)
{
	for (int i = 0; i < schema->item_count; i++)
		if (is_named(schema->items[i].name, name))
			return i + 1;
	return 0;
}

int
ti_set_named(const TiSchema *schema, const char *name)
{
	for (int i = 0; i < schema->set_count; i++)
		if (is_named(schema->sets[i].name, name))
			return i + 1;
	return 0;
}

int
ti_index_item_named(const TiSchema *schema, const char *name)
{
	for (int i = 0; i < schema->index_item_count; i++)
		if (is_named(schema->index_items[i].name, name))
			return TI_FIRST_INDEX_ITEM + i;
	return 0;
}

int
ti_field_of(const TiSet *set, int item)
{
	for (int i = 0; i < set->field_count; i++)
		if (set->fields[i].item == item)
			return i;
	return TI_NO_FIELD;
}

const TiPath *
ti_path_of(const TiSet *detail, int search_item)
{
	if (ti_is_master(detail))
		return NULL;
	for (int i = 0; i < detail->path_count; i++)
		if (detail->paths[i].search_item == search_item)
			return &detail->paths[i];
	return NULL;
}

bool
ti_is_key(const TiSet *set, int item)
{
	return ti_is_master(set) ? set->key_item == item : ti_path_of(set, item) != NULL;
}

bool
ti_is_critical(const TiSet *set, int item)
{
	if (ti_is_master(set))
		return set->key_item == item;
	for (int i = 0; i < set->path_count; i++)
		if (set->paths[i].search_item == item || set->paths[i].sort_item == item)
			return true;
	return false;
}

bool
ti_keeps_history(const TiSchema *schema, const TiSet *set)
{
	bool any = schema->options.history;

	if (set != NULL)
		return set->type != TI_AUTOMATIC &&
			   (set->history == TI_HISTORY_OF_BASE ? any : set->history == TI_HISTORY_ON);
	for (int i = 0; !any && i < schema->set_count; i++)
		any = schema->sets[i].history == TI_HISTORY_ON && schema->sets[i].type != TI_AUTOMATIC;
	return any;
}

bool
ti_set_has_index(const TiSet *set, int index_item)
{
	for (int i = 0; i < set->index_count; i++)
		if (set->indexes[i] == index_item)
			return true;
	return false;
}

bool
ti_base_name(const char *given, size_t length, char name[TI_BASE_NAME_LENGTH + 1])
{
	bool in_part = false;

	if (length > TI_BASE_NAME_LENGTH)
		return false;
	for (size_t i = 0; i < length; i++)
	{
		char c = given[i];

		if (in_part && (c == '.' || c == '_'))
			name[i] = '.';
		else if (ti_ascii_letter(c) || (in_part && (ti_ascii_digit(c) || c == '-')))
			name[i] = ti_ascii_upper(c);
		else
			return false;
		in_part = name[i] != '.';
	}
	name[length] = '\0';
	return in_part;
}

char *
ti_name_stem(const char *name, char *stem, size_t size)
{
	bool word_ended = false;
	size_t length = 0;

	stem[0] = '\0';
	for (; *name != '\0' && length < size; name++)
	{
		bool in_word = ti_ascii_letter(*name) || ti_ascii_digit(*name);

		if (*name == '#' || *name == '%')
			length +=
				(size_t) snprintf(stem + length, size - length, *name == '#' ? "_no" : "_pct");
		else if (in_word)
			length += (size_t) snprintf(stem + length, size - length, "%s%c",
										word_ended && length > 0 ? "_" : "",
										*name >= 'A' && *name <= 'Z' ? *name - 'A' + 'a' : *name);
		word_ended = !in_word;
	}
	return stem;
}
