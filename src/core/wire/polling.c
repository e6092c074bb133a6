/*
 * polling.c
 *	  Looking for the other end's message for a moment before going to sleep.
 */
#include "core/wire/polling.h"

#include <sched.h>
#include <time.h>

#define LONGEST_POLL_NS 200000
#define LATE_YIELD_NS 50000 /* others have had the processor, and not just for a moment */
#define SAVING_NS 20000
#define PROVEN_CREDIT_NS 1000000
#define MAX_CREDIT_NS 10000000 /* outlasts the odd time slice that goes to others */
#define REST_FACTOR 100
#define LONGEST_REST_NS 1000000000

static int64_t
now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (int64_t) time.tv_sec * 1000000000 + time.tv_nsec;
}

void
ti_poll_record(TiPoller *poller, bool succeeded, int64_t start, int64_t end)
{
	if (!succeeded)
		poller->credit -= end - start;
	else if (poller->credit < MAX_CREDIT_NS)
		poller->credit += SAVING_NS;

	if (poller->credit >= PROVEN_CREDIT_NS)
		poller->rest = 0;
	else if (poller->credit < 0)
	{
		int64_t rest = 2 * poller->rest - REST_FACTOR * poller->credit;

		poller->rest = rest < LONGEST_REST_NS ? rest : LONGEST_REST_NS;
		poller->resume = end + poller->rest;
		poller->credit = 0;
	}
}

bool
ti_poll(TiPoller *poller, bool (*has_arrived)(int socket), int socket)
{
	int64_t start = now();
	int64_t end = start;
	bool arrived = false;
	bool late = false;

	if (start < poller->resume)
		return false;

	/* The yield comes first, since the other end may be waiting for this very processor. */
	while (!arrived && !late && end - start < LONGEST_POLL_NS)
	{
		int64_t previous = end;

		sched_yield();
		arrived = has_arrived(socket);
		end = now();
		late = end - previous > LATE_YIELD_NS;
	}
	ti_poll_record(poller, arrived && !late, start, end);
	return arrived;
}
