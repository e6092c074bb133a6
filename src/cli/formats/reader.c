/*
 * reader.c
 *	  Opens a file in its format, and reads it entry by entry.
 */
#include "cli/formats/reader.h"

#include <stdlib.h>

#include "cli/formats/csv_header.h"
#include "cli/formats/exp_labels.h"
#include "cli/formats/formats.h"

static void
begin_text(Reader *reader, int section)
{
	ReadOptions *options = &reader->options;
	Line line;

	input_open(&reader->input, reader->file, options->encoding);
	options->encoding = reader->input.encoding;
	buffer_reserve(&reader->values, 0);

	reader->in_section = section > 0;
	for (int passed = 0; passed < section && reader_file_line(reader, &line);)
		passed += line_begins(&line, REJECTS_SECTION);
	while (section == 0 && reader->input.line < options->skip && reader_file_line(reader, &line))
		continue;

	if (options->format == FORMAT_CSV)
		return;
	if (!options->delimiter)
		options->delimiter = ',';
	if (!options->decimal_mark)
		options->decimal_mark = '.';
	if (!options->decimals)
		options->decimals = DECIMALS_IMPLIED;
	exp_read_label(reader);
}

void
reader_open(Reader *reader, FILE *file, int section, const ReadOptions *options, Listener listener)
{
	*reader = (Reader){.options = *options, .listener = listener, .file = file};
	if (options->format != FORMAT_RAW)
		begin_text(reader, section);
}

void
reader_begin_set(Reader *reader, const Layout *layout)
{
	static void (*const formats[])(Reader *) = {
		[FORMAT_EXP] = exp_match_items, [FORMAT_CSV] = csv_begin, [FORMAT_RAW] = raw_begin};

	reader->layout = layout;
	free(reader->targets);
	reader->targets = NULL;
	if (reader->failure.length == 0)
		formats[reader->options.format](reader);
}

ReadResult
reader_next(Reader *reader)
{
	static bool (*const formats[])(Reader *) = {
		[FORMAT_EXP] = exp_read, [FORMAT_CSV] = csv_read, [FORMAT_RAW] = raw_read};

	reader->faulty = false;
	memcpy(reader->entry, reader->layout->blank_entry, reader->layout->entry_size);
	if (reader->failure.length > 0 || !formats[reader->options.format](reader))
		return reader->failure.length > 0 ? READ_FAILED : READ_END;
	reader->any_entry = true;
	return reader->faulty ? READ_FAULTY : READ_ENTRY;
}

bool
reader_next_set(Reader *reader)
{
	Line line;

	while (reader->label.line > 0 && reader->failure.length == 0 && exp_entry_line(reader, &line))
		continue;
	if (reader->label.line == 0 || reader->failure.length > 0)
		return false;
	if (exp_read_label(reader))
		return true;
	if (reader->put_back.text)
	{
		reader->line = reader->input.line;
		reader_fail(reader, "no SET line says which set this entry is of");
	}
	return false;
}

void
reader_close(Reader *reader)
{
	input_close(&reader->input);
	buffer_free(&reader->text);
	buffer_free(&reader->header);
	buffer_free(&reader->failure);
	buffer_free(&reader->values);
	buffer_free(&reader->scratch);
	free(reader->label.items);
	free(reader->cells);
	free(reader->targets);
}
