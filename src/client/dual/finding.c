/*
 * finding.c
 *	  DBFIND in DUALMODE.
 */
#include "client/dual/calls.h"
#include "client/dual/track.h"
#include "core/calls/expression.h"
#include "core/calls/search.h"
#include "core/model/keywords.h"

static bool
check_target(Mirror *mirror, const Track *track, int target, bool by_number)
{
	const TiIndexItem *index;

	if (ti_field_of(mirror->set, target) != TI_NO_FIELD)
		return overlap_check_item(mirror, &track->overlap, target, by_number);
	if (!ti_can_use_index(mirror->access, mirror->set, target))
		return true;
	index = ti_index_item(mirror->access->schema, target);
	for (int i = 0; i < index->segment_count; i++)
		if (!overlap_check_item(mirror, &track->overlap, index->segments[i].item, false))
			return false;
	return true;
}

/* For the log.  An argument such as a pattern or a range is shown as the text it begins with. */
static void
note_search(Mirror *mirror, Track *track, const TiSearch *search, TiItem *part)
{
	const uint8_t *value = search->pattern.size > 0 ? search->pattern.value : search->low.value;
	int size = search->pattern.size > 0 ? search->pattern.size
			   : search->low.present    ? search->low.size
										: 0;
	bool whole = search->kind <= TI_SEARCH_BTREE &&
				 size == ti_item(mirror->access->schema, search->item)->size;

	track_note_key(mirror, track, search->item, whole ? value : NULL);
	if (whole || size == 0)
		return;
	size = size < TI_MAX_SUB_ITEM_LENGTH ? size : TI_MAX_SUB_ITEM_LENGTH;
	*part = (TiItem){.kind = TI_TEXT, .size = size, .width = size, .elements = 1};
	mirror->key_item = part;
	mirror->key = value;
}

static void
follow_search(const Mirror *mirror, Track *track, const TiSearch *search)
{
	if (search->kind != TI_SEARCH_CHAIN)
		track->route = search->kind == TI_SEARCH_BTREE ? ROUTE_BTREE : ROUTE_INDEX;
	track->index_item = search->kind == TI_SEARCH_INDEX ? search->item : 0;
	if (track->route != ROUTE_INDEX && !ti_is_master(mirror->set))
		track->search_item = search->item;
}

static bool
is_refinement(const Mirror *mirror, const TiSearch *search)
{
	TiKeywordGroup group;
	TiExpression expression;

	ti_keyword_group(mirror->access->schema, mirror->set, search->item, &group);
	return ti_parse_expression(&group.rules, search->low.value, search->low.size, &expression) &&
		   expression.refinement != TI_AFRESH;
}

/*
 * A keyword result is a list of record numbers, which the two sides use again for other entries.
 * Notes a search that the reference has made, and returns whether it builds on a list that may
 * therefore differ.
 */
static bool
builds_on_old_records(const Mirror *mirror, const TiSearch *search)
{
	Pair *pair = mirror->pair;

	if (!search->low.present)
		pair->result_additions = pair->earlier_additions;
	else
	{
		pair->earlier_additions = pair->result_additions;
		if (!is_refinement(mirror, search))
		{
			if (mirror->answer.condition == TI_OK)
				pair->result_additions = records_additions();
			return false;
		}
	}
	return pair->result_additions != records_additions();
}

static bool
has_searched(int condition)
{
	return condition == TI_OK || condition == TI_NO_ENTRY;
}

static void
compare_outcomes(Mirror *mirror, Track *track, const TiResult *own, bool may_differ)
{
	if (!track_compare_conditions(mirror, may_differ ? EXPECTED_RECORD : REAL_CONDITION,
								  own->condition))
		track->adrift = true;
	else if (own->condition == TI_OK && may_differ)
		mirror_compare(mirror, EXPECTED_RECORD, "count", mirror->answer.count, own->count);
	else if (own->condition == TI_OK)
		track_compare_status(mirror, own);
}

void
mirror_dbfind(Mirror *mirror)
{
	const TiAccess *access = mirror->access;
	Track *track = track_answer(mirror);
	TiReference item;
	TiSearch search = {0};
	TiItem part;
	TiResult own;
	bool understood;
	int target;

	if (track == NULL)
		return;
	ti_read_item_reference(access->schema, mirror->program->list, mirror->pair->order, &item);
	ti_unshift_reference(access, &item);
	target = ti_resolve_target(access, mirror->set, mirror->mode, &item);
	if (!check_target(mirror, track, target, item.name[0] == '\0'))
		return;
	understood =
		ti_read_search(access, mirror->set, mirror->mode, target, mirror->program->argument,
					   mirror->pair->order, false, &search) == TI_OK;
	if (understood)
		note_search(mirror, track, &search, &part);

	own = mirror_repeat(mirror, track_parameters(mirror, track));
	compare_outcomes(mirror, track, &own,
					 understood && search.kind == TI_SEARCH_KEYWORDS &&
						 has_searched(mirror->answer.condition) &&
						 builds_on_old_records(mirror, &search) && has_searched(own.condition));
	mirror->key_item = NULL;

	if (own.condition == TI_OK || (understood && search.kind >= TI_SEARCH_INDEX))
		track->own_record = 0;
	if (mirror->answer.condition == TI_OK)
		track_rewind(track, own.condition == TI_OK);
	if (mirror->answer.condition == TI_OK && understood)
		follow_search(mirror, track, &search);
}
