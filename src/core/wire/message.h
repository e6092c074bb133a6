/*
 * message.h
 *	  The parts of which wire messages are made.
 *
 * One function states a structure's layout, and serves to write and to read it.  Writing changes
 * nothing in the structure.  Reading checks each value, and gives the lowest legal one once
 * anything has been wrong, so that a layout need look for failure only at its end.
 */
#ifndef TI_MESSAGE_H
#define TI_MESSAGE_H

#include <stdbool.h>
#include <string.h>

#include "core/support/bytes.h"

typedef struct TiMessage
{
	int version; /* of the wire */
	bool reading;
	bool failed;
	const uint8_t *input;
	uint8_t *output;
	size_t size;     /* of the input, or the room for output */
	size_t position; /* goes on counting when the room is used up */
} TiMessage;

static inline TiMessage
ti_message_encoder(int version, uint8_t *output, size_t capacity)
{
	return (TiMessage){.version = version, .output = output, .size = capacity};
}

static inline TiMessage
ti_message_decoder(int version, const uint8_t *input, size_t size)
{
	return (TiMessage){.version = version, .reading = true, .input = input, .size = size};
}

static inline bool
ti_message_is_complete(const TiMessage *message)
{
	return !message->failed && message->position == message->size;
}

static inline void
ti_message_require(TiMessage *message, bool condition)
{
	if (message->reading && !condition)
		message->failed = true;
}

static inline void
ti_message_bytes(TiMessage *message, void *bytes, size_t size)
{
	bool fits = message->position + size <= message->size;

	ti_message_require(message, fits);
	if (message->failed)
		memset(bytes, 0, size);
	else if (message->reading)
		memcpy(bytes, message->input + message->position, size);
	else if (fits)
		memcpy(message->output + message->position, bytes, size);
	message->position += size;
}

/* Takes one, two or four bytes, as the range needs. */
static inline void
ti_message_int(TiMessage *message, int *value, int lowest, int highest)
{
	bool small = lowest >= 0 && highest <= UINT8_MAX;
	bool medium = lowest >= INT16_MIN && highest <= (lowest < 0 ? INT16_MAX : UINT16_MAX);
	size_t size = small ? 1 : medium ? 2 : 4;
	uint8_t bytes[4] = {0};
	int found;

	if (!message->reading)
		ti_store(bytes, size, TI_BIG_ENDIAN, (uint64_t) *value);
	ti_message_bytes(message, bytes, size);
	if (!message->reading)
		return;

	found = (int) ti_load(bytes, size, TI_BIG_ENDIAN);
	if (size == 2 && lowest < 0)
		found = (int16_t) found;
	ti_message_require(message, found >= lowest && found <= highest);
	*value = message->failed ? lowest : found;
}

/* The same for a member of another type: an enum, a char, a bool. */
#define TI_MESSAGE_SCALAR(message, member, lowest, highest)                                        \
	do                                                                                             \
	{                                                                                              \
		int scalar = (message)->reading ? 0 : (int) (member);                                      \
		ti_message_int(message, &scalar, lowest, highest);                                         \
		if ((message)->reading)                                                                    \
			(member) = (__typeof__(member)) scalar;                                                \
	} while (0)

static inline void
ti_message_bool(TiMessage *message, bool *value)
{
	TI_MESSAGE_SCALAR(message, *value, 0, 1);
}

static inline void
ti_message_halfword(TiMessage *message, int *value)
{
	ti_message_int(message, value, INT16_MIN, INT16_MAX);
}

static inline void
ti_message_word(TiMessage *message, int32_t *value)
{
	ti_message_int(message, value, INT32_MIN, INT32_MAX);
}

/* Terminated text, in an array of "size" bytes. */
static inline void
ti_message_text(TiMessage *message, char *text, size_t size)
{
	int length = message->reading ? 0 : (int) strlen(text);

	ti_message_int(message, &length, 0, (int) size - 1);
	ti_message_bytes(message, text, (size_t) length);
	if (message->reading)
	{
		text[length] = '\0';
		ti_message_require(message, strlen(text) == (size_t) length);
	}
}

#endif
