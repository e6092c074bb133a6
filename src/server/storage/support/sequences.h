/*
 * sequences.h
 *	  A base's sequences: each set's high-water mark, and the arrival numbers.
 *
 * None of this needs a privilege.  The sequences cache nothing, and never cycle.
 */
#ifndef SEQUENCES_H
#define SEQUENCES_H

#include "server/catalog/base.h"

/* As nextval(), which keeps a RowExclusiveLock until the top transaction ends. */
extern int64 sequence_next(Oid sequence);

/* The last number given, or 0.  Keeps no lock.  On a standby it is somewhat higher. */
extern int64 sequence_last(Oid sequence);

/* Makes the last number at least this, without waiting for any transaction that uses it. */
extern void sequence_raise(Oid sequence, int64 value);

/* Arrival numbers order a base's chains and its free records. */
static inline int64
arrival_next(const Base *base)
{
	return sequence_next(base->arrival);
}

static inline int64
arrival_last(const Base *base)
{
	return sequence_last(base->arrival);
}

static inline void
arrival_raise(const Base *base, int64 arrival)
{
	sequence_raise(base->arrival, arrival);
}

#endif
