/*
 * survey.h
 *	  Reading the old entries: what would be lost, and for applying, their converted forms.
 */
#ifndef SURVEY_H
#define SURVEY_H

#include "server/restructure/plan/change.h"

/* survey.c */

/* Calls back with each row of an old table, in physical order and in memory that is then reset. */
typedef void (*RowVisitor)(void *context, TupleTableSlot *row);
extern int64 visit_rows(Change *change, const Table *table, RowVisitor visit, void *context);

/* Makes a new field from the old one's value, which is unused if there is none. */
extern TiMisfit convert_field(const SetChange *set, int field, const uint8 *value, uint8 *result,
							  int *element);

/* Finds the losses and which sets must be rewritten, and for applying converts their entries. */
extern void survey_entries(Change *change);

/* keys.c: finds keys that collide, that a manual master lacks, or that no detail uses. */
extern void survey_keys(Change *change);

/* converted.c: converted entries, on their way from the old table to the new. */

typedef struct Converted Converted;
extern Converted *converted_begin(Change *change, SetChange *set);

/* Takes each row as visit_rows() gives them, with an entry that has its new image. */
extern void converted_add(Converted *converted, TupleTableSlot *row, Entry *entry);
extern void converted_end(Converted *converted);

/* Fills the set's table, which is empty and has all its parts. */
extern void converted_store(Change *change, SetChange *set, const Table *table);

#endif
