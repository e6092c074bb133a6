/*
 * free_list.h
 *	  The rows of _free: each set's deleted record numbers, in the order of their deletion.
 */
#ifndef FREE_LIST_H
#define FREE_LIST_H

#include "utils/snapshot.h"

#include "server/catalog/table.h"

extern void free_list_add(const Table *table, int32 record);

/* Takes the newest number that nobody else is taking, or returns 0.  Never waits. */
extern int32 free_list_take_newest(const Table *table);

/* Until this transaction ends, that returns 0 to every other. */
extern void free_list_reserve(const Table *table);

/* Takes this number if it is there, after waiting for whoever is taking it or freeing it. */
extern void free_list_take(const Table *table, int32 record);

/* Whether this number is there, committed or not. */
extern bool free_list_has(const Table *table, int32 record);

/* The highest number, or 0. */
extern int32 free_list_highest(const Table *table, Snapshot snapshot);

/* The caller keeps writers out. */
extern void free_list_clear(const Table *table);

/* When a transaction ends or a subtransaction aborts; "undone" if it may not have committed. */
extern void free_list_forget(bool undone);

#endif
