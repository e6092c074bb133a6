/*
 * sql_values.c
 *	  Names, values and entries as the SQL functions take and give them.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "core/calls/argument.h"
#include "server/access/value.h"
#include "server/faces/sql_values.h"

int
sql_lookup_item(const Table *table, const char *name)
{
	int item = ti_lookup_item(table->base->schema, name);
	AttrNumber attnum;

	if (ti_field_of(table->set, item) != TI_NO_FIELD)
		return item;
	attnum = strlen(name) < NAMEDATALEN ? get_attnum(table->relid, name) : InvalidAttrNumber;
	for (int i = 0; i < table->set->field_count; i++)
	{
		if (table->columns[i].attnum == attnum)
			return table->set->fields[i].item;
	}
	return item;
}

static int
add_to_list(TiList *list, int item)
{
	if (list->count == TI_MAX_FIELDS)
		return TI_BAD_LIST_LENGTH;
	list->items[list->count++] = (uint16) item;
	return TI_OK;
}

int
sql_read_list(const TiAccess *access, const Table *table, const char *text, TiList *list)
{
	char *names = pstrdup(text);
	char *rest = NULL;

	list->count = 0;
	for (char *name = strtok_r(names, ",; ", &rest); name != NULL;
		 name = strtok_r(NULL, ",; ", &rest))
	{
		if (strcmp(name, "@") == 0 && list->count == 0)
			ti_list_all(access, table->set, list);
		else if (add_to_list(list, sql_lookup_item(table, name)) != TI_OK)
			return TI_BAD_LIST_LENGTH;
	}
	return ti_check_list(access, table->set, list);
}

void
sql_read_element(const Column *column, const JsonbValue *value, uint8 *bytes)
{
	const char *digits;

	switch (value->type)
	{
		case jbvString:
			value_parse(column, value->val.string.val, value->val.string.len, bytes);
			break;
		case jbvNumeric:
			digits = DatumGetCString(
				DirectFunctionCall1(numeric_out, NumericGetDatum(value->val.numeric)));
			value_parse(column, digits, strlen(digits), bytes);
			break;
		case jbvNull:
			value_error(column, ERRCODE_NOT_NULL_VIOLATION, "it is null");
		default:
			value_error(column, ERRCODE_DATATYPE_MISMATCH, "it must be a number or a string");
	}
}

static void
read_field(const Column *column, const JsonbValue *value, uint8 *bytes)
{
	const TiItem *item = column->item;

	if (item->elements == 1)
	{
		sql_read_element(column, value, bytes);
		return;
	}
	if (value->type != jbvBinary || !JsonContainerIsArray(value->val.binary.data) ||
		(int) JsonContainerSize(value->val.binary.data) != item->elements)
		value_error(column, ERRCODE_ARRAY_SUBSCRIPT_ERROR,
					psprintf("it must be an array of %d elements", item->elements));
	for (int i = 0; i < item->elements; i++, bytes += item->width)
		sql_read_element(column, getIthJsonbValueFromContainer(value->val.binary.data, i), bytes);
}

int
sql_read_entry(const TiAccess *access, const Table *table, Jsonb *entry, TiList *list,
			   StringInfo values)
{
	JsonbIterator *iterator = JsonbIteratorInit(&entry->root);
	JsonbValue *given = palloc0(TI_MAX_FIELDS * sizeof(JsonbValue));
	JsonbValue key;
	int condition;

	if (!JB_ROOT_IS_OBJECT(entry))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("an entry must be a JSON object"));

	list->count = 0;
	JsonbIteratorNext(&iterator, &key, true);
	while (JsonbIteratorNext(&iterator, &key, true) == WJB_KEY)
	{
		const char *name = pnstrdup(key.val.string.val, key.val.string.len);

		if (add_to_list(list, sql_lookup_item(table, name)) != TI_OK)
			return TI_BAD_LIST_LENGTH;
		JsonbIteratorNext(&iterator, &given[list->count - 1], true);
	}
	condition = ti_check_list(access, table->set, list);

	for (int i = 0; condition == TI_OK && i < list->count; i++)
	{
		const Column *column = table_column(table, list->items[i]);

		enlargeStringInfo(values, column->item->size);
		read_field(column, &given[i], (uint8 *) values->data + values->len);
		values->len += column->item->size;
	}
	return condition;
}

static JsonbValue
json_string(char *string)
{
	return (JsonbValue){.type = jbvString,
						.val.string = {.len = (int) strlen(string), .val = string}};
}

/* As to_jsonb() would give the column's value. */
static JsonbValue
json_element(const Column *column, const uint8 *bytes)
{
	Reading reading = value_read(column, bytes);
	char digits[TI_VALUE_TEXT_SIZE];
	JsonbValue number = {.type = jbvNumeric};

	if (reading.null)
		return (JsonbValue){.type = jbvNull};
	if (column->type.element == TEXTOID)
		return json_string(TextDatumGetCString(reading.value));
	if (column->type.element == NUMERICOID)
	{
		number.val.numeric = DatumGetNumeric(reading.value);
		return number;
	}

	ti_value_to_text(column->item, column->charset, bytes, digits);
	if (column->type.element == BYTEAOID || strpbrk(digits, "Nn") != NULL)
		return json_string(pstrdup(digits));
	number.val.numeric = DatumGetNumeric(DirectFunctionCall3(
		numeric_in, CStringGetDatum(digits), ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)));
	return number;
}

void
sql_push_field(JsonbParseState **state, char *name, const Column *column, const uint8 *bytes)
{
	bool compound = column->item->elements > 1;
	JsonbValue value = json_string(name);

	pushJsonbValue(state, WJB_KEY, &value);
	if (compound)
		pushJsonbValue(state, WJB_BEGIN_ARRAY, NULL);
	for (int i = 0; i < column->item->elements; i++, bytes += column->item->width)
	{
		value = json_element(column, bytes);
		pushJsonbValue(state, compound ? WJB_ELEM : WJB_VALUE, &value);
	}
	if (compound)
		pushJsonbValue(state, WJB_END_ARRAY, NULL);
}

Jsonb *
sql_make_entry(const Table *table, const TiList *list, const uint8 *values)
{
	JsonbParseState *state = NULL;

	pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
	for (int i = 0; i < list->count; i++)
	{
		const Column *column = table_column(table, list->items[i]);

		sql_push_field(&state, get_attname(table->relid, column->attnum, false), column, values);
		values += column->item->size;
	}
	return JsonbValueToJsonb(pushJsonbValue(&state, WJB_END_OBJECT, NULL));
}
