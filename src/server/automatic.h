/*
 * automatic.h
 *	  A detail's masters: holding their entries, and keeping automatic ones.
 *
 * Keys are in stored form.  Like a foreign key's checks, none of this needs a privilege.
 */
#ifndef AUTOMATIC_H
#define AUTOMATIC_H

#include "server/table.h"

/* Keeps a master entry from being deleted until the transaction ends.  False if there is none. */
extern bool master_hold(const Table *master, const uint8 *key);

/* Whether any of a master entry's chains has a member, by the latest snapshot. */
extern bool master_has_details(const Table *master, const uint8 *key);

/* Holds an automatic master's entry, which is created if need be. */
extern void automatic_require(const Table *master, const uint8 *key);

/* After an entry left one of its chains: deletes it if all are empty, now or before commit. */
extern void automatic_release(const Table *master, const uint8 *key);

/* Deletes every entry without details. */
extern void automatic_sweep(const Table *master);

/* From the transaction's callbacks. */
extern void automatic_settle(void);
extern void automatic_end_transaction(void);

#endif
