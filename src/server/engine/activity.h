/*
 * activity.h
 *	  Shows the library's requests by name in pg_stat_activity and in the server's log.
 */
#ifndef ACTIVITY_H
#define ACTIVITY_H

#include "core/wire/wire.h"

/* From _PG_init(). */
extern void activity_init(void);

/*
 * Calls the running statement, say, "DBFIND mode 1 on SALES of ORDERS", if it is the library's.
 * "set" may be NULL.
 */
extern void activity_report(const TiRequest *request, const char *base, const char *set);

#endif
