/*
 * open.h
 *	  This session's opens.  They outlive transactions.
 */
#ifndef OPEN_H
#define OPEN_H

#include "server/engine/cursor.h"
#include "server/locks/locks.h"
#include "server/storage/write/authors.h"

#define EXCLUSIVE_OPEN_MODE 3

typedef struct KeywordResults
{
	int set;           /* of the last search, or 0 */
	bool missed;       /* that found nothing, so "current" may be refined but not read */
	Matches *current;  /* these two may be NULL */
	Matches *previous; /* for an undo */
} KeywordResults;

typedef enum OpenKind
{
	OPEN_LIBRARY,
	OPEN_SQL,
	OPEN_IMPLICIT /* SQL without dbopen() */
} OpenKind;

typedef struct Open
{
	OpenKind kind;
	int handle; /* the library's name for it, unique in the cluster */
	Oid base;
	char name[TI_BASE_NAME_LENGTH + 1];
	uint64 shape;
	TiAccess access;    /* its schema is good only during a call */
	Accessor *accessor; /* NULL for an implicit open that has never locked */
	char user[TI_PASSWORD_LENGTH + 1];
	bool nested;     /* see TiRequest */
	bool controlled; /* DBCONTROL has changed its settings */
	bool busy;       /* a call is running, and a trigger or policy must not start another */
	int32 calls;
	SubTransactionId first_change; /* in which it first changed an entry, if that still stands */
	Cursor *cursors[TI_MAX_SETS];
	KeywordResults keywords;
	Author author;
	MemoryContext memory;
} Open;

/* DBOPEN.  Returns NULL with the reason in "result", which otherwise gets the class. */
extern Open *open_base(OpenKind kind, const char *name, const char *password, const char *user,
					   int mode, TiDialect dialect, int32 process_id, TiResult *result);
extern void open_close(Open *open);
extern void open_close_all(void);

/* Whether what it unlocks or closes now must stay until the transaction ends. */
extern bool open_lingers(const Open *open);

/* NULL if there is no such open. */
extern Open *open_by_handle(int handle);

/* SQL's open of a base, which is implicit if there was no dbopen(). */
extern Open *open_for_sql(const Base *base);

/* When the transaction ends, or a subtransaction is rolled back. */
extern void open_forget_changes(SubTransactionId since);

extern int open_count(void);
extern bool library_has_opens(void);

/* The open's base, to which its access now refers; NULL if that is dropped or restructured. */
extern Base *open_resolve(Open *open);

extern Cursor *open_cursor(Open *open, const Table *table);

#endif
