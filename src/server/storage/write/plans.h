/*
 * plans.h
 *	  Running the statements by which store.c writes, with plans that are kept for the next row.
 */
#ifndef PLANS_H
#define PLANS_H

#include "lib/stringinfo.h"

#include "server/access/row.h"

typedef struct Statement
{
	StringInfoData text;
	int count; /* of parameters */
	Oid types[MAX_COLUMNS];
	Datum values[MAX_COLUMNS];
	char nulls[MAX_COLUMNS];
} Statement;

/* Returns the number of rows that it processed. */
extern uint64 statement_execute(Statement *statement, Snapshot snapshot);

#endif
