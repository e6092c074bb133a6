/*
 * root.h
 *	  The row of _root, which is a base's catalog.  access/root_write.h changes it.
 */
#ifndef ROOT_H
#define ROOT_H

#include "utils/snapshot.h"

#include "core/model/schema.h"
#include "server/catalog/support.h"

/* Format 1 differs in _counts, and is used as it is until turboimage.upgrade() converts it. */
#define CATALOG_FORMAT 2

#define ROOT_TABLE "_root"

/* The statement trigger of _root and the other side tables. */
#define SIDE_TRIGGER "IMAGE_protect"

enum
{
	ROOT_FORMAT,
	ROOT_DEFINITION,
	ROOT_TABLES,
	ROOT_SALT,
	ROOT_PASSWORDS,
	ROOT_COLUMNS
};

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

/* The _root of a schema, or InvalidOid if the schema is no base. */
extern Oid base_in_namespace(Oid namespace);

/* Reads the latest row, whatever the isolation level, into the current memory context. */
extern void root_read(Oid oid, Root *root);

/* The schema that a snapshot sees in _root, or NULL. */
extern TiSchema *root_schema_as_of(Oid oid, Snapshot snapshot);

/* Changes whenever the contents of _root do.  The table must be locked. */
extern uint64 root_version(Oid oid);

/* The row that counts among those that the active snapshot sees, in a new slot; or NULL. */
extern TupleTableSlot *root_fetch_row(Relation relation);

/* The columns of the row that stores this. */
extern void root_values(const Root *root, Datum values[ROOT_COLUMNS]);

/* NULL if the set's table is laid out as a new one is. */
extern const Placement *set_placement(const Root *root, const TiSet *set);

#endif
