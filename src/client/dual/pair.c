/*
 * pair.c
 *	  One DBOPEN in DUALMODE: the reference's open, which the program knows, and ours.
 */
#include "client/dual/pair.h"

#include <stdlib.h>

#include "client/dual/track.h"

static _Atomic(Pair *) all_pairs; /* only ever grows, at its head */

/* A forked child has no pairs, so calls with inherited base IDs go to the reference alone. */
static void
forget_after_fork(void)
{
	for (Pair *pair = all_pairs; pair != NULL; pair = pair->next)
	{
		pair->taken = true;
		pair->published = false;
	}
}

static void
watch_for_fork(void)
{
	pthread_atfork(NULL, NULL, forget_after_fork);
}

Pair *
pair_create(void)
{
	static pthread_once_t watching = PTHREAD_ONCE_INIT;
	Pair *pair = all_pairs;

	pthread_once(&watching, watch_for_fork);
	while (pair != NULL && atomic_exchange(&pair->taken, true))
		pair = pair->next;
	if (pair == NULL)
	{
		if ((pair = calloc(1, sizeof(Pair))) == NULL)
			return NULL;
		pthread_mutex_init(&pair->mutex, NULL);
		pair->taken = true;
		pair->next = all_pairs;
		while (!atomic_compare_exchange_weak(&all_pairs, &pair->next, pair))
			;
	}
	pthread_mutex_lock(&pair->mutex);
	return pair;
}

void
pair_publish(Pair *pair, const void *reference_id)
{
	pair->reference_id = (uint16_t) ti_load(reference_id, 2, TI_NATIVE_ORDER);
	pair->published = true;
}

void
pair_destroy(Pair *pair)
{
	pair->published = false;
	pair->reference_transaction = 0;
	pair->uncounted_set = 0;
	for (int set = 1; set <= TI_MAX_SETS; set++)
	{
		if (pair->tracks[set] != NULL)
			free(pair->tracks[set]->sightings);
		free(pair->tracks[set]);
		pair->tracks[set] = NULL;
	}
	pair->taken = false;
}

Pair *
pair_next(Pair *pair)
{
	do
		pair = pair == NULL ? all_pairs : pair->next;
	while (pair != NULL && !pair->published);
	return pair;
}

static bool
has_id(const Pair *pair, const void *reference_id)
{
	return pair->published && pair->reference_id == ti_load(reference_id, 2, TI_NATIVE_ORDER);
}

Pair *
pair_find(const void *reference_id)
{
	Pair *pair = pair_next(NULL);

	while (pair != NULL && !has_id(pair, reference_id))
		pair = pair_next(pair);
	return pair;
}

Pair *
pair_lock(const void *reference_id)
{
	Pair *pair;

	while ((pair = pair_find(reference_id)) != NULL)
	{
		pthread_mutex_lock(&pair->mutex);
		if (has_id(pair, reference_id))
			break;
		pair_unlock(pair);
	}
	return pair;
}

void
pair_unlock(Pair *pair)
{
	pthread_mutex_unlock(&pair->mutex);
}
