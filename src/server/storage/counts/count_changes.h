/*
 * count_changes.h
 *	  A transaction's changes to counts, until they are written.
 */
#ifndef COUNT_CHANGES_H
#define COUNT_CHANGES_H

#include "server/catalog/base.h"
#include "server/storage/counts/tally.h"

/* Between writes: spills the changes if there are very many.  Older snapshots then miss them. */
extern void counts_spill(void);

/* Writes all of a base's changes out, for SQL that is about to work on _counts. */
extern void counts_flush(const Base *base);

/* From transaction.c: before commit, and when a subtransaction ends. */
extern void counts_apply(void);
extern void counts_end_subtransaction(bool commit);

/* The rest is for counts.c.  A range is the ids from "low" to "high", or with either prefix. */

extern void changes_add(const Base *base, const ChainId *id, Tally change);

/* Adds a chain's changes to "sum". */
extern void changes_sum(const Base *base, const ChainId *id, Tally *sum);

extern void changes_visit(const Base *base, const ChainId *low, const ChainId *high,
						  TallyVisitor visit, void *context);

/* Forgets the changes in a range, and deletes its rows.  The caller keeps writers out. */
extern void changes_erase(const Base *base, const ChainId *low, const ChainId *high);

#endif
