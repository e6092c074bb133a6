/*
 * counts.c
 *	  How many entries each chain and each set has.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "common/pg_prng.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/catalog/direct.h"
#include "server/catalog/scan.h"
#include "server/catalog/value.h"
#include "server/compat.h"
#include "server/storage/keymap.h"

/* A subtransaction that has changed more chains than this writes them out, to bound its memory. */
#define SPILL_CHAINS 250000

enum
{
	COUNTS_CHAIN,
	COUNTS_ENTRIES,
	COUNTS_MISPLACED,
	COUNTS_STAMP,
	COUNTS_COLUMNS
};

/* The changes of one level of subtransaction. */
typedef struct Level
{
	int depth;
	keymap_hash *changes;
	struct Level *outer;
} Level;

static Level *innermost;

void
chain_id(const Table *table, const Path *path, const uint8 *key, ChainId *id)
{
	id->bytes[0] = table->set->number;
	id->bytes[1] = path == NULL ? 0 : path->number;
	id->size = 2;
	if (path != NULL)
	{
		ti_sort_key(path->search->item, key, id->bytes + id->size);
		id->size += ti_sort_key_size(path->search->item);
	}
}

static void
add_tally(Tally *sum, const Tally *part)
{
	sum->entries += part->entries;
	sum->misplaced += part->misplaced;
	sum->stamp += part->stamp;
}

static void
open_counts(Reader *scan, const Base *base, Snapshot snapshot)
{
	static const Oid types[COUNTS_COLUMNS] = {BYTEAOID, INT8OID, INT8OID, INT8OID};

	LockRelationOid(base->counts, AccessShareLock);
	scan_open(scan, base->counts, base_side_index(base, COUNTS_INDEX, base->counts_index), types, 1,
			  snapshot);
	if (!relation_has_columns(scan->heap, types, COUNTS_COLUMNS))
		base_damaged(base, "Table \"%s\" does not have the expected columns.", COUNTS_TABLE);
}

static Tally
stored_tally(const Base *base, TupleTableSlot *slot)
{
	slot_getallattrs(slot);
	if (memchr(slot->tts_isnull, true, COUNTS_COLUMNS) != NULL)
		base_damaged(base, "Table \"%s\" holds a null.", COUNTS_TABLE);
	return (Tally){DatumGetInt64(slot->tts_values[COUNTS_ENTRIES]),
				   DatumGetInt64(slot->tts_values[COUNTS_MISPLACED]),
				   DatumGetInt64(slot->tts_values[COUNTS_STAMP])};
}

static void
form_row(Datum chain, const Tally *tally, Datum *values)
{
	values[COUNTS_CHAIN] = chain;
	values[COUNTS_ENTRIES] = Int64GetDatum(tally->entries);
	values[COUNTS_MISPLACED] = Int64GetDatum(tally->misplaced);
	values[COUNTS_STAMP] = Int64GetDatum(tally->stamp);
}

/*
 * Folds a change, and every row of the chain that nobody else has taken, into one row.  The last
 * row is updated rather than replaced, which usually leaves the index alone.
 */
static void
merge_change(const Base *base, Reader *scan, Direct *direct, Datum chain, Tally sum)
{
	Datum values[COUNTS_COLUMNS];
	bool others_remain = false;
	bool more = scan_find(scan, chain);

	while (more)
	{
		ItemPointerData tid = scan->slot->tts_tid;
		Tally merged = stored_tally(base, scan->slot);

		add_tally(&merged, &sum);
		more = scan_next(scan);
		if (!more && (others_remain || merged.entries != 0 || merged.misplaced != 0))
		{
			form_row(chain, &merged, values);
			if (direct_update(direct, &tid, values, NULL))
				return;
			others_remain = true;
		}
		else if (direct_delete(direct, &tid))
			sum = merged;
		else
			others_remain = true;
	}

	/* A stamp matters for as long as the chain may have entries. */
	if (others_remain || sum.entries != 0 || sum.misplaced != 0)
	{
		form_row(chain, &sum, values);
		direct_insert(direct, values, NULL);
	}
}

/*
 * Merging changes rows that may be newer than the transaction's snapshot, which would then see them
 * twice.  So until commit we only add rows.
 */
static void
write_changes(keymap_hash *changes, Snapshot merge_snapshot)
{
	MemoryContext previous = MemoryContextSwitchTo(changes->ctx);
	MapEntry **next = keymap_sorted(changes);

	while (*next != NULL)
	{
		Oid oid = (*next)->key.base;
		const Base *base = base_being_changed(oid);
		Direct direct;
		Reader scan;

		if (base == NULL)
		{
			while (*next != NULL && (*next)->key.base == oid)
				next++;
			continue;
		}
		direct_open(&direct, base->counts, DIRECT_BOOKKEEPING);
		open_counts(&scan, base, merge_snapshot == NULL ? SnapshotSelf : merge_snapshot);
		for (; *next != NULL && (*next)->key.base == oid; next++)
		{
			Datum chain = bytes_datum((*next)->key.bytes, (*next)->key.size);
			Datum values[COUNTS_COLUMNS];

			if (merge_snapshot != NULL)
				merge_change(base, &scan, &direct, chain, (*next)->tally);
			else
			{
				form_row(chain, &(*next)->tally, values);
				direct_insert(&direct, values, NULL);
			}
		}
		scan_close(&scan);
		direct_close(&direct);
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

static Tally *
pending_change(MapKey key)
{
	int depth = GetCurrentTransactionNestLevel();

	if (innermost == NULL || innermost->depth < depth)
	{
		keymap_hash *changes = keymap_new();
		Level *level = MemoryContextAlloc(changes->ctx, sizeof(Level));

		*level = (Level){depth, changes, innermost};
		innermost = level;
	}
	return &keymap_enter(innermost->changes, key)->tally;
}

void
counts_add(const Base *base, const ChainId *id, int64 entries, int64 misplaced)
{
	Tally change = {entries, misplaced, entries > 0 ? pg_prng_uint64(&pg_global_prng_state) : 0};

	add_tally(pending_change((MapKey){base->oid, id->size, id->bytes}), &change);
}

void
counts_spill(void)
{
	if (innermost == NULL || innermost->changes->members < SPILL_CHAINS ||
		innermost->depth != GetCurrentTransactionNestLevel())
		return;
	write_changes(innermost->changes, NULL);
	pop_level();
	CommandCounterIncrement();
}

void
counts_apply(void)
{
	if (innermost == NULL)
		return;
	CommandCounterIncrement();

	/* Reading with an MVCC snapshot would make serializable writers of one chain conflict. */
	PushActiveSnapshot(GetLatestSnapshot());
	write_changes(innermost->changes,
				  IsolationIsSerializable() ? SnapshotSelf : GetActiveSnapshot());
	PopActiveSnapshot();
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
			add_tally(&keymap_enter(level->outer->changes, (*next)->key)->tally, &(*next)->tally);
	}
	pop_level();
}

void
counts_end_transaction(void)
{
	innermost = NULL;
}

Tally
counts_get(const Base *base, const ChainId *id, Snapshot snapshot)
{
	Tally sum = {0};
	Reader scan;

	open_counts(&scan, base, snapshot);
	for (bool more = scan_find(&scan, bytes_datum(id->bytes, id->size)); more;
		 more = scan_next(&scan))
	{
		Tally part = stored_tally(base, scan.slot);

		add_tally(&sum, &part);
	}
	scan_close(&scan);

	for (const Level *level = innermost; level != NULL; level = level->outer)
	{
		const MapEntry *entry =
			keymap_lookup(level->changes, (MapKey){base->oid, id->size, id->bytes});

		if (entry != NULL)
			add_tally(&sum, &entry->tally);
	}
	return sum;
}

/* Whether an id lies from "low" to "high", where each stands for all ids that begin with it. */
static bool
id_is_within(const MapKey *key, const ChainId *low, const ChainId *high)
{
	return key->size >= low->size && memcmp(key->bytes, low->bytes, low->size) >= 0 &&
		   memcmp(key->bytes, high->bytes, Min(key->size, high->size)) <= 0;
}

static void
start_range(Reader *scan, const ChainId *low, const ChainId *high)
{
	uint8 beyond[MAX_CHAIN_ID + 1];

	memset(beyond, 0xFF, sizeof(beyond));
	memcpy(beyond, high->bytes, high->size);
	scan_start(scan,
			   &(Span){.low = {BTGreaterEqualStrategyNumber, bytes_datum(low->bytes, low->size)},
					   .high = {BTLessStrategyNumber, bytes_datum(beyond, sizeof(beyond))}},
			   ForwardScanDirection);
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
visit_range(const Base *base, const ChainId *low, const ChainId *high, Snapshot snapshot,
			TallyVisitor visit, void *context)
{
	Reader scan;

	open_counts(&scan, base, snapshot);
	start_range(&scan, low, high);
	while (scan_next(&scan))
	{
		Tally part = stored_tally(base, scan.slot);
		const bytea *chain = DatumGetByteaPP(scan.slot->tts_values[COUNTS_CHAIN]);
		ChainId id;

		id.size = (int) Min(VARSIZE_ANY_EXHDR(chain), MAX_CHAIN_ID);
		memcpy(id.bytes, VARDATA_ANY(chain), id.size);
		visit(context, &id, &part);
	}
	scan_close(&scan);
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
gather_negation(void *negations, const ChainId *id, const Tally *part)
{
	add_tally(&keymap_enter(negations, (MapKey){InvalidOid, id->size, id->bytes})->tally,
			  &(Tally){-part->entries, -part->misplaced, 0});
}

void
counts_reset(const Table *table)
{
	const Base *base = table->base;
	ChainId set = {1, {table->set->number}};
	keymap_hash *negations = keymap_new();
	Direct direct;
	Reader scan;

	CommandCounterIncrement();
	direct_open(&direct, base->counts, DIRECT_BOOKKEEPING);
	open_counts(&scan, base, SnapshotSelf);
	start_range(&scan, &set, &set);
	while (scan_next(&scan))
	{
		if (!direct_delete(&direct, &scan.slot->tts_tid))
			elog(ERROR, "counts of set %s concurrently updated", table->set->name);
	}
	scan_close(&scan);
	direct_close(&direct);

	/* Outer subtransactions keep their changes, in case this one is rolled back. */
	visit_pending(base, &set, &set, gather_negation, negations);
	for (MapEntry **next = keymap_sorted(negations); *next != NULL; next++)
		add_tally(pending_change((MapKey){base->oid, (*next)->key.size, (*next)->key.bytes}),
				  &(*next)->tally);
	keymap_release(negations);
	CommandCounterIncrement();
}
