/*
 * fuzz_import.c
 *	  Reads arbitrary files in every format.  Each entry that is taken must also survive being
 *	  written and read again.
 *
 * An input is a line of "format=csv decimals=implied ...", then the file.
 */
#include <stdlib.h>

#include "cli/formats/exp_labels.h"
#include "cli/formats/reader.h"
#include "cli/formats/writer.h"
#include "cli/transfer/exact.h"
#include "core/dbschema/text.h"

#define ROUND_TRIPS 4

static const char schema_text[] =
	"BEGIN DATA BASE F; PASSWORDS: ITEMS: KEY#, X4; COUNT, I1; PRICE, P8; ZONE, Z4; RATE, R2;\n"
	"PAIR, 2K1; BLOB, X2; ODD, R3; WIDE, E4; SETS:\n"
	"N: ALL, M; E: KEY#(0), COUNT, PRICE, ZONE, RATE, PAIR, BLOB, ODD, WIDE; C: 9;\n"
	"N: SOME, D; E: PAIR, KEY#; C: 9; END.\n";

extern int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
no_finding(void *context, TiSeverity severity, int line, int column, const char *message)
{
	(void) context;
	if (severity == TI_NOTICE)
		return;
	fprintf(stderr, "%d:%d: %s\n", line, column, message);
	abort();
}

static void
check_message(void *context, const char *message)
{
	(void) context;
	if (message[0] == '\0' || !is_utf8(message, strlen(message)))
		abort();
}

static void
check_problem(void *context, const char *item, const char *message)
{
	(void) item;
	check_message(context, message);
}

static const Listener listener = {check_problem, check_message, NULL};

static const Layout *
layout_of(int set)
{
	static TiArena arena;
	static Layout layouts[2];

	if (!layouts[0].set)
	{
		TiSchema *schema =
			ti_schema_parse(schema_text, strlen(schema_text), ti_arena_allocator(&arena),
							(TiReporter){no_finding, NULL}, NULL);
		TiItem *blob = ti_item(schema, ti_item_named(schema, "BLOB"));

		ti_item(schema, ti_item_named(schema, "PRICE"))->decimals = 2;
		blob->plain_bytes = true;
		ti_item_derive(blob);
		for (int i = 0; i < schema->set_count; i++)
			layout_init(&layouts[i], schema, &schema->sets[i]);
	}
	return &layouts[set - 1];
}

static void
check_round_trip(const Layout *layout, const uint8_t *entry, Format format, bool spreadsheet)
{
	Writer writer = {
		.layout = layout, .format = format, .spreadsheet = spreadsheet, .keep_signs = true};
	ReadOptions options = {.format = format, .spreadsheet = spreadsheet};
	Buffer text = {0};
	Reader reader;
	FILE *file;

	writer_begin(&writer, "F", &text);
	writer_add(&writer, entry, &text);
	file = fmemopen(text.data, text.length, "r");
	reader_open(&reader, file, 0, &options, listener);
	if (format == FORMAT_EXP && exp_labelled_set(&reader, layout->schema) != layout->set)
		abort();
	reader_begin_set(&reader, layout);
	if (reader_next(&reader) != READ_ENTRY ||
		memcmp(reader.entry, format == FORMAT_RAW ? writer.carried : entry, layout->entry_size) !=
			0 ||
		reader_next(&reader) != READ_END)
		abort();
	reader_close(&reader);
	fclose(file);
	buffer_free(&text);
}

static void
read_set(Reader *reader, const Layout *layout, int *trips)
{
	ReadResult result;

	reader_begin_set(reader, layout);
	while ((result = reader_next(reader)) == READ_ENTRY || result == READ_FAULTY)
		if (result == READ_ENTRY && (*trips)++ < ROUND_TRIPS)
		{
			check_round_trip(layout, reader->entry, FORMAT_EXP, false);
			check_round_trip(layout, reader->entry, FORMAT_CSV, *trips % 2 == 0);
			check_round_trip(layout, reader->entry, FORMAT_RAW, false);
		}
}

static void
read_entries(FILE *file, int section, const ReadOptions *options)
{
	const Layout *first = layout_of(1);
	Reader reader;
	int trips = 0;

	reader_open(&reader, file, section, options, listener);
	do
	{
		const TiSet *set =
			reader.label.line > 0 ? exp_labelled_set(&reader, first->schema) : first->set;

		/* As --set does, pass over a set now and then. */
		if (set && reader.label.line % 7 != 6)
			read_set(&reader, layout_of(set->number), &trips);
	} while (reader_next_set(&reader));
	if (reader.failure.length > 0)
		check_message(NULL, reader.failure.data);
	reader_close(&reader);
}

static void
read_exact(FILE *file, long entries)
{
	const Layout *layout = layout_of(1);
	ExactReader reader;
	Row row;

	exact_open(&reader, file);
	do
		row = (Row){.entry = entries-- > 0 ? layout->blank_entry : NULL,
					.entry_size = layout->entry_size};
	while (exact_complete(&reader, &row));
	exact_close(&reader);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const uint8_t *newline = memchr(data, '\n', size);
	ReadOptions options = {0};
	int section = 0;
	char *words;
	char *rest;
	FILE *file;

	if (!newline || newline + 1 == data + size)
		return 0;
	words = strndup((const char *) data, newline - data);
	for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
	{
		ReadOptions changed = options;

		section += strcmp(word, "section") == 0;
		if (!read_option_word(&changed, word))
			options = changed;
	}
	free(words);

	file = fmemopen((void *) (newline + 1), data + size - (newline + 1), "r");
	if (options.format)
		read_entries(file, section, &options);
	else
		read_exact(file, options.skip);
	fclose(file);
	return 0;
}
