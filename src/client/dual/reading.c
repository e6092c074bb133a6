/*
 * reading.c
 *	  DBGET in DUALMODE.
 */
#include <stdio.h>

#include "client/dual/calls.h"
#include "client/dual/locate.h"

#define BROKEN_CHAIN 18 /* a condition that only the reference can give */
#define SHOWN_BYTES 64

static bool
is_serial(int mode)
{
	return mode == 2 || mode == 3;
}

static bool
is_chained(int mode)
{
	return mode % 10 == 5 || mode % 10 == 6;
}

static bool
resumes_keywords(int mode)
{
	return mode == 25 || mode == 26;
}

static bool
is_relative(int mode)
{
	return mode == 1 || is_serial(mode) || is_chained(mode);
}

/* Texts that read alike, or may be cut short, give way to the bytes from the first that differs. */
static void
log_element(const Mirror *mirror, const TiItem *item, int element, const uint8_t *reference,
			const uint8_t *own)
{
	char texts[2][TI_VALUE_TEXT_SIZE];
	char what[TI_NAME_LENGTH + 32];
	int length =
		snprintf(what, sizeof(what), item->elements > 1 ? "%s(%d)" : "%s", item->name, element + 1);
	int start = 0;

	element_text(mirror->access->schema, item, reference, texts[0]);
	element_text(mirror->access->schema, item, own, texts[1]);
	if (strcmp(texts[0], texts[1]) == 0 || (item->kind == TI_BYTES && item->width > SHOWN_BYTES))
	{
		int shown;

		while (item->width - start > SHOWN_BYTES && reference[start] == own[start])
			start++;
		shown = item->width - start < SHOWN_BYTES ? item->width - start : SHOWN_BYTES;
		bytes_text(reference + start, shown, texts[0]);
		bytes_text(own + start, shown, texts[1]);
	}
	if (start > 0)
		(void) snprintf(what + length, sizeof(what) - (size_t) length, " from byte %d", start + 1);
	mirror_log(mirror, REAL_DATA, what, texts[0], texts[1], NULL);
}

static void
compare_values(const Mirror *mirror, const Values *wanted, const Values *found)
{
	if (values_distance(wanted, found) == 0)
		return;
	for (int field = 0; field < mirror->set->field_count; field++)
	{
		int number = mirror->set->fields[field].item;
		const TiItem *item = ti_item(mirror->access->schema, number);
		const uint8_t *reference = values_of(wanted, number);
		const uint8_t *own = values_of(found, number);

		for (int i = 0; reference != NULL && own != NULL && i < item->elements; i++)
		{
			if (memcmp(reference, own, (size_t) item->width) != 0)
				log_element(mirror, item, i, reference, own);
			reference += item->width;
			own += item->width;
		}
	}
}

/* The program's read on our side.  A record number is translated. */
static TiResult
repeat_read(Mirror *mirror, Track *track, Values *met)
{
	uint8_t buffer[TI_MAX_ENTRY_BYTES];
	Parameters call = track_parameters(mirror, track);
	int32_t paired = mirror->mode == 4 ? records_of_reference(mirror, mirror->record).own : 0;
	TiResult own;

	if (paired != 0)
		ti_store(track->argument, 4, mirror->pair->order, (uint32_t) paired);
	call.buffer = buffer;
	call.argument = track->argument;
	own = mirror_repeat(mirror, call);

	values_init(met, mirror->access->schema, mirror->set);
	if (own.condition == TI_OK)
	{
		values_take(met, &track->list.items, buffer, mirror->pair->order);
		track->own_record = own.record;
	}
	return own;
}

static void
complete_own(Mirror *mirror, Track *track, Values *met)
{
	if (met->count < track->overlap.common.count && track->permission != PERMISSION_REFUSED)
		track_read_own(mirror, track, 1, NULL, met);
}

static uint32_t
index_key(const Mirror *mirror, const Track *track, const Values *values)
{
	if (values == NULL || track->route != ROUTE_INDEX || track->index_item == 0)
		return 0;
	return values_index_fingerprint(values,
									ti_index_item(mirror->access->schema, track->index_item));
}

/* Record numbers decide among equal index keys, and throughout a keyword result. */
static bool
is_tie(const Mirror *mirror, const Track *track, const Values *wanted, const Values *met)
{
	uint32_t reference = index_key(mirror, track, wanted);
	uint32_t own = index_key(mirror, track, met);

	if (track->route != ROUTE_INDEX)
		return false;
	if (track->index_item == 0)
		return true;
	return reference == own ||
		   (track->index_key != 0 && (reference == track->index_key || own == track->index_key));
}

/* What it means that the two sides met other entries, or one of them none. */
static DifferenceKind
kind_of_parting(Mirror *mirror, Track *track, const Values *wanted, const Values *met)
{
	int mode = mirror->mode;

	if (is_serial(mode))
	{
		/* A different order would hide an entry that only our side has. */
		if (!track->counted)
			mirror->pair->uncounted_set = mirror->set->number;
		track->counted = true;
		return EXPECTED_SERIAL_ORDER;
	}
	if (resumes_keywords(mode))
		return EXPECTED_INDEX_ORDER;
	if (mode == 8 || (is_chained(mode) && ti_is_master(mirror->set) && track->route == ROUTE_CHAIN))
		return EXPECTED_SYNONYMS;
	if (is_chained(mode))
		return is_tie(mirror, track, wanted, met) ? EXPECTED_INDEX_ORDER : REAL_ORDER;
	return mode == 7 ? REAL_CONDITION : EXPECTED_RECORD;
}

static void
follow_failure(Mirror *mirror, Track *track)
{
	int condition = mirror->answer.condition;
	DifferenceKind kind = REAL_CONDITION;
	Values met;
	TiResult own;

	if (condition == BROKEN_CHAIN)
	{
		mirror_log(mirror, EXPECTED_BROKEN_CHAIN, "condition", "18", NULL, NULL);
		track->current = (Pairing){0};
		track->adrift = true;
		return;
	}

	/* That one of the reference's records is empty says nothing about ours. */
	if (condition > 0 && ((track->adrift && is_relative(mirror->mode)) ||
						  (mirror->mode == 4 && condition != TI_RECORD_TOO_LOW) ||
						  (mirror->mode == 1 && track->current.reference != 0)))
		return;

	own = repeat_read(mirror, track, &met);
	if (own.condition == TI_OK && condition > 0)
	{
		complete_own(mirror, track, &met);
		kind = kind_of_parting(mirror, track, NULL, &met);
	}
	track->adrift |= own.condition == TI_OK;
	if (condition < 0 && track->adrift && is_chained(mirror->mode))
		return; /* our side may have lost the result that the mode needs */
	track_compare_conditions(mirror, kind == REAL_ORDER ? REAL_CONDITION : kind, own.condition);
}

/* Shows a master entry by its key, and a detail by the first item that tells it from the other. */
static void
log_parting(const Mirror *mirror, const Track *track, DifferenceKind kind, const Values *wanted,
			const Values *met)
{
	char texts[2][TI_VALUE_TEXT_SIZE];
	int key = locate_key(mirror, track);

	for (int field = 0; field < mirror->set->field_count; field++)
	{
		int number = mirror->set->fields[field].item;
		const TiItem *item = ti_item(mirror->access->schema, number);
		const uint8_t *reference = values_of(wanted, number);
		const uint8_t *own = values_of(met, number);

		if ((key != 0 && number != key) || reference == NULL || own == NULL ||
			memcmp(reference, own, (size_t) item->width) == 0)
			continue;
		element_text(mirror->access->schema, item, reference, texts[0]);
		element_text(mirror->access->schema, item, own, texts[1]);
		mirror_log(mirror, kind, item->name, texts[0], texts[1], NULL);
		return;
	}
	mirror_log(mirror, kind, NULL, NULL, NULL, "our side met another entry");
}

/*
 * Moves our side to the reference's entry, and logs why it was not there.  "own" is the outcome of
 * our read, or NULL if none was made.  Returns our record, if it can be written to, or else 0.
 */
static int32_t
catch_up(Mirror *mirror, Track *track, const Values *wanted, const TiResult *own, const Values *met)
{
	int32_t met_record = own != NULL && own->condition == TI_OK ? own->record : 0;
	Values found;
	Likeness likeness = locate(mirror, track, wanted, met_record, &found);

	mirror->compared = likeness != LIKE_UNKNOWN && !mirror->given_up;
	track->adrift = likeness < LIKE_NEARLY || track->route != ROUTE_CHAIN;
	if (likeness == LIKE_NONE)
		mirror_log(mirror, REAL_MISSING, NULL, NULL, NULL, "our side lacks the entry");
	if (likeness < LIKE_NEARLY)
		return 0;

	if (own != NULL && met_record == 0)
		mirror_compare_conditions(mirror, kind_of_parting(mirror, track, wanted, NULL),
								  own->condition);
	else if (own != NULL && met_record != track->own_record)
		log_parting(mirror, track, kind_of_parting(mirror, track, wanted, met), wanted, met);
	mirror_compare(mirror, EXPECTED_RECORD, "record", mirror->record, track->own_record);
	compare_values(mirror, wanted, &found);
	return likeness == LIKE_SAME ? track->own_record : 0;
}

/* A report that keeps in step along a chain needs no more than its own list. */
static bool
is_plain_step(const Mirror *mirror, const Track *track, const Values *wanted, const Values *met)
{
	return !ti_mode_updates(mirror->access->open_mode) && is_chained(mirror->mode) &&
		   track->route != ROUTE_INDEX && !ti_is_master(mirror->set) &&
		   values_distance(wanted, met) == 0;
}

static bool
has_identity(const Mirror *mirror, const Track *track, const Values *wanted)
{
	return track->route != ROUTE_INDEX && values_of(wanted, locate_key(mirror, track)) != NULL;
}

/* Returns our record, if it can be written to, or else 0. */
static int32_t
follow_entry(Mirror *mirror, Track *track, Values *wanted)
{
	bool reading = !track->adrift || !is_relative(mirror->mode);
	bool in_order = is_chained(mirror->mode) && track->route != ROUTE_INDEX;
	TiResult own = {.condition = TI_NO_ENTRY};
	Values met;

	if (reading)
		own = repeat_read(mirror, track, &met);
	if (own.condition == TI_OK && is_plain_step(mirror, track, wanted, &met))
	{
		mirror->compared = true;
		track_compare_status(mirror, &own);
		return 0;
	}
	if (own.condition < 0 || (own.condition != TI_OK && mirror->mode == 7))
	{
		track_compare_conditions(mirror, REAL_CONDITION, own.condition);
		track->adrift = true;
		return 0;
	}

	if (mirror->mode != 7 && !has_identity(mirror, track, wanted))
	{
		locate_complete(mirror, track, wanted);
		track_note_entry(mirror, track, wanted);
		if (own.condition == TI_OK)
			complete_own(mirror, track, &met);
	}
	if (own.condition != TI_OK ||
		(mirror->mode != 7 && !locate_is_same(mirror, track, wanted, &met, in_order)))
		return catch_up(mirror, track, wanted, reading ? &own : NULL, &met);

	mirror->compared = true;
	track->adrift = false;
	compare_values(mirror, wanted, &met);
	track_compare_status(mirror, &own);
	return own.record;
}

/* The argument of DBGET 7 is as good as the key in the buffer, which the list may lack. */
static void
take_key_argument(Mirror *mirror, Track *track, Values *key)
{
	TiList list = {.count = 1, .items = {(uint16_t) mirror->set->key_item}};

	values_take(key, &list, track->argument, mirror->pair->order);
	track_note_entry(mirror, track, key);
}

void
mirror_dbget(Mirror *mirror)
{
	Track *track = track_answer(mirror);
	bool keyed = mirror->mode == 7 || mirror->mode == 8;
	Values wanted;
	int32_t own;

	if (track == NULL ||
		(keyed && !overlap_check_item(mirror, &track->overlap, mirror->set->key_item, false)))
		return;
	values_init(&wanted, mirror->access->schema, mirror->set);
	if (keyed)
		take_key_argument(mirror, track, &wanted);
	else if (is_chained(mirror->mode))
		track_note_key(mirror, track, track->key_item, track->key);
	if (mirror->answer.condition != TI_OK)
	{
		follow_failure(mirror, track);
		return;
	}

	mirror->record = mirror->answer.record;
	if (mirror->mode == 8)
		values_init(&wanted, mirror->access->schema, mirror->set);
	values_take(&wanted, &track->list.items, mirror->program->buffer, mirror->pair->order);
	if (!is_chained(mirror->mode) && mirror->mode != 1)
		track->route = ROUTE_CHAIN;
	if (resumes_keywords(mirror->mode))
	{
		track->route = ROUTE_INDEX;
		track->index_item = 0;
	}
	track->read = track->reread = mirror->answer;
	if (!is_chained(mirror->mode) || has_identity(mirror, track, &wanted))
		track_note_entry(mirror, track, &wanted);

	own = follow_entry(mirror, track, &wanted);
	track->index_key = index_key(mirror, track, &wanted);
	if (own != 0)
		track_settle(mirror, track, &wanted, own);
	else
		track->current = (Pairing){.reference = mirror->record};
}
