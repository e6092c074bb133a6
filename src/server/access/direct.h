/*
 * direct.h
 *	  Writing rows and their index entries directly, below the executor.
 *
 * This is what PostgreSQL does for an INSERT, UPDATE or DELETE (rewriteHandler.c, execMain.c and
 * nodeModifyTable.c), and who does it for a direct write.  "SQL" means that a table which needs the
 * step is not Table.plain, so that store.c writes it with a statement.
 *
 *	Step							A set						Bookkeeping
 *	---------------------------------------------------------------------------------------------
 *	read-only transaction			the caller					the set's write has passed it
 *	table lock						here						here
 *	privileges						the caller					none: it is the owner's
 *	row policies					SQL							likewise
 *	rules, triggers					SQL; ours by maintain.c		none: the guard refuses them
 *	foreign keys					SQL; ours by masters.c		likewise
 *	deferrable constraints			SQL, as they are triggers	an error here
 *	defaults						SQL, where they apply		every column is given
 *	generated and identity columns	SQL							none: the guard refuses them
 *	type modifiers					value.c; SQL if altered		likewise
 *	partition bounds				SQL							likewise
 *	replica identity				here						here
 *	NOT NULL, CHECK					here						no nulls; no checks are run
 *	the row's lock, and rechecking	the caller					here, without waiting
 *	serializable conflicts, TOAST	the table's method			the table's method
 *	indexes, unique and exclusion	here						here, but expressions are an error
 *	uniqueness of an unchanged key	mostly not; see direct.c	checked
 *
 * A set's checks and index expressions run as the caller, as they do for a statement.  Bookkeeping
 * is also written for callers who have touched no table of the owner's, so it runs nobody's code.
 */
#ifndef DIRECT_H
#define DIRECT_H

#include "nodes/execnodes.h"

typedef enum DirectKind
{
	DIRECT_SET,        /* users' check constraints and indexes apply */
	DIRECT_BOOKKEEPING /* one of the base's own tables: runs no expression of anybody's */
} DirectKind;

typedef struct Direct
{
	DirectKind kind;
	Relation relation;
	TupleTableSlot *slot; /* the row written last */
	EState *estate;       /* these two are made when first needed */
	ResultRelInfo *target;

	/* Set these to plain unique indexes whose keys direct_update() will leave as they are. */
	Oid same_keys[2];

	MemoryContext memory; /* that of direct_open(), so that rows can be written from any */
} Direct;

extern void direct_open(Direct *direct, Oid relid, DirectKind kind);
extern void direct_close(Direct *direct);

/* "nulls" may be NULL if there are none. */
extern void direct_insert(Direct *direct, const Datum *values, const bool *nulls);

/*
 * False if the row has been changed or deleted.  A set's row must be locked first.  For bookkeeping
 * these never wait, and are false also if another transaction has locked the row.
 */
extern bool direct_update(Direct *direct, ItemPointer tid, const Datum *values, const bool *nulls);
extern bool direct_delete(Direct *direct, ItemPointer tid);

#endif
