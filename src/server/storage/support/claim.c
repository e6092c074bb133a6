/*
 * claim.c
 *	  Heavyweight locks by which the engine's writers agree among themselves.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/resowner.h"

#include "server/storage/support/claim.h"

/* The kinds that can conflict have the same objsubid. */
static const struct
{
	uint16 objsubid;
	LOCKMODE mode;
} kinds[] = {
	[CLAIM_KEY] = {21601, ExclusiveLock},      [CLAIM_RECORD] = {21602, ExclusiveLock},
	[CLAIM_SETTLING] = {21603, ExclusiveLock}, [CLAIM_COUNT] = {21604, ExclusiveLock},
	[CLAIM_CHOICE] = {21605, ShareLock},       [CLAIM_REUSE] = {21605, RowExclusiveLock},
	[CLAIM_NEXTVAL] = {21606, ShareLock},      [CLAIM_SETVAL] = {21606, ExclusiveLock},
};

static LOCKTAG
claim_tag(Claim claim)
{
	LOCKTAG tag;

	SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, claim.relid, claim.value, kinds[claim.kind].objsubid);
	return tag;
}

/* After an error in here, the abort restores CurrentResourceOwner. */
bool
claim_acquire(Claim claim, bool wait)
{
	LOCKTAG tag = claim_tag(claim);
	ResourceOwner previous = CurrentResourceOwner;
	LockAcquireResult result;

	/* A record's claim can outlive its statement, as after ON CONFLICT DO NOTHING. */
	if (claim.kind == CLAIM_RECORD)
		CurrentResourceOwner = TopTransactionResourceOwner;
	result = LockAcquire(&tag, kinds[claim.kind].mode, false, !wait);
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
	LockRelease(&tag, kinds[claim.kind].mode, false);
	CurrentResourceOwner = previous;
}
