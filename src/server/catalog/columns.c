/*
 * columns.c
 *	  The rules by which a set becomes a table.  They are part of the stored form.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"

#include "core/codec/language.h"
#include "server/catalog/table.h"

static Oid
element_type(const TiItem *item)
{
	int signed_width = item->width + (item->kind == TI_UNSIGNED ? 1 : 0);

	switch (item->kind)
	{
		case TI_TEXT:
			return TEXTOID;
		case TI_BYTES:
			return BYTEAOID;
		case TI_REAL:
			return item->width == 4 ? FLOAT4OID : FLOAT8OID;
		case TI_SIGNED:
		case TI_UNSIGNED:
			if (item->decimals > 0 || signed_width > 8)
				return NUMERICOID;
			return signed_width <= 2 ? INT2OID : signed_width <= 4 ? INT4OID : INT8OID;
		default:
			return NUMERICOID;
	}
}

ColumnType
column_type(const TiItem *item)
{
	ColumnType type = {.element = element_type(item), .typmod = -1};

	type.column = item->elements > 1 ? get_array_type(type.element) : type.element;
	if (type.element == NUMERICOID)
	{
		int digits = Max(ti_item_digits(item), Max(item->decimals, 1));

		if (digits <= NUMERIC_MAX_PRECISION)
			type.typmod = (digits << 16 | item->decimals) + VARHDRSZ;
	}
	return type;
}

PathOrder
path_order(const TiSchema *schema, const TiPath *path)
{
	const TiLanguage *language = ti_language(schema->language);
	const TiItem *sort;

	if (path->sort_item == 0)
		return ORDER_ARRIVAL;
	sort = ti_item(schema, path->sort_item);
	if (language != NULL && language->collation != NULL && sort->kind == TI_TEXT &&
		sort->elements == 1)
		return ORDER_COLLATED;
	return ORDER_SORTED;
}

char *
table_object_name(const char *table, const char *role, int number)
{
	if (number == 0)
		return psprintf("_%s_%s", table, role);
	return psprintf("_%s_%s%d", table, role, number);
}
