/*
 * direct.c
 *	  Writing rows and their index entries directly.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "utils/rel.h"

#include "server/catalog/direct.h"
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

/* Most updates are heap-only, and so get by without any of this. */
static void
start_executor(Direct *direct)
{
	MemoryContext previous;
	ResultRelInfo *target;

	if (direct->estate != NULL)
		return;
	previous = MemoryContextSwitchTo(direct->memory);
	direct->estate = CreateExecutorState();
	MemoryContextSwitchTo(direct->estate->es_query_cxt);

	/* Not InitResultRelInfo(), which spends its time copying the triggers that we will not fire. */
	direct->target = target = makeNode(ResultRelInfo);
	target->ri_RelationDesc = direct->relation;
	ExecOpenIndices(target, false);
	MemoryContextSwitchTo(previous);

	for (int i = 0; direct->kind == DIRECT_BOOKKEEPING && i < target->ri_NumIndices; i++)
	{
		const IndexInfo *index = target->ri_IndexRelationInfo[i];

		if (index->ii_Expressions != NIL || index->ii_Predicate != NIL)
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("table \"%s\" cannot have a partial or expression index",
						   RelationGetRelationName(direct->relation)),
					errhint("Drop index \"%s\".",
							RelationGetRelationName(target->ri_IndexRelationDescs[i])));
	}
}

static void
fill_slot(Direct *direct, const Datum *values, const bool *nulls)
{
	TupleDesc descriptor = RelationGetDescr(direct->relation);
	TupleTableSlot *slot = direct->slot;

	if (slot == NULL)
	{
		MemoryContext previous = MemoryContextSwitchTo(direct->memory);

		direct->slot = slot = table_slot_create(direct->relation, NULL);
		MemoryContextSwitchTo(previous);
	}
	ExecClearTuple(slot);
	for (int i = 0; i < descriptor->natts; i++)
	{
		slot->tts_values[i] = values[i];
		slot->tts_isnull[i] = nulls != NULL && nulls[i];
	}
	ExecStoreVirtualTuple(slot);
	slot->tts_tableOid = RelationGetRelid(direct->relation);

	/* The last column is _bytes, which is usually null and always may be. */
	if (direct->kind == DIRECT_SET && descriptor->constr != NULL &&
		(descriptor->constr->num_check > 0 ||
		 (nulls != NULL && memchr(nulls, true, descriptor->natts - 1) != NULL)))
	{
		start_executor(direct);
		ExecConstraints(direct->target, slot, direct->estate);
	}
}

static void
insert_index_entries(Direct *direct, TU_UpdateIndexes which)
{
	MemoryContext previous;

	start_executor(direct);
	previous = MemoryContextSwitchTo(GetPerTupleMemoryContext(direct->estate));
	insert_index_tuples(direct->target, direct->slot, direct->estate, which);
	MemoryContextSwitchTo(previous);
	ResetPerTupleExprContext(direct->estate);
}

void
direct_insert(Direct *direct, const Datum *values, const bool *nulls)
{
	fill_slot(direct, values, nulls);
	simple_table_tuple_insert(direct->relation, direct->slot);
	insert_index_entries(direct, TU_All);
}

bool
direct_update(Direct *direct, ItemPointer tid, const Datum *values, const bool *nulls)
{
	TM_FailureData failure;
	LockTupleMode mode;
	TU_UpdateIndexes indexes;

	fill_slot(direct, values, nulls);
	if (table_tuple_update(direct->relation, tid, direct->slot, GetCurrentCommandId(true),
						   InvalidSnapshot, InvalidSnapshot, direct->kind == DIRECT_SET, &failure,
						   &mode, &indexes) != TM_Ok)
		return false;
	if (indexes != TU_None)
		insert_index_entries(direct, indexes);
	return true;
}

bool
direct_delete(Direct *direct, ItemPointer tid)
{
	TM_FailureData failure;

	return table_tuple_delete(direct->relation, tid, GetCurrentCommandId(true), InvalidSnapshot,
							  InvalidSnapshot, direct->kind == DIRECT_SET, &failure,
							  false) == TM_Ok;
}
