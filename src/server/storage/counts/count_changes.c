/*
 * count_changes.c
 *	  A transaction's changes to counts, until they are written.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/access/value.h"
#include "server/storage/counts/count_changes.h"
#include "server/storage/counts/count_rows.h"
#include "server/storage/support/keymap.h"
#include "server/transaction.h"

/* A subtransaction that has changed more chains than this writes them out, to bound its memory. */
#define SPILL_CHAINS 250000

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
	tally_add(&keymap_enter(transaction_state.count_changes->changes, key)->tally, &change);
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
			tally_add(sum, &entry->tally);
	}
}

/*
 * Merging changes rows that may be newer than the transaction's snapshot, which would then see them
 * twice.  So until commit we only add rows.
 */
void
counts_spill(void)
{
	if (transaction_state.count_changes == NULL ||
		transaction_state.count_changes->changes->members < SPILL_CHAINS ||
		transaction_state.count_changes->depth != GetCurrentTransactionNestLevel())
		return;
	write_changes(transaction_state.count_changes->changes, count_rows_add);
	pop_level();
	CommandCounterIncrement();
}

void
counts_apply(void)
{
	if (transaction_state.count_changes == NULL)
		return;
	write_changes(transaction_state.count_changes->changes, count_rows_merge);
	pop_level();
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
			tally_add(&keymap_enter(level->outer->changes, (*next)->key)->tally, &(*next)->tally);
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

	changes_visit(base, low, high, gather_change, changes);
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
