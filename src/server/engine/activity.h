/*
 * activity.h
 *	  Shows the library's requests by name in pg_stat_activity and in the server's log.
 */
#ifndef ACTIVITY_H
#define ACTIVITY_H

#include "core/wire/wire.h"

typedef struct Activity
{
	char name[128];
	size_t length; /* 0 if the call is not shown */
	ErrorContextCallback context;
} Activity;

/* From _PG_init(). */
extern void activity_init(void);

/*
 * Names a call, say "DBFIND mode 1 on SALES of ORDERS", if the running statement is the library's
 * and "base" is not NULL.  "set" may be NULL.  After an error there is nothing to end.
 */
extern void activity_begin(Activity *activity, const TiRequest *request, const char *base,
						   const char *set);
extern void activity_end(const Activity *activity);

#endif
