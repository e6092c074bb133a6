/*
 * reader.c
 *	  Opens a file in its format, and reads it entry by entry.
 */
#include "cli/formats/reader.h"

#include <stdlib.h>

#include "cli/formats/csv_header.h"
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
	{
		if (reader->failure.length == 0)
			csv_begin(reader);
		return;
	}
	if (!options->delimiter)
		options->delimiter = ',';
	if (!options->decimal_mark)
		options->decimal_mark = '.';
	if (!options->decimals)
		options->decimals = DECIMALS_IMPLIED;
}

void
reader_open(Reader *reader, FILE *file, int section, const Layout *layout,
			const ReadOptions *options, Listener listener)
{
	*reader = (Reader){.layout = layout, .options = *options, .listener = listener, .file = file};
	if (options->format != FORMAT_RAW)
		begin_text(reader, section);
	else
		raw_begin(reader);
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

void
reader_close(Reader *reader)
{
	input_close(&reader->input);
	buffer_free(&reader->text);
	buffer_free(&reader->header);
	buffer_free(&reader->failure);
	buffer_free(&reader->values);
	buffer_free(&reader->scratch);
	free(reader->cells);
	free(reader->targets);
}
