/*
 * relay.h
 *	  A stand-in for a network: a relay on the loopback that delays each round trip.
 */
#ifndef BENCH_RELAY_H
#define BENCH_RELAY_H

#include <sys/types.h>

#define RELAY_MICROSECONDS 500

/* Points libpq's variables at a new relay to the server, for connections made from now on. */
extern pid_t relay_start(long delay_microseconds);

/* Those that are still open go on until they are closed. */
extern void relay_stop(pid_t relay);

#endif
