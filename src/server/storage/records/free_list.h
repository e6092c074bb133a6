/*
 * free_list.h
 *	  The rows of _free: each set's deleted record numbers, in the order of their deletion.
 */
#ifndef FREE_LIST_H
#define FREE_LIST_H

#include "utils/snapshot.h"

#include "server/catalog/table.h"

extern void free_list_add(const Table *table, int32 record);

/* The number that would be reused first, or 0. */
extern int32 free_list_head(const Table *table);

/* Takes that number off the list, or returns 0.  Never waits: it passes over rows that are busy. */
extern int32 free_list_take_newest(const Table *table);

/* Makes free_list_take_newest() return 0 in every other transaction, until this one ends. */
extern void free_list_reserve(const Table *table);

/* Takes this number if it is there, after waiting for whoever is taking it or freeing it. */
extern void free_list_take(const Table *table, int32 record);

/* The highest number as last committed, or 0. */
extern int32 free_list_highest(const Table *table);

/* Calls back with each number, from the one deleted first. */
extern void free_list_visit(const Table *table, Snapshot snapshot,
							void (*visit)(void *context, int32 record), void *context);

/* The caller holds the set's mark in AccessExclusiveLock. */
extern void free_list_clear(const Table *table);

#endif
