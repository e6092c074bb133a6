/*
 * root_write.c
 *	  Changing the row of _root.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/inval.h"
#include "utils/snapmgr.h"

#include "server/access/direct.h"
#include "server/access/root_write.h"

void
root_write(Oid oid, const Root *root)
{
	Datum values[ROOT_COLUMNS];
	TupleTableSlot *old;
	Direct direct;

	PreventCommandIfReadOnly("changing a base's catalog");
	root_values(root, values);

	direct_open(&direct, oid, DIRECT_BOOKKEEPING);
	Assert(CheckRelationLockedByMe(direct.relation, ShareRowExclusiveLock, true));
	PushActiveSnapshot(GetLatestSnapshot());
	old = root_fetch_row(direct.relation);
	if (old == NULL)
		direct_insert(&direct, values, NULL);
	else
	{
		if (!direct_update(&direct, &old->tts_tid, values, NULL))
			elog(ERROR, "catalog row concurrently updated");
		ExecDropSingleTupleTableSlot(old);
	}
	PopActiveSnapshot();
	CacheInvalidateRelcache(direct.relation);
	direct_close(&direct);
	CommandCounterIncrement();
}

void
root_keep_one_row(Oid oid)
{
	TupleTableSlot *kept;
	TupleTableSlot *slot;
	TableScanDesc scan;
	Direct direct;

	direct_open(&direct, oid, DIRECT_BOOKKEEPING);
	Assert(CheckRelationLockedByMe(direct.relation, ShareRowExclusiveLock, true));
	PushActiveSnapshot(GetLatestSnapshot());
	kept = root_fetch_row(direct.relation);
	slot = table_slot_create(direct.relation, NULL);
	scan = table_beginscan(direct.relation, GetActiveSnapshot(), 0, NULL);
	while (table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		if (!ItemPointerEquals(&slot->tts_tid, &kept->tts_tid) &&
			!direct_delete(&direct, &slot->tts_tid))
			elog(ERROR, "catalog row concurrently updated");
	}
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	if (kept != NULL)
		ExecDropSingleTupleTableSlot(kept);
	PopActiveSnapshot();
	direct_close(&direct);
	CommandCounterIncrement();
}
