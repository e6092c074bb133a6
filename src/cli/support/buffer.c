/*
 * buffer.c
 *	  Growing byte strings.
 */
#include "cli/support/buffer.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void *
required(void *memory)
{
	if (!memory)
		fatal("out of memory");
	return memory;
}

void *
allocate(size_t count, size_t size)
{
	return required(calloc(count > 0 ? count : 1, size));
}

void *
grow_array(void *array, size_t count, size_t size)
{
	/* The capacity is the least power of two that holds the members. */
	if ((count & (count - 1)) != 0)
		return array;
	return required(realloc(array, (count > 0 ? 2 * count : 1) * size));
}

void
buffer_grow(Buffer *buffer, size_t more)
{
	size_t capacity = 256;

	while (capacity <= buffer->length + more)
		capacity *= 2;
	buffer->data = required(realloc(buffer->data, capacity));
	buffer->capacity = capacity;
}

static void __attribute__((format(printf, 2, 0)))
add_formatted(Buffer *buffer, const char *format, va_list arguments)
{
	va_list copy;
	int length;

	va_copy(copy, arguments);
	length = vsnprintf(NULL, 0, format, copy);
	va_end(copy);
	if (length < 0)
		fatal("could not format a message");
	vsnprintf(buffer_reserve(buffer, length), length + 1, format, arguments);
	buffer->length += length;
}

void
buffer_printf(Buffer *buffer, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add_formatted(buffer, format, arguments);
	va_end(arguments);
}

char *
string_of(const char *format, ...)
{
	Buffer buffer = {0};
	va_list arguments;

	va_start(arguments, format);
	add_formatted(&buffer, format, arguments);
	va_end(arguments);
	return buffer.data;
}

void
buffer_add_hex(Buffer *buffer, const void *bytes, size_t size)
{
	static const char digits[] = "0123456789abcdef";

	for (const uint8_t *byte = bytes; size > 0; size--, byte++)
	{
		buffer_add_char(buffer, digits[*byte >> 4]);
		buffer_add_char(buffer, digits[*byte & 15]);
	}
}

void
buffer_free(Buffer *buffer)
{
	free(buffer->data);
	*buffer = (Buffer){0};
}

bool
hex_decode(const char *digits, void *bytes, size_t size)
{
	uint8_t *byte = bytes;

	for (size_t i = 0; i < 2 * size; i++)
	{
		int digit = (unsigned char) digits[i];

		if (!isxdigit(digit))
			return false;
		digit = isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10;
		byte[i / 2] = (uint8_t) (i % 2 == 0 ? digit << 4 : byte[i / 2] | digit);
	}
	return true;
}
