/*
 * counts.h
 *	  How many entries each chain and each set has.
 *
 * A chain's tally is the sum of its rows in _counts.  Changes gather in memory and are applied
 * once, before commit; a writer that finds the row taken adds another, so none ever waits.
 */
#ifndef COUNTS_H
#define COUNTS_H

#include "utils/snapshot.h"

#include "server/catalog/table.h"

/* The key of a search item is at most a simple item of 255 halfwords. */
#define MAX_CHAIN_ID (2 + 510)

/* _counts.chain: the set, the path, and the key's sort key.  Path 0 with no key is the set. */
typedef struct ChainId
{
	int size;
	uint8 bytes[MAX_CHAIN_ID];
} ChainId;

typedef struct Tally
{
	int64 entries;
	int64 misplaced; /* entries whose order no longer follows from their values */
	uint64 stamp;    /* changes whenever an entry joins */
} Tally;

/* With a NULL path, of the whole set.  "key" is in stored form. */
extern void chain_id(const Table *table, const Path *path, const uint8 *key, ChainId *id);

extern void counts_add(const Base *base, const ChainId *id, int64 entries, int64 misplaced);

/* Writes the changes out if there are very many.  Snapshots taken earlier then miss them. */
extern void counts_spill(void);

/* As the snapshot sees it, with this transaction's own changes. */
extern Tally counts_get(const Base *base, const ChainId *id, Snapshot snapshot);

/* The entries of all chains with ids from "low" to "high", or that begin with either. */
extern int64 counts_sum(const Base *base, const ChainId *low, const ChainId *high,
						Snapshot snapshot);

/* Calls back with every part of the tallies of a set and its chains, in no order. */
typedef void (*TallyVisitor)(void *context, const ChainId *id, const Tally *part);
extern void counts_visit(const Table *table, Snapshot snapshot, TallyVisitor visit, void *context);

/* Forgets the tallies of a set and its chains.  The caller keeps writers out of the table. */
extern void counts_reset(const Table *table);

/* From the transaction's callbacks. */
extern void counts_apply(void);
extern void counts_end_subtransaction(bool commit);
extern void counts_end_transaction(void);

#endif
