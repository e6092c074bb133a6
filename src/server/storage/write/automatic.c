/*
 * automatic.c
 *	  Keeping automatic masters.
 *
 * Whoever adds a detail holds the master entry FOR KEY SHARE, and whoever deletes the entry locks
 * it exclusively and then looks for details, so there are no orphans.
 *
 * Two transactions that each delete one of the last two details both see the other's still there.
 * So every transaction that took an entry from a chain looks once more before commit, under a claim
 * that it keeps until then: of two such, the second sees what the first did.
 *
 * An automatic entry is written through store.c and maintain.c, which call this file.  That
 * recursion ends there, since a master has no masters.
 */
#include "postgres.h"

#include "access/multixact.h"
#include "access/xact.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "storage/procarray.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/access/scan.h"
#include "server/access/value.h"
#include "server/storage/counts/tally.h"
#include "server/storage/write/automatic.h"
#include "server/storage/support/keymap.h"
#include "server/storage/write/masters.h"
#include "server/storage/write/store.h"
#include "server/transaction.h"

/* A master's keys share this many claims, which bounds what a commit takes of the lock table. */
#define SETTLING_SHARES 16

/* The parts of a key in the maps, which sort as claims must be taken.  A whole master has zeros. */
enum
{
	WATCH_SET,
	WATCH_SHARE,
	WATCH_KEY
};

static void
create_entry(const Table *master, const uint8 *key)
{
	Entry entry;
	Store store;

	entry.record = 0;
	entry.ordered = false;
	memcpy(entry.image, key, master->set->entry_size);
	store_open(&store, master, STORE_IMPLIED);
	store_insert(&store, &entry);
	store_close(&store);
}

void
automatic_require(const Table *master, const uint8 *key)
{
	Claim claim;

	Assert(master->set->type == TI_AUTOMATIC);
	while (master_hold(master, key) == 0)
	{
		if (!master_key_taken(master, key, &claim))
		{
			create_entry(master, key);
			claim_release(claim);
			return;
		}
	}
}

/* Another running transaction in the xmax of the scan's row, or in its multixact, if any. */
static TransactionId
row_holder(const OrderedScan *scan)
{
	const BufferHeapTupleTableSlot *slot = (const BufferHeapTupleTableSlot *) scan->slot;
	MultiXactMember single;
	MultiXactMember *holders = &single;
	int count = 1;
	uint16 flags;

	if (!TTS_IS_BUFFERTUPLE(scan->slot))
		elog(ERROR, "table \"%s\" is not a heap", RelationGetRelationName(scan->heap));
	LockBuffer(slot->buffer, BUFFER_LOCK_SHARE);
	flags = slot->base.tuple->t_data->t_infomask;
	single.xid = HeapTupleHeaderGetRawXmax(slot->base.tuple->t_data);
	LockBuffer(slot->buffer, BUFFER_LOCK_UNLOCK);

	if (flags & HEAP_XMAX_INVALID)
		return InvalidTransactionId;
	if (flags & HEAP_XMAX_IS_MULTI)
		count = GetMultiXactIdMembers(single.xid, &holders, false, HEAP_XMAX_IS_LOCKED_ONLY(flags));
	for (int i = 0; i < count; i++)
		if (!TransactionIdIsCurrentTransactionId(holders[i].xid) &&
			TransactionIdIsInProgress(holders[i].xid))
			return holders[i].xid;
	return InvalidTransactionId;
}

/* Never waits.  If the entry has no details but is busy, returns a transaction that holds it. */
static TransactionId
delete_if_empty(const Table *master, const uint8 *key)
{
	TransactionId holder = InvalidTransactionId;
	bool done = false;

	while (!done && !master_has_details(master, key))
	{
		Entry entry;
		Store store;
		OrderedScan scan;

		CHECK_FOR_INTERRUPTS();
		PushActiveSnapshot(GetLatestSnapshot());
		scan_open_keys(&scan, master, GetActiveSnapshot());
		done = true;
		if (scan_find(&scan, value_read(master->key, key).value))
		{
			if (!scan_lock(&scan, LockTupleExclusive, false))
			{
				holder = row_holder(&scan);
				done = TransactionIdIsValid(holder);
			}
			else if (!master_has_details(master, key))
			{
				row_entry(master, scan.slot, &entry);
				store_open(&store, master, STORE_IMPLIED);
				store_delete(&store, &scan.slot->tts_tid, &entry);
				store_close(&store);
			}
		}
		scan_close(&scan);
		PopActiveSnapshot();
	}
	return holder;
}

void
automatic_watch(const Table *master, const uint8 *key)
{
	uint8 bytes[WATCH_KEY + MAX_CHAIN_ID];

	bytes[WATCH_SET] = master->set->number;
	bytes[WATCH_SHARE] = master_key_hash(master, key) % SETTLING_SHARES;
	memcpy(bytes + WATCH_KEY, key, master->set->entry_size);
	if (transaction_state.watched_keys == NULL)
		transaction_state.watched_keys = keymap_new();
	keymap_enter(transaction_state.watched_keys,
				 (MapKey){master->base->oid, WATCH_KEY + master->set->entry_size, bytes}, 0);
}

void
automatic_release(const Table *master, const uint8 *key)
{
	automatic_watch(master, key);

	/* A restricted operation cannot queue a deferrable trigger, so that is left until commit. */
	if (!master->defers || !InSecurityRestrictedOperation())
		delete_if_empty(master, key);
}

void
automatic_watch_all(const Table *master)
{
	uint8 bytes[WATCH_KEY + MAX_CHAIN_ID] = {[WATCH_SET] = master->set->number};

	if (transaction_state.watched_masters == NULL)
		transaction_state.watched_masters = keymap_new();
	keymap_enter(transaction_state.watched_masters,
				 (MapKey){master->base->oid, WATCH_KEY + master->set->entry_size, bytes}, 0);
}

static void
visit_keys(const Table *master, void (*visit)(const Table *master, const uint8 *key))
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage sweep", ALLOCSET_DEFAULT_SIZES);
	MemoryContext previous;
	uint8 key[MAX_CHAIN_ID];
	Snapshot snapshot;
	OrderedScan scan;

	CommandCounterIncrement();
	snapshot = RegisterSnapshot(GetLatestSnapshot());
	scan_open_records(&scan, master, snapshot);
	scan_start(&scan, &(Span){0}, ForwardScanDirection);
	previous = MemoryContextSwitchTo(scratch);
	while (scan_next(&scan))
	{
		row_image(master, scan.slot, key);
		visit(master, key);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	scan_close(&scan);
	UnregisterSnapshot(snapshot);
	MemoryContextDelete(scratch);
}

void
automatic_sweep(const Table *master)
{
	visit_keys(master, automatic_release);
}

/* NULL if the base is gone. */
static const Table *
watched_master(const MapKey *key)
{
	Base *base = base_being_changed(key->base);
	const TiSet *set;

	if (base == NULL || key->bytes[WATCH_SET] > base->schema->set_count)
		return NULL;
	set = ti_set(base->schema, key->bytes[WATCH_SET]);
	if (set->type != TI_AUTOMATIC || set->entry_size != key->size - WATCH_KEY)
		return NULL;
	return table_of_set(base, set->number, RowExclusiveLock);
}

static void
watch_if_empty(const Table *master, const uint8 *key)
{
	if (!master_has_details(master, key))
		automatic_watch(master, key);
}

static void
watch_empty_entries(void)
{
	for (MapEntry **next = keymap_sorted(transaction_state.watched_masters); *next != NULL; next++)
	{
		const Table *master = watched_master(&(*next)->key);

		if (master != NULL)
			visit_keys(master, watch_if_empty);
	}
	transaction_state.watched_masters = NULL;
}

static Claim
settling_claim(const MapKey *key)
{
	return (Claim){CLAIM_SETTLING, key->base,
				   key->bytes[WATCH_SET] * SETTLING_SHARES + key->bytes[WATCH_SHARE]};
}

static void
release_claims(MapEntry **first, MapEntry **last)
{
	for (; first <= last; first++)
		claim_release(settling_claim(&(*first)->key));
}

static void
settle_keys(MapEntry **keys, MemoryContext scratch)
{
	MapEntry **next = keys;

	while (*next != NULL)
	{
		const Table *master = watched_master(&(*next)->key);
		const uint8 *key = (*next)->key.bytes + WATCH_KEY;
		TransactionId holder;

		claim_acquire(settling_claim(&(*next)->key), true);
		holder = master == NULL ? InvalidTransactionId : delete_if_empty(master, key);
		if (!TransactionIdIsValid(holder))
			next++;
		else
		{
			/*
			 * An open transaction has added to the chain, and may yet roll back.  It may need our
			 * claims in order to commit, so we wait without them, and start again.  Waiting for
			 * the row instead could last as long as writers of the chain overlap.
			 */
			release_claims(keys, next);
			XactLockTableWait(holder, NULL, NULL, XLTW_None);
			next = keys;
		}
		MemoryContextReset(scratch);
	}
}

/*
 * Whoever commits may only have called a utility, and must not be made to run the owner's code.  So
 * no trigger is deferred: each fires within its statement, which has the owner's rights.
 */
void
automatic_settle(void)
{
	Oid user;
	int security;

	if (transaction_state.watched_masters != NULL)
		watch_empty_entries();
	if (transaction_state.watched_keys == NULL)
		return;
	AfterTriggerSetState(&(ConstraintsSetStmt){.type = T_ConstraintsSetStmt});
	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(user, security | SECURITY_RESTRICTED_OPERATION);

	/* Users' triggers on a master can give us more to do. */
	while (transaction_state.watched_keys != NULL)
	{
		keymap_hash *keys = transaction_state.watched_keys;
		MemoryContext scratch =
			AllocSetContextCreate(keys->ctx, "turboimage settling", ALLOCSET_DEFAULT_SIZES);
		MemoryContext previous = MemoryContextSwitchTo(scratch);

		transaction_state.watched_keys = NULL;
		settle_keys(keymap_sorted(keys), scratch);
		MemoryContextSwitchTo(previous);
		keymap_release(keys);
	}
	SetUserIdAndSecContext(user, security);
}
