/*
 * locate.h
 *	  Finding on our side the entry that the reference has just read.
 */
#ifndef LOCATE_H
#define LOCATE_H

#include "client/dual/track.h"

typedef enum Likeness
{
	LIKE_NONE,    /* our side lacks the entry */
	LIKE_UNKNOWN, /* it cannot be told from others, or there was no time to look */
	LIKE_NEARLY,  /* a detail with some other values, which must not be written to */
	LIKE_SAME
} Likeness;

/* The key by which the set's entries are known, or 0 if they are known by all their values. */
extern int locate_key(const Mirror *mirror, const Track *track);

/*
 * Reads the reference's new entry once more if the program's list left some of it out, and then
 * puts that list back.  This is done only directly after the read, when it moves no pointer.
 */
extern void locate_complete(Mirror *mirror, Track *track, Values *wanted);

/* Whether the entry that our side has read is the one.  "chained" if both came along one chain. */
extern bool locate_is_same(const Mirror *mirror, const Track *track, const Values *wanted,
						   const Values *met, bool chained);

/*
 * Looks for it, and makes what it finds current, which ends any B-tree or index result.  "met" is
 * a record to prefer among equals, or 0.
 */
extern Likeness locate(Mirror *mirror, Track *track, const Values *wanted, int32_t met,
					   Values *found);

#endif
