/*
 * schema_fixture.h
 *	  Parsing and building schema text, for the tests of the schema processor.
 */
#ifndef SCHEMA_FIXTURE_H
#define SCHEMA_FIXTURE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "same_schema.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MAX_FINDINGS 1200

typedef struct Finding
{
	TiSeverity severity;
	int line;
	int column;
	char message[320];
} Finding;

typedef struct Parsed
{
	TiSchema *schema;
	TiSchemaControl control;
	int count;
	Finding findings[MAX_FINDINGS];
} Parsed;

/* Everything returned here lasts until release_schemas(), which is a group's teardown. */
extern const Parsed *parse_bytes(const char *text, size_t length);
extern const Parsed *parse_text(const char *text);

/* Fails the test unless the text is free of errors and survives printing. */
extern TiSchema *valid_schema(const char *text);

/*
 * Each "^" in the text marks where a finding must be, and is taken out.  "messages" has a line for
 * each, in the order of the marks: "E", "C" or "N" for its severity, a blank, and part of it.
 */
extern void expect_findings(const char *marked, const char *messages);

/* Gathers text, which finish_text() returns. */
extern void add_text(const char *format, ...) __attribute__((format(printf, 1, 2)));
extern const char *finish_text(void);

extern const char *orders_text(void);
extern int release_schemas(void **state);

#endif
