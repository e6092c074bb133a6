/*
 * batch.c
 *	  The batch jobs: beside their rewrite in SQL, and their last tenth beside their first.
 */
#include <stdlib.h>

#include "batch_jobs.h"
#include "data.h"
#include "race.h"
#include "relay.h"
#include "sql.h"

#define TRIPS_PER_WRITE 1.05
#define TENTHS 10

typedef enum Setting
{
	DEFERRED,
	EACH_CALL, /* waits for the disk */
	RELAYED    /* deferred, with a delay in each round trip */
} Setting;

static const char *const setting_names[] = {"", "call-", "relay-"};
static const char *const locking_names[] = {"lock", "transaction", "each"};

typedef struct Goal
{
	const BatchJob *job;
	int writes;        /* for each entry */
	double targets[3]; /* by Locking */
} Goal;

static const Goal goals[] = {
	{&enter_job, 1, {4, 2.5, 8}},
	{&update_job, 1, {4, 2.5, 8}},
	{&post_job, 2, {4, 2.5, 8}},
	{&purge_job, 1, {20, 12, 40}},
};

/* Each round has a branch of its own. */
typedef struct Comparison
{
	const Goal *goal;
	Setting setting;
	Worker worker;
	FILE *entered[MAX_ROUNDS + 1]; /* by round, what enter_job adds, as CSV */
} Comparison;

static void
run_program(void *context, int round, Tally *tally)
{
	Comparison *comparison = context;
	Worker *worker = &comparison->worker;

	worker->branch = 1 + round;
	worker_begin(worker);
	worker_run(worker, comparison->goal->job, worker->entries);
	worker_end(worker);
	tally->units = worker->entries;
}

/* On the tables that the search path has. */
static void
run_sql(void *context, int round, Tally *tally)
{
	Comparison *comparison = context;
	const char *statement = comparison->goal->job->statement;

	if (statement != NULL)
		sql_do(statement, 1 + round);
	else
		sql_copy("COPY postings (" POSTING_COLUMNS ") FROM STDIN (FORMAT csv)",
				 comparison->entered[round]);
	tally->units = comparison->worker.entries;
}

static FILE *
entered_postings(Worker worker, int round)
{
	FILE *file = tmpfile();
	Posting posting;

	if (file == NULL)
		die("could not make a temporary file");
	worker.branch = 1 + round;
	for (int i = 0; i < worker.entries; i++)
	{
		make_entered_posting(&worker, i, &posting);
		write_posting(file, &posting);
	}
	return file;
}

static void
open_worker(Worker *worker, const char *durability)
{
	setenv("TURBOIMAGE_DURABILITY", durability, 1);
	image_open(&worker->open, &worker->shape, 1);
	image_control(&worker->open, 5);
}

static void
compare_with_sql(const char *name, const void *argument)
{
	Comparison comparison = *(const Comparison *) argument;
	Worker *worker = &comparison.worker;
	Shape *shape = &worker->shape;
	bool has_goal = comparison.setting == DEFERRED;
	Contender sides[] = {{.run = run_program, .context = &comparison, .once = !has_goal},
						 {.run = run_sql, .context = &comparison}};
	pid_t relay = 0;
	Figure figure;

	worker->entries = scaled(5000, 20);
	*shape = (Shape){"batch", 2 * worker->entries + 3, chosen_rounds() + 1, 0, false, IN_ORDER};
	shape->postings = shape->branches * worker->entries;
	load_batch_data(shape, LIBRARY);
	load_batch_data(shape, BASELINE);
	for (int round = 0; comparison.goal->job == &enter_job && round < shape->branches; round++)
		comparison.entered[round] = entered_postings(*worker, round);

	if (comparison.setting == RELAYED)
		relay = relay_start(RELAY_MICROSECONDS);
	use_baseline(shape);
	sql_do("SET synchronous_commit = %s", comparison.setting == EACH_CALL ? "on" : "off");
	open_worker(worker, comparison.setting == EACH_CALL ? "call" : "deferred");
	race(sides, lengthof(sides));
	image_close(&worker->open);

	/* SQL makes up the rounds that the program was too slow to take part in. */
	sql_do("SET search_path = bench_%s", shape->name);
	for (int round = 0; round < shape->branches; round++)
		if (sides[0].tallies[round].units == 0)
			run_sql(&comparison, round, &(Tally){0});
	if (!same_batch_data(shape))
		die("the two sides wrote different data");
	if (relay != 0)
		relay_stop(relay);

	figure = time_figure(name, "us/entry", &sides[0], &sides[1], "SQL",
						 has_goal ? comparison.goal->targets[worker->locking] : NONE);
	if (has_goal && worker->locking != LOCK_EACH)
		figure.max_round_trips = TRIPS_PER_WRITE * comparison.goal->writes;
	print_figure(figure);
}

typedef struct Growth
{
	const BatchJob *job;
	int16_t read_mode;
	Locking locking; /* beside a held snapshot, unless in a transaction */
} Growth;

static void
compare_tenths(const char *name, const void *argument)
{
	const Growth *growth = argument;
	int tenth = scaled(10000, 10);
	Worker worker = {.locking = growth->locking,
					 .read_mode = growth->read_mode,
					 .branch = 1,
					 .entries = TENTHS * tenth};
	double times[TENTHS];
	uint64_t trips;

	/* Few customers, so that each is updated again and again.  A serial read meets two chains. */
	worker.shape =
		(Shape){"batch", 100, growth->read_mode == 2 ? 2 : 1, worker.entries, false, IN_ORDER};
	load_batch_data(&worker.shape, LIBRARY);
	sql_do("SET search_path = bench_batch; INSERT INTO branches VALUES (%d, '')", SPARE_BRANCH);
	sql_do(growth->locking == IN_TRANSACTION ? "BEGIN"
											 : "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");

	open_worker(&worker, "deferred");
	worker_begin(&worker);
	trips = turboimage_round_trips();
	for (int i = 0; i < TENTHS; i++)
	{
		times[i] = -microseconds_now();
		worker_run(&worker, growth->job, tenth);
		times[i] += microseconds_now();
	}
	trips = turboimage_round_trips() - trips;
	worker_end(&worker);
	image_close(&worker.open);

	sql_do("COMMIT");
	if (sql_number(growth->job->evidence, worker.entries) != worker.entries)
		die("the job has not done its work");
	print_figure((Figure){name, "us/entry", "1st tenth", times[TENTHS - 1] / tenth,
						  times[0] / tenth, GROWTH_TARGET, (double) trips / worker.entries, NONE,
						  0});
}

static void
offer_comparisons(Setting setting)
{
	for (const Goal *goal = goals; goal < goals + lengthof(goals); goal++)
		for (Locking locking = ONE_LOCK; locking <= LOCK_EACH; locking++)
		{
			char name[64];

			snprintf(name, sizeof(name), "batch-%s%s-%s", setting_names[setting], goal->job->name,
					 locking_names[locking]);
			offer_case(name, compare_with_sql,
					   &(Comparison){.goal = goal,
									 .setting = setting,
									 .worker = {.locking = locking, .read_mode = 5}});
		}
}

static void
offer_tenths(Locking locking, const char *company)
{
	static const char *const orders[] = {[2] = "-serial", [5] = "", [6] = "-backward"};
	const Growth growths[] = {
		{&enter_job, 5, locking}, {&update_job, 5, locking}, {&post_job, 5, locking},
		{&total_job, 5, locking}, {&purge_job, 5, locking},  {&purge_job, 6, locking},
		{&purge_job, 2, locking}, {&thin_job, 5, locking},   {&thin_job, 6, locking},
		{&thin_job, 2, locking},  {&move_job, 5, locking},   {&move_job, 6, locking},
		{&move_job, 2, locking},
	};

	for (const Growth *growth = growths; growth < growths + lengthof(growths); growth++)
	{
		char name[64];

		/* With a lock around each entry nothing is read ahead, which matters to those that remove.
		 */
		if (locking == LOCK_EACH && growth->job != &purge_job)
			continue;
		snprintf(name, sizeof(name), "batch-grow-%s%s-%s", growth->job->name,
				 orders[growth->read_mode], company);
		offer_case(name, compare_tenths, growth);
	}
}

void
offer_batch_jobs(void)
{
	offer_comparisons(DEFERRED);
	offer_comparisons(EACH_CALL);
	offer_comparisons(RELAYED);
	offer_tenths(IN_TRANSACTION, "transaction");
	offer_tenths(ONE_LOCK, "snapshot");
	offer_tenths(LOCK_EACH, "each");
}
