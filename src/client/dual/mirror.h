/*
 * mirror.h
 *	  One call of the program's, on its way to both sides.
 */
#ifndef MIRROR_H
#define MIRROR_H

#include "client/dual/log.h"
#include "client/dual/pair.h"
#include "client/dual/setup.h"
#include "client/link/session.h"

typedef struct Mirror
{
	const DualSetup *setup;
	const Parameters *program;
	int mode;
	Pair *pair;             /* locked */
	const TiAccess *access; /* of our open, or NULL */

	/* Where our side takes the call, or NULL, and the depth of its transactions beforehand */
	Session *session;
	int depth;

	/* The reference's answer, and what its call left for DBERROR and in errno */
	TiResult answer;
	Call answered;
	int error_number;

	int64_t time_left; /* for our side, in microseconds */
	bool compared;
	bool given_up; /* our side is closed after this call, and nothing more is logged */

	/* What a difference is about */
	const TiSet *set;
	const TiItem *key_item; /* or NULL */
	const uint8_t *key;     /* in stored form */
	int32_t record;         /* in the reference, or 0 */
} Mirror;

/* Makes the program's call on the reference, and sets "answer". */
extern void mirror_answer(Mirror *mirror);

/* Makes it on our side, as changed, with our base ID unless "base" is set. */
extern TiResult mirror_repeat(Mirror *mirror, Parameters call);

/* The program's call, to be changed and repeated. */
extern Parameters mirror_parameters(const Mirror *mirror);

/* Make a call that the program did not make.  The base, mode and status are supplied. */
extern TiResult mirror_ask_own(Mirror *mirror, int mode, Parameters call);
extern TiResult mirror_ask_reference(Mirror *mirror, int mode, Parameters call);

/* Bracket all other work that may wait for our side, and charge its time. */
extern void mirror_begin_waiting(Mirror *mirror);
extern void mirror_end_waiting(Mirror *mirror);

/* Searches and retries may take half of the time, so that the connection need not be cut. */
extern bool mirror_has_time(const Mirror *mirror);

/* Sleeps before another attempt, counted from 0.  False if there is no time for one. */
extern bool mirror_pause(Mirror *mirror, int attempt);

/* Log a difference.  Any of the texts may be NULL. */
extern void mirror_log(const Mirror *mirror, DifferenceKind kind, const char *what,
					   const char *reference, const char *own, const char *cause);

/* These log a difference if there is one, and return whether the two are equal. */
extern bool mirror_compare(const Mirror *mirror, DifferenceKind kind, const char *what,
						   int64_t reference, int64_t own);
extern bool mirror_compare_conditions(Mirror *mirror, DifferenceKind kind, int own);

/* Logs that our side cannot follow this open any further. */
extern void mirror_give_up(Mirror *mirror, const char *cause);

/* Gives up if our side's last call has lost its connection. */
extern void mirror_check_connection(Mirror *mirror, int condition);

/* Closes our open, which undoes its transaction and frees its locks.  Returns the condition. */
extern int mirror_close_own(Mirror *mirror);

#endif
