/*
 * row.h
 *	  Between a table's rows and entry images.
 *
 * Columns hold the best typed reading of each element.  Where writing that reading back would not
 * give the same bytes, _bytes holds a patch: the element's offset as a halfword, then its bytes.
 * Patches are in offset order, and a clean row has none.
 */
#ifndef ROW_H
#define ROW_H

#include "executor/tuptable.h"

#include "server/table.h"

/* One field's bytes.  Whatever the row holds, this gives bytes or raises an error. */
extern void row_field(const Table *table, TupleTableSlot *slot, const Column *column, uint8 *value);

/* The whole entry image. */
extern void row_image(const Table *table, TupleTableSlot *slot, uint8 *image);

extern int32 row_record(const Table *table, TupleTableSlot *slot);

/* Sets the fields' columns and _bytes, in arrays of table->natts. */
extern void row_from_image(const Table *table, const uint8 *image, Datum *values, bool *nulls);

/*
 * The image of a row that SQL wrote.  A patch counts only while its column still reads the same,
 * and a value that the item cannot hold is an error.
 */
extern void row_image_from_sql(const Table *table, TupleTableSlot *slot, uint8 *image);

#endif
