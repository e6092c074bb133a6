/*
 * table.h
 *	  A set's table: its layout, and this backend's checked knowledge of it.
 *
 * A new table's columns are the fields in order, then _record, then _chain1, _chain2... for a
 * detail's paths, then _bytes.  A restructured one has them in any order, among dropped ones, and
 * they are found by name; see Placement.  Its other objects are named by table_object_name():
 *
 *	key			a master's primary key
 *	record		a unique index on _record; a detail's primary key
 *	mark		an integer sequence: the high-water mark; see records.h
 *	path<n>		an index on (search item, _chain<n>), or for a collated path on
 *				(search item, sort item COLLATE the language's, _chain<n>)
 *	master<n>	the foreign key of path n
 *	preload		a statistics object that makes the planner load us; see lock_rows.c
 *	btree		for an indexed master with a text key, an index on turboimage.sort_key() of it, or
 *				on the key with the language's collation.  Other keys use the primary key.
 *	index<n>	for index item n, an index on (turboimage.sort_key() of each segment joined with
 *				||, _record)
 *	keywords<n>	for the keyword fields of a group that item n leads, a GIN index on
 *				turboimage.keywords() of them
 */
#ifndef SERVER_TABLE_H
#define SERVER_TABLE_H

#include "access/attnum.h"
#include "storage/lockdefs.h"

#include "server/catalog/base.h"

#define RECORD_COLUMN "_record"
#define CHAIN_COLUMN "_chain"
#define BYTES_COLUMN "_bytes"

/* For table_object_name(), with the number of the group's first item */
#define KEYWORD_ROLE "keywords"

/* Triggers fire in name order: ours see the row last, and act before foreign keys are checked. */
#define BEFORE_TRIGGER "~turboimage"
#define AFTER_TRIGGER "IMAGE_maintain"
#define TRUNCATE_TRIGGER "IMAGE_truncate"

/* How an item's values appear in SQL. */
typedef struct ColumnType
{
	Oid element; /* int2, int4, int8, numeric, float4, float8, text or bytea */
	Oid column;  /* the same, or its array type */
	int32 typmod;
} ColumnType;

typedef struct Column
{
	const TiItem *item;
	int offset; /* in the entry image */
	AttrNumber attnum;
	ColumnType type;
	TiCharset charset;
	bool key;     /* a key or search item: never NULL */
	bool indexed; /* its value must tell its place in an order, so text keeps its NULs */

	Oid keyword_index; /* of the group that it leads; InvalidOid if none, or if damaged */
} Column;

typedef enum PathOrder
{
	ORDER_ARRIVAL,  /* _chain<n> is a bigint */
	ORDER_COLLATED, /* likewise, and orders entries whose sort items are equal */
	ORDER_SORTED    /* _chain<n> is a bytea; see chain_order.h */
} PathOrder;

typedef struct Path
{
	int number;
	int master;
	const Column *search;
	const Column *sort; /* or NULL */
	PathOrder order;
	int order_limit; /* see Placement */
	AttrNumber attnum;
	Oid index;
} Path;

/* A pointer to one is good until the end of the transaction. */
typedef struct Table
{
	Base *base;
	const TiSet *set;
	Oid relid;
	int natts; /* with dropped columns */
	bool has_dropped;
	Column *columns;   /* by field */
	const Column *key; /* of a master */
	int path_count;    /* 0 for a master */
	Path *paths;       /* by path number - 1 */
	AttrNumber record_attnum;
	AttrNumber bytes_attnum;

	Oid key_index;
	Oid record_index;
	Oid btree_index;   /* InvalidOid unless indexed, or if the index is damaged */
	Oid *item_indexes; /* in the order of set->indexes; InvalidOid if damaged */
	Oid mark;

	bool plain;       /* it needs no step that direct.h leaves to SQL, but for row policies */
	bool defers;      /* it has a constraint or a trigger that can be deferred */
	uint32 signature; /* of the layout: values kept across calls are good while it is the same */
	struct DeadRanges *dead_free_ranges; /* see free_list.c */
	struct _SPI_plan *visibility_plan;   /* see privileges.c */
	struct Gaps *gaps;                   /* see gaps.c */
	uint64 epoch;                        /* base_cache_epoch when it was bound */
	bool stale;
	MemoryContext memory;
} Table;

extern ColumnType column_type(const TiItem *item);
extern PathOrder path_order(const TiSchema *schema, const TiPath *path);

/* "_<table>_<role>", followed by the number unless that is 0. */
extern char *table_object_name(const char *table, const char *role, int number);

/*
 * The number of a set's column, given the place that it has in a new table, from 0; so a field's
 * place is its own.  Invalid if the table is damaged.
 */
extern AttrNumber column_attnum(const Base *base, const TiSet *set, Oid relid, int place);

/* The layout that a new table for this set would have.  It is bound to no relation. */
extern Table *table_laid_out(Base *base, const TiSet *set);

/*
 * Locks a set's table until the end of the transaction.  If it does not match the catalog, the
 * error says how.  No privilege is checked.
 */
extern Table *table_of_set(Base *base, int set, LOCKMODE lockmode);

/* The same for a relation that is already locked; NULL if it is not a set. */
extern Table *table_of_relation(Relation relation);

/* The column of an item, or NULL. */
extern const Column *table_column(const Table *table, int item);

#endif
