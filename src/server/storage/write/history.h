/*
 * history.h
 *	  Writing the lines of a base's history.
 *
 * _history is made when history is first turned on, and is only ever added to, but by the owner's
 * pruning.  A line is written in the transaction that it tells of.  Its number comes from _arrival
 * while the entry's row is locked, so the lines of one entry are in the order of its changes.
 *
 * A line is of one of three kinds:
 *
 *	write	A put, an update or a delete, with "record", and the entry "before" and "after".
 *	event	Something done to a whole set, or with a null "dset" to the base.  A restructuring has
 *			the former schema text in "before", by which the lines before it are read.
 *	mark	A DBMEMO, or the DBEND that closes the lines whose "began" it has.
 *
 * An entry is stored as its image and then its order in each path: 8 bytes, or on a sorted path a
 * halfword length and the bytes.  "tags" has a hash of each thing by which a line can be found.
 */
#ifndef HISTORY_H
#define HISTORY_H

#include "core/model/status.h"
#include "server/access/row.h"

#define HISTORY_CHANGE_INDEX "_history_by_change"
#define HISTORY_TAG_INDEX "_history_by_tag"

/* The values of the column "action" */
#define ACTION_PUT "put"
#define ACTION_UPDATE "update"
#define ACTION_DELETE "delete"
#define ACTION_TRUNCATE "truncate"
#define ACTION_ERASE "erase"
#define ACTION_LOAD "load"
#define ACTION_REPACK "repack"
#define ACTION_RESTRUCTURE "restructure"
#define ACTION_ON "on"
#define ACTION_OFF "off"
#define ACTION_FORGET "forget"
#define ACTION_MEMO "memo"
#define ACTION_END "end"

/* The columns of _history.  Those of fixed width come first, so that they need no padding. */
typedef enum LineColumn
{
	LINE_CHANGE,
	LINE_AT,
	LINE_TRANSACTION,
	LINE_CONNECTED,
	LINE_BEGAN,
	LINE_UNDOES,
	LINE_REDOES,
	LINE_PID,
	LINE_PROCESS,
	LINE_RECORD,
	LINE_ACTION,
	LINE_DSET,
	LINE_ROLE,
	LINE_LOGIN,
	LINE_USER,
	LINE_PROGRAM,
	LINE_JOB,
	LINE_TEXT,
	LINE_TAGS,
	LINE_BEFORE,
	LINE_AFTER,
	LINE_COLUMNS
} LineColumn;

typedef struct LineColumnPlan
{
	const char *name;
	Oid type;
	bool not_null;
	const char *comment;
} LineColumnPlan;

extern const LineColumnPlan line_columns[LINE_COLUMNS];

/* Tags are stored, so these must never change. */
#define EVENT_TAG 0
extern int64 job_tag(const char *job);
extern int64 key_tag(const TiItem *item, const uint8 *value);

/* Locks _history.  It is an error if that is missing, or has other columns. */
extern void history_lock(const Base *base, LOCKMODE lockmode);

/* After a write to a set that keeps history.  "old" is NULL for a put, and "new" for a delete. */
extern void history_note_write(const Table *table, const Entry *old, const Entry *new);

/* These two do nothing unless the set keeps history; or with NULL, unless any set does. */
extern void history_note_event(Base *base, const TiSet *set, const char *action, const char *text);
extern void history_note_truncate(const Table *table);

/* An event that is noted whatever the options say.  "former" is for a restructuring. */
extern void history_force_event(Base *base, const TiSet *set, const char *action, const char *text,
								const TiSchema *former);

/* Runs "truncate", and leaves one line for it in place of one for each table. */
extern void history_note_erase(Base *base, const TiSet *set, void (*truncate)(void *argument),
							   void *argument);

/* DBMEMO, DBBEGIN or DBEND, by the current author.  Other calls are passed over. */
extern void history_note_call(Base *base, TiIntrinsic intrinsic, const uint8 *text, size_t size);

/* A write that is to be recorded as taking back an earlier one, or as making it again. */
typedef struct Reversal
{
	Oid base;
	Oid relid; /* of the set's table; InvalidOid if no write is meant */
	const Entry *old;
	const Entry *new;
	int64 origin; /* the change that it undoes or redoes, which was itself no reversal */
	bool redoes;

	/* What came of it, in which users' triggers have a say.  These begin as 0. */
	int64 line;   /* of the write that had just those images, if any */
	int64 writes; /* recorded in the base's history meanwhile */
} Reversal;

extern void history_note_reversal(Reversal *reversal, void (*write)(void *argument),
								  void *argument);

/* Reads "before" or "after" of a write.  Orders are made in the current memory context. */
extern void history_read_entry(const Table *table, Datum stored, int32 record, Entry *entry);

/* Gives a new base's empty history the lines that a snapshot sees in another's. */
extern void history_copy(const Base *from, const Base *to, Snapshot snapshot);

#endif
