/*
 * meters.h
 *	  For a test of read-ahead: a count of round trips, and the clock by which entries grow old.
 *
 * A program that includes this supplies that clock, so no outcome depends on its speed.
 */
#ifndef METERS_H
#define METERS_H

#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "turboimage.h"

static long milliseconds;
static uint64_t counted;

int
clock_gettime(clockid_t clock, struct timespec *time)
{
	if (clock != CLOCK_MONOTONIC_COARSE)
		return (int) syscall(SYS_clock_gettime, clock, time);
	*time = (struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000};
	return 0;
}

/* Since it was last asked. */
static int
trips(void)
{
	uint64_t before = counted;

	counted = turboimage_round_trips();
	return (int) (counted - before);
}

#endif
