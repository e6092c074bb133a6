/*
 * test_model.c
 *	  Random calls with dirty data go to the library and to an IMAGE in memory, which must agree on
 *	  every byte of every argument.
 *
 * The last scenario begins with a random schema, and restructures it again and again.
 *
 * MODEL_SEED chooses the run, MODEL_STEPS its length, and MODEL_VERBOSE prints every call.
 * MODEL_ONLY is a pattern for the names of the tests to run.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "check.h"
#include "dirt.h"
#include "edit.h"
#include "program.h"
#include "reach.h"
#include "restructure.h"
#include "sql.h"
#include "undo.h"
#include "workload.h"

#define DEFAULT_STEPS 3000
#define FIRST_EDITS 30
#define STEPS_PER_RESTRUCTURING 250
#define STEPS_AFTER_RESTRUCTURING 80

static Scenario scenarios[] = {
	{.read_ahead = true,
	 .processes = 1,
	 .population = 250,
	 .opens = {{.mode = 4}, {.mode = 6, .big_endian = true, .clerk = true}}},
	{.processes = 1,
	 .sql_writes = true,
	 .population = 20,
	 .opens = {{.mode = 1, .big_endian = true}, {.mode = 1, .clerk = true}}},
	{.read_ahead = true,
	 .processes = 1,
	 .sql_writes = true,
	 .nested = true,
	 .population = 70,
	 .opens = {{.mode = 1, .big_endian = true}, {.mode = 1}}},
	{.read_ahead = true,
	 .processes = 2,
	 .sql_writes = true,
	 .population = 45,
	 .opens = {{.mode = 1}, {.mode = 1, .big_endian = true, .clerk = true}}},
};

static long
setting(const char *name, long otherwise)
{
	const char *text = getenv(name);

	return text && *text ? strtol(text, NULL, 10) : otherwise;
}

static void
run_scenario(void **state)
{
	const Scenario *scenario = *state;
	uint64_t seed = setting("MODEL_SEED", 1);

	dirt_seed(seed * lengthof(scenarios) + (scenario - scenarios));
	image_init();
	transactions_nest = scenario->nested;
	check_begin(seed, scenario->read_ahead);
	setenv("TURBOIMAGE_TRANSACTIONS", scenario->nested ? "nested" : "connection", 1);
	programs_start(scenario->read_ahead);
	unsetenv("TURBOIMAGE_TRANSACTIONS");
	sql_create_base();
	workload_run(scenario, (int) setting("MODEL_STEPS", DEFAULT_STEPS));
	sql_compare();
}

static void
run_restructurings(void **state)
{
	static const Scenario scenario = {
		.read_ahead = true,
		.processes = 1,
		.sql_writes = true,
		.population = 16,
		.opens = {{.mode = 1}, {.mode = 1, .big_endian = true, .clerk = true}}};
	uint64_t seed = setting("MODEL_SEED", 1);
	Edited edited;

	(void) state;
	dirt_seed(~seed);
	edit_layout(FIRST_EDITS, NATIVE_3000, ROMAN8, &edited);
	image_init();
	check_begin(seed, scenario.read_ahead);
	programs_start(scenario.read_ahead);
	sql_create_base();
	workload_run(&scenario, STEPS_PER_RESTRUCTURING);
	for (long rounds = setting("MODEL_STEPS", DEFAULT_STEPS) / STEPS_PER_RESTRUCTURING; rounds > 0;
		 rounds--)
	{
		while (!restructure_randomly())
			continue;
		if (layout_in_use()->language != GERMAN)
			workload_run(&scenario, STEPS_AFTER_RESTRUCTURING);
		sql_compare();
	}
}

/* The last scenario's work is taken back, in a base that it has filled before. */
static void
run_undo(void **state)
{
	const Scenario *scenario = *state;
	uint64_t seed = setting("MODEL_SEED", 1);
	int steps = (int) setting("MODEL_STEPS", DEFAULT_STEPS) / 6;

	dirt_seed(seed << 32);
	image_init();
	transactions_nest = false;
	check_begin(seed, scenario->read_ahead);
	programs_start(scenario->read_ahead);
	sql_create_base();
	workload_run(scenario, steps / 5);
	undo_workload(scenario, steps);
}

static int
clean_up(void **state)
{
	bool sound = programs_stop();

	(void) state;
	sql_drop_base();
	return sound ? 0 : -1;
}

static void
every_case_was_reached(void **state)
{
	(void) state;
	if (setting("MODEL_STEPS", DEFAULT_STEPS) < DEFAULT_STEPS)
		skip();
	assert_int_equal(reach_print_missed(), 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		{"one writer and long chains", run_scenario, NULL, clean_up, &scenarios[0]},
		{"no read-ahead, and a restricted class", run_scenario, NULL, clean_up, &scenarios[1]},
		{"two opens on one connection, and nested transactions", run_scenario, NULL, clean_up,
		 &scenarios[2]},
		{"two processes taking turns", run_scenario, NULL, clean_up, &scenarios[3]},
		cmocka_unit_test(every_case_was_reached),
		{"history and undo", run_undo, NULL, clean_up, &scenarios[3]},
		{"random restructurings", run_restructurings, NULL, clean_up, NULL},
	};

	if (getenv("MODEL_ONLY"))
		cmocka_set_test_filter(getenv("MODEL_ONLY"));
	layout_init();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
