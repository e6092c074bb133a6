/*
 * records.h
 *	  Which of our records holds the entry that the reference has in one of its own.
 *
 * The process's opens share this knowledge.  It is a cache of fixed size, and other processes can
 * outdate it, so whoever relies on a pairing checks the entry.
 */
#ifndef DUAL_RECORDS_H
#define DUAL_RECORDS_H

#include "client/dual/mirror.h"

typedef struct Pairing
{
	int32_t reference;    /* 0 for no entry */
	int32_t own;          /* 0 if our side's is not known */
	uint32_t fingerprint; /* of the entry's values */
	int items;            /* how many items the user class can see */
} Pairing;

/* These work on the mirror's set.  What is not known comes back as zeros. */
extern void records_remember(const Mirror *mirror, Pairing pairing);
extern Pairing records_of_reference(const Mirror *mirror, int32_t reference);

/* Whether our record is known to go with another of the reference's. */
extern bool records_is_taken(const Mirror *mirror, int32_t own, int32_t reference);

/* Comes before a write in a transaction, with the pairing that an undo would bring back. */
extern void records_remember_for_undo(Mirror *mirror, Pairing pairing);

/* Comes after every call, any of which may have ended a transaction on our side. */
extern void records_follow_transactions(const Mirror *mirror);

/* Changes whenever a lock or an undo may have put other entries into records that were read. */
extern unsigned records_epoch(void);
extern void records_begin_epoch(void);

/* Changes whenever a DBPUT or an undo may have filled a record that was emptied. */
extern unsigned records_additions(void);
extern void records_count_addition(void);

#endif
