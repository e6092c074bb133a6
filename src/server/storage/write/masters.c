/*
 * masters.c
 *	  What a foreign key and a primary key would check.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/hashfn.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"

#include "server/access/value.h"
#include "server/storage/read/chain.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/masters.h"
#include "server/storage/write/readiness.h"
#include "server/transaction.h"

/*
 * The entry of a master that was locked last, since details tend to come in groups.  Only its own
 * transaction can take it away: by a rollback, by a write to the master, or by DDL, after which the
 * table is bound anew.
 */
typedef struct HeldEntry
{
	FullTransactionId transaction;
	uint64 rollbacks;
	uint64 epoch; /* of the Table */
	Oid relid;
	int32 record;
	uint8 key[MAX_CHAIN_ID];
} HeldEntry;

static HeldEntry held_entries[16];

static HeldEntry *
held_entry(const Table *master)
{
	return &held_entries[master->set->number % lengthof(held_entries)];
}

void
master_forget_hold(const Table *table)
{
	if (held_entry(table)->relid == table->relid)
		held_entry(table)->relid = InvalidOid;
}

void
check_may_look_again(void)
{
	if (IsolationUsesXactSnapshot())
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("could not serialize access due to concurrent update"));
}

static int32
lock_entry(const Table *master, const uint8 *key)
{
	Datum value = value_read(master->key, key).value;

	for (;;)
	{
		bool found;
		int32 held = 0;
		OrderedScan scan;

		CommandCounterIncrement();
		PushActiveSnapshot(GetTransactionSnapshot());
		scan_open_keys(&scan, master, GetActiveSnapshot());
		found = scan_find(&scan, value);
		if (found && scan_lock(&scan, LockTupleKeyShare, true))
			held = row_record(master, scan.slot);
		scan_close(&scan);
		PopActiveSnapshot();
		if (held != 0 || !found)
			return held;
		check_may_look_again();
	}
}

int32
master_hold(const Table *master, const uint8 *key)
{
	HeldEntry *held = held_entry(master);
	int size = master->key->item->size;
	int32 record;

	if (held->relid == master->relid && held->epoch == master->epoch && !master->stale &&
		held->rollbacks == transaction_rollbacks &&
		FullTransactionIdEquals(held->transaction, GetTopFullTransactionIdIfAny()) &&
		memcmp(held->key, key, size) == 0)
		return held->record;

	record = lock_entry(master, key);
	held->relid = record != 0 ? master->relid : InvalidOid;
	held->transaction = GetTopFullTransactionIdIfAny();
	held->rollbacks = transaction_rollbacks;
	held->epoch = master->epoch;
	held->record = record;
	memcpy(held->key, key, size);
	return record;
}

uint32
master_key_hash(const Table *master, const uint8 *key)
{
	uint8 sort_key[MAX_CHAIN_ID];

	ti_sort_key(master->key->item, key, sort_key);
	return hash_bytes(sort_key, ti_sort_key_size(master->key->item));
}

/*
 * As with ON CONFLICT, a transaction must not act on a duplicate that its snapshot lacks.  Reading
 * it also tells a serializable transaction that it depends on the entry.
 */
static void
check_duplicate_is_visible(const Table *master, Datum key)
{
	OrderedScan scan;

	if (!IsolationUsesXactSnapshot())
		return;
	CommandCounterIncrement();
	PushActiveSnapshot(GetTransactionSnapshot());
	scan_open_keys(&scan, master, GetActiveSnapshot());
	if (!scan_find(&scan, key))
		check_may_look_again();
	scan_close(&scan);
	PopActiveSnapshot();
}

bool
master_key_taken(const Table *master, const uint8 *key, Claim *claim)
{
	Span span = {.fixed = 1, .values = {value_read(master->key, key).value}};

	*claim = (Claim){CLAIM_KEY, master->relid, master_key_hash(master, key)};
	for (;;)
	{
		TransactionId rival;
		bool found;
		OrderedScan scan;

		claim_acquire(*claim, true);
		scan_open_keys(&scan, master, SnapshotSelf);
		found = scan_find_any(&scan, &span, &rival);
		scan_close(&scan);
		if (!found)
			return false;

		claim_release(*claim);
		if (!TransactionIdIsValid(rival))
			break;
		XactLockTableWait(rival, NULL, NULL, XLTW_None);
	}
	check_duplicate_is_visible(master, span.values[0]);
	return true;
}

static bool
chain_is_counted(const Table *detail, const Path *path, const uint8 *key)
{
	ChainId id;

	set_ready(detail, FOR_READ);
	chain_id(detail, path, key, &id);
	return counts_get(detail->base, &id, GetActiveSnapshot()).entries > 0;
}

static bool
chain_has_row(const Table *detail, const Path *path, const uint8 *key)
{
	bool found;
	OrderedScan scan;

	scan_open_path(&scan, detail, path, GetActiveSnapshot());
	found = scan_find(&scan, value_read(path->search, key).value);
	scan_close(&scan);
	return found;
}

static bool
any_chain(const Table *master, const uint8 *key,
		  bool (*test)(const Table *detail, const Path *path, const uint8 *key))
{
	for (int i = 0; i < master->set->path_count; i++)
	{
		const TiPath *link = &master->set->paths[i];
		const Table *detail = table_of_set(master->base, link->set, AccessShareLock);

		if (test(detail, &detail->paths[link->number - 1], key))
			return true;
	}
	return false;
}

/*
 * The counts answer at once however many deleted entries the index holds.  But they lag behind a
 * running SQL statement, so only the index may say that there are none.
 */
bool
master_has_details(const Table *master, const uint8 *key)
{
	bool found;

	CommandCounterIncrement();
	PushActiveSnapshot(GetLatestSnapshot());
	found = any_chain(master, key, chain_is_counted) || any_chain(master, key, chain_has_row);
	PopActiveSnapshot();
	return found;
}

bool
master_refuses_delete(const Table *master, const uint8 *key)
{
	if (!master_has_details(master, key))
		return false;
	if (IsolationUsesXactSnapshot())
	{
		PushActiveSnapshot(GetTransactionSnapshot());
		if (!any_chain(master, key, chain_has_row))
			check_may_look_again();
		PopActiveSnapshot();
	}
	return true;
}
