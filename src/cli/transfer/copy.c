/*
 * copy.c
 *	  The rows of load() and unload() in COPY's binary format.
 */
#include "cli/transfer/copy.h"

#include "core/support/bytes.h"

/* The signature, no flags and no extension */
static const char header[19] = "PGCOPY\n\377\r\n";

static void
add_integer(Buffer *copy, size_t size, int64_t value)
{
	ti_store(buffer_reserve(copy, size), size, TI_BIG_ENDIAN, (uint64_t) value);
	copy->length += size;
}

void
copy_add_bytes(Buffer *copy, const void *bytes, size_t size)
{
	add_integer(copy, 4, bytes ? (int64_t) size : -1);
	if (bytes)
		buffer_add(copy, bytes, size);
}

void
copy_add_header(Buffer *copy)
{
	buffer_add(copy, header, sizeof(header));
}

void
copy_begin_row(Buffer *copy, int columns, long line, const Row *row)
{
	add_integer(copy, 2, columns);
	add_integer(copy, 4, 8);
	add_integer(copy, 8, line);
	copy_add_bytes(copy, row->entry, row->entry_size);
	add_integer(copy, 4, row->has_record ? 4 : -1);
	if (row->has_record)
		add_integer(copy, 4, row->record);
	copy_add_bytes(copy, row->chains, row->chains_size);
}

void
copy_add_trailer(Buffer *copy)
{
	add_integer(copy, 2, -1);
}

static const uint8_t *
take(const char **at, const char *end, size_t size)
{
	if ((size_t) (end - *at) < size)
		fatal("the server sent a malformed row");
	*at += size;
	return (const uint8_t *) *at - size;
}

static const uint8_t *
take_value(const char **at, const char *end, size_t *size)
{
	int32_t length = ti_load_word(take(at, end, 4), TI_BIG_ENDIAN);

	*size = length < 0 ? 0 : length;
	return length < 0 ? NULL : take(at, end, length);
}

bool
copy_read_row(const char *message, size_t size, Row *row)
{
	const char *end = message + size;
	const uint8_t *record;
	size_t record_size;

	if (size >= sizeof(header) && memcmp(message, header, sizeof(header)) == 0)
		message += sizeof(header);
	if (ti_load_halfword(take(&message, end, 2), TI_BIG_ENDIAN) < 0)
		return false;

	record = take_value(&message, end, &record_size);
	row->has_record = record_size == 4;
	row->record = row->has_record ? ti_load_word(record, TI_BIG_ENDIAN) : 0;
	row->entry = take_value(&message, end, &row->entry_size);
	row->chains = take_value(&message, end, &row->chains_size);
	return true;
}
