/*
 * counts.c
 *	  How many entries each chain and each set has.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "common/pg_prng.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "server/access/value.h"
#include "server/compat.h"
#include "server/storage/counts/count_changes.h"
#include "server/storage/counts/count_rows.h"
#include "server/storage/counts/counts.h"

void
chain_id(const Table *table, const Path *path, const uint8 *key, ChainId *id)
{
	id->bytes[0] = table->set->number;
	id->bytes[1] = path == NULL ? 0 : path->number;
	id->size = SET_ID_SIZE;
	if (path != NULL)
	{
		ti_sort_key(path->search->item, key, id->bytes + id->size);
		id->size += ti_sort_key_size(path->search->item);
	}
}

static uint64
new_stamp(void)
{
	return pg_prng_uint64(&pg_global_prng_state);
}

void
counts_add(const Base *base, const ChainId *id, int64 entries, int64 misplaced)
{
	bool joins = entries > 0 && id->size > SET_ID_SIZE;

	changes_add(base, id, (Tally){entries, misplaced, joins ? new_stamp() : 0});
}

void
counts_touch(const Table *table)
{
	counts_add(table->base, &(ChainId){SET_ID_SIZE, {table->set->number}}, 0, 0);
}

/* Path 0, with a key of one zero byte. */
#define DOUBT_ID(set) (&(ChainId){SET_ID_SIZE + 1, {(set)}})

void
counts_doubt(const Base *base, int set)
{
	counts_add(base, DOUBT_ID(set), 1, 0);
}

bool
counts_are_doubted(const Base *base, int set)
{
	return counts_peek(base, DOUBT_ID(set), SnapshotSelf).entries != 0;
}

bool
chain_id_is_doubt(const ChainId *id)
{
	const ChainId *doubt = DOUBT_ID(id->bytes[0]);

	return id->size == doubt->size && memcmp(id->bytes, doubt->bytes, id->size) == 0;
}

/* Whose rows count. */
typedef enum Writers
{
	ANY_WRITER,
	THIS_TRANSACTION,
	OTHER_TRANSACTIONS
} Writers;

static bool
is_written_by(const CountRows *rows, Writers writers)
{
	return writers == ANY_WRITER ||
		   TransactionIdIsCurrentTransactionId(row_writer(rows->scan.slot)) ==
			   (writers == THIS_TRANSACTION);
}

typedef struct Sum
{
	Writers writers;
	Tally tally;
	int64 arrival;
} Sum;

static void
add_to_sum(void *context, CountRows *rows, const CountRow *row)
{
	Sum *sum = context;

	if (!is_written_by(rows, sum->writers))
		return;
	tally_add(&sum->tally, &row->tally);
	sum->arrival = Max(sum->arrival, row->arrival);
}

static Sum
sum_chain(const Base *base, const ChainId *id, Snapshot snapshot, CountAccess access,
		  Writers writers)
{
	Sum sum = {.writers = writers};
	CountRows rows;

	count_rows_open(&rows, base, snapshot, access);
	count_rows_visit(&rows, bytes_datum(id->bytes, id->size), add_to_sum, &sum);
	count_rows_close(&rows);

	if (writers != OTHER_TRANSACTIONS)
		changes_sum(base, id, &sum.tally);
	return sum;
}

Tally
counts_peek(const Base *base, const ChainId *id, Snapshot snapshot)
{
	return sum_chain(base, id, snapshot, COUNT_PEEK, ANY_WRITER).tally;
}

int64
counts_arrival(const Base *base, int set, Snapshot snapshot)
{
	return sum_chain(base, &(ChainId){SET_ID_SIZE, {set}}, snapshot, COUNT_PEEK, ANY_WRITER)
		.arrival;
}

/* Whether the table's row in pg_class is one that the snapshot may not know. */
static bool
table_is_newer(Oid relid, Snapshot snapshot)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	TransactionId writer;

	if (!HeapTupleIsValid(tuple))
		return false;
	writer = HeapTupleHeaderGetXmin(tuple->t_data);
	ReleaseSysCache(tuple);
	return TransactionIdIsCurrentTransactionId(writer) || XidInMVCCSnapshot(writer, snapshot);
}

/*
 * A reset changes the set's stamp.  Of other transactions' rows, "seen" sums those that the
 * snapshot sees, and "kept" those that are alive now.  If the stamp has changed since then:
 *
 *	kept has another stamp			a reset: another's, or ours that deleted stamped rows
 *	kept has entries				none: we have only restamped, and the rows stand
 *	only seen has entries			ours, which deleted the rows
 *	neither has entries				ours or none; it matters only to a transaction's one snapshot,
 *									which may still see rows that sum to nothing
 */
bool
counts_were_reset(const Base *base, int set, Snapshot snapshot)
{
	ChainId id = {SET_ID_SIZE, {set}};
	Tally seen;
	Tally kept;

	if (!table_is_newer(base->relids[set - 1], snapshot))
		return false;
	seen = sum_chain(base, &id, snapshot, COUNT_PEEK, OTHER_TRANSACTIONS).tally;
	if (seen.stamp == counts_peek(base, &id, SnapshotSelf).stamp)
		return false;

	kept = sum_chain(base, &id, SnapshotSelf, COUNT_PEEK, OTHER_TRANSACTIONS).tally;
	if (kept.stamp != seen.stamp)
		return true;
	return kept.entries == 0 && (seen.entries != 0 || IsolationUsesXactSnapshot());
}

/* TRUNCATE takes the entries from older snapshots too, which still see the rows of _counts. */
static Writers
writers_that_count(const Base *base, const ChainId *id, Snapshot snapshot)
{
	return counts_were_reset(base, id->bytes[0], snapshot) ? THIS_TRANSACTION : ANY_WRITER;
}

Tally
counts_get(const Base *base, const ChainId *id, Snapshot snapshot)
{
	return sum_chain(base, id, snapshot, COUNT_READ, writers_that_count(base, id, snapshot)).tally;
}

typedef struct Visit
{
	Writers writers;
	TallyVisitor visit;
	void *context;
} Visit;

static void
visit_row(void *context, CountRows *rows, const CountRow *row)
{
	const Visit *visit = context;
	const bytea *chain = DatumGetByteaPP(row->chain);
	ChainId id;

	if (!is_written_by(rows, visit->writers))
		return;
	id.size = (int) Min(VARSIZE_ANY_EXHDR(chain), MAX_CHAIN_ID);
	memcpy(id.bytes, VARDATA_ANY(chain), id.size);
	visit->visit(visit->context, &id, &row->tally);
}

static void
visit_range(const Base *base, const ChainId *low, const ChainId *high, Snapshot snapshot,
			TallyVisitor visit, void *context)
{
	Visit each = {writers_that_count(base, low, snapshot), visit, context};
	CountRows rows;

	count_rows_open(&rows, base, snapshot, COUNT_READ);
	count_rows_visit_range(&rows, low, high, visit_row, &each);
	count_rows_close(&rows);
	changes_visit(base, low, high, visit, context);
}

static void
sum_entries(void *sum, const ChainId *id, const Tally *part)
{
	*(int64 *) sum += part->entries;
}

int64
counts_sum(const Base *base, const ChainId *low, const ChainId *high, Snapshot snapshot)
{
	int64 sum = 0;

	visit_range(base, low, high, snapshot, sum_entries, &sum);
	return sum;
}

void
counts_visit(const Table *table, Snapshot snapshot, TallyVisitor visit, void *context)
{
	ChainId set = {1, {table->set->number}};

	visit_range(table->base, &set, &set, snapshot, visit, context);
}

/* Forgets a set's tallies from this path on. */
static void
forget(const Table *table, int first_path)
{
	ChainId low = {SET_ID_SIZE, {table->set->number, first_path}};
	ChainId high = {1, {table->set->number}};

	Assert(CheckRelationOidLockedByMe(table->relid, ShareLock, true));
	changes_erase(table->base, &low, &high);
}

void
counts_restamp(const Table *table)
{
	ChainId set = {SET_ID_SIZE, {table->set->number}};

	changes_add(table->base, &set, (Tally){.stamp = new_stamp()});
}

void
counts_reset(const Table *table)
{
	forget(table, 0);
	counts_restamp(table);
}

struct CountsLoad
{
	const Table *table;
	CountRows rows;
};

CountsLoad *
counts_load_begin(const Table *table)
{
	CountsLoad *load = palloc(sizeof(CountsLoad));

	forget(table, 1);
	load->table = table;
	count_rows_open(&load->rows, table->base, RegisterSnapshot(GetLatestSnapshot()), COUNT_WRITE);
	return load;
}

void
counts_load_chain(CountsLoad *load, const ChainId *id, int64 entries, int64 misplaced)
{
	CountRow row = {.chain = bytes_datum(id->bytes, id->size),
					.tally = {entries, misplaced, new_stamp()}};

	/* The transaction's one snapshot may still see a deleted row whose "lowest" is above 1. */
	if (IsolationUsesXactSnapshot())
		count_rows_add(&load->rows, &row);
	else
		count_rows_start(&load->rows, &row);
	pfree(DatumGetPointer(row.chain));
}

void
counts_load_end(CountsLoad *load, int64 entries)
{
	const Base *base = load->table->base;
	ChainId set = {SET_ID_SIZE, {load->table->set->number}};

	count_rows_close(&load->rows);
	UnregisterSnapshot(load->rows.snapshot);
	pfree(load);
	CommandCounterIncrement();
	counts_add(base, &set, entries - counts_peek(base, &set, SnapshotSelf).entries, 0);
}
