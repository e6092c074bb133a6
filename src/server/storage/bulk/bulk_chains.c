/*
 * bulk_chains.c
 *	  The chains of a detail that is loaded in bulk.
 *
 * Chains are summed in memory while they fit, and that also tells which master entries are held.
 * The entries of all other chains go to a sort one by one, which the sums join at the end.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "core/model/status.h"
#include "server/storage/write/automatic.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/bulk/bulk_chains.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/masters.h"
#include "server/storage/support/sorter.h"

/* What a hash table spends on an element: its link, its hash and its bucket. */
#define ELEMENT_OVERHEAD (sizeof(HASHELEMENT) + sizeof(void *))

/* Part of a chain.  It follows the key, in stored form, in a hash table and in the sort. */
typedef struct ChainPart
{
	uint32 first; /* how many of the set's entries came before its first */
	int32 entries;
	int32 misplaced;
} ChainPart;

/* A key for an automatic master, as it is sorted. */
enum
{
	NEEDED_MASTER,
	NEEDED_FIRST, /* four bytes */
	NEEDED_PATH = NEEDED_FIRST + 4,
	NEEDED_KEY
};

struct BulkChains
{
	const Table *detail;
	const Table *masters[TI_MAX_DETAIL_PATHS];
	HTAB *parts[TI_MAX_DETAIL_PATHS];
	int64 room; /* bytes that "parts" may still take */
	uint32 entries;
	Sorter by_chain; /* the path's number, the key's sort key, the key, and a ChainPart */
};

static Size
part_offset(const Path *path)
{
	return INTALIGN(path->search->item->size);
}

BulkChains *
bulk_chains_begin(const Table *detail)
{
	BulkChains *chains = palloc0(sizeof(BulkChains));

	chains->detail = detail;
	chains->room = (int64) maintenance_work_mem * 1024;
	sorter_open(&chains->by_chain);
	for (int i = 0; i < detail->path_count; i++)
	{
		const Path *path = &detail->paths[i];
		bool manual = ti_set(detail->base->schema, path->master)->type == TI_MANUAL;
		HASHCTL control = {.keysize = path->search->item->size,
						   .entrysize = part_offset(path) + sizeof(ChainPart),
						   .hcxt = CurrentMemoryContext};

		chains->masters[i] =
			table_of_set(detail->base, path->master, manual ? RowShareLock : RowExclusiveLock);
		chains->parts[i] = hash_create("turboimage chains", BULK_MIN_ENTRIES, &control,
									   HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	}
	return chains;
}

/* NULL if the chain is not in memory, and with "enter" if there is no room for it either. */
static ChainPart *
find_part(BulkChains *chains, const Path *path, const uint8 *key, bool enter)
{
	bool found;
	char *element = hash_search(chains->parts[path->number - 1], key,
								enter && chains->room > 0 ? HASH_ENTER : HASH_FIND, &found);
	ChainPart *part = element == NULL ? NULL : (ChainPart *) (element + part_offset(path));

	if (part != NULL && !found)
	{
		*part = (ChainPart){0};
		chains->room -= (int64) (ELEMENT_OVERHEAD + MAXALIGN(part_offset(path) + sizeof(*part)));
	}
	return part;
}

int
bulk_chains_hold(BulkChains *chains, const uint8 *image)
{
	for (int i = 0; i < chains->detail->path_count; i++)
	{
		const Path *path = &chains->detail->paths[i];
		const uint8 *key = image + path->search->offset;

		if (chains->masters[i]->set->type != TI_MANUAL ||
			find_part(chains, path, key, false) != NULL)
			continue;
		if (master_hold(chains->masters[i], key) == 0)
			return path->number;
		(void) find_part(chains, path, key, true);
	}
	return 0;
}

static void
sort_part(BulkChains *chains, const Path *path, const uint8 *key, const ChainPart *part)
{
	const TiItem *item = path->search->item;
	uint8 bytes[1 + 2 * MAX_CHAIN_ID + sizeof(ChainPart)];
	uint8 *stored = bytes + 1 + ti_sort_key_size(item);

	bytes[0] = (uint8) path->number;
	ti_sort_key(item, key, bytes + 1);
	memcpy(stored, key, item->size);
	memcpy(stored + item->size, part, sizeof(*part));
	sorter_put(&chains->by_chain, bytes, (int) (stored - bytes + item->size + sizeof(*part)));
}

void
bulk_chains_add(BulkChains *chains, const Entry *entry)
{
	for (int i = 0; i < chains->detail->path_count; i++)
	{
		const Path *path = &chains->detail->paths[i];
		const uint8 *key = entry->image + path->search->offset;
		ChainPart alone = {0};
		ChainPart *part = find_part(chains, path, key, true);

		if (part == NULL)
			part = &alone;
		if (part->entries++ == 0)
			part->first = chains->entries;
		part->misplaced +=
			chain_order_is_misplaced(chains->detail, path, entry->image, entry->orders[i]);
		if (part == &alone)
			sort_part(chains, path, key, part);
	}
	chains->entries++;
}

static void
sort_remembered_parts(BulkChains *chains, const Path *path)
{
	HASH_SEQ_STATUS status;
	const uint8 *key;

	hash_seq_init(&status, chains->parts[path->number - 1]);
	while ((key = hash_seq_search(&status)) != NULL)
	{
		const ChainPart *part = (const ChainPart *) (key + part_offset(path));

		if (part->entries > 0)
			sort_part(chains, path, key, part);
	}
	hash_destroy(chains->parts[path->number - 1]);
}

/*
 * Sums the parts of the chain at "*next", and moves on to the next chain.  A decimal key can be
 * spelled in several ways, and "key" gets the spelling that came first.
 */
static ChainPart
sum_chain(BulkChains *chains, const Path *path, const uint8 **next, uint8 *key)
{
	const TiItem *item = path->search->item;
	int size = 1 + ti_sort_key_size(item);
	uint8 chain[MAX_CHAIN_ID];
	ChainPart sum = {.first = PG_UINT32_MAX};

	memcpy(chain, *next, size);
	for (; *next != NULL && **next == chain[0] && memcmp(*next, chain, size) == 0;
		 *next = sorter_next(&chains->by_chain))
	{
		ChainPart part;

		memcpy(&part, *next + size + item->size, sizeof(part));
		if (part.first < sum.first)
			memcpy(key, *next + size, item->size);
		sum.first = Min(sum.first, part.first);
		sum.entries += part.entries;
		sum.misplaced += part.misplaced;
	}
	return sum;
}

/* Also lists the keys that automatic masters need, and counts them by set number. */
static void
store_counts(BulkChains *chains, Sorter *needed, int64 *needed_counts)
{
	const Table *detail = chains->detail;
	const uint8 *next = sorter_next(&chains->by_chain);
	CountsLoad *counts = counts_load_begin(detail);

	while (next != NULL)
	{
		const Path *path = &detail->paths[next[0] - 1];
		uint8 bytes[NEEDED_KEY + MAX_CHAIN_ID];
		ChainPart sum = sum_chain(chains, path, &next, bytes + NEEDED_KEY);
		ChainId id;

		chain_id(detail, path, bytes + NEEDED_KEY, &id);
		counts_load_chain(counts, &id, sum.entries, sum.misplaced);
		if (chains->masters[path->number - 1]->set->type != TI_AUTOMATIC)
			continue;
		bytes[NEEDED_MASTER] = (uint8) path->master;
		ti_store(bytes + NEEDED_FIRST, 4, TI_BIG_ENDIAN, sum.first);
		bytes[NEEDED_PATH] = (uint8) path->number;
		sorter_put(needed, bytes, NEEDED_KEY + path->search->item->size);
		needed_counts[path->master]++;
	}
	counts_load_end(counts, chains->entries);
}

/* Several paths may bring one master the same key. */
static void
ignore_duplicate(void *context, int64 tag, const Entry *entry, int condition)
{
	Assert(condition == TI_DUPLICATE_KEY);
}

/* Takes the next "count" keys.  This recurses into bulk.c, once: a master has no chains to fill. */
static void
fill_automatic(const Table *master, Sorter *needed, int64 count)
{
	Bulk *bulk = count >= BULK_MIN_ENTRIES && bulk_try_lock(master) == NULL
					 ? bulk_begin(master, ignore_duplicate, NULL)
					 : NULL;
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage key", ALLOCSET_DEFAULT_SIZES);
	Entry entry = {0};

	while (count-- > 0)
	{
		MemoryContext previous;

		memcpy(entry.image, sorter_next(needed) + NEEDED_KEY, master->set->entry_size);
		previous = MemoryContextSwitchTo(scratch);
		if (bulk == NULL || !bulk_put(bulk, &entry, 0))
			automatic_require(master, entry.image);
		MemoryContextSwitchTo(previous);
		MemoryContextReset(scratch);
	}
	if (bulk != NULL)
		bulk_end(bulk);
}

void
bulk_chains_end(BulkChains *chains)
{
	const Table *detail = chains->detail;
	int64 needed_counts[TI_MAX_SETS + 1] = {0};
	Sorter needed;

	for (int i = 0; i < detail->path_count; i++)
		sort_remembered_parts(chains, &detail->paths[i]);
	sorter_open(&needed);
	store_counts(chains, &needed, needed_counts);
	sorter_close(&chains->by_chain);

	for (int set = 1; set <= detail->base->schema->set_count; set++)
	{
		if (needed_counts[set] > 0)
			fill_automatic(table_of_set(detail->base, set, RowExclusiveLock), &needed,
						   needed_counts[set]);
	}
	sorter_close(&needed);
}
