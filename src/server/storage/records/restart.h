/*
 * restart.h
 *	  Starting an emptied detail again at record 1.
 */
#ifndef RESTART_H
#define RESTART_H

#include "server/catalog/table.h"

/* After a DBDELETE outside a dynamic transaction: if the set is empty at commit, it restarts. */
extern void restart_watch(const Table *detail);

/* From the transaction's callbacks.  Nothing may be awaited after the first. */
extern void restart_emptied(void);
extern void restart_end_transaction(bool aborted);

#endif
