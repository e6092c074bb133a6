/*
 * names.h
 *	  The SQL names of sets and items.  docs/sql.md gives the rule.
 */
#ifndef NAMES_H
#define NAMES_H

#include "core/model/schema.h"

/* By set number - 1, and by item number - 1. */
extern char **table_names(const TiSchema *schema);
extern char **column_names(const TiSchema *schema);

/* The SQL schema of a base, from a name as ti_base_name() gives it. */
extern char *base_schema_name(const char *name);

/* The inverse of base_schema_name(), or NULL if no base can have this schema. */
extern char *schema_base_name(const char *schema_name);

#endif
