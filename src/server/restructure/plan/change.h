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
#include "utils/snapshot.h"

#include "core/codec/convert.h"
#include "core/model/options.h"
#include "server/storage/support/spool.h"

typedef struct FieldChange
{
	int old;            /* its position in the old entry, or TI_NO_FIELD */
	const TiItem *from; /* NULL for a new field */
	const TiItem *to;
	bool keeps_bytes;
	bool relabel_in_doubt; /* it is relabelled by "relabel=on", which may be stale */
	bool filled;           /* a new field that gets a given value */
	uint8 *filler;         /* what a new field holds */

	/* What users have done to its column */
	bool users_default;    /* it has a default of theirs, or they have dropped ours */
	bool stays_not_null;   /* whatever its new type */
	bool needs_null_check; /* a check constraint is to stand for their NOT NULL */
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
	int *successors;     /* by old field: its new position, or TI_NO_FIELD */
	PathChange paths[TI_MAX_DETAIL_PATHS];

	bool adopts_orphans; /* a manual master gets blank entries for the keys that it lacks */
	bool rewritten;
	bool replaces_primary_key;
	bool retypes_columns;
	bool drops_columns;
	int added_columns;
	bool keeps_chains;  /* a detail whose counts stay right, even if it is rewritten */
	bool loses_entries; /* an automatic master that may be left with unused entries */
	bool gains_entries; /* a master that may get entries for keys that it lacks */

	/* Only when the change is applied */
	Spool entries; /* converted */
	Spool blanks;  /* the entries that adopt orphans */
	int32 mark;    /* the high-water mark, while the sequence begins anew */
	List *old_parts;
	List *missing_parts; /* MissingPart */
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
	List *dependents; /* users' objects that have been met; see dependents.h */
	List *involved; /* those that are carried or are obstacles, each after all that depend on it */
	bool row_type_in_use; /* by one of them, on a table that changes */
	List *steps;
	bool has_changes;
	bool has_sql_obstacle;

	bool apply;
	List *allowed_losses; /* names */
	Oid caller;
	bool shows_progress;
	TimestampTz last_progress;
	Snapshot snapshot;
	MemoryContext memory;
	MemoryContext row_memory; /* reset after each entry, by whichever loop is running */
} Change;

/* NOLINTBEGIN(bugprone-macro-parentheses): "set" is a declarator */
#define foreach_set(set, change)                                                                   \
	for (SetChange *set = (change)->sets; set < (change)->sets + (change)->new->schema->set_count; \
		 set++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* match.c: pairs the items, sets and fields, and gives the new schema the options that stay. */
extern void match_schemas(Change *change);

/* effects.c */

/* Works out what the pairs mean for each table, and names the tables and columns. */
extern void find_effects(Change *change);

/*
 * A column's "position" is where a new table for the old or the new set would have it, from 0.
 * These lead from a new position to the old one, from that to the column's number, and from that
 * back to the new position.  A column that is added or dropped gives -1.
 */
extern int old_position(const SetChange *set, int position);
extern AttrNumber old_attnum(const SetChange *set, int position);
extern int new_position(const SetChange *set, AttrNumber attnum);

/* Whether the column at this new position gets another SQL type. */
extern bool is_retyped(const SetChange *set, int position);

/* Whether a field's column could hold something else than before, were its bytes the same. */
extern bool reads_differently(const SetChange *set, int field);

/* Whether the column at this new position may hold other values than before. */
extern bool changes_values(const SetChange *set, int position);

#endif
