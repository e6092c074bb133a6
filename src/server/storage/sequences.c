/*
 * sequences.c
 *	  A set's high-water mark and a base's arrival numbers.  No privilege is needed.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/pg_class.h"
#include "commands/sequence.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/fmgrprotos.h"
#include "utils/rel.h"

#include "server/storage/records.h"
#include "server/storage/sequences.h"

/* A gap up to this is closed with nextval(), which waits for nobody. */
#define SMALL_GAP 1000

/* The last number given, or 0.  Every commit asks, so this reads the one row as nextval() does. */
static int64
last_value(Oid oid)
{
	Relation relation = relation_open(oid, AccessShareLock);
	Buffer buffer;
	Page page;
	HeapTupleData tuple;
	Form_pg_sequence_data data;
	int64 value;

	if (relation->rd_rel->relkind != RELKIND_SEQUENCE)
		elog(ERROR, "\"%s\" is not a sequence", RelationGetRelationName(relation));
	buffer = ReadBuffer(relation, 0);
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	page = BufferGetPage(buffer);
	tuple.t_data = (HeapTupleHeader) PageGetItem(page, PageGetItemId(page, FirstOffsetNumber));
	data = (Form_pg_sequence_data) GETSTRUCT(&tuple);
	value = data->is_called ? data->last_value : 0;
	UnlockReleaseBuffer(buffer);
	relation_close(relation, NoLock);
	return value;
}

static void
set_value(const Base *base, Oid oid, int64 value, bool given)
{
	Oid user;
	int security;

	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(base->owner, security | SECURITY_LOCAL_USERID_CHANGE);
	DirectFunctionCall3(setval3_oid, ObjectIdGetDatum(oid), Int64GetDatum(value),
						BoolGetDatum(given));
	SetUserIdAndSecContext(user, security);
}

static void
raise_to(const Base *base, Oid oid, int64 value)
{
	int64 last = last_value(oid);

	if (value - last <= SMALL_GAP)
	{
		while (last < value)
		{
			CHECK_FOR_INTERRUPTS();
			last = nextval_internal(oid, false);
		}
		return;
	}

	/* setval() could step back over a number given meanwhile, so keep nextval() out. */
	LockRelationOid(oid, ShareRowExclusiveLock);
	if (last_value(oid) < value)
		set_value(base, oid, value, true);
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
	set_value(detail->base, detail->mark, 1, false);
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
		raise_to(table->base, table->mark, record);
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
	raise_to(base, base->arrival, arrival);
}
