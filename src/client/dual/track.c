/*
 * track.c
 *	  Where the reference stands in one set, and whether our side is in step with it.
 */
#include "client/dual/track.h"

#include <stdlib.h>

#define NO_LIST (-1)

static Track *
track_of(Mirror *mirror)
{
	const TiSet *set = mirror->set;
	Track **track = &mirror->pair->tracks[set->number];

	if (*track == NULL && (*track = calloc(1, sizeof(Track))) != NULL)
	{
		memcpy((*track)->list.spelling, "; ", 2);
		if (set->primary_path != 0)
			(*track)->search_item = set->paths[set->primary_path - 1].search_item;
	}
	if (*track == NULL)
		mirror_give_up(mirror, "the program is out of memory");
	else if (!(*track)->has_overlap)
		(*track)->has_overlap = overlap_learn(mirror, &(*track)->overlap);
	return *track;
}

static bool
has_list(const Mirror *mirror)
{
	return mirror->program->intrinsic != TI_DBFIND && mirror->program->intrinsic != TI_DBDELETE;
}

/* Returns a condition.  For "*" the count stays NO_LIST. */
static int
read_list(const Mirror *mirror, SpelledList *list)
{
	int condition = ti_read_list(mirror->access, mirror->set, mirror->program->list,
								 mirror->pair->order, &list->items, &list->extent);

	if (condition == TI_OK)
	{
		memcpy(list->spelling, mirror->program->list, list->extent);
		memset(list->spelling + list->extent, ' ', 2);
	}
	return condition;
}

static bool
adopt_list(Mirror *mirror, Track *track, const SpelledList *list)
{
	bool numeric = ti_load_halfword(list->spelling, mirror->pair->order) == list->items.count &&
				   list->extent == 2 + 2 * (size_t) list->items.count;

	for (int i = 0; i < list->items.count; i++)
		if (!overlap_check_item(mirror, &track->overlap, list->items.items[i], numeric))
			return false;
	if (!numeric && list->spelling[0] == '@' && !overlap_check_entry(mirror, &track->overlap))
		return false;
	ti_list_copy(&track->list.items, &list->items);
	memcpy(track->list.spelling, list->spelling, list->extent + 2);
	return true;
}

/* Copies DBGET's argument, which often lies in the buffer or status that the call overwrites. */
static void
save_argument(const Mirror *mirror, Track *track)
{
	int key = mirror->set->key_item;

	if (mirror->mode == 4)
		memcpy(track->argument, mirror->program->argument, 4);
	else if ((mirror->mode == 7 || mirror->mode == 8) &&
			 overlap_is_alike(&track->overlap, mirror->set, key))
		memcpy(track->argument, mirror->program->argument,
			   (size_t) ti_item(mirror->access->schema, key)->size);
}

static bool
refuses_arguments(int condition)
{
	return condition == TI_BAD_BASE || condition == TI_WRONG_OPEN_MODE || condition == TI_BAD_SET ||
		   condition == TI_NO_WRITE_ACCESS || condition == TI_AUTOMATIC_MASTER ||
		   condition == TI_BAD_MODE || condition == TI_BAD_LIST_LENGTH || condition == TI_BAD_ITEM;
}

/* Once one side has refused a list, they may disagree on what "*" is.  DBFIND has no list. */
bool
track_compare_conditions(Mirror *mirror, DifferenceKind kind, int own)
{
	if (mirror_compare_conditions(mirror, kind, own))
		return true;
	if (mirror->program->intrinsic != TI_DBFIND &&
		(refuses_arguments(own) || refuses_arguments(mirror->answer.condition)))
		mirror_give_up(mirror, "only one side took the call's arguments");
	return false;
}

/* Whether the call is to be repeated on our side. */
static bool
check_answer(Mirror *mirror, Track *track, int refusal, const SpelledList *list)
{
	TiIntrinsic intrinsic = mirror->program->intrinsic;
	int condition = mirror->answer.condition;

	if (condition == TI_CONNECTION_LOST)
		mirror_give_up(mirror, "the reference lost its connection");
	if (condition == TI_UNDO_ONLY || mirror->given_up)
		return false;
	if (refusal != TI_OK || (intrinsic > TI_DBGET && refuses_arguments(condition)))
	{
		track_compare_conditions(mirror, REAL_CONDITION, refusal);
		return false;
	}
	if (track == NULL || !track->has_overlap)
	{
		mirror_give_up(mirror, "the reference's DBINFO does not describe the set");
		return false;
	}
	if (list->items.count != NO_LIST && !adopt_list(mirror, track, list))
		return false;
	return condition != TI_OK || !has_list(mirror) ||
		   overlap_check_number(mirror, "halfwords", mirror->answer.element2,
								track->list.items.size / 2);
}

Track *
track_answer(Mirror *mirror)
{
	const Parameters *program = mirror->program;
	TiReference subject;
	SpelledList list;
	Track *track = NULL;
	int refusal;
	int set;

	ti_read_set_reference(mirror->access->schema, program->subject, mirror->pair->order, &subject);
	set = ti_resolve_set(mirror->access->schema, &subject);
	mirror->set = ti_reachable_set(mirror->access, set);
	refusal = ti_check_call(mirror->access, program->intrinsic, set, mirror->mode);
	list.items.count = NO_LIST;
	if (refusal == TI_OK && has_list(mirror))
		refusal = read_list(mirror, &list);
	if (refusal == TI_OK && (track = track_of(mirror)) != NULL && program->intrinsic == TI_DBGET)
		save_argument(mirror, track);

	mirror_answer(mirror);
	if (track != NULL && track->has_overlap &&
		!overlap_check_set(mirror, &track->overlap, subject.name[0] == '\0'))
		return NULL;
	if (!check_answer(mirror, track, refusal, &list))
		return NULL;

	/* DBCONTROL may have replaced the description. */
	track->values.schema = mirror->access->schema;
	track->values.set = mirror->set;
	return track;
}

Parameters
track_parameters(const Mirror *mirror, const Track *track)
{
	Parameters call = mirror_parameters(mirror);

	if (has_list(mirror))
		call.list = track->list.spelling;
	return call;
}

static void
compare_pointer(const Mirror *mirror, const char *what, int32_t reference, int32_t own)
{
	bool same_end = (reference == 0) == (own == 0);

	mirror_compare(mirror, same_end ? EXPECTED_RECORD : REAL_ORDER, what, reference, own);
}

void
track_compare_status(const Mirror *mirror, const TiResult *own)
{
	const TiResult *answer = &mirror->answer;
	bool finding = mirror->program->intrinsic == TI_DBFIND;

	if (!finding)
		mirror_compare(mirror, EXPECTED_RECORD, "record", answer->record, own->record);
	if (ti_is_master(mirror->set) && !finding)
		mirror_compare(mirror, EXPECTED_SYNONYMS, "synonyms", answer->count, own->count);
	else if (!mirror->set->skip_chain_status)
	{
		mirror_compare(mirror, REAL_COUNT, "count", answer->count, own->count);
		if (ti_is_master(mirror->set))
			return;
		compare_pointer(mirror, finding ? "last" : "predecessor", answer->backward, own->backward);
		compare_pointer(mirror, finding ? "first" : "successor", answer->forward, own->forward);
	}
}

void
track_note_key(Mirror *mirror, Track *track, int item, const uint8_t *value)
{
	track->key_item = value != NULL ? item : 0;
	mirror->key_item = track->key_item != 0 ? ti_item(mirror->access->schema, item) : NULL;
	mirror->key = track->key;
	if (mirror->key_item != NULL)
		memmove(track->key, value, (size_t) mirror->key_item->size);
}

void
track_note_entry(Mirror *mirror, Track *track, const Values *values)
{
	int item = ti_is_master(mirror->set) ? mirror->set->key_item : track->search_item;

	track_note_key(mirror, track, item, values_of(values, item));
}

void
track_settle(const Mirror *mirror, Track *track, const Values *values, int32_t own)
{
	track->current =
		(Pairing){mirror->record, own, values_fingerprint(values), track->overlap.common.count};
	track->epoch = records_epoch();
	if (values != &track->values)
		track->values = *values;
	records_remember(mirror, track->current);
}

void
track_rewind(Track *track, bool in_step)
{
	track->current = (Pairing){0};
	track->route = ROUTE_CHAIN;
	track->index_key = 0;
	track->adrift = !in_step;
	if (in_step)
		track->own_record = 0;
}

TiResult
track_read_own(Mirror *mirror, Track *track, int mode, const void *argument, Values *values)
{
	uint8_t buffer[TI_MAX_ENTRY_BYTES];
	TiResult result = mirror_ask_own(
		mirror, mode,
		(Parameters){.intrinsic = TI_DBGET,
					 .subject = mirror->program->subject,
					 .list = track->overlap.same_entry ? "@;" : track->overlap.common_names,
					 .buffer = buffer,
					 .argument = argument});

	values_init(values, mirror->access->schema, mirror->set);
	if (result.condition == TI_OK)
	{
		values_take(values, &track->overlap.common, buffer, mirror->pair->order);
		track->own_record = result.record;
	}
	return result;
}

TiResult
track_read_record(Mirror *mirror, Track *track, int32_t record, Values *values)
{
	uint8_t argument[4];

	ti_store(argument, 4, mirror->pair->order, (uint32_t) record);
	return track_read_own(mirror, track, 4, argument, values);
}
