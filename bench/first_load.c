/*
 * first_load.c
 *	  "turboimage import" into an empty set, against COPY with keys and indexes added afterwards.
 */
#include <poll.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "data.h"
#include "race.h"
#include "sql.h"

#define FIRST_LOAD_TARGET 2.0
#define SAMPLE_MILLISECONDS 50

typedef struct FirstLoad
{
	Shape shape;
	bool automatic; /* the accounts are an automatic master, which the load must make */
	FILE *csv;
	double megabytes; /* the most that the server's process has had */
} FirstLoad;

/* 0 before the command has connected, and after it has gone. */
static double
running_backend_megabytes(const char *application)
{
	return (double) sql_number(
			   "SELECT substring(pg_read_file('/proc/' || pid || '/status', 0, 4096, true)"
			   "  FROM 'RssAnon:\\s*(\\d+)') FROM pg_stat_activity WHERE application_name = '%s'"
			   "  AND backend_type = 'client backend' AND state = 'active'",
			   application) /
		   1024;
}

/* In a process of its own, so that this one can sample the server's memory. */
static void
run_import(void *context, int round, Tally *tally)
{
	FirstLoad *load = context;
	char application[32];
	int status = 0;
	pid_t child;

	(void) round;
	name_application(application, sizeof(application));
	child = fork();
	if (child == 0)
	{
		import_set(&load->shape, "POSTINGS", load->csv);
		_exit(EXIT_SUCCESS);
	}
	while (child > 0 && waitpid(child, &status, WNOHANG) == 0)
	{
		double megabytes = running_backend_megabytes(application);

		if (megabytes > load->megabytes)
			load->megabytes = megabytes;
		poll(NULL, 0, SAMPLE_MILLISECONDS);
	}
	if (child < 0 || status != 0)
		die("the import failed");
	tally->units = load->shape.postings;
}

static void
run_copy_then_index(void *context, int round, Tally *tally)
{
	const FirstLoad *load = context;

	(void) round;
	copy_postings(&load->shape, load->csv);
	sql_do("RESET enable_sort; RESET random_page_cost");
	if (load->automatic)
		sql_do("INSERT INTO customers SELECT DISTINCT account FROM postings;"
			   "ALTER TABLE customers ADD PRIMARY KEY (account)");
	sql_do("ALTER TABLE postings ADD PRIMARY KEY (id);"
		   "CREATE INDEX ON postings (account, id);"
		   "CREATE INDEX ON postings (branch, id);"
		   "ALTER TABLE postings ADD FOREIGN KEY (account) REFERENCES customers,"
		   "  ADD FOREIGN KEY (branch) REFERENCES branches");
	tally->units = load->shape.postings;
}

static void
strip_baseline(const FirstLoad *load)
{
	use_baseline(&load->shape);
	sql_do("ALTER TABLE postings DROP CONSTRAINT postings_pkey,"
		   "  DROP CONSTRAINT postings_account_fkey, DROP CONSTRAINT postings_branch_fkey;"
		   "DROP INDEX postings_account_id_idx, postings_branch_id_idx");
	if (load->automatic)
		sql_do("DROP TABLE customers; CREATE TABLE customers (account text COLLATE \"C\")");
}

/* Makes the base again from its own schema, with CUSTOMERS automatic. */
static void
make_customers_automatic(const Shape *shape)
{
	FILE *branches = csv_file(write_branches, shape);

	sql_do(
		"CREATE TEMP TABLE edited AS SELECT regexp_replace(turboimage.schema_text('BENCH.%1$s'),"
		"  'CUSTOMERS, *MANUAL[^;]*;[^;]*;', 'CUSTOMERS, AUTOMATIC; ENTRY: ACCOUNT(1);') AS text;"
		"SELECT turboimage.purge('BENCH.%1$s');"
		"SELECT turboimage.dbschema(text, 'BENCH.%1$s') FROM edited",
		shape->name);
	import_set(shape, "BRANCHES", branches);
	fclose(branches);
}

static void
check_loaded(const Shape *shape)
{
	if (!same_postings(shape) || sql_number("SELECT entries FROM turboimage.sets "
											"WHERE base = upper('BENCH.%s') AND name = 'CUSTOMERS'",
											shape->name) != shape->customers)
		die("the two sides loaded different data");
}

static void
compare_first_loads(const char *name, const void *automatic)
{
	FirstLoad load = {.shape = main_shape(), .automatic = *(const bool *) automatic};
	Contender sides[] = {
		{.prepare = sql_checkpoint, .run = run_import, .context = &load, .once = true},
		{.prepare = sql_checkpoint, .run = run_copy_then_index, .context = &load, .once = true}};
	Shape masters;
	Figure figure;

	load.shape.name = "first";
	load.shape.arrival = SHUFFLED;
	masters = load.shape;
	if (load.automatic)
		masters.customers = 1;
	create_masters(&masters, LIBRARY);
	create_masters(&masters, BASELINE);
	strip_baseline(&load);
	if (load.automatic)
		make_customers_automatic(&masters);

	load.csv = csv_file(write_postings, &load.shape);
	race(sides, 2);
	fclose(load.csv);
	check_loaded(&load.shape);
	drop_data(&load.shape, LIBRARY);
	drop_data(&load.shape, BASELINE);

	figure = time_figure(name, "us/entry", &sides[0], &sides[1], "COPY+index", FIRST_LOAD_TARGET);
	figure.round_trips = NONE;
	print_figure(figure);
	print_quantity(name, "MB, server", load.megabytes, 192);
}

void
offer_first_loads(void)
{
	offer_case("first-load", compare_first_loads, &(bool){false});
	offer_case("first-load-automatic", compare_first_loads, &(bool){true});
}
