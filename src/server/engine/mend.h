/*
 * mend.h
 *	  Keeping the entries that were read ahead good across a write of the current one.
 *
 * Each sets the reply's reach, and puts the pointers that have changed into its body.
 */
#ifndef MEND_H
#define MEND_H

#include "server/access/row.h"
#include "server/engine/call.h"

/* "entry" is as it has been stored. */
extern void mend_after_update(Call *call, const Entry *old, const Entry *entry);

extern void mend_after_delete(Call *call, const Entry *old);

/* For a DBDELETE that has changed nothing. */
extern void mend_after_refusal(Call *call);

#endif
