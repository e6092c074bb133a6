/*
 * automatic.h
 *	  Keeping automatic masters: an entry for each key in use, and no others.
 *
 * Keys are in stored form.  Like a foreign key's checks, none of this needs a privilege.
 */
#ifndef AUTOMATIC_H
#define AUTOMATIC_H

#include "server/catalog/table.h"

/* Holds an automatic master's entry, which is created if need be. */
extern void automatic_require(const Table *master, const uint8 *key);

/* After an entry left one of its chains: deletes it if all are empty, now or before commit. */
extern void automatic_release(const Table *master, const uint8 *key);

/* Deletes an entry before commit, if it has no details by then. */
extern void automatic_watch(const Table *master, const uint8 *key);

/* The same for all entries that the master has by then, of which there may be very many. */
extern void automatic_watch_all(const Table *master);

/* Deletes every entry without details. */
extern void automatic_sweep(const Table *master);

/* Before commit: deletes the watched entries that have no details. */
extern void automatic_settle(void);

#endif
