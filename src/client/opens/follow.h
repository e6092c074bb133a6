/*
 * follow.h
 *	  Following a program's look-ups: serving a keyed call from what was fetched with many others.
 */
#ifndef FOLLOW_H
#define FOLLOW_H

#include "client/opens/open.h"

typedef struct Followed
{
	int condition;
	TiResult result;      /* of a DBFIND */
	const uint8_t *entry; /* of a DBGET: its links and values, until the next call on the set */
} Followed;

/* The set has new entries held, whose values this thread's keyed calls may pass. */
extern void follow_add_source(const Open *open, int set);

/*
 * Takes the request of a DBGET 7 or 8, or of any DBFIND, and carries out the call if it can.
 * Otherwise the request is to be made as it is.  The set's read-ahead must have been dropped, and
 * for DBFIND planned anew.
 */
extern bool follow_call(Call *call, Open *open, int set, TiRequest *request, Followed *followed);

#endif
