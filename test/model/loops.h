/*
 * loops.h
 *	  Nested loops that pass the values of what they read to keyed calls, as reports do.
 */
#ifndef LOOPS_H
#define LOOPS_H

#include "image.h"

/* Has someone else change an entry.  Nobody holds a lock. */
typedef void (*Outsider)(const Set *set, const Entry *entry);

/* Runs one such program in the writer's process, and disturbs it.  "outsider" may be NULL. */
extern void loops_run(Open *writer, Outsider outsider);

/* Reads a chain, and adds to it through the writer on reaching its last entry. */
extern void loops_chase_the_end(Open *writer, const Set *set);

#endif
