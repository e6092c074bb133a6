/*
 * index.c
 *	  DBINFO's modes for index items: Eloquence's own (7nn) and those of third-party indexing (8nn).
 */
#include "core/dbinfo/modes.h"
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

/* There are no keyword keys, and so no groups of them. */
static void
answer_no_keys(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_begin_list(answer, "index_items");
	ti_answer_end_list(answer);
}

/* The 20 installation options.  Those left at zero are features of keyword indexes. */
static void
answer_key_options(TiAnswer *answer, const TiIndexItem *index)
{
	ti_answer_flag(answer, "case_sensitive", true, TI_HALFWORD);
	ti_answer_zeros(answer, 2);
	ti_answer_flag(answer, "indexes_empty_values", !index->skip_empty, TI_HALFWORD);
	ti_answer_flag(answer, "collated", false, TI_HALFWORD);
	ti_answer_zeros(answer, 15);
}

static void
answer_key(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiSchema *schema = inquiry->schema;
	const TiSet *set = inquiry->set;
	const TiIndexItem *index = ti_index_item(schema, inquiry->item);
	int key = ti_can_read(inquiry->access, set, set->key_item) ? set->key_item : 0;
	int key_size = key != 0 ? ti_item(schema, key)->size : 0;
	int extension = ti_is_master(set) ? key_size : RECORD_NUMBER_BYTES;

	ti_answer_item_right(answer, schema, inquiry->item,
						 ti_item_right(inquiry->access, set, inquiry->item));
	ti_answer_letter(answer, "key_type", 'G');
	ti_answer_number(answer, "bytes", index->size, TI_JSON_ONLY);
	ti_answer_number(answer, "extended_bytes", index->size + extension, TI_HALFWORD);
	ti_answer_zeros(answer, 2); /* the keyword group */
	ti_answer_item_reference(answer, schema, "key_item_number", "key_item", key);
	ti_answer_number(answer, "key_item_bytes", key_size, TI_HALFWORD);
	answer_key_options(answer, index);

	ti_answer_begin_list(answer, "segments");
	for (int i = 0; i < index->segment_count; i++)
	{
		const TiSegment *segment = &index->segments[i];

		ti_answer_begin(answer);
		ti_answer_item_reference(answer, schema, "item_number", "item", segment->item);
		ti_answer_number(answer, "start", segment->start + 1, TI_HALFWORD);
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
	{832, TI_QUALIFIER_SET, false, answer_no_keys},
	{833, TI_QUALIFIER_SET_AND_INDEX_ITEM, false, answer_key},
	{834, TI_QUALIFIER_SET_AND_INDEX_ITEM, false, answer_no_keys},
	{0},
};
