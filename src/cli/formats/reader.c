/*
 * reader.c
 *	  What the readers of all formats share, and the raw format.
 */
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cli/formats/formats.h"

#define MESSAGE_SIZE 512

bool
reader_fail(Reader *reader, const char *format, ...)
{
	char message[MESSAGE_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	if (reader->failure.length == 0)
		buffer_printf(&reader->failure, "%s", message);
	return false;
}

void
reader_note(Reader *reader, const char *format, ...)
{
	char message[MESSAGE_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	reader->listener.note(reader->listener.context, message);
}

void
reader_problem(Reader *reader, const Column *column, const char *format, ...)
{
	char message[MESSAGE_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	reader->faulty = true;
	reader->listener.problem(reader->listener.context, column ? column->label : NULL, message);
}

static bool
next_line(Reader *reader, Line *line)
{
	if (input_line(&reader->input, line))
		return true;
	if (!reader->input.failure)
		return false;
	reader->line = reader->input.line + 1;
	return reader_fail(reader, "%s", reader->input.failure);
}

bool
reader_line(Reader *reader, Line *line)
{
	while (next_line(reader, line))
	{
		if (!reader->in_section || !line_begins(line, "#"))
			return true;
		if (line_begins(line, REJECTS_SECTION))
			break;
		if (line_begins(line, "##"))
		{
			line->text++;
			line->length--;
			return true;
		}
	}
	return false;
}

void
reader_take(Reader *reader, const Line *line)
{
	reader->line = reader->input.line;
	reader->cell_count = 0;
	reader->values.length = 0;
	reader->text.length = 0;
	buffer_add(&reader->text, line->text, line->length);
}

Cell *
reader_add_cell(Reader *reader)
{
	if (reader->cell_count == MAX_CELLS)
	{
		reader_fail(reader, "the line has more than %d fields", MAX_CELLS);
		return NULL;
	}
	if (reader->cell_count == reader->most_cells)
		reader->cells = grow_array(reader->cells, reader->most_cells++, sizeof(Cell));
	reader->cells[reader->cell_count] = (Cell){.start = reader->values.length};
	return &reader->cells[reader->cell_count++];
}

int
reader_filled_cells(const Reader *reader)
{
	int count = reader->cell_count;

	while (count > 0 && cell_is_blank(reader, &reader->cells[count - 1]))
		count--;
	return count;
}

static bool
fail_raw_size(Reader *reader, long long size)
{
	int entry_size = reader->layout->entry_size;
	bool line_ends = size % (entry_size + 1) == 0 || size % (entry_size + 2) == 0;

	return reader_fail(reader,
					   "the file's %lld bytes are no whole number of %s's %d-byte entries%s", size,
					   reader->layout->set->name, entry_size,
					   line_ends ? "; was it transferred as text, with line ends?" : "");
}

static bool
raw_read(Reader *reader)
{
	const Layout *layout = reader->layout;
	size_t size = fread(reader->entry, 1, layout->entry_size, reader->file);

	reader->line++;
	if (ferror(reader->file))
		return reader_fail(reader, "%s", strerror(errno));
	if (size == 0)
		return false;
	if (size < (size_t) layout->entry_size)
		return fail_raw_size(reader, (reader->line - 1LL) * layout->entry_size + (long long) size);

	reader->text.length = 0;
	buffer_add(&reader->text, reader->entry, size);
	for (int i = 0; i < layout->column_count && !reader->options.ieee_reals; i++)
	{
		const Column *column = &layout->columns[i];

		if (is_hp_real(column) &&
			!ti_real_from_hp3000(reader->entry + column->offset, column->item.width))
			reader_problem(reader, column,
						   "the HP 3000 real is beyond the range of an IEEE real of its size; "
						   "if the file holds IEEE reals, say --ieee-reals");
	}
	return true;
}

static void
begin_text(Reader *reader, int section)
{
	ReadOptions *options = &reader->options;
	Line line;

	input_open(&reader->input, reader->file, options->encoding);
	options->encoding = reader->input.encoding;
	buffer_reserve(&reader->values, 0);

	reader->in_section = section > 0;
	for (int passed = 0; passed < section && next_line(reader, &line);)
		passed += line_begins(&line, REJECTS_SECTION);
	while (section == 0 && reader->input.line < options->skip && next_line(reader, &line))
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
	struct stat status;

	*reader = (Reader){.layout = layout, .options = *options, .listener = listener, .file = file};
	if (options->format != FORMAT_RAW)
		begin_text(reader, section);
	else if (fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) &&
			 status.st_size % layout->entry_size != 0)
		fail_raw_size(reader, status.st_size);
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
