/*
 * script.h
 *	  The lines of a script, an XEQ file or a procedure: in UTF-8, and without sequence numbers.
 */
#ifndef QUERY_SCRIPT_H
#define QUERY_SCRIPT_H

#include "cli/support/input.h"

/* Closed when zeroed. */
typedef struct Script
{
	char *name;
	Input input;
	bool begun;    /* it has had a line that is not blank */
	bool numbered; /* that line had a sequence number */
	Buffer line;
} Script;

/* The script owns the file from here on. */
extern void script_open(Script *script, FILE *file, const char *name, Encoding encoding);
extern void script_close(Script *script);

/* The next line, which is good until another is read, or NULL at the end. */
extern char *script_line(Script *script);

#endif
