/*
 * values.c
 *	  A field and its values, as QUERY, the stored form and SQL each have them.
 */
#include "cli/query/values.h"

#include "cli/query/sql.h"

static TiCharset
charset_of(const Field *field)
{
	return field->part->base->access.schema->options.charset;
}

const uint8_t *
stored_value(const Field *field, const char *text, bool upshift)
{
	uint8_t *value = scratch_allocate(field->item->width);
	TiItem item = *field->item;
	char type[TI_TYPE_SIZE];
	const char *cause = NULL;
	TiValueError error;

	item.decimals = 0;
	if (item.kind != TI_TEXT)
		text += strspn(text, " ");
	if (item.sign == TI_SIGN_DEFAULT)
		item.sign = text[0] == '+' ? TI_SIGN_SIGNED : TI_SIGN_UNSIGNED;
	error = ti_value_from_text(&item, charset_of(field), text, strlen(text), value);

	/* The codec would take 20.00 as 20, where the user means 2000. */
	if (is_numeric(&item) && item.kind != TI_REAL && strchr(text, '.'))
		cause = "write the stored integer, without a point";
	else if (error != TI_VALUE_OK)
		cause = ti_value_error_text(error);
	ti_item_type(&item, type);
	if (cause)
		fatal("invalid value \"%.80s\" for %s (%s): %s", text, item.name, type, cause);

	for (int i = 0; upshift && item.kind == TI_TEXT && i < item.width; i++)
		value[i] = ti_charset_upper(charset_of(field), value[i]);
	return value;
}

Literal
resolved_literal(const Field *field, Literal literal)
{
	if (literal.text[0] != '\0')
		return literal;
	say("WHAT IS THE VALUE OF - %s", field_label(field));
	return literal_of_answer(ask(">>"));
}

const char *
constant_sql(const Field *field, const uint8_t *value)
{
	static char text[TI_UTF8_PER_BYTE * TI_MAX_ITEM_BYTES + 3];

	if (ti_value_to_text(field->item, charset_of(field), value, text) < 0)
		return "0";
	return sql_value(text);
}

const char *
table_sql(const Part *part)
{
	const char *table = base_table(part->base, part->set);

	if (!part->correlation[0] || strcmp(strrchr(table, '.') + 1, part->correlation) == 0)
		return table;
	return text_of("%s AS %s", table, part->correlation);
}

const char *
qualified_sql(const Part *part, const char *column)
{
	return part->correlation[0] ? text_of("%s.%s", part->correlation, column) : column;
}

const char *
column_sql(const Field *field)
{
	const char *column = field->part->base->columns[field->number];

	if (!column)
		fatal("permission denied for item %s", field->item->name);
	column = qualified_sql(field->part, column);
	return field->item->elements == 1 ? column : text_of("%s[%d]", column, field->element + 1);
}

static const char *
unless_missing(const Part *part, const char *value)
{
	if (!part->optional)
		return value;
	return text_of("CASE WHEN %s IS NOT NULL THEN %s END", qualified_sql(part, "_record"), value);
}

const char *
field_sql(const Field *field)
{
	const TiItem *item = field->item;

	if ((item->kind != TI_PACKED && item->kind != TI_ZONED) ||
		ti_is_key(field->part->set, field->number))
		return column_sql(field);
	return unless_missing(field->part,
						  text_of("coalesce(%s, %.*f)", column_sql(field), item->decimals, 0.0));
}

/* A column has no padding, and UTF-8's order is not that of the base's character set. */
const char *
sortable_sql(const Field *field, const char *value)
{
	const TiItem *item = field->item;

	if (item->kind != TI_TEXT)
		return value;
	return unless_missing(field->part,
						  text_of("turboimage.sort_key(%s::text, '%c%d', 0, '%s', 0, %d)", value,
								  item->type, item->width, ti_charset_name(charset_of(field)),
								  item->width));
}
