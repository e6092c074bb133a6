/*
 * writing.c
 *	  DBPUT, DBUPDATE and DBDELETE in DUALMODE.
 */
#include "client/dual/calls.h"
#include "client/dual/track.h"

/* Conditions that only a set of fixed size can give */
#define SET_FULL 16
#define FIRST_PATH_FULL 200
#define LAST_PATH_FULL 499

static bool
is_full(int condition)
{
	return condition == SET_FULL || (condition >= FIRST_PATH_FULL && condition <= LAST_PATH_FULL);
}

/* Eloquence's write needs no lock of its own, and fails only on another's. */
static bool
met_lock(const Mirror *mirror, int condition)
{
	return mirror->access->dialect == TI_ELOQUENCE &&
		   (condition == TI_NO_COVERING_LOCK || condition == TI_WRITE_DEADLOCK);
}

/* Our side must not take what the reference has refused for want of room, or by ill timing. */
static bool
refused_by_chance(Mirror *mirror)
{
	const TiResult *answer = &mirror->answer;

	if (!is_full(answer->condition == TI_CRITICAL_ITEM ? answer->element3 : answer->condition))
		return met_lock(mirror, answer->condition);
	mirror_compare(mirror, EXPECTED_CAPACITY, "condition", answer->condition, TI_OK);
	return true;
}

/* Another program's lock comes and goes later on our side than in the reference. */
static TiResult
repeat_write(Mirror *mirror, const Track *track)
{
	TiResult own;
	int attempt = 0;

	do
		own = mirror_repeat(mirror, track_parameters(mirror, track));
	while (mirror->answer.condition == TI_OK && own.condition == TI_NO_COVERING_LOCK &&
		   met_lock(mirror, own.condition) && mirror_pause(mirror, attempt++));
	return own;
}

void
mirror_dbput(Mirror *mirror)
{
	Track *track = track_answer(mirror);
	bool added = mirror->answer.condition == TI_OK;
	Values values;
	TiResult own;

	if (track == NULL)
		return;
	values_init(&values, mirror->access->schema, mirror->set);
	values_take(&values, &track->overlap.common, NULL, mirror->pair->order);
	values_take(&values, &track->list.items, mirror->program->buffer, mirror->pair->order);
	track_note_entry(mirror, track, &values);
	mirror->record = added ? mirror->answer.record : 0;
	if (refused_by_chance(mirror))
		return;

	own = repeat_write(mirror, track);
	if (!track_compare_conditions(mirror, REAL_CONDITION, own.condition))
		track->adrift = true;
	else if (added)
	{
		track_compare_status(mirror, &own);
		track->adrift = false;
	}

	if (own.condition == TI_OK)
		track->own_record = own.record;
	if (added)
	{
		records_count_addition();
		records_remember_for_undo(mirror, (Pairing){.reference = mirror->record});
		track->route = ROUTE_CHAIN;
		track->read = track->reread = mirror->answer;
		track_settle(mirror, track, &values, own.condition == TI_OK ? own.record : 0);
	}
	else if (own.condition == TI_OK)
		mirror_ask_own(mirror, 1,
					   (Parameters){.intrinsic = TI_DBDELETE, .subject = mirror->program->subject});
}

static bool
move_to(Mirror *mirror, Track *track, Pairing pairing)
{
	Values values;

	if (pairing.own == 0)
		return false;
	track->adrift = true;
	if (track_read_record(mirror, track, pairing.own, &values).condition != TI_OK ||
		values_fingerprint(&values) != pairing.fingerprint)
		return false;
	track_settle(mirror, track, &values, pairing.own);
	return true;
}

/* Whether other programs can add and delete entries while this one writes without a lock. */
static bool
writes_unlocked(const TiAccess *access)
{
	return access->open_mode == 1 &&
		   (access->dialect == TI_ELOQUENCE || !access->schema->options.covering_locks);
}

/*
 * Checks our current entry by DBGET 1, which unlike move_to() does not end a B-tree or index
 * result. It refreshes our chain pointers, though, so if either has become or ceased to be 0, our
 * next chained read would not be the reference's.
 */
static bool
still_stands(Mirror *mirror, Track *track)
{
	Values values;
	TiResult own = track_read_own(mirror, track, 1, NULL, &values);
	bool same = own.condition == TI_OK && values_fingerprint(&values) == track->current.fingerprint;

	track->adrift |= !same || (own.backward == 0) != (track->reread.backward == 0) ||
					 (own.forward == 0) != (track->reread.forward == 0);
	return same;
}

/*
 * Makes sure that our current entry is the reference's.  The reference writes to whatever its
 * current record holds by now, so if that can have changed since the read, we look again.
 */
static bool
stand_on_current(Mirror *mirror, Track *track)
{
	Pairing latest = records_of_reference(mirror, track->current.reference);

	if (track->current.own == 0)
		return false;
	if (latest.reference == 0 && !records_is_taken(mirror, track->current.own, mirror->record))
		latest = track->current;

	/* Another user class's fingerprint is not of the same items. */
	if (latest.own == track->current.own && latest.items != track->current.items)
		latest = track->current;
	if (latest.own == track->current.own && latest.own == track->own_record &&
		latest.fingerprint == track->current.fingerprint && track->epoch == records_epoch())
		return !writes_unlocked(mirror->access) || still_stands(mirror, track);
	return move_to(mirror, track, latest);
}

static bool
can_repeat_change(Mirror *mirror, Track *track)
{
	int condition = mirror->answer.condition;

	if (track->current.reference == 0 && condition != TI_OK)
		return track->own_record == 0 && !track->adrift;
	if (condition == TI_NO_ENTRY || refused_by_chance(mirror))
		return false;
	if (stand_on_current(mirror, track))
		return true;
	if (condition == TI_OK)
		mirror_log(mirror, REAL_SKIPPED, NULL, NULL, NULL,
				   "the reference's current entry could not be found on our side");
	return false;
}

static bool
repeats_read_status(const Mirror *mirror)
{
	return mirror->program->intrinsic == TI_DBUPDATE ||
		   (mirror->access->dialect == TI_ELOQUENCE && !ti_is_master(mirror->set));
}

/*
 * A write repeats the count and pointers of the last read.  If that was the DBGET 1 which
 * locate_complete() slipped in, this puts back those of the program's own read.
 */
static void
hide_reread(const Mirror *mirror, const Track *track)
{
	const TiResult *answer = &mirror->answer;
	uint8_t *status = mirror->program->status;

	if (answer->count != track->reread.count || answer->backward != track->reread.backward ||
		answer->forward != track->reread.forward)
		return;
	ti_store(status + 8, 4, mirror->pair->order, (uint32_t) track->read.count);
	ti_store(status + 12, 4, mirror->pair->order, (uint32_t) track->read.backward);
	ti_store(status + 16, 4, mirror->pair->order, (uint32_t) track->read.forward);
}

void
mirror_change(Mirror *mirror)
{
	Track *track = track_answer(mirror);
	Pairing before;
	int condition;

	if (track == NULL)
		return;
	if (mirror->answer.condition == TI_OK && repeats_read_status(mirror))
		hide_reread(mirror, track);
	mirror->record = track->current.reference;
	track_note_key(mirror, track, track->key_item, track->key);
	if (track->current.own != 0)
		track_note_entry(mirror, track, &track->values);
	if (!can_repeat_change(mirror, track))
		return;

	condition = repeat_write(mirror, track).condition;
	track_compare_conditions(mirror, REAL_CONDITION, condition);
	if (condition != TI_OK)
		return;

	before = track->current;
	if (mirror->program->intrinsic == TI_DBUPDATE)
	{
		values_take(&track->values, &track->list.items, mirror->program->buffer,
					mirror->pair->order);
		track_settle(mirror, track, &track->values, track->own_record);
		if (track->current.fingerprint == before.fingerprint)
			return;
	}

	/* The entry has left its place.  On HP's side a synonym may move into a deleted one's. */
	track->epoch = 0;
	records_remember_for_undo(mirror, before);
}
