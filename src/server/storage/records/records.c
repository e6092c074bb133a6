/*
 * records.c
 *	  Giving out record numbers, and taking them back.  README has the protocol.
 */
#include "postgres.h"

#include "access/xact.h"
#include "commands/sequence.h"
#include "common/hashfn.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"

#include "server/access/row.h"
#include "server/access/scan.h"
#include "server/access/value.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/free_list.h"
#include "server/storage/records/records.h"
#include "server/storage/support/claim.h"
#include "server/storage/support/keymap.h"
#include "server/storage/support/sequences.h"
#include "server/transaction.h"

/* Numbers from here on are always sequential, so that the largest master too can overflow. */
#define LAST_FIRST_SEQUENTIAL (1 << 30)

/* How many addresses an entry tries from its primary address upwards, and how many in all. */
#define NEARBY_ADDRESSES 8
#define MAX_ADDRESSES 1024

/* How far above the mark a borrowed number is, so that the sequence seldom comes to it. */
#define BORROWING_DISTANCE 16

static bool
is_hashed(const TiSchema *schema, const TiSet *set)
{
	TiKind kind;

	if (!ti_is_master(set))
		return false;
	kind = ti_item(schema, set->key_item)->kind;
	return kind == TI_SIGNED || kind == TI_UNSIGNED;
}

int32
records_first_sequential(const TiSchema *schema, const TiSet *set)
{
	if (!is_hashed(schema, set))
		return 1;
	return Min(set->initial, LAST_FIRST_SEQUENTIAL - 1) + 1;
}

static int32
first_sequential(const Table *table)
{
	return records_first_sequential(table->base->schema, table->set);
}

int32
records_mark(const Table *table)
{
	int64 mark = sequence_last(table->mark);

	return (int32) Min(mark, PG_INT32_MAX);
}

/*
 * nextval() keeps its lock beyond a rollback to a savepoint, so the table must stay locked too, or
 * TRUNCATE could take it and wait for the sequence, and our next write would deadlock.
 */
static void
lock_table_like_mark(const Table *table)
{
	ResourceOwner owner = CurrentResourceOwner;

	if (!IsSubTransaction())
		return;
	CurrentResourceOwner = TopTransactionResourceOwner;
	LockRelationOid(table->relid, AccessShareLock);
	CurrentResourceOwner = owner;
}

int32
records_advance_mark(const Table *table)
{
	lock_table_like_mark(table);
	return (int32) sequence_next(table->mark);
}

void
records_raise_mark(const Table *table, int32 record)
{
	if (record < first_sequential(table))
		return;
	lock_table_like_mark(table);
	sequence_raise(table->mark, record);
}

void
records_hold_mark(const Table *table)
{
	if (!ti_is_master(table->set))
		LockRelationOid(table->mark, RowShareLock);
}

int32
records_highest(const Table *table)
{
	int32 highest = free_list_highest(table);
	OrderedScan scan;

	scan_open_records(&scan, table, SnapshotSelf);
	scan_start(&scan, &(Span){.low = {BTGreaterStrategyNumber, Int32GetDatum(highest)}},
			   BackwardScanDirection);
	if (scan_next(&scan))
		highest = row_record(table, scan.slot);
	scan_close(&scan);
	return highest >= first_sequential(table) ? highest : 0;
}

/* Whether any row, committed or not, has this value in a unique index. */
static bool
index_has(const Table *table, void (*open)(OrderedScan *, const Table *, Snapshot), Datum value)
{
	TransactionId rival;
	OrderedScan scan;
	bool found;

	open(&scan, table, SnapshotSelf);
	found = scan_find_any(&scan, &(Span){.fixed = 1, .values = {value}}, &rival);
	scan_close(&scan);
	return found;
}

bool
records_in_use(const Table *table, int32 record)
{
	return index_has(table, scan_open_records, Int32GetDatum(record));
}

/* A transaction whose snapshot still sees a deleted entry must not give its number to another. */
static bool
snapshot_has_record(const Table *table, int32 record)
{
	OrderedScan scan;
	bool found;

	if (!IsolationUsesXactSnapshot())
		return false;
	CommandCounterIncrement();
	PushActiveSnapshot(GetTransactionSnapshot());
	scan_open_records(&scan, table, GetActiveSnapshot());
	scan.no_predicate_locks = true;
	found = scan_find(&scan, Int32GetDatum(record));
	scan_close(&scan);
	PopActiveSnapshot();
	return found;
}

void
records_release_claim(void)
{
	if (OidIsValid(transaction_state.claimed_table))
		claim_release((Claim){CLAIM_RECORD, transaction_state.claimed_table,
							  transaction_state.claimed_record});
	transaction_state.claimed_table = InvalidOid;
}

/* A transaction has one at a time: by now the previous row is in its table, or never will be. */
static bool
take_claim(const Table *table, int32 record, bool wait)
{
	records_release_claim();
	if (!claim_acquire((Claim){CLAIM_RECORD, table->relid, record}, wait))
		return false;
	transaction_state.claimed_table = table->relid;
	transaction_state.claimed_record = record;
	return true;
}

void
records_claim_places(const Table *detail)
{
	Assert(!ti_is_master(detail->set));
	take_claim(detail, 0, true);
}

/* Whether a number that did not come from the free list is ours to use. */
static bool
try_number(const Table *table, int32 record)
{
	if (ti_is_master(table->set) &&
		(!take_claim(table, record, false) || records_in_use(table, record)))
		return false;
	return !snapshot_has_record(table, record);
}

int32
records_address(const Table *master, const uint8 *key, int step)
{
	int32 addresses = first_sequential(master) - 1;
	int32 capacity = master->set->initial;
	int size = master->key->item->size;
	int64 low_bits;
	int32 record;

	/* A master that has overflowed is full, or nearly, and not worth a long search. */
	if (step >= Min(addresses, MAX_ADDRESSES) ||
		(step == NEARBY_ADDRESSES && records_mark(master) != 0))
		return 0;

	low_bits = (int64) ti_load(key + Max(size - 4, 0), Min(size, 4), TI_BIG_ENDIAN) & PG_INT32_MAX;
	record = (int32) ((low_bits + step + capacity - 1) % capacity) + 1;
	if (record <= addresses && (step < NEARBY_ADDRESSES || capacity <= MAX_ADDRESSES))
		return record;
	return (int32) (hash_bytes_extended(key, size, step) % addresses) + 1;
}

/* The first address that is vacant in so many steps, or 0. */
static int32
take_address(const Table *master, const uint8 *key, int steps)
{
	for (int step = 0; step < steps; step++)
	{
		int32 record = records_address(master, key, step);

		if (record == 0 || try_number(master, record))
			return record;
	}
	return 0;
}

int32
records_allocate(const Table *table, const uint8 *image, bool hwmput)
{
	int32 record = 0;

	Assert(CheckRelationOidLockedByMe(table->relid, RowExclusiveLock, true));
	records_hold_mark(table);
	if (table->key != NULL)
		record = take_address(table, image + table->key->offset, MAX_ADDRESSES);
	if (record == 0 &&
		(!hwmput || table->key != NULL || records_mark(table) >= table->set->maximum))
		record = free_list_take_newest(table);
	if (record != 0)
		return record;
	do
		record = records_advance_mark(table);
	while (!try_number(table, record));
	return record;
}

/*
 * A number above the mark, which is left as it is; or 0 if there is none.  One that the mark has
 * reached before our claim may be vacant only because it is on the free list.
 */
static int32
borrow_number(const Table *master)
{
	int64 record = first_sequential(master) - 1 + BORROWING_DISTANCE;

	transaction_state.confirms_records = true;
	for (;; record++)
	{
		int64 above_mark = (int64) records_mark(master) + BORROWING_DISTANCE;

		record = Max(record, above_mark);
		if (record > PG_INT32_MAX)
			return 0;
		if (try_number(master, (int32) record) && records_mark(master) < record)
			return (int32) record;
	}
}

/* The number that this transaction proposed last for a table, or 0 if it was used. */
static int32 *
last_proposal(const Table *table)
{
	if (transaction_state.proposals == NULL)
		transaction_state.proposals = keymap_new();
	return keymap_enter(transaction_state.proposals, (MapKey){table->relid, 0, (const uint8 *) ""},
						sizeof(int32));
}

int32
records_propose(const Table *master, const uint8 *image)
{
	const uint8 *key = image + master->key->offset;
	int32 record = take_address(master, key, NEARBY_ADDRESSES);

	if (record == 0 && index_has(master, scan_open_keys, value_read(master->key, key).value))
		record = borrow_number(master);
	if (record == 0)
		record = records_allocate(master, image, false);
	return *last_proposal(master) = record;
}

bool
records_proposed_last(const Table *table, int32 record)
{
	return record != 0 && *last_proposal(table) == record;
}

void
records_choose(const Table *table, int32 record)
{
	Assert(CheckRelationOidLockedByMe(table->relid, RowExclusiveLock, true));
	records_hold_mark(table);
	transaction_state.confirms_records = true;

	/*
	 * The number may yet be freed before our insert.  Whoever took it from the free list then would
	 * wait for our row in the unique index, and records_confirm() would wait for them.
	 */
	free_list_reserve(table);
	free_list_take(table, record);
	records_raise_mark(table, record);
}

void
records_confirm(const Table *table, int32 record)
{
	if (table->key != NULL && records_proposed_last(table, record))
		*last_proposal(table) = 0;
	if (!transaction_state.confirms_records)
		return;
	records_raise_mark(table, record);
	if (records_in_use(table, record))
		free_list_take(table, record);
}

void
records_release(const Table *table, int32 record)
{
	if (record < first_sequential(table))
		return;
	free_list_add(table, record);
	counts_touch(table);
}

/*
 * We list the number and then look for a row; whoever else chooses it inserts the row and then
 * looks at the list.  So at least one of us sees the other.
 */
void
records_release_chosen(const Table *table, int32 record)
{
	if (records_in_use(table, record))
		return;
	records_choose(table, record);
	records_release(table, record);
	records_confirm(table, record);
}

/* The sequence gets a new file, as in TRUNCATE ... RESTART IDENTITY, so a rollback undoes this. */
static void
reset_mark(const Table *table)
{
	Assert(CheckRelationOidLockedByMe(table->mark, AccessExclusiveLock, false));
	ResetSequence(table->mark);
	CommandCounterIncrement();
}

void
records_reset(const Table *table)
{
	LockRelationOid(table->mark, AccessExclusiveLock);
	free_list_clear(table);
	reset_mark(table);
}

void
records_begin_load(const Table *table)
{
	/* The first look spares a lock that is of no use; only the second is sure. */
	if (records_mark(table) == 0 && ConditionalLockRelationOid(table->mark, AccessExclusiveLock) &&
		records_mark(table) == 0)
		reset_mark(table);
}
