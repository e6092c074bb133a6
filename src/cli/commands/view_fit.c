/*
 * view_fit.c
 *	  How a copybook's fields lie on a set's items.
 */
#include "cli/commands/view_fit.h"

#define STEM_SIZE (4 * MAX_COBOL_NAME + 1) /* "%" becomes "_pct" */

static const char *const type_names[] = {
	[COBOL_TEXT] = "text",    [COBOL_ZONED] = "DISPLAY", [COBOL_PACKED] = "COMP-3",
	[COBOL_BINARY] = "COMP",  [COBOL_NATIVE] = "COMP-5", [COBOL_FLOAT] = "COMP-1",
	[COBOL_DOUBLE] = "COMP-2"};

void
fit_choose_set(Fit *fit, const TiSchema *schema, const TiSet *set)
{
	fit->schema = schema;
	fit->set = set;
	fit->entry_size = 0;
	for (int i = 0; i < set->field_count; i++)
	{
		fit->offsets[i] = fit->entry_size;
		fit->entry_size += fit_item(fit, i)->size;
	}
}

void
fit_report(const Fit *fit, const CobolField *field, const char *level, const char *text)
{
	report_finding("%s:%ld: %s: %s%s%s", fit->path, field->line, level, field->name,
				   field->name[0] ? ": " : "", text);
}

/* The set's field that holds this byte. */
static int
field_at(const Fit *fit, int offset)
{
	int field = fit->set->field_count - 1;

	while (fit->offsets[field] > offset)
		field--;
	return field;
}

static bool
is_integer(const TiItem *item)
{
	return item->kind == TI_SIGNED || item->kind == TI_UNSIGNED;
}

/* For a field that is just an element.  PIC X stands in for a type that the program cannot use. */
static bool
types_agree(const CobolField *field, const TiItem *item)
{
	switch (field->type)
	{
		case COBOL_TEXT:
			return item->kind == TI_TEXT || item->kind == TI_BYTES || item->kind == TI_REAL ||
				   (is_integer(item) ? item->width == 6 || item->width > 8
									 : ti_item_digits(item) > MAX_COBOL_DIGITS);
		case COBOL_ZONED:
			return item->kind == TI_ZONED;
		case COBOL_PACKED:
			return item->kind == TI_PACKED;
		case COBOL_BINARY:
		case COBOL_NATIVE:
			return item->kind == TI_SIGNED || (item->kind == TI_UNSIGNED && !field->has_sign);
		default:
			return item->kind == TI_REAL;
	}
}

Placing
fit_place(const Fit *fit, const CobolField *field, int offset)
{
	Placing placing = {.first = field_at(fit, offset),
					   .last = field_at(fit, offset + field->size - 1)};
	const TiItem *item = fit_item(fit, placing.first);

	placing.item = item;
	placing.offset = offset - fit->offsets[placing.first];
	placing.is_element = field->size == item->width && placing.offset % item->width == 0;
	if (placing.is_element && types_agree(field, item))
	{
		placing.is_value = !field->numeric || field->places == item->decimals;
		return placing;
	}

	/* Anything may lie inside text, and digits inside a Z item. */
	placing.contradicts = placing.is_element && item->kind == TI_TEXT && field->type != COBOL_ZONED;
	for (int i = placing.first; i <= placing.last; i++)
	{
		TiKind kind = fit_item(fit, i)->kind;

		placing.contradicts |= kind != TI_TEXT && kind != TI_BYTES &&
							   !(kind == TI_ZONED && field->type == COBOL_ZONED);
	}
	return placing;
}

static void
add_items(const Fit *fit, int first, int last, Buffer *text)
{
	for (int i = first; i <= last; i++)
	{
		char type[TI_TYPE_SIZE];

		ti_item_type(fit_item(fit, i), type);
		buffer_printf(text, "%s %s (%s)",
					  i > first      ? " and"
					  : first < last ? "items"
									 : "item",
					  fit_item(fit, i)->name, type);
	}
}

/* The library turns integers and reals round, so the program saw other bytes than are stored. */
bool
fit_order_is_known(const Fit *fit, const CobolField *field, const Placing *placing)
{
	if (field->type < COBOL_NATIVE ||
		(placing->is_element && (field->type == COBOL_NATIVE ? is_integer(placing->item)
															 : placing->item->kind == TI_REAL)))
		return true;
	for (int i = placing->first; i <= placing->last; i++)
		if (is_integer(fit_item(fit, i)) || fit_item(fit, i)->kind == TI_REAL)
			return false;
	return true;
}

bool
fit_note(const Fit *fit, const CobolField *field, const Placing *placing)
{
	const TiItem *item = placing->item;
	bool same_type = placing->is_element && field->numeric && types_agree(field, item);
	Buffer text = {0};

	if (placing->contradicts)
	{
		buffer_printf(&text, "it is %s%s in %d %s, but lies on ", field->has_sign ? "signed " : "",
					  type_names[field->type], field->size, plural(field->size, "byte", "bytes"));
		add_items(fit, placing->first, placing->last, &text);
	}
	else if (same_type && field->places != item->decimals)
		buffer_printf(&text, "the picture implies decimals=%d for item %s, which has decimals=%d",
					  field->places, item->name, item->decimals);
	else if (same_type && item->kind == TI_SIGNED && !field->has_sign)
		buffer_printf(&text, "it has no sign, but shows the signed value of item %s", item->name);

	if (text.length == 0)
		return false;
	fit_report(fit, field, "note", buffer_string(&text));
	buffer_free(&text);
	return true;
}

/* The elementary field that holds a byte, leaving redefinitions aside, and where it begins. */
static const CobolField *
elementary_at(const Fit *fit, int offset, int *start)
{
	const CobolField *fields = fit->copybook.fields;
	int shift = 0;

	for (int i = fit->record; i < fields[fit->record].end;)
	{
		int into = offset - shift - fields[i].offset;

		if ((fields[i].original != i && i != fit->record) || into < 0 ||
			into >= cobol_extent(&fields[i]))
		{
			i = fields[i].end;
			continue;
		}
		shift += into - into % fields[i].size;
		*start = fields[i].offset + shift;
		if (fields[i].type != COBOL_GROUP)
			return &fields[i];
		i++;
	}
	return NULL;
}

/* The set's field whose item has the longest name that ends this one's, or TI_NO_FIELD. */
static int
namesake(const Fit *fit, const CobolField *field, char item_stems[][STEM_SIZE])
{
	char stem[STEM_SIZE];
	size_t length = strlen(ti_name_stem(field->name, stem, sizeof(stem)));
	size_t longest = 0;
	int found = TI_NO_FIELD;

	for (int i = 0; i < fit->set->field_count; i++)
	{
		size_t ending = strlen(item_stems[i]);

		if (ending > longest && ending <= length &&
			strcmp(stem + length - ending, item_stems[i]) == 0 &&
			(ending == length || stem[length - ending - 1] == '_'))
		{
			longest = ending;
			found = i;
		}
	}
	return found;
}

/* For each of the set's fields, the copybook's of that name: one that fits it if there is one. */
static void
pair_by_name(const Fit *fit, const CobolField **pairs)
{
	const CobolField *fields = fit->copybook.fields;
	char stems[TI_MAX_FIELDS][STEM_SIZE];

	for (int i = 0; i < fit->set->field_count; i++)
		ti_name_stem(fit_item(fit, i)->name, stems[i], STEM_SIZE);
	for (int i = fit->record + 1; i < fields[fit->record].end; i++)
	{
		int at = namesake(fit, &fields[i], stems);

		if (at != TI_NO_FIELD &&
			(!pairs[at] || (fields[i].offset == fit->offsets[at] &&
							cobol_extent(&fields[i]) == fit_item(fit, at)->size)))
			pairs[at] = &fields[i];
	}
}

/*
 * A field may span items or contradict one on purpose.  So such a place counts only if no later
 * item is still where the field of its name is.
 */
static int
first_parting(const Fit *fit, int common)
{
	const CobolField *pairs[TI_MAX_FIELDS] = {0};
	int parting = common;

	pair_by_name(fit, pairs);
	for (int i = 0; i < fit->set->field_count; i++)
	{
		int offset = fit->offsets[i];
		int end = offset + fit_item(fit, i)->size;
		int start;
		const CobolField *last = elementary_at(fit, (end < common ? end : common) - 1, &start);

		if (pairs[i] && pairs[i]->offset == offset && offset + cobol_extent(pairs[i]) == end)
			parting = common;
		else if (pairs[i])
		{
			offset = pairs[i]->offset < offset ? pairs[i]->offset : offset;
			return offset < parting ? offset : parting;
		}
		else if (last && offset < parting &&
				 (start + last->size > end ||
				  (last->name[0] && fit_place(fit, last, start).contradicts)))
			parting = offset;
	}
	return parting;
}

void
fit_report_length(const Fit *fit, int length)
{
	const CobolField *record = &fit->copybook.fields[fit->record];
	int entry_size = fit->entry_size;
	int offset = first_parting(fit, length < entry_size ? length : entry_size);
	int at = field_at(fit, offset);
	int start;
	const CobolField *field = elementary_at(fit, offset, &start);
	Buffer text = {0};

	buffer_printf(&text, "the record has %d bytes, but an entry of %s has %d", length,
				  fit->set->name, entry_size);
	fit_report(fit, record, "error", buffer_string(&text));

	text.length = 0;
	buffer_printf(&text, "they first part at byte %d: ", offset + 1);
	if (field)
		buffer_printf(&text, "this field has bytes %d to %d, and ", start + 1, start + field->size);
	else
		buffer_add_string(&text, "the record has no field there, and ");
	if (offset < entry_size)
	{
		add_items(fit, at, at, &text);
		buffer_printf(&text, " has bytes %d to %d", fit->offsets[at] + 1,
					  fit->offsets[at] + fit_item(fit, at)->size);
	}
	else
		buffer_add_string(&text, "the entry has ended");
	fit_report(fit, field ? field : record, "note", buffer_string(&text));
	buffer_free(&text);
}
