/*
 * support.h
 *	  Small helpers that know of no base.
 */
#ifndef CATALOG_SUPPORT_H
#define CATALOG_SUPPORT_H

#include "executor/tuptable.h"
#include "utils/relcache.h"

#include "core/support/arena.h"

/* For a TiPrinter whose context is a StringInfo. */
extern void append_printed(void *buffer, const char *text, size_t length);

/* Allocates in a memory context, for core. */
extern TiAllocator context_allocator(MemoryContext context);

/* Whether a relation is a plain table with exactly these columns. */
extern bool relation_has_columns(Relation relation, const Oid *types, int count);

/* A row's xmin. */
static inline TransactionId
row_writer(TupleTableSlot *slot)
{
	bool null;

	return DatumGetTransactionId(slot_getsysattr(slot, MinTransactionIdAttributeNumber, &null));
}

#endif
