/*
 * exp_labels.c
 *	  The lines of an Eloquence export that say which set and items its entries are of.
 */
#include "cli/formats/exp_labels.h"

#include <stdlib.h>

#include "core/support/ascii.h"

#define MAX_WORDS 4

/* A line that begins with #, cut at blanks.  An equals sign is a word of its own. */
typedef struct Words
{
	int count; /* more than MAX_WORDS if there are too many, or if one is too long */
	char word[MAX_WORDS][LABEL_WORD_SIZE];
} Words;

static bool
is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static Words
split_words(const Line *line)
{
	Words words = {0};

	for (size_t at = 1; at < line->length && words.count <= MAX_WORDS;)
	{
		const char *start = line->text + at++;
		size_t length = 1;

		if (is_blank(*start))
			continue;
		for (;
			 *start != '=' && at < line->length && !is_blank(start[length]) && start[length] != '=';
			 at++)
			length++;
		if (words.count == MAX_WORDS || length >= LABEL_WORD_SIZE)
		{
			words.count = MAX_WORDS + 1;
			break;
		}

		/* No name has other characters, and messages quote these. */
		for (size_t i = 0; i < length; i++)
			words.word[words.count][i] =
				(char) (start[i] > ' ' && start[i] <= '~' ? start[i] : '?');
		words.count++;
	}
	return words;
}

/* -1 if the word is no number. */
static long
number_of(const char *word)
{
	return word[0] != '\0' && word[strspn(word, "0123456789")] == '\0' ? strtol(word, NULL, 10)
																	   : -1;
}

static bool
is_base_line(const Words *words)
{
	return words->count == 3 && ti_ascii_equal(words->word[0], "DATABASE") &&
		   words->word[1][0] == '=';
}

static bool
is_set_line(const Words *words)
{
	return words->count == 4 && ti_ascii_equal(words->word[0], "SET") &&
		   number_of(words->word[1]) >= 0 && words->word[2][0] == '=';
}

/*
 * Programs write labels, and end every line.  So this is the one sign that a pipe has broken or a
 * disk has filled, and that the last number is short and further sets are missing.
 */
static bool
check_line_end(Reader *reader, const Line *line)
{
	if (line->ending > 0 || line->text[line->length - 1] == '"' ||
		(reader->label.line == 0 && reader->label.base[0] == '\0'))
		return true;
	reader->line = reader->input.line;
	return reader_fail(reader, "the file seems to be cut off in this line; if it is whole, add a "
							   "line end");
}

/* The next line that is not blank, which may be one that was put back. */
static bool
next_line(Reader *reader, Line *line)
{
	if (reader->put_back.text)
	{
		*line = reader->put_back;
		reader->put_back.text = NULL;
		return true;
	}
	while (!reader->ended && reader_line(reader, line))
		for (size_t i = 0; i < line->length; i++)
			if (line->text[i] != ' ')
				return check_line_end(reader, line);
	reader->ended = true;
	return false;
}

static bool
take_item_line(Reader *reader, const Words *words)
{
	Label *label = &reader->label;
	long count = words->count == 4 ? number_of(words->word[2]) : 1;
	LabelItem *item;

	if ((words->count != 3 && words->count != 4) || count < 1 ||
		number_of(words->word[words->count - 1]) >= 0)
		return reader_fail(reader, "an item line must be \"# position item [count] type\"");
	if (number_of(words->word[0]) != label->fields + 1)
		return reader_fail(reader, "%s has position %s, but the item lines above put it at %d",
						   words->word[1], words->word[0], label->fields + 1);
	if (count > MAX_CELLS - label->fields)
		return reader_fail(reader, "the item lines have more than %d fields", MAX_CELLS);

	label->items = grow_array(label->items, label->item_count, sizeof(LabelItem));
	item = &label->items[label->item_count++];
	*item = (LabelItem){.line = reader->line, .count = (int) count};
	memcpy(item->name, words->word[1], LABEL_WORD_SIZE);
	label->fields += item->count;
	return true;
}

/* A file of rejects needs the lines that tell the order of the fields. */
static void
keep_in_header(Reader *reader, const Words *words)
{
	buffer_add_string(&reader->header, reader->header.length > 0 ? "\n#" : "#");
	for (int i = 0; i < words->count; i++)
		buffer_printf(&reader->header, " %s", words->word[i]);
}

static bool
take_label_line(Reader *reader, const Words *words)
{
	Label *label = &reader->label;

	reader->line = reader->input.line;
	if (is_base_line(words))
		memcpy(label->base, words->word[2], LABEL_WORD_SIZE);
	else if (is_set_line(words))
	{
		label->line = reader->line;
		label->number = number_of(words->word[1]);
		memcpy(label->name, words->word[3], LABEL_WORD_SIZE);
		keep_in_header(reader, words);
	}
	else if (label->line > 0 && ti_ascii_digit(words->word[0][0]))
	{
		if (!take_item_line(reader, words))
			return false;
		keep_in_header(reader, words);
	}
	else if ((label->line > 0 || label->base[0]) && ti_ascii_equal(words->word[0], "SET"))
		return reader_fail(reader, "a SET line must be \"# SET number = name\"");
	return true;
}

bool
exp_read_label(Reader *reader)
{
	Label *label = &reader->label;
	Line line;

	free(label->items);
	label->items = NULL;
	label->line = label->item_count = label->fields = 0;
	reader->header.length = 0;
	while (next_line(reader, &line))
	{
		bool is_entry = !line_begins(&line, "#");
		Words words = is_entry ? (Words){0} : split_words(&line);

		if (is_entry || (label->line > 0 && (is_set_line(&words) || is_base_line(&words))))
		{
			reader->put_back = line;
			break;
		}
		if (!take_label_line(reader, &words))
			return false;
	}
	return label->line > 0 && reader->failure.length == 0;
}

bool
exp_entry_line(Reader *reader, Line *line)
{
	long comment_line = 0;

	while (next_line(reader, line))
	{
		Words words;

		if (!line_begins(line, "#"))
		{
			if (comment_line == 0)
				return true;
			reader->line = comment_line;
			return reader_fail(
				reader, "a # line between entries must be a SET line of a single-file export, "
						"as in \"# SET 03 = PRODUCT\"");
		}
		words = split_words(line);
		if (reader->label.line > 0 && (is_set_line(&words) || is_base_line(&words)))
		{
			reader->put_back = *line;
			break;
		}
		if (is_set_line(&words))
		{
			reader->line = reader->input.line;
			return reader_fail(reader, "entries come before this, the first SET line");
		}
		if (comment_line == 0)
			comment_line = reader->input.line;
	}
	return false;
}

/* "cells" has, for each column, the number of the field that holds it, from 1. */
static bool
match_item(Reader *reader, const LabelItem *item, int first_cell, int *cells)
{
	const Layout *layout = reader->layout;
	int field = ti_field_of(layout->set, ti_item_named(layout->schema, item->name));
	int elements = field == TI_NO_FIELD ? 0 : layout_field(layout, field)->item.elements;

	reader->line = item->line;
	if (field == TI_NO_FIELD && !reader->options.ignore_unknown)
		return reader_fail(
			reader,
			"%s has no item \"%s\"; if it was renamed, correct this line, or else say --ignore-unknown to drop its values",
			layout->set->name, item->name);
	if (item->count > elements && !reader->options.ignore_unknown)
		return reader_fail(reader,
						   "the file has %d values of %s, which holds %d; say --ignore-unknown to "
						   "drop the last ones",
						   item->count, item->name, elements);
	if (field != TI_NO_FIELD && cells[layout->first_column[field]] != 0)
		return reader_fail(reader, "item %s is given twice", item->name);

	for (int i = 0; i < item->count; i++)
	{
		int column = i < elements ? layout->first_column[field] + i : IGNORED_COLUMN;

		reader->targets[first_cell + i] = column;
		if (column != IGNORED_COLUMN)
			cells[column] = first_cell + i + 1;
	}
	return true;
}

void
exp_match_items(Reader *reader)
{
	const Label *label = &reader->label;
	bool good = true;
	int *cells;

	if (label->item_count == 0)
	{
		reader_target_in_order(reader);
		return;
	}
	reader->target_count = label->fields;
	reader->targets = allocate(label->fields, sizeof(int));
	cells = allocate(reader->layout->column_count, sizeof(int));
	for (int i = 0, cell = 0; good && i < label->item_count; cell += label->items[i++].count)
		good = match_item(reader, &label->items[i], cell, cells);
	if (good)
	{
		reader->line = label->line;
		reader_check_coverage(reader, cells);
	}
	free(cells);
}

static bool
has_just_these_items(const Label *label, const TiSchema *schema, const TiSet *set)
{
	for (int i = 0; i < label->item_count; i++)
		if (ti_field_of(set, ti_item_named(schema, label->items[i].name)) == TI_NO_FIELD)
			return false;
	return label->item_count == set->field_count;
}

/* An unknown name is that of a renamed set, or of a dropped one whose number another has taken. */
int
exp_label_number(const Label *label, const TiSchema *schema)
{
	int named = ti_set_named(schema, label->name);

	if (named != 0 || label->number < 1 || label->number > schema->set_count)
		return named;
	if (label->item_count > 0 &&
		!has_just_these_items(label, schema, ti_set(schema, (int) label->number)))
		return 0;
	return (int) label->number;
}

/*
 * Without item lines fields go by place, so a set must be where it was.  With them the base may
 * have been changed, and names decide.
 */
const TiSet *
exp_labelled_set(Reader *reader, const TiSchema *schema)
{
	const Label *label = &reader->label;
	int named = ti_set_named(schema, label->name);
	int numbered = label->number <= schema->set_count ? (int) label->number : 0;
	int number = exp_label_number(label, schema);

	if (reader->failure.length > 0)
		return NULL;
	reader->line = label->line;
	if (number == 0 && reader->options.ignore_unknown)
		reader_note(reader, "%s is not read, since the base has no such set", label->name);
	else if (number == 0)
		reader_fail(
			reader,
			"the base has no set %s; if it was renamed, correct this line, or else say --ignore-unknown to drop its entries",
			label->name);
	else if (numbered != 0 && numbered != number && label->item_count == 0)
		reader_fail(reader,
					"set %d of the base is %s, and %s is set %d; with item lines (dbexport -r) "
					"names would decide",
					numbered, ti_set(schema, numbered)->name, label->name, named);
	else if (reader->labelled[number])
		reader_fail(reader, "set %s is given twice", ti_set(schema, number)->name);
	if (number == 0 || reader->failure.length > 0)
		return NULL;

	if (named == 0)
		reader_note(reader, "the base has no set %s, so its entries go into set %d, %s",
					label->name, number, ti_set(schema, number)->name);
	reader->labelled[number] = true;
	return ti_set(schema, number);
}

/* Eloquence's spelling where that is known, and otherwise the schema's. */
static void
add_type(const TiItem *item, Buffer *output)
{
	if (item->kind == TI_TEXT)
		buffer_printf(output, " X%d\n", item->width);
	else if (item->kind == TI_SIGNED && item->width == 2)
		buffer_add_string(output, " I\n");
	else if (item->kind == TI_REAL && item->width == 8)
		buffer_add_string(output, " L\n");
	else
		buffer_printf(output, " %c%d\n", item->type, item->length);
}

void
exp_write_label(const char *base, const Layout *layout, Buffer *output)
{
	buffer_printf(output, "# DATABASE = %s\n# SET %02d = %s\n", base, layout->set->number,
				  layout->set->name);
	for (int field = 0; field < layout->set->field_count; field++)
	{
		const TiItem *item = &layout_field(layout, field)->item;

		buffer_printf(output, "# %d %s", layout->first_column[field] + 1, item->name);
		if (item->elements > 1)
			buffer_printf(output, " %d", item->elements);
		add_type(item, output);
	}
}
