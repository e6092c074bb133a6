/*
 * check.h
 *	  Gives a call to the library and to the model, and fails the test unless they agree.
 */
#ifndef CHECK_H
#define CHECK_H

#include "image.h"

/*
 * A process has three opens.  The last is the observer, which asks what the product chose where no
 * call shows it, and so leaves the positions of the other two alone.
 */
#define OPENS_PER_PROCESS 3

extern Open *observer_of(const Open *open);

extern void check_begin(uint64_t seed, bool read_ahead);

/* Returns the condition. */
extern int check_call(Intrinsic intrinsic, Open *open, const Frame *frame);

/* Whether the last call did. */
extern bool check_asked_server(void);

/* Learns the record numbers of new master entries, and the marks after an undo. */
extern void check_choices(const Open *open);

/* Adds a line to the history, which a failure prints with the seed. */
extern void check_note(const char *format, ...) __attribute__((format(printf, 1, 2)));
extern void check_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
