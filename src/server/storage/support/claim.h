/*
 * claim.h
 *	  Heavyweight locks by which the engine's writers agree among themselves.
 *
 * They show in pg_locks as advisory locks, with the relation as classid.  A claim that is not
 * released goes when its transaction ends.
 */
#ifndef CLAIM_H
#define CLAIM_H

/* What is claimed, and for how long. */
typedef enum ClaimKind
{
	/* These are exclusive. */
	CLAIM_KEY,      /* a master key's hash: from looking for it until it is inserted */
	CLAIM_RECORD,   /* a master's record number, or all chain places of a detail: likewise */
	CLAIM_SETTLING, /* a share of an automatic master's keys: from the last look until commit */
	CLAIM_COUNT,    /* a chain's hash: from numbering a row of _counts until it is inserted */

	/* These two are for a whole set, and each conflicts only with the other. */
	CLAIM_CHOICE, /* from supplying a record number until commit */
	CLAIM_REUSE,  /* while a number is taken from the free list */

	/* These two are for a sequence, while the function runs.  The first is shared. */
	CLAIM_NEXTVAL,
	CLAIM_SETVAL
} ClaimKind;

typedef struct Claim
{
	ClaimKind kind;
	Oid relid;
	uint32 value;
} Claim;

/* With "wait" off, returns false if another transaction is in the way. */
extern bool claim_acquire(Claim claim, bool wait);
extern void claim_release(Claim claim);

#endif
