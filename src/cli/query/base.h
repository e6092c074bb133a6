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

/* Every server answers this version, and it has all that we use. */
#define WIRE_VERSION 2

/* What the user has chosen for a base, which outlasts a change of password or mode. */
typedef struct Preferences
{
	int listed[TI_MAX_SETS + 1]; /* in the set list: a higher number is later, and 0 is not */
	bool in_dblist;
	bool reads_unlocked; /* LOCKOPTION=OFF */
} Preferences;

typedef struct OpenBase
{
	char name[TI_BASE_NAME_LENGTH + 1];
	char *password;
	int handle;
	bool ready; /* the opening was finished */
	TiAccess access;
	TiArena memory;

	/* NULL where the role has no privilege */
	const char *tables[TI_MAX_SETS + 1];
	const char *columns[TI_MAX_ITEMS + 1];
	bool sees_all[TI_MAX_SETS + 1]; /* the role may read the set's _chain and _bytes columns */

	Preferences preferences;
	int accessed[TI_MAX_SETS + 1]; /* ranked as the set list is */
	bool in_transaction;
	bool may_have_locks;
	bool locked[TI_MAX_SETS + 1];
} OpenBase;

/* The first is the primary base.  Any may be NULL. */
extern OpenBase *open_bases[MAX_BASES];

/* Whether SETLOCKS is in effect. */
extern bool locks_are_kept;

/* After a failure the slot may hold a base that is not ready, which must be closed. */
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

/* Fails unless the options, the open mode and the class allow this call on the set. */
extern void base_require_writing(const OpenBase *base, const TiSet *set, TiIntrinsic intrinsic);

/* Locks together the sets whose numbers are marked; for reading, only if the settings say so. */
extern void base_lock(OpenBase *base, const bool *wanted, bool writing);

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

/* DBGET 4, of the listed items. */
extern void calls_add_read(Calls *calls, const OpenBase *base, const TiSet *set, int32_t record,
						   const TiList *list);
extern void calls_add_write(Calls *calls, const OpenBase *base, const TiSet *set,
							TiIntrinsic intrinsic, const TiList *list, const uint8_t *values);
extern const Answer *calls_make(const Calls *calls);

/* Makes one call, which must succeed. */
extern const Answer *base_call(const OpenBase *base, TiRequest *request);

extern const char *condition_text(const Answer *answer, TiIntrinsic intrinsic, int mode);

#endif
