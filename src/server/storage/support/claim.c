/*
 * claim.c
 *	  Heavyweight locks by which the engine's writers agree among themselves.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/resowner.h"

#include "server/storage/support/claim.h"

static LOCKTAG
claim_tag(Claim claim)
{
	LOCKTAG tag;

	SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, claim.relid, claim.value,
						 claim.kind == CLAIM_REUSE ? CLAIM_CHOICE : claim.kind);
	return tag;
}

static LOCKMODE
claim_mode(Claim claim)
{
	if (claim.kind == CLAIM_CHOICE)
		return ShareLock;
	return claim.kind == CLAIM_REUSE ? RowExclusiveLock : ExclusiveLock;
}

/* After an error in here, aborting sets CurrentResourceOwner afresh. */
bool
claim_acquire(Claim claim, bool wait)
{
	LOCKTAG tag = claim_tag(claim);
	ResourceOwner previous = CurrentResourceOwner;
	LockAcquireResult result;

	/* Only a record's claim is released by another statement than the one that took it. */
	if (claim.kind == CLAIM_RECORD)
		CurrentResourceOwner = TopTransactionResourceOwner;
	result = LockAcquire(&tag, claim_mode(claim), false, !wait);
	CurrentResourceOwner = previous;
	return result != LOCKACQUIRE_NOT_AVAIL;
}

void
claim_release(Claim claim)
{
	LOCKTAG tag = claim_tag(claim);
	ResourceOwner previous = CurrentResourceOwner;

	if (claim.kind == CLAIM_RECORD)
		CurrentResourceOwner = TopTransactionResourceOwner;
	LockRelease(&tag, claim_mode(claim), false);
	CurrentResourceOwner = previous;
}
