/*
 * bulk_rows.h
 *	  The rows of a bulk load: written a page at a time, and indexed at the end.
 */
#ifndef BULK_ROWS_H
#define BULK_ROWS_H

#include "server/access/row.h"

typedef struct BulkRows BulkRows;

/* "old" rows were stored before, and skip constraints that are NOT VALID or not immutable. */
extern BulkRows *bulk_rows_begin(const Table *table, bool old);
extern void bulk_rows_add(BulkRows *rows, const Entry *entry);
extern void bulk_rows_end(BulkRows *rows);

#endif
