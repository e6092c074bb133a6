/*
 * store.h
 *	  The engine's writes to a set.
 *
 * A table that is as we made it is written directly.  One with users' triggers, rules, foreign keys
 * or row policies is written by an SQL statement, so that all of those apply; our own triggers then
 * do the upkeep.  Either way the caller has checked privileges, locks and conditions.
 */
#ifndef STORE_H
#define STORE_H

#include "server/access/direct.h"
#include "server/access/row.h"

typedef enum StoreKind
{
	STORE_CALLED, /* on the user's behalf */
	STORE_IMPLIED /* to an automatic master, on its owner's behalf */
} StoreKind;

typedef struct Store
{
	const Table *table;
	StoreKind kind;
	bool hwmput;       /* begins as the base's option */
	bool direct;       /* clear this for a user who may insert only some of the items */
	bool keeps_orders; /* an update puts the entry in the places that its orders say */
	Direct rows;
} Store;

extern void store_open(Store *store, const Table *table, StoreKind kind);
extern void store_close(Store *store);

/* These leave "entry" as it was stored, which a user's trigger may have a say in. */
extern void store_insert(Store *store, Entry *entry);

/* The row must be locked, for a delete exclusively. */
extern void store_update(Store *store, ItemPointer tid, const Entry *old, Entry *entry);
extern void store_delete(Store *store, ItemPointer tid, const Entry *old);

/* A statement that the store is running, as the table's BEFORE trigger finds it. */
typedef struct StoreStatement
{
	const Store *store;
	int32 record;  /* of the row that it changes; 0 for an insert */
	Entry *entry;  /* NULL for a delete */
	Datum patches; /* its _bytes, which the statement does not name; or 0 */
	int trigger_depth;
	MemoryContext memory;
} StoreStatement;

/*
 * NULL if the trigger now firing belongs to somebody else's statement, or to one that a rule has
 * added.  "record" is that of the trigger's old row, or 0.
 */
extern const StoreStatement *store_statement(const Table *table, int32 record, bool deleting);

#endif
