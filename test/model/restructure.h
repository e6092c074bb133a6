/*
 * restructure.h
 *	  Restructures the base and the model alike.
 */
#ifndef RESTRUCTURE_H
#define RESTRUCTURE_H

#include <stdbool.h>

/*
 * Makes a few random edits, and checks the plan's losses and obstacles against the model's.  The
 * base must be closed.  Returns whether it has changed.
 */
extern bool restructure_randomly(void);

#endif
