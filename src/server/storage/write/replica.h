/*
 * replica.h
 *	  What logical subscriptions are doing to a base.
 */
#ifndef REPLICA_H
#define REPLICA_H

#include "server/catalog/table.h"

/* For a hint, with the base's name. */
#define REPAIR_COMMAND "SELECT * FROM turboimage.verify('%s', repair => true)"

/* The name of an enabled subscription that has this table, or NULL. */
extern char *replica_feeder(Oid relid);

/*
 * A subscription may bring a set apart from its counts or its free list, and once it is altered or
 * dropped the catalogs no longer show that.  So before either, this notes it in _counts.
 */
extern void replica_note_separation(const Base *base, bool dropping);

/* Raises an error if the set's entries come apart from those, or have come so since a repair. */
extern void replica_refuse_if_apart(const Table *table);

/* Raises an error if a subscription is writing the set, or its counts. */
extern void replica_refuse_if_fed(const Table *table);

#endif
