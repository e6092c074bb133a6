/*
 * count_changes.c
 *	  A transaction's changes to counts, until they are written.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/access/value.h"
#include "server/storage/counts/count_changes.h"
#include "server/storage/counts/count_rows.h"
#include "server/storage/support/keymap.h"
#include "server/storage/support/sequences.h"
#include "server/transaction.h"

/* About what a chain's change takes.  A level that outgrows maintenance_work_mem is written out. */
#define BYTES_PER_CHANGE 256

/* The changes of one level of subtransaction. */
typedef struct CountLevel
{
	int depth;
	keymap_hash *changes;
	struct CountLevel *outer;
} CountLevel;

typedef void (*RowWriter)(CountRows *rows, const CountRow *row);

static MapKey
key_of(const Base *base, const ChainId *id)
{
	return (MapKey){base->oid, id->size, id->bytes};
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
		row.arrival = arrival_last(rows->base);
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
				write_tally(&rows, (*next)->key, *(Tally *) (*next)->value, write);
		}
		if (base != NULL)
			close_latest(&rows);
	}
	MemoryContextSwitchTo(previous);
}

static Tally *
enter_tally(keymap_hash *changes, MapKey key)
{
	return keymap_enter(changes, key, sizeof(Tally));
}

static void
pop_level(void)
{
	CountLevel *level = transaction_state.count_changes;

	transaction_state.count_changes = level->outer;
	keymap_release(level->changes);
}

static void
add_pending(MapKey key, Tally change)
{
	int depth = GetCurrentTransactionNestLevel();

	if (transaction_state.count_changes == NULL || transaction_state.count_changes->depth < depth)
	{
		keymap_hash *changes = keymap_new();
		CountLevel *level = MemoryContextAlloc(changes->ctx, sizeof(CountLevel));

		*level = (CountLevel){depth, changes, transaction_state.count_changes};
		transaction_state.count_changes = level;
	}
	tally_add(enter_tally(transaction_state.count_changes->changes, key), &change);
}

void
changes_add(const Base *base, const ChainId *id, Tally change)
{
	add_pending(key_of(base, id), change);
}

void
changes_sum(const Base *base, const ChainId *id, Tally *sum)
{
	for (const CountLevel *level = transaction_state.count_changes; level != NULL;
		 level = level->outer)
	{
		const MapEntry *entry = keymap_lookup(level->changes, key_of(base, id));

		if (entry != NULL)
			tally_add(sum, entry->value);
	}
}

/* Before commit, a change can only be added as one more row; see README. */
static void
add_row(CountRows *rows, const CountRow *row)
{
	MemoryContext previous = MemoryContextSwitchTo(TopTransactionContext);

	transaction_state.spilled_bases =
		list_append_unique_oid(transaction_state.spilled_bases, rows->base->oid);
	MemoryContextSwitchTo(previous);
	count_rows_add(rows, row);
}

void
counts_spill(void)
{
	const CountLevel *level = transaction_state.count_changes;

	if (level == NULL || level->depth != GetCurrentTransactionNestLevel() ||
		level->changes->members < (int64) maintenance_work_mem * 1024 / BYTES_PER_CHANGE)
		return;
	write_changes(level->changes, add_row);
	pop_level();
	CommandCounterIncrement();
}

typedef struct Fold
{
	CountRows writer;
	Datum last; /* the chain that was merged last, or 0 */
} Fold;

/* Merges the rows of a chain to which this transaction has added one beside others. */
static void
fold_chain(void *context, CountRows *rows, const CountRow *row)
{
	Fold *fold = context;

	if (row->lowest != 0 || !TransactionIdIsCurrentTransactionId(row_writer(rows->scan.slot)) ||
		(fold->last != 0 && datum_image_eq(fold->last, row->chain, false, -1)))
		return;
	if (fold->last != 0)
		pfree(DatumGetPointer(fold->last));
	fold->last = datumCopy(row->chain, false, -1);
	count_rows_fold(&fold->writer, &(CountRow){.chain = fold->last});
}

/* Else a chain that is never written again would keep its rows, even if they sum to nothing. */
static void
fold_spilled(const Base *base)
{
	Fold fold = {.last = 0};
	CountRows rows;

	CommandCounterIncrement();
	open_latest(&fold.writer, base, COUNT_WRITE);
	count_rows_open(&rows, base, GetActiveSnapshot(), COUNT_PEEK);
	count_rows_visit_range(&rows, &(ChainId){1, {1}}, &(ChainId){1, {base->schema->set_count}},
						   fold_chain, &fold);
	count_rows_close(&rows);
	close_latest(&fold.writer);
}

void
counts_apply(void)
{
	ListCell *cell;

	if (transaction_state.count_changes != NULL)
	{
		Assert(transaction_state.count_changes->outer == NULL);
		write_changes(transaction_state.count_changes->changes, count_rows_merge);
		pop_level();
	}
	foreach (cell, transaction_state.spilled_bases)
	{
		const Base *base = base_being_changed(lfirst_oid(cell));

		if (base != NULL)
			fold_spilled(base);
	}
}

void
counts_end_subtransaction(bool commit)
{
	CountLevel *level = transaction_state.count_changes;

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
			tally_add(enter_tally(level->outer->changes, (*next)->key), (*next)->value);
	}
	pop_level();
}

/* Whether an id lies from "low" to "high", where each stands for all ids that begin with it. */
static bool
id_is_within(const MapKey *key, const ChainId *low, const ChainId *high)
{
	return key->size >= low->size && memcmp(key->bytes, low->bytes, low->size) >= 0 &&
		   memcmp(key->bytes, high->bytes, Min(key->size, high->size)) <= 0;
}

void
changes_visit(const Base *base, const ChainId *low, const ChainId *high, TallyVisitor visit,
			  void *context)
{
	for (const CountLevel *level = transaction_state.count_changes; level != NULL;
		 level = level->outer)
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
			visit(context, &id, entry->value);
		}
	}
}

static void
gather_change(void *changes, const ChainId *id, const Tally *part)
{
	tally_add(enter_tally(changes, (MapKey){InvalidOid, id->size, id->bytes}), part);
}

/*
 * Cancels the changes in a range, after adding them to the rows if those are given.  Outer
 * subtransactions keep theirs, in case this one is rolled back.
 */
static void
cancel_pending(const Base *base, const ChainId *low, const ChainId *high, CountRows *rows)
{
	keymap_hash *changes = keymap_new();

	changes_visit(base, low, high, gather_change, changes);
	for (MapEntry **next = keymap_sorted(changes); *next != NULL; next++)
	{
		MapKey key = {base->oid, (*next)->key.size, (*next)->key.bytes};
		Tally tally = *(Tally *) (*next)->value;

		if (rows != NULL)
			write_tally(rows, key, tally, add_row);
		add_pending(key, (Tally){-tally.entries, -tally.misplaced, -tally.stamp});
	}
	keymap_release(changes);
}

static void
delete_row(void *context, CountRows *rows, const CountRow *row)
{
	if (!direct_delete(&rows->direct, &rows->scan.slot->tts_tid))
		elog(ERROR, "counts of base %s concurrently updated", rows->base->name);
}

void
changes_erase(const Base *base, const ChainId *low, const ChainId *high)
{
	CountRows rows;

	CommandCounterIncrement();
	open_latest(&rows, base, COUNT_WRITE);
	count_rows_visit_range(&rows, low, high, delete_row, NULL);
	close_latest(&rows);
	cancel_pending(base, low, high, NULL);
	CommandCounterIncrement();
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
