/*
 * jobs.c
 *	  Whole jobs through the library, beside the one statement that a rewrite would use.
 */
#include <stdlib.h>

#include "relay.h"
#include "reports.h"

#define JOIN_TARGET 2.0
#define JOIN_TRIPS 0.01
#define RELAY_TARGET 3.0
#define RELAY_MICROSECONDS 500
#define WRITE_TRIPS 1.05

typedef struct Job
{
	const char *name;
	const Report *report;
	bool relayed;
} Job;

static const Job jobs[] = {
	{"job-chain", &chain_report, false},        {"job-master", &master_report, false},
	{"job-orders", &orders_report, false},      {"job-other-base", &outer_report, false},
	{"job-relay-chain", &chain_report, true},   {"job-relay-master", &master_report, true},
	{"job-relay-orders", &orders_report, true},
};

typedef struct Runner
{
	const Report *report;
	Program program;
	Statement join;
} Runner;

static int32_t
branch_of(const Report *report, int round)
{
	return 1 + round % report->shape().branches;
}

static void
run_program(void *context, int round, Tally *tally)
{
	Runner *runner = context;

	runner->program.branch = branch_of(runner->report, round);
	runner->report->run(&runner->program, tally);
	tally->units = tally->entries;
}

static void
run_join(void *context, int round, Tally *tally)
{
	Runner *runner = context;
	Parameters parameters = {0};
	PGresult *result;

	if (runner->report->by_branch)
		add_integer(&parameters, branch_of(runner->report, round));
	result = sql_execute(&runner->join, &parameters);
	for (int row = 0, rows = PQntuples(result); row < rows; row++)
		runner->report->take_row(result, row, tally);
	PQclear(result);
	tally->units = tally->entries;
}

static void
plan_for_warm_cache(void *context)
{
	Shape shape = ((Runner *) context)->report->shape();

	use_baseline(&shape);
	sql_do("SET max_parallel_workers_per_gather = 0");
}

static void
plan_by_default(void *context)
{
	plan_for_warm_cache(context);
	sql_do("RESET enable_sort; RESET random_page_cost; RESET plan_cache_mode");
}

/* The baseline is the faster of the planner's own choice and its choice for a warm cache. */
static void
compare_with_join(const char *name, const void *argument)
{
	const Job *job = argument;
	Runner runners[3];
	Contender sides[] = {{.run = run_program, .context = &runners[0]},
						 {plan_by_default, run_join, .context = &runners[1]},
						 {plan_for_warm_cache, run_join, .context = &runners[2]}};
	pid_t relay = 0;
	Figure figure;

	for (size_t i = 0; i < lengthof(runners); i++)
		runners[i] = (Runner){.report = job->report, .join.text = job->report->join};
	report_prepare(job->report, LIBRARY);
	report_prepare(job->report, BASELINE);
	if (job->relayed)
		relay = relay_start(RELAY_MICROSECONDS);
	program_open(&runners[0].program, job->report);
	race(sides, lengthof(sides));
	program_close(&runners[0].program);
	if (job->relayed)
		relay_stop(relay);

	check_same_entries(&sides[0], &sides[1], job->report->ordered);
	check_same_entries(&sides[0], &sides[2], job->report->ordered);
	figure = time_figure(name, "us/row", &sides[0],
						 &sides[sides[1].microseconds < sides[2].microseconds ? 1 : 2], "one join",
						 job->relayed ? RELAY_TARGET : JOIN_TARGET);
	figure.max_round_trips = JOIN_TRIPS;
	print_figure(figure);
}

static void
pay_chain(void *open, int round, Tally *tally)
{
	const int32_t branch = 1;
	Posting posting;

	(void) round;
	image_begin(open);
	image_find(open, 1, BRANCH, &branch);
	for (; image_get(open, POSTINGS, 5, NULL, &posting); tally->units++)
		image_pay(open, &posting);
	image_end(open);
}

static void
invoice_chain(void *open, int round, Tally *tally)
{
	const int32_t branch = 1;
	Customer customer;
	Order order;

	(void) round;
	image_begin(open);
	image_find_chain(open, ORDERS, BRANCH, &branch);
	for (; image_get(open, ORDERS, 5, NULL, &order); tally->units++)
	{
		Invoice invoice = {.order_no = order.order_no};

		image_get(open, CUSTOMERS, 7, order.account, &customer);
		fill_text(invoice.account, ACCOUNT_BYTES, customer.account, ACCOUNT_BYTES);
		invoice.credit = customer.credit;
		image_add(open, INVOICES, &invoice);
	}
	image_end(open);
}

static void
run_statement(void *text, int round, Tally *tally)
{
	PGresult *result = sql_run("%s", (const char *) text);

	(void) round;
	tally->units = strtoll(PQcmdTuples(result), NULL, 10);
	PQclear(result);
}

static void
race_writers(const char *name, const Shape *shape, void (*program)(void *, int, Tally *),
			 char *statement, const char *against)
{
	Open open;
	Contender sides[] = {{.run = program, .context = &open, .once = true},
						 {.run = run_statement, .context = statement, .once = true}};
	Figure figure;

	use_baseline(shape);
	image_open(&open, shape, 3);
	race(sides, lengthof(sides));
	image_close(&open);
	figure = time_figure(name, "us/row", &sides[0], &sides[1], against, NONE);
	figure.max_round_trips = WRITE_TRIPS;
	print_figure(figure);
}

static void
compare_with_update(const char *name, const void *argument)
{
	Shape shape = main_shape();

	(void) argument;
	restore_data(&shape, LIBRARY);
	restore_data(&shape, BASELINE);
	race_writers(name, &shape, pay_chain, "UPDATE postings SET paid = paid + 1 WHERE branch = 1",
				 "one UPDATE");
	if (!same_postings(&shape))
		die("the two sides wrote different data");
}

static int64_t
digest_invoices(const char *schema)
{
	return sql_number("SELECT count(*) + sum(hashtext(ROW(order_no, account, credit)::text)) "
					  "FROM %s.invoices",
					  schema);
}

static void
compare_with_insert(const char *name, const void *argument)
{
	Shape shape = sales_shape();

	(void) argument;
	reuse_sales(LIBRARY);
	reuse_sales(BASELINE);
	sql_do("TRUNCATE bench_sales.invoices, bench_sales_plain.invoices");
	race_writers(name, &shape, invoice_chain,
				 "INSERT INTO invoices SELECT order_no, account, credit "
				 "FROM orders JOIN customers USING (account) WHERE branch = 1",
				 "one INSERT");
	if (digest_invoices("bench_sales") != digest_invoices("bench_sales_plain"))
		die("the two sides wrote different data");
}

void
offer_jobs(void)
{
	for (size_t i = 0; i < lengthof(jobs); i++)
		offer_case(jobs[i].name, compare_with_join, &jobs[i]);
}

void
offer_writing_jobs(void)
{
	offer_case("job-update", compare_with_update, NULL);
	offer_case("job-put", compare_with_insert, NULL);
}
