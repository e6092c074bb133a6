/*
 * claim.h
 *	  Heavyweight locks by which the engine's writers agree among themselves.
 *
 * They show in pg_locks as advisory locks, with the table as classid and the kind as objsubid.
 */
#ifndef CLAIM_H
#define CLAIM_H

typedef enum ClaimKind
{
	CLAIM_KEY = 21601, /* a master key's hash: from looking for it until it is inserted */
	CLAIM_RECORD,      /* a master's record number: likewise */
	CLAIM_SETTLING,    /* a share of an automatic master's keys: from the last look until commit */
	CLAIM_COUNT,       /* a chain's hash: from numbering a row of _counts until it is inserted */

	/* These two are for a whole set, and each keeps out only the other. */
	CLAIM_CHOICE, /* from supplying a record number until commit */
	CLAIM_REUSE   /* while a number is taken from the free list */
} ClaimKind;

typedef struct Claim
{
	ClaimKind kind;
	Oid relid;
	uint32 value;
} Claim;

extern bool claim_acquire(Claim claim, bool wait);
extern void claim_release(Claim claim);

#endif
