/*
 * restart.h
 *	  Starting an emptied detail again at record 1.  README has the protocol.
 */
#ifndef RESTART_H
#define RESTART_H

#include "server/catalog/table.h"

/* After a DBDELETE outside a dynamic transaction: if the set is empty at commit, it restarts. */
extern void restart_watch(const Table *detail);

/* Before commit. */
extern void restart_emptied(void);

#endif
