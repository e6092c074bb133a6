/*
 * records.h
 *	  Giving out record numbers, and taking them back.  README has the protocol.
 *
 * The caller of whatever writes has locked the set's table, and passed set_ready().
 */
#ifndef RECORDS_H
#define RECORDS_H

#include "server/catalog/table.h"

/* Where a set's sequence begins.  The numbers below are a hashed master's addresses. */
extern int32 records_first_sequential(const TiSchema *schema, const TiSet *set);

/* The address that a new master entry tries at a step, counted from 0; or 0 if none is left. */
extern int32 records_address(const Table *master, const uint8 *key, int step);

/*
 * A number for an entry that is about to be inserted, after which the caller calls
 * records_release_claim().  Waits for no transaction, unless that has reset the set's mark.
 */
extern int32 records_allocate(const Table *table, const uint8 *image, bool hwmput);

/*
 * The same for a master's row that SQL proposes, which ON CONFLICT may never insert.  If it does,
 * the caller calls records_confirm().
 */
extern int32 records_propose(const Table *master, const uint8 *image);

/* Whether this is the number that the transaction proposed last for the table. */
extern bool records_proposed_last(const Table *table, int32 record);

/* The same as records_propose() for a number that the writer chose.  It may wait. */
extern void records_choose(const Table *table, int32 record);

/* After the insert of a row whose number may have been proposed or chosen. */
extern void records_confirm(const Table *table, int32 record);

/* Keeps others from choosing places in a detail's chains, until records_release_claim(). */
extern void records_claim_places(const Table *detail);

/* Once the row is in its table, where others' dirty scans find it, or never will be. */
extern void records_release_claim(void);

/* Whether an entry has this number, committed or not. */
extern bool records_in_use(const Table *table, int32 record);

/* Makes a deleted entry's number the first to be reused. */
extern void records_release(const Table *table, int32 record);

/* The same for any number that the writer chose, unless it is in use. */
extern void records_release_chosen(const Table *table, int32 record);

/* The last number that the set's sequence gave, or 0.  To report it, use set_high_water(). */
extern int32 records_mark(const Table *table);
extern int32 records_advance_mark(const Table *table);
extern void records_raise_mark(const Table *table, int32 record);

/* The highest sequential number that is in use or free, as last committed; or 0. */
extern int32 records_highest(const Table *table);

/* Keeps the set from being restarted until the transaction ends. */
extern void records_hold_mark(const Table *table);

/* If the set was never used, arranges that a rollback leaves no numbers spent. */
extern void records_begin_load(const Table *table);

/* Empties the free list and sets the mark back.  The caller has locked out all who add entries. */
extern void records_reset(const Table *table);

#endif
