/*
 * keyboard.h
 *	  Lines typed at a terminal, with libedit's editing and recall, and Ctrl-C.
 */
#ifndef QUERY_KEYBOARD_H
#define QUERY_KEYBOARD_H

/* From here on Ctrl-C cancels the running statement and fails the command, and no more. */
extern void keyboard_open(void);
extern void keyboard_close(void);

/* These return a line in scratch memory, or NULL at the end of input. */
extern char *keyboard_line(const char *prompt);
extern char *keyboard_secret(const char *prompt);

/* Adds a line to those that can be recalled. */
extern void keyboard_remember(const char *line);

/* Fails the command if Ctrl-C has been pressed. */
extern void check_interrupt(void);

extern void forget_interrupt(void);

/* Ends a hold_interrupts(), and forgets any Ctrl-C that it held. */
extern void resume_interrupts(void);

#endif
