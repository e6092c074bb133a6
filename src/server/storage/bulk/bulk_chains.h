/*
 * bulk_chains.h
 *	  The chains of a detail that is loaded in bulk: their masters and their counts.
 */
#ifndef BULK_CHAINS_H
#define BULK_CHAINS_H

#include "server/access/row.h"

typedef struct BulkChains BulkChains;

extern BulkChains *bulk_chains_begin(const Table *detail);

/* Holds an entry's manual masters.  Returns 0, or the path whose master lacks its key. */
extern int bulk_chains_hold(BulkChains *chains, const uint8 *image);

/* Counts an entry that has been stored. */
extern void bulk_chains_add(BulkChains *chains, const Entry *entry);

/* Stores the counts, and adds the automatic entries in the order in which their keys came. */
extern void bulk_chains_end(BulkChains *chains);

#endif
