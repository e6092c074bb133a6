/*
 * row.c
 *	  Between a table's rows and entry images.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "libpq/pqformat.h"
#include "utils/array.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"

#include "server/access/row.h"
#include "server/access/value.h"
#include "server/compat.h"

#define PATCH_HEADER 2

/* An array that has, for each offset in the entry image, the patch that begins there or NULL. */
typedef const uint8 *Patches;

/*
 * Reads the patches of an entry's first "size" bytes, whose columns are given.  Returns where it
 * stopped: at the end, at a patch of later bytes, or at a malformed one.
 */
static const uint8 *
parse_patches(const Column *column, int size, const bytea *stored, Patches *patches)
{
	const uint8 *next = (const uint8 *) VARDATA_ANY(stored);
	const uint8 *end = next + VARSIZE_ANY_EXHDR(stored);

	while (next < end)
	{
		int offset = end - next < PATCH_HEADER ? -1 : ti_load_halfword(next, TI_BIG_ENDIAN);

		while (offset < size && offset >= column->offset + column->item->size)
			column++;
		if (offset < column->offset || offset >= size ||
			(offset - column->offset) % column->item->width != 0 ||
			end - next < PATCH_HEADER + column->item->width)
			break;
		patches[offset] = next + PATCH_HEADER;
		next += PATCH_HEADER + column->item->width;
	}
	return next;
}

/* Returns NULL for a clean row. */
static const Patches *
read_patches(const Table *table, TupleTableSlot *slot)
{
	const bytea *stored;
	Patches *patches;

	if (likely(slot->tts_isnull[table->bytes_attnum - 1]))
		return NULL;
	stored = DatumGetByteaPP(slot->tts_values[table->bytes_attnum - 1]);
	patches = palloc0(table->set->entry_size * sizeof(Patches));
	if (parse_patches(table->columns, table->set->entry_size, stored, patches) !=
		(const uint8 *) stored + VARSIZE_ANY(stored))
		ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
				errmsg("column \"%s\" of set %s is malformed", BYTES_COLUMN, table->set->name),
				errhint("This column is kept by turboimage; leave it out."));
	return patches;
}

/* Text with a character for each of its item's bytes leaves nothing for a patch to say. */
static bool
is_full_text(const Column *column, Datum value)
{
	const text *given;
	int characters = 0;

	if (column->item->kind != TI_TEXT)
		return false;
	given = DatumGetTextPP(value);
	for (size_t i = 0; i < VARSIZE_ANY_EXHDR(given); i++)
		characters += (VARDATA_ANY(given)[i] & 0xC0) != 0x80;
	return characters == column->item->width;
}

static void
write_element(const Column *column, Datum value, bool null, const uint8 *patch, uint8 *bytes)
{
	int width = column->item->width;

	if (!null)
		value_write(column, value, bytes);

	if (unlikely(patch != NULL) && (null || !is_full_text(column, value)))
	{
		Reading reading = value_read(column, patch);
		uint8 plain[TI_MAX_ITEM_BYTES];

		if (!reading.null)
			value_write(column, reading.value, plain);
		if (reading.null == null && (null || memcmp(plain, bytes, width) == 0))
		{
			memcpy(bytes, patch, width);
			return;
		}
	}
	if (null)
		value_error(column, ERRCODE_NOT_NULL_VIOLATION, "it is null");
}

static void
write_array(const Column *column, Datum value, const Patches *patches, uint8 *bytes)
{
	const TiItem *item = column->item;
	ArrayType *array = DatumGetArrayTypeP(value);
	ArrayIterator iterator;
	Datum element;
	bool null;

	if (ARR_NDIM(array) != 1 || ARR_DIMS(array)[0] != item->elements)
		value_error(column, ERRCODE_ARRAY_SUBSCRIPT_ERROR,
					psprintf("it must be an array of %d elements", item->elements));
	iterator = array_create_iterator(array, 0, NULL);
	for (int at = 0; array_iterate(iterator, &element, &null); at += item->width)
		write_element(column, element, null, patches == NULL ? NULL : patches[column->offset + at],
					  bytes + at);
	array_free_iterator(iterator);
}

static inline void
write_field(TupleTableSlot *slot, const Column *column, const Patches *patches, uint8 *bytes)
{
	Datum value = slot->tts_values[column->attnum - 1];
	bool null = slot->tts_isnull[column->attnum - 1];

	if (likely(column->item->elements == 1 && patches == NULL && !null))
		value_write(column, value, bytes);
	else if (column->item->elements == 1)
		write_element(column, value, null, patches == NULL ? NULL : patches[column->offset], bytes);
	else if (null)
		value_error(column, ERRCODE_NOT_NULL_VIOLATION, "it is null");
	else
		write_array(column, value, patches, bytes);
}

void
row_fields(const Table *table, TupleTableSlot *slot, const Column *const *columns, int count,
		   uint8 *values)
{
	const Patches *patches;

	slot_getallattrs(slot);
	patches = read_patches(table, slot);
	for (int i = 0; i < count; i++)
	{
		write_field(slot, columns[i], patches, values);
		values += columns[i]->item->size;
	}
}

void
row_field(const Table *table, TupleTableSlot *slot, const Column *column, uint8 *value)
{
	row_fields(table, slot, &column, 1, value);
}

void
row_image(const Table *table, TupleTableSlot *slot, uint8 *image)
{
	const Patches *patches;

	slot_getallattrs(slot);
	patches = read_patches(table, slot);
	for (int i = 0; i < table->set->field_count; i++)
		write_field(slot, &table->columns[i], patches, image + table->columns[i].offset);
}

bool
row_last_field(const Column *columns, int count, NullableDatum value, const bytea *stored,
			   uint8 *bytes)
{
	const Column *column = &columns[count - 1];
	int size = column->offset + column->item->size;
	Patches *patches = NULL;
	const uint8 *patch = NULL;

	if (stored != NULL)
	{
		const uint8 *end = (const uint8 *) stored + VARSIZE_ANY(stored);
		const uint8 *rest;

		patches = palloc0(size * sizeof(Patches));
		rest = parse_patches(columns, size, stored, patches);
		if (rest < end &&
			(end - rest < PATCH_HEADER || ti_load_halfword(rest, TI_BIG_ENDIAN) < size))
			ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
					errmsg("column \"%s\" does not fit the layout", BYTES_COLUMN));
		patch = patches[column->offset];
	}
	if (value.isnull && (patch == NULL || column->item->elements > 1))
		return false;
	if (column->item->elements == 1)
		write_element(column, value.value, value.isnull, patch, bytes);
	else
		write_array(column, value.value, patches, bytes);
	return true;
}

Datum
row_value(const Table *table, TupleTableSlot *slot, AttrNumber attnum)
{
	bool null;
	Datum value = slot_getattr(slot, attnum, &null);

	if (unlikely(null))
		base_damaged(table->base, "Column %d of set %s holds a null.", attnum, table->set->name);
	return value;
}

int32
row_record(const Table *table, TupleTableSlot *slot)
{
	return DatumGetInt32(row_value(table, slot, table->record_attnum));
}

Datum
row_copy(const Table *table, TupleTableSlot *slot, AttrNumber attnum)
{
	Datum value = row_value(table, slot, attnum);
	Form_pg_attribute attribute = TupleDescAttr(slot->tts_tupleDescriptor, attnum - 1);

	if (attribute->attlen == -1)
		return PointerGetDatum(PG_DETOAST_DATUM_COPY(value));
	return datumCopy(value, attribute->attbyval, attribute->attlen);
}

void
row_entry(const Table *table, TupleTableSlot *slot, Entry *entry)
{
	row_image(table, slot, entry->image);
	entry->record = row_record(table, slot);
	entry->ordered = true;
	for (int i = 0; i < table->path_count; i++)
		entry->orders[i] = row_copy(table, slot, table->paths[i].attnum);
}

/* Reads one element, adding a patch if the reading is not exact. */
static Datum
read_element(const Column *column, const uint8 *image, int offset, bool *null, StringInfo patches)
{
	Reading reading = value_read(column, image + offset);

	if (!reading.exact)
	{
		if (patches->data == NULL)
			pq_begintypsend(patches);
		pq_sendint16(patches, offset);
		pq_sendbytes(patches, (const char *) image + offset, column->item->width);
	}
	*null = reading.null;
	return reading.value;
}

static Datum
read_array(const Column *column, const uint8 *image, StringInfo patches)
{
	int count = column->item->elements;
	int lower_bound = 1;
	Datum *values = palloc(count * sizeof(Datum));
	bool *nulls = palloc(count * sizeof(bool));
	int16 length;
	bool by_value;
	char alignment;

	for (int i = 0; i < count; i++)
		values[i] = read_element(column, image, column->offset + i * column->item->width, &nulls[i],
								 patches);
	get_typlenbyvalalign(column->type.element, &length, &by_value, &alignment);
	return PointerGetDatum(construct_md_array(values, nulls, 1, &count, &lower_bound,
											  column->type.element, length, by_value, alignment));
}

void
row_from_image(const Table *table, const uint8 *image, Datum *values, bool *nulls)
{
	StringInfoData patches = {0};

	if (unlikely(table->has_dropped))
	{
		memset(values, 0, table->natts * sizeof(Datum));
		memset(nulls, true, table->natts * sizeof(bool));
	}
	for (int i = 0; i < table->set->field_count; i++)
	{
		const Column *column = &table->columns[i];
		int at = column->attnum - 1;

		nulls[at] = false;
		if (column->item->elements == 1)
			values[at] = read_element(column, image, column->offset, &nulls[at], &patches);
		else
			values[at] = read_array(column, image, &patches);
	}
	nulls[table->bytes_attnum - 1] = patches.data == NULL;
	values[table->bytes_attnum - 1] =
		patches.data == NULL ? (Datum) 0 : PointerGetDatum(pq_endtypsend(&patches));
}

void
row_from_entry(const Table *table, const Entry *entry, Datum *values, bool *nulls)
{
	row_from_image(table, entry->image, values, nulls);
	values[table->record_attnum - 1] = Int32GetDatum(entry->record);
	nulls[table->record_attnum - 1] = false;
	for (int i = 0; i < table->path_count; i++)
	{
		values[table->paths[i].attnum - 1] = entry->orders[i];
		nulls[table->paths[i].attnum - 1] = false;
	}
}
