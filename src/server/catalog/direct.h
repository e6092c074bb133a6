/*
 * direct.h
 *	  Writing rows and their index entries directly: no privileges, policies, rules or triggers.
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
	MemoryContext memory; /* that of direct_open(), so that rows can be written from any */
} Direct;

extern void direct_open(Direct *direct, Oid relid, DirectKind kind);
extern void direct_close(Direct *direct);

/* "nulls" may be NULL if there are none. */
extern void direct_insert(Direct *direct, const Datum *values, const bool *nulls);

/*
 * False if another transaction has taken the row.  A set's row must be locked first; for
 * bookkeeping these never wait.
 */
extern bool direct_update(Direct *direct, ItemPointer tid, const Datum *values, const bool *nulls);
extern bool direct_delete(Direct *direct, ItemPointer tid);

#endif
