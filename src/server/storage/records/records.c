/*
 * records.c
 *	  Giving out record numbers, and taking them back.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "commands/sequence.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"

#include "server/access/row.h"
#include "server/access/scan.h"
#include "server/storage/support/claim.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/free_list.h"
#include "server/storage/records/offers.h"
#include "server/storage/records/records.h"
#include "server/storage/write/replica.h"

/* Numbers from here on are always sequential, so that the largest master too can overflow. */
#define LAST_FIRST_SEQUENTIAL (1 << 30)

/* A standby's sequence is ahead of the primary's by up to this, which is SEQ_LOG_VALS. */
#define LOGGED_AHEAD 32

/* Held for the entry that is about to be inserted, if its relid is valid. */
static Claim record_claim;

/* Whether a writer in this session has ever chosen a number. */
static bool numbers_chosen;

static bool
has_primary_addresses(const TiSchema *schema, const TiSet *set)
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
	if (!has_primary_addresses(schema, set))
		return 1;
	return Min(set->initial, LAST_FIRST_SEQUENTIAL - 1) + 1;
}

void
records_inserted(void)
{
	if (OidIsValid(record_claim.relid))
		claim_release(record_claim);
	record_claim.relid = InvalidOid;
}

void
records_forget(void)
{
	records_inserted();
	offers_forget();
}

bool
records_in_use(const Table *table, int32 record)
{
	TransactionId rival;
	Reader scan;
	bool found;

	scan_open_records(&scan, table, SnapshotSelf);
	found = scan_find_any(&scan, &(Span){.fixed = 1, .values = {Int32GetDatum(record)}}, &rival);
	scan_close(&scan);
	return found;
}

void
records_hold_places(const Table *detail)
{
	Claim claim = {CLAIM_RECORD, detail->relid, 0};

	records_inserted();
	claim_acquire(claim, true);
	record_claim = claim;
}

int32
records_nearby(const Table *master, const uint8 *key, int step)
{
	int32 capacity = master->set->initial;
	int size = Min(master->key->item->size, 4);
	int64 low_bits;
	int32 record;

	if (!has_primary_addresses(master->base->schema, master->set) || step >= capacity)
		return 0;
	low_bits =
		(int64) ti_load(key + master->key->item->size - size, size, TI_BIG_ENDIAN) & PG_INT32_MAX;
	record = (int32) ((low_bits + step + capacity - 1) % capacity) + 1;
	return record < records_first_sequential(master->base->schema, master->set) ? record : 0;
}

/* If our snapshot still has a deleted entry, it would see that entry's number twice. */
static bool
snapshot_has_record(const Table *table, int32 record)
{
	Reader scan;
	bool found;

	if (!IsolationUsesXactSnapshot())
		return false;
	CommandCounterIncrement();
	PushActiveSnapshot(GetTransactionSnapshot());
	scan_open_records(&scan, table, GetActiveSnapshot());
	scan.unrecorded = true;
	found = scan_find(&scan, Int32GetDatum(record));
	scan_close(&scan);
	PopActiveSnapshot();
	return found;
}

/* HP's primary address or a record just above it, or 0 if those are taken. */
static int32
claim_address(const Table *table, const uint8 *key)
{
	records_inserted();
	for (int step = 0; step < NEARBY_RECORDS; step++)
	{
		int32 record = records_nearby(table, key, step);
		Claim claim = {CLAIM_RECORD, table->relid, record};

		if (record == 0 || !claim_acquire(claim, false))
			continue;
		record_claim = claim;
		if (!records_in_use(table, record) && !snapshot_has_record(table, record))
			return record;
		records_inserted();
	}
	return 0;
}

static int32
next_record(const Table *table)
{
	int32 record;

	/* A detail may have been restarted since our snapshot was taken. */
	do
		record = records_advance_mark(table);
	while (!ti_is_master(table->set) && snapshot_has_record(table, record));
	return record;
}

int32
records_allocate(const Table *table, const uint8 *image, bool hwmput)
{
	int32 record = 0;

	replica_prepare_write(table);
	if (has_primary_addresses(table->base->schema, table->set))
		record = claim_address(table, image + table->key->offset);
	if (record == 0)
		record = offers_take_spare(table);
	if (record == 0 &&
		(!hwmput || ti_is_master(table->set) || records_mark(table) >= table->set->maximum))
		record = free_list_take_newest(table);
	return record != 0 ? record : next_record(table);
}

void
records_claim(const Table *table, int32 record)
{
	replica_prepare_write(table);
	numbers_chosen = true;

	/*
	 * The number may yet be freed before our insert.  Whoever took it then would wait for our
	 * entry, and records_confirm() for them.
	 */
	free_list_reserve(table);
	offers_withdraw(table, record);
	free_list_take(table, record);
	records_raise_mark(table, record);
}

void
records_confirm(const Table *table, int32 record)
{
	offers_withdraw(table, record);
	if (numbers_chosen && records_in_use(table, record))
		free_list_take(table, record);
}

void
records_release(const Table *table, int32 record)
{
	if (record < records_first_sequential(table->base->schema, table->set))
		return;
	offers_withdraw(table, record);
	free_list_add(table, record);
	counts_touch(table);
}

/*
 * We list the number and then look for an entry; whoever chooses it inserts the entry and then
 * looks at the list.  So at least one of us sees the other.
 */
void
records_release_unused(const Table *table, int32 record)
{
	records_release(table, record);
	if (records_in_use(table, record))
		free_list_take(table, record);
}

int32
records_high_water(const Table *table)
{
	int32 logged = records_mark(table);
	int32 highest = 0;
	int32 highest_free;
	Reader scan;

	if (!RecoveryInProgress() || logged == 0)
		return replica_high_water(table, logged);

	PushActiveSnapshot(GetLatestSnapshot());
	scan_open_records(&scan, table, GetActiveSnapshot());
	scan_start(&scan, &(Span){0}, BackwardScanDirection);
	if (scan_next(&scan))
		highest = row_record(table, scan.slot);
	scan_close(&scan);
	highest_free = free_list_highest(table, GetActiveSnapshot());
	PopActiveSnapshot();

	highest = Max(highest, highest_free);
	highest = Max(highest, records_first_sequential(table->base->schema, table->set));
	return Max(highest, logged - LOGGED_AHEAD);
}

void
records_reset(const Table *table)
{
	free_list_clear(table);
	offers_withdraw(table, ANY_RECORD);
	LockRelationOid(table->mark, AccessExclusiveLock);
	ResetSequence(table->mark);
	CommandCounterIncrement();
}

void
records_begin_load(const Table *table)
{
	replica_prepare_write(table);
	if (records_mark(table) != 0 || !ConditionalLockRelationOid(table->mark, AccessExclusiveLock) ||
		records_mark(table) != 0)
		return;
	ResetSequence(table->mark);
	CommandCounterIncrement();
}
