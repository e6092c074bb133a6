/*
 * durability.h
 *	  Which commits wait for the disk, and which later calls wait for those that did not.
 */
#ifndef DURABILITY_H
#define DURABILITY_H

#include "access/xlogdefs.h"

#include "server/engine/open.h"

/* Before DBPUT, DBUPDATE or DBDELETE. */
extern void durability_begin_write(const Open *open);

/* After a record of the user log that belongs to no transaction, and ends at "end". */
extern void durability_note_log(const Open *open, XLogRecPtr end);

/*
 * Waits for what the session has committed, if this call must.  That comes before locks are given
 * up, and after the call's own record in the user log.
 */
extern void durability_settle(const Open *open, const TiRequest *request);

#endif
