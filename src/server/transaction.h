/*
 * transaction.h
 *	  What the extension keeps for a transaction, and subtransactions of its own.
 *
 * Any layer may include this.  transaction.c has the extension's only transaction callbacks.
 */
#ifndef SERVER_TRANSACTION_H
#define SERVER_TRANSACTION_H

#include "nodes/pg_list.h"

/*
 * All that lives for one transaction.  It is zeroed when that ends, and what it points to is in
 * TopTransactionContext.  Each member belongs to the file named, and outlasts the abort of a
 * subtransaction unless transaction.c says otherwise.
 */
typedef struct TransactionState
{
	struct CountLevel *count_changes;    /* count_changes.c: the innermost level */
	struct keymap_hash *watched_keys;    /* automatic.c: entries that may have no details left */
	struct keymap_hash *watched_masters; /* automatic.c: masters of which any entry may */
	List *restarts;                      /* restart.c: details that may have been emptied */
	struct Announcer *announcers;        /* lock_writes.c: one for each base written */
	List *lingering;                     /* lock_release.c: accessors with stakes to give up */
	bool commit_must_wait; /* durability.c: an open that is not "deferred" has written */
} TransactionState;

extern TransactionState transaction_state;

/* From _PG_init(). */
extern void transaction_init(void);

/* Which errors to catch.  A cancel, a statement timeout and a shutdown are never caught. */
typedef enum TryPolicy
{
	TRY_OWN_ERRORS, /* those that are not circumstantial */
	TRY_DEADLOCK,   /* only a deadlock */
	TRY_ANY_ERROR,
	TRY_AND_UNDO /* any error; and work that succeeds is rolled back too */
} TryPolicy;

/*
 * Calls "work" in a subtransaction, in the current memory context.  Returns NULL, or the error that
 * it caught, allocated in that context.  Any other error is thrown again after the rollback.
 */
extern ErrorData *try_in_subtransaction(void (*work)(void *argument), void *argument,
										TryPolicy policy);

static inline ErrorData *
attempt(void (*work)(void *argument), void *argument)
{
	return try_in_subtransaction(work, argument, TRY_OWN_ERRORS);
}

/* Whether an error says nothing about the work that met it: a cancel, a deadlock, a full disk. */
extern bool error_is_circumstantial(const ErrorData *error);

#endif
