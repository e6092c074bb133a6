/*
 * writer.c
 *	  Turns entry images into any format.
 */
#include "cli/formats/writer.h"

#include <ctype.h>

#include "cli/formats/exp_labels.h"
#include "cli/formats/spreadsheet.h"

static void
end_line(const Writer *writer, Buffer *output)
{
	buffer_add_string(output, writer->spreadsheet ? "\r\n" : "\n");
}

void
writer_begin(const Writer *writer, const char *base, Buffer *output)
{
	if (writer->format == FORMAT_EXP)
		exp_write_label(base, writer->layout, output);
	if (writer->format != FORMAT_CSV)
		return;

	/* Without the mark, spreadsheets take the file to be in the local code page. */
	if (writer->spreadsheet)
		buffer_add_string(output, UTF8_MARK);
	for (int i = 0; i < writer->layout->column_count; i++)
		buffer_printf(output, "%s%s", i > 0 ? "," : "", writer->layout->columns[i].label);
	end_line(writer, output);
}

static void
add_hex(const Column *column, const uint8_t *value, Buffer *output)
{
	buffer_add_string(output, "\\x");
	buffer_add_hex(output, value, column->item.width);
}

static void
add_exp_text(const Column *column, const uint8_t *value, Buffer *output)
{
	int length = column->item.width;

	while (column->item.kind == TI_TEXT && length > 0 && value[length - 1] == ' ')
		length--;
	buffer_add_char(output, '"');
	for (int i = 0; i < length; i++)
	{
		if (value[i] == '"' || value[i] == '\\')
			buffer_add_char(output, '\\');
		if (value[i] >= ' ' && value[i] <= '~')
			buffer_add(output, &value[i], 1);
		else
			buffer_printf(output, "\\%03o", value[i]);
	}
	buffer_add_char(output, '"');
}

static void
add_csv_text(Writer *writer, const Column *column, const uint8_t *value, Buffer *output)
{
	char text[TI_VALUE_TEXT_SIZE];
	int length =
		ti_value_to_text(&column->item, writer->layout->schema->options.charset, value, text);
	bool formula = looks_like_formula(text, length);

	/* Some spreadsheets hide a leading apostrophe, and drop it when they save. */
	bool other = writer->spreadsheet && !formula && length > 0 &&
				 (text[0] == '\'' || looks_like_value(text, length));

	if (writer->spreadsheet)
		writer->unprotected +=
			has_inner_formula(text, length) || has_control_character(text, length);
	else
		writer->formulas += formula || has_inner_formula(text, length);

	buffer_add_string(output, other || (formula && writer->spreadsheet) ? "\"'" : "\"");
	for (int i = 0; i < length; i++)
	{
		if (text[i] == '"')
			buffer_add_char(output, '"');
		buffer_add_char(output, text[i]);
	}
	buffer_add_string(output, other ? " \"" : "\"");
}

/* A double has room for any HP 3000 real, whose short form is the start of its long one. */
static void
add_hp_real(const Column *column, const uint8_t *value, Buffer *output)
{
	uint8_t wide[8] = {0};
	TiItem item;

	ti_item_from_type("E4", &item);
	memcpy(wide, value, column->item.width);
	ti_real_from_hp3000(wide, sizeof(wide));
	output->length +=
		ti_value_to_text(&item, TI_ROMAN8, wide, buffer_reserve(output, TI_VALUE_TEXT_SIZE));
}

static void
add_number(Writer *writer, const Column *column, const uint8_t *value, Buffer *output)
{
	const TiItem *item = writer->format == FORMAT_EXP ? &column->integer : &column->item;
	char *text = buffer_reserve(output, TI_VALUE_TEXT_SIZE);
	int length = ti_value_to_text(item, TI_ROMAN8, value, text);
	uint8_t *carried = writer->carried + column->offset;

	/* Infinity and NaN end in a letter. */
	bool as_text = length > 0 && isdigit((unsigned char) text[length - 1]);

	if (as_text && item->kind != TI_SIGNED && item->kind != TI_UNSIGNED)
	{
		as_text = ti_value_from_text(item, TI_ROMAN8, text, length, carried) == TI_VALUE_OK;
		if (as_text && memcmp(carried, value, item->width) != 0)
		{
			as_text = !writer->keep_signs && !column->plain_bytes;
			writer->altered += as_text;
		}
	}
	if (as_text)
	{
		writer->too_precise += writer->spreadsheet && is_too_precise(text, length);
		output->length += length;
	}
	else
	{
		memcpy(carried, value, item->width);
		add_hex(column, value, output);
		writer->in_hex++;
	}
}

static void
add_line(Writer *writer, const uint8_t *entry, Buffer *output)
{
	for (int i = 0; i < writer->layout->column_count; i++)
	{
		const Column *column = &writer->layout->columns[i];
		const uint8_t *value = entry + column->offset;

		if (i > 0)
			buffer_add_char(output, ',');
		if (column->plain_bytes && writer->format == FORMAT_CSV)
			add_hex(column, value, output);
		else if (is_exp_string(column) && writer->format == FORMAT_EXP)
			add_exp_text(column, value, output);
		else if (column->item.kind == TI_BYTES)
		{
			add_hex(column, value, output);
			writer->in_hex++;
		}
		else if (column->item.kind == TI_TEXT)
			add_csv_text(writer, column, value, output);
		else if (writer->hp_reals && is_hp_real(column))
			add_hp_real(column, value, output);
		else
			add_number(writer, column, value, output);
	}
	end_line(writer, output);
}

static void
add_raw(Writer *writer, const uint8_t *entry, Buffer *output)
{
	const Layout *layout = writer->layout;
	uint8_t *written = (uint8_t *) buffer_reserve(output, layout->entry_size);

	buffer_add(output, entry, layout->entry_size);
	for (int i = 0; i < layout->column_count && !writer->ieee_reals; i++)
	{
		const Column *column = &layout->columns[i];
		int width = column->item.width;
		uint8_t *carried = writer->carried + column->offset;

		if (!is_hp_real(column))
			continue;
		if (!ti_real_to_hp3000(carried, width))
		{
			writer->unfit = column;
			memset(carried, 0, width);
		}
		memcpy(written + column->offset, carried, width);

		/* The largest IEEE single rounds to a value that cannot come back. */
		if (!ti_real_from_hp3000(carried, width))
		{
			writer->unfit = column;
			memset(carried, 0, width);
			memset(written + column->offset, 0, width);
		}
		writer->altered += memcmp(carried, entry + column->offset, width) != 0;
	}
}

void
writer_add(Writer *writer, const uint8_t *entry, Buffer *output)
{
	memcpy(writer->carried, entry, writer->layout->entry_size);
	writer->unfit = NULL;
	if (writer->format == FORMAT_RAW)
		add_raw(writer, entry, output);
	else
		add_line(writer, entry, output);
}
