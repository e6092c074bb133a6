/*
 * schema_file.h
 *	  A schema text read from a file, with the options that flags add to it.
 */
#ifndef SCHEMA_FILE_H
#define SCHEMA_FILE_H

#include "cli/arguments.h"
#include "cli/buffer.h"
#include "core/schema_text.h"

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

/* Memory for models, which last as long as the command. */
extern TiAllocator model_allocator(void);

#endif
