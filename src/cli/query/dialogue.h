/*
 * dialogue.h
 *	  Where commands and answers come from, and where messages go.
 *
 * Input is the terminal or a script, and for a while perhaps an XEQ file.  A run whose input is a
 * script is a "job".  Lines are returned in scratch memory.
 */
#ifndef QUERY_DIALOGUE_H
#define QUERY_DIALOGUE_H

#include "cli/query/scratch.h"
#include "cli/query/script.h"

/* The most that a command can have, with its continuations, or an answer. */
#define MAX_COMMAND_BYTES 32768

typedef struct QueryOptions
{
	bool job;
	bool translate; /* --sql */
	bool quiet;
	bool ieee_reals;
	Encoding encoding;
} QueryOptions;

extern QueryOptions query_options;

/* Makes the run a job that reads this file. */
extern void dialogue_read_script(FILE *file, const char *name);

extern void dialogue_start_xeq(const char *path, bool has_answers);
extern void dialogue_end_xeq(void);

/* Whether somebody is typing the commands, and can put a mistake right. */
extern bool dialogue_is_typed(void);

/* "file:line: " of the last line that was read, or "" if it was typed. */
extern const char *dialogue_place(void);

/* Makes that the line of another file, and returns the former one. */
extern const Script *dialogue_set_place(const Script *script);

/* Removes trailing blanks, and returns the length. */
extern size_t trim_end(char *text);

/* If the text ends in "&", removes that and returns true. */
extern bool is_continued(char *text);

/* A line and its continuations.  The first returns NULL at the end of input. */
extern char *read_command(void);
extern char *read_rest_of_command(void);

/* The answer has no trailing blanks. */
extern char *ask(const char *prompt);
extern char *ask_password(const char *prompt);

/* Prints a line of the dialogue; with --sql, as a comment. */
extern void say(const char *format, ...) PRINTF_LIKE(1);

/* Shows the failure of a step that can be typed again.  In a file it fails the command. */
extern void complain(const char *failure);

#endif
