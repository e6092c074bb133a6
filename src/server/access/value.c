/*
 * value.c
 *	  Between one element in stored form and its SQL value.  The codec itself is core's.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/float.h"

#include "server/access/value.h"
#include "server/compat.h"

/* The NaNs that survive a dump, which writes every NaN alike. */
#define PLAIN_NAN4 UINT64CONST(0x7FC00000)
#define PLAIN_NAN8 UINT64CONST(0x7FF8000000000000)

typedef union RealBits
{
	float4 single;
	uint32 single_bits;
	float8 twice;
	uint64 twice_bits;
} RealBits;

Datum
bytes_datum(const uint8 *bytes, int size)
{
	return PointerGetDatum(cstring_to_text_with_len((const char *) bytes, size));
}

void
value_error(const Column *column, int sqlstate, const char *cause)
{
	char type[TI_TYPE_SIZE];

	ti_item_type(column->item, type);
	ereport(ERROR, errcode(sqlstate),
			errmsg("invalid value for item %s (%s): %s", column->item->name, type, cause));
}

static void
check(const Column *column, TiValueError error)
{
	static const int sqlstates[] = {
		[TI_VALUE_SYNTAX] = ERRCODE_INVALID_TEXT_REPRESENTATION,
		[TI_VALUE_RANGE] = ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
		[TI_VALUE_FRACTION] = ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
		[TI_VALUE_LENGTH] = ERRCODE_STRING_DATA_RIGHT_TRUNCATION,
		[TI_VALUE_CHARACTER] = ERRCODE_UNTRANSLATABLE_CHARACTER,
	};

	if (unlikely(error != TI_VALUE_OK))
		value_error(column, sqlstates[error], ti_value_error_text(error));
}

void
value_parse(const Column *column, const char *text, size_t length, uint8 *bytes)
{
	check(column, ti_value_from_text(column->item, column->charset, text, length, bytes));
}

static Reading
read_text(const Column *column, const uint8 *bytes)
{
	Reading reading = {.exact = true};
	int length = column->item->width;
	text *result;

	for (; length > 0; length--)
	{
		if (bytes[length - 1] == '\0' && !column->indexed)
			reading.exact = false;
		else if (bytes[length - 1] != ' ')
			break;
	}
	result = palloc(VARHDRSZ + (size_t) length * TI_UTF8_PER_BYTE);
	SET_VARSIZE(result,
				VARHDRSZ + ti_charset_to_utf8(column->charset, bytes, length, VARDATA(result)));
	reading.value = PointerGetDatum(result);
	return reading;
}

static Reading
read_numeric(const Column *column, const uint8 *bytes)
{
	const TiItem *item = column->item;
	char digits[TI_VALUE_TEXT_SIZE];
	uint8 again[TI_MAX_ITEM_BYTES];
	int length = ti_value_to_text(item, column->charset, bytes, digits);
	Reading reading = {.exact = length >= 0};

	if (length < 0 && !column->key)
		return (Reading){.null = true};
	if (length < 0)
		strlcpy(digits, "0", sizeof(digits));
	reading.value =
		DirectFunctionCall3(numeric_in, CStringGetDatum(digits), ObjectIdGetDatum(InvalidOid),
							Int32GetDatum(column->type.typmod));

	/* Decimals have several forms of one number, and numeric has no minus zero. */
	if (reading.exact && (item->kind == TI_PACKED || item->kind == TI_ZONED))
	{
		int sign = digits[0] == '-' && strspn(digits, "-0.") == (size_t) length ? 1 : 0;

		value_parse(column, digits + sign, length - sign, again);
		reading.exact = memcmp(again, bytes, item->width) == 0;
	}
	return reading;
}

static Reading
read_real(const uint8 *bytes, int width)
{
	uint64 bits = ti_load(bytes, width, TI_BIG_ENDIAN);
	RealBits real;

	if (width == 4)
	{
		real.single_bits = (uint32) bits;
		return (Reading){.value = Float4GetDatum(real.single),
						 .exact = !isnan(real.single) || bits == PLAIN_NAN4};
	}
	real.twice_bits = bits;
	return (Reading){.value = Float8GetDatum(real.twice),
					 .exact = !isnan(real.twice) || bits == PLAIN_NAN8};
}

static int64
load_integer(const TiItem *item, const uint8 *bytes)
{
	uint64 bits = ti_load(bytes, item->width, TI_BIG_ENDIAN);

	if (item->kind == TI_SIGNED && item->width < 8 && bytes[0] >= 0x80)
		bits |= PG_UINT64_MAX << 8 * item->width;
	return (int64) bits;
}

Reading
value_read(const Column *column, const uint8 *bytes)
{
	const TiItem *item = column->item;
	Reading reading = {.exact = true};

	switch (column->type.element)
	{
		case TEXTOID:
			return read_text(column, bytes);
		case NUMERICOID:
			return read_numeric(column, bytes);
		case FLOAT4OID:
		case FLOAT8OID:
			return read_real(bytes, item->width);
		case INT2OID:
			reading.value = Int16GetDatum(load_integer(item, bytes));
			break;
		case INT4OID:
			reading.value = Int32GetDatum(load_integer(item, bytes));
			break;
		case INT8OID:
			reading.value = Int64GetDatum(load_integer(item, bytes));
			break;
		default:
			reading.value = bytes_datum(bytes, item->width);
	}
	return reading;
}

/* For an item whose column is wider than it. */
static void
write_narrow_integer(const Column *column, int64 value, uint8 *bytes)
{
	ti_store(bytes, column->item->width, TI_BIG_ENDIAN, value);
	if (load_integer(column->item, bytes) != value)
		check(column, TI_VALUE_RANGE);
}

static void
write_varlena(const Column *column, Datum value, uint8 *bytes)
{
	const struct varlena *data = (struct varlena *) DatumGetPointer(value);

	if (unlikely(VARATT_IS_COMPRESSED(data) || VARATT_IS_EXTERNAL(data)))
		data = PG_DETOAST_DATUM_PACKED(value);
	if (column->type.element == TEXTOID)
		value_parse(column, VARDATA_ANY(data), VARSIZE_ANY_EXHDR(data), bytes);
	else if ((int) VARSIZE_ANY_EXHDR(data) != column->item->width)
		value_error(column, ERRCODE_STRING_DATA_LENGTH_MISMATCH,
					psprintf("it must have %d bytes", column->item->width));
	else
		memcpy(bytes, VARDATA_ANY(data), column->item->width);
}

void
value_write(const Column *column, Datum value, uint8 *bytes)
{
	int width = column->item->width;
	RealBits real;
	char *digits;

	switch (column->type.element)
	{
		case INT2OID:
			ti_store(bytes, 2, TI_BIG_ENDIAN, DatumGetInt16(value));
			break;
		case INT4OID:
			if (width == 4)
				ti_store(bytes, 4, TI_BIG_ENDIAN, DatumGetInt32(value));
			else
				write_narrow_integer(column, DatumGetInt32(value), bytes);
			break;
		case INT8OID:
			if (width == 8)
				ti_store(bytes, 8, TI_BIG_ENDIAN, DatumGetInt64(value));
			else
				write_narrow_integer(column, DatumGetInt64(value), bytes);
			break;
		case FLOAT4OID:
			real.single = DatumGetFloat4(value);
			ti_store(bytes, 4, TI_BIG_ENDIAN, isnan(real.single) ? PLAIN_NAN4 : real.single_bits);
			break;
		case FLOAT8OID:
			real.twice = DatumGetFloat8(value);
			ti_store(bytes, 8, TI_BIG_ENDIAN, isnan(real.twice) ? PLAIN_NAN8 : real.twice_bits);
			break;
		case NUMERICOID:
			digits = DatumGetCString(DirectFunctionCall1(numeric_out, value));
			value_parse(column, digits, strlen(digits), bytes);
			break;
		default:
			write_varlena(column, value, bytes);
	}
}

int
value_compare(const Column *column, const uint8 *left, const uint8 *right)
{
	uint8 left_key[TI_MAX_SORT_KEY];
	uint8 right_key[TI_MAX_SORT_KEY];

	if (memcmp(left, right, column->item->size) == 0)
		return 0;
	ti_sort_key(column->item, left, left_key);
	ti_sort_key(column->item, right, right_key);
	return memcmp(left_key, right_key, ti_sort_key_size(column->item));
}
