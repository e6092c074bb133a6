/*
 * maintain.h
 *	  What every write of an entry entails, whether it comes from a call or from SQL.
 *
 * "old" is NULL for an insert, and "new" for a delete.  The set has passed set_ready().
 */
#ifndef MAINTAIN_H
#define MAINTAIN_H

#include "server/access/row.h"

/* Whether a key, search or sort item has a different value. */
extern bool entry_differs(const Column *column, const Entry *old, const Entry *new);

/* Whether a write takes the entry from its place on a path, or gives it one. */
extern bool entry_relinks(const Path *path, const Entry *old, const Entry *new);

/* The first key or search item that holds a decimal which is no number, or NULL. */
extern const Column *entry_bad_key(const Table *table, const Entry *entry);

/* The highest arrival number in the orders that an entry brings.  Unfit orders are an error. */
extern int64 entry_latest_arrival(const Table *table, const Entry *entry);

/* How a new entry gets a record number, if it brings none. */
typedef enum Numbering
{
	NUMBER_REUSE,   /* from the free list first */
	NUMBER_HWMPUT,  /* a detail's from the high-water mark first, until it reaches its capacity */
	NUMBER_PROPOSED /* a master's, for a statement that may have ON CONFLICT */
} Numbering;

/* Before the write: gives the entry its record number and orders, or checks those that it has. */
extern void maintain_place(const Table *table, const Entry *old, Entry *new, Numbering numbering);

/* After the write: counts, free records, history and automatic masters. */
extern void maintain_links(const Table *table, const Entry *old, const Entry *new);

/* After TRUNCATE. */
extern void maintain_emptied(const Table *table);

#endif
