/*
 * keywords.c
 *	  A set's keyword fields and their groups.
 */
#include "core/model/keywords.h"

#include <stdio.h>

const TiKeywordOptions *
ti_keyword_options(const TiSet *set, int item)
{
	int field = ti_field_of(set, item);

	if (field == TI_NO_FIELD || !set->fields[field].keywords.enabled)
		return NULL;
	return &set->fields[field].keywords;
}

static bool
share_group(const TiKeywordOptions *a, const TiKeywordOptions *b)
{
	return a == b || (a->group != 0 && a->group == b->group);
}

bool
ti_keyword_group(const TiSchema *schema, const TiSet *set, int item, TiKeywordGroup *group)
{
	const TiKeywordOptions *options = ti_keyword_options(set, item);

	if (options == NULL)
		return false;
	group->rules =
		(TiWordRules){.charset = schema->options.charset,
					  .length = options->length != 0 ? options->length : TI_DEFAULT_WORD_LENGTH,
					  .case_sensitive = options->case_sensitive,
					  .split = !options->unsplit,
					  .excluded = options->all_words ? NULL : schema->excluded_words};
	group->count = 0;
	for (int i = 0; i < set->field_count && group->count < TI_MAX_GROUP_FIELDS; i++)
		if (share_group(options, &set->fields[i].keywords))
			group->items[group->count++] = set->fields[i].item;
	return true;
}

bool
ti_leads_keyword_group(const TiSchema *schema, const TiSet *set, int item, TiKeywordGroup *group)
{
	return ti_keyword_group(schema, set, item, group) && group->items[0] == item;
}

bool
ti_can_use_keywords(const TiAccess *access, const TiSet *set, int item)
{
	TiKeywordGroup group;

	if (!ti_keyword_group(access->schema, set, item, &group))
		return false;
	for (int i = 0; i < group.count; i++)
		if (!ti_can_read(access, set, group.items[i]))
			return false;
	return true;
}

static bool
split_alike(const TiKeywordOptions *a, const TiKeywordOptions *b)
{
	return a->length == b->length && a->case_sensitive == b->case_sensitive &&
		   a->unsplit == b->unsplit && a->all_words == b->all_words;
}

/* What is wrong with a field's options, or NULL. */
static const char *
objection(const TiSchema *schema, const TiSet *set, int field)
{
	static const TiKeywordOptions none;
	const TiKeywordOptions *options = &set->fields[field].keywords;
	int earlier = 0;

	if (!options->enabled)
		return options->group == 0 && split_alike(options, &none)
				   ? NULL
				   : "has options for keywords, but not keywords=on";
	if (ti_item(schema, set->fields[field].item)->kind != TI_TEXT)
		return "cannot have keywords, since it is not text (X or U, without option \"bytes\")";

	for (int i = 0; i < field; i++)
	{
		if (!share_group(options, &set->fields[i].keywords))
			continue;
		if (!split_alike(options, &set->fields[i].keywords))
			return "must agree with the rest of its group in case_sensitive, word_length, split "
				   "and exclude";
		earlier++;
	}
	return earlier < TI_MAX_GROUP_FIELDS ? NULL
										 : "is one too many for its group, which may have 32";
}

bool
ti_check_keyword_options(const TiSchema *schema, const TiSet *set, char error[TI_OPTION_ERROR_SIZE])
{
	for (int field = 0; field < set->field_count; field++)
	{
		const char *text = objection(schema, set, field);

		if (text != NULL)
		{
			snprintf(error, TI_OPTION_ERROR_SIZE, "field %s.%s %s", set->name,
					 ti_item(schema, set->fields[field].item)->name, text);
			return false;
		}
	}
	return true;
}
