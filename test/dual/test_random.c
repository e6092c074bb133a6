/*
 * test_random.c
 *	  The model test's random calls in DUALMODE, with the model's library as the reference.
 *
 * The test's own copy of the model checks every byte that the program gets, which also shows that
 * DUALMODE's extra reads leave the reference as it was.  MODEL_SEED and MODEL_STEPS apply.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmocka.h>
#include <turboimage.h>

#include "../model/check.h"
#include "../model/dirt.h"
#include "../model/program.h"
#include "../model/sql.h"
#include "../model/workload.h"
#include "numbering.h"

#define REFERENCE "build/test/dual/libreference.so"
#define LOG "build/log/dual-random.log"
#define DEFAULT_STEPS 1000

static Scenario scenarios[] = {
	{.read_ahead = true,
	 .processes = 1,
	 .population = 60,
	 .opens = {{.mode = 4}, {.mode = 6, .big_endian = true, .clerk = true}}},
	{.read_ahead = true,
	 .processes = 1,
	 .nested = true,
	 .population = 30,
	 .opens = {{.mode = 1, .big_endian = true}, {.mode = 1, .clerk = true}}},
};

static Query *shared_query; /* see reference.c */

/* An open of our base alone, for what the run has left in it. */
static char base[] = "  " BASE_NAME ";";
static int16_t status[10];

static long
setting(const char *name, long otherwise)
{
	const char *text = getenv(name);

	return text && *text ? strtol(text, NULL, 10) : otherwise;
}

extern __typeof__(program_call) __real_program_call, __wrap_program_call;

/* The answers are the reference's, so none can have been read ahead. */
const Frame *
__wrap_program_call(int process, Intrinsic intrinsic, const Frame *frame, bool *asked_server)
{
	const Frame *answer;

	*shared_query = written_query;
	answer = __real_program_call(process, intrinsic, frame, asked_server);
	*asked_server = true;
	return answer;
}

static bool
read_ours(const Set *set, int16_t mode, uint8_t *image)
{
	uint8_t buffer[MAX_IMAGE];

	DBGET(base, &(int16_t){set->number}, &mode, status, "@;", buffer, NULL);
	for (const Field *field = set->fields; status[0] == 0 && field < set->fields + set->field_count;
		 field++)
		value_convert(field->item, false, buffer + field->offset, image + field->offset);
	return status[0] == 0;
}

static void
assert_same_entries(const Set *set)
{
	bool seen[MAX_ENTRIES] = {false};
	const Contents *contents = store_contents(set);
	uint8_t image[MAX_IMAGE];
	int count = 0;

	for (; read_ours(set, 2, image); count++)
	{
		int i = 0;

		while (i < contents->count &&
			   (seen[i] || memcmp(contents->entries[i].image, image, set->size) != 0))
			i++;
		if (i == contents->count)
			fail_msg("%s has an entry that the reference lacks", set->name);
		seen[i] = true;
	}
	assert_int_equal(status[0], 11);
	assert_int_equal(count, contents->count);
}

static void
assert_same_chain(const Set *set, int path, const Entry *head)
{
	const Item *item = set->paths[path].search->item;
	const uint8_t *key = head->image + set->paths[path].master->key->offset;
	Search chain = search_of_chain(set, path, key);
	uint8_t image[MAX_IMAGE];

	value_convert(item, false, key, image);
	DBFIND(base, &(int16_t){set->number}, &(int16_t){10}, status, &(int16_t){item->number}, image);
	assert_int_equal(status[0], 0);
	for (const Entry *entry = NULL; (entry = search_next(set, &chain, entry, 1)) != NULL;)
	{
		assert_true(read_ours(set, 5, image));
		assert_memory_equal(image, entry->image, set->size);
	}
	assert_false(read_ours(set, 5, image));
}

static void
assert_same_base(void)
{
	DBOPEN(base, ";", &(int16_t){5}, status);
	assert_int_equal(status[0], 0);
	for (int number = 1; number <= SET_COUNT; number++)
	{
		const Set *set = set_by_number(number);

		assert_same_entries(set);
		for (int path = 0; path < set->path_count; path++)
			FOR_EACH_ENTRY (head, set->paths[path].master)
				assert_same_chain(set, path, head);
	}
	DBCLOSE(base, NULL, &(int16_t){1}, status);
}

static long
number_after(const char *line, const char *label)
{
	const char *found = strstr(line, label);

	return found ? strtol(found + strlen(label), NULL, 10) : 0;
}

static void
assert_only_expected_differences(void)
{
	FILE *log = fopen(LOG, "r");
	char line[16384];
	long compared = 0;
	long uncompared = 0;
	int reordered = 0;
	int real = 0;

	assert_non_null(log);
	while (fgets(line, sizeof(line), log))
	{
		if (strstr(line, " real=") && real++ < 10)
			print_error("%s", line);
		compared += number_after(line, " compared=");
		uncompared += number_after(line, " uncompared=");
		reordered += strstr(line, " expected=serial-order ") && strstr(line, " call=");
	}
	fclose(log);
	assert_int_equal(real, 0);
	assert_in_range(reordered, SET_COUNT / 2, SET_COUNT);
	assert_in_range(uncompared, 0, compared / 10);
}

static void
run_scenario(void **state)
{
	const Scenario *scenario = *state;
	uint64_t seed = setting("MODEL_SEED", 1);

	dirt_seed(seed * lengthof(scenarios) + (scenario - scenarios));
	image_init();
	numbering_age_details();
	transactions_nest = scenario->nested;
	check_begin(seed, scenario->read_ahead);

	unlink(LOG);
	setenv("TURBOIMAGE_DUALMODE", REFERENCE, 1);
	setenv("TURBOIMAGE_TRANSACTIONS", scenario->nested ? "nested" : "connection", 1);
	if (scenario->nested)
		setenv("REFERENCE_NESTS", "1", 1);
	programs_start(scenario->read_ahead);
	unsetenv("REFERENCE_NESTS");
	unsetenv("TURBOIMAGE_DUALMODE");
	sql_create_base();
	workload_run(scenario, (int) setting("MODEL_STEPS", DEFAULT_STEPS));

	assert_only_expected_differences();
	assert_same_base();
}

static int
clean_up(void **state)
{
	bool sound = programs_stop();

	(void) state;
	DBCLOSE(base, NULL, &(int16_t){1}, status);
	sql_drop_base();
	return sound ? 0 : -1;
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		{"one writer and a restricted reader", run_scenario, NULL, clean_up, &scenarios[0]},
		{"two writers with locks and nested transactions", run_scenario, NULL, clean_up,
		 &scenarios[1]},
	};
	char address[32];

	shared_query =
		mmap(NULL, sizeof(Query), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (shared_query == MAP_FAILED)
		return EXIT_FAILURE;
	snprintf(address, sizeof(address), "%p", (void *) shared_query);
	setenv("REFERENCE_QUERY", address, 1);
	setenv("TURBOIMAGE_DUALMODE_LOG", LOG, 1);
	setenv("TURBOIMAGE_DUALMODE_TIMEOUT", "120000", 1);
	layout_init();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
