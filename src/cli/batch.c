/*
 * batch.c
 *	  Entries on their way to the server: binary COPY into a temporary table, then load().
 */
#include "cli/batch.h"

#include <stdlib.h>

#include "cli/copy.h"
#include "cli/server.h"

/* Two batches and libpq's buffer are all that grows in an import. */
#define BATCH_BYTES ((size_t) 8 * 1024 * 1024)
#define SEND_BYTES ((size_t) 64 * 1024)

#define STAGING_TABLE "pg_temp.turboimage_import"

void
batch_prepare_server(void)
{
	server_do("CREATE TABLE " STAGING_TABLE
			  " (line bigint, entry bytea, record integer, chains bytea)",
			  0);
}

void
batch_add_row(Batch *batch, long line, const Row *row)
{
	if (batch->copy.length == 0)
		copy_add_header(&batch->copy);
	copy_add_row(&batch->copy, line, row);
}

void
batch_keep(Batch *batch, long line, const uint8_t *entry, size_t entry_size, const char *text,
		   size_t text_length)
{
	batch->lines = grow_array(batch->lines, batch->line_count, sizeof(BatchLine));
	batch->lines[batch->line_count++] = (BatchLine){line, batch->kept.length, text_length};
	buffer_add(&batch->kept, entry, entry_size);
	buffer_add(&batch->kept, text, text_length);
}

void
batch_add_problem(Batch *batch, long line, const char *item, const char *message)
{
	Problem problem = {.line = line,
					   .arrival = batch->problem_count,
					   .from_server = batch->at_server,
					   .message = string_of("%s", message)};

	snprintf(problem.item, sizeof(problem.item), "%s", item ? item : "");
	batch->problems = grow_array(batch->problems, batch->problem_count, sizeof(Problem));
	batch->problems[batch->problem_count++] = problem;
	batch->problem_bytes += sizeof(Problem) + strlen(message);
}

bool
batch_is_full(const Batch *batch)
{
	/* Should the server refuse every line, each takes this much more. */
	const size_t refusal_bytes = 128;

	return batch->copy.length + batch->kept.length + batch->problem_bytes +
			   batch->line_count * (sizeof(BatchLine) + refusal_bytes) >=
		   BATCH_BYTES;
}

static void
require_sent(int sent)
{
	if (sent != 1)
		server_checked(NULL);
}

void
batch_send(Batch *batch, const Catalog *catalog, const TiSet *set)
{
	const char *parameters[] = {catalog->name, set->name};

	if (batch->copy.length == 0)
		return;
	copy_add_trailer(&batch->copy);

	PQclear(server_checked(PQexec(server, "TRUNCATE " STAGING_TABLE "; COPY " STAGING_TABLE
										  " FROM STDIN (FORMAT binary)")));
	for (size_t done = 0; done < batch->copy.length; done += SEND_BYTES)
	{
		size_t left = batch->copy.length - done;

		require_sent(PQputCopyData(server, batch->copy.data + done,
								   (int) (left < SEND_BYTES ? left : SEND_BYTES)));
	}
	require_sent(PQputCopyEnd(server, NULL));
	server_finish();
	buffer_free(&batch->copy);

	require_sent(PQsendQueryParams(
		server, "SELECT line, item, message FROM turboimage.load($1, $2, '" STAGING_TABLE "')", 2,
		NULL, parameters, NULL, NULL, 0));
	batch->at_server = true;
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
batch_wait(Batch *batch)
{
	if (batch->at_server)
	{
		PGresult *result = server_checked(PQgetResult(server));

		for (int row = 0; row < PQntuples(result); row++)
			batch_add_problem(batch, strtol(PQgetvalue(result, row, 0), NULL, 10),
							  PQgetvalue(result, row, 1), PQgetvalue(result, row, 2));
		PQclear(result);
		server_finish();
	}
	if (batch->problem_count > 0)
		qsort(batch->problems, batch->problem_count, sizeof(Problem), compare_problems);
}

void
batch_free(Batch *batch)
{
	for (int i = 0; i < batch->problem_count; i++)
		free(batch->problems[i].message);
	free(batch->problems);
	free(batch->lines);
	buffer_free(&batch->copy);
	buffer_free(&batch->kept);
	*batch = (Batch){0};
}
