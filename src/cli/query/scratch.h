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
#include "core/support/arena.h"

/* Returns NULL, or the message of the failure, which is good until the next. */
extern const char *try_step(void (*step)(void *argument), void *argument);

/* Zeroed. */
extern void *scratch_allocate(size_t size);
extern void *scratch_copy(const void *bytes, size_t size);

/* A loop that may run for long gives back what each round has taken, by rewinding to a mark. */
extern TiArena scratch_mark(void);
extern void scratch_rewind(TiArena mark);

#define scratch_release() scratch_rewind((TiArena){0})

/* A string in scratch memory that grows.  Begin with EMPTY_TEXT. */
typedef struct Text
{
	const char *string;
	size_t length;
	size_t capacity;
} Text;

#define EMPTY_TEXT ((Text){.string = ""})

/* Adds to a text, after the separator unless the text is empty. */
extern void text_join(Text *text, const char *separator, const char *format, ...) PRINTF_LIKE(3);

#define text_add(text, ...) text_join(text, "", __VA_ARGS__)

extern char *text_of(const char *format, ...) PRINTF_LIKE(1);

#endif
