/*
 * key_hints.c
 *	  Finding many master entries by key, without the index where a key has been found before.
 *
 * A report asks for the same products and customers again and again, and would spend half of its
 * time descending their indexes.  So a backend notes the TID at which it found each key.  A hint is
 * never invalidated, only checked: if the row there is visible and has the key, then it is the
 * entry, since keys are unique.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "storage/bufmgr.h"
#include "utils/memutils.h"

#include "server/access/row.h"
#include "server/access/value.h"
#include "server/catalog/privileges.h"
#include "server/storage/read/key_hints.h"

/* Half a megabyte for all masters.  A key has one slot, and takes it from whichever had it. */
#define HINT_COUNT (64 * 1024)

/* A backend that is never asked for so many keys at once does without that memory. */
#define MIN_KEYS 256

typedef struct Hint
{
	ItemPointerData row;
	uint16 tag; /* more bits of the hash, which save most fetches of another key's row */
} Hint;

static Hint *hints;

void
key_finder_open(KeyFinder *finder, const Table *master, int keys)
{
	scan_open_keys(&finder->scan, master, GetActiveSnapshot());
	finder->scan.policed = policed_table(master);
	finder->master = master;
	finder->blocks = 0;
	if (hints == NULL && keys >= MIN_KEYS)
		hints = MemoryContextAllocZero(TopMemoryContext, HINT_COUNT * sizeof(Hint));
	if (hints != NULL && finder->scan.policed == NULL)
		finder->blocks = RelationGetNumberOfBlocks(finder->scan.heap);
}

void
key_finder_close(KeyFinder *finder)
{
	scan_close(&finder->scan);
}

static bool
row_has_key(KeyFinder *finder, ItemPointerData row, Datum key)
{
	OrderedScan *scan = &finder->scan;

	return ItemPointerIsValid(&row) && ItemPointerGetBlockNumber(&row) < finder->blocks &&
		   table_tuple_fetch_row_version(scan->heap, &row, scan->snapshot, scan->slot) &&
		   scan_compare(scan, 0, row_value(finder->master, scan->slot, finder->master->key->attnum),
						key) == 0;
}

bool
key_finder_find(KeyFinder *finder, const uint8 *key)
{
	const Column *column = finder->master->key;
	Datum value = value_read(column, key).value;
	uint64 hash;
	Hint *hint;

	if (finder->blocks == 0)
		return scan_find(&finder->scan, value);
	hash = hash_bytes_extended(key, column->item->size, finder->master->relid);
	hint = &hints[hash % HINT_COUNT];
	if (hint->tag == hash >> 48 && row_has_key(finder, hint->row, value))
		return true;
	if (!scan_find(&finder->scan, value))
		return false;
	*hint = (Hint){finder->scan.slot->tts_tid, (uint16) (hash >> 48)};
	return true;
}
