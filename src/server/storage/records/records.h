/*
 * records.h
 *	  Record numbers.
 *
 * A set's "mark" sequence is its high-water mark, and _free holds the deleted numbers below it.
 * A master with an integer key first tries HP's primary address and the records just above; its
 * sequence begins beyond the hashing capacity, and only such numbers go to _free.
 */
#ifndef RECORDS_H
#define RECORDS_H

#include "utils/snapshot.h"

#include "server/catalog/table.h"

/* How many records from the primary address upwards a master entry tries. */
#define NEARBY_RECORDS 8

/* The record that a new master entry tries at a step, from 0; or 0 if there is none. */
extern int32 records_nearby(const Table *master, const uint8 *key, int step);

/* Where a set's sequence begins. */
extern int32 records_first_sequential(const TiSchema *schema, const TiSet *set);

/* A number for a new entry.  Never waits for another transaction. */
extern int32 records_allocate(const Table *table, const uint8 *image, bool hwmput);

/* Tells that the entry which got the last number is in its table, or never will be. */
extern void records_inserted(void);

/* Whether an entry has this number, committed or not. */
extern bool records_in_use(const Table *table, int32 record);

/* Until records_inserted(), keeps others from choosing places in a detail's chains. */
extern void records_hold_places(const Table *detail);

/* Takes a number that the writer chose.  Until it commits, others reuse no number of the set. */
extern void records_claim(const Table *table, int32 record);

/*
 * After an insert whose number may have been chosen.  It may have been freed since it was taken: by
 * the same statement, or by another transaction.
 */
extern void records_confirm(const Table *table, int32 record);

/* Makes a number the first to be reused. */
extern void records_release(const Table *table, int32 record);

/* The same for one that no entry had just now, and so an owner may be choosing. */
extern void records_release_unused(const Table *table, int32 record);

/* The last number that the sequence gave, or 0.  On a standby it is somewhat higher. */
extern int32 records_mark(const Table *table);
extern void records_raise_mark(const Table *table, int32 record);

/* The sequence's next number. */
extern int32 records_advance_mark(const Table *table);

/* The mark as it is reported.  On a standby it may lack last numbers that nobody committed. */
extern int32 records_high_water(const Table *table);

/* The number that would be reused first, or 0. */
extern int32 records_free_head(const Table *table);

/* The free numbers, from the one deleted first. */
extern void records_visit_free(const Table *table, Snapshot snapshot,
							   void (*visit)(void *context, int32 record), void *context);

/* If the set was never used, arranges that a rollback leaves no numbers spent. */
extern void records_begin_load(const Table *table);

/* For an emptied table, of which the caller has an exclusive lock. */
extern void records_reset(const Table *table);

/* The next number of _arrival; and a way to keep it above one from elsewhere. */
extern int64 arrival_next(const Base *base);
extern int64 arrival_last(const Base *base);
extern void arrival_raise(const Base *base, int64 arrival);

/* When a transaction ends or a subtransaction aborts. */
extern void records_forget(void);

#endif
