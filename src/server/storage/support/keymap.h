/*
 * keymap.h
 *	  A hash table by base and byte string, for what a transaction must remember until commit.
 */
#ifndef KEYMAP_H
#define KEYMAP_H

typedef struct MapKey
{
	Oid base;
	int size;
	const uint8 *bytes;
} MapKey;

typedef struct MapEntry
{
	MapKey key;
	void *value;
	uint32 hash;
	char status;
} MapEntry;

#define SH_PREFIX keymap
#define SH_ELEMENT_TYPE MapEntry
#define SH_KEY_TYPE MapKey
#define SH_SCOPE extern
#define SH_DECLARE
#include "lib/simplehash.h"

/* In a context of its own, which goes with the transaction or with keymap_release(). */
extern keymap_hash *keymap_new(void);
extern void keymap_release(keymap_hash *map);

/* Returns a key's value.  A new key is copied, and gets a value of that many zero bytes. */
extern void *keymap_enter(keymap_hash *map, MapKey key, size_t value_size);

/* The entries in key order, with NULL after the last.  Good until the map changes. */
extern MapEntry **keymap_sorted(keymap_hash *map);

#endif
