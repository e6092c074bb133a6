/*
 * read_exp.c
 *	  Eloquence's text export format.
 *
 * Text is in double quotes.  A backslash and up to three octal digits are one byte; a backslash
 * before anything else is that character.  Fields left out at the end are zeros or blanks.
 */
#include "cli/formats/cell.h"
#include "cli/formats/exp_labels.h"
#include "cli/formats/formats.h"

static const char *
skip_blanks(const char *at, const char *end, char delimiter)
{
	while (at < end && *at == ' ' && delimiter != ' ')
		at++;
	return at;
}

/* Reads from just after a backslash. */
static const char *
take_escape(Reader *reader, const char *at, const char *end)
{
	const char *start = at;
	uint8_t byte = 0;

	for (; at < end && at < start + 3 && *at >= '0' && *at <= '7'; at++)
		byte = (uint8_t) (byte << 3 | (*at - '0'));
	if (at == start)
		buffer_add_char(&reader->values, *at++);
	else if (reader->options.encoding.kind != ENCODING_UTF8)
		buffer_add(&reader->values, &byte, 1);
	else
		reader->values.length +=
			ti_charset_to_utf8(reader->layout->schema->options.charset, &byte, 1,
							   buffer_reserve(&reader->values, TI_UTF8_PER_BYTE));
	return at;
}

/* Reads from just after an opening quote.  NULL if there is no closing one. */
static const char *
take_text(Reader *reader, const char *at, const char *end)
{
	for (;;)
	{
		const char *start = at;

		while (at < end && *at != '"' && *at != '\\')
			at++;
		buffer_add(&reader->values, start, at - start);
		if (at < end && *at == '"')
			return at + 1;
		if (end - at < 2)
			return NULL;
		at = take_escape(reader, at + 1, end);
	}
}

static bool
split(Reader *reader, const char **trouble)
{
	char delimiter = reader->options.delimiter;
	const char *at = reader->text.data;
	const char *end = at + reader->text.length;

	for (;; at++)
	{
		Cell *cell = reader_add_cell(reader);

		if (!cell)
			return false;
		at = skip_blanks(at, end, delimiter);
		cell->quoted = at < end && *at == '"';
		if (cell->quoted)
			at = take_text(reader, at + 1, end);
		else
			for (; at < end && *at != delimiter; at++)
				buffer_add_char(&reader->values, *at);
		cell->length = reader->values.length - cell->start;

		if (!at)
			*trouble = "the closing quote is missing";
		else if ((at = skip_blanks(at, end, delimiter)) < end && *at != delimiter)
			*trouble = "no delimiter follows the closing quote; an inner quote is written \\\", "
					   "and --delimiter names another delimiter";
		if (*trouble || at == end)
			return true;
	}
}

/* Unless told otherwise, the file's bytes are the base's. */
static bool
settle_encoding(Reader *reader)
{
	Encoding *encoding = &reader->options.encoding;
	TiCharset charset = reader->layout->schema->options.charset;
	const Buffer *text = &reader->text;

	if (encoding->kind == ENCODING_8BIT || is_ascii(text->data, text->length))
		return true;
	if (encoding->kind == ENCODING_UTF8)
		return is_utf8(text->data, text->length) ||
			   reader_fail(reader, "the line is not valid UTF-8");
	if (is_utf8(text->data, text->length))
		return reader_fail(reader,
						   "the line looks like UTF-8, though an export has one byte for each "
						   "character; say --encoding=utf8 or --encoding=%s",
						   ti_charset_name(charset));

	*encoding = (Encoding){ENCODING_8BIT, charset};
	reader_note(
		reader,
		"bytes above 127 are taken as %s, the base's character set; --encoding names another",
		ti_charset_name(charset));
	return true;
}

static void
store_cells(Reader *reader)
{
	for (int i = 0; i < reader->cell_count && i < reader->target_count; i++)
	{
		const Cell *cell = &reader->cells[i];
		const Column *column;

		if (reader->targets[i] == IGNORED_COLUMN)
			continue;
		column = &reader->layout->columns[reader->targets[i]];

		/*
		 * A field of the wrong kind most likely means the file of another set.  A B item may also
		 * come in hexadecimal, without quotes.
		 */
		if (cell->quoted && column->item.type == 'B')
			cell_store_string_of_bytes(reader, cell, column);
		else if (cell->quoted != (column->item.kind == TI_TEXT) && cell->length > 0)
			reader_problem(reader, column, "\"%s\" is %s", cell_shown(reader, cell),
						   cell->quoted ? "in quotes, but the item is a number"
										: "not in quotes, but the item is text");
		else
			cell_store(reader, cell, column);
	}
}

static bool
is_short(const Reader *reader)
{
	const Cell *last = &reader->cells[reader->cell_count - 1];

	return reader->cell_count - (!last->quoted && last->length == 0) < reader->target_count;
}

bool
exp_read(Reader *reader)
{
	const char *trouble = NULL;
	Line line;

	if (!exp_entry_line(reader, &line))
		return false;
	reader_take(reader, &line);
	if (!settle_encoding(reader) || !split(reader, &trouble))
		return false;

	if (trouble)
		reader_problem(reader, NULL, "field %d: %s", reader->cell_count, trouble);
	else if (reader_filled_cells(reader) > reader->target_count)
		reader_problem(reader, NULL, "the line has %d fields, but %s has %d",
					   reader_filled_cells(reader),
					   reader->label.item_count > 0 ? "the header" : reader->layout->set->name,
					   reader->target_count);
	else if (line.ending == 0 && is_short(reader))
		reader_problem(reader, NULL,
					   "the last line is short and has no line end; was the file cut off?");
	else
		store_cells(reader);
	return true;
}
