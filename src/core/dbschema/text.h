/*
 * text.h
 *	  DBSCHEMA's language: from text to the model and back.
 *
 * Options travel in comments that HP's processor would skip:
 *
 *		<< turboimage: base ciupdate=on btreemode1=on >>
 *		<< turboimage: set SALES chain_status=off >>
 *		<< turboimage: item PRICE decimals=2 >>
 *		<< turboimage: field CUSTOMER.LAST-NAME keywords=on >>
 *
 * So the text alone defines a base, and it is what the catalog stores.
 */
#ifndef TI_SCHEMA_TEXT_H
#define TI_SCHEMA_TEXT_H

#include "core/model/schema.h"
#include "core/support/arena.h"

#define TI_MAX_SCHEMA_BYTES ((size_t) 8 * 1024 * 1024)

typedef enum TiSeverity
{
	TI_NOTICE,        /* not counted */
	TI_COMMAND_ERROR, /* in a $ line: counted, but the base can be created */
	TI_SCHEMA_ERROR
} TiSeverity;

/* Receives each finding.  The message is ASCII, lower case, and never quotes a password. */
typedef struct TiReporter
{
	void (*report)(void *context, TiSeverity severity, int line, int column, const char *message);
	void *context;
} TiReporter;

/* What $CONTROL asked for. */
typedef struct TiSchemaControl
{
	bool root;
	bool table;
} TiSchemaControl;

/* Returns NULL after reporting at least one TI_SCHEMA_ERROR.  "control" may be NULL. */
extern TiSchema *ti_schema_parse(const char *text, size_t length, TiAllocator allocator,
								 TiReporter reporter, TiSchemaControl *control);

/* Receives text piece by piece. */
typedef struct TiPrinter
{
	void (*write)(void *context, const char *text, size_t length);
	void *context;
} TiPrinter;

/* Prints text that parses to the same model, passwords aside. */
extern void ti_schema_print(const TiSchema *schema, TiPrinter printer);

/* Prints the unreferenced items, HP's summary table, and the item and set counts. */
extern void ti_schema_print_summary(const TiSchema *schema, TiPrinter printer);

#endif
