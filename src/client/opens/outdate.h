/*
 * outdate.h
 *	  The events that outdate what the library holds.  docs/library.md promises users this table.
 *
 * "Batch" is a set's entries read ahead, and "look-ups" are its keyed calls fetched ahead.  Besides
 * these events only age ends them, and the limits on memory.
 *
 *	Event			In								Batches		Look-ups
 *	--------------------------------------------------------------------------------------------
 *	REPOSITIONED	the set							dropped
 *	REREAD			the set							dropped		those with the current entry go
 *	PATH_CHOSEN		the set										those on index items go
 *	KEYWORDS_FOUND	the set of the last result		dropped
 *	FAILED			the set										dropped
 *	WROTE			as the reply's TiReach says:
 *	  any reach		the set, in other opens			dropped		dropped
 *	  ENTRY			the set, in the writer			kept		those with the entry take its
 *																values or, if of another list, go
 *	  NEIGHBOURS	the set, in the writer			mended		those go that have the entry,
 *																are on a path that it joined,
 *																or are incomplete
 *	  SET, ANY		the set, in the writer			dropped		dropped
 *	  all but ENTRY	its automatic masters			dropped		dropped
 *					details of a changed master					empty ones are not served
 *	  ANY			every set of the connection					dropped
 *	SCOPE_CHANGED	every set of the connection		dropped		dropped
 *	LOCKED			every set of the thread			dropped		dropped
 */
#ifndef OUTDATE_H
#define OUTDATE_H

#include "client/opens/open.h"

typedef enum CacheEvent
{
	CACHE_REPOSITIONED,   /* DBFIND, DBCLOSE of a set, DBGET 4, 7 and 8 */
	CACHE_REREAD,         /* DBGET 1 */
	CACHE_PATH_CHOSEN,    /* a DBFIND that may change the current path */
	CACHE_KEYWORDS_FOUND, /* a search that has replaced the open's keyword result */
	CACHE_FAILED,         /* a request on the set got no reply */
	CACHE_WROTE,          /* DBPUT, DBUPDATE and DBDELETE, whatever their outcome */
	CACHE_SCOPE_CHANGED,  /* a transaction call, a rollback, or DBCONTROL */
	CACHE_LOCKED          /* DBLOCK */
} CacheEvent;

/* The session must be locked.  "set" is 0 for the last two events.  "write" is for CACHE_WROTE. */
extern void cache_event(Open *open, int set, CacheEvent event, const Written *write);

#endif
