/*
 * calls.h
 *	  The intrinsics in DUALMODE.  Each has the reference answer, and then follows on our side.
 *
 * All but the first need our side to be open, unless they are about a nested transaction.
 */
#ifndef DUAL_CALLS_H
#define DUAL_CALLS_H

#include "client/dual/mirror.h"

/* opening.c */
extern void mirror_dbopen(Mirror *mirror);
extern void mirror_dbclose(Mirror *mirror);
extern void mirror_dbcontrol(Mirror *mirror);

/* finding.c */
extern void mirror_dbfind(Mirror *mirror);

/* reading.c */
extern void mirror_dbget(Mirror *mirror);

/* writing.c */
extern void mirror_dbput(Mirror *mirror);
extern void mirror_change(Mirror *mirror); /* DBUPDATE and DBDELETE */

/* locking.c */
extern void mirror_dblock(Mirror *mirror);
extern void mirror_dbunlock(Mirror *mirror);
extern void mirror_transaction(Mirror *mirror);

/* Locks the pair that one of the six transaction calls names, or gives NULL. */
extern Pair *transaction_pair(const Parameters *program, const Call *call);

/* info.c */
extern void mirror_dbinfo(Mirror *mirror);

/* Compares the numbers of entries in the pair's uncounted set.  It comes before the call. */
extern void mirror_count_entries(Mirror *mirror);

/* Answers DBINFO in place of both sides, if it asks about DUALMODE itself. */
extern bool mirror_describe_itself(Mirror *mirror);

#endif
