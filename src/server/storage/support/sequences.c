/*
 * sequences.c
 *	  A set's high-water mark and a base's arrival numbers.  No privilege is needed.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/relation.h"
#include "access/xact.h"
#include "access/xloginsert.h"
#include "catalog/pg_class.h"
#include "commands/sequence.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/fmgrprotos.h"
#include "utils/rel.h"
#include "utils/resowner.h"

#include "server/storage/records/records.h"
#include "server/storage/support/sequences.h"

/* A sequence's one row, with its page locked. */
typedef struct LockedRow
{
	Relation relation;
	Buffer buffer;
	Form_pg_sequence_data data;
} LockedRow;

static LockedRow
lock_row(Oid oid, bool to_write)
{
	LockedRow row = {.relation = relation_open(oid, to_write ? RowExclusiveLock : AccessShareLock)};
	HeapTupleData tuple;
	Page page;

	if (row.relation->rd_rel->relkind != RELKIND_SEQUENCE)
		elog(ERROR, "\"%s\" is not a sequence", RelationGetRelationName(row.relation));
	row.buffer = ReadBuffer(row.relation, 0);
	LockBuffer(row.buffer, to_write ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE);
	page = BufferGetPage(row.buffer);
	tuple.t_data = (HeapTupleHeader) PageGetItem(page, PageGetItemId(page, FirstOffsetNumber));
	row.data = (Form_pg_sequence_data) GETSTRUCT(&tuple);
	return row;
}

static void
unlock_row(const LockedRow *row)
{
	UnlockReleaseBuffer(row->buffer);
	relation_close(row->relation, NoLock);
}

/* The last number given, or 0.  Every commit asks, so this reads the one row as nextval() does. */
static int64
last_value(Oid oid)
{
	LockedRow row = lock_row(oid, false);
	int64 value = row.data->is_called ? row.data->last_value : 0;

	unlock_row(&row);
	return value;
}

/*
 * setval() could step back over a number given meanwhile, and a lock that kept nextval() out would
 * wait for every writer's transaction.  So this does what setval() does, but compares on the locked
 * page.  Our sequences cache nothing, and their limits are those of their types.
 */
static void
raise_to(Oid oid, int64 value)
{
	LockedRow row;

	if (last_value(oid) >= value)
		return;
	PreventCommandIfReadOnly("raising a sequence");

	/* Only a transaction that has an ID flushes the log when it commits. */
	(void) GetTopTransactionId();
	row = lock_row(oid, true);
	START_CRIT_SECTION();
	row.data->last_value = Max(row.data->last_value, value);
	row.data->is_called = true;
	row.data->log_cnt = 0;
	MarkBufferDirty(row.buffer);
	if (RelationNeedsWAL(row.relation))
		log_newpage_buffer(row.buffer, true);
	END_CRIT_SECTION();
	unlock_row(&row);
}

static Oid
mark_of_set(const Base *base, int set)
{
	const Table *table = base->tables[set - 1];

	if (table != NULL && !table->stale && !base->stale)
		return table->mark;
	return base_object(base, table_object_name(base->root.tables[set - 1], "mark", 0),
					   RELKIND_SEQUENCE);
}

Marks
sequences_marks(const Base *base, int set)
{
	Marks marks = {.arrival = last_value(base->arrival)};
	Oid mark = mark_of_set(base, set);

	/* Whoever holds it exclusively has reset it, and writers of a master need not wait for that. */
	if (OidIsValid(mark) && ConditionalLockRelationOid(mark, AccessShareLock))
	{
		int64 record = last_value(mark);

		marks.record = (int32) Min(record, PG_INT32_MAX);
	}
	return marks;
}

void
sequences_restart(const Table *detail)
{
	Oid user;
	int security;

	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(detail->base->owner, security | SECURITY_LOCAL_USERID_CHANGE);
	DirectFunctionCall3(setval3_oid, ObjectIdGetDatum(detail->mark), Int64GetDatum(1),
						BoolGetDatum(false));
	SetUserIdAndSecContext(user, security);
}

/*
 * nextval() keeps its lock beyond a rollback to a savepoint, so the table must stay locked too, or
 * TRUNCATE could take it and wait for the sequence, and our next write would deadlock.
 */
int32
records_advance_mark(const Table *table)
{
	if (IsSubTransaction())
	{
		ResourceOwner owner = CurrentResourceOwner;

		CurrentResourceOwner = TopTransactionResourceOwner;
		LockRelationOid(table->relid, AccessShareLock);
		CurrentResourceOwner = owner;
	}
	return (int32) nextval_internal(table->mark, false);
}

int32
records_mark(const Table *table)
{
	int64 mark = last_value(table->mark);

	return (int32) Min(mark, PG_INT32_MAX);
}

void
records_raise_mark(const Table *table, int32 record)
{
	if (record >= records_first_sequential(table->base->schema, table->set))
		raise_to(table->mark, record);
}

int64
arrival_next(const Base *base)
{
	return nextval_internal(base->arrival, false);
}

int64
arrival_last(const Base *base)
{
	return last_value(base->arrival);
}

void
arrival_raise(const Base *base, int64 arrival)
{
	raise_to(base->arrival, arrival);
}
