/*
 * open.h
 *	  This session's opens, and each one's position in each set.  They outlive transactions.
 */
#ifndef OPEN_H
#define OPEN_H

#include "core/wire/wire.h"
#include "server/locks/locks.h"
#include "server/storage/read/walk.h"

#define EXCLUSIVE_OPEN_MODE 3

typedef struct Cursor
{
	uint32 signature; /* of the table for which this was made */
	int path;         /* the number of the current path, or 0 */
	Place place;
	int32 count;      /* as the call that made the entry current reported it */
	bool moved;       /* we have updated the current entry, so it may now lie beyond its place */
	TiSearch *search; /* any but a chain's, while DBGET 5 and 6 read its result */
	int32
		keyword_record; /* the place in the open's keyword result, which other reads leave alone */

	bool end_given[2]; /* backward, forward: a read from this place has found no more */

	/* The places of the entries that the last reply brought ahead */
	int batch;
	int ahead_count;
	Place *ahead;
	bool keywords_ahead; /* they are of the keyword result */

	struct Lookups *lookups[TI_MAX_FEEDS]; /* see lookups.c */
	MemoryContext lender;                  /* of those that have the current place, or NULL */

	/* Other places are in "memory".  A call makes new ones in "spare", and swaps if it succeeds. */
	MemoryContext memory;
	MemoryContext spare;

	TiList list; /* SQL's current list; the library keeps its own */
} Cursor;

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

/* For a cursor's places. */
extern MemoryContext cursor_new_memory(const Open *open);

/* Moves on by what the program was given from the batch, and forgets the rest unless "keep". */
extern void cursor_settle(Cursor *cursor, const Table *table, const TiPosition *position,
						  bool keep);

/* Makes a place current.  Its values, and those of any places ahead, must be in cursor->spare. */
extern void cursor_move(Cursor *cursor, const Place *place, int32 count);

/* With NULL, ends the search's result. */
extern void cursor_set_search(Cursor *cursor, const TiSearch *search);

#endif
