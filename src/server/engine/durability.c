/*
 * durability.c
 *	  Which commits wait for the disk, and which later calls wait for those that did not.
 *
 *					commits asynchronously				and is waited for by
 *	call			nothing
 *	unlock			a write under a lock, or in			DBUNLOCK, DBEND, DBXEND, DBCLOSE
 *					an exclusive open
 *	deferred		every write, and DBXEND 1			DBEND 2, DBXEND 2, DBCLOSE, DBCONTROL 2
 *
 * DBCONTROL 1 makes an open "deferred".  WAL is flushed in order, so one wait serves all the opens
 * of a session, and a call on any of them makes it.  The library sees to it that the session's own
 * synchronous_commit is not off.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "miscadmin.h"
#include "replication/syncrep.h"
#include "utils/guc.h"
#include "utils/timeout.h"

#include "server/engine/durability.h"
#include "server/transaction.h"

/* How soon the session must wait for what it has committed asynchronously. */
typedef enum Debt
{
	NO_DEBT,
	DUE_AT_CLOSE,
	DUE_AT_UNLOCK
} Debt;

static Debt debt;

static TiDurability
durability_of(const Open *open)
{
	return open->access.deferred ? TI_DURABLE_DEFERRED : open->access.durability;
}

static void
owe(TiDurability durability)
{
	debt = Max(debt, durability == TI_DURABLE_UNLOCK ? DUE_AT_UNLOCK : DUE_AT_CLOSE);
}

static void
commit_asynchronously(TiDurability durability)
{
	set_config_option("synchronous_commit", "off", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_LOCAL,
					  true, 0, false);
	owe(durability);
}

void
durability_begin_write(const Open *open)
{
	TiDurability durability = durability_of(open);

	/* Only the library makes a write its own transaction; an SQL statement may do much more. */
	if (IsTransactionBlock() || open->kind != OPEN_LIBRARY)
		transaction_state.commit_must_wait |= durability != TI_DURABLE_DEFERRED;
	else if (durability == TI_DURABLE_DEFERRED ||
			 (durability == TI_DURABLE_UNLOCK && (open->access.open_mode == EXCLUSIVE_OPEN_MODE ||
												  accessor_has_locks(open->accessor))))
		commit_asynchronously(durability);
}

void
durability_note_log(const Open *open, XLogRecPtr end)
{
	if (durability_of(open) == TI_DURABLE_CALL)
		XLogFlush(end);
	else
		owe(durability_of(open));
}

/* Does what a synchronous commit would have done. */
static void
wait_for_wal(void)
{
	XLogFlush(Max(XactLastCommitEnd, XactLastRecEnd));

	/*
	 * A cancel ends the wait for a standby with a mere warning.  As at a commit, statement_timeout
	 * must not be its cause.
	 */
	disable_timeout(STATEMENT_TIMEOUT, false);
	CHECK_FOR_INTERRUPTS();

	/* Not as for a commit: an asynchronous one did not ask the standby to report its replay. */
	HOLD_INTERRUPTS();
	SyncRepWaitForLSN(XactLastCommitEnd, false);
	RESUME_INTERRUPTS();
	debt = NO_DEBT;
}

void
durability_settle(const Open *open, const TiRequest *request)
{
	TiIntrinsic intrinsic = request->intrinsic;
	bool ends = intrinsic == TI_DBEND || intrinsic == TI_DBXEND;
	bool forces = intrinsic == TI_DBCLOSE || (intrinsic == TI_DBEND && request->mode == 4) ||
				  ((ends || intrinsic == TI_DBCONTROL) && request->mode == 2);

	if ((forces && debt != NO_DEBT) ||
		((ends || intrinsic == TI_DBUNLOCK) && debt == DUE_AT_UNLOCK))
		wait_for_wal();

	/* The library's COMMIT follows at once, unless the call ends only a nested transaction. */
	if (intrinsic == TI_DBXEND && !forces && durability_of(open) == TI_DURABLE_DEFERRED &&
		!transaction_state.commit_must_wait && TransactionIdIsValid(GetTopTransactionIdIfAny()) &&
		(!IsSubTransaction() || request->mode == TI_ALL_LEVELS))
		commit_asynchronously(TI_DURABLE_DEFERRED);
}
