/*
 * base.h
 *	  The bases that QUERY has open, their locks, and the intrinsics that it calls on them.
 *
 * A base is opened as the library opens it, in the session that also runs QUERY's statements.  The
 * server's description holds only what the user class may read, so no command can name the rest.
 */
#ifndef QUERY_BASE_H
#define QUERY_BASE_H

#include "cli/query/scratch.h"
#include "core/wire/wire.h"

#define MAX_BASES 10

typedef struct OpenBase
{
	char name[TI_BASE_NAME_LENGTH + 1];
	char *password;
	int handle;
	TiAccess access;
	TiArena memory;

	/* NULL where the role has no privilege */
	const char *tables[TI_MAX_SETS + 1];
	const char *columns[TI_MAX_ITEMS + 1];
	bool sees_chains[TI_MAX_SETS + 1]; /* the role may read the set's _chain columns */

	/* A higher number is later, and 0 is never. */
	int listed[TI_MAX_SETS + 1]; /* put in the set list */
	int accessed[TI_MAX_SETS + 1];

	bool in_dblist;
	bool reads_unlocked; /* LOCKOPTION=OFF */
	bool in_transaction;
	bool may_have_locks;
	bool locked[TI_MAX_SETS + 1];
} OpenBase;

/* The first is the primary base.  Any may be NULL. */
extern OpenBase *open_bases[MAX_BASES];

/* Whether SETLOCKS is in effect. */
extern bool locks_are_kept;

extern void base_open(int slot, const char *name, const char *password, int mode);
extern void base_close(int slot);

/* By its whole name or the first part of it; NULL if it is not open. */
extern OpenBase *base_find(const char *name);

/* The same, but that fails the command.  NULL stands for the primary base. */
extern OpenBase *base_named(const char *name);

/* A set that the class can reach, or NULL. */
extern const TiSet *base_set(const OpenBase *base, const char *name);

/* Fails unless the role has some privilege on the set. */
extern const char *base_table(const OpenBase *base, const TiSet *set);

/* Whether a command that only reads should lock. */
extern bool base_locks_reads(const OpenBase *base);

/* Locks the sets with these numbers together. */
extern void base_lock(OpenBase *base, const int *sets, int count);

/* Releases all locks, unless they are kept.  Returns whether any remain. */
extern bool bases_unlock(void);

/* The body lasts until the next statement is run. */
typedef struct Answer
{
	TiReply reply;
	const uint8_t *body;
	size_t size;
} Answer;

/* Calls that go to the server together, and are made in turn whatever their conditions. */
typedef struct Calls
{
	Text requests;
	int count;
} Calls;

#define NO_CALLS ((Calls){EMPTY_TEXT, 0})

extern void calls_add(Calls *calls, const OpenBase *base, TiRequest *request);

/* DBGET 4, of the listed items. */
extern void calls_add_read(Calls *calls, const OpenBase *base, const TiSet *set, int32_t record,
						   const TiList *list);
extern const Answer *calls_make(const Calls *calls);

/* Makes one call, which must succeed. */
extern const Answer *base_call(const OpenBase *base, TiRequest *request);

extern const char *condition_text(const Answer *answer, TiIntrinsic intrinsic, int mode);

extern void base_facts(const OpenBase *base, const TiSet *set, TiServerFacts *facts);

#endif
