/*
 * report.c
 *	  The rows that verify() returns.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/verify/verify.h"

/* Further problems of a set are only counted. */
#define MAX_LISTED 100

static void
add_row(const Verification *verification, const TiSet *set, const char *problem, bool repaired)
{
	Datum values[3] = {set != NULL ? CStringGetTextDatum(set->name) : (Datum) 0,
					   CStringGetTextDatum(problem), BoolGetDatum(repaired)};
	bool nulls[3] = {set == NULL, false, false};

	tuplestore_putvalues(verification->result->setResult, verification->result->setDesc, values,
						 nulls);
}

void
report_problem(Verification *verification, const TiSet *set, bool repaired, const char *format, ...)
{
	ProblemTally *tally = &verification->problems[set != NULL ? set->number : 0];
	va_list arguments;
	char *problem;

	if (++tally->found > MAX_LISTED || verification->result == NULL)
	{
		tally->unlisted_remain |= !repaired;
		return;
	}
	va_start(arguments, format);
	problem = format_text(format, arguments);
	va_end(arguments);
	add_row(verification, set, problem, repaired);
}

void
report_unlisted(const Verification *verification)
{
	const TiSchema *schema = verification->outline->schema;

	for (int number = 0; number <= schema->set_count; number++)
	{
		const ProblemTally *tally = &verification->problems[number];

		if (tally->found > MAX_LISTED)
			add_row(
				verification, number != 0 ? ti_set(schema, number) : NULL,
				psprintf("further problems, not listed: " INT64_FORMAT, tally->found - MAX_LISTED),
				!tally->unlisted_remain);
	}
}

int64
problems_found(const Verification *verification)
{
	int64 found = 0;

	for (int number = 0; number <= verification->outline->schema->set_count; number++)
		found += verification->problems[number].found;
	return found;
}
