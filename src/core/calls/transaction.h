/*
 * transaction.h
 *	  The order in which a program may make the six transaction calls.
 *
 * A static transaction belongs to the opens that began it.  A dynamic one is a PostgreSQL
 * transaction, so a connection has at most one, and it covers every open there.  Still, only the
 * opens that began it, its members, can end it: a subroutine that works on another base must not
 * commit or undo its caller's work.
 *
 * Nested transactions, which are Eloquence's, have no members.  Any call ends the innermost, and
 * those within the first are savepoints.
 */
#ifndef TI_TRANSACTION_H
#define TI_TRANSACTION_H

#include "core/calls/facts.h"
#include "core/model/access.h"

#define TI_MAX_LOG_TEXT 512

/* A base ID list is a word for the transaction's ID, a count, and the IDs. */
#define TI_LIST_COUNT_OFFSET 4
#define TI_LIST_IDS_OFFSET 6

typedef enum TiTransactionKind
{
	TI_NO_TRANSACTION,
	TI_STATIC_TRANSACTION,
	TI_DYNAMIC_TRANSACTION
} TiTransactionKind;

/* The opens that a call names, or that a transaction has for members. */
typedef struct TiGroup
{
	bool listed; /* given as a base ID list, even if of one */
	int count;
	struct TiParticipant *members[TI_MAX_TRANSACTION_BASES];
} TiGroup;

/* One open's state.  It begins zeroed, but for the first two members. */
typedef struct TiParticipant
{
	const TiAccess *access;
	int16_t base_id;
	int32_t begun;    /* transactions so far */
	int64_t wrote_in; /* the "dynamic" of the last transaction that it changed data in */

	/* The transaction of which it is a member */
	TiTransactionKind kind;
	int32_t id;
	TiGroup group;
} TiParticipant;

/* One connection's state.  It begins zeroed. */
typedef struct TiTransactions
{
	int64_t begun;
	int64_t dynamic; /* the value of "begun" for the dynamic transaction in progress, or 0 */
	bool failed;     /* its work, or the innermost's, is lost, and only DBXUNDO ends it */
	bool nests;
	_Atomic int depth; /* of dynamic transactions */
} TiTransactions;

/* The mode of DBXEND and DBXUNDO that ends all nested transactions */
#define TI_ALL_LEVELS 5

/* Whether it is DBXBEGIN, DBXEND or DBXUNDO. */
extern bool ti_is_dynamic_call(TiIntrinsic intrinsic);

/* Whether a call's first parameter is a base ID list. */
extern bool ti_transaction_takes_list(TiIntrinsic intrinsic, int mode);

/* The base ID of a transaction's first member, so that an ID alone leads to it. */
extern int16_t ti_transaction_base(int32_t id);

/* The bytes of text that a "textlen" stands for. */
extern int ti_transaction_text_size(int textlen);

/*
 * Returns the condition that one of the six calls must give.  "id" is 0 unless the program named
 * the transaction by it, and then the group holds the first member alone.  A nested
 * transaction's calls need no group.
 */
extern int ti_transaction_check(const TiTransactions *state, TiIntrinsic intrinsic, int mode,
								int textlen, const TiGroup *group, int32_t id);

/* Records a call that passed the check and has been carried out. */
extern void ti_transaction_apply(TiTransactions *state, TiIntrinsic intrinsic, int mode,
								 const TiGroup *group);

/* Record a successful write, and an error that rolled the server's transaction back. */
extern void ti_transaction_wrote(const TiTransactions *state, TiParticipant *participant);
extern void ti_transaction_fail(TiTransactions *state);

/* Whether any other call may be made, given that the transaction may have failed. */
extern bool ti_transaction_allows(const TiTransactions *state, const TiParticipant *participant,
								  TiIntrinsic intrinsic);

/*
 * Records DBCLOSE mode 1, and returns its condition.  With TI_CLOSED_AND_UNDONE the caller must
 * roll back.
 */
extern int ti_transaction_close(TiTransactions *state, TiParticipant *participant);

/* The ID of the transaction that the open is a member of, or else of a nested one; or 0. */
extern int32_t ti_transaction_id(const TiTransactions *state, const TiParticipant *participant);

/* Fills in what DBINFO tells of transactions. */
extern void ti_transaction_facts(const TiTransactions *state, const TiParticipant *participant,
								 TiCallerFacts *facts);

#endif
