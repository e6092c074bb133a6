/*
 * fields.c
 *	  A sum over a packed field inside an X item, against the sum over a P item of the same values.
 */
#include "race.h"
#include "sql.h"

#define FIELD_TARGET 3.0

typedef struct Sum
{
	const char *expression;
	int entries;
} Sum;

static void
run_sum(void *context, int round, Tally *tally)
{
	const Sum *sum = context;

	(void) round;
	tally->contents = sql_number("SELECT sum(%s) * 100 FROM bench_fields.bills", sum->expression);
	tally->units = tally->entries = sum->entries;
}

static void
compare_with_column(const char *name, const void *argument)
{
	int entries = scaled(500000, 100);
	Sum sums[] = {{argument, entries}, {"amount", entries}};
	Contender sides[] = {{.run = run_sum, .context = &sums[0]},
						 {.run = run_sum, .context = &sums[1]}};
	Figure figure;

	/* The base goes with the transaction. */
	sql_do("BEGIN; SET LOCAL max_parallel_workers_per_gather = 0");
	sql_do("SELECT turboimage.dbschema('BEGIN DATA BASE BENCH; ITEMS: AMOUNT, P12; INFO, X26; "
		   "SETS: NAME: BILLS, DETAIL; ENTRY: AMOUNT, INFO; CAPACITY: 9; END. "
		   "<< turboimage: item AMOUNT decimals=2 >>', 'BENCH.FIELDS')");
	sql_do(
		"INSERT INTO bench_fields.bills SELECT amount, turboimage.as_text(turboimage.with_number("
		"'19980305.....NET 30 DAYS  '::bytea, 9, 'P10 decimals=2', amount), 'roman8') "
		"FROM generate_series(1, %d) AS n, LATERAL (SELECT hashint4(n) %% 10000000 * 0.01) AS a (amount)",
		entries);
	race(sides, lengthof(sides));
	check_same_entries(&sides[0], &sides[1], false);
	sql_do("ROLLBACK");

	figure = time_figure(name, "us/entry", &sides[0], &sides[1], "a column", FIELD_TARGET);
	figure.round_trips = NONE;
	print_figure(figure);
}

void
offer_fields(void)
{
	/* As "turboimage view" writes it for PIC S9(7)V99 COMP-3 */
	offer_case("field-sum", compare_with_column, "turboimage.number_at(info, 9, 'P10 decimals=2')");
}
