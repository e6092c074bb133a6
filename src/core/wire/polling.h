/*
 * polling.h
 *	  Looking for the other end's message for a moment before going to sleep.
 *
 * On one host, waking a process takes longer than most calls do.  So the library after each
 * request, and the backend after each reply, looks at its socket and yields the processor in turn.
 *
 * That must give way on a busy machine, where a yield can cost a whole time slice.  Each end keeps
 * an account: a poll that succeeds earns about what it saved, and one that finds nothing or comes
 * back late loses all that it took.  An end in debt rests for a hundred times the debt.  Since the
 * waste of many processes adds up, each further rest is twice as long again, up to a second, until
 * polling has paid for a while.
 */
#ifndef TI_POLLING_H
#define TI_POLLING_H

#include <stdbool.h>
#include <stdint.h>

/* One end's account.  It begins zeroed.  Times are nanoseconds of the monotonic clock. */
typedef struct TiPoller
{
	int64_t credit;
	int64_t rest;   /* the last, or 0 if polling has paid since */
	int64_t resume; /* no poll begins before this */
} TiPoller;

/* Polls, if the account allows it.  Returns whether "has_arrived" said so of the socket. */
extern bool ti_poll(TiPoller *poller, bool (*has_arrived)(int socket), int socket);

/* Enters a poll in the account. */
extern void ti_poll_record(TiPoller *poller, bool succeeded, int64_t start, int64_t end);

#endif
