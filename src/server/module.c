/*
 * module.c
 *	  Loading the extension, and what it does when a session is reset.
 */
#include "postgres.h"

#include "fmgr.h"
#include "tcop/utility.h"

#include "server/admin/guard/guard.h"
#include "server/engine/activity.h"
#include "server/engine/engine.h"
#include "server/faces/wire_entry.h"
#include "server/faces/wire_socket.h"
#include "server/locks/locks.h"
#include "server/storage/write/authors.h"
#include "server/transaction.h"

PG_MODULE_MAGIC;

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
void _PG_init(void);

static ProcessUtility_hook_type next_process_utility;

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
	authors_init();
	transaction_init();
	wire_socket_init();
	next_process_utility = ProcessUtility_hook ? ProcessUtility_hook : standard_ProcessUtility;
	ProcessUtility_hook = process_utility;
}
