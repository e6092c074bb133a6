/*
 * sort_key.c
 *	  turboimage.sort_key(), on which B-trees and index items are built.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "server/access/value.h"

/* What the constant arguments of one call site say. */
typedef struct KeyRecipe
{
	TiItem item;
	Column column;
	int start;
	int size;
} KeyRecipe;

static void
bad_recipe(const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid argument for turboimage.sort_key()"), errdetail_internal("%s", detail));
}

static void
read_recipe(FunctionCallInfo fcinfo, KeyRecipe *recipe)
{
	Oid type = get_fn_expr_argtype(fcinfo->flinfo, 0);
	TiItem *item = &recipe->item;

	for (int i = 1; i < PG_NARGS(); i++)
	{
		if (PG_ARGISNULL(i))
			bad_recipe("Only the value may be null.");
	}
	if (!ti_item_from_type(text_to_cstring(PG_GETARG_TEXT_PP(1)), item))
		bad_recipe("The item type is malformed.");
	strlcpy(item->name, "KEY", sizeof(item->name));
	item->plain_bytes = type == BYTEAOID;
	item->decimals = PG_GETARG_INT32(2);
	if (item->decimals < 0 || item->decimals > PG_UINT8_MAX)
		bad_recipe("The decimal places are out of range.");
	ti_item_derive(item);

	recipe->column = (Column){.item = item, .type = column_type(item)};
	if (item->elements != 1 || recipe->column.type.column != type)
		bad_recipe("The value is not of the item's type.");
	if (!ti_charset_by_name(text_to_cstring(PG_GETARG_TEXT_PP(3)), &recipe->column.charset))
		bad_recipe("The character set is unknown.");

	recipe->start = PG_GETARG_INT32(4);
	recipe->size = PG_GETARG_INT32(5);
	if (recipe->start < 0 || recipe->size < 1 || recipe->size > item->size - recipe->start)
		bad_recipe("The part lies outside the item.");
}

static bool
recipe_is_constant(FunctionCallInfo fcinfo)
{
	const Node *call = fcinfo->flinfo->fn_expr;

	if (call == NULL || !IsA(call, FuncExpr))
		return false;
	for (int i = 1; i < PG_NARGS(); i++)
	{
		if (!IsA(list_nth(((const FuncExpr *) call)->args, i), Const))
			return false;
	}
	return true;
}

PG_FUNCTION_INFO_V1(turboimage_sort_key);

Datum
turboimage_sort_key(PG_FUNCTION_ARGS)
{
	KeyRecipe *recipe = fcinfo->flinfo->fn_extra;
	uint8 value[TI_MAX_ITEM_BYTES];
	uint8 key[TI_MAX_SORT_KEY];

	if (recipe == NULL)
	{
		bool keep = recipe_is_constant(fcinfo);

		recipe = MemoryContextAllocZero(keep ? fcinfo->flinfo->fn_mcxt : CurrentMemoryContext,
										sizeof(KeyRecipe));
		read_recipe(fcinfo, recipe);
		if (keep)
			fcinfo->flinfo->fn_extra = recipe;
	}

	/* NULL stands for a decimal that is no number, which sorts as zero. */
	if (PG_ARGISNULL(0))
		ti_item_clear(&recipe->item, value);
	else
		value_write(&recipe->column, PG_GETARG_DATUM(0), value);

	if (recipe->item.kind == TI_TEXT || recipe->item.kind == TI_BYTES)
		return bytes_datum(value + recipe->start, recipe->size);
	ti_sort_key(&recipe->item, value, key);
	return bytes_datum(key, ti_sort_key_size(&recipe->item));
}
