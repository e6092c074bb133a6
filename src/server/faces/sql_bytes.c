/*
 * sql_bytes.c
 *	  An item's bytes, and the fields that a program keeps inside them.  See docs/views.md.
 *
 * These functions are immutable, so their arguments say all that they need: a type with options,
 * or an item layout (access/item_layout.h).  Two checks keep such constants true.  A restructuring
 * stops at objects whose constants it would outdate (restructure/users/byte_readers.c), and the
 * planner compares them with the catalog, which also catches a view made again from an old text.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/numeric.h"

#include "core/model/options.h"
#include "core/support/ascii.h"
#include "server/access/item_layout.h"
#include "server/access/row.h"
#include "server/access/value.h"
#include "server/compat.h"
#include "server/faces/sql_bytes.h"
#include "server/faces/sql_values.h"
#include "server/faces/transfer.h"

/* The longest layout has 255 types such as "255X18", and a few options. */
#define MAX_TYPE_TEXT 2048

#define INT64_DIGITS 18

/* What a type or a layout says.  A call site keeps the last one that it was given. */
typedef struct Recipe
{
	char text[MAX_TYPE_TEXT + 1];
	size_t length;
	bool valid;
	bool reads_text; /* the first argument is text, not bytea */
	bool little_endian;
	bool one_byte;  /* half of an I1 or a K1 */
	bool signless;  /* a Z field that has only digits */
	Column *column; /* the last of "columns", which is the one meant */
	int count;
	Column *columns;
	TiItem *items;
} Recipe;

static _Noreturn void
bad_type(const Recipe *recipe, const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid type \"%s\"", recipe->text), errdetail_internal("%s", detail));
}

static bool
is_count(const char *text, size_t most_digits)
{
	return *text != '\0' && strspn(text, "0123456789") == strlen(text) &&
		   strlen(text) <= most_digits;
}

/* Unlike an item, a field has no sub-items and need not fill halfwords. */
static void
read_field_type(const Recipe *recipe, const char *word, TiItem *item)
{
	const char *digits = word + 1;

	*item = (TiItem){.type = ti_ascii_upper(word[0]), .count = 1, .length = 1};
	if (*digits != '\0')
		item->length = is_count(digits, 4) ? pg_strtoint32(digits) : 0;
	ti_item_derive(item);

	/* Inside an item, R could mean an IEEE real or the HP 3000's. */
	if (item->kind == TI_BYTES || item->type == 'R' || item->length < 1 ||
		item->length > (item->kind == TI_TEXT ? TI_MAX_ENTRY_BYTES : TI_MAX_SUB_ITEM_LENGTH))
		bad_type(recipe, "A field's type is X, U, I, J, K or Z and a length, P and an even length, "
						 "E2 or E4.");
}

static void
read_option(Recipe *recipe, TiSchema *schema, const char *name, const char *value)
{
	char error[TI_OPTION_ERROR_SIZE];
	TiOptionScope scope = ti_ascii_equal(name, "charset") ? TI_BASE_OPTION : TI_ITEM_OPTION;

	if (ti_ascii_equal(name, "order"))
	{
		recipe->little_endian = ti_ascii_equal(value, "little");
		if (!recipe->little_endian && !ti_ascii_equal(value, "big"))
			bad_type(recipe, "The order must be big or little.");
	}
	else if (ti_ascii_equal(name, "width") && strcmp(value, "1") == 0)
		recipe->one_byte = true;
	else if (ti_ascii_equal(name, "sign") && ti_ascii_equal(value, "none"))
		recipe->signless = true;
	else if (ti_ascii_equal(name, "decimals") && is_count(value, 2))
		schema->items->decimals = pg_strtoint32(value); /* PIC VPP99 has more than its digits */
	else if (!ti_option_set(schema, scope, 1, name, value, true, error))
		bad_type(recipe, psprintf("%c%s.", ti_ascii_upper(error[0]), error + 1));
}

static void
check_options(const Recipe *recipe, bool is_layout)
{
	const TiItem *item = recipe->column->item;
	bool decimal = item->kind == TI_PACKED || item->kind == TI_ZONED;
	bool integer = item->kind == TI_SIGNED || item->kind == TI_UNSIGNED;

	if ((item->decimals != 0 && !decimal && !integer) ||
		(item->sign != TI_SIGN_DEFAULT && !decimal) || (item->plain_bytes && !is_layout) ||
		(recipe->one_byte && (is_layout || !integer || item->length != 1)) ||
		(recipe->signless && (is_layout || item->kind != TI_ZONED)) ||
		(recipe->little_endian && (is_layout || !(integer || item->kind == TI_REAL))))
		bad_type(recipe, "An option does not suit the type.");
}

/* Types come first, and then options for the last of them. */
static void
read_recipe(Recipe *recipe, bool is_layout)
{
	TiSchema schema = {.item_count = 1, .options = ti_default_options()};
	char *words = pstrdup(recipe->text);
	int offset = 0;
	char *rest;
	char *word;

	recipe->count = 0;
	recipe->little_endian = recipe->one_byte = recipe->signless = false;
	for (word = strtok_r(words, " ", &rest); word != NULL && strchr(word, '=') == NULL;
		 word = strtok_r(NULL, " ", &rest))
	{
		if (recipe->count == (is_layout ? TI_MAX_FIELDS : 1))
			bad_type(recipe, "It has too many types.");
		schema.items = &recipe->items[recipe->count];
		if (!is_layout)
			read_field_type(recipe, word, schema.items);
		else if (!ti_item_from_type(word, schema.items))
			bad_type(recipe, "An item's type is malformed.");
		recipe->column = &recipe->columns[recipe->count++];
		*recipe->column = (Column){.item = schema.items, .offset = offset};
		offset += schema.items->size;
	}
	if (recipe->count == 0 || offset > TI_MAX_ENTRY_BYTES)
		bad_type(recipe, "It must begin with a type, and fit an entry.");

	strlcpy(schema.items->name, "VALUE", sizeof(schema.items->name));
	for (; word != NULL; word = strtok_r(NULL, " ", &rest))
	{
		char *value = strchr(word, '=');

		if (value == NULL)
			bad_type(recipe, "Options are written name=value, after the type.");
		*value = '\0';
		read_option(recipe, &schema, word, value + 1);
	}
	ti_item_derive(schema.items);
	check_options(recipe, is_layout);
	if (recipe->one_byte)
		schema.items->width = schema.items->size = 1;
	recipe->column->charset = schema.options.charset;
	recipe->column->type = column_type(schema.items);
}

/* Every function has its type or layout as the third argument. */
static Recipe *
recipe_of(FmgrInfo *site, Datum type, bool is_layout)
{
	const text *given = DatumGetTextPP(type);
	size_t length = VARSIZE_ANY_EXHDR(given);
	Recipe *recipe = site->fn_extra;

	if (unlikely(recipe == NULL))
	{
		int most = is_layout ? TI_MAX_FIELDS : 1;

		recipe = MemoryContextAllocZero(site->fn_mcxt, sizeof(Recipe));
		recipe->columns = MemoryContextAlloc(site->fn_mcxt, most * sizeof(Column));
		recipe->items = MemoryContextAlloc(site->fn_mcxt, most * sizeof(TiItem));
		recipe->reads_text = get_fn_expr_argtype(site, 0) == TEXTOID;
		site->fn_extra = recipe;
	}
	if (likely(recipe->valid && recipe->length == length &&
			   memcmp(recipe->text, VARDATA_ANY(given), length) == 0))
		return recipe;

	if (length > MAX_TYPE_TEXT)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a type or layout may have at most %d characters", MAX_TYPE_TEXT));
	recipe->valid = false;
	text_to_cstring_buffer(given, recipe->text, sizeof(recipe->text));
	recipe->length = length;
	read_recipe(recipe, is_layout);
	recipe->valid = true;
	return recipe;
}

static Recipe *
field_recipe(FunctionCallInfo fcinfo, bool of_text)
{
	Recipe *recipe = recipe_of(fcinfo->flinfo, PG_GETARG_DATUM(2), false);

	if ((recipe->column->item->kind == TI_TEXT) != of_text)
		bad_type(recipe, of_text ? "This function takes X or U." : "This function takes a number.");
	return recipe;
}

/* The second argument as an offset, for a field that must lie within "size" bytes. */
static int
field_offset(FunctionCallInfo fcinfo, const Recipe *recipe, size_t size)
{
	int position = PG_GETARG_INT32(1);
	int width = recipe->column->item->width;

	if (position < 1 || (size_t) position - 1 + width > size)
		ereport(ERROR, errcode(ERRCODE_SUBSTRING_ERROR),
				errmsg("a field of type \"%s\" at position %d does not lie within %zu bytes",
					   recipe->text, position, size));
	return position - 1;
}

/* A column's text is UTF-8 even in an SQL_ASCII database, with a character for each byte. */
static const char *
skip_characters(const char *at, const char *end, int count)
{
	for (; count > 0 && at < end; count--)
		for (at++; at < end && (*at & 0xC0) == 0x80;)
			at++;
	return at;
}

/* A field's part of a column's text, which lacks its trailing blanks and NULs. */
static const char *
part_of_text(FunctionCallInfo fcinfo, const Recipe *recipe, int *length)
{
	const text *value = PG_GETARG_TEXT_PP(0);
	const char *end = VARDATA_ANY(value) + VARSIZE_ANY_EXHDR(value);
	const char *start =
		skip_characters(VARDATA_ANY(value), end, field_offset(fcinfo, recipe, TI_MAX_ENTRY_BYTES));

	*length = (int) (skip_characters(start, end, recipe->column->item->width) - start);
	return start;
}

static const uint8 *
part_of_bytes(FunctionCallInfo fcinfo, const Recipe *recipe)
{
	const bytea *bytes = PG_GETARG_BYTEA_PP(0);

	return (const uint8 *) VARDATA_ANY(bytes) +
		   field_offset(fcinfo, recipe, VARSIZE_ANY_EXHDR(bytes));
}

/* Between the field's byte order and the stored form. */
static void
reorder(const Recipe *recipe, uint8 *field)
{
	TiItem integer;

	if (!recipe->little_endian)
		return;
	integer = *recipe->column->item;
	integer.kind = TI_SIGNED;
	ti_item_reorder(&integer, TI_LITTLE_ENDIAN, field);
}

static bool
has_stray_sign(const Recipe *recipe, const uint8 *field)
{
	return recipe->signless && !ti_ascii_digit(field[recipe->column->item->width - 1]);
}

PG_FUNCTION_INFO_V1(turboimage_item_bytes);

Datum
turboimage_item_bytes(PG_FUNCTION_ARGS)
{
	uint8 bytes[TI_MAX_ITEM_BYTES];
	Recipe *recipe;

	if (PG_ARGISNULL(2))
		PG_RETURN_NULL();
	recipe = recipe_of(fcinfo->flinfo, PG_GETARG_DATUM(2), true);
	if (get_fn_expr_argtype(fcinfo->flinfo, 0) != recipe->column->type.column)
		bad_type(recipe, "The value is not a column of such an item.");

	/* Only in a key does a P or Z element that is no number have a value. */
	recipe->column->key = !PG_ARGISNULL(0) && recipe->column->item->elements == 1;
	if (!row_last_field(recipe->columns, recipe->count, fcinfo->args[0],
						PG_ARGISNULL(1) || !item_can_be_patched(recipe->column->item)
							? NULL
							: PG_GETARG_BYTEA_PP(1),
						bytes))
		PG_RETURN_NULL();
	return bytes_datum(bytes, recipe->column->item->size);
}

PG_FUNCTION_INFO_V1(turboimage_item_layout);

Datum
turboimage_item_layout(PG_FUNCTION_ARGS)
{
	Base *base;
	const TiSet *set = argument_set(fcinfo, &base);
	const Table *table = table_of_set(base, set->number, AccessShareLock);
	const char *name = text_to_cstring(PG_GETARG_TEXT_PP(2));
	int field = ti_field_of(table->set, sql_lookup_item(table, name));

	if (field == TI_NO_FIELD)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
				errmsg("set %s has no item \"%s\"", table->set->name, name));
	PG_RETURN_TEXT_P(cstring_to_text(item_layout(table->base->schema, table->set, field)));
}

PG_FUNCTION_INFO_V1(turboimage_text_at);

Datum
turboimage_text_at(PG_FUNCTION_ARGS)
{
	static const char nul[] = "\u2400";
	const int nul_length = sizeof(nul) - 1;
	const Recipe *recipe = field_recipe(fcinfo, true);
	const char *part;
	int length;

	if (!recipe->reads_text)
		return value_read(recipe->column, part_of_bytes(fcinfo, recipe)).value;

	part = part_of_text(fcinfo, recipe, &length);
	while (length > 0)
	{
		if (part[length - 1] == ' ')
			length--;
		else if (length >= nul_length && memcmp(part + length - nul_length, nul, nul_length) == 0)
			length -= nul_length;
		else
			break;
	}
	PG_RETURN_TEXT_P(cstring_to_text_with_len(part, length));
}

/* numeric_in() would cost a sum more than all the rest, so what fits an int64 goes by that. */
static Datum
numeric_of(const TiItem *item, const char *digits, int length)
{
	int64 value = 0;

	if (item->kind == TI_REAL || length > INT64_DIGITS)
		return DirectFunctionCall3(numeric_in, CStringGetDatum(digits),
								   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
	for (int i = 0; i < length; i++)
	{
		if (ti_ascii_digit(digits[i]))
			value = value * 10 + (digits[i] - '0');
	}
	return NumericGetDatum(
		int64_div_fast_to_numeric(digits[0] == '-' ? -value : value, item->decimals));
}

PG_FUNCTION_INFO_V1(turboimage_number_at);

Datum
turboimage_number_at(PG_FUNCTION_ARGS)
{
	const Recipe *recipe = field_recipe(fcinfo, false);
	const TiItem *item = recipe->column->item;
	uint8 field[2 * TI_MAX_SUB_ITEM_LENGTH];
	char digits[TI_VALUE_TEXT_SIZE];
	int length;

	if (recipe->reads_text)
	{
		const char *part = part_of_text(fcinfo, recipe, &length);

		/* No P or Z number ends in a blank or a NUL, so it does not matter which was trimmed. */
		if (item->kind != TI_PACKED && item->kind != TI_ZONED)
			ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
					errmsg("a field of type \"%s\" cannot be read from text", recipe->text),
					errdetail("A column does not show whether it ends in blanks or in NULs."),
					errhint("Read it from turboimage.item_bytes()."));
		if (ti_charset_from_utf8(recipe->column->charset, part, length, field, item->width) !=
			item->width)
			PG_RETURN_NULL();
	}
	else
	{
		memcpy(field, part_of_bytes(fcinfo, recipe), item->width);
		reorder(recipe, field);
	}
	if (has_stray_sign(recipe, field))
		PG_RETURN_NULL();
	length = ti_value_to_text(item, TI_ROMAN8, field, digits);
	if (length < 0 || (item->kind == TI_REAL && strcmp(digits, "NaN") == 0))
		PG_RETURN_NULL();
	return numeric_of(item, digits, length);
}

static Datum
replace_field(FunctionCallInfo fcinfo, const Recipe *recipe, const char *value)
{
	bytea *bytes = PG_GETARG_BYTEA_P_COPY(0);
	uint8 *field =
		(uint8 *) VARDATA(bytes) + field_offset(fcinfo, recipe, VARSIZE(bytes) - VARHDRSZ);
	const Column *column = recipe->column;
	TiValueError error =
		ti_value_from_text(column->item, column->charset, value, strlen(value), field);

	if (error == TI_VALUE_OK && has_stray_sign(recipe, field))
		error = TI_VALUE_RANGE;
	if (error != TI_VALUE_OK)
		ereport(ERROR,
				errcode(column->item->kind != TI_TEXT ? ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE
						: error == TI_VALUE_LENGTH    ? ERRCODE_STRING_DATA_RIGHT_TRUNCATION
													  : ERRCODE_UNTRANSLATABLE_CHARACTER),
				errmsg("invalid value for a field of type \"%s\": %s", recipe->text,
					   ti_value_error_text(error)));
	reorder(recipe, field);
	PG_RETURN_BYTEA_P(bytes);
}

PG_FUNCTION_INFO_V1(turboimage_with_text);

Datum
turboimage_with_text(PG_FUNCTION_ARGS)
{
	return replace_field(fcinfo, field_recipe(fcinfo, true), text_to_cstring(PG_GETARG_TEXT_PP(3)));
}

PG_FUNCTION_INFO_V1(turboimage_with_number);

Datum
turboimage_with_number(PG_FUNCTION_ARGS)
{
	return replace_field(fcinfo, field_recipe(fcinfo, false),
						 DatumGetCString(DirectFunctionCall1(numeric_out, PG_GETARG_DATUM(3))));
}

PG_FUNCTION_INFO_V1(turboimage_as_text);

Datum
turboimage_as_text(PG_FUNCTION_ARGS)
{
	const bytea *bytes = PG_GETARG_BYTEA_PP(0);
	const char *name = text_to_cstring(PG_GETARG_TEXT_PP(1));
	size_t size = VARSIZE_ANY_EXHDR(bytes);
	text *result = palloc(VARHDRSZ + size * TI_UTF8_PER_BYTE);
	TiCharset charset;

	if (!ti_charset_by_name(name, &charset))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("unknown character set \"%s\"", name),
				errhint("The character sets are roman8, latin1 and windows1252."));
	SET_VARSIZE(result, VARHDRSZ + ti_charset_to_utf8(charset, (const uint8 *) VARDATA_ANY(bytes),
													  size, VARDATA(result)));
	PG_RETURN_TEXT_P(result);
}

/* The column that a call reads, or NULL if it is none of a set's items. */
static const Column *
planned_column(const PlannedCall *call, const Table **table)
{
	Relation relation = relation_open(call->relid, NoLock);

	*table = table_of_relation(relation);
	relation_close(relation, NoLock);
	for (int i = 0; *table != NULL && i < (*table)->set->field_count; i++)
	{
		if ((*table)->columns[i].attnum == call->value)
			return &(*table)->columns[i];
	}
	return NULL;
}

static _Noreturn void
refuse_call(const Table *table, const Column *column, const char *function, const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the arguments of turboimage.%s() do not fit item %s of set %s", function,
				   column->item->name, table->set->name),
			errdetail_internal("%s", detail),
			errhint("After a restructuring, make a view again with \"turboimage view\"."));
}

void
check_item_bytes_call(const PlannedCall *call)
{
	const Table *table;
	const Column *column = planned_column(call, &table);
	const char *layout;

	if (column == NULL)
		return;
	layout = item_layout(table->base->schema, table->set, (int) (column - table->columns));
	if (!ti_ascii_equal(layout, TextDatumGetCString(call->type)))
		refuse_call(table, column, "item_bytes", psprintf("Its layout is '%s'.", layout));
	if (item_can_be_patched(column->item) && call->second != table->bytes_attnum)
		refuse_call(table, column, "item_bytes",
					"The second argument must be the same row's " BYTES_COLUMN ".");
}

void
check_number_at_call(const PlannedCall *call)
{
	FmgrInfo site = {.fn_mcxt = CurrentMemoryContext};
	const Column *field = recipe_of(&site, call->type, false)->column;
	const Table *table;
	const Column *column = field->item->kind == TI_PACKED ? planned_column(call, &table) : NULL;

	if (column != NULL && column->charset != field->charset)
		refuse_call(table, column, "number_at",
					psprintf("The type needs charset=%s.", ti_charset_name(column->charset)));
}
