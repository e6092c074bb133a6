/*
 * restructure.c
 *	  A restructuring that rewrites a detail, against the import that filled it.
 */
#include <poll.h>

#include "data.h"
#include "race.h"
#include "sql.h"

#define SAMPLE_MILLISECONDS 100

/* A pattern in the schema text, and what replaces it. */
typedef struct Edit
{
	const char *pattern;
	const char *replacement;
} Edit;

typedef struct Rewrite
{
	Shape shape;
	const Edit *edit;
	FILE *csv;
	double megabytes;
} Rewrite;

static void
run_import(void *context, int round, Tally *tally)
{
	const Rewrite *rewrite = context;

	(void) round;
	import_set(&rewrite->shape, "POSTINGS", rewrite->csv);
	tally->units = rewrite->shape.postings;
}

/* On a connection of its own, whose backend's memory is sampled meanwhile. */
static void
run_restructure(void *context, int round, Tally *tally)
{
	Rewrite *rewrite = context;
	const char *values[] = {rewrite->edit->pattern, rewrite->edit->replacement};
	char application[32];
	PGconn *connection;
	PGresult *result;

	(void) round;
	name_application(application, sizeof(application));
	connection = PQconnectdb("options=--client_min_messages=warning");
	PQsendQueryParams(connection,
					  "SELECT count FROM turboimage.restructure('BENCH.REWRITE', regexp_replace("
					  "turboimage.schema_text('BENCH.REWRITE'), $1, $2), apply => true) "
					  "WHERE description LIKE 'rewrite POSTINGS%'",
					  lengthof(values), NULL, values, NULL, NULL, 0);
	while (PQconsumeInput(connection) && PQisBusy(connection))
	{
		double megabytes = backend_megabytes(application);

		if (megabytes > rewrite->megabytes)
			rewrite->megabytes = megabytes;
		poll(&(struct pollfd){.fd = PQsocket(connection), .events = POLLIN}, 1,
			 SAMPLE_MILLISECONDS);
	}
	result = PQgetResult(connection);
	if (PQntuples(result) != 1)
		die("the set was not rewritten: %s", PQerrorMessage(connection));
	tally->units = take_number(result);
	PQfinish(connection);
}

static int64_t
digest(void)
{
	return sql_number("SELECT sum(hashtext(concat_ws(',', _record, " POSTING_COLUMNS
					  "))) FROM bench_rewrite.postings");
}

static void
compare_with_import(const char *name, const void *edit)
{
	Rewrite rewrite = {.shape = main_shape(), .edit = edit};
	Contender import = {
		.prepare = sql_checkpoint, .run = run_import, .context = &rewrite, .once = true};
	Contender restructure = {
		.prepare = sql_checkpoint, .run = run_restructure, .context = &rewrite, .once = true};
	int64_t before;
	Figure figure;

	rewrite.shape.name = "rewrite";
	rewrite.shape.arrival = SHUFFLED;
	create_masters(&rewrite.shape, LIBRARY);
	rewrite.csv = csv_file(write_postings, &rewrite.shape);
	race(&import, 1);
	fclose(rewrite.csv);
	before = digest();
	race(&restructure, 1);
	if (digest() != before)
		die("the restructuring changed the data");
	drop_data(&rewrite.shape, LIBRARY);

	figure = time_figure(name, "us/entry", &restructure, &import, "import", 1.0);
	figure.round_trips = NONE;
	print_figure(figure);
	print_quantity(name, "MB, server", rewrite.megabytes, 128);
}

void
offer_restructurings(void)
{
	offer_case("restructure", compare_with_import, &(Edit){"QUANTITY, +I2", "QUANTITY, I4"});
	offer_case("restructure-sort", compare_with_import, &(Edit){"BRANCHES\\)", "BRANCHES(STAMP))"});
}
