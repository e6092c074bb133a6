/*
 * scratch.c
 *	  Failures that end one of QUERY's commands, and memory that lasts as long as one.
 */
#include "cli/query/scratch.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

static TiArena arena;
static jmp_buf *innermost;
static char failure[1024];

static void
leave_step(const char *message)
{
	snprintf(failure, sizeof(failure), "%s", message);
	longjmp(*innermost, 1);
}

const char *
try_step(void (*step)(void *argument), void *argument)
{
	jmp_buf *outer = innermost;
	const char *volatile outcome = failure;
	jmp_buf here;

	if (setjmp(here) == 0)
	{
		innermost = &here;
		fatal_hook = leave_step;
		step(argument);
		outcome = NULL;
	}
	innermost = outer;
	fatal_hook = outer ? leave_step : NULL;
	return outcome;
}

void *
scratch_allocate(size_t size)
{
	TiAllocator allocator = ti_arena_allocator(&arena);
	void *memory = allocator.allocate(allocator.context, size);

	if (!memory)
		fatal("out of memory");
	return memory;
}

void *
scratch_copy(const void *bytes, size_t size)
{
	return memcpy(scratch_allocate(size), bytes, size);
}

TiArena
scratch_mark(void)
{
	return arena;
}

void
scratch_rewind(TiArena mark)
{
	ti_arena_rewind(&arena, mark);
}

static void __attribute__((format(printf, 2, 0)))
add_formatted(Text *text, const char *format, va_list arguments)
{
	va_list again;
	size_t more;

	va_copy(again, arguments);
	more = vsnprintf(NULL, 0, format, again);
	va_end(again);
	if (text->length + more >= text->capacity)
	{
		text->capacity = 2 * text->length + more + 1;
		text->string = memcpy(scratch_allocate(text->capacity), text->string, text->length);
	}
	text->length += vsnprintf((char *) text->string + text->length, more + 1, format, arguments);
}

void
text_join(Text *text, const char *separator, const char *format, ...)
{
	va_list arguments;

	if (text->length > 0 && *separator)
		text_add(text, "%s", separator);
	va_start(arguments, format);
	add_formatted(text, format, arguments);
	va_end(arguments);
}

char *
text_of(const char *format, ...)
{
	Text text = EMPTY_TEXT;
	va_list arguments;

	va_start(arguments, format);
	add_formatted(&text, format, arguments);
	va_end(arguments);
	return (char *) text.string;
}
