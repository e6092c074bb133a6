/*
 * change.h
 *	  What the parts of restructure() share: how a base and a new schema correspond.
 *
 * A set keeps its table, and a field its column, so that whatever users have attached to them
 * stays.  A set whose rows must differ is converted into a temporary file, emptied, altered, and
 * filled again.  All of this runs in a scope of ddl.h, as the base's owner.
 */
#ifndef CHANGE_H
#define CHANGE_H

#include "datatype/timestamp.h"
#include "nodes/pg_list.h"
#include "utils/queryenvironment.h"
#include "utils/snapshot.h"

#include "core/codec/convert.h"
#include "core/model/options.h"
#include "server/storage/support/numbers.h"
#include "server/storage/support/spool.h"

typedef struct FieldChange
{
	int old;            /* its place in the old entry, or TI_NO_FIELD */
	const TiItem *from; /* NULL for a new field */
	const TiItem *to;
	bool keeps_bytes;
	bool filled;   /* a new field that gets a given value */
	uint8 *filler; /* what a new field holds */
} FieldChange;

/* What orders the entries of a chain, among those whose sort fields are equal. */
typedef enum Precedence
{
	BY_RECORD,  /* the path is new */
	BY_ARRIVAL, /* the old arrival number */
	BY_RANK,    /* the place in the old chain */
	BY_ORDER    /* the old value of a sorted path, which stays whole */
} Precedence;

typedef struct PathChange
{
	const Path *old; /* NULL for a new path */
	Precedence precedence;
	bool relinked; /* its entries may belong to other master entries than before */
} PathChange;

typedef struct SetChange
{
	const TiSet *new;
	const TiSet *old;    /* NULL for a new set, which has no more than a layout */
	const Table *table;  /* as it is */
	const Table *layout; /* as it will be; see table_laid_out() */
	FieldChange *fields; /* by new field */
	int *successors;     /* by old field: its new place, or TI_NO_FIELD */
	PathChange paths[TI_MAX_DETAIL_PATHS];

	bool adopts_orphans; /* a manual master gets blank entries for the keys that it lacks */
	bool rewritten;
	bool keeps_chains; /* a detail whose counts stay right, even if it is rewritten */
	bool swept;        /* an automatic master that may be left with unused entries */
	bool extended;     /* a master that may get entries for keys that it lacks */

	/* Only when the change is applied */
	Spool entries; /* converted */
	Spool blanks;  /* the entries that adopt orphans */
	int32 mark;    /* the high-water mark, while the sequence is made anew */
} SetChange;

typedef struct Change
{
	Base *old;
	Base *new;       /* an outline */
	SetChange *sets; /* by new number - 1 */
	int *old_items;  /* by new number; 0 for a new item */
	int *new_items;  /* by old number; 0 for a dropped item */
	int *old_sets;   /* likewise */
	int *new_sets;
	List *dependents; /* users' objects on the tables; see dependents.h */
	List *set_aside;  /* those that wait to be restored */
	List *restored;
	List *steps;

	bool apply;
	List *allowed_losses; /* names */
	Oid caller;
	bool shows_progress;
	TimestampTz last_progress;
	Snapshot snapshot;
	MemoryContext memory;
} Change;

/* NOLINTBEGIN(bugprone-macro-parentheses): "set" is a declarator */
#define foreach_set(set, change)                                                                   \
	for (SetChange *set = (change)->sets; set < (change)->sets + (change)->new->schema->set_count; \
		 set++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* match.c */

/* Pairs the items, sets and fields, and gives the new schema the options that stay. */
extern void match_schemas(Change *change);

/* The value that the new text gives an option or a directive, or NULL. */
extern const char *mentioned(const Change *change, TiOptionScope scope, int number,
							 const char *name);

/* effects.c */

/* Works out what the pairs mean for each table, and names the tables and columns. */
extern void find_effects(Change *change);

/*
 * A column's "place" is where a new table for the old or the new set would have it, from 0.  These
 * lead from a new place to the old one, from that to the column's number, and from that back to the
 * new place.  A column that is added or dropped gives -1.
 */
extern int old_place(const SetChange *set, int place);
extern AttrNumber old_attnum(const SetChange *set, int place);
extern int new_place(const SetChange *set, AttrNumber attnum);

/* Whether the column at this new place gets another SQL type. */
extern bool is_retyped(const SetChange *set, int place);

/* Whether a field's column could hold something else than before, were its bytes the same. */
extern bool reads_differently(const SetChange *set, int field);

/* Whether the column at this new place may hold other values than before. */
extern bool changes_values(const SetChange *set, int place);

/* survey.c */

/* Calls back with each row of an old table, in physical order and in memory that is then reset. */
typedef void (*RowVisitor)(void *context, TupleTableSlot *row);
extern int64 visit_rows(Change *change, const Table *table, RowVisitor visit, void *context);

/* Where an old image has the value for a new field. */
extern const uint8 *old_value(const SetChange *set, int field, const uint8 *image);

/* Makes a new field from the old one's value, which is unused if there is none. */
extern TiMisfit convert_field(const SetChange *set, int field, const uint8 *value, uint8 *result,
							  int *element);

/* Finds the losses and which sets must be rewritten, and for applying converts their entries. */
extern void survey_entries(Change *change);

/* entries.c: converted entries, on their way from the old table to the new. */

typedef struct Converted Converted;
extern Converted *converted_begin(Change *change, SetChange *set);

/* Takes each row as visit_rows() gives them, with an entry that has its new image. */
extern void converted_add(Converted *converted, TupleTableSlot *row, Entry *entry);
extern void converted_end(Converted *converted);

/* Fills the set's table, which is empty and has all its parts. */
extern void converted_store(Change *change, SetChange *set, const Table *table);

/* keys.c */

/* Finds keys that collide, that a manual master lacks, or that no detail uses. */
extern void survey_keys(Change *change);

/* Spools the entries that a master gains, and returns the records that it loses. */
extern Numbers *find_turnover(Change *change, SetChange *master, Spool *gained);

/* standin.c */

/*
 * The rows that a set will have, with their new types under their old names.  It has no _chain<n>
 * or _bytes, and an entry that the set gains has no _record.
 */
extern EphemeralNamedRelation standin_make(Change *change, SetChange *set);
extern void standin_drop(EphemeralNamedRelation standin);

/* alter.c */

typedef struct MissingPart
{
	const struct Part *part;
	const char *settings; /* statements to run once it exists, or NULL */
} MissingPart;

/* The parts of a set, with its foreign keys. */
extern List *parts_with_keys(const Base *base, const TiSet *set);

/*
 * Drops, renames and alters the base's tables and columns, of which the rewritten ones must be
 * empty.  Returns a MissingPart for each that the new schema still needs.
 */
extern List *alter_tables(Change *change);

/* columns.c: the types, defaults and comments of a table that has its new names; new columns. */
extern void alter_columns(Change *change, const SetChange *set);

/* renumber.c: for the counts and free records, while the catalog is still the old one. */
extern void renumber_sets(const Change *change);

/* apply.c */

/* Tries the changes to columns that users' objects depend on, and takes them back. */
extern void rehearse(Change *change);
extern void apply_change(Change *change);

#endif
