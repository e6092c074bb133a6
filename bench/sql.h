/*
 * sql.h
 *	  The baseline's tools: prepared statements with binary parameters and results.
 *
 * There is one connection, made at first use.  Any error ends the process.
 */
#ifndef BENCH_SQL_H
#define BENCH_SQL_H

#include <libpq-fe.h>

#include "entries.h"

#define MAX_PARAMETERS 8

/* Empty when "count" is 0.  Text is not copied. */
typedef struct Parameters
{
	int count;
	Oid types[MAX_PARAMETERS];
	const char *values[MAX_PARAMETERS];
	int lengths[MAX_PARAMETERS];
	uint8_t storage[MAX_PARAMETERS][24];
} Parameters;

extern void add_text(Parameters *parameters, const char *text, size_t size);
extern void add_integer(Parameters *parameters, int32_t value);
extern void add_packed(Parameters *parameters, const uint8_t *packed, size_t size);

/* In the order of POSTING_COLUMNS. */
extern void add_posting(Parameters *parameters, const Posting *posting);

/* Prepared at its first execution, for the types of those parameters. */
typedef struct Statement
{
	const char *text;
	char name[16];
} Statement;

extern PGresult *sql_execute(Statement *statement, const Parameters *parameters);

/* These take apart a row of sql_execute()'s result, in the order of the ..._COLUMNS. */
extern void get_customer(const PGresult *result, int row, Customer *entry);
extern void get_posting(const PGresult *result, int row, Posting *entry);

/* A customer but for the account, from "column" on; and single values. */
extern void get_customer_rest(const PGresult *result, int row, int column, Customer *entry);
extern int32_t get_integer(const PGresult *result, int row, int column);
extern void get_text(const PGresult *result, int row, int column, char *item, size_t size);
extern void get_packed(const PGresult *result, int row, int column, uint8_t *item, size_t size);

/* For work that is not timed.  Results are text; sql_number() gives 0 for no row or NULL. */
extern PGresult *sql_run(const char *format, ...) __attribute__((format(printf, 1, 2)));
extern int64_t take_number(PGresult *result);
#define sql_do(...) PQclear(sql_run(__VA_ARGS__))
#define sql_number(...) take_number(sql_run(__VA_ARGS__))

/* Runs a COPY FROM STDIN with the whole of a file. */
extern void sql_copy(const char *command, FILE *file);

extern int sql_socket(void);

/* Prepares a contender, which should not pay for writing out the other's pages. */
extern void sql_checkpoint(void *context);

/* Must come before a fork whose child uses SQL. */
extern void sql_disconnect(void);

#endif
