/*
 * writer.h
 *	  Writing rows and their index entries directly: no privileges, policies, rules or triggers.
 */
#ifndef WRITER_H
#define WRITER_H

#include "nodes/execnodes.h"

typedef enum WriterKind
{
	WRITER_SET,        /* users' check constraints and indexes apply */
	WRITER_BOOKKEEPING /* one of the base's own tables: runs no expression of anybody's */
} WriterKind;

typedef struct Writer
{
	WriterKind kind;
	Relation relation;
	TupleTableSlot *slot; /* the row written last */
	EState *estate;       /* these two are made when first needed */
	ResultRelInfo *target;
	MemoryContext memory; /* that of writer_open(), so that rows can be written from any */
} Writer;

extern void writer_open(Writer *writer, Oid relid, WriterKind kind);
extern void writer_close(Writer *writer);

/* "nulls" may be NULL if there are none. */
extern void writer_insert(Writer *writer, const Datum *values, const bool *nulls);

/*
 * False if another transaction has taken the row.  A set's row must be locked first; for
 * bookkeeping these never wait.
 */
extern bool writer_update(Writer *writer, ItemPointer tid, const Datum *values, const bool *nulls);
extern bool writer_delete(Writer *writer, ItemPointer tid);

#endif
