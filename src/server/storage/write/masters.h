/*
 * masters.h
 *	  What a foreign key and a primary key would check, asked beforehand so that it is no error.
 *
 * Keys are in stored form.  As with those constraints, none of this needs a privilege.
 */
#ifndef MASTERS_H
#define MASTERS_H

#include "server/catalog/table.h"
#include "server/storage/support/claim.h"

/* Locks a master entry FOR KEY SHARE, as a foreign key does.  Returns its record, or 0. */
extern int32 master_hold(const Table *master, const uint8 *key);

/* Before deleting or updating an entry of any set, with no call of master_hold() in between. */
extern void master_forget_hold(const Table *table);

/*
 * Whether a master has this key, after waiting for whoever is adding or deleting it.  If not, the
 * key is the caller's to insert, who must then release the claim.
 */
extern bool master_key_taken(const Table *master, const uint8 *key, Claim *claim);

/* Whether any of a master entry's chains has a member, by the latest snapshot. */
extern bool master_has_details(const Table *master, const uint8 *key);

/* The same for condition 44: a serialization failure if the transaction's snapshot sees none. */
extern bool master_refuses_delete(const Table *master, const uint8 *key);

/* Equal for keys that match. */
extern uint32 master_key_hash(const Table *master, const uint8 *key);

/* For a row that has changed since the snapshot: an error unless we may take a new snapshot. */
extern void check_may_look_again(void);

#endif
