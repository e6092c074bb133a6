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
	uint32_t set; /* a hash of the names of the base and the set */
	Pairing pairing;
} Slot;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static Slot *by_reference;
static Slot *by_own;
static atomic_uint epoch = 1;

static void
unlock_after_fork(void)
{
	pthread_mutex_init(&mutex, NULL);
}

static void
allocate_slots(void)
{
	pthread_atfork(NULL, NULL, unlock_after_fork);
	by_reference = calloc(2 * SLOTS, sizeof(Slot));
	by_own = by_reference != NULL ? by_reference + SLOTS : NULL;
}

/* Gives the hash of the set.  False, and not locked, if memory is short. */
static bool
lock_slots(const Mirror *mirror, uint32_t *set)
{
	static pthread_once_t allocation = PTHREAD_ONCE_INIT;
	uint64_t base = ti_hash(TI_HASH_SEED, mirror->pair->name, strlen(mirror->pair->name) + 1);

	*set = (uint32_t) ti_hash(base, mirror->set->name, strlen(mirror->set->name));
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

void
records_remember(const Mirror *mirror, Pairing pairing)
{
	uint32_t set;

	if (!lock_slots(mirror, &set))
		return;
	*slot_of(by_reference, set, pairing.reference) = (Slot){set, pairing};
	if (pairing.own != 0)
		*slot_of(by_own, set, pairing.own) = (Slot){set, pairing};
	pthread_mutex_unlock(&mutex);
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
