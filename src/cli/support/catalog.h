/*
 * catalog.h
 *	  A live base's model, and the SQL names of its parts.
 */
#ifndef CATALOG_H
#define CATALOG_H

#include "cli/support/arguments.h"
#include "core/model/schema.h"

typedef struct Catalog
{
	const char *name;
	const TiSchema *schema;

	/* By set number */
	char *tables[TI_MAX_SETS + 1];      /* qualified, and quoted where SQL needs it */
	char *table_names[TI_MAX_SETS + 1]; /* bare */
} Catalog;

/* Connects, and returns the usual name of the base that is the first operand. */
extern const char *connect_to_base(const Arguments *arguments);

/* The same, but reads the base's catalog, which lasts as long as the command. */
extern const Catalog *catalog_read(const Arguments *arguments);

/*
 * Ends the command if the base has been restructured since its catalog was read.  Once the
 * transaction has locked one of its tables, that can no longer happen.
 */
extern void catalog_require_current(const Catalog *catalog);

/* Stores the SQL name of each field's column, in memory that the caller frees. */
extern void catalog_column_names(const Catalog *catalog, const TiSet *set, char **names);

/* The same as SQL text, and an expression for each field's exact bytes. */
extern void catalog_item_expressions(const Catalog *catalog, const TiSet *set, char **columns,
									 char **bytes);

/*
 * Ends the command unless the server takes this text, in which the user has had a hand, as one
 * statement.  It is not run.  From then on the session has the user's own search path.
 */
extern void check_users_query(const char *sql);

/* A set by name or number; NULL if there is none. */
extern const TiSet *find_set(const TiSchema *schema, const char *name);

/* The same, but that there is none ends the command. */
extern const TiSet *required_set(const TiSchema *schema, const char *name);

/* The same, but a table's name will do too, as in the SQL functions. */
extern const TiSet *catalog_set(const Catalog *catalog, const char *name);

/* A set by its own name or its table's, which wins if it is spelled exactly so; or NULL. */
extern const TiSet *set_by_either_name(const Catalog *catalog, const char *name);

/* The model of the --schema file, or else of the base that the first operand names. */
extern const TiSchema *schema_from_either(const Arguments *arguments);

#endif
