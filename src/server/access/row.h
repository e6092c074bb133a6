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

#include "access/htup_details.h"
#include "executor/tuptable.h"

#include "server/catalog/table.h"

/*
 * One field's bytes.  A patch counts only while its column still reads the same and, if that is
 * text, is shorter than the item.  A value that the item cannot hold is an error.
 */
extern void row_field(const Table *table, TupleTableSlot *slot, const Column *column, uint8 *value);

/* The whole entry image. */
extern void row_image(const Table *table, TupleTableSlot *slot, uint8 *image);

/* The listed fields, end to end. */
extern void row_fields(const Table *table, TupleTableSlot *slot, const Column *const *columns,
					   int count, uint8 *values);

/*
 * The same without a table: the bytes of the last of an entry's first "count" columns, from its
 * value and the row's _bytes, which may be NULL.  False if a null stands for no bytes.
 */
extern bool row_last_field(const Column *columns, int count, NullableDatum value,
						   const bytea *stored, uint8 *bytes);

/* A column that is declared NOT NULL. */
extern Datum row_value(const Table *table, TupleTableSlot *slot, AttrNumber attnum);

extern int32 row_record(const Table *table, TupleTableSlot *slot);

/* Dropped columns keep their places. */
#define MAX_COLUMNS MaxHeapAttributeNumber

/* An entry with its place in the set. */
typedef struct Entry
{
	int32 record; /* 0 until it has one */
	bool ordered; /* whether "orders" are set */
	Datum orders[TI_MAX_DETAIL_PATHS];
	uint8 image[TI_MAX_ENTRY_BYTES];
} Entry;

/* The orders are copied into the current memory context. */
extern void row_entry(const Table *table, TupleTableSlot *slot, Entry *entry);

/* A column's value that outlives the row, in the current memory context. */
extern Datum row_copy(const Table *table, TupleTableSlot *slot, AttrNumber attnum);

/* Sets all columns, in arrays of table->natts. */
extern void row_from_entry(const Table *table, const Entry *entry, Datum *values, bool *nulls);

/* Sets the fields' columns, _bytes and any dropped columns, in arrays of table->natts. */
extern void row_from_image(const Table *table, const uint8 *image, Datum *values, bool *nulls);

#endif
