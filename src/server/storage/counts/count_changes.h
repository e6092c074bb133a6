/*
 * count_changes.h
 *	  A transaction's changes to counts, until they are written.  Only counts.c uses this.
 *
 * A range has the ids from "low" to "high", and those that begin with either.
 */
#ifndef COUNT_CHANGES_H
#define COUNT_CHANGES_H

#include "server/storage/counts/counts.h"

extern void changes_add(const Base *base, const ChainId *id, Tally change);

/* Adds a chain's changes to "sum". */
extern void changes_sum(const Base *base, const ChainId *id, Tally *sum);

extern void changes_visit(const Base *base, const ChainId *low, const ChainId *high,
						  TallyVisitor visit, void *context);

/* Forgets the changes in a range, and deletes its rows.  The caller keeps writers out. */
extern void changes_erase(const Base *base, const ChainId *low, const ChainId *high);

#endif
