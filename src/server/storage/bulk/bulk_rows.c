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
#include "storage/predicate.h"
#include "utils/rel.h"

#include "server/compat.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/bulk/bulk_rows.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/records.h"

/* Entries that fill this much are written together. */
#define BUFFERED_BYTES (32 * 1024)

struct BulkRows
{
	const Table *table;
	Relation relation;
	BulkInsertState pages;
	EState *estate;
	ResultRelInfo *target;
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

	counts_restamp(table);
	records_reset(table);
}

void
bulk_clear(const Table *table)
{
	bulk_clear_keeping_chains(table);
	counts_reset(table);
}

/* The executor prepares the checks unless it finds that done, and passes those that are NULL. */
static void
prepare_valid_checks(BulkRows *rows)
{
	const TupleConstr *constraints = RelationGetDescr(rows->relation)->constr;
	int count = constraints == NULL ? 0 : constraints->num_check;
	ExprState **checks = palloc0(count * sizeof(ExprState *));

	for (int i = 0; i < count; i++)
	{
		Expr *check = stringToNode(constraints->check[i].ccbin);

		if (constraints->check[i].ccvalid && !contain_mutable_functions((Node *) check))
			checks[i] = ExecPrepareExpr(check, rows->estate);
	}
	rows->target->ri_CheckConstraintExprs = checks;
}

BulkRows *
bulk_rows_begin(const Table *table, bool old)
{
	BulkRows *rows = palloc0(sizeof(BulkRows));

	rows->table = table;
	rows->relation = table_open(table->relid, NoLock);

	/* A rollback then leaves no dead rows, and with wal_level=minimal nothing is logged. */
	if (RelationGetNumberOfBlocks(rows->relation) == 0)
		renew_storage(table->relid);

	rows->pages = GetBulkInsertState();
	rows->estate = CreateExecutorState();
	rows->target = makeNode(ResultRelInfo);
	rows->target->ri_RelationDesc = rows->relation;
	if (old)
		prepare_valid_checks(rows);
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
		ExecConstraints(rows->target, slot, rows->estate);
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
