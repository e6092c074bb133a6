/*
 * differences.c
 *	  turboimage differences: sums up what DUALMODE has logged.
 */
#include <inttypes.h>

#include "cli/commands/commands.h"
#include "cli/formats/dual_log.h"

#define MOST_COMPLAINTS 10

typedef struct Complaints
{
	const char *path;
	long count;
} Complaints;

static void
complain(void *context, long line, const char *message)
{
	Complaints *complaints = context;

	if (complaints->count++ < MOST_COMPLAINTS)
		report_finding("%s:%ld: error: %s", complaints->path, line, message);
}

static void
print_counts(const char *name, const LogCounts *counts)
{
	report_result("%12" PRId64 " %12" PRId64 " %12" PRId64 " %12" PRId64 "  %s", counts->compared,
				  counts->uncompared, counts->real, counts->expected, name);
}

static void
print_programs(const LogSummary *summary)
{
	report_result("From %s to %s, UTC", summary->first_time, summary->last_time);
	report_result("%s", "");
	report_result("%25s %25s", "Calls", "Differences");
	report_result("%12s %12s %12s %12s  %s", "compared", "not compared", "real", "expected",
				  "Program");
	for (size_t i = 0; i < summary->program_count; i++)
		print_counts(summary->programs[i].program, &summary->programs[i]);
	if (summary->program_count > 1)
		print_counts("(all)", &summary->total);
}

static void
print_groups(const LogSummary *summary)
{
	for (size_t i = 0; i < summary->group_count; i++)
	{
		const LogGroup *group = &summary->groups[i];

		if (i == 0 || group->real != group[-1].real)
		{
			report_result("%s", "");
			report_result("%s differences", group->real ? "Real" : "Expected");
		}
		report_result("  %s%s%s%s%s: %s, %" PRId64 " %s", group->program,
					  group->base[0] != '\0' ? ", " : "", group->set,
					  group->set[0] != '\0' ? " of " : "", group->base, group->kind, group->count,
					  group->count == 1 ? "time" : "times");
		for (int j = 0; j < group->example_count; j++)
			report_result("    %s", group->examples[j]);
	}
	report_result("%s", "");
}

/* A log that is damaged, or shows no comparison, must not pass for a clean one. */
static ExitCode
conclude(const LogCounts *total, long unread)
{
	if (unread > 0)
		report("error", "%ld %s could not be read", unread, plural(unread, "line", "lines"));
	if (total->real > 0)
	{
		report_result("%" PRId64 " real %s in %" PRId64 " %s compared.", total->real,
					  plural(total->real, "difference", "differences"), total->compared,
					  plural(total->compared, "call", "calls"));
		return EXIT_FAULTS;
	}
	if (unread == 0 && total->compared == 0)
		report("error", "the log shows no call that was compared");
	if (unread > 0 || total->compared == 0)
		return EXIT_FAILED;
	report_result("No real difference in %" PRId64 " %s compared.", total->compared,
				  plural(total->compared, "call", "calls"));
	return EXIT_DONE;
}

ExitCode
run_differences(const Arguments *arguments)
{
	LogSummary summary = {0};
	Complaints complaints = {0};
	ExitCode code;

	for (int i = 0; i < arguments->operand_count; i++)
	{
		FILE *file = open_source(complaints.path = arguments->operands[i]);

		log_summary_read(&summary, file, complain, &complaints);
		if (file != stdin)
			fclose(file);
	}
	if (summary.program_count > 0)
	{
		print_programs(&summary);
		print_groups(&summary);
	}
	code = conclude(&summary.total, complaints.count);
	log_summary_free(&summary);
	return code;
}
