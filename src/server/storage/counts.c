/*
 * counts.c
 *	  How many entries each chain and each set has.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "common/pg_prng.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "server/catalog/value.h"
#include "server/compat.h"
#include "server/storage/count_rows.h"
#include "server/storage/keymap.h"
#include "server/storage/replica.h"

/* A subtransaction that has changed more chains than this writes them out, to bound its memory. */
#define SPILL_CHAINS 250000

/* The changes of one level of subtransaction. */
typedef struct Level
{
	int depth;
	keymap_hash *changes;
	struct Level *outer;
} Level;

static Level *innermost;

typedef void (*RowWriter)(CountRows *rows, const CountRow *row);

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

static MapKey
key_of(const Base *base, const ChainId *id)
{
	return (MapKey){base->oid, id->size, id->bytes};
}

static uint64
new_stamp(void)
{
	return pg_prng_uint64(&pg_global_prng_state);
}

/* With the latest snapshot, which is the active one until close_latest(). */
static void
open_latest(CountRows *rows, const Base *base, CountAccess access)
{
	PushActiveSnapshot(GetLatestSnapshot());
	count_rows_open(rows, base, GetActiveSnapshot(), access);
}

static void
close_latest(CountRows *rows)
{
	count_rows_close(rows);
	PopActiveSnapshot();
}

static void
write_tally(CountRows *rows, MapKey key, Tally tally, RowWriter write)
{
	CountRow row = {.chain = bytes_datum(key.bytes, key.size), .tally = tally};

	if (key.size == SET_ID_SIZE && rows->numbered)
		row.marks = sequences_marks(rows->base, key.bytes[0]);
	write(rows, &row);
	pfree(DatumGetPointer(row.chain));
}

static void
write_changes(keymap_hash *changes, RowWriter write)
{
	MemoryContext previous = MemoryContextSwitchTo(changes->ctx);
	MapEntry **next = keymap_sorted(changes);

	CommandCounterIncrement();
	while (*next != NULL)
	{
		Oid oid = (*next)->key.base;
		const Base *base = base_being_changed(oid);
		CountRows rows;

		if (base != NULL)
			open_latest(&rows, base, COUNT_WRITE);
		for (; *next != NULL && (*next)->key.base == oid; next++)
		{
			if (base != NULL && (*next)->key.bytes[0] <= base->schema->set_count)
				write_tally(&rows, (*next)->key, (*next)->tally, write);
		}
		if (base != NULL)
			close_latest(&rows);
	}
	MemoryContextSwitchTo(previous);
}

static void
pop_level(void)
{
	Level *level = innermost;

	innermost = level->outer;
	keymap_release(level->changes);
}

static void
add_pending(MapKey key, Tally change)
{
	int depth = GetCurrentTransactionNestLevel();

	if (innermost == NULL || innermost->depth < depth)
	{
		keymap_hash *changes = keymap_new();
		Level *level = MemoryContextAlloc(changes->ctx, sizeof(Level));

		*level = (Level){depth, changes, innermost};
		innermost = level;
	}
	tally_add(&keymap_enter(innermost->changes, key)->tally, &change);
}

void
counts_add(const Base *base, const ChainId *id, int64 entries, int64 misplaced)
{
	bool joins = entries > 0 && id->size > SET_ID_SIZE;

	add_pending(key_of(base, id), (Tally){entries, misplaced, joins ? new_stamp() : 0});
}

void
counts_touch(const Table *table)
{
	counts_add(table->base, &(ChainId){SET_ID_SIZE, {table->set->number}}, 0, 0);
}

/*
 * Merging changes rows that may be newer than the transaction's snapshot, which would then see them
 * twice.  So until commit we only add rows.
 */
void
counts_spill(void)
{
	if (innermost == NULL || innermost->changes->members < SPILL_CHAINS ||
		innermost->depth != GetCurrentTransactionNestLevel())
		return;
	write_changes(innermost->changes, count_rows_add);
	pop_level();
	CommandCounterIncrement();
}

void
counts_apply(void)
{
	if (innermost == NULL)
		return;
	write_changes(innermost->changes, count_rows_merge);
	pop_level();
}

void
counts_end_subtransaction(bool commit)
{
	Level *level = innermost;

	if (level == NULL || level->depth < GetCurrentTransactionNestLevel())
		return;
	if (commit && (level->outer == NULL || level->outer->depth < level->depth - 1))
	{
		level->depth--;
		return;
	}
	if (commit)
	{
		/* In key order, since inserting in another table's hash order can be quadratic. */
		for (MapEntry **next = keymap_sorted(level->changes); *next != NULL; next++)
			tally_add(&keymap_enter(level->outer->changes, (*next)->key)->tally, &(*next)->tally);
	}
	pop_level();
}

void
counts_end_transaction(void)
{
	innermost = NULL;
}

/* Whether an id lies from "low" to "high", where each stands for all ids that begin with it. */
static bool
id_is_within(const MapKey *key, const ChainId *low, const ChainId *high)
{
	return key->size >= low->size && memcmp(key->bytes, low->bytes, low->size) >= 0 &&
		   memcmp(key->bytes, high->bytes, Min(key->size, high->size)) <= 0;
}

static void
visit_pending(const Base *base, const ChainId *low, const ChainId *high, TallyVisitor visit,
			  void *context)
{
	for (const Level *level = innermost; level != NULL; level = level->outer)
	{
		keymap_iterator iterator;
		const MapEntry *entry;
		ChainId id;

		keymap_start_iterate(level->changes, &iterator);
		while ((entry = keymap_iterate(level->changes, &iterator)) != NULL)
		{
			if (entry->key.base != base->oid || !id_is_within(&entry->key, low, high))
				continue;
			id.size = entry->key.size;
			memcpy(id.bytes, entry->key.bytes, id.size);
			visit(context, &id, &entry->tally);
		}
	}
}

static void
gather_change(void *changes, const ChainId *id, const Tally *part)
{
	tally_add(&keymap_enter(changes, (MapKey){InvalidOid, id->size, id->bytes})->tally, part);
}

/*
 * Cancels the changes in a range, after adding them to the rows if those are given.  Outer
 * subtransactions keep theirs, in case this one is rolled back.
 */
static void
cancel_pending(const Base *base, const ChainId *low, const ChainId *high, CountRows *rows)
{
	keymap_hash *changes = keymap_new();

	visit_pending(base, low, high, gather_change, changes);
	for (MapEntry **next = keymap_sorted(changes); *next != NULL; next++)
	{
		MapKey key = {base->oid, (*next)->key.size, (*next)->key.bytes};
		Tally tally = (*next)->tally;

		if (rows != NULL)
			write_tally(rows, key, tally, count_rows_add);
		add_pending(key, (Tally){-tally.entries, -tally.misplaced, -tally.stamp});
	}
	keymap_release(changes);
}

void
counts_flush(const Base *base)
{
	CountRows rows;

	CommandCounterIncrement();
	open_latest(&rows, base, COUNT_WRITE);
	cancel_pending(base, &(ChainId){1, {1}}, &(ChainId){1, {base->schema->set_count}}, &rows);
	close_latest(&rows);
	CommandCounterIncrement();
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
	Marks marks;
} Sum;

static void
add_to_sum(void *context, CountRows *rows, const CountRow *row)
{
	Sum *sum = context;

	if (!is_written_by(rows, sum->writers))
		return;
	tally_add(&sum->tally, &row->tally);
	sum->marks.record = Max(sum->marks.record, row->marks.record);
	sum->marks.arrival = Max(sum->marks.arrival, row->marks.arrival);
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

	for (const Level *level = innermost; level != NULL && writers != OTHER_TRANSACTIONS;
		 level = level->outer)
	{
		const MapEntry *entry = keymap_lookup(level->changes, key_of(base, id));

		if (entry != NULL)
			tally_add(&sum.tally, &entry->tally);
	}
	return sum;
}

Tally
counts_peek(const Base *base, const ChainId *id, Snapshot snapshot)
{
	return sum_chain(base, id, snapshot, COUNT_PEEK, ANY_WRITER).tally;
}

Marks
counts_marks(const Base *base, int set, Snapshot snapshot)
{
	return sum_chain(base, &(ChainId){SET_ID_SIZE, {set}}, snapshot, COUNT_PEEK, ANY_WRITER).marks;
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

bool
counts_were_reset(const Base *base, int set, Snapshot snapshot)
{
	ChainId id = {SET_ID_SIZE, {set}};

	return table_is_newer(base->relids[set - 1], snapshot) &&
		   sum_chain(base, &id, snapshot, COUNT_PEEK, OTHER_TRANSACTIONS).tally.stamp !=
			   counts_peek(base, &id, SnapshotSelf).stamp;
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
	replica_require_counts(base, id->bytes[0]);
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
	visit_pending(base, low, high, visit, context);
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

	replica_require_counts(base, low->bytes[0]);
	visit_range(base, low, high, snapshot, sum_entries, &sum);
	return sum;
}

void
counts_visit(const Table *table, Snapshot snapshot, TallyVisitor visit, void *context)
{
	ChainId set = {1, {table->set->number}};

	visit_range(table->base, &set, &set, snapshot, visit, context);
}

static void
delete_row(void *context, CountRows *rows, const CountRow *row)
{
	if (!direct_delete(&rows->direct, &rows->scan.slot->tts_tid))
		elog(ERROR, "counts of base %s concurrently updated", rows->base->name);
}

/* Forgets a set's tallies from this path on. */
static void
forget(const Table *table, int first_path)
{
	ChainId low = {SET_ID_SIZE, {table->set->number, first_path}};
	ChainId high = {1, {table->set->number}};
	CountRows rows;

	CommandCounterIncrement();
	open_latest(&rows, table->base, COUNT_WRITE);
	count_rows_visit_range(&rows, &low, &high, delete_row, NULL);
	close_latest(&rows);
	cancel_pending(table->base, &low, &high, NULL);
	CommandCounterIncrement();
}

void
counts_reset(const Table *table)
{
	ChainId set = {SET_ID_SIZE, {table->set->number}};

	forget(table, 0);
	add_pending(key_of(table->base, &set), (Tally){.stamp = new_stamp()});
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
	/* The transaction's own snapshot may still see a row that would hide one numbered 1. */
	write_tally(&load->rows, key_of(load->table->base, id),
				(Tally){entries, misplaced, new_stamp()},
				IsolationUsesXactSnapshot() ? count_rows_add : count_rows_start);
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
