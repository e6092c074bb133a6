/*
 * rehearse.c
 *	  Letting PostgreSQL tell which of users' objects survive a change, without keeping it.
 *
 * The statements are those of the real change, in a subtransaction that is always rolled back.
 * The tables that would be rewritten are given empty storage, so that this takes only a moment.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "commands/tablecmds.h"
#include "utils/guc.h"
#include "utils/rel.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/utilities/lock_all.h"
#include "server/compat.h"
#include "server/restructure/apply/apply.h"
#include "server/restructure/plan/steps.h"
#include "server/restructure/users/dependents.h"
#include "server/transaction.h"

/* A mere plan gives up soon, rather than keep programs waiting behind its request. */
#define PLAN_LOCK_TIMEOUT "200ms"

static void
run_rehearsal(void *argument)
{
	Change *change = argument;
	List *wanted = NIL;

	if (!change->apply)
		(void) set_config_option("lock_timeout", PLAN_LOCK_TIMEOUT, PGC_USERSET, PGC_S_SESSION,
								 GUC_ACTION_LOCAL, true, 0, false);
	foreach_set (set, change)
	{
		if (set->rewritten || set->added_columns > 0 || set->drops_columns)
			wanted = want_set(wanted, change->old, set->old->number, AccessExclusiveLock);
	}
	lock_all(wanted, LOCK_DEPENDENTS);
	foreach_set (set, change)
	{
		Relation relation;

		if (!set->rewritten)
			continue;
		relation = table_open(set->table->relid, NoLock);
		CheckTableNotInUse(relation, "ALTER TABLE");
		RelationSetNewRelfilenumber(relation, relation->rd_rel->relpersistence);
		table_close(relation, NoLock);
	}
	drop_and_rename(change);
	if (alter_columns(change))
		dependents_restore(change, RESTORE_ON_TRIAL);
}

void
rehearse(Change *change)
{
	const char *excuse = XactReadOnly ? "the transaction is read-only" : NULL;
	ErrorData *error = NULL;

	if (change->involved == NIL)
		return;

	/* Each round but the last finds views whose columns change type, and which must be dropped. */
	while (excuse == NULL)
	{
		error = try_in_subtransaction(run_rehearsal, change, TRY_AND_UNDO);
		if (error != NULL && error_is_circumstantial(error))
		{
			if (change->apply || error->sqlerrcode != ERRCODE_LOCK_NOT_AVAILABLE)
				ReThrowError(error);
			excuse = "the tables are in use";
		}
		else if (!dependents_replan(change))
			break;
	}
	if (excuse != NULL)
	{
		add_step(change, STEP_NOTE, NULL, EFFECT_SQL,
				 "whether users' SQL objects survive has not been tried, since %s", excuse);
		return;
	}

	/* After an obstacle, an error most likely comes from that again. */
	dependents_report_failures(change);
	if (error != NULL && !change->has_sql_obstacle)
		add_step(change, STEP_OBSTACLE, NULL, EFFECT_SQL, "%s", error_text(error));
}
