/*
 * input.h
 *	  A text file as lines, however it was saved.
 *
 * Lines end in LF, CR LF or CR.  UTF-16 comes out as UTF-8, and byte-order marks are dropped.
 * Other bytes come out as they are.  The file is read once, so it may be a pipe.
 */
#ifndef INPUT_H
#define INPUT_H

#include <stdio.h>

#include "cli/support/buffer.h"
#include "core/codec/charset.h"

#define MAX_LINE_BYTES ((size_t) 256 * 1024)
#define UTF8_MARK "\xEF\xBB\xBF"

typedef enum EncodingKind
{
	ENCODING_UNKNOWN,
	ENCODING_8BIT,
	ENCODING_UTF8,
	ENCODING_UTF16LE,
	ENCODING_UTF16BE
} EncodingKind;

typedef struct Encoding
{
	EncodingKind kind;
	TiCharset charset; /* if 8-bit */
} Encoding;

/* Good until the next line is read. */
typedef struct Line
{
	const char *text;
	size_t length;
	size_t ending; /* bytes that follow the text and end the line */
} Line;

typedef struct Input
{
	FILE *file;
	Encoding encoding; /* of the lines; never UTF-16 */
	long line;         /* the number of the last one read */
	size_t max_line;
	const char *failure; /* why input_line() gave false, or NULL at the end */

	EncodingKind stored; /* the file's own encoding */
	Buffer undecoded;
	Buffer window;
	size_t position;
	bool ended;
	const char *end_failure; /* what stopped the filling of the window */

	bool marked;
	size_t mark_position;
	long mark_line;
} Input;

extern bool encoding_by_name(const char *name, Encoding *encoding);

/* Opens a file, or standard input for "-".  A failure ends the command. */
extern FILE *open_source(const char *path);

/* What the file itself shows outranks "given". */
extern void input_open(Input *input, FILE *file, Encoding given);
extern void input_close(Input *input);
extern bool input_line(Input *input, Line *line);

/* Whether a file that was just opened has no bytes. */
static inline bool
input_is_empty(const Input *input)
{
	return input->window.length == 0 && !input->end_failure;
}

/* Keeps every line from here on in memory, so that they can be read again after a rewind. */
extern void input_mark(Input *input);
extern void input_rewind(Input *input);

extern bool is_ascii(const char *text, size_t length);
extern bool is_utf8(const char *text, size_t length);

#define FOREIGN_FORMAT_BYTES 262

/* Why a file cannot be text that we read, or NULL.  Its first FOREIGN_FORMAT_BYTES will do. */
extern const char *foreign_format(const char *bytes, size_t size);

#endif
