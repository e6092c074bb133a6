/*
 * exact.c
 *	  The file beside an exported set that holds what its format cannot.
 */
#include "cli/transfer/exact.h"

#include <stdlib.h>

#include "core/support/bytes.h"
#include "core/support/hash.h"

#define HEADING "turboimage exact 1"
#define CHECKSUM_BYTES 8

static void
checksum(const uint8_t *entry, size_t size, uint8_t sum[CHECKSUM_BYTES])
{
	ti_store(sum, CHECKSUM_BYTES, TI_BIG_ENDIAN, ti_hash(TI_HASH_SEED, entry, size));
}

static void
add_bytes(Buffer *output, const uint8_t *bytes, size_t size)
{
	buffer_add_string(output, " x");
	buffer_add_hex(output, bytes, size);
}

void
exact_write_start(Buffer *output)
{
	buffer_add_string(output, HEADING "\n");
}

void
exact_write_row(const Row *row, const uint8_t *carried, Buffer *output)
{
	buffer_add_string(output, row->entry ? "entry " : "extra ");
	if (row->has_record)
		buffer_printf(output, "%d", row->record);
	else
		buffer_add_char(output, '-');
	add_bytes(output, row->chains, row->chains_size);
	if (row->entry)
	{
		uint8_t sum[CHECKSUM_BYTES];

		checksum(carried, row->entry_size, sum);
		add_bytes(output, sum, sizeof(sum));
		if (memcmp(row->entry, carried, row->entry_size) != 0)
			add_bytes(output, row->entry, row->entry_size);
	}
	buffer_add_char(output, '\n');
}

void
exact_write_end(Buffer *output)
{
	buffer_add_string(output, "end\n");
}

static bool
fail(ExactReader *reader, const char *failure)
{
	if (!reader->failure)
		reader->failure = failure;
	return false;
}

static bool
next_line(ExactReader *reader)
{
	Line line;

	if (!input_line(&reader->input, &line))
		return fail(reader, reader->input.failure ? reader->input.failure : "the file is cut off");
	reader->line.length = 0;
	buffer_add(&reader->line, line.text, line.length);
	buffer_string(&reader->line);
	return true;
}

void
exact_open(ExactReader *reader, FILE *file)
{
	*reader = (ExactReader){0};
	input_open(&reader->input, file, (Encoding){0});
	if (next_line(reader) && strcmp(reader->line.data, HEADING) != 0)
		fail(reader, "the file does not begin with \"" HEADING "\"");
}

void
exact_close(ExactReader *reader)
{
	input_close(&reader->input);
	buffer_free(&reader->line);
	buffer_free(&reader->chains);
	buffer_free(&reader->entry);
}

static bool
take_record(char **at, Row *row)
{
	long record;

	row->has_record = strncmp(*at, "- ", 2) != 0;
	if (!row->has_record)
	{
		++*at;
		return true;
	}
	record = strtol(*at, at, 10);
	row->record = (int32_t) record;
	return record >= INT32_MIN && record <= INT32_MAX;
}

static bool
take_bytes(char **at, Buffer *bytes)
{
	const char *digits;

	if (strncmp(*at, " x", 2) != 0)
		return false;
	digits = *at + 2;
	bytes->length = 0;
	buffer_reserve(bytes, strcspn(digits, " ") / 2);
	bytes->length = strcspn(digits, " ") / 2;
	*at += 2 + 2 * bytes->length;
	return hex_decode(digits, bytes->data, bytes->length);
}

static bool
take_entry(ExactReader *reader, char **at, Row *row)
{
	uint8_t sum[CHECKSUM_BYTES];

	if (!take_bytes(at, &reader->entry) || reader->entry.length != CHECKSUM_BYTES)
		return false;
	checksum(row->entry, row->entry_size, sum);
	if (memcmp(sum, reader->entry.data, CHECKSUM_BYTES) != 0)
		return fail(reader, "this entry is not as it was exported; import edited files without "
							"--exact, and others with the options that they were exported with");
	if (**at == '\0')
		return true;
	if (!take_bytes(at, &reader->entry) || reader->entry.length != row->entry_size)
		return false;
	row->entry = (const uint8_t *) reader->entry.data;
	return true;
}

bool
exact_complete(ExactReader *reader, Row *row)
{
	char *at;
	bool is_entry;
	bool is_end;

	if (reader->failure || !next_line(reader))
		return false;
	at = reader->line.data;
	is_entry = strncmp(at, "entry ", 6) == 0;
	is_end = strcmp(at, "end") == 0;
	if (!is_entry && !is_end && strncmp(at, "extra ", 6) != 0)
		return fail(reader, "the line is damaged");
	if (is_entry != (row->entry != NULL))
		return fail(reader, is_entry ? "the set's file has fewer entries than were exported"
									 : "the set's file has more entries than were exported");
	if (is_end)
		return false;

	at += 6;
	if (!take_record(&at, row) || !take_bytes(&at, &reader->chains) ||
		(is_entry && !take_entry(reader, &at, row)) || *at != '\0')
		return fail(reader, "the line is damaged");
	row->chains = (const uint8_t *) reader->chains.data;
	row->chains_size = reader->chains.length;
	return true;
}
