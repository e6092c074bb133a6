/*
 * source.h
 *	  A schema file's bytes, as the lexer wants them.
 *
 * Private to the schema processor.
 */
#ifndef TI_SCHEMA_SOURCE_H
#define TI_SCHEMA_SOURCE_H

#include <stdbool.h>

#include "core/support/arena.h"

#define TI_CARD_COLUMNS 72

/* Stands for every character that is not ASCII, and for control characters that are not blanks. */
#define TI_FOREIGN_CHARACTER '\x7F'

/*
 * Takes UTF-8 or any 8-bit set.  Returns terminated text with one byte for each character.  It
 * holds only printable ASCII, tabs, newlines and TI_FOREIGN_CHARACTER.  NULL if memory runs out.
 */
extern char *ti_source_decode(const char *bytes, size_t length, TiAllocator allocator);

/* Decoded text read as HP's records: without sequence numbers, or remarks past column 72. */
typedef struct TiCards
{
	char *text;      /* NULL if that changes nothing */
	int remark_line; /* the first line that lost more than a sequence number, or 0 */
} TiCards;

/* False if memory runs out. */
extern bool ti_source_as_cards(const char *text, TiAllocator allocator, TiCards *cards);

#endif
