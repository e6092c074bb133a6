/*
 * fuzz_query.c
 *	  QUERY's commands, as --sql translates them.  The input is an open, and then a script.
 *
 * A command is known by its first letter, which leaves out those that use a server or name a file.
 * Reports are also printed, from rows made up here.
 */
#include "sample_base.h"

#include <stdio.h>

#include "cli/query/commands.h"
#include "cli/query/report_plan.h"

#define ROWS 3

static void
print_report(Scanner *scanner)
{
	static const char *const texts[] = {"AB", "\xC3\x9C\x1B", NULL};
	static const char *const numbers[] = {"-120", "0", "999"};
	ReportPlan *plan = report_read(scanner, &selection_required()->scope);
	ReportPrinter *printer = report_begin(plan);

	for (int i = 0; i < ROWS; i++)
	{
		const char **row = scratch_allocate(MAX_STATEMENTS * sizeof(char *));

		for (const Statement *each = plan->statements; each < plan->statements + plan->count;
			 each++)
			if (each->element == ELEMENT_ITEM)
				row[each->source] = is_numeric(each->field.item) ? numbers[i] : texts[i];
		report_row(row, printer);
	}
	report_row(NULL, printer);
}

static void
subset(Scanner *scanner)
{
	selection_set_aside();
	query_subset(scanner);
}

static void
join(Scanner *scanner)
{
	join_forget();
	query_join(scanner);
}

static void
run_line(void *ended)
{
	static const char letters[] = "FSJMLRUI";
	static void (*const commands[])(Scanner *) = {query_find,      subset,     join,
												  query_multifind, query_list, print_report,
												  query_update,    query_form};
	const char *text = read_command();
	const char *letter = text && *text ? strchr(letters, *text) : NULL;
	Scanner scanner;

	*(bool *) ended = !text;
	if (!letter)
		return;
	scanner = scanner_of(text + 1);
	commands[letter - letters](&scanner);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static OpenBase base;
	static bool silenced;
	bool ended = false;

	if (size < 2)
		return 0;
	if (!silenced)
		require(freopen("/dev/null", "w", stdout));
	silenced = true;

	base = (OpenBase){.name = "SAMPLE", .access = sample_open(data[0])->described};
	for (int set = 1; set <= SAMPLE_SETS; set++)
	{
		base.tables[set] = "sample.t";
		base.sees_all[set] = true;
	}
	for (int item = 1; item <= base.access.schema->item_count; item++)
		base.columns[item] = "c";
	open_bases[0] = &base;
	query_options.translate = true;
	dialogue_read_script(fmemopen((void *) (data + 1), size - 1, "r"), "script");

	/* As in a job, the first failure is the end. */
	while (!ended && !try_step(run_line, &ended))
		scratch_release();
	scratch_release();
	join_forget();
	return 0;
}
