/*
 * charset.h
 *	  The 8-bit character sets of X and U items, mapped one to one into Unicode.
 *
 * The mapping is part of the stored form.  Every byte has a character, so that a key may hold any
 * byte: NUL, which PostgreSQL's text cannot hold, is U+2400, and a byte that the character set
 * leaves undefined is U+F700 plus the byte.
 */
#ifndef TI_CHARSET_H
#define TI_CHARSET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TI_UTF8_PER_BYTE 3

typedef enum TiCharset
{
	TI_ROMAN8,      /* "roman8" */
	TI_LATIN1,      /* "latin1" */
	TI_WINDOWS1252, /* "windows1252" */
} TiCharset;

extern const char *ti_charset_name(TiCharset charset);

/* Also takes the usual other spellings, such as HP-ROMAN8, ISO-8859-1 and cp1252. */
extern bool ti_charset_by_name(const char *name, TiCharset *charset);

/* Writes at most TI_UTF8_PER_BYTE * length bytes, unterminated, and returns how many. */
extern size_t ti_charset_to_utf8(TiCharset charset, const uint8_t *bytes, size_t length,
								 char *utf8);

#define TI_CHARSET_TOO_LONG (-1)
#define TI_CHARSET_UNMAPPED (-2) /* malformed UTF-8, or a character that the set lacks */

/* Returns the number of bytes written, or one of the two failures above. */
extern int ti_charset_from_utf8(TiCharset charset, const char *utf8, size_t length, uint8_t *bytes,
								size_t capacity);

/* Letters are those of the Latin alphabet, with or without marks. */
extern bool ti_charset_is_letter(TiCharset charset, uint8_t byte);

/* A letter's capital, if the set has it; otherwise the same byte. */
extern uint8_t ti_charset_upper(TiCharset charset, uint8_t byte);

/* Reads one character from at least one byte, and returns its size, or 0 if it is malformed. */
extern size_t ti_utf8_decode(const uint8_t *bytes, size_t length, uint32_t *code);

#endif
