/*
 * save.c
 *	  SAVE: the selected entries as a raw file.  DBGET reads them, so that every byte is as stored.
 */
#include <stdlib.h>

#include "cli/formats/writer.h"
#include "cli/query/commands.h"
#include "cli/query/selection.h"
#include "cli/support/output.h"

#define BATCH_CALLS 500

typedef struct SavedPart
{
	TiList list;
	Layout layout;
	Writer writer;
} SavedPart;

/* Not scratch memory, which is released after each batch. */
typedef struct Saving
{
	const Selection *selection;
	const char *path;
	Output *output;
	long entries;
	SavedPart parts[MAX_PARTS];
} Saving;

static void
save_entry(Saving *saving, const Answer *answers, const int32_t *records)
{
	const Scope *scope = &saving->selection->scope;

	for (int i = 0; i < scope->count; i++)
	{
		int condition = answers[i].reply.result.condition;

		if (condition == TI_NO_ENTRY || condition == TI_RECORD_TOO_HIGH)
			return;
		if (condition != TI_OK || answers[i].size < (size_t) saving->parts[i].list.size)
			fatal("record %d: %s", records[i], condition_text(&answers[i], TI_DBGET, 4));
	}
	for (int i = 0; i < scope->count; i++)
	{
		Writer *writer = &saving->parts[i].writer;

		writer_add(writer, answers[i].body, output_buffer(saving->output));
		if (writer->unfit)
			fatal("record %d of %s: %s holds a value that no HP 3000 real can; say --ieee-reals",
				  records[i], scope->parts[i].set->name, writer->unfit->label);
	}
	saving->entries++;
}

static void
save_entries(Saving *saving)
{
	const Scope *scope = &saving->selection->scope;
	SelectionCursor cursor = {0};
	int32_t records[BATCH_CALLS];

	scope_lock(scope);
	sql_run("BEGIN ISOLATION LEVEL REPEATABLE READ", false);
	for (int count; (count = scope->count * selection_next(saving->selection, &cursor, records,
														   BATCH_CALLS / scope->count)) > 0;)
	{
		Calls calls = NO_CALLS;
		const Answer *answers;

		scratch_release();
		for (int i = 0; i < count; i++)
		{
			const Part *part = &scope->parts[i % scope->count];

			calls_add_read(&calls, part->base, part->set, records[i],
						   &saving->parts[i % scope->count].list);
		}
		answers = calls_make(&calls);
		for (int i = 0; i < count; i += scope->count)
			save_entry(saving, answers + i, records + i);
	}
	sql_run("COMMIT", false);
}

static void
show_select(const Selection *selection)
{
	Text columns = EMPTY_TEXT;
	int count;
	const Field *fields = scope_fields(&selection->scope, &count);

	for (int i = 0; i < count; i++)
		if (fields[i].element == 0)
			text_join(&columns, ", ", "%s", item_column_sql(&fields[i]));
	selection_read(selection, columns.string, "", NULL, NULL);
}

static void
write_file(void *argument)
{
	Saving *saving = argument;

	saving->output = output_create(saving->path);
	save_entries(saving);
	output_close(saving->output);
	output_publish();
}

static void
save_as(const Selection *selection, const char *path)
{
	const Scope *scope = &selection->scope;
	Saving *saving = allocate(1, sizeof(Saving));
	const char *failure;
	long altered = 0;
	int size = 0;

	saving->selection = selection;
	saving->path = path;
	for (int i = 0; i < scope->count; i++)
	{
		const Part *part = &scope->parts[i];
		SavedPart *saved = &saving->parts[i];

		layout_init(&saved->layout, part->base->access.schema, part->set);
		ti_list_all(&part->base->access, part->set, &saved->list);
		saved->writer = (Writer){
			.layout = &saved->layout, .format = FORMAT_RAW, .ieee_reals = query_options.ieee_reals};
		size += saved->list.size;
	}

	failure = try_step(write_file, saving);
	output_discard();
	for (int i = 0; i < scope->count; i++)
	{
		altered += saving->parts[i].writer.altered;
		layout_free(&saving->parts[i].layout);
	}
	if (!failure)
		say("%ld  ENTRIES SAVED, OF %d BYTES EACH", saving->entries, size);
	free(saving);
	if (failure)
		fatal("%s", failure);
	if (altered > 0)
		report("warning", "%ld %s changed in the last bit to fit HP 3000 reals; see --ieee-reals",
			   altered, plural(altered, "value", "values"));
}

void
query_save(Scanner *scanner)
{
	const Selection *selection = selection_required();
	const char *path = expect_path(scanner);

	expect_end(scanner);
	for (int i = 0; i < selection->scope.count; i++)
		if (selection->scope.parts[i].optional)
			fatal("SAVE cannot write the entries of a JOIN that has an @");
	if (query_options.translate)
		show_select(selection);
	else
		save_as(selection, path);
}
