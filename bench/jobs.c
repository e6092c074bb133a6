/*
 * jobs.c
 *	  Whole reports through the library, beside the one statement that a rewrite would use.
 */
#include "relay.h"
#include "reports.h"

#define JOIN_TARGET 1.5
#define JOIN_TRIPS 0.01
#define RELAY_TARGET 3.0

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
	{"job-relay-orders", &orders_report, true}, {"batch-sorted-report", &sorted_report, false},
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
	if (job->report == &sorted_report)
		figure.target = figure.max_round_trips = NONE;
	print_figure(figure);
}

void
offer_jobs(void)
{
	for (size_t i = 0; i < lengthof(jobs); i++)
		offer_case(jobs[i].name, compare_with_join, &jobs[i]);
}
