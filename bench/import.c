/*
 * import.c
 *	  "turboimage import" against COPY, from the same CSV file, into a sorted chain that has begun.
 */
#include "data.h"
#include "race.h"
#include "sql.h"

typedef struct Load
{
	Shape shape;
	FILE *csv;
	double megabytes;
} Load;

static void
run_import(void *context, int round, Tally *tally)
{
	Load *load = context;

	(void) round;
	load->megabytes = import_set(&load->shape, "POSTINGS", load->csv);
	tally->units = load->shape.postings;
}

static void
run_copy(void *context, int round, Tally *tally)
{
	Load *load = context;

	(void) round;
	copy_postings(&load->shape, load->csv);
	tally->units = load->shape.postings;
}

static void
on_both_sides(const char *verb, const char *rest)
{
	sql_do("%s bench_import.postings %s", verb, rest);
	sql_do("%s bench_import_plain.postings %s", verb, rest);
}

static void
check_loaded(const Shape *shape)
{
	if (!same_postings(shape))
		die("the two sides loaded different data");
	if (sql_number("SELECT count(*) FROM turboimage.chain(NULL::bench_%s.postings, 'BRANCH', 1) "
				   "WITH ORDINALITY WHERE stamp = 2 * (ordinality - 1)",
				   shape->name) != shape->postings)
		die("the imported chain is not sorted");
}

static void
compare_loads(const char *name, const void *argument)
{
	Shape whole = main_shape();
	Load load = {
		.shape = {"import", whole.customers, 1, whole.postings, true, *(const Arrival *) argument}};
	Contender sides[] = {
		{.prepare = sql_checkpoint, .run = run_import, .context = &load, .once = true},
		{.prepare = sql_checkpoint, .run = run_copy, .context = &load, .once = true}};
	Figure figure;

	create_masters(&load.shape, LIBRARY);
	create_masters(&load.shape, BASELINE);
	load.csv = csv_file(write_postings, &load.shape);
	on_both_sides("INSERT INTO",
				  "(" POSTING_COLUMNS ") VALUES ('C0000000', 1, '', '', 0, 0, -1, -1)");
	race(sides, 2);
	on_both_sides("DELETE FROM", "WHERE quantity < 0");
	fclose(load.csv);
	check_loaded(&load.shape);
	drop_data(&load.shape, LIBRARY);
	drop_data(&load.shape, BASELINE);

	figure = time_figure(name, "us/entry", &sides[0], &sides[1], "COPY", 1.5);
	figure.round_trips = NONE;
	print_figure(figure);
	print_quantity(name, "MB, client", load.megabytes, 64);
}

void
offer_imports(void)
{
	offer_case("import-in-order", compare_loads, &(Arrival){IN_ORDER});
	offer_case("import-reversed", compare_loads, &(Arrival){REVERSED});
	offer_case("import-shuffled", compare_loads, &(Arrival){SHUFFLED});
}
