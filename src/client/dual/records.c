/*
 * records.c
 *	  Which of our records holds the entry that the reference has in one of its own.
 */
#include "client/dual/records.h"

#include <stdlib.h>

#include "core/support/hash.h"

#define SLOTS (1 << 17)

typedef struct Slot
{
	uint32_t set; /* a hash of our base and the set's name */
	Pairing pairing;
} Slot;

/* What a slot was before a write in a transaction. */
typedef struct Undo
{
	const Session *session;
	int depth;
	Slot slot;
} Undo;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static Slot *by_reference;
static Slot *by_own;
static atomic_uint epoch = 1;
static atomic_uint additions;

/* The oldest first */
static Undo *undos;
static size_t undo_count;
static size_t undo_capacity;

static void
reset_after_fork(void)
{
	pthread_mutex_init(&mutex, NULL);
	undos = NULL;
	undo_count = undo_capacity = 0;
}

static void
allocate_slots(void)
{
	pthread_atfork(NULL, NULL, reset_after_fork);
	by_reference = calloc(2 * SLOTS, sizeof(Slot));
	by_own = by_reference != NULL ? by_reference + SLOTS : NULL;
}

/* Gives the hash of the set.  False, and not locked, if memory is short. */
static bool
lock_slots(const Mirror *mirror, uint32_t *set)
{
	static pthread_once_t allocation = PTHREAD_ONCE_INIT;

	*set = (uint32_t) ti_hash(mirror->pair->own_base, mirror->set->name, strlen(mirror->set->name));
	pthread_once(&allocation, allocate_slots);
	return by_reference != NULL && pthread_mutex_lock(&mutex) == 0;
}

/* A set's consecutive records do not displace each other. */
static Slot *
slot_of(Slot *slots, uint32_t set, int32_t record)
{
	return &slots[(set + (uint32_t) record) % SLOTS];
}

static Pairing
pairing_in(Slot *slots, uint32_t set, int32_t record)
{
	const Slot *slot = slot_of(slots, set, record);
	int32_t held = slots == by_own ? slot->pairing.own : slot->pairing.reference;

	return slot->set == set && held == record ? slot->pairing : (Pairing){0};
}

static void
store(Slot slot)
{
	*slot_of(by_reference, slot.set, slot.pairing.reference) = slot;
	if (slot.pairing.own != 0)
		*slot_of(by_own, slot.set, slot.pairing.own) = slot;
}

void
records_remember(const Mirror *mirror, Pairing pairing)
{
	uint32_t set;

	if (!lock_slots(mirror, &set))
		return;
	store((Slot){set, pairing});
	pthread_mutex_unlock(&mutex);
}

static bool
make_room_for_undo(void)
{
	size_t capacity = 2 * undo_capacity + 64;
	Undo *larger;

	if (undo_count < undo_capacity)
		return true;
	if ((larger = realloc(undos, capacity * sizeof(Undo))) == NULL)
		return false;
	undos = larger;
	undo_capacity = capacity;
	return true;
}

void
records_remember_for_undo(Mirror *mirror, Pairing pairing)
{
	uint32_t set;
	bool has_room;

	if (mirror->depth == 0 || !lock_slots(mirror, &set))
		return;
	if ((has_room = make_room_for_undo()))
		undos[undo_count++] = (Undo){mirror->session, mirror->depth, {set, pairing}};
	pthread_mutex_unlock(&mutex);
	if (!has_room)
		mirror_give_up(mirror, "the program is out of memory");
}

/* The writes that were made deeper than this are undone, or else now belong to this level. */
static void
leave_levels(const Session *session, int depth, bool undone)
{
	size_t first;
	size_t kept;

	pthread_mutex_lock(&mutex);
	for (first = undo_count; first > 0; first--)
	{
		const Undo *undo = &undos[first - 1];

		if (undo->session == session && undo->depth <= depth)
			break;
		if (undo->session == session && undone)
			store(undo->slot);
	}
	for (kept = first; first < undo_count; first++)
	{
		Undo undo = undos[first];

		if (undo.session == session)
			undo.depth = undone ? 0 : depth;
		if (undo.depth > 0)
			undos[kept++] = undo;
	}
	undo_count = kept;
	pthread_mutex_unlock(&mutex);
}

void
records_follow_transactions(const Mirror *mirror)
{
	TiIntrinsic intrinsic = mirror->program->intrinsic;
	int depth;

	/* A connection that was lost has left its own behind. */
	if (intrinsic == TI_DBXBEGIN && mirror->depth == 0)
		leave_levels(mirror->session, 0, false);
	if (mirror->depth == 0)
		return;
	pthread_mutex_lock(&mirror->session->mutex);
	depth = mirror->session->transactions.depth;
	pthread_mutex_unlock(&mirror->session->mutex);
	if (depth < mirror->depth)
		leave_levels(mirror->session, depth, intrinsic != TI_DBXEND || mirror->given_up);
}

/* A pairing holds until either of its records is paired anew. */
static Pairing
look_up(const Mirror *mirror, int32_t record, bool own)
{
	Pairing pairing = {0};
	Pairing converse;
	uint32_t set;

	if (!lock_slots(mirror, &set))
		return pairing;
	pairing = pairing_in(own ? by_own : by_reference, set, record);
	converse = pairing_in(own ? by_reference : by_own, set, own ? pairing.reference : pairing.own);
	pthread_mutex_unlock(&mutex);

	if (converse.reference != 0 &&
		(converse.reference != pairing.reference || converse.own != pairing.own))
		return (Pairing){0};
	return pairing;
}

Pairing
records_of_reference(const Mirror *mirror, int32_t reference)
{
	return look_up(mirror, reference, false);
}

bool
records_is_taken(const Mirror *mirror, int32_t own, int32_t reference)
{
	int32_t holder = look_up(mirror, own, true).reference;

	return holder != 0 && holder != reference;
}

unsigned
records_epoch(void)
{
	return epoch;
}

void
records_begin_epoch(void)
{
	epoch++;
}

unsigned
records_additions(void)
{
	return additions;
}

void
records_count_addition(void)
{
	additions++;
}
