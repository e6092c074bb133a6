/*
 * shipment.c
 *	  Lines on their way to the server: binary COPY into a temporary table, then load().
 */
#include "cli/transfer/shipment.h"

#include <stdlib.h>

#include "cli/support/server.h"
#include "cli/transfer/copy.h"
#include "core/support/bytes.h"

#define SEND_BYTES ((size_t) 64 * 1024)

#define LINES_TABLE "pg_temp.turboimage_lines"
#define ENTRIES_VIEW "pg_temp.turboimage_entries"
#define REFUSALS_TABLE "pg_temp.turboimage_refusals"

#define LINES_COLUMNS 6

/* The columns of the query for faulty lines */
enum
{
	FAULT_LINE,
	FAULT_ENTRY,
	FAULT_TEXT,
	FAULT_PROBLEMS,
	FAULT_ITEM,
	FAULT_MESSAGE
};

void
shipment_prepare_server(void)
{
	server_do(
		"CREATE TABLE " LINES_TABLE
		" (line bigint, entry bytea, record integer, chains bytea, text bytea, problems bytea)",
		0);
	server_do(
		"CREATE VIEW " ENTRIES_VIEW " AS SELECT * FROM " LINES_TABLE " WHERE problems IS NULL", 0);
	server_do("CREATE TABLE " REFUSALS_TABLE " (line bigint, item text, message text)", 0);
}

static void
require_sent(int sent)
{
	if (sent != 1)
		server_checked(NULL);
}

static void
send_copy(Shipment *shipment)
{
	if (shipment->sent == 0)
		server_do("COPY " LINES_TABLE " FROM STDIN (FORMAT binary)", 0);
	require_sent(PQputCopyData(server, shipment->copy.data, (int) shipment->copy.length));
	shipment->sent += shipment->copy.length;
	shipment->copy.length = 0;
}

static void
add_problem(Buffer *problems, const char *item, const char *message)
{
	buffer_add(problems, item, strlen(item) + 1);
	buffer_add(problems, message, strlen(message) + 1);
}

void
shipment_add_problem(Shipment *shipment, const char *item, const char *message)
{
	add_problem(&shipment->problems, item ? item : "", message);
}

static bool
is_empty(const Shipment *shipment)
{
	return shipment->sent == 0 && shipment->copy.length == 0;
}

void
shipment_add_line(Shipment *shipment, long line, const Row *row, const Buffer *text)
{
	Buffer *problems = &shipment->problems;
	bool faulty = problems->length > 0;

	if (is_empty(shipment))
		copy_add_header(&shipment->copy);
	copy_begin_row(&shipment->copy, LINES_COLUMNS, line, row);
	copy_add_bytes(&shipment->copy, text ? text->data : NULL, text ? text->length : 0);
	copy_add_bytes(&shipment->copy, faulty ? problems->data : NULL, problems->length);
	problems->length = 0;
	shipment->has_faults = shipment->has_faults || faulty;
	shipment->entries += !faulty && row->entry;
	if (shipment->copy.length >= SEND_BYTES)
		send_copy(shipment);
}

static void
report_fault(const PGresult *row, FaultListener hear, void *context)
{
	FaultyLine line = {.line = (long) ti_load(PQgetvalue(row, 0, FAULT_LINE), 8, TI_BIG_ENDIAN),
					   .entry = (const uint8_t *) PQgetvalue(row, 0, FAULT_ENTRY),
					   .text = PQgetvalue(row, 0, FAULT_TEXT),
					   .text_length = PQgetlength(row, 0, FAULT_TEXT),
					   .from_server = PQgetisnull(row, 0, FAULT_PROBLEMS)};
	Buffer problems = {0};

	if (line.from_server)
		add_problem(&problems, PQgetvalue(row, 0, FAULT_ITEM), PQgetvalue(row, 0, FAULT_MESSAGE));
	else
		buffer_add(&problems, PQgetvalue(row, 0, FAULT_PROBLEMS),
				   PQgetlength(row, 0, FAULT_PROBLEMS));
	line.problems = problems.data;
	line.problems_size = problems.length;
	hear(context, &line);
	buffer_free(&problems);
}

/* One row at a time, since every line may be faulty. */
static void
report_faults(FaultListener hear, void *context)
{
	require_sent(PQsendQueryParams(
		server,
		"SELECT line, entry, text, problems, item, message FROM " LINES_TABLE
		" LEFT JOIN " REFUSALS_TABLE
		" USING (line) WHERE problems IS NOT NULL OR message IS NOT NULL ORDER BY line",
		0, NULL, NULL, NULL, NULL, true));
	require_sent(PQsetSingleRowMode(server));
	for (PGresult *row; (row = PQgetResult(server)); PQclear(row))
		if (PQntuples(server_checked(row)) > 0)
			report_fault(row, hear, context);
}

long
shipment_load(Shipment *shipment, const Catalog *catalog, const TiSet *set, FaultListener hear,
			  void *context)
{
	long loaded = shipment->entries;

	if (!is_empty(shipment))
	{
		PGresult *result;

		copy_add_trailer(&shipment->copy);
		send_copy(shipment);
		require_sent(PQputCopyEnd(server, NULL));
		server_finish();

		result = server_query("INSERT INTO " REFUSALS_TABLE " SELECT line, item, message "
							  "FROM turboimage.load($1, $2, '" ENTRIES_VIEW "')",
							  2, catalog->name, set->name);
		loaded -= strtol(PQcmdTuples(result), NULL, 10);
		PQclear(result);
		catalog_require_current(catalog);
		if (shipment->has_faults || loaded < shipment->entries)
			report_faults(hear, context);
		server_do("TRUNCATE " LINES_TABLE ", " REFUSALS_TABLE, 0);
	}
	buffer_free(&shipment->copy);
	buffer_free(&shipment->problems);
	*shipment = (Shipment){0};
	return loaded;
}
