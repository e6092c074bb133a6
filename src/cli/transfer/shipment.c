/*
 * shipment.c
 *	  Entries on their way to the server: binary COPY into a temporary table, then load().
 */
#include "cli/transfer/shipment.h"

#include <stdlib.h>

#include "cli/support/server.h"
#include "cli/transfer/copy.h"

/* Two shipments and libpq's buffer are all that grows in an import. */
#define SHIPMENT_BYTES ((size_t) 8 * 1024 * 1024)
#define SEND_BYTES ((size_t) 64 * 1024)

#define STAGING_TABLE "pg_temp.turboimage_import"

void
shipment_prepare_server(void)
{
	server_do("CREATE TABLE " STAGING_TABLE
			  " (line bigint, entry bytea, record integer, chains bytea)",
			  0);
}

void
shipment_add_row(Shipment *shipment, long line, const Row *row)
{
	if (shipment->copy.length == 0)
		copy_add_header(&shipment->copy);
	copy_add_row(&shipment->copy, line, row);
}

void
shipment_keep(Shipment *shipment, long line, const uint8_t *entry, size_t entry_size,
			  const char *text, size_t text_length)
{
	shipment->lines = grow_array(shipment->lines, shipment->line_count, sizeof(ShipmentLine));
	shipment->lines[shipment->line_count++] =
		(ShipmentLine){line, shipment->kept.length, text_length};
	buffer_add(&shipment->kept, entry, entry_size);
	buffer_add(&shipment->kept, text, text_length);
}

void
shipment_add_problem(Shipment *shipment, long line, const char *item, const char *message)
{
	Problem problem = {.line = line,
					   .arrival = shipment->problem_count,
					   .from_server = shipment->at_server,
					   .message = string_of("%s", message)};

	snprintf(problem.item, sizeof(problem.item), "%s", item ? item : "");
	shipment->problems = grow_array(shipment->problems, shipment->problem_count, sizeof(Problem));
	shipment->problems[shipment->problem_count++] = problem;
	shipment->problem_bytes += sizeof(Problem) + strlen(message);
}

bool
shipment_is_full(const Shipment *shipment)
{
	/* Should the server refuse every line, each takes this much more. */
	const size_t refusal_bytes = 128;

	return shipment->copy.length + shipment->kept.length + shipment->problem_bytes +
			   shipment->line_count * (sizeof(ShipmentLine) + refusal_bytes) >=
		   SHIPMENT_BYTES;
}

static void
require_sent(int sent)
{
	if (sent != 1)
		server_checked(NULL);
}

void
shipment_send(Shipment *shipment, const Catalog *catalog, const TiSet *set)
{
	const char *parameters[] = {catalog->name, set->name};

	if (shipment->copy.length == 0)
		return;
	copy_add_trailer(&shipment->copy);

	PQclear(server_checked(PQexec(server, "TRUNCATE " STAGING_TABLE "; COPY " STAGING_TABLE
										  " FROM STDIN (FORMAT binary)")));
	for (size_t done = 0; done < shipment->copy.length; done += SEND_BYTES)
	{
		size_t left = shipment->copy.length - done;

		require_sent(PQputCopyData(server, shipment->copy.data + done,
								   (int) (left < SEND_BYTES ? left : SEND_BYTES)));
	}
	require_sent(PQputCopyEnd(server, NULL));
	server_finish();
	buffer_free(&shipment->copy);

	require_sent(PQsendQueryParams(
		server, "SELECT line, item, message FROM turboimage.load($1, $2, '" STAGING_TABLE "')", 2,
		NULL, parameters, NULL, NULL, 0));
	shipment->at_server = true;
}

static int
compare_problems(const void *a, const void *b)
{
	const Problem *first = a;
	const Problem *second = b;

	if (first->line != second->line)
		return first->line < second->line ? -1 : 1;
	return first->arrival - second->arrival;
}

void
shipment_wait(Shipment *shipment)
{
	if (shipment->at_server)
	{
		PGresult *result = server_checked(PQgetResult(server));

		for (int row = 0; row < PQntuples(result); row++)
			shipment_add_problem(shipment, strtol(PQgetvalue(result, row, 0), NULL, 10),
								 PQgetvalue(result, row, 1), PQgetvalue(result, row, 2));
		PQclear(result);
		server_finish();
	}
	if (shipment->problem_count > 0)
		qsort(shipment->problems, shipment->problem_count, sizeof(Problem), compare_problems);
}

void
shipment_free(Shipment *shipment)
{
	for (int i = 0; i < shipment->problem_count; i++)
		free(shipment->problems[i].message);
	free(shipment->problems);
	free(shipment->lines);
	buffer_free(&shipment->copy);
	buffer_free(&shipment->kept);
	*shipment = (Shipment){0};
}
