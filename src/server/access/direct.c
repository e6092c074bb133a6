/*
 * direct.c
 *	  Writing rows and their index entries directly.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "executor/executor.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "server/access/direct.h"
#include "server/compat.h"

void
direct_open(Direct *direct, Oid relid, DirectKind kind)
{
	*direct = (Direct){.kind = kind,
					   .relation = table_open(relid, RowExclusiveLock),
					   .memory = CurrentMemoryContext};
}

void
direct_close(Direct *direct)
{
	if (direct->slot != NULL)
		ExecDropSingleTupleTableSlot(direct->slot);
	if (direct->estate != NULL)
	{
		ExecCloseIndices(direct->target);
		FreeExecutorState(direct->estate);
	}
	table_close(direct->relation, NoLock);
}

static void
check_bookkeeping_index(Relation table, Relation index)
{
	if (!heap_attisnull(index->rd_indextuple, Anum_pg_index_indexprs, NULL) ||
		!heap_attisnull(index->rd_indextuple, Anum_pg_index_indpred, NULL) ||
		index->rd_index->indisexclusion || !index->rd_index->indimmediate)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("table \"%s\" can have only plain indexes", RelationGetRelationName(table)),
				errdetail("Index \"%s\" has an expression, a predicate or a special constraint.",
						  RelationGetRelationName(index)),
				errhint("Drop the index."));
}

/* Not ExecOpenIndices(): describing an index folds its constants, which can run its functions. */
static void
open_bookkeeping_indexes(ResultRelInfo *target)
{
	List *oids = RelationGetIndexList(target->ri_RelationDesc);
	ListCell *cell;

	target->ri_IndexRelationDescs = palloc(list_length(oids) * sizeof(Relation));
	target->ri_IndexRelationInfo = palloc(list_length(oids) * sizeof(IndexInfo *));
	foreach (cell, oids)
	{
		Relation index = index_open(lfirst_oid(cell), RowExclusiveLock);

		check_bookkeeping_index(target->ri_RelationDesc, index);
		target->ri_IndexRelationDescs[target->ri_NumIndices] = index;
		target->ri_IndexRelationInfo[target->ri_NumIndices++] = BuildIndexInfo(index);
	}
}

/* Most updates are heap-only, and so get by without any of this. */
static void
start_executor(Direct *direct)
{
	MemoryContext previous;

	if (direct->estate != NULL)
		return;
	previous = MemoryContextSwitchTo(direct->memory);
	direct->estate = CreateExecutorState();
	MemoryContextSwitchTo(direct->estate->es_query_cxt);

	/* Not InitResultRelInfo(), which spends its time copying the triggers that we will not fire. */
	direct->target = makeNode(ResultRelInfo);
	direct->target->ri_RelationDesc = direct->relation;
	if (direct->kind == DIRECT_SET)
		ExecOpenIndices(direct->target, false);
	else
		open_bookkeeping_indexes(direct->target);
	MemoryContextSwitchTo(previous);
}

static TupleTableSlot *
own_slot(Direct *direct)
{
	if (direct->slot == NULL)
	{
		MemoryContext previous = MemoryContextSwitchTo(direct->memory);

		direct->slot = table_slot_create(direct->relation, NULL);
		MemoryContextSwitchTo(previous);
	}
	return direct->slot;
}

static void
fill_slot(Direct *direct, const Datum *values, const bool *nulls)
{
	TupleDesc descriptor = RelationGetDescr(direct->relation);
	TupleTableSlot *slot = ExecClearTuple(own_slot(direct));
	bool may_violate = descriptor->constr != NULL && descriptor->constr->num_check > 0;

	for (int i = 0; i < descriptor->natts; i++)
	{
		slot->tts_values[i] = values[i];
		slot->tts_isnull[i] = nulls != NULL && nulls[i];
		if (slot->tts_isnull[i] && TupleDescAttr(descriptor, i)->attnotnull)
			may_violate = true;
	}
	ExecStoreVirtualTuple(slot);
	slot->tts_tableOid = RelationGetRelid(direct->relation);

	if (direct->kind == DIRECT_SET && may_violate)
	{
		start_executor(direct);
		ExecConstraints(direct->target, slot, direct->estate);
	}
}

static bool
has_same_key(const Direct *direct, int index)
{
	Oid oid = RelationGetRelid(direct->target->ri_IndexRelationDescs[index]);

	return oid == direct->same_keys[0] || oid == direct->same_keys[1];
}

/*
 * A uniqueness check visits every version of the row that cannot yet be pruned, which makes a job
 * that adds to one total quadratic.  An unchanged key needs none if the new version is on a later
 * page.  A rival's check goes through equal keys in the order of their TIDs: it meets the old
 * version and waits for us, or else we have committed, and the new one is still ahead of it.  On an
 * earlier page the new one could slip in behind the rival, but for the lock that a check takes.
 *
 * The executor always checks, so the entries are made here, and their indexes hidden from it.
 */
static void
update_indexes_unchecked(Direct *direct)
{
	ResultRelInfo *target = direct->target;
	Datum values[INDEX_MAX_KEYS];
	bool nulls[INDEX_MAX_KEYS];

	for (int i = 0; i < target->ri_NumIndices; i++)
	{
		IndexInfo *info = target->ri_IndexRelationInfo[i];

		if (!has_same_key(direct, i))
			continue;
		Assert(info->ii_ReadyForInserts && info->ii_Predicate == NIL);
		FormIndexDatum(info, direct->slot, direct->estate, values, nulls);
		index_insert(target->ri_IndexRelationDescs[i], values, nulls, &direct->slot->tts_tid,
					 direct->relation, UNIQUE_CHECK_NO, true, info);
		info->ii_ReadyForInserts = false;
	}
	insert_index_tuples(target, direct->slot, direct->estate, true, TU_All);
	for (int i = 0; i < target->ri_NumIndices; i++)
		target->ri_IndexRelationInfo[i]->ii_ReadyForInserts |= has_same_key(direct, i);
}

/* "old" is NULL for an insert.  An index that hears of an update prunes before it splits a page. */
static void
insert_index_entries(Direct *direct, ItemPointer old, TU_UpdateIndexes which)
{
	MemoryContext previous;

	start_executor(direct);
	previous = MemoryContextSwitchTo(GetPerTupleMemoryContext(direct->estate));
	if (old != NULL &&
		ItemPointerGetBlockNumber(&direct->slot->tts_tid) > ItemPointerGetBlockNumber(old))
		update_indexes_unchecked(direct);
	else
		insert_index_tuples(direct->target, direct->slot, direct->estate, old != NULL, which);
	MemoryContextSwitchTo(previous);
	ResetPerTupleExprContext(direct->estate);
}

void
direct_insert(Direct *direct, const Datum *values, const bool *nulls)
{
	fill_slot(direct, values, nulls);
	simple_table_tuple_insert(direct->relation, direct->slot);
	insert_index_entries(direct, NULL, TU_All);
}

/* Never waits.  After this, no change to the row does. */
static bool
try_lock(Direct *direct, ItemPointer tid)
{
	TM_FailureData failure;

	return table_tuple_lock(direct->relation, tid, SnapshotAny, own_slot(direct),
							GetCurrentCommandId(true), LockTupleExclusive, LockWaitSkip, 0,
							&failure) == TM_Ok;
}

bool
direct_update(Direct *direct, ItemPointer tid, const Datum *values, const bool *nulls)
{
	TM_FailureData failure;
	LockTupleMode mode;
	TU_UpdateIndexes indexes;

	CheckCmdReplicaIdentity(direct->relation, CMD_UPDATE);

	/* The heap can delete without waiting, but not update. */
	if (direct->kind == DIRECT_BOOKKEEPING && !try_lock(direct, tid))
		return false;
	fill_slot(direct, values, nulls);
	if (table_tuple_update(direct->relation, tid, direct->slot, GetCurrentCommandId(true),
						   InvalidSnapshot, InvalidSnapshot, true, &failure, &mode,
						   &indexes) != TM_Ok)
		return false;
	if (indexes != TU_None)
		insert_index_entries(direct, tid, indexes);
	return true;
}

static TM_Result
delete_row(const Direct *direct, ItemPointer tid, bool wait)
{
	TM_FailureData failure;

	return table_tuple_delete(direct->relation, tid, GetCurrentCommandId(true), InvalidSnapshot,
							  InvalidSnapshot, wait, &failure, false);
}

bool
direct_delete(Direct *direct, ItemPointer tid)
{
	TM_Result result;

	CheckCmdReplicaIdentity(direct->relation, CMD_DELETE);
	result = delete_row(direct, tid, direct->kind == DIRECT_SET);

	/* The lock that is in the way may be our own. */
	if (result == TM_BeingModified && try_lock(direct, tid))
		result = delete_row(direct, tid, true);
	return result == TM_Ok;
}
