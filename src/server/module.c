/*
 * module.c
 *	  Loading the extension, and the order of its work when a transaction or a session's use ends.
 */
#include "postgres.h"

#include "access/xact.h"
#include "fmgr.h"
#include "tcop/utility.h"

#include "server/admin/guard/guard.h"
#include "server/engine/activity.h"
#include "server/engine/engine.h"
#include "server/faces/wire_entry.h"
#include "server/locks/locks.h"
#include "server/storage/write/automatic.h"
#include "server/storage/read/chain.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/free_list.h"
#include "server/storage/records/offers.h"
#include "server/storage/records/records.h"
#include "server/storage/records/restart.h"

PG_MODULE_MAGIC;

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
void _PG_init(void);

static ProcessUtility_hook_type next_process_utility;

static void
at_transaction(XactEvent event, void *argument)
{
	switch (event)
	{
		case XACT_EVENT_PRE_COMMIT:
		case XACT_EVENT_PRE_PREPARE:
			/* Deleting automatic entries changes counts, so it comes first. */
			automatic_settle();
			offers_settle();
			if (event == XACT_EVENT_PRE_COMMIT)
				restart_emptied();
			counts_apply();
			records_inserted();
			return;
		case XACT_EVENT_ABORT:
		case XACT_EVENT_PREPARE:
			chain_forget_floors();
			break;
		case XACT_EVENT_COMMIT:
			break;
		default:
			return;
	}
	automatic_end_transaction();
	counts_end_transaction();
	free_list_forget(event != XACT_EVENT_COMMIT);
	restart_end_transaction(event == XACT_EVENT_ABORT);
	records_forget();
	open_forget_changes(TopSubTransactionId);
}

static void
at_subtransaction(SubXactEvent event, SubTransactionId own, SubTransactionId parent, void *argument)
{
	if (event == SUBXACT_EVENT_COMMIT_SUB)
		counts_end_subtransaction(true);
	else if (event == SUBXACT_EVENT_ABORT_SUB)
	{
		counts_end_subtransaction(false);
		chain_forget_floors();
		free_list_forget(true);
		records_forget();
		open_forget_changes(own);
	}
}

/* A pooler runs DISCARD ALL between clients, and the first may have died with a base open. */
static void
process_utility(PlannedStmt *plan, const char *text, bool read_only_tree,
				ProcessUtilityContext context, ParamListInfo parameters,
				QueryEnvironment *environment, DestReceiver *destination,
				QueryCompletion *completion)
{
	bool discards_all = IsA(plan->utilityStmt, DiscardStmt) &&
						((DiscardStmt *) plan->utilityStmt)->target == DISCARD_ALL;

	if (IsA(plan->utilityStmt, PrepareStmt))
		wire_check_prepare(((PrepareStmt *) plan->utilityStmt)->name);
	next_process_utility(plan, text, read_only_tree, context, parameters, environment, destination,
						 completion);
	if (discards_all)
	{
		open_close_all();
		locks_identify_thread(0);
	}
}

void
_PG_init(void)
{
	base_cache_init();
	guard_init();
	locks_init();
	activity_init();
	RegisterXactCallback(at_transaction, NULL);
	RegisterSubXactCallback(at_subtransaction, NULL);
	next_process_utility = ProcessUtility_hook ? ProcessUtility_hook : standard_ProcessUtility;
	ProcessUtility_hook = process_utility;
}
