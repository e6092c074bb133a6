/*
 * sequences.c
 *	  A base's sequences.
 *
 * setval() could step back over a number that nextval() has just given, and a relation lock that
 * kept nextval() out would wait for every writer's transaction.  So each takes a claim, for just as
 * long as it runs.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/tableam.h"
#include "catalog/pg_authid.h"
#include "commands/sequence.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/fmgrprotos.h"
#include "utils/snapmgr.h"

#include "server/storage/support/claim.h"
#include "server/storage/support/sequences.h"

/* The relation's lock comes first, so that nothing is awaited under the claim. */
static Claim
claim_sequence(Oid sequence, ClaimKind kind)
{
	Claim claim = {kind, sequence, 0};

	LockRelationOid(sequence, RowExclusiveLock);
	claim_acquire(claim, true);
	return claim;
}

int64
sequence_next(Oid sequence)
{
	Claim claim = claim_sequence(sequence, CLAIM_NEXTVAL);
	int64 value = nextval_internal(sequence, false);

	claim_release(claim);
	return value;
}

/*
 * pg_sequence_last_value() would keep a writer's lock.  The row changes in place, and while
 * nextval() logs it, it shows a number that has not been given; so it is read with its page locked.
 */
int64
sequence_last(Oid sequence)
{
	Relation relation = relation_open(sequence, AccessShareLock);
	TupleTableSlot *row = table_slot_create(relation, NULL);
	ItemPointerData tid;
	Buffer buffer;
	int64 value;
	bool null;

	ItemPointerSet(&tid, 0, FirstOffsetNumber);
	if (relation->rd_rel->relkind != RELKIND_SEQUENCE ||
		!table_tuple_fetch_row_version(relation, &tid, SnapshotAny, row))
		elog(ERROR, "could not read sequence \"%s\"", RelationGetRelationName(relation));
	buffer = ((BufferHeapTupleTableSlot *) row)->buffer;
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	value = DatumGetBool(slot_getattr(row, SEQ_COL_CALLED, &null))
				? DatumGetInt64(slot_getattr(row, SEQ_COL_LASTVAL, &null))
				: 0;
	LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	ExecDropSingleTupleTableSlot(row);
	relation_close(relation, AccessShareLock);
	return value;
}

/* setval() wants a privilege that even the owner may have revoked.  It runs nobody's code. */
static void
set_value(Oid sequence, int64 value)
{
	Oid user;
	int security;

	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(BOOTSTRAP_SUPERUSERID, security | SECURITY_LOCAL_USERID_CHANGE);
	DirectFunctionCall2(setval_oid, ObjectIdGetDatum(sequence), Int64GetDatum(value));
	SetUserIdAndSecContext(user, security);
}

void
sequence_raise(Oid sequence, int64 value)
{
	Claim claim;

	if (sequence_last(sequence) >= value)
		return;
	claim = claim_sequence(sequence, CLAIM_SETVAL);
	if (sequence_last(sequence) < value)
		set_value(sequence, value);
	claim_release(claim);
}
