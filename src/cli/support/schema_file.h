/*
 * schema_file.h
 *	  A schema text read from a file, with the options that flags add to it.
 */
#ifndef SCHEMA_FILE_H
#define SCHEMA_FILE_H

#include "cli/support/arguments.h"
#include "cli/support/buffer.h"
#include "core/dbschema/text.h"

typedef struct SchemaFile
{
	Buffer text;      /* in UTF-8 */
	Buffer options;   /* the flags, as dbschema() takes them */
	TiSchema *schema; /* NULL if the text has errors */
	TiSchemaControl control;
	int error_count;
} SchemaFile;

/* Reports every finding.  "-" is standard input. */
extern void schema_file_read(SchemaFile *file, const char *path, const Arguments *arguments);

/* The model of a text that the server printed. */
extern const TiSchema *schema_parse_stored(const char *base, const char *text);

/* Puts a base's name in its usual form; a malformed one ends the command. */
extern void required_base_name(const char *given, char name[TI_BASE_NAME_LENGTH + 1]);

/* Memory for models, which last as long as the command. */
extern TiAllocator model_allocator(void);

#endif
