/*
 * save.c
 *	  SAVE: the selected entries as a raw file.  DBGET reads them, so that every byte is as stored.
 */
#include "cli/formats/writer.h"
#include "cli/query/commands.h"
#include "cli/query/report_plan.h"
#include "cli/support/output.h"

typedef struct Saving
{
	const Scope *scope;
	Output *output;
	long entries;
	TiList lists[MAX_PARTS];
	Writer writers[MAX_PARTS];
} Saving;

static void
save_batch(const int32_t *records, int count, void *context)
{
	Saving *saving = context;
	const Part *parts = saving->scope->parts;
	int part_count = saving->scope->count;
	Calls calls = NO_CALLS;
	const Answer *answers;

	for (int i = 0; i < count; i++)
		calls_add_read(&calls, parts[i % part_count].base, parts[i % part_count].set, records[i],
					   &saving->lists[i % part_count]);
	answers = calls_make(&calls);
	for (int i = 0; i < count; i++)
	{
		Writer *writer = &saving->writers[i % part_count];

		if (answers[i].size < (size_t) writer->layout->entry_size)
			fatal("record %d: %s", records[i], condition_text(&answers[i], TI_DBGET, 4));
		writer_add(writer, answers[i].body, output_buffer(saving->output));
		if (writer->unfit)
			fatal("record %d of %s: %s holds a value that no HP 3000 real can; say --ieee-reals",
				  records[i], writer->layout->set->name, writer->unfit->label);
	}
	saving->entries += count / part_count;
}

static const Layout *
scratch_layout(const Part *part)
{
	Layout layout;
	Layout *copy;

	layout_init(&layout, part->base->access.schema, part->set);
	copy = scratch_copy(&layout, sizeof(layout));
	copy->columns = scratch_copy(layout.columns, layout.column_count * sizeof(Column));
	layout_free(&layout);
	return copy;
}

static void
save_as(Selection *selection, const char *path)
{
	const Scope *scope = &selection->scope;
	Saving *saving = scratch_allocate(sizeof(Saving));
	long altered = 0;
	int size = 0;

	saving->scope = scope;
	saving->output = output_create(path);
	for (int i = 0; i < scope->count; i++)
	{
		const Part *part = &scope->parts[i];

		ti_list_all(&part->base->access, part->set, &saving->lists[i]);
		saving->writers[i] = (Writer){.layout = scratch_layout(part),
									  .format = FORMAT_RAW,
									  .ieee_reals = query_options.ieee_reals};
		size += saving->lists[i].size;
	}

	scope_lock(scope, false);
	sql_run("BEGIN ISOLATION LEVEL REPEATABLE READ", false);
	selection_batches(selection, NULL, save_batch, saving);
	sql_run("COMMIT", false);
	output_close(saving->output);
	output_publish();

	say("%ld  ENTRIES SAVED, OF %d BYTES EACH", saving->entries, size);
	for (int i = 0; i < scope->count; i++)
		altered += saving->writers[i].altered;
	if (altered > 0)
		report("warning", "%ld %s changed in the last bit to fit HP 3000 reals; see --ieee-reals",
			   altered, plural(altered, "value", "values"));
}

void
query_save(Scanner *scanner)
{
	Selection *selection = selection_required();
	const char *path = expect_path(scanner);

	expect_end(scanner);
	for (int i = 0; i < selection->scope.count; i++)
		if (selection->scope.parts[i].optional)
			fatal("SAVE cannot write the entries of a JOIN that has an @");
	if (query_options.translate)
		report_all(selection, default_page_options(), false);
	else
		save_as(selection, path);
}
