/*
 * spool.h
 *	  A set's entries in a temporary file: all are written, and then read once in the same order.
 */
#ifndef SPOOL_H
#define SPOOL_H

#include "storage/buffile.h"

#include "server/access/row.h"

typedef struct Spool
{
	const Table *table;
	BufFile *file;
	int64 count; /* written and not yet read */
	bool reading;
} Spool;

extern void spool_open(Spool *spool, const Table *table);
extern void spool_close(Spool *spool);

/* Keeps the entry's record number, image and any orders, and a number of the caller's. */
extern void spool_put(Spool *spool, const Entry *entry, int64 tag);

/* False at the end.  The orders are made in the current memory context. */
extern bool spool_next(Spool *spool, Entry *entry, int64 *tag);

#endif
