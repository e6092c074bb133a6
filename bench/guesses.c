/*
 * guesses.c
 *	  That a program which defies the library's guesses does not pay for them.
 */
#include <stdlib.h>

#include "reports.h"

#define WASTE_TARGET 1.1
#define LONGEST_LOOP 40

typedef struct Habit
{
	const char *name;
	const Report *report;
	int steps; /* in a round */
	void (*step)(const struct Habit *habit, Program *program, int random, Tally *tally);
} Habit;

typedef struct Subject
{
	const Habit *habit;
	Program program;
	int64_t bytes;
} Subject;

/* Entries are held all the while, so each key is sought in them. */
static void
read_at_random(const Habit *habit, Program *program, int random, Tally *tally)
{
	char account[ACCOUNT_BYTES];
	Customer customer;
	Posting posting;

	if (tally->entries % 100 == 0 && !image_get(&program->open, POSTINGS, 2, NULL, &posting))
		image_rewind(&program->open, POSTINGS);
	make_account(random % habit->report->shape().customers, account);
	image_get(&program->open, CUSTOMERS, 7, account, &customer);
	tally_entry(tally, &customer);
}

static void
stop_early(const Habit *habit, Program *program, int random, Tally *tally)
{
	program->branch = 1 + random / LONGEST_LOOP % habit->report->shape().branches;
	program->most = 1 + random % LONGEST_LOOP;
	habit->report->run(program, tally);
}

static const Habit habits[] = {
	{"guess-random-keys", &chain_report, 10000, read_at_random},
	{"guess-stop-chain", &chain_report, 200, stop_early},
	{"guess-stop-master", &master_report, 50, stop_early},
	{"guess-stop-orders", &orders_report, 50, stop_early},
};

static void
run_habit(void *context, int round, Tally *tally)
{
	Subject *subject = context;
	int64_t before = received_bytes();

	for (int step = 0; step < scaled(subject->habit->steps, 10); step++)
		subject->habit->step(subject->habit, &subject->program, pick(round, step, INT32_MAX),
							 tally);
	subject->bytes += received_bytes() - before;
	tally->units = tally->entries;
}

static void
compare_with_none_ahead(const char *name, const void *argument)
{
	const Habit *habit = argument;
	Subject subjects[] = {{.habit = habit}, {.habit = habit}};
	Contender sides[] = {{.run = run_habit, .context = &subjects[0]},
						 {.run = run_habit, .context = &subjects[1]}};
	double rows = 0;

	report_prepare(habit->report, LIBRARY);
	program_open(&subjects[0].program, habit->report);
	setenv("TURBOIMAGE_READ_AHEAD", "0", 1);
	program_open(&subjects[1].program, habit->report);
	race(sides, lengthof(sides));
	program_close(&subjects[0].program);
	program_close(&subjects[1].program);
	check_same_entries(&sides[0], &sides[1], true);

	for (int round = 0; round <= chosen_rounds(); round++)
		rows += (double) sides[0].tallies[round].entries;
	print_figure(time_figure(name, "us/row", &sides[0], &sides[1], "none ahead", WASTE_TARGET));
	print_figure((Figure){name, "bytes/row", "none ahead", (double) subjects[0].bytes / rows,
						  (double) subjects[1].bytes / rows, WASTE_TARGET, NONE, NONE, 0});
}

void
offer_guesses(void)
{
	for (size_t i = 0; i < lengthof(habits); i++)
		offer_case(habits[i].name, compare_with_none_ahead, &habits[i]);
}
