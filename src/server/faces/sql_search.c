/*
 * sql_search.c
 *	  From the arguments of dbfind() and chain() to a search.
 *
 * We build the argument that a program would pass, and let core read it, so that both faces find
 * the same entries and give the same conditions.
 */
#include "postgres.h"

#include "utils/fmgrprotos.h"

#include "core/calls/keyword_search.h"
#include "server/access/value.h"
#include "server/faces/sql_values.h"

/* The search type, the version and two lengths */
#define STRUCTURED_HEADER 8

/* Enough for two values with their operators, and for what core may look at beyond them. */
#define ARGUMENT_SIZE (STRUCTURED_HEADER + 2 * TI_MAX_ITEM_BYTES)

static bool
is_op(const SqlSearch *given, const char *op)
{
	return pg_strcasecmp(given->op, op) == 0;
}

static bool
is_simple_mode(const SqlSearch *given)
{
	return given->mode == 1 || given->mode == 21;
}

static bool
is_range(const SqlSearch *given)
{
	return is_op(given, "[]") || is_op(given, "between");
}

/* Text as it is, without padding.  Returns its size. */
static int
read_raw_text(const Column *column, const char *text, uint8 *bytes, int capacity)
{
	int size = ti_charset_from_utf8(column->charset, text, strlen(text), bytes, capacity);

	if (size == TI_CHARSET_TOO_LONG)
		value_error(column, ERRCODE_STRING_DATA_RIGHT_TRUNCATION,
					ti_value_error_text(TI_VALUE_LENGTH));
	if (size < 0)
		value_error(column, ERRCODE_UNTRANSLATABLE_CHARACTER,
					ti_value_error_text(TI_VALUE_CHARACTER));
	return size;
}

static int
read_value(const Column *column, const char *text, bool partial, uint8 *bytes)
{
	if (partial && column->item->kind == TI_TEXT)
		return read_raw_text(column, text, bytes, column->item->size);
	value_parse(column, text, strlen(text), bytes);
	return column->item->size;
}

static void
build_structured(const Column *column, const SqlSearch *given, uint8 *argument)
{
	const char *type = is_range(given) ? "[]" : is_op(given, "PK") ? "PK" : given->op;
	size_t length = strlen(type);
	int first = read_value(column, given->argument, type[0] == '@' || is_op(given, "PK"),
						   argument + STRUCTURED_HEADER);
	int second = 0;

	if (given->argument2 != NULL)
		second = read_value(column, given->argument2, false, argument + STRUCTURED_HEADER + first);
	if (length <= 2)
		memcpy(argument, type, length);
	ti_store(argument + 2, 2, TI_BIG_ENDIAN, 0);
	ti_store(argument + 4, 2, TI_BIG_ENDIAN, first);
	ti_store(argument + 6, 2, TI_BIG_ENDIAN, second);
}

static int
search_item(const TiAccess *access, const Table *table, int item, const SqlSearch *given,
			uint8 *argument, TiSearch *search)
{
	const Column *column = table_column(table, item);
	int mode = given->mode;

	if (!is_op(given, "=") || given->argument2 != NULL)
		mode = mode == 1 ? 4 : mode == 21 ? 24 : mode;
	if (mode == 10 && (!is_op(given, "=") || given->argument2 != NULL))
		return TI_BAD_SEARCH_TYPE;

	/* If the item will not do, core says why before it looks at the argument. */
	if (column != NULL && column->key && ti_can_read(access, table->set, item))
	{
		if (mode == 4 || mode == 24)
			build_structured(column, given, argument);
		else
			read_value(column, given->argument, false, argument);
	}
	return ti_read_search(access, table->set, mode, item, argument, TI_BIG_ENDIAN, true, search);
}

/* A column that stands for a part of a text or bytes item, if the segment is one. */
static Column
segment_column(const Table *table, const TiSegment *segment, TiItem *part)
{
	Column column = *table_column(table, segment->item);

	*part = *column.item;
	part->size = part->width = segment->size;
	column.item = part;
	return column;
}

/* A value for the first segment, or a JSON array for several.  Returns the size. */
static int
read_segments(const Table *table, const TiIndexItem *index, const char *text, bool partial,
			  uint8 *bytes)
{
	TiItem part;
	Column column = segment_column(table, &index->segments[0], &part);
	JsonbContainer *values;
	int size = 0;

	if (index->segment_count == 1 || text[0] != '[')
		return read_value(&column, text, partial, bytes);

	values = &DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(text)))->root;
	if ((int) JsonContainerSize(values) > index->segment_count)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("index item %s has only %d segments", index->name, index->segment_count));
	for (uint32 i = 0; i < JsonContainerSize(values); i++)
	{
		column = segment_column(table, &index->segments[i], &part);
		sql_read_element(&column, getIthJsonbValueFromContainer(values, i), bytes + size);
		size += part.size;
	}
	return size;
}

/* An index item has no structured argument, so here the operator gives the bounds. */
static int
bound_index(const Table *table, const TiIndexItem *index, const SqlSearch *given, TiSearch *search)
{
	bool equal = is_op(given, "=") || is_op(given, "PK");
	TiBound bound = {.present = true, .inclusive = !is_op(given, "<") && !is_op(given, ">")};

	if (is_range(given) != (given->argument2 != NULL))
		return is_range(given) ? TI_BAD_ARGUMENT2_LENGTH : TI_SURPLUS_ARGUMENT2;
	bound.size = read_segments(table, index, given->argument, is_op(given, "PK"), bound.value);

	if (equal || is_range(given) || is_op(given, ">") || is_op(given, ">="))
		search->low = bound;
	if (is_range(given))
		bound.size = read_segments(table, index, given->argument2, false, bound.value);
	if (equal || is_range(given) || is_op(given, "<") || is_op(given, "<="))
		search->high = bound;
	return search->low.present || search->high.present ? TI_OK : TI_BAD_SEARCH_TYPE;
}

static int
search_index_item(const TiAccess *access, const Table *table, int target, const SqlSearch *given,
				  uint8 *argument, TiSearch *search)
{
	const TiIndexItem *index = ti_index_item(access->schema, target);
	const Column *first = table_column(table, index->segments[0].item);
	bool range_mode = given->mode == 11 || given->mode == 22;
	bool plain_text = first != NULL && first->item->kind == TI_TEXT &&
					  (index->segment_count == 1 || given->argument[0] != '[');
	SqlSearch range = *given;

	if (!ti_can_use_index(access, table->set, target))
		return TI_BAD_ITEM;

	if (range_mode ||
		(is_simple_mode(given) && !(plain_text && is_op(given, "=") && given->argument2 == NULL)))
	{
		memset(search, 0, sizeof(*search));
		search->kind = TI_SEARCH_INDEX;
		search->item = target;
		search->counted = given->mode < 21;
		range.op = range_mode ? "[]" : given->op;
		return bound_index(table, index, &range, search);
	}

	/* Text may hold Eloquence's wildcards and comparisons, and so be longer than the key. */
	if (plain_text)
		read_raw_text(first, given->argument, argument, TI_MAX_ITEM_BYTES);
	else
		read_segments(table, index, given->argument, false, argument);
	return ti_read_search(access, table->set, given->mode, target, argument, TI_BIG_ENDIAN, true,
						  search);
}

static int
search_keywords(const TiAccess *access, const Table *table, int target, int mode,
				const SqlSearch *given, uint8 *argument, TiSearch *search)
{
	const Column *column = table_column(table, target);

	if (given->argument2 != NULL || !(is_op(given, "=") || is_op(given, "keywords")))
		return TI_BAD_SEARCH_TYPE;
	if (column != NULL && mode != TI_UNDO_MODE)
	{
		int size = ti_charset_from_utf8(column->charset, given->argument, strlen(given->argument),
										argument, ARGUMENT_SIZE - 1);

		/* Core has its own word for an expression that is too long. */
		if (size == TI_CHARSET_UNMAPPED)
			value_error(column, ERRCODE_UNTRANSLATABLE_CHARACTER,
						ti_value_error_text(TI_VALUE_CHARACTER));
		argument[size < 0 ? ARGUMENT_SIZE - 1 : size] = ';';
	}
	return ti_read_search(access, table->set, mode, target, argument, TI_BIG_ENDIAN, true, search);
}

int
sql_read_search(const TiAccess *access, const Table *table, const SqlSearch *given,
				TiSearch *search)
{
	int mode = is_simple_mode(given) && is_op(given, "keywords") ? TI_KEYWORD_MODE : given->mode;
	int target = ti_search_target(access, table->set, mode, sql_lookup_item(table, given->item),
								  ti_lookup_index_item(access->schema, given->item));
	uint8 *argument = memset(palloc(ARGUMENT_SIZE), ' ', ARGUMENT_SIZE);
	TiReference reference;

	ti_text_reference(given->item, &reference);
	if (target == 0)
		target = ti_resolve_target(access, table->set, mode, &reference);
	search->kind = TI_SEARCH_CHAIN;
	if (ti_asks_for_keywords(access, table->set, mode, target))
		return search_keywords(access, table, target, mode, given, argument, search);
	if (target >= TI_FIRST_INDEX_ITEM)
		return search_index_item(access, table, target, given, argument, search);
	return search_item(access, table, target, given, argument, search);
}
