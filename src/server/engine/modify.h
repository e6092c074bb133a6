/*
 * modify.h
 *	  Adding and changing an entry, for the calls and for utilities alike.
 */
#ifndef MODIFY_H
#define MODIFY_H

#include "server/storage/write/store.h"

/* Returns TI_DUPLICATE_KEY or TI_NO_MASTER_ENTRY + path, with nothing changed, or TI_OK. */
extern int put_entry(Store *store, Entry *entry);

/*
 * The same two conditions.  The row must be locked; if a master's key changes, exclusively, and the
 * entry must have no details.
 */
extern int replace_entry(Store *store, ItemPointer tid, const Entry *old, Entry *entry);

#endif
