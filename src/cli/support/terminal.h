/*
 * terminal.h
 *	  Questions to the user, and the user's interrupt.
 */
#ifndef TERMINAL_H
#define TERMINAL_H

#include <stdbool.h>

/* Reads a line without echo, from the terminal if there is one.  NULL at the end of input. */
extern char *ask_secret(const char *prompt);

/* Reads a line of standard input, without its ending.  NULL at the end of input. */
extern char *read_answer(void);

/*
 * Has "action", which must be safe in a signal handler, run before a signal ends the command.
 * There is room for one action of each module.
 */
extern void on_interrupt(void (*action)(void));

/* From here on the command finishes its work, so that its exit code tells the truth. */
extern void hold_interrupts(void);

#endif
