/*
 * lock_rows.c
 *	  Announcing a row before SQL locks it.
 *
 * PostgreSQL locks a row before it fires a BEFORE UPDATE or DELETE trigger.  A statement that
 * waited there for a DBLOCK would deadlock as soon as the lock's holder updated that row.  So the
 * input of each plan node that locks rows of a set is wrapped, and each row is announced on its
 * way in.  SELECT FOR UPDATE counts as a write; FOR SHARE and foreign key checks do not.
 *
 * The hook has to be in place for a session's first statement too.  Each set's table has a
 * statistics object on an expression with turboimage.preload().  get_relation_statistics() folds
 * its constants, which loads this module.  An INSERT's target is not planned, so a session's first
 * ON CONFLICT may wait with its row locked, and then give way with a deadlock error.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "commands/trigger.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "server/access/row.h"
#include "server/access/scan.h"
#include "server/compat.h"
#include "server/locks/lock_table.h"

/* A set whose rows come through a node. */
typedef struct Target
{
	Relation relation;
	const Table *table;
	AttrNumber tid_column;   /* invalid for ON CONFLICT, whose row is found by its key */
	AttrNumber table_column; /* if the node's rows are of several tables */
	LockWaitPolicy wait_policy;
	TupleTableSlot *row;
} Target;

typedef struct Wrapper
{
	dlist_node link;
	PlanState *node;
	ExecProcNodeMtd next_row;
	List *targets;
	MemoryContext row_memory;
	MemoryContextCallback forget;
} Wrapper;

static ExecutorStart_hook_type next_executor_start;
static dlist_head wrappers = DLIST_STATIC_INIT(wrappers);

PG_FUNCTION_INFO_V1(turboimage_preload);

Datum
turboimage_preload(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(true);
}

/* Fetches the newest committed version of a row, or this transaction's.  False if it is deleted. */
static bool
fetch_latest(Target *target, ItemPointer tid)
{
	while (!table_tuple_fetch_row_version(target->relation, tid, SnapshotSelf, target->row))
	{
		TableScanDesc scan = table_beginscan_tid(target->relation, SnapshotSelf);
		ItemPointerData superseded = *tid;

		table_tuple_get_latest_tid(scan, tid);
		table_endscan(scan);
		if (ItemPointerEquals(tid, &superseded))
			return false;
	}
	return true;
}

/* False if the row is to be skipped. */
static bool
announce_row(Target *target, ItemPointerData tid)
{
	ItemPointerData announced;
	uint8 image[TI_MAX_ENTRY_BYTES];

	/* The holder of a lock that we waited for may have moved the row under another's. */
	ItemPointerSetInvalid(&announced);
	while (fetch_latest(target, &tid) &&
		   !(ItemPointerIsValid(&announced) && ItemPointerEquals(&announced, &tid)))
	{
		row_image(target->table, target->row, image);
		ExecClearTuple(target->row);
		announced = tid;
		if (locks_announce_write(NULL, target->table, image, target->wait_policy == LockWaitBlock))
			continue;
		if (target->wait_policy == LockWaitSkip)
			return false;
		ereport(ERROR, (errcode(ERRCODE_LOCK_NOT_AVAILABLE),
						errmsg("could not obtain lock on row in relation \"%s\"",
							   RelationGetRelationName(target->relation)),
						errdetail("A DBLOCK covers the row.")));
	}
	ExecClearTuple(target->row);
	return true;
}

/* Announces the entry that an INSERT of this row would update instead. */
static void
announce_rival(Target *target, TupleTableSlot *proposed)
{
	bool is_null;
	Datum key = slot_getattr(proposed, target->table->key->attnum, &is_null);
	ItemPointerData tid;
	OrderedScan scan;

	if (is_null)
		return;
	ItemPointerSetInvalid(&tid);
	scan_open_keys(&scan, target->table, SnapshotSelf);
	if (scan_find(&scan, key))
		tid = scan.slot->tts_tid;
	scan_close(&scan);
	if (ItemPointerIsValid(&tid))
		announce_row(target, tid);
}

static bool
announce_rows(const Wrapper *wrapper, TupleTableSlot *slot)
{
	ListCell *cell;

	foreach (cell, wrapper->targets)
	{
		Target *target = lfirst(cell);
		bool is_null;
		Datum tid;

		if (writes_are_free(target->table))
			continue;
		if (!AttributeNumberIsValid(target->tid_column))
		{
			if (target->table->key)
				announce_rival(target, slot);
			continue;
		}
		if (AttributeNumberIsValid(target->table_column) &&
			DatumGetObjectId(ExecGetJunkAttribute(slot, target->table_column, &is_null)) !=
				target->table->relid)
			continue;
		tid = ExecGetJunkAttribute(slot, target->tid_column, &is_null);
		if (!is_null && !announce_row(target, *(ItemPointer) DatumGetPointer(tid)))
			return false;
	}
	return true;
}

static Wrapper *
wrapper_of(const PlanState *node)
{
	dlist_iter iter;

	dlist_foreach (iter, &wrappers)
		if (dlist_container(Wrapper, link, iter.cur)->node == node)
			return dlist_container(Wrapper, link, iter.cur);
	return NULL;
}

static TupleTableSlot *
next_announced_row(PlanState *node)
{
	const Wrapper *wrapper = wrapper_of(node);

	for (;;)
	{
		TupleTableSlot *slot = wrapper->next_row(node);
		MemoryContext caller;
		bool wanted;

		if (TupIsNull(slot))
			return slot;
		caller = MemoryContextSwitchTo(wrapper->row_memory);
		wanted = announce_rows(wrapper, slot);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(wrapper->row_memory);
		if (wanted)
			return slot;
	}
}

static void
forget_wrapper(void *wrapper)
{
	dlist_delete(&((Wrapper *) wrapper)->link);
}

/* Whether our trigger will fire, and so announce the row if we do not. */
static bool
has_live_trigger(Relation relation)
{
	const TriggerDesc *triggers = relation->trigdesc;

	if (!triggers || SessionReplicationRole == SESSION_REPLICATION_ROLE_REPLICA)
		return false;
	for (int i = 0; i < triggers->numtriggers; i++)
		if (strcmp(triggers->triggers[i].tgname, BEFORE_TRIGGER) == 0)
			return triggers->triggers[i].tgenabled != TRIGGER_DISABLED;
	return false;
}

static List *
add_target(List *targets, EState *estate, Target target)
{
	Target *added;

	if (!has_live_trigger(target.relation))
		return targets;
	target.table = table_of_relation(target.relation);
	if (!target.table || target.table->set->type == TI_AUTOMATIC)
		return targets;
	added = palloc(sizeof(Target));
	*added = target;
	added->row = table_slot_create(target.relation, &estate->es_tupleTable);
	return lappend(targets, added);
}

static bool
is_upsert(const Plan *plan)
{
	return IsA(plan, ModifyTable) &&
		   ((const ModifyTable *) plan)->onConflictAction == ONCONFLICT_UPDATE;
}

static List *
modified_sets(const ModifyTableState *modify)
{
	List *targets = NIL;

	for (int i = 0; i < modify->mt_nrels; i++)
	{
		const ResultRelInfo *result = &modify->resultRelInfo[i];

		if ((modify->operation == CMD_INSERT && !is_upsert(modify->ps.plan)) ||
			(modify->operation == CMD_MERGE && !merge_acts_on_existing_rows(result)))
			continue;
		targets = add_target(targets, modify->ps.state,
							 (Target){.relation = result->ri_RelationDesc,
									  .tid_column = result->ri_RowIdAttNo,
									  .table_column = modify->mt_resultOidAttno,
									  .wait_policy = LockWaitBlock});
	}
	return targets;
}

static List *
locked_sets(const LockRowsState *lock)
{
	List *targets = NIL;
	ListCell *cell;

	foreach (cell, lock->lr_arowMarks)
	{
		const ExecAuxRowMark *columns = lfirst(cell);
		const ExecRowMark *mark = columns->rowmark;

		if (mark->markType == ROW_MARK_EXCLUSIVE || mark->markType == ROW_MARK_NOKEYEXCLUSIVE)
			targets = add_target(targets, lock->ps.state,
								 (Target){.relation = mark->relation,
										  .tid_column = columns->ctidAttNo,
										  .table_column = columns->toidAttNo,
										  .wait_policy = mark->waitPolicy});
	}
	return targets;
}

static void
wrap(PlanState *node, List *targets)
{
	Wrapper *wrapper;

	if (targets == NIL)
		return;
	wrapper = palloc(sizeof(Wrapper));
	*wrapper = (Wrapper){.node = node,
						 .next_row = node->ExecProcNodeReal,
						 .targets = targets,
						 .row_memory = CreateExprContext(node->state)->ecxt_per_tuple_memory,
						 .forget = {.func = forget_wrapper, .arg = wrapper}};
	dlist_push_head(&wrappers, &wrapper->link);
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &wrapper->forget);
	ExecSetExecProcNode(node, next_announced_row);
}

static bool
wrap_tree(PlanState *node, void *unused)
{
	if (!node)
		return false;
	if (IsA(node, ModifyTableState) && !wrapper_of(outerPlanState(node)))
		wrap(outerPlanState(node), modified_sets((ModifyTableState *) node));
	else if (IsA(node, LockRowsState) && !wrapper_of(outerPlanState(node)))
		wrap(outerPlanState(node), locked_sets((LockRowsState *) node));
	return planstate_tree_walker(node, wrap_tree, NULL);
}

static void
executor_start(QueryDesc *query, int flags)
{
	const PlannedStmt *plan = query->plannedstmt;
	MemoryContext caller;
	ListCell *cell;

	next_executor_start(query, flags);
	tokens_restore();
	if ((flags & EXEC_FLAG_EXPLAIN_ONLY) ||
		((plan->commandType == CMD_SELECT || plan->commandType == CMD_INSERT) &&
		 !plan->hasModifyingCTE && plan->rowMarks == NIL && !is_upsert(plan->planTree)))
		return;

	caller = MemoryContextSwitchTo(query->estate->es_query_cxt);
	wrap_tree(query->planstate, NULL);
	foreach (cell, query->estate->es_auxmodifytables)
		wrap_tree(lfirst(cell), NULL);
	MemoryContextSwitchTo(caller);
}

void
lock_rows_init(void)
{
	next_executor_start = ExecutorStart_hook ? ExecutorStart_hook : standard_ExecutorStart;
	ExecutorStart_hook = executor_start;
}
