/*
 * read_csv.c
 *	  The entries of a CSV file.  csv_header.c finds out what kind of CSV it is.
 */
#include <strings.h>

#include "cli/formats/cell.h"
#include "cli/formats/csv_row.h"
#include "cli/formats/formats.h"
#include "cli/formats/spreadsheet.h"

/* A row of empty quotes is an entry only where each field can be empty text. */
static bool
is_empty_row(const Reader *reader)
{
	if (reader_filled_cells(reader) > 0)
		return false;
	if (reader->cell_count < reader->target_count)
		return true;
	for (int i = 0; i < reader->target_count; i++)
		if (reader->targets[i] >= 0 &&
			(!reader->cells[i].quoted ||
			 reader->layout->columns[reader->targets[i]].item.kind != TI_TEXT))
			return true;
	return false;
}

/* Files that were joined, and reports in pages, repeat the header. */
static bool
is_header_again(const Reader *reader)
{
	return reader->text.length == reader->header.length &&
		   memcmp(reader->text.data, reader->header.data, reader->header.length) == 0;
}

static bool
check_encoding(Reader *reader)
{
	const Buffer *text = &reader->text;
	Encoding *encoding = &reader->options.encoding;

	if (encoding->kind == ENCODING_8BIT || is_ascii(text->data, text->length))
		return true;
	if (!is_utf8(text->data, text->length))
		return reader_fail(reader, "the line is not UTF-8; say --encoding=roman8 for a file from "
								   "an HP 3000, or --encoding=windows1252 for one from Windows");
	encoding->kind = ENCODING_UTF8;
	return true;
}

/* Takes off the apostrophe of "export --spreadsheet"; see spreadsheet.h. */
static void
unprotect(Reader *reader, Cell *cell)
{
	const char *text = cell_text(reader, cell);
	bool ours;

	if (cell->length == 0 || text[0] != '\'')
		return;
	ours = looks_like_formula(text, cell->length) || text[cell->length - 1] == ' ';
	if (ours && reader->options.spreadsheet)
	{
		cell->start++;
		cell->length--;
	}
	else if (!reader->warned_of_apostrophe &&
			 (ours || (reader->options.spreadsheet && looks_like_value(text, cell->length))))
	{
		reader->warned_of_apostrophe = true;
		reader_note(reader, "\"%s\" keeps its apostrophe; --spreadsheet %s",
					cell_shown(reader, cell),
					ours ? "would take it off" : "takes it off only if a blank ends the field");
	}
}

/* Programs right-justify keys with blanks, so leading ones count unless the user says not. */
static void
trim(Reader *reader, Cell *cell)
{
	for (; reader->options.trim && cell->length > 0 && *cell_text(reader, cell) == ' ';
		 cell->length--)
		cell->start++;
	if (!cell->quoted && !cell_is_blank(reader, cell) && *cell_text(reader, cell) == ' ' &&
		!reader->warned_of_blanks)
	{
		reader->warned_of_blanks = true;
		reader_note(reader, "\"%s\" keeps its leading blanks; --trim would drop them",
					cell_shown(reader, cell));
	}
}

/* Nothing but a guess can tell a spreadsheet's row of totals from an entry. */
static void
warn_of_totals(Reader *reader)
{
	static const char *const labels[] = {"Total", "Totals", "Subtotal", "Grand Total", "Sum"};
	const Cell *cell = reader->cells;

	for (size_t i = 0; i < lengthof(labels) && !reader->warned_of_totals; i++)
		if (cell->length == strlen(labels[i]) &&
			strncasecmp(cell_text(reader, cell), labels[i], cell->length) == 0)
		{
			reader->warned_of_totals = true;
			reader_note(reader, "this line looks like a row of totals, but is taken as an entry");
		}
}

static void
store_cells(Reader *reader)
{
	warn_of_totals(reader);
	for (int i = 0; i < reader->target_count; i++)
	{
		Cell *cell = &reader->cells[i];
		int target = reader->targets[i];

		if (target >= 0 && reader->layout->columns[target].item.kind == TI_TEXT)
		{
			trim(reader, cell);
			unprotect(reader, cell);
		}
		if (target >= 0)
			cell_store(reader, cell, &reader->layout->columns[target]);
		else if (target == UNNAMED_COLUMN && !cell_is_blank(reader, cell))
			reader_problem(reader, NULL,
						   "field %d has a value, but no name in the header; --ignore-unknown "
						   "drops it",
						   i + 1);
	}
}

bool
csv_read(Reader *reader)
{
	const char *trouble;

	do
	{
		if (!csv_split(reader, &trouble))
			return false;
	} while (is_empty_row(reader) || is_header_again(reader));

	if (!check_encoding(reader))
		return false;
	if (trouble)
		reader_problem(reader, NULL, "%s", trouble);
	else if (reader->cell_count < reader->target_count ||
			 reader_filled_cells(reader) > reader->target_count)
		reader_problem(reader, NULL, "the line has %d %s, but %s has %d%s", reader->cell_count,
					   plural(reader->cell_count, "field", "fields"),
					   reader->header.length > 0 ? "the header" : reader->layout->set->name,
					   reader->target_count,
					   reader->any_entry
						   ? ""
						   : "; --skip passes over a title, and --delimiter names the delimiter");
	else
		store_cells(reader);
	return true;
}
