/*
 * create.h
 *	  What creating a base shares with changing or copying one.
 */
#ifndef CREATE_H
#define CREATE_H

#include "core/dbschema/text.h"

/* Raises one error that lists all of the text's. */
extern TiSchema *parse_schema(const text *source, TiSchemaControl *control);

/* That the database has the collation of the schema's language.  Needs a scope of ddl.h. */
extern void check_language(const TiSchema *schema);

/* Makes an empty base, owned by the current user.  The name is in its usual form. */
extern void create_base(TiSchema *schema, const char *name);

#endif
