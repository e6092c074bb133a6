/*
 * keymap.c
 *	  A hash table by base and byte string.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "utils/memutils.h"

#include "server/storage/support/keymap.h"

static int
compare_keys(const MapKey *left, const MapKey *right)
{
	int order;

	if (left->base != right->base)
		return left->base < right->base ? -1 : 1;
	order = memcmp(left->bytes, right->bytes, Min(left->size, right->size));
	return order != 0 ? order : left->size - right->size;
}

#define SH_PREFIX keymap
#define SH_ELEMENT_TYPE MapEntry
#define SH_KEY_TYPE MapKey
#define SH_KEY key
#define SH_HASH_KEY(map, key) hash_bytes((key).bytes, (key).size)
#define SH_EQUAL(map, left, right) (compare_keys(&(left), &(right)) == 0)
#define SH_STORE_HASH
#define SH_GET_HASH(map, entry) ((entry)->hash)
#define SH_SCOPE extern
#define SH_DEFINE
#include "lib/simplehash.h"

keymap_hash *
keymap_new(void)
{
	return keymap_create(
		AllocSetContextCreate(TopTransactionContext, "turboimage keys", ALLOCSET_DEFAULT_SIZES), 8,
		NULL);
}

void
keymap_release(keymap_hash *map)
{
	MemoryContextDelete(map->ctx);
}

void *
keymap_enter(keymap_hash *map, MapKey key, size_t value_size)
{
	MapEntry *entry = keymap_lookup(map, key);
	char *value;
	bool found;

	if (entry != NULL)
		return entry->value;
	value = MemoryContextAllocZero(map->ctx, value_size + key.size);
	key.bytes = memcpy(value + value_size, key.bytes, key.size);
	keymap_insert(map, key, &found)->value = value;
	return value;
}

static int
compare_entries(const void *left, const void *right)
{
	return compare_keys(&(*(MapEntry *const *) left)->key, &(*(MapEntry *const *) right)->key);
}

MapEntry **
keymap_sorted(keymap_hash *map)
{
	MapEntry **entries = MemoryContextAllocHuge(map->ctx, (map->members + 1) * sizeof(MapEntry *));
	keymap_iterator iterator;
	size_t count = 0;

	keymap_start_iterate(map, &iterator);
	while ((entries[count] = keymap_iterate(map, &iterator)) != NULL)
		count++;
	qsort(entries, count, sizeof(MapEntry *), compare_entries);
	return entries;
}
