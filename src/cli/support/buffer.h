/*
 * buffer.h
 *	  Growing byte strings.  Running out of memory ends the command.
 */
#ifndef BUFFER_H
#define BUFFER_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "cli/support/report.h"

#include "core/support/lengthof.h"

/* Empty when zeroed. */
typedef struct Buffer
{
	char *data;
	size_t length;
	size_t capacity;
} Buffer;

/* Zeroed. */
extern void *allocate(size_t count, size_t size);

/* Returns an array of "count" members with room for one more. */
extern void *grow_array(void *array, size_t count, size_t size);

/* A new string. */
extern char *string_of(const char *format, ...) PRINTF_LIKE(1);

extern void buffer_grow(Buffer *buffer, size_t more);
extern void buffer_printf(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
extern void buffer_add_hex(Buffer *buffer, const void *bytes, size_t size);

/* Reads twice "size" hexadecimal digits.  False if one is not. */
extern bool hex_decode(const char *digits, void *bytes, size_t size);

extern void buffer_free(Buffer *buffer);

/* Returns room for "more" bytes and a terminator after the end, which does not move. */
static inline char *
buffer_reserve(Buffer *buffer, size_t more)
{
	if (buffer->capacity - buffer->length <= more)
		buffer_grow(buffer, more);
	return buffer->data + buffer->length;
}

static inline void
buffer_add(Buffer *buffer, const void *bytes, size_t size)
{
	memcpy(buffer_reserve(buffer, size), bytes, size);
	buffer->length += size;
}

static inline void
buffer_add_char(Buffer *buffer, char c)
{
	buffer_add(buffer, &c, 1);
}

static inline void
buffer_add_string(Buffer *buffer, const char *text)
{
	buffer_add(buffer, text, strlen(text));
}

/* The contents, terminated. */
static inline char *
buffer_string(Buffer *buffer)
{
	*buffer_reserve(buffer, 0) = '\0';
	return buffer->data;
}

#endif
