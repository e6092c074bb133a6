/*
 * offers.h
 *	  Record numbers given to rows that ON CONFLICT may never insert.
 *
 * A master's row gets its number in a BEFORE trigger, when nobody knows whether its key will prove
 * to be taken.  To find out would need a lock that the statement does not ask for.  So every row
 * gets a number of its own, and one that was not used goes to the next row, or to the free list.
 */
#ifndef OFFERS_H
#define OFFERS_H

#include "server/catalog/table.h"

#define ANY_RECORD 0

extern void offers_note(const Table *master, int32 record);

/* Whether the row that was last proposed for the table has this number. */
extern bool offers_last_was(const Table *table, int32 record);

/* An offered number that was not used, or 0. */
extern int32 offers_take_spare(const Table *table);

/* Tells that a number has been used or freed. */
extern void offers_withdraw(const Table *table, int32 record);

/* Frees the spare numbers, before commit. */
extern void offers_settle(void);

/* After a rollback, which may have freed them itself. */
extern void offers_forget(void);

#endif
