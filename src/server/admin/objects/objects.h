/*
 * objects.h
 *	  The SQL objects that a base consists of, as base.h and table.h lay them out.
 *
 * Creation makes them from these descriptions, and verify compares them with the same.  All of
 * this needs a scope of ddl.h, but only an outline of the base (see outline.h).
 */
#ifndef OBJECTS_H
#define OBJECTS_H

#include "nodes/pg_list.h"
#include "utils/reltrigger.h"

#include "server/catalog/table.h"

typedef enum PartKind
{
	PART_SEQUENCE,
	PART_PRIMARY_KEY,
	PART_FOREIGN_KEY,
	PART_INDEX,
	PART_TRIGGER,
	PART_STATISTICS
} PartKind;

/* An object that serves a table, and can be made again from the catalog alone. */
typedef struct Part
{
	PartKind kind;
	const char *table;
	const char *name;
	const char *definition; /* as pg_get_...def() prints it; for a sequence, its options */
	const char *storage;    /* the parameters that an index begins with, or NULL */
} Part;

typedef struct ColumnPlan
{
	const char *name;
	Oid type;
	int32 typmod;
	bool not_null;
	const TiItem *item;  /* NULL for a column of our own */
	const char *initial; /* its default, or NULL */
	const char *comment;
} ColumnPlan;

/* _root, _counts, _free and _history.  A base has the first side_table_count() of them. */
#define SIDE_TABLE_COUNT 4
extern const char *const side_tables[SIDE_TABLE_COUNT];
extern int side_table_count(const Base *base);
extern bool is_side_table(const char *table);

/* An object's name in the base's schema, quoted as need be. */
extern char *qualified_name(const Base *base, const char *name);

/* The quoted name of the column that holds an item. */
extern const char *column_of_item(const Base *base, const TiSet *set, int item);

/* "manual", "automatic" or "detail". */
extern const char *set_type_name(const TiSet *set);

/* Lists of ColumnPlan.  "names" is from column_names(), or NULL if they do not matter. */
extern List *set_columns(const TiSchema *schema, const TiSet *set, char *const *names);
extern List *side_columns(const Base *base, const char *table);

/* As CREATE TABLE takes them: the type with its collation, and the whole column. */
extern char *column_type_text(const ColumnPlan *column);
extern char *column_definition(const ColumnPlan *column);

extern char *set_table_comment(const TiSet *set);
extern void set_table_create(const Base *base, const TiSet *set, char *const *names);
extern void side_table_create(const Base *base, const char *table);

/* Turns on a side table's row security, and gives it a replica identity. */
extern void side_table_protect(const Base *base, const char *table);

/* Lists of Part.  A set's table must exist.  Its foreign keys are not among them. */
extern List *side_parts(const Base *base, const char *table);
extern List *set_parts(const Base *base, const TiSet *set);

extern Part *foreign_key_part(const Base *base, const TiSet *detail, const TiPath *path);
extern List *set_parts_with_keys(const Base *base, const TiSet *set);

/* What a master needs in order to be indexed, or NULL if its primary key will do. */
extern Part *btree_part(const Base *base, const TiSet *master);

/* The definition of a sequence. */
extern char *sequence_options(Oid type, int64 start);

extern void side_table_create_with_parts(const Base *base, const char *table);

extern void part_create(const Base *base, const Part *part);
extern void part_drop(const Base *base, const Part *part);

/* NULL if the relation has none. */
extern const Trigger *trigger_named(Relation relation, const char *name);

/* Whether a trigger of this pg_trigger.tgtype could change a row that ours has passed. */
extern bool fires_after_ours(const char *trigger, int type);

#endif
