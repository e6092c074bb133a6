/*
 * lock_table.h
 *	  What the files of this folder share.  README explains it, and has the words used here.
 */
#ifndef LOCK_TABLE_H
#define LOCK_TABLE_H

#include "datatype/timestamp.h"
#include "lib/ilist.h"
#include "miscadmin.h"
#include "storage/lwlock.h"
#include "utils/dsa.h"

#include "core/calls/lock.h"
#include "server/locks/locks.h"

typedef enum AccessorList
{
	LIST_ALL,
	LIST_ACTIVE, /* those with stakes, oldest first */
	LIST_SPARE,
	LIST_COUNT
} AccessorList;

typedef struct SharedBuffer
{
	dsa_pointer data;
	uint32 used;
	uint32 capacity;
} SharedBuffer;

/* During an upgrade two releases share the table, so no member of a stake or accessor may move. */
typedef struct Stake
{
	uint64 turn;
	TimestampTz since;
	SubTransactionId subtransaction : 30;
	uint32 shared : 1;
	uint32 released : 1; /* see lock_release.c */
	int16 set;
	int16 item;
	int16 relation;
	uint16 size;                        /* 0 for the whole base or set */
	uint8 bytes[FLEXIBLE_ARRAY_MEMBER]; /* a lock's value, or a written entry's image */
} Stake;

/* A stake that a request waits for.  It may have gone since. */
typedef struct Blocker
{
	dsa_pointer accessor;
	uint64 turn;
} Blocker;

/*
 * Only its own backend changes an accessor, "mark" aside, and so may read it without the LWLock.
 * Accessors are reused but never freed, so a pointer to one can always be followed.
 */
struct Accessor
{
	dsa_pointer self;
	struct
	{
		dsa_pointer previous;
		dsa_pointer next;
	} links[LIST_COUNT];

	Oid database;
	Oid base;
	uint64 shape; /* of the base; its stakes mean nothing under another */
	int pid;
	int proc_number;
	uint64 thread; /* see locks_identify_thread() */
	bool writer;   /* its stakes are announced writes */
	bool closed;   /* see lock_release.c; only its own backend reads it */

	int open_mode; /* 0 for a writer, and for SQL without dbopen() */
	int user_class;
	char user[TI_PASSWORD_LENGTH + 1];
	int32 process_id;
	Oid role;
	TimestampTz opened;

	SharedBuffer stakes;
	uint32 granted;        /* bytes of them */
	uint64 turn;           /* of the latest request */
	SharedBuffer blockers; /* of the request, while it waits */
	uint32 token;          /* 0 if it has none */
	uint64 mark;           /* scratch space of mark_dependents() */

	dlist_node holder; /* among its backend's token holders */
};

/* lock_table.c.  To enter the table is to take its LWLock: exclusively to change anything. */
extern void lock_table_enter(LWLockMode mode);
extern void lock_table_leave(void);
extern bool lock_table_is_entered(void);
extern uint64 lock_table_next_number(void);

extern Accessor *accessor_at(dsa_pointer pointer);
extern Accessor *accessor_first(AccessorList list);
extern Accessor *accessor_create(const Base *base, bool writer);
extern void accessor_destroy(Accessor *accessor);

#define foreach_accessor(accessor, list)                                                           \
	for (Accessor * (accessor) = accessor_first(list); (accessor);                                 \
		 (accessor) = accessor_at((accessor)->links[list].next))

extern void *buffer_data(const SharedBuffer *buffer);
extern void *buffer_extend(SharedBuffer *buffer, size_t size);

/* Adds to the accessor's request.  For a write, "lock" has the set and, as its value, the image. */
extern void stake_push(Accessor *accessor, const TiLock *lock, size_t size);

/* Keeps only the first "size" bytes of its stakes. */
extern void stakes_truncate(Accessor *accessor, uint32 size);

static inline size_t
stake_size(size_t bytes)
{
	return MAXALIGN(offsetof(Stake, bytes) + bytes);
}

static inline TiLock
stake_lock(const Stake *stake)
{
	return (TiLock){stake->set, stake->item, (TiLockRelation) stake->relation,
					stake->size > 0 ? stake->bytes : NULL, stake->shared};
}

/* Over the stakes between two byte offsets. */
#define foreach_stake(stake, accessor, from, to)                                                   \
	for (const Stake *(stake) = stake_at(accessor, from), *stake##_end = stake_at(accessor, to);   \
		 (stake) != stake##_end;                                                                   \
		 (stake) = (const Stake *) ((const char *) (stake) + stake_size((stake)->size)))

static inline const Stake *
stake_at(const Accessor *accessor, uint32 offset)
{
	return (const Stake *) ((const char *) buffer_data(&accessor->stakes) + offset);
}

static inline bool
accessor_is_of(const Accessor *accessor, const Base *base)
{
	return accessor->base == base->oid && accessor->database == MyDatabaseId;
}

/* lock_queue.c */
typedef struct LockRequest
{
	Accessor *accessor;
	const Base *base;
	TiLockRules rules;
	bool wait;
	bool overtakes;       /* a DBLOCK that does not queue behind those who wait for its party */
	const Accessor *self; /* of a write; see locks_announce_write() */

	/* Why it was refused */
	int condition;
	bool base_is_locked;
} LockRequest;

/* Not under the LWLock, since a collation's first use reads the catalogs. */
extern TiLockRules lock_rules(const Base *base);

/* Enters the table, ready for stake_push(). */
extern void request_begin(LockRequest *request);

/*
 * Grants the stakes pushed since the last grant, or drops them and returns false.  The LWLock is
 * held on entry and on return, but not while waiting.
 */
extern bool request_settle(LockRequest *request);

/* Leaves the table. */
extern void request_end(LockRequest *request);

/* Whether a blocker is still there; NULL if not. */
extern Accessor *blocker_accessor(const Blocker *blocker);

/* lock_wait.c.  None of these is called under the LWLock. */
extern void token_take(Accessor *accessor);

/* Takes back tokens that pg_advisory_unlock_all() released. */
extern void tokens_restore(void);

/* Drops all but the first "size" bytes of its stakes, and wakes those who waited for it. */
extern void stakes_release(Accessor *accessor, uint32 size);

/* At the abort of a subtransaction or transaction: drops what was begun in it. */
extern void stakes_abort(SubTransactionId subtransaction);

/*
 * Waits until another backend releases a token.  "holding" says that others may be waiting for us.
 * A deadlock is an error, unless "survive" is set, when this returns false.
 */
extern bool token_await(int pid, uint32 token, bool holding, bool survive);

/* Has this backend notice a lost client while it is busy or waiting. */
extern void watch_client(void);

/* Sleeps, but can be cancelled. */
extern void lock_pause(long milliseconds);

/* lock_release.c.  The first opens a closed accessor again, or returns NULL if none will do. */
extern Accessor *lingering_reopen(const Base *base, int open_mode);
extern void lingering_end_transaction(void);

/* lock_writes.c */
extern void writes_end_transaction(void);
extern void writes_abort_subtransaction(void);

/* Whether the transaction can write any entry of the set without announcing it. */
extern bool writes_are_free(const Table *table);

/* For locks_init() */
extern void lock_rows_init(void);
extern void lock_wait_init(void);

#endif
