/*
 * utilities.c
 *	  repack and copy, against the import that filled the base.
 */
#include "data.h"
#include "race.h"
#include "sql.h"

#define UTILITY_TARGET 1.5

typedef struct Utility
{
	const char *call;
	const char *result; /* the table that holds the postings afterwards */
} Utility;

typedef struct Run
{
	Shape shape;
	const Utility *utility;
	FILE *csv;
} Run;

static void
run_import(void *context, int round, Tally *tally)
{
	const Run *run = context;

	(void) round;
	import_set(&run->shape, "POSTINGS", run->csv);
	tally->units = run->shape.postings;
}

static void
run_utility(void *context, int round, Tally *tally)
{
	const Run *run = context;

	(void) round;
	tally->units = sql_number("SELECT turboimage.%s", run->utility->call);
}

static int64_t
digest(const char *table)
{
	return sql_number("SELECT sum(hashtext(ROW(_chain1, " POSTING_COLUMNS ")::text)) FROM %s",
					  table);
}

static void
compare_with_import(const char *name, const void *utility)
{
	Run run = {.shape = main_shape(), .utility = utility};
	Contender import = {
		.prepare = sql_checkpoint, .run = run_import, .context = &run, .once = true};
	Contender ours = {.prepare = sql_checkpoint, .run = run_utility, .context = &run, .once = true};
	int64_t before;
	Figure figure;

	run.shape.name = "utility";
	run.shape.arrival = SHUFFLED;
	create_masters(&run.shape, LIBRARY);
	run.csv = csv_file(write_postings, &run.shape);
	race(&import, 1);
	fclose(run.csv);
	before = digest("bench_utility.postings");

	/* Whatever it makes goes with the transaction. */
	sql_do("BEGIN");
	race(&ours, 1);
	if (digest(run.utility->result) != before)
		die("the entries have changed");
	sql_do("ROLLBACK");
	drop_data(&run.shape, LIBRARY);

	figure = time_figure(name, "us/entry", &ours, &import, "import", UTILITY_TARGET);
	figure.round_trips = NONE;
	print_figure(figure);
}

void
offer_utilities(void)
{
	offer_case("repack", compare_with_import,
			   &(Utility){"repack('BENCH.UTILITY', 'POSTINGS')", "bench_utility.postings"});
	offer_case("copy", compare_with_import,
			   &(Utility){"copy('BENCH.UTILITY', 'BENCH.COPY')", "bench_copy.postings"});
}
