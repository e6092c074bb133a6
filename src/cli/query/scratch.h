/*
 * scratch.h
 *	  Failures that end one of QUERY's commands, and memory that lasts as long as one.
 *
 * Any step may call fatal(), which returns to the innermost try_step().  So what a command
 * allocates is scratch memory, which needs no freeing on the way out.
 */
#ifndef QUERY_SCRATCH_H
#define QUERY_SCRATCH_H

#include "cli/support/buffer.h"

/* Returns NULL, or the message of the failure, which is good until the next. */
extern const char *try_step(void (*step)(void *argument), void *argument);

/* Zeroed. */
extern void *scratch_allocate(size_t size);
extern void scratch_release(void);

/* A string in scratch memory that grows.  Begin with EMPTY_TEXT. */
typedef struct Text
{
	const char *string;
	size_t length;
	size_t capacity;
} Text;

#define EMPTY_TEXT ((Text){.string = ""})

extern void text_add(Text *text, const char *format, ...) PRINTF_LIKE(2);

/* The same, but after the separator unless the text is empty. */
extern void text_join(Text *text, const char *separator, const char *format, ...) PRINTF_LIKE(3);

extern char *text_of(const char *format, ...) PRINTF_LIKE(1);

#endif
