/*
 * test_polling.c
 *	  When an end polls, on a machine whose clock and load are simulated.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/wire/polling.h"

#define CALLS 1000000
#define CALL_NS 30000
#define TIME_SLICE_NS 4000000

typedef struct Machine
{
	TiPoller poller;
	int64_t now;
	int64_t lost; /* in late polls */
	int polls;
} Machine;

/* Of every "period" polls, one comes back a time slice late. */
static void
make_calls(Machine *machine, int period)
{
	machine->polls = 0;
	for (int i = 0; i < CALLS; i++)
	{
		int64_t start = machine->now;
		bool polls = start >= machine->poller.resume;
		int64_t delay = polls && ++machine->polls % period == 0 ? TIME_SLICE_NS : 0;

		machine->now += CALL_NS + delay;
		machine->lost += delay;
		if (polls)
			ti_poll_record(&machine->poller, delay == 0, start, machine->now);
	}
}

static void
a_busy_machine_loses_little_and_a_quiet_one_polls_again(void **state)
{
	(void) state;
	for (int period = 1; period <= 10; period += 3)
	{
		Machine machine = {0};

		make_calls(&machine, period);
		assert_in_range(machine.lost, TIME_SLICE_NS, machine.now / 80);
		make_calls(&machine, 1000);
		assert_in_range(machine.polls, CALLS * 95 / 100, CALLS);
	}
}

/* Here a poll wastes the processor that others want, and every process on the machine does so. */
static void
vain_polls_become_rare(void **state)
{
	TiPoller poller = {0};
	int polls = 0;

	(void) state;
	for (int64_t now = 0; now < INT64_C(60000000000); now = poller.resume, polls++)
		ti_poll_record(&poller, false, now, now + 200000);
	assert_in_range(polls, 60, 70); /* about one a second */
}

static int looks;

static bool
has_arrived(int answer)
{
	looks++;
	return answer;
}

static void
a_poll_ends_and_a_rest_looks_at_nothing(void **state)
{
	TiPoller poller = {0};

	(void) state;
	assert_true(ti_poll(&poller, has_arrived, true));
	assert_int_equal(looks, 1);

	poller = (TiPoller){0};
	assert_false(ti_poll(&poller, has_arrived, false));
	assert_true(poller.resume > 0);

	looks = 0;
	poller.resume = INT64_MAX;
	assert_false(ti_poll(&poller, has_arrived, true));
	assert_int_equal(looks, 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_busy_machine_loses_little_and_a_quiet_one_polls_again),
		cmocka_unit_test(vain_polls_become_rare),
		cmocka_unit_test(a_poll_ends_and_a_rest_looks_at_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
