/*
 * fuzz_dual_log.c
 *	  Sums up arbitrary files as logs of DUALMODE.  The groups must add up to the totals.
 */
#include <stdlib.h>

#include "cli/formats/dual_log.h"

extern int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
check_complaint(void *context, long line, const char *message)
{
	(void) context;
	if (line < 1 || message[0] == '\0')
		abort();
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	LogSummary summary = {0};
	int64_t differences[2] = {0};
	int64_t compared = 0;
	FILE *file;

	if (size == 0)
		return 0;
	file = fmemopen((void *) data, size, "r");
	log_summary_read(&summary, file, check_complaint, NULL);
	fclose(file);

	for (size_t i = 0; i < summary.program_count; i++)
		compared += summary.programs[i].compared;
	for (size_t i = 0; i < summary.group_count; i++)
	{
		const LogGroup *group = &summary.groups[i];

		differences[group->real] += group->count;
		for (int j = 0; j < group->example_count; j++)
			if (!is_utf8(group->examples[j], strlen(group->examples[j])))
				abort();
	}
	if (compared != summary.total.compared || differences[true] != summary.total.real ||
		differences[false] != summary.total.expected)
		abort();
	log_summary_free(&summary);
	return 0;
}
