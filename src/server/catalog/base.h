/*
 * base.h
 *	  A base and its tables, as this backend has them cached.
 *
 * A base is one SQL schema that holds everything about it, so that pg_dump and DROP SCHEMA need
 * no help.  Beside the sets' tables it has:
 *
 *	_root		(format integer, definition text, tables text[], salt bytea, passwords bytea)
 *				One row: the schema text, each set's table name, and the hashed passwords.
 *	_counts		(chain bytea, entries bigint, misplaced bigint, stamp bigint, part bigint,
 *				lowest bigint, mark integer, arrival bigint); see count_rows.h
 *				with the key _counts_by_chain (chain, part)
 *	_free		(set smallint, record integer, freed bigint); see records.h
 *				with the key _free_by_record (set, record) and the index _free_by_age (set, freed)
 *	_arrival	a bigint sequence that orders chains and free records
 *
 * The base's owner owns all of these, so nothing in them is trusted.
 */
#ifndef BASE_H
#define BASE_H

#include "datatype/timestamp.h"
#include "utils/relcache.h"
#include "utils/snapshot.h"

#include "core/model/schema.h"
#include "core/support/arena.h"

/* Format 1 differs in _counts, and is used as it is until turboimage.upgrade() converts it. */
#define CATALOG_FORMAT 2

#define ROOT_TABLE "_root"
#define COUNTS_TABLE "_counts"
#define COUNTS_INDEX "_counts_by_chain"
#define FREE_TABLE "_free"
#define FREE_RECORD_INDEX "_free_by_record"
#define FREE_AGE_INDEX "_free_by_age"
#define ARRIVAL_SEQUENCE "_arrival"

/*
 * Where a restructured set's table differs from a new one.  It is stored in the set's element of
 * _root.tables: the table's name, the columns, then a limit for each path, with commas between.
 */
typedef struct Placement
{
	char **columns; /* by field; NULL if the set has never been restructured */

	/* By path number - 1: if not 0, the most bytes of an entry that go into a sorted order */
	int order_limits[TI_MAX_DETAIL_PATHS];
} Placement;

/* The row of _root. */
typedef struct Root
{
	TiSchema *schema;
	char **tables;         /* by set number - 1 */
	Placement *placements; /* likewise; may be NULL for a new base */
	bytea *salt;
	bytea *passwords;
	bool is_format_1;
	TransactionId writer; /* of the row that was read */
} Root;

static inline int
root_format(const Root *root)
{
	return root->is_format_1 ? 1 : CATALOG_FORMAT;
}

/* A pointer to one is good until the end of the transaction. */
typedef struct Base
{
	Oid oid; /* of _root; this identifies the base */
	Oid namespace;
	Oid owner;
	char name[TI_BASE_NAME_LENGTH + 1];
	Root root;
	const TiSchema *schema;
	Oid collation; /* for its language, or InvalidOid for byte order */
	uint64 shape;  /* what names sets and items by number is good while this is the same */

	Oid counts;
	Oid counts_index;
	Oid free;
	Oid free_record_index;
	Oid free_age_index;
	Oid arrival;

	Oid *relids;                    /* by set number - 1; InvalidOid for a table that is missing */
	struct Table **tables;          /* likewise; bound on first use */
	uint32 namespace_hash;          /* by which the catalog cache reports a change to the schema */
	uint8 checked[TI_MAX_SETS + 1]; /* see replica.c */
	TimestampTz
		snapshot_checked; /* the start of the last transaction to pass base_check_snapshot() */
	uint64 root_version;
	TimestampTz root_compared; /* the start of the statement that last looked */
	bool stale;
	MemoryContext memory;
} Base;

/* From _PG_init(). */
extern void base_cache_init(void);

/* Advances whenever any relation changes; what was built meanwhile may be stale already. */
extern uint64 base_cache_epoch;

/* Whether a relation is a plain table with exactly these columns. */
extern bool relation_has_columns(Relation relation, const Oid *types, int count);

/* One of the base's own objects by name, or InvalidOid.  It must have this kind and its owner. */
extern Oid base_object(const Base *base, const char *name, char relkind);

/*
 * An index of _counts or _free, given its name and its OID in the base.  The table must be locked
 * first: until then REINDEX CONCURRENTLY can replace the index.
 */
extern Oid base_side_index(const Base *base, const char *name, Oid cached);

/* For a TiPrinter whose context is a StringInfo. */
extern void append_printed(void *buffer, const char *text, size_t length);

/* Allocates in a memory context, for core. */
extern TiAllocator context_allocator(MemoryContext context);

/* The _root of a schema, or InvalidOid if the schema is no base. */
extern Oid base_in_namespace(Oid namespace);

/* NULL if it has been dropped.  Raises an error that says what is wrong if it is damaged. */
extern Base *base_by_oid(Oid oid);

/* The same for a base with changes to finish: unless it has been dropped, it must be usable. */
extern Base *base_being_changed(Oid oid);

/* NULL if there is none.  Requires USAGE on its schema. */
extern Base *base_by_name(const char *name);

/* The same, but that there is none is an error. */
extern Base *base_required(const char *name);

/* Refuses a transaction whose one snapshot is older than a restructuring, and has other numbers. */
extern void base_check_snapshot(Base *base);

/* Whether the current user has the rights of the base's owner. */
extern bool base_is_owned(const Base *base);
extern void base_require_owner(const Base *base);

/* A set's number, given that, its name or its table's name; or 0. */
extern int base_lookup_set(const Base *base, const char *name);

/* The set, given the same; that there is none is an error. */
extern const TiSet *base_required_set(const Base *base, const char *name);

/* Raises the error for a base whose objects do not match its catalog. */
extern _Noreturn void base_damaged(const Base *base, const char *format, ...)
	pg_attribute_printf(2, 3);

/*
 * root.c.  root_read() returns the latest row in the current memory context.  To change it, lock
 * _root in ShareRowExclusiveLock, read, and write; root_write() tells every backend.
 */
extern void root_read(Oid oid, Root *root);
extern void root_write(Oid oid, const Root *root);

/* The schema that a snapshot sees in _root, or NULL. */
extern TiSchema *root_schema_as_of(Oid oid, Snapshot snapshot);

/* Changes whenever the contents of _root do.  The table must be locked. */
extern uint64 root_version(Oid oid);

/* Deletes the rows that root_read() passes over, under the same lock as root_write(). */
extern void root_keep_one_row(Oid oid);

/* NULL if the set's table is laid out as a new one is. */
extern const Placement *set_placement(const Root *root, const TiSet *set);

#endif
