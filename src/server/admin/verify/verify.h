/*
 * verify.h
 *	  What the parts of verify() share.
 */
#ifndef VERIFY_H
#define VERIFY_H

#include "executor/tuptable.h"
#include "nodes/execnodes.h"

#include "server/catalog/table.h"

typedef struct ProblemTally
{
	int64 found;
	bool unlisted_remain; /* one that was not listed was not repaired */
} ProblemTally;

typedef struct Verification
{
	Base *outline;
	bool repair;
	Snapshot snapshot;
	ReturnSetInfo *result; /* NULL if problems are only counted */

	/* By set number, where 0 stands for the base as a whole and its side tables */
	ProblemTally problems[TI_MAX_SETS + 1];
	bool has_columns[TI_MAX_SETS + 1]; /* its table is there, with the right columns */
	bool readable[TI_MAX_SETS + 1];    /* and the engine can use it */
	bool sound[TI_MAX_SETS + 1];       /* and every value fits its item */
} Verification;

/* report.c.  "set" is NULL for a problem of the whole base. */
extern void report_problem(Verification *verification, const TiSet *set, bool repaired,
						   const char *format, ...) pg_attribute_printf(4, 5);
extern int64 problems_found(const Verification *verification);

/* At the end, says how many problems were too many to list. */
extern void report_unlisted(const Verification *verification);

/* objects.c.  Foreign keys come last, since they hold only once the entries are repaired. */
extern void verify_objects(Verification *verification);
extern void verify_foreign_keys(Verification *verification);

/* entries.c: a set's values, record numbers, free list, and through the below its chains. */
extern void verify_entries(Verification *verification, const Table *table);

/* chains.c.  A census takes in a set's entries, and compares them with the stored counts. */
typedef struct Census Census;
extern Census *census_begin(Verification *verification, const Table *table);

/* Returns the entry's highest arrival number. */
extern int64 census_add(Census *census, TupleTableSlot *row, const uint8 *image);

/* "entries" is the number of all rows.  Unless each was added, the chains are not judged. */
extern void census_end(Census *census, int64 entries);

/* That each entry of an automatic master has a detail entry. */
extern void verify_automatic(Verification *verification, const Table *master);

#endif
