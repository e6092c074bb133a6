/*
 * locate.c
 *	  Finding on our side the entry that the reference has just read.
 *
 * A master entry is known by its key, and a detail by its values.  Details that are equal in every
 * byte can stand for each other, but not if the user class hides some of their items.
 */
#include "client/dual/locate.h"

#include <limits.h>

#include "client/dual/shield.h"

/* A search that ends within so many entries is not worth remembering. */
#define SHORT_SEARCH 16

/* The best of the entries seen so far. */
typedef struct Candidate
{
	int32_t record;
	int distance;
	bool taken; /* by another of the reference's records */
	bool tied;
} Candidate;

int
locate_key(const Mirror *mirror, const Track *track)
{
	int key = mirror->set->key_item;

	return overlap_is_alike(&track->overlap, mirror->set, key) ? key : 0;
}

static TiResult
reread(Mirror *mirror, const void *list, void *buffer)
{
	int32_t ignored = 0;

	return mirror_ask_reference(mirror, 1,
								(Parameters){.intrinsic = TI_DBGET,
											 .subject = mirror->program->subject,
											 .list = list,
											 .buffer = buffer,
											 .argument = &ignored});
}

void
locate_complete(Mirror *mirror, Track *track, Values *wanted)
{
	const Overlap *overlap = &track->overlap;
	_Alignas(int64_t) uint8_t buffer[2 * TI_MAX_ENTRY_BYTES];
	bool shielded;
	TiResult result;

	if (wanted->count == overlap->common.count || track->permission == PERMISSION_REFUSED)
		return;
	shielded = track->permission == PERMISSION_UNTRIED && shield_raise(mirror);
	result = reread(mirror, overlap->same_entry ? "@;" : overlap->common_names, buffer);
	if (shielded)
		shield_lower(mirror);

	if (result.condition == TI_OK)
		track->permission = PERMISSION_GRANTED;
	else if (result.condition == TI_PERMISSION_DENIED)
		track->permission = PERMISSION_REFUSED;
	if (result.condition == TI_OK && result.record == mirror->record &&
		result.element2 == overlap->common.size / 2)
		values_take(wanted, &overlap->common, buffer, mirror->pair->order);
	track->reread = reread(mirror, track->list.spelling, buffer);
}

static bool
has_same_key(const Mirror *mirror, int key, const Values *a, const Values *b)
{
	const TiItem *item = ti_item(mirror->access->schema, key);
	uint8_t keys[2][TI_MAX_SORT_KEY];

	if (values_of(a, key) == NULL || values_of(b, key) == NULL)
		return false;
	ti_sort_key(item, values_of(a, key), keys[0]);
	ti_sort_key(item, values_of(b, key), keys[1]);
	return memcmp(keys[0], keys[1], (size_t) ti_sort_key_size(item)) == 0;
}

static bool
is_whole(const Track *track, const Values *values)
{
	return values->count == track->overlap.common.count;
}

bool
locate_is_same(const Mirror *mirror, const Track *track, const Values *wanted, const Values *met,
			   bool chained)
{
	int key = locate_key(mirror, track);
	int32_t paired;

	if (key != 0)
		return has_same_key(mirror, key, wanted, met);
	if (!is_whole(track, wanted) || !is_whole(track, met) || values_distance(wanted, met) != 0)
		return false;
	if (chained)
		return true;
	paired = records_of_reference(mirror, mirror->record).own;
	if (paired != 0)
		return paired == track->own_record;
	return track->overlap.all_shown && !records_is_taken(mirror, track->own_record, mirror->record);
}

/* Writes a known value as a program would pass it. */
static const void *
key_argument(const Mirror *mirror, const Values *values, int item, uint8_t *argument)
{
	const TiItem *key = ti_item(mirror->access->schema, item);

	memcpy(argument, values_of(values, item), (size_t) key->size);
	ti_item_reorder(key, mirror->pair->order, argument);
	return argument;
}

static Likeness
locate_by_key(Mirror *mirror, Track *track, int key, const Values *wanted, Values *found)
{
	uint8_t argument[TI_MAX_ITEM_BYTES];
	int condition;

	if (values_of(wanted, key) == NULL)
		return LIKE_UNKNOWN;
	key_argument(mirror, wanted, key, argument);
	condition = track_read_own(mirror, track, 7, argument, found).condition;
	return condition == TI_OK ? LIKE_SAME : condition > 0 ? LIKE_NONE : LIKE_UNKNOWN;
}

/*
 * Starts on the entry's chain in the current path, which must stay current, or else on the whole
 * set.  Returns a condition, and gives the mode to read in.
 */
static int
begin_search(Mirror *mirror, Track *track, const Values *wanted, int *mode)
{
	uint8_t argument[TI_MAX_ITEM_BYTES];
	char name[NAME_ARGUMENT_SIZE];
	Parameters call = {.intrinsic = TI_DBCLOSE, .subject = mirror->program->subject};

	track->own_record = 0;
	*mode = values_of(wanted, track->search_item) != NULL ? 5 : 2;
	if (*mode == 2)
		return mirror_ask_own(mirror, 3, call).condition;
	call.intrinsic = TI_DBFIND;
	call.list = name_argument(ti_item(mirror->access->schema, track->search_item)->name, name);
	call.argument = key_argument(mirror, wanted, track->search_item, argument);
	return mirror_ask_own(mirror, 10, call).condition;
}

static void
consider(const Mirror *mirror, Candidate *best, int32_t record, int distance, bool preferred)
{
	Candidate next = {record, distance, false, false};

	if (distance > best->distance)
		return;
	next.taken = records_is_taken(mirror, record, mirror->record);
	if (distance < best->distance || (best->taken && !next.taken))
		*best = next;
	else if (next.taken == best->taken)
	{
		best->tied = true;
		best->record = preferred ? record : best->record;
	}
}

static bool
read_if_same(Mirror *mirror, Track *track, int32_t record, const Values *wanted, Values *found)
{
	return track_read_record(mirror, track, record, found).condition == TI_OK &&
		   values_distance(wanted, found) == 0;
}

/*
 * After a long search has succeeded, goes twice as far from the start, notes what is there, and
 * comes back.  So searches of one chain at least double in length, and their sum is in proportion
 * to it.
 */
static Likeness
survey(Mirror *mirror, Track *track, int steps, const Values *wanted, Values *found)
{
	int32_t record = track->own_record;
	int mode;
	int condition = begin_search(mirror, track, wanted, &mode);

	for (int i = 0; i / 2 < steps && condition == TI_OK && mirror_has_time(mirror); i++)
	{
		condition = track_read_own(mirror, track, mode, NULL, found).condition;
		if (condition == TI_OK && !records_is_taken(mirror, track->own_record, mirror->record))
			sightings_add(&track->sightings, found, track->own_record);
	}
	return read_if_same(mirror, track, record, wanted, found) ? LIKE_SAME : LIKE_UNKNOWN;
}

static Likeness
search(Mirror *mirror, Track *track, const Values *wanted, int32_t met, Values *found)
{
	Candidate best = {.distance = INT_MAX};
	int mode;
	int condition = begin_search(mirror, track, wanted, &mode);

	for (int steps = 0;
		 condition == TI_OK && mirror_has_time(mirror) &&
		 (condition = track_read_own(mirror, track, mode, NULL, found).condition) == TI_OK;
		 steps++)
	{
		consider(mirror, &best, track->own_record, values_distance(wanted, found),
				 track->own_record == met);
		if (best.distance == 0 && !best.taken && track->overlap.all_shown)
			return steps < SHORT_SEARCH ? LIKE_SAME : survey(mirror, track, steps, wanted, found);
	}
	if (condition <= TI_OK || (best.distance == 0 && best.tied && !track->overlap.all_shown))
		return LIKE_UNKNOWN;
	if (best.distance > wanted->count / 2 || (best.distance > 0 && best.taken))
		return LIKE_NONE;
	if (track_read_record(mirror, track, best.record, found).condition != TI_OK)
		return LIKE_UNKNOWN;
	return values_distance(wanted, found) == 0 ? LIKE_SAME : LIKE_NEARLY;
}

Likeness
locate(Mirror *mirror, Track *track, const Values *wanted, int32_t met, Values *found)
{
	int key = locate_key(mirror, track);
	int32_t paired;

	if (key != 0)
		return locate_by_key(mirror, track, key, wanted, found);
	if (!is_whole(track, wanted))
		return LIKE_UNKNOWN;
	paired = records_of_reference(mirror, mirror->record).own;
	if (paired != 0 && read_if_same(mirror, track, paired, wanted, found))
		return LIKE_SAME;
	for (int32_t seen;
		 mirror_has_time(mirror) && (seen = sightings_take(track->sightings, wanted)) != 0;)
		if (!records_is_taken(mirror, seen, mirror->record) &&
			read_if_same(mirror, track, seen, wanted, found))
			return LIKE_SAME;
	return search(mirror, track, wanted, paired != 0 ? paired : met, found);
}
