/*
 * transaction.c
 *	  The end of a transaction or subtransaction: all that the extension does then, in order.
 *
 * Register no other transaction callback.  PostgreSQL calls the last registered first, so the order
 * of two would depend on that of their registration.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/resowner.h"

#include "server/catalog/fence.h"
#include "server/engine/open.h"
#include "server/locks/locks.h"
#include "server/storage/counts/count_changes.h"
#include "server/storage/records/records.h"
#include "server/storage/records/restart.h"
#include "server/storage/write/automatic.h"
#include "server/transaction.h"

TransactionState transaction_state;
uint64 transaction_rollbacks;

typedef struct Phase
{
	void (*run)(void);
	const char *activity; /* for an error's context */
} Phase;

/*
 * The work before COMMIT or PREPARE.  It follows the deferred triggers, and an error in it still
 * aborts the transaction.  Every transaction of the backend comes here, so a phase that has nothing
 * to do must return at once.
 */
static const Phase phases[] = {
	/* First, since it writes entries and can fire users' triggers, which gives the others work. */
	{automatic_settle, "deleting automatic master entries that have no details"},

	/* No entry is written from here on, so a set that is empty now is empty at commit. */
	{restart_emptied, "starting an emptied detail again at record 1"},

	/* After all that changes a count or takes an arrival number, since _counts records both. */
	{counts_apply, "writing the counts of chains and sets"},

	/* Late, so that little time is left for a dump to begin in. */
	{fence_before_commit, "looking for a dump"},

	/* Last, since users' code in any phase may have called pg_advisory_unlock_all(). */
	{locks_before_commit, "keeping the session's DBLOCKs"},
};

static void
name_phase(void *activity)
{
	errcontext("turboimage was %s, at the end of the transaction", (const char *) activity);
}

static void
run_phases(void)
{
	ErrorContextCallback context = {.previous = error_context_stack, .callback = name_phase};
	bool read_only = XactReadOnly;

	/* A transaction may turn read-only after its writes, of which this work is the rest. */
	XactReadOnly = false;
	error_context_stack = &context;
	for (size_t i = 0; i < lengthof(phases); i++)
	{
		context.arg = unconstify(char *, phases[i].activity);
		phases[i].run();
	}
	error_context_stack = context.previous;
	XactReadOnly = read_only;
}

/* The outcome is settled and others can see it, so nothing here may fail. */
static void
end_transaction(XactEvent event)
{
	if (event != XACT_EVENT_COMMIT)
		transaction_rollbacks++;
	open_forget_changes(TopSubTransactionId);
	locks_end_transaction(event == XACT_EVENT_ABORT);
	transaction_state = (TransactionState){0};
}

static void
at_transaction(XactEvent event, void *argument)
{
	switch (event)
	{
		case XACT_EVENT_PRE_COMMIT:
			run_phases();
			break;
		case XACT_EVENT_PRE_PREPARE:
			run_phases();
			locks_refuse_prepare();
			break;
		case XACT_EVENT_COMMIT:
		case XACT_EVENT_PREPARE:
		case XACT_EVENT_ABORT:
			end_transaction(event);
			break;
		default: /* a parallel worker writes nothing, and has no opens */
			break;
	}
}

/*
 * An abort takes back what would now be wrong.  The rest of the state stays: it only tells
 * a phase where to look, and it then goes by the rows.
 */
static void
at_subtransaction(SubXactEvent event, SubTransactionId own, SubTransactionId parent, void *argument)
{
	if (event == SUBXACT_EVENT_COMMIT_SUB)
		counts_end_subtransaction(true);
	else if (event == SUBXACT_EVENT_ABORT_SUB)
	{
		counts_end_subtransaction(false);
		transaction_rollbacks++;
		records_release_claim();
		open_forget_changes(own);
		locks_abort_subtransaction(own);
	}
}

void
transaction_init(void)
{
	RegisterXactCallback(at_transaction, NULL);
	RegisterSubXactCallback(at_subtransaction, NULL);
}

bool
error_is_circumstantial(const ErrorData *error)
{
	int code = error->sqlerrcode;
	int category = ERRCODE_TO_CATEGORY(code);

	return category == ERRCODE_OPERATOR_INTERVENTION || category == ERRCODE_TRANSACTION_ROLLBACK ||
		   category == ERRCODE_INSUFFICIENT_RESOURCES || code == ERRCODE_LOCK_NOT_AVAILABLE;
}

static bool
is_caught(const ErrorData *error, TryPolicy policy)
{
	if (policy == TRY_OWN_ERRORS)
		return !error_is_circumstantial(error);
	if (policy == TRY_DEADLOCK)
		return error->sqlerrcode == ERRCODE_T_R_DEADLOCK_DETECTED;
	return ERRCODE_TO_CATEGORY(error->sqlerrcode) != ERRCODE_OPERATOR_INTERVENTION;
}

ErrorData *
try_in_subtransaction(void (*work)(void *argument), void *argument, TryPolicy policy)
{
	MemoryContext memory = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(memory);
	PG_TRY();
	{
		work(argument);
		if (policy != TRY_AND_UNDO)
			ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(memory);
		error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();
	if (error != NULL || policy == TRY_AND_UNDO)
		RollbackAndReleaseCurrentSubTransaction();
	MemoryContextSwitchTo(memory);
	CurrentResourceOwner = owner;

	if (error != NULL && !is_caught(error, policy))
		ReThrowError(error);
	return error;
}
