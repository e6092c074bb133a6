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
 *	_arrival	a bigint sequence that orders chains, free records and history
 *	_history	only if history has ever been on; see storage/write/history.h
 *
 * The base's owner owns all of these, so nothing in them is trusted.
 */
#ifndef BASE_H
#define BASE_H

#include "datatype/timestamp.h"

#include "server/catalog/root.h"

#define COUNTS_TABLE "_counts"
#define COUNTS_INDEX "_counts_by_chain"
#define FREE_TABLE "_free"
#define FREE_RECORD_INDEX "_free_by_record"
#define FREE_AGE_INDEX "_free_by_age"
#define ARRIVAL_SEQUENCE "_arrival"
#define HISTORY_TABLE "_history"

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
	Oid history;          /* InvalidOid until history is first turned on */
	bool history_counted; /* _arrival is known to be beyond its lines */

	Oid *relids;                    /* by set number - 1; InvalidOid for a table that is missing */
	struct Table **tables;          /* likewise; bound on first use */
	uint32 namespace_hash;          /* by which the catalog cache reports a change to the schema */
	uint8 checked[TI_MAX_SETS + 1]; /* see readiness.c */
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

/* One of the base's own objects by name, or InvalidOid.  It must have this kind and its owner. */
extern Oid base_object(const Base *base, const char *name, char relkind);

/*
 * An index of _counts or _free, given its name and its OID in the base.  The table must be locked
 * first: until then REINDEX CONCURRENTLY can replace the index.
 */
extern Oid base_side_index(const Base *base, const char *name, Oid cached);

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

#endif
