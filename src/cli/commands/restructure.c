/*
 * restructure.c
 *	  The "restructure" command: shows the server's plan for a new schema, or has it carried out.
 */
#include <ctype.h>
#include <stdlib.h>

#include "cli/commands/commands.h"
#include "cli/support/schema_file.h"
#include "cli/support/server.h"
#include "cli/support/terminal.h"

/* The server's error for a plan with a loss or an obstacle. */
/* The class of SQLSTATEs for a plan that stops, and for a constraint that new entries violate. */
#define INTEGRITY_VIOLATIONS "23"

enum
{
	STEP_NUMBER,
	STEP_KIND,
	STEP_DESCRIPTION,
	STEP_NAME, /* that a loss goes by */
	STEP_EFFECTS,
	STEP_OLD_BYTES,
	STEP_NEW_BYTES,
	STEP_EXAMPLES, /* a line each */
	STEP_UNSHOWN,  /* further cases */
	STEP_STOPS,
	STEP_JSON
};

static PGresult *
run_plan(const char *base, SchemaFile *file, const char *allowed, bool apply)
{
	const char *values[] = {base, buffer_string(&file->text), apply ? "true" : "false", allowed};

	return PQexecParams(
		server,
		"SELECT step, kind, description, coalesce(item, dset), array_to_string(effects, ' '), "
		"old_bytes, new_bytes, array_to_string(examples, E'\\n'), count - cardinality(examples), stops, "
		"to_json(plan) FROM turboimage.restructure($1, $2, $3, string_to_array($4, ' '), true) AS plan",
		lengthof(values), NULL, values, NULL, NULL, 0);
}

static bool
has_value(const PGresult *plan, int row, int column, const char *value)
{
	return strcmp(PQgetvalue(plan, row, column), value) == 0;
}

static int
count_rows(const PGresult *plan, int column, const char *value)
{
	int count = 0;

	for (int row = 0; row < PQntuples(plan); row++)
		count += has_value(plan, row, column, value);
	return count;
}

static void
print_effects(const PGresult *plan, int row)
{
	static const char *const phrases[][2] = {{"rewrites", "rewrites the set"},
											 {"buffer", "changes the entry buffer"},
											 {"renumbers", "renumbers"},
											 {"reorders", "reorders chains"},
											 {"sql", "touches SQL objects"}};
	const char *separator = "\n       [";

	for (size_t i = 0; i < lengthof(phrases); i++)
	{
		if (!strstr(PQgetvalue(plan, row, STEP_EFFECTS), phrases[i][0]))
			continue;
		printf("%s%s", separator, phrases[i][1]);
		if (strcmp(phrases[i][0], "buffer") == 0)
			printf(": %s to %s bytes", PQgetvalue(plan, row, STEP_OLD_BYTES),
				   PQgetvalue(plan, row, STEP_NEW_BYTES));
		separator = "; ";
	}
	if (separator[0] == ';')
		putchar(']');
}

/* For SQL statements: without indentation, which would change a constant that has several lines. */
static void
print_lines(FILE *stream, const char *text)
{
	for (; *text; text++)
		fputc(iscntrl((unsigned char) *text) && *text != '\n' && *text != '\t' ? '?' : *text,
			  stream);
	fputc('\n', stream);
}

static void
print_step(const PGresult *plan, int row)
{
	char *examples = PQgetvalue(plan, row, STEP_EXAMPLES);
	bool has_examples = examples[0] != '\0';

	mask_control_characters(PQgetvalue(plan, row, STEP_DESCRIPTION));
	printf("%4s.  %s", PQgetvalue(plan, row, STEP_NUMBER), PQgetvalue(plan, row, STEP_DESCRIPTION));
	if (has_value(plan, row, STEP_KIND, "change"))
		print_effects(plan, row);
	else if (has_value(plan, row, STEP_KIND, "loss"))
		printf(has_value(plan, row, STEP_STOPS, "t") ? "\n       [needs --allow-loss %s]"
													 : "\n       [allowed by --allow-loss %s]",
			   PQgetvalue(plan, row, STEP_NAME));
	putchar('\n');

	if (has_examples && PQgetisnull(plan, row, STEP_UNSHOWN))
	{
		print_lines(stdout, examples);
		return;
	}
	for (char *line; (line = strtok_r(examples, "\n", &examples));)
	{
		mask_control_characters(line);
		printf("         %s\n", line);
	}
	if (has_examples && !has_value(plan, row, STEP_UNSHOWN, "0"))
		printf("         and %s more\n", PQgetvalue(plan, row, STEP_UNSHOWN));
}

static void
print_plan(const PGresult *plan)
{
	static const char *const headings[][2] = {
		{"change", "Changes"}, {"loss", "Losses"}, {"obstacle", "Obstacles"}, {"note", "Notes"}};

	for (size_t i = 0; i < lengthof(headings); i++)
	{
		if (count_rows(plan, STEP_KIND, headings[i][0]) == 0)
			continue;
		printf("%s:\n", headings[i][1]);
		for (int row = 0; row < PQntuples(plan); row++)
			if (has_value(plan, row, STEP_KIND, headings[i][0]))
				print_step(plan, row);
		putchar('\n');
	}
}

static void
print_json(const PGresult *plan, const char *base, bool applied, bool stopped)
{
	printf("{\"base\": \"%s\", \"applied\": %s, \"stopped\": %s, \"steps\": [", base,
		   applied ? "true" : "false", stopped ? "true" : "false");
	for (int row = 0; row < PQntuples(plan); row++)
		printf("%s\n  %s", row > 0 ? "," : "", PQgetvalue(plan, row, STEP_JSON));
	puts("]}");
}

/* One line for each loss and obstacle, since the plan itself may have gone to a file. */
static void
report_stops(const PGresult *plan, const char *base)
{
	report("error", "%s cannot be restructured by this plan; nothing was changed", base);
	for (int row = 0; row < PQntuples(plan); row++)
		if (has_value(plan, row, STEP_STOPS, "t"))
			report("detail", "%s", PQgetvalue(plan, row, STEP_DESCRIPTION));
}

/* What only applying could find, such as entries that violate a constraint. */
static void
report_refusal(const PGresult *refusal, const char *base)
{
	const char *detail = PQresultErrorField(refusal, PG_DIAG_MESSAGE_DETAIL);

	report("error", "%s could not be restructured; nothing was changed", base);
	print_lines(stderr, PQresultErrorField(refusal, PG_DIAG_MESSAGE_PRIMARY));
	if (detail)
		print_lines(stderr, detail);
}

/* "refusal" is the server's answer to an attempt to apply the plan, or NULL. */
static ExitCode
show_outcome(const Arguments *arguments, const PGresult *plan, const char *base, bool committed,
			 const PGresult *refusal)
{
	bool changes = count_rows(plan, STEP_KIND, "change") > 0;
	bool stops = count_rows(plan, STEP_STOPS, "t") > 0;
	bool stopped = stops || refusal;

	report_progress_end();
	if (arguments->value[FLAG_JSON])
		print_json(plan, base, committed && changes, stopped);
	else if (!committed || !arguments->value[FLAG_QUIET])
		print_plan(plan);

	fflush(stdout);
	if (stops)
		report_stops(plan, base);
	else if (refusal)
		report_refusal(refusal, base);
	else if (arguments->value[FLAG_JSON])
		return EXIT_DONE;
	else if (!changes)
		report_result("%s already has this schema; there is nothing to do", base);
	else if (committed)
		report_result("BASE %s RESTRUCTURED", base);
	else
		report_result("Nothing was changed.  Say --apply to carry out this plan.");
	return stopped ? EXIT_FAULTS : EXIT_DONE;
}

static bool
is_refusal(const PGresult *result)
{
	const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);

	return state && strncmp(state, INTEGRITY_VIOLATIONS, strlen(INTEGRITY_VIOLATIONS)) == 0;
}

/* Returns the plan or a refusal.  The commit is a step of its own, so a killed command has none. */
static PGresult *
apply_plan(const char *base, SchemaFile *file, const char *allowed)
{
	PGresult *plan;

	server_do("BEGIN", 0);
	plan = run_plan(base, file, allowed, true);
	if (is_refusal(plan))
	{
		server_do("ROLLBACK", 0);
		return plan;
	}
	server_checked(plan);
	hold_interrupts();
	server_do("COMMIT", 0);
	return plan;
}

ExitCode
run_restructure(const Arguments *arguments)
{
	char base[TI_BASE_NAME_LENGTH + 1];
	bool apply = arguments->value[FLAG_APPLY] != NULL;
	PGresult *refusal = NULL;
	PGresult *plan = NULL;
	Buffer allowed = {0};
	SchemaFile file;
	bool committed;
	ExitCode code;

	required_base_name(arguments->operands[0], base);
	for (int i = 0; i < arguments->given_count; i++)
		if (arguments->given[i].flag == FLAG_ALLOW_LOSS)
			buffer_printf(&allowed, "%s%s", allowed.length > 0 ? " " : "",
						  arguments->given[i].value);
	schema_file_read(&file, arguments->operands[1], arguments);
	if (!file.schema)
		return EXIT_FAULTS;

	/* The server would repeat the file's findings.  It is to stop, and unlock, if we are killed. */
	server_connect(arguments, false);
	server_do("SET client_min_messages = error", 0);
	server_do("SET client_connection_check_interval = '1s'", 0);
	if (apply)
		plan = apply_plan(base, &file, buffer_string(&allowed));
	if (plan && is_refusal(plan))
		refusal = plan;
	committed = apply && !refusal;
	if (!committed)
		plan = server_checked(run_plan(base, &file, buffer_string(&allowed), false));

	code = show_outcome(arguments, plan, base, committed, refusal);
	PQclear(refusal);
	PQclear(plan);
	buffer_free(&allowed);
	buffer_free(&file.text);
	buffer_free(&file.options);
	return code;
}
