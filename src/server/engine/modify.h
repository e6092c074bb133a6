/*
 * modify.h
 *	  Adding an entry, for DBPUT and for bulk loads alike.
 */
#ifndef MODIFY_H
#define MODIFY_H

#include "server/storage/write/store.h"

/* Returns TI_DUPLICATE_KEY or TI_NO_MASTER_ENTRY + path, with nothing changed, or TI_OK. */
extern int put_entry(Store *store, Entry *entry);

#endif
