/*
 * fence.c
 *	  Fences, and their type.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "storage/lmgr.h"
#include "utils/backend_status.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
#include "utils/xid8.h"

#include "server/catalog/fence.h"
#include "server/catalog/table.h"
#include "server/compat.h"
#include "server/transaction.h"

static Oid
fence_type(void)
{
	return GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("fence"),
						   ObjectIdGetDatum(get_namespace_oid("turboimage", true)));
}

/* It points into the relcache, and so lasts only until the next catalog lookup. */
static const Trigger *
statement_trigger(Relation relation)
{
	for (int i = 0; relation->trigdesc != NULL && i < relation->trigdesc->numtriggers; i++)
	{
		const Trigger *trigger = &relation->trigdesc->triggers[i];

		if (strcmp(trigger->tgname, TRUNCATE_TRIGGER) == 0 ||
			strcmp(trigger->tgname, SIDE_TRIGGER) == 0)
			return trigger;
	}
	return NULL;
}

static Node *
condition_of(const Trigger *trigger)
{
	return trigger != NULL && trigger->tgqual != NULL ? stringToNode(trigger->tgqual) : NULL;
}

/*
 * CREATE OR REPLACE TRIGGER, which keeps the OID by which a dump knows it.  The caller may have no
 * more than the TRUNCATE privilege, and no code of any user runs here.
 */
static void
replace_trigger(Oid relid, const Trigger *trigger, Node *condition, char fires)
{
	CreateTrigStmt statement = {.type = T_CreateTrigStmt,
								.replace = true,
								.trigname = pstrdup(trigger->tgname),
								.timing = (int16) (trigger->tgtype & TRIGGER_TYPE_TIMING_MASK),
								.events = (int16) (trigger->tgtype & TRIGGER_TYPE_EVENT_MASK)};
	Oid user;
	int security;

	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(BOOTSTRAP_SUPERUSERID, security | SECURITY_LOCAL_USERID_CHANGE);
	(void) CreateTriggerFiringOn(&statement, NULL, relid, InvalidOid, InvalidOid, InvalidOid,
								 trigger->tgfoid, InvalidOid, condition, false, false, fires);
	SetUserIdAndSecContext(user, security);
}

void
fence_raise(Oid relid)
{
	NullTest *condition = makeNode(NullTest);
	Oid type = fence_type();
	const Trigger *trigger;
	Relation relation;

	if (!OidIsValid(type) || get_typlen(type) != sizeof(FullTransactionId))
	{
		if (!TransactionIdIsCurrentTransactionId(transaction_state.unfenced))
			transaction_state.unfenced = GetCurrentTransactionId();
		return;
	}
	condition->arg = (Expr *) makeConst(type, -1, InvalidOid, sizeof(FullTransactionId),
										FullTransactionIdGetDatum(GetTopFullTransactionId()), false,
										FLOAT8PASSBYVAL);
	condition->nulltesttype = IS_NOT_NULL;
	condition->location = -1;

	CommandCounterIncrement();
	relation = table_open(relid, NoLock);
	Assert(CheckRelationLockedByMe(relation, ShareRowExclusiveLock, true));
	trigger = statement_trigger(relation);
	if (trigger != NULL)
		replace_trigger(relid, trigger, (Node *) condition, trigger->tgenabled);
	table_close(relation, NoLock);
	CommandCounterIncrement();
}

void
fence_replicated_truncates(Oid relid)
{
	Relation relation = table_open(relid, ShareRowExclusiveLock);
	const Trigger *trigger = statement_trigger(relation);

	if (trigger != NULL)
		replace_trigger(relid, trigger, condition_of(trigger), TRIGGER_FIRES_ALWAYS);
	table_close(relation, NoLock);
}

/* A dump is known by its name, or by the statement in which it waits. */
void
fence_before_commit(void)
{
	if (!TransactionIdIsCurrentTransactionId(transaction_state.unfenced))
		return;
	pgstat_clear_backend_activity_snapshot();
	for (int i = 1; i <= pgstat_fetch_stat_numbackends(); i++)
	{
		const LocalPgBackendStatus *other = pgstat_get_local_beentry_by_index(i);

		if (other->backendStatus.st_databaseid == MyDatabaseId &&
			other->backendStatus.st_procpid != MyProcPid &&
			TransactionIdIsValid(other->backend_xmin) &&
			(strcmp(other->backendStatus.st_appname, "pg_dump") == 0 ||
			 strstr(other->backendStatus.st_activity_raw, " IN ACCESS SHARE MODE") != NULL))
			ereport(ERROR, errcode(ERRCODE_OBJECT_IN_USE),
					errmsg("cannot erase, rewrite or alter a base while pg_dump is running"),
					errdetail("The dump could miss entries, and would not fail."),
					errhint("Try again afterwards, or run: ALTER EXTENSION turboimage UPDATE"));
	}
}

/* A fence is never frozen, so it may be too old to compare with a snapshot's 32-bit IDs. */
static TransactionId
comparable_id(Datum datum)
{
	FullTransactionId fence = DatumGetFullTransactionId(datum);
	uint64 age =
		U64FromFullTransactionId(ReadNextFullTransactionId()) - U64FromFullTransactionId(fence);

	return age < PG_INT32_MAX ? XidFromFullTransactionId(fence) : InvalidTransactionId;
}

/* Of the pg_class row of a table that has ever had new storage.  That may be a mere GRANT. */
static TransactionId
last_writer(Oid relid)
{
	HeapTuple row = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	TransactionId writer;

	if (!HeapTupleIsValid(row))
		elog(ERROR, "cache lookup failed for relation %u", relid);
	writer = ((Form_pg_class) GETSTRUCT(row))->relfilenode != relid
				 ? HeapTupleHeaderGetXmin(row->t_data)
				 : InvalidTransactionId;
	ReleaseSysCache(row);
	return writer;
}

/* Invalid if the table has none. */
static TransactionId
fence_of(Oid relid)
{
	Oid type = fence_type();
	Relation relation = table_open(relid, NoLock);
	const Node *condition = condition_of(statement_trigger(relation));
	const Const *fence = condition != NULL && IsA(condition, NullTest)
							 ? (const Const *) ((const NullTest *) condition)->arg
							 : NULL;

	table_close(relation, NoLock);
	if (!OidIsValid(type))
		return last_writer(relid);
	if (fence == NULL || !IsA(fence, Const) || fence->constisnull || fence->consttype != type)
		return InvalidTransactionId;
	return comparable_id(fence->constvalue);
}

/* Whether another transaction left it, which the snapshot does not see. */
static bool
is_newer(TransactionId fence, Snapshot snapshot)
{
	return TransactionIdIsNormal(fence) && !TransactionIdIsCurrentTransactionId(fence) &&
		   XidInMVCCSnapshot(fence, snapshot);
}

static void
refuse_older_transaction(TransactionId fence)
{
	if (IsolationUsesXactSnapshot() && FirstSnapshotSet &&
		is_newer(fence, GetTransactionSnapshot()))
		ereport(
			ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
			errmsg(
				"a base was erased, rewritten or altered after this transaction's snapshot was taken"),
			errdetail("The snapshot would miss entries or indexes."),
			errhint("Start the transaction, or the dump, again."));
}

void
fence_check(Oid relid)
{
	refuse_older_transaction(fence_of(relid));
}

Snapshot
fence_snapshot(Oid relid)
{
	TransactionId fence = fence_of(relid);

	refuse_older_transaction(fence);
	return is_newer(fence, GetActiveSnapshot()) ? GetTransactionSnapshot() : GetActiveSnapshot();
}

PG_FUNCTION_INFO_V1(turboimage_fence_in);

Datum
turboimage_fence_in(PG_FUNCTION_ARGS)
{
	PG_RETURN_FULLTRANSACTIONID(InvalidFullTransactionId);
}

PG_FUNCTION_INFO_V1(turboimage_fence_out);

Datum
turboimage_fence_out(PG_FUNCTION_ARGS)
{
	refuse_older_transaction(comparable_id(PG_GETARG_DATUM(0)));
	PG_RETURN_CSTRING(pstrdup(FENCE_LABEL));
}
