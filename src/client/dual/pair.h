/*
 * pair.h
 *	  One DBOPEN in DUALMODE: the reference's open, which the program knows, and ours.
 */
#ifndef PAIR_H
#define PAIR_H

#include <pthread.h>
#include <stdatomic.h>

#include "core/model/access.h"

/* Never freed, only used again.  IDs are kept as their two bytes stand in a base array. */
typedef struct Pair
{
	pthread_mutex_t mutex; /* held for the length of a call */
	_Atomic(uint16_t) reference_id;
	_Atomic(uint16_t) own_id; /* 0 if our side is not open */
	char name[TI_BASE_NAME_LENGTH + 1];
	TiByteOrder order;
	int open_mode;
	uint64_t own_base; /* a hash of our base's name and whereabouts */

	/* Of the transaction last begun with a base ID list that has this open first */
	_Atomic(uint32_t) reference_transaction;
	uint32_t own_transaction;

	/* What records_additions() was when the keyword result, and the one before it, were begun */
	unsigned result_additions;
	unsigned earlier_additions;

	int uncounted_set; /* one whose entries are to be counted on both sides, or 0 */
	struct Track *tracks[TI_MAX_SETS + 1]; /* by our set number, made at first use */

	/* Private to pair.c */
	struct Pair *next;
	atomic_bool taken;
	atomic_bool published;
} Pair;

/* Makes a locked pair that cannot be found yet.  NULL if memory is short. */
extern Pair *pair_create(void);
extern void pair_publish(Pair *pair, const void *reference_id);

/* Leaves it locked. */
extern void pair_destroy(Pair *pair);

/* The pair after this one, or the first after NULL.  It is not locked. */
extern Pair *pair_next(Pair *pair);

/* The pair with the reference's base ID, or NULL.  The second function locks it. */
extern Pair *pair_find(const void *reference_id);
extern Pair *pair_lock(const void *reference_id);
extern void pair_unlock(Pair *pair);

#endif
