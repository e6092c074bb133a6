/*
 * input.c
 *	  A text file as lines, however it was saved.
 */
#include "cli/support/input.h"

#include <errno.h>
#include <strings.h>

#include "core/support/bytes.h"

#define CHUNK_BYTES ((size_t) 64 * 1024)
#define TAR_MARK_OFFSET 257
#define DOS_END_OF_FILE '\032'

bool
encoding_by_name(const char *name, Encoding *encoding)
{
	*encoding = (Encoding){.kind = ENCODING_8BIT};
	if (strcasecmp(name, "utf8") == 0 || strcasecmp(name, "utf-8") == 0)
		encoding->kind = ENCODING_UTF8;
	else if (strcasecmp(name, "utf16le") == 0 || strcasecmp(name, "utf-16le") == 0)
		encoding->kind = ENCODING_UTF16LE;
	else if (strcasecmp(name, "utf16be") == 0 || strcasecmp(name, "utf-16be") == 0)
		encoding->kind = ENCODING_UTF16BE;
	else
		return ti_charset_by_name(name, &encoding->charset);
	return true;
}

bool
is_ascii(const char *text, size_t length)
{
	char all = 0;

	for (size_t i = 0; i < length; i++)
		all = (char) (all | text[i]);
	return (all & 0x80) == 0;
}

bool
is_utf8(const char *text, size_t length)
{
	uint32_t code;
	size_t size = 1;

	for (size_t at = 0; at < length && size > 0; at += size)
		size = ti_utf8_decode((const uint8_t *) text + at, length - at, &code);
	return size > 0;
}

static void
stop(Input *input, const char *failure)
{
	input->ended = true;
	if (!input->end_failure)
		input->end_failure = failure;
}

static void
add_utf8(Buffer *buffer, uint32_t code)
{
	int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

	buffer_add_char(buffer, (char) (more == 0 ? code : 0xFF80U >> more | code >> (6 * more)));
	while (more-- > 0)
		buffer_add_char(buffer, (char) (0x80 | (code >> (6 * more) & 0x3F)));
}

/* Returns how many bytes it used. */
static size_t
decode_utf16(Input *input, const char *bytes, size_t size)
{
	TiByteOrder order = input->stored == ENCODING_UTF16BE ? TI_BIG_ENDIAN : TI_LITTLE_ENDIAN;
	size_t used = 0;

	for (; size - used >= 2; used += 2)
	{
		uint32_t code = (uint32_t) ti_load(bytes + used, 2, order);

		if ((code & 0xF800) == 0xD800)
		{
			uint32_t low;

			if (size - used < 4)
				break;
			used += 2;
			low = (uint32_t) ti_load(bytes + used, 2, order);
			if (code >= 0xDC00 || (low & 0xFC00) != 0xDC00)
			{
				stop(input, "the file is not valid UTF-16");
				break;
			}
			code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
		}
		add_utf8(&input->window, code);
	}
	return used;
}

static void
read_chunk(Input *input)
{
	size_t size =
		fread(buffer_reserve(&input->undecoded, CHUNK_BYTES), 1, CHUNK_BYTES, input->file);

	input->undecoded.length += size;
	if (size < CHUNK_BYTES)
		stop(input, ferror(input->file) ? strerror(errno) : NULL);
}

static void
decode_chunk(Input *input)
{
	Buffer *bytes = &input->undecoded;
	size_t used = bytes->length;

	if (input->stored == ENCODING_UTF16LE || input->stored == ENCODING_UTF16BE)
		used = decode_utf16(input, bytes->data, bytes->length);
	else
		buffer_add(&input->window, bytes->data, used);

	bytes->length -= used;
	memmove(bytes->data, bytes->data + used, bytes->length);
	if (input->ended && bytes->length > 0)
		stop(input, "the file ends in the middle of a UTF-16 character");
}

static bool
begins_with(const Buffer *buffer, const char *bytes, size_t size)
{
	return buffer->length >= size && memcmp(buffer->data, bytes, size) == 0;
}

const char *
foreign_format(const char *bytes, size_t size)
{
	const Buffer *start = &(Buffer){.data = (char *) bytes, .length = size};

	if (begins_with(start, "\xFF\xFE\0\0", 4) || begins_with(start, "\0\0\xFE\xFF", 4))
		return "the file is in UTF-32; save it as UTF-8";
	if (begins_with(start, "\x1F\x8B", 2))
		return "the file is compressed with gzip; unpack it";
	if (begins_with(start, "\x1F\x9D", 2) || begins_with(start, "\3757zXZ", 5) ||
		begins_with(start, "\x28\xB5\x2F\xFD", 4) ||
		(size >= 10 && begins_with(start, "BZh", 3) && memcmp(bytes + 4, "1AY&SY", 6) == 0))
		return "the file is compressed; unpack it";
	if (size >= FOREIGN_FORMAT_BYTES && memcmp(bytes + TAR_MARK_OFFSET, "ustar", 5) == 0 &&
		bytes[TAR_MARK_OFFSET - 1] == '\0')
		return "the file is a tar archive; unpack it";
	if (begins_with(start, "PK\3\4", 4) || begins_with(start, "\xD0\xCF\x11\xE0", 4))
		return "the file is a workbook, a document or an archive; save it as text";
	return NULL;
}

/* UTF-16 without a mark shows by the NUL beside nearly every character. */
static EncodingKind
shown_encoding(const Buffer *start)
{
	size_t pairs = (start->length < 512 ? start->length : 512) / 2;
	size_t little = 0;
	size_t big = 0;

	if (begins_with(start, UTF8_MARK, 3))
		return ENCODING_UTF8;
	if (begins_with(start, "\xFF\xFE", 2))
		return ENCODING_UTF16LE;
	if (begins_with(start, "\xFE\xFF", 2))
		return ENCODING_UTF16BE;

	for (const char *pair = start->data; pair < start->data + 2 * pairs; pair += 2)
	{
		little += pair[0] != 0 && pair[1] == 0;
		big += pair[0] == 0 && pair[1] != 0;
	}
	if (4 * little > 3 * pairs)
		return ENCODING_UTF16LE;
	return 4 * big > 3 * pairs ? ENCODING_UTF16BE : ENCODING_UNKNOWN;
}

FILE *
open_source(const char *path)
{
	FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");

	if (!file)
		fatal("could not open \"%s\": %s", path, strerror(errno));
	return file;
}

void
input_open(Input *input, FILE *file, Encoding given)
{
	const char *foreign;

	*input = (Input){.file = file, .encoding = given, .max_line = MAX_LINE_BYTES};
	buffer_reserve(&input->window, CHUNK_BYTES);
	read_chunk(input);

	foreign = foreign_format(input->undecoded.data, input->undecoded.length);
	if (foreign)
	{
		stop(input, foreign);
		return;
	}
	input->stored = shown_encoding(&input->undecoded);
	if (input->stored == ENCODING_UNKNOWN)
		input->stored = given.kind;
	if (input->stored != ENCODING_UNKNOWN && input->stored != ENCODING_8BIT)
		input->encoding.kind = ENCODING_UTF8;
	decode_chunk(input);
}

void
input_close(Input *input)
{
	buffer_free(&input->undecoded);
	buffer_free(&input->window);
}

static void
fill_window(Input *input)
{
	Buffer *window = &input->window;

	if (!input->marked)
	{
		window->length -= input->position;
		memmove(window->data, window->data + input->position, window->length);
		input->position = 0;
	}
	read_chunk(input);
	decode_chunk(input);
}

/* Finds the line at the window's position.  False if more must be read to know where it ends. */
static bool
find_line(const Input *input, Line *line)
{
	const char *text = input->window.data + input->position;
	size_t size = input->window.length - input->position;
	size_t length = 0;

	while (length < size && text[length] != '\n' && text[length] != '\r')
		length++;
	*line = (Line){text, length, length < size};
	if (length + 1 >= size)
		return input->ended;
	if (text[length] == '\r' && text[length + 1] == '\n')
		line->ending = 2;
	return true;
}

bool
input_line(Input *input, Line *line)
{
	while (!find_line(input, line) && line->length <= input->max_line)
		fill_window(input);

	input->failure = NULL;
	if (line->length > input->max_line)
		input->failure = "the line is longer than 256 kB";
	else if (line->ending == 0)
		input->failure = input->end_failure;
	if (input->failure || line->length + line->ending == 0)
		return false;
	input->position += line->length + line->ending;
	input->line++;

	/* Files that were joined have marks in the middle. */
	while (input->encoding.kind != ENCODING_8BIT && line->length >= 3 &&
		   memcmp(line->text, UTF8_MARK, 3) == 0)
	{
		line->text += 3;
		line->length -= 3;
	}
	if (line->ending == 0 && line->length > 0 && line->text[line->length - 1] == DOS_END_OF_FILE)
		line->length--;
	return true;
}

void
input_mark(Input *input)
{
	input->marked = true;
	input->mark_position = input->position;
	input->mark_line = input->line;
}

void
input_rewind(Input *input)
{
	input->marked = false;
	input->position = input->mark_position;
	input->line = input->mark_line;
}
