/*
 * openturbo.c
 *	  DBINFO's modes 80nn, which come from OPENTURBO.
 *
 * Its manual says what each reports but gives almost no layouts, so these are ours.
 */
#include <inttypes.h>
#include <stdio.h>

#include "core/dbinfo/modes.h"
#include "core/support/version.h"

#define VERSION_HALFWORDS 4
#define TEXT_HALFWORDS 32
#define CHUNK_BYTES 30000

/* OPENTURBO has no code for PostgreSQL.  Its port is one that no other product would claim. */
#define POSTGRESQL_TYPE 5432

static void
answer_decimal(TiAnswer *answer, const char *name, int32_t value, int halfwords)
{
	char digits[12];

	(void) snprintf(digits, sizeof(digits), "%" PRId32, value);
	ti_answer_text(answer, TI_BUFFER_ONLY, digits, halfwords);
	ti_answer_number(answer, name, value, TI_JSON_ONLY);
}

static void
answer_library_version(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_text(answer, "version", TI_VERSION, VERSION_HALFWORDS);
}

static void
answer_extension_version(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_text(answer, "version", inquiry->server->extension_version, VERSION_HALFWORDS);
}

static void
answer_rdbms(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_number(answer, "number", POSTGRESQL_TYPE, TI_HALFWORD);
	ti_answer_text(answer, "name", "PostgreSQL", TI_JSON_ONLY);
}

static void
answer_database(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_text(answer, "database", inquiry->server->database, TEXT_HALFWORDS);
}

static void
answer_host(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_text(answer, "host", inquiry->server->host, TEXT_HALFWORDS);
}

/* As text, since OPENTURBO's may be the name of a service. */
static void
answer_port(TiAnswer *answer, const TiInquiry *inquiry)
{
	answer_decimal(answer, "port", inquiry->server->port, TEXT_HALFWORDS);
}

static void
answer_role(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_text(answer, "role", inquiry->server->role, TEXT_HALFWORDS);
}

static void
answer_server_program(TiAnswer *answer, const TiInquiry *inquiry)
{
	int version = inquiry->server->postgres_version;
	char program[2 * TEXT_HALFWORDS];

	(void) snprintf(program, sizeof(program), "PostgreSQL %d.%d", version / 10000, version % 10000);
	ti_answer_text(answer, "program", program, TEXT_HALFWORDS);
}

static void
answer_root_name(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_text(answer, "schema", inquiry->server->sql_schema, TEXT_HALFWORDS);
}

static void
answer_root_version(TiAnswer *answer, const TiInquiry *inquiry)
{
	answer_decimal(answer, "catalog_format", inquiry->server->catalog_format, VERSION_HALFWORDS);
}

/* A file, host or program that has no counterpart here. */
static void
answer_no_name(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_text(answer, "name", NULL, TEXT_HALFWORDS);
}

static void
answer_off(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_flag(answer, "enabled", false, TI_HALFWORD);
}

/* An unconditional DBLOCK waits in a queue and never polls. */
static void
answer_lock_retries(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_number(answer, "pause", 0, TI_HALFWORD);
	ti_answer_number(answer, "retries", 0, TI_HALFWORD);
}

static void
answer_ciupdate_allowed(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_flag(answer, "allowed", inquiry->schema->options.ciupdate != TI_CIUPDATE_DISALLOWED,
				   TI_HALFWORD);
}

static void
answer_dbxbegin_allowed(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_flag(answer, "allowed", inquiry->access->open_mode != 2 && !inquiry->access->deferred,
				   TI_HALFWORD);
}

static void
answer_skip_chain_status(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_flag(answer, "ignore_chain_status", inquiry->set->skip_chain_status, TI_HALFWORD);
}

static void
answer_bulk_read(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_flag(answer, "bulk_read", inquiry->set->bulk_read, TI_HALFWORD);
}

static void
answer_calls(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_number(answer, "calls", inquiry->caller->server_calls, TI_WORD);
}

static void
answer_process_opens(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_number(answer, "opens", inquiry->caller->process_opens, TI_WORD);
}

static void
answer_cursors(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_number(answer, "cursors", inquiry->server->cursors, TI_WORD);
}

static void
answer_chunks(TiAnswer *answer, const TiInquiry *inquiry)
{
	int32_t bytes = inquiry->caller->read_ahead_bytes;

	ti_answer_number(answer, "chunks", bytes / CHUNK_BYTES + (bytes % CHUNK_BYTES != 0), TI_WORD);
}

const TiInfoMode ti_openturbo_modes[] = {
	{8001, TI_QUALIFIER_IGNORED, false, answer_library_version},
	{8002, TI_QUALIFIER_IGNORED, true, answer_extension_version},
	{8003, TI_QUALIFIER_IGNORED, false, answer_rdbms},
	{8004, TI_QUALIFIER_IGNORED, true, answer_database},
	{8005, TI_QUALIFIER_IGNORED, true, answer_host},
	{8006, TI_QUALIFIER_IGNORED, true, answer_port},
	{8007, TI_QUALIFIER_IGNORED, true, answer_role},
	{8008, TI_QUALIFIER_IGNORED, true, answer_server_program},
	{8009, TI_QUALIFIER_IGNORED, true, answer_root_name},
	{8010, TI_QUALIFIER_IGNORED, true, answer_root_version},
	{8011, TI_QUALIFIER_IGNORED, false, answer_no_name}, /* configuration file */
	{8012, TI_QUALIFIER_IGNORED, false, answer_no_name}, /* reserved word file */
	{8013, TI_QUALIFIER_IGNORED, false, answer_no_name}, /* error message file */
	{8014, TI_QUALIFIER_IGNORED, false, answer_lock_retries},
	{8015, TI_QUALIFIER_IGNORED, false, answer_ciupdate_allowed},
	{8016, TI_QUALIFIER_IGNORED, false, answer_dbxbegin_allowed},
	{8017, TI_QUALIFIER_IGNORED, false, answer_off},     /* DUALMODE */
	{8018, TI_QUALIFIER_IGNORED, false, answer_no_name}, /* its host */
	{8019, TI_QUALIFIER_IGNORED, false, answer_no_name}, /* its port */
	{8020, TI_QUALIFIER_IGNORED, false, answer_no_name}, /* its program */
	{8021, TI_QUALIFIER_IGNORED, false, answer_off},     /* IMAGEMODE: use an HP 3000 alone */
	{8022, TI_QUALIFIER_SET, false, answer_skip_chain_status},
	{8023, TI_QUALIFIER_SET, false, answer_bulk_read},
	{8081, TI_QUALIFIER_IGNORED, false, answer_calls},
	{8082, TI_QUALIFIER_IGNORED, false, answer_process_opens},
	{8083, TI_QUALIFIER_IGNORED, true, answer_cursors},
	{8084, TI_QUALIFIER_IGNORED, false, answer_chunks},
	{0},
};
