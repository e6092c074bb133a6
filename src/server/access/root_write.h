/*
 * root_write.h
 *	  Changing the row of _root: lock it in ShareRowExclusiveLock, call root_read(), and write.
 */
#ifndef ROOT_WRITE_H
#define ROOT_WRITE_H

#include "server/catalog/root.h"

/* Invalidates the base in every backend's cache. */
extern void root_write(Oid oid, const Root *root);

/* Deletes the rows that root_read() passes over. */
extern void root_keep_one_row(Oid oid);

#endif
