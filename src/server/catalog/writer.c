/*
 * writer.c
 *	  Writing rows and their index entries directly.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "utils/rel.h"

#include "server/catalog/writer.h"
#include "server/compat.h"

void
writer_open(Writer *writer, Oid relid, WriterKind kind)
{
	*writer = (Writer){.kind = kind,
					   .relation = table_open(relid, RowExclusiveLock),
					   .memory = CurrentMemoryContext};
}

void
writer_close(Writer *writer)
{
	if (writer->slot != NULL)
		ExecDropSingleTupleTableSlot(writer->slot);
	if (writer->estate != NULL)
	{
		ExecCloseIndices(writer->target);
		FreeExecutorState(writer->estate);
	}
	table_close(writer->relation, NoLock);
}

/* Most updates are heap-only, and so get by without any of this. */
static void
start_executor(Writer *writer)
{
	MemoryContext previous;
	ResultRelInfo *target;

	if (writer->estate != NULL)
		return;
	previous = MemoryContextSwitchTo(writer->memory);
	writer->estate = CreateExecutorState();
	MemoryContextSwitchTo(writer->estate->es_query_cxt);

	/* Not InitResultRelInfo(), which spends its time copying the triggers that we will not fire. */
	writer->target = target = makeNode(ResultRelInfo);
	target->ri_RelationDesc = writer->relation;
	ExecOpenIndices(target, false);
	MemoryContextSwitchTo(previous);

	for (int i = 0; writer->kind == WRITER_BOOKKEEPING && i < target->ri_NumIndices; i++)
	{
		const IndexInfo *index = target->ri_IndexRelationInfo[i];

		if (index->ii_Expressions != NIL || index->ii_Predicate != NIL)
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("table \"%s\" cannot have a partial or expression index",
						   RelationGetRelationName(writer->relation)),
					errhint("Drop index \"%s\".",
							RelationGetRelationName(target->ri_IndexRelationDescs[i])));
	}
}

static void
fill_slot(Writer *writer, const Datum *values, const bool *nulls)
{
	TupleDesc descriptor = RelationGetDescr(writer->relation);
	TupleTableSlot *slot = writer->slot;

	if (slot == NULL)
	{
		MemoryContext previous = MemoryContextSwitchTo(writer->memory);

		writer->slot = slot = table_slot_create(writer->relation, NULL);
		MemoryContextSwitchTo(previous);
	}
	ExecClearTuple(slot);
	for (int i = 0; i < descriptor->natts; i++)
	{
		slot->tts_values[i] = values[i];
		slot->tts_isnull[i] = nulls != NULL && nulls[i];
	}
	ExecStoreVirtualTuple(slot);
	slot->tts_tableOid = RelationGetRelid(writer->relation);

	/* The last column is _bytes, which is usually null and always may be. */
	if (writer->kind == WRITER_SET && descriptor->constr != NULL &&
		(descriptor->constr->num_check > 0 ||
		 (nulls != NULL && memchr(nulls, true, descriptor->natts - 1) != NULL)))
	{
		start_executor(writer);
		ExecConstraints(writer->target, slot, writer->estate);
	}
}

static void
insert_index_entries(Writer *writer, TU_UpdateIndexes which)
{
	MemoryContext previous;

	start_executor(writer);
	previous = MemoryContextSwitchTo(GetPerTupleMemoryContext(writer->estate));
	insert_index_tuples(writer->target, writer->slot, writer->estate, which);
	MemoryContextSwitchTo(previous);
	ResetPerTupleExprContext(writer->estate);
}

void
writer_insert(Writer *writer, const Datum *values, const bool *nulls)
{
	fill_slot(writer, values, nulls);
	simple_table_tuple_insert(writer->relation, writer->slot);
	insert_index_entries(writer, TU_All);
}

bool
writer_update(Writer *writer, ItemPointer tid, const Datum *values, const bool *nulls)
{
	TM_FailureData failure;
	LockTupleMode mode;
	TU_UpdateIndexes indexes;

	fill_slot(writer, values, nulls);
	if (table_tuple_update(writer->relation, tid, writer->slot, GetCurrentCommandId(true),
						   InvalidSnapshot, InvalidSnapshot, writer->kind == WRITER_SET, &failure,
						   &mode, &indexes) != TM_Ok)
		return false;
	if (indexes != TU_None)
		insert_index_entries(writer, indexes);
	return true;
}

bool
writer_delete(Writer *writer, ItemPointer tid)
{
	TM_FailureData failure;

	return table_tuple_delete(writer->relation, tid, GetCurrentCommandId(true), InvalidSnapshot,
							  InvalidSnapshot, writer->kind == WRITER_SET, &failure,
							  false) == TM_Ok;
}
