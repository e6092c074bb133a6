/*
 * fence.c
 *	  Fences, and their type.
 */
#include "postgres.h"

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
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
#include "utils/xid8.h"

#include "server/catalog/fence.h"
#include "server/catalog/table.h"
#include "server/compat.h"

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

/*
 * CREATE OR REPLACE TRIGGER, which keeps the OID by which a dump knows it.  The caller may have no
 * more than the TRUNCATE privilege, and no code of any user runs here.
 */
static void
replace_condition(Oid relid, const Trigger *trigger, Expr *condition)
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
								 trigger->tgfoid, InvalidOid, (Node *) condition, false, false,
								 trigger->tgenabled);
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
		return;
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
		replace_condition(relid, trigger, (Expr *) condition);
	table_close(relation, NoLock);
	CommandCounterIncrement();
}

/* Invalid if the table has none. */
static FullTransactionId
fence_of(Oid relid)
{
	Relation relation = table_open(relid, NoLock);
	const Trigger *trigger = statement_trigger(relation);
	const Node *condition =
		trigger != NULL && trigger->tgqual != NULL ? stringToNode(trigger->tgqual) : NULL;
	const Const *fence = condition != NULL && IsA(condition, NullTest)
							 ? (const Const *) ((const NullTest *) condition)->arg
							 : NULL;

	table_close(relation, NoLock);
	if (fence == NULL || !IsA(fence, Const) || fence->constisnull ||
		fence->consttype != fence_type())
		return InvalidFullTransactionId;
	return DatumGetFullTransactionId(fence->constvalue);
}

/* Whether another transaction left it, which the snapshot does not see. */
static bool
is_newer(FullTransactionId fence, Snapshot snapshot)
{
	if (!FullTransactionIdIsValid(fence) ||
		FullTransactionIdEquals(fence, GetTopFullTransactionIdIfAny()))
		return false;

	/* A fence is never frozen, so it may be too old to compare with a snapshot's 32-bit IDs. */
	return XidInMVCCSnapshot(XidFromFullTransactionId(fence), snapshot) &&
		   U64FromFullTransactionId(ReadNextFullTransactionId()) - U64FromFullTransactionId(fence) <
			   PG_INT32_MAX;
}

static void
refuse_older_transaction(FullTransactionId fence)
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
	FullTransactionId fence = fence_of(relid);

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
	refuse_older_transaction(PG_GETARG_FULLTRANSACTIONID(0));
	PG_RETURN_CSTRING(pstrdup(FENCE_LABEL));
}
