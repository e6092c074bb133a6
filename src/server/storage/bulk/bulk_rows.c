/*
 * bulk_rows.c
 *	  What a bulk load does to a table's storage, as COPY, REINDEX and TRUNCATE would.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/heapam_xlog.h"
#include "access/xact.h"
#include "access/xloginsert.h"
#include "catalog/index.h"
#include "commands/tablecmds.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "pgstat.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "storage/predicate.h"
#include "utils/rel.h"

#include "server/catalog/fence.h"
#include "server/compat.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/bulk/bulk_rows.h"
#include "server/storage/counts/counts.h"

/* Entries that fill this much are written together. */
#define BUFFERED_BYTES (32 * 1024)

struct BulkRows
{
	const Table *table;
	Relation relation;
	BulkInsertState pages;
	EState *estate;
	ResultRelInfo *target; /* for new rows */
	ExprState **checks;    /* for old rows, by the table's check constraints; NULL if waived */
	int count;
	int limit;
	TupleTableSlot **slots;
};

static void
rebuild_indexes(Oid relid, int flags)
{
	CommandCounterIncrement();
	reindex_table(relid, flags, &(ReindexParams){0});
}

static void
renew_storage(Oid relid)
{
	Relation relation = table_open(relid, AccessExclusiveLock);

	RelationSetNewRelfilenumber(relation, relation->rd_rel->relpersistence);
	table_close(relation, NoLock);
}

/* The record from which logical decoding makes a TRUNCATE; see ExecuteTruncateGuts(). */
static void
log_truncation(Oid relid)
{
	xl_heap_truncate record = {.dbId = MyDatabaseId, .nrelids = 1};

	XLogBeginInsert();
	XLogRegisterData((char *) &record, SizeOfHeapTruncate);
	XLogRegisterData((char *) &relid, sizeof(relid));
	XLogSetRecordFlags(XLOG_INCLUDE_ORIGIN);
	(void) XLogInsert(RM_HEAP_ID, XLOG_HEAP_TRUNCATE);
}

void
bulk_clear_keeping_chains(const Table *table)
{
	Relation relation = table_open(table->relid, NoLock);

	Assert(CheckRelationLockedByMe(relation, AccessExclusiveLock, false));
	CheckTableNotInUse(relation, "rewrite");
	CheckTableForSerializableConflictIn(relation);
	renew_storage(table->relid);
	if (OidIsValid(relation->rd_rel->reltoastrelid))
		renew_storage(relation->rd_rel->reltoastrelid);
	rebuild_indexes(table->relid, REINDEX_REL_PROCESS_TOAST);
	pgstat_count_truncate(relation);
	if (RelationIsLogicallyLogged(relation))
		log_truncation(table->relid);
	table_close(relation, NoLock);

	fence_raise(table->relid);
	counts_restamp(table);
}

void
bulk_clear(const Table *table)
{
	bulk_clear_keeping_chains(table);
	counts_reset(table);
}

/* The lock keeps the descriptor from changing, so the relcache keeps it through a rebuild. */
static ExprState **
prepare_old_checks(Relation relation, EState *estate)
{
	const TupleConstr *constraints = RelationGetDescr(relation)->constr;
	int count = constraints == NULL ? 0 : constraints->num_check;
	ExprState **checks = palloc0(count * sizeof(ExprState *));

	for (int i = 0; i < count; i++)
	{
		Expr *check = stringToNode(constraints->check[i].ccbin);

		if (constraints->check[i].ccvalid && !contain_mutable_functions((Node *) check))
			checks[i] = ExecPrepareExpr(check, estate);
	}
	return checks;
}

/* As ExecConstraints(), but only with the constraints that a stored row is known to have met. */
static void
check_old_row(const BulkRows *rows, TupleTableSlot *slot, int32 record)
{
	TupleDesc columns = RelationGetDescr(rows->relation);
	ExprContext *context = GetPerTupleExprContext(rows->estate);

	for (int i = 0; i < columns->natts; i++)
	{
		if (slot->tts_isnull[i] && has_valid_not_null(columns, i))
			ereport(
				ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
				errmsg(
					"null value in column \"%s\" of relation \"%s\" violates not-null constraint",
					NameStr(TupleDescAttr(columns, i)->attname),
					RelationGetRelationName(rows->relation)),
				errdetail("The failing row is record %d.", record),
				errtablecol(rows->relation, i + 1));
	}
	context->ecxt_scantuple = slot;
	for (int i = 0; i < columns->constr->num_check; i++)
	{
		const char *name = columns->constr->check[i].ccname;

		if (!ExecCheck(rows->checks[i], context))
			ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
					errmsg("new row for relation \"%s\" violates check constraint \"%s\"",
						   RelationGetRelationName(rows->relation), name),
					errdetail("The failing row is record %d.", record),
					errtableconstraint(rows->relation, name));
	}
}

BulkRows *
bulk_rows_begin(const Table *table, bool old)
{
	BulkRows *rows = palloc0(sizeof(BulkRows));

	rows->table = table;
	rows->relation = table_open(table->relid, NoLock);
	Assert(CheckRelationLockedByMe(rows->relation, AccessExclusiveLock, false));

	/* A rollback then leaves no dead rows, and with wal_level=minimal nothing is logged. */
	if (RelationGetNumberOfBlocks(rows->relation) == 0)
		renew_storage(table->relid);

	rows->pages = GetBulkInsertState();
	rows->estate = CreateExecutorState();
	if (old)
		rows->checks = prepare_old_checks(rows->relation, rows->estate);
	else
	{
		rows->target = makeNode(ResultRelInfo);
		rows->target->ri_RelationDesc = rows->relation;
	}
	rows->limit = BUFFERED_BYTES / (table->set->entry_size + (int) SizeofHeapTupleHeader);
	rows->slots = palloc(rows->limit * sizeof(TupleTableSlot *));
	for (int i = 0; i < rows->limit; i++)
		rows->slots[i] = table_slot_create(rows->relation, &rows->estate->es_tupleTable);
	return rows;
}

static void
flush(BulkRows *rows)
{
	table_multi_insert(rows->relation, rows->slots, rows->count, GetCurrentCommandId(true),
					   TABLE_INSERT_SKIP_FSM, rows->pages);
	rows->count = 0;
}

void
bulk_rows_add(BulkRows *rows, const Entry *entry)
{
	TupleTableSlot *slot = rows->slots[rows->count++];

	ExecClearTuple(slot);
	row_from_entry(rows->table, entry, slot->tts_values, slot->tts_isnull);
	ExecStoreVirtualTuple(slot);
	slot->tts_tableOid = rows->table->relid;
	if (RelationGetDescr(rows->relation)->constr != NULL)
	{
		if (rows->target != NULL)
			ExecConstraints(rows->target, slot, rows->estate);
		else
			check_old_row(rows, slot, entry->record);
	}
	ResetPerTupleExprContext(rows->estate);
	ExecMaterializeSlot(slot);
	if (rows->count == rows->limit)
		flush(rows);
}

void
bulk_rows_end(BulkRows *rows)
{
	if (rows->count > 0)
		flush(rows);
	FreeBulkInsertState(rows->pages);
	table_finish_bulk_insert(rows->relation, TABLE_INSERT_SKIP_FSM);
	ExecResetTupleTable(rows->estate->es_tupleTable, false);
	FreeExecutorState(rows->estate);
	table_close(rows->relation, NoLock);
	rebuild_indexes(rows->table->relid, REINDEX_REL_CHECK_CONSTRAINTS);
}
