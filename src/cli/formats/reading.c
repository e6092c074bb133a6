/*
 * reading.c
 *	  A reader's lines and reports.
 */
#include "cli/formats/reading.h"

#include <stdarg.h>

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

bool
reader_file_line(Reader *reader, Line *line)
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
	while (reader_file_line(reader, line))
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

void
reader_target_in_order(Reader *reader)
{
	reader->target_count = reader->layout->column_count;
	reader->targets = allocate(reader->target_count, sizeof(int));
	for (int i = 0; i < reader->target_count; i++)
		reader->targets[i] = i;
}

static bool
check_coverage(Reader *reader, int field, const int *cells)
{
	const Layout *layout = reader->layout;
	const TiItem *item = &layout_field(layout, field)->item;
	int named = 0;

	for (int i = 0; i < item->elements; i++)
		named += cells[layout->first_column[field] + i] != 0;
	if (named == item->elements)
		return true;
	if (named > 0)
		return reader_fail(reader, "the header has %d of the %d columns %s(1) to %s(%d)", named,
						   item->elements, item->name, item->name, item->elements);
	if (ti_is_critical(layout->set, layout->set->fields[field].item))
		return reader_fail(reader, "the header lacks %s, which is a key, search or sort item",
						   item->name);
	reader_note(reader, "the header lacks %s, which is left %s", item->name,
				item->kind == TI_TEXT ? "blank" : "zero");
	return true;
}

void
reader_check_coverage(Reader *reader, const int *cells)
{
	for (int field = 0; field < reader->layout->set->field_count; field++)
		if (!check_coverage(reader, field, cells))
			return;
}
