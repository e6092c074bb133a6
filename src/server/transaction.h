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
	/* count_changes.c */
	struct CountLevel *count_changes; /* the innermost level */
	List *spilled_bases;              /* those with rows of _counts to fold */

	/* records.c */
	Oid claimed_table; /* if valid, a CLAIM_RECORD is held */
	int32 claimed_record;
	struct keymap_hash *proposals; /* the last number proposed for each master */
	bool confirms_records;         /* a number has been chosen or borrowed */

	/* restart.c */
	List *restarts; /* the OIDs of details that may have been emptied */

	/* automatic.c */
	struct keymap_hash *watched_keys;    /* entries that may have no details left */
	struct keymap_hash *watched_masters; /* masters of which any entry may */

	/* lock_writes.c and lock_release.c */
	struct Announcer *announcers; /* one for each base written */
	List *lingering;              /* accessors with stakes to give up */

	/* fence.c */
	TransactionId unfenced; /* a subtransaction that needed a fence, and found no type for it */

	/* durability.c */
	bool commit_must_wait;    /* an open that is not "deferred" has written */
	const char *dynamic_text; /* authors.c: that of DBXBEGIN */
} TransactionState;

extern TransactionState transaction_state;

/* Counts this backend's rollbacks, after which rows that it had deleted may be alive again. */
extern uint64 transaction_rollbacks;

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
