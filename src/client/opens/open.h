/*
 * open.h
 *	  One DBOPEN, and the base IDs that lead to it.
 */
#ifndef OPEN_H
#define OPEN_H

#include "client/cache/cursor.h"
#include "client/opens/intrinsic.h"
#include "client/link/session.h"

typedef struct Open
{
	Session *session;
	struct Open *next; /* in the session */
	int16_t id;
	int handle; /* the server's */
	char name[TI_BASE_NAME_LENGTH + 1];
	TiByteOrder order;
	bool literal_modes;     /* DBOPEN's was one */
	int32_t least_capacity; /* these two as in Settings */
	bool sicognos;
	int32_t server_calls;

	TiArena description;
	TiAccess access;
	TiParticipant participant;
	ReadAheadPool read_ahead;
	int keyword_set; /* of the last keyword search, or 0 */

	/* The last set argument, as it was spelled, and what it came to */
	uint8_t set_spelling[TI_NAME_LENGTH];
	TiReference set_reference;
	int set;

	Cursor *cursors[TI_MAX_SETS + 1]; /* by set number, made at first use */
} Open;

/* Makes an open with a base ID that does not work yet.  Returns a condition. */
extern int open_create(Call *call, Open **created);

/* With the session locked: makes the ID work. */
extern void open_publish(Open *open, Session *session);

/* If the open was published, its session must be locked. */
extern void open_destroy(Open *open);

extern int open_count(void);

/* The open that an ID in either byte order stands for, with its session locked; or NULL. */
extern Open *open_lock(const void *id);

/* The same, but NULL rather than a wait. */
extern Open *open_try_lock(const void *id);

/* The session of such an ID, or NULL; and its open there, if that session is locked. */
extern const Session *open_session(const void *id);
extern Open *open_in_session(const Session *session, const void *id);

/* Takes the call's byte order and mode by the open. */
extern void open_adopt_call(const Open *open, Call *call, const void *mode);

/*
 * Runs a call on the open that "base" names, with its session locked.  Unless the call is DBCLOSE,
 * the work is done only if the connection and any dynamic transaction are sound.  An open that has
 * no part in a transaction's failure, or whose transactions nest, can still unlock.
 */
typedef int (*OpenWork)(Call *call, Open *open, void *arguments);
extern int open_run(TiIntrinsic intrinsic, const void *base, const void *mode, void *status,
					OpenWork work, void *arguments);

/* The check that open_run() makes. */
extern int open_check(Call *call, const Open *open);

/* The number of the set that the argument names, or 0.  It becomes the call's subject. */
extern int open_read_set(Call *call, Open *open, const void *dset);

/* NULL if memory is short. */
extern Cursor *open_cursor(Open *open, int set);

/* Completes a request with what the call and the open say, and makes it. */
extern int open_ask(Call *call, Open *open, TiRequest *request, Reply *reply);

/* The same for a call that works on a set's position. */
extern int open_ask_at(Call *call, Open *open, int set, TiRequest *request, Reply *reply);

#endif
