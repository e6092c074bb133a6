/*
 * sql_bytes.h
 *	  The checks of sql_bytes.c's constants against the catalog.
 */
#ifndef SQL_BYTES_H
#define SQL_BYTES_H

#include "access/attnum.h"

/* A call whose first argument is a table's column, and whose third is a constant. */
typedef struct PlannedCall
{
	Oid relid; /* which is locked */
	AttrNumber value;
	AttrNumber second; /* invalid unless the second argument is a column of the same row */
	Datum type;
} PlannedCall;

/* These raise an error if the table is a set, and the call would misread it. */
extern void check_item_bytes_call(const PlannedCall *call);
extern void check_number_at_call(const PlannedCall *call);

#endif
