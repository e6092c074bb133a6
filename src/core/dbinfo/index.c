/*
 * index.c
 *	  DBINFO's modes for index items: Eloquence's own (7nn) and those of third-party indexing (8nn).
 */
#include "core/dbinfo/modes.h"
#include "core/model/keywords.h"
#include "core/support/version.h"

/* What follows a detail's key in a third-party index. */
#define RECORD_NUMBER_BYTES 4

static void
answer_number(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_item_number(answer, inquiry->schema, inquiry->item);
}

static const TiIndexItem *
answer_index_name(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiIndexItem *index = ti_index_item(inquiry->schema, inquiry->item);

	ti_answer_number(answer, "number", inquiry->item, TI_JSON_ONLY);
	ti_answer_text(answer, "name", index->name, TI_NAME_HALFWORDS);
	ti_answer_number(answer, "bytes", index->size, TI_JSON_ONLY);
	return index;
}

static void
answer_index_item(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiIndexItem *index = answer_index_name(answer, inquiry);

	ti_answer_begin_list(answer, "segments");
	ti_answer_zeros(answer, 1);
	for (int i = 0; i < index->segment_count; i++)
	{
		const TiSegment *segment = &index->segments[i];

		ti_answer_begin(answer);
		ti_answer_item_reference(answer, inquiry->schema, "item_number", "item", segment->item);
		ti_answer_number(answer, "start", segment->start + 1, TI_JSON_ONLY);
		ti_answer_number(answer, "bytes", segment->size, TI_HALFWORD);
		ti_answer_zeros(answer, 1);
		ti_answer_end(answer);
	}
	ti_answer_end_list(answer);
}

/* List elements for the index items of the inquiry's set, or of the base if it has none. */
static void
answer_index_items(TiAnswer *answer, const TiInquiry *inquiry, bool with_rights)
{
	const TiSet *set = inquiry->set;
	int count = set != NULL ? set->index_count : inquiry->schema->index_item_count;

	for (int i = 0; i < count; i++)
	{
		int item = set != NULL ? set->indexes[i] : TI_FIRST_INDEX_ITEM + i;
		TiRight right = ti_item_right(inquiry->access, set, item);

		if (right == TI_NO_RIGHT)
			continue;
		ti_answer_begin(answer);
		if (with_rights)
			ti_answer_item_right(answer, inquiry->schema, item, right);
		else
			ti_answer_item_number(answer, inquiry->schema, item);
		ti_answer_end(answer);
	}
}

static void
answer_index_list(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_begin_list(answer, "index_items");
	answer_index_items(answer, inquiry, false);
	ti_answer_end_list(answer);
}

static void
answer_mixed_list(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_begin_list(answer, "items");
	ti_answer_items(answer, inquiry);
	answer_index_items(answer, inquiry, true);
	ti_answer_end_list(answer);
}

static void
answer_product(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_text(answer, "product", "turboimage " TI_VERSION, 20);
	ti_answer_text(answer, "version", TI_VERSION, 5);
	ti_answer_zeros(answer, 2 * TI_WORD); /* the date and time of installation */
}

static void
answer_files(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_number(answer, "external_files", 0, TI_HALFWORD);
	ti_answer_number(answer, "internal_files", 0, TI_HALFWORD);
	ti_answer_text(answer, TI_BUFFER_ONLY, NULL, 8);
}

static void
answer_enabled(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_flag(answer, "enabled", true, TI_HALFWORD);
}

/* An index item in the form of an item.  One of several segments has no type. */
static void
answer_as_item(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiIndexItem *index;
	TiItem form = {.type = ' '};

	if (!ti_is_index_item(inquiry->item))
	{
		ti_answer_item(answer, inquiry);
		return;
	}
	index = answer_index_name(answer, inquiry);
	if (index->segment_count == 1)
	{
		form.type = ti_item(inquiry->schema, index->segments[0].item)->type;
		form.length = index->size;
		form.count = 1;
	}
	ti_answer_item_type(answer, &form);
	ti_answer_zeros(answer, 2);
}

static void
answer_keyword_fields(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_begin_list(answer, "index_items");
	for (int i = 0; i < inquiry->set->field_count; i++)
	{
		int item = inquiry->set->fields[i].item;

		if (!ti_can_use_keywords(inquiry->access, inquiry->set, item))
			continue;
		ti_answer_begin(answer);
		ti_answer_item_number(answer, inquiry->schema, item);
		ti_answer_end(answer);
	}
	ti_answer_end_list(answer);
}

/* It is empty unless the inquiry's item is a keyword field that was put in a group. */
static TiKeywordGroup
declared_group(const TiInquiry *inquiry)
{
	const TiKeywordOptions *options = ti_keyword_options(inquiry->set, inquiry->item);
	TiKeywordGroup group = {0};

	if (options != NULL && options->group != 0)
		ti_keyword_group(inquiry->schema, inquiry->set, inquiry->item, &group);
	return group;
}

static void
answer_group(TiAnswer *answer, const TiInquiry *inquiry)
{
	TiKeywordGroup group = declared_group(inquiry);

	ti_answer_begin_list(answer, "index_items");
	for (int i = 0; i < group.count; i++)
	{
		ti_answer_begin(answer);
		ti_answer_number(answer, "set_number", inquiry->set->number, TI_HALFWORD);
		ti_answer_item_number(answer, inquiry->schema, group.items[i]);
		ti_answer_end(answer);
	}
	ti_answer_end_list(answer);
}

/* A keyword field is "both" if DBFIND 1 would take its name for an index item's. */
static char
key_type(const TiInquiry *inquiry)
{
	const TiSchema *schema = inquiry->schema;

	if (ti_is_index_item(inquiry->item))
		return 'G';
	return ti_can_use_index(inquiry->access, inquiry->set,
							ti_index_item_named(schema, ti_item(schema, inquiry->item)->name))
			   ? 'B'
			   : 'M';
}

/* An index item as it is, or a keyword field as an index item of one segment. */
static TiIndexItem
key_of(const TiInquiry *inquiry)
{
	int size;

	if (ti_is_index_item(inquiry->item))
		return *ti_index_item(inquiry->schema, inquiry->item);
	size = ti_item(inquiry->schema, inquiry->item)->size;
	return (TiIndexItem){.skip_empty = true,
						 .size = size,
						 .segment_count = 1,
						 .segments = {{.item = inquiry->item, .size = size}}};
}

/* The 20 installation options.  No key has deferred upkeep, Soundex or aggregation. */
static void
answer_key_options(TiAnswer *answer, const TiInquiry *inquiry, const TiIndexItem *key)
{
	static const TiKeywordOptions sorted = {
		.case_sensitive = true, .unsplit = true, .all_words = true};
	const TiKeywordOptions *options = ti_keyword_options(inquiry->set, inquiry->item);

	if (options == NULL)
		options = &sorted;
	ti_answer_flag(answer, "case_sensitive", options->case_sensitive, TI_HALFWORD);
	ti_answer_flag(answer, "split", !options->unsplit, TI_HALFWORD);
	ti_answer_flag(answer, "excludes_words", !options->all_words, TI_HALFWORD);
	ti_answer_flag(answer, "indexes_empty_values", !key->skip_empty, TI_HALFWORD);
	ti_answer_flag(answer, "collated", false, TI_HALFWORD);
	ti_answer_zeros(answer, 15);
}

static void
answer_key(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiSchema *schema = inquiry->schema;
	const TiSet *set = inquiry->set;
	const TiIndexItem index = key_of(inquiry);
	const TiKeywordGroup group = declared_group(inquiry);
	int key = ti_can_read(inquiry->access, set, set->key_item) ? set->key_item : 0;
	int key_size = key != 0 ? ti_item(schema, key)->size : 0;
	int extension = ti_is_master(set) ? key_size : RECORD_NUMBER_BYTES;
	bool sicognos = inquiry->caller->sicognos;

	ti_answer_item_right(answer, schema, inquiry->item,
						 ti_item_right(inquiry->access, set, inquiry->item));
	ti_answer_letter(answer, "key_type", key_type(inquiry));
	ti_answer_number(answer, "bytes", index.size, TI_JSON_ONLY);
	ti_answer_number(answer, "extended_bytes", index.size + (sicognos ? 0 : extension),
					 TI_HALFWORD);
	ti_answer_number(answer, "group_set_number", group.count > 0 ? set->number : 0, TI_HALFWORD);
	ti_answer_item_reference(answer, schema, "group_item_number", "group_item", group.items[0]);
	ti_answer_item_reference(answer, schema, "key_item_number", "key_item", key);
	ti_answer_number(answer, "key_item_bytes", key_size, TI_HALFWORD);
	answer_key_options(answer, inquiry, &index);

	ti_answer_begin_list(answer, "segments");
	for (int i = 0; i < index.segment_count; i++)
	{
		const TiSegment *segment = &index.segments[i];

		ti_answer_begin(answer);
		ti_answer_item_reference(answer, schema, "item_number", "item", segment->item);
		ti_answer_number(answer, "start", segment->start + (sicognos ? 0 : 1), TI_HALFWORD);
		ti_answer_number(answer, "bytes", segment->size, TI_HALFWORD);
		ti_answer_item_type(answer, ti_item(schema, segment->item));
		ti_answer_end(answer);
	}
	ti_answer_end_list(answer);
}

const TiInfoMode ti_index_modes[] = {
	{701, TI_QUALIFIER_INDEX_ITEM, false, answer_number},
	{702, TI_QUALIFIER_INDEX_ITEM, false, answer_index_item},
	{703, TI_QUALIFIER_IGNORED, false, answer_index_list},
	{704, TI_QUALIFIER_SET, false, answer_index_list},
	{705, TI_QUALIFIER_INDEX_ITEM, false, ti_answer_sets},
	{801, TI_QUALIFIER_IGNORED, false, answer_product},
	{802, TI_QUALIFIER_IGNORED, false, answer_files},
	{803, TI_QUALIFIER_IGNORED, false, answer_enabled},
	{811, TI_QUALIFIER_ANY_ITEM, false, answer_number},
	{812, TI_QUALIFIER_ANY_ITEM, false, answer_as_item},
	{813, TI_QUALIFIER_IGNORED, false, answer_mixed_list},
	{814, TI_QUALIFIER_SET, false, answer_mixed_list},
	{821, TI_QUALIFIER_INDEX_ITEM, false, ti_answer_sets},
	{831, TI_QUALIFIER_SET, false, answer_index_list},
	{832, TI_QUALIFIER_SET, false, answer_keyword_fields},
	{833, TI_QUALIFIER_SET_AND_KEY, false, answer_key},
	{834, TI_QUALIFIER_SET_AND_KEY, false, answer_group},
	{0},
};
