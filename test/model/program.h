/*
 * program.h
 *	  Processes that call the library on the test's behalf, one call at a time.
 *
 * Each scenario gets new ones, so that the library starts afresh and reads its settings again.
 */
#ifndef PROGRAM_H
#define PROGRAM_H

#include "image.h"

#define PROGRAM_COUNT 2

extern void programs_start(bool read_ahead);

/* False if one of them had died. */
extern bool programs_stop(void);

/* Returns the frame as the library left it, or NULL if the program died. */
extern const Frame *program_call(int process, Intrinsic intrinsic, const Frame *frame,
								 bool *asked_server);

#endif
