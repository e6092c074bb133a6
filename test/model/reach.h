/*
 * reach.h
 *	  Proof that the random calls got to the cases that matter.
 */
#ifndef REACH_H
#define REACH_H

extern void reach(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Prints each required case that was never reached, and returns how many there are. */
extern int reach_print_missed(void);

#endif
