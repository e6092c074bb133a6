/*
 * history.c
 *	  The "history" and "undo" commands, which take the same selection.
 */
#include <stdlib.h>

#include "cli/commands/commands.h"
#include "cli/support/schema_file.h"
#include "cli/support/server.h"
#include "cli/support/terminal.h"

#define SELECTION "$1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11"
#define FIRST_CHANGE 8

/* The class of the server's errors for what stops an undo */
#define INTEGRITY_CLASS "23"

/* A name that could pass for several is quoted. */
#define WHO                                                                                        \
	"(SELECT string_agg(label || ' ' || "                                                          \
	"    CASE WHEN name ~ '[,\"]' THEN to_json(name)::text ELSE name END, ', ' ORDER BY place) "   \
	"  FROM unnest('{program,process,user,role,login,job}'::text[], "                              \
	"    ARRAY[program, process::text, user_name, role, nullif(login, role), job]) "               \
	"    WITH ORDINALITY AS names (label, name, place))"
#define TIME_FORMAT "'YYYY-MM-DD HH24:MI:SS'"

/* Who, what, and then a line for each item.  A value is JSON, and so has no line end of its own. */
static const char changes_query[] =
	"SELECT " WHO " || CASE WHEN record IS NOT NULL AND text IS NOT NULL "
	"    THEN ', transaction ' || to_json(text) ELSE '' END, "
	"  concat(lpad(change::text, greatest(8, length(change::text))), '  ', "
	"    to_char(at, " TIME_FORMAT "), '  ', action, ' ' || dset, ' record ' || record, "
	"    CASE WHEN action = 'update' THEN (SELECT ' (' || string_agg(k || ' ' || v, ', ') || ')' "
	"      FROM jsonb_each(key) AS keys (k, v)) WHEN record IS NULL THEN ' ' || to_json(text) END, "
	"    ', undoes ' || undoes, ', redoes ' || redoes), "
	"  (SELECT string_agg(name || ': ' || concat_ws(' -> ', before -> name, after -> name) || "
	"      CASE WHEN before -> name = after -> name THEN ' (other bytes)' ELSE '' END, "
	"      E'\\n' ORDER BY place) "
	"    FROM unnest(changed) WITH ORDINALITY AS items (name, place)) "
	"FROM turboimage.history(" SELECTION ")";

static const char summary_query[] =
	"SELECT concat(first_change, '-' || nullif(last_change, first_change), '  ', "
	"  to_char(first_at, " TIME_FORMAT "), '  ', " WHO ", ':  ', "
	"  (SELECT string_agg(concat_ws(' ', nullif(dset, ''), "
	"      (SELECT string_agg(action || ' ' || n, ', ' ORDER BY action) "
	"        FROM jsonb_each(actions) AS each_action (action, n))), '; ' ORDER BY dset) "
	"    FROM jsonb_each(counts) AS each_set (dset, actions))) "
	"FROM turboimage.history_summary(" SELECTION ")";

typedef struct Selection
{
	char base[TI_BASE_NAME_LENGTH + 1];
	const char *values[12]; /* the last is undo's "apply" */
	bool narrowed;
} Selection;

static bool
is_number(const char *text)
{
	return text[0] != '\0' && strlen(text) <= 18 && text[strspn(text, "0123456789")] == '\0';
}

static void
read_range(const char *range, const char **first, const char **last)
{
	char *from = string_of("%s", range);
	char *dash = strchr(from, '-');

	if (dash)
		*dash = '\0';
	*first = from;
	*last = dash ? dash + 1 : from;
	if (!is_number(*first) || !is_number(*last) ||
		strtoll(*first, NULL, 10) > strtoll(*last, NULL, 10))
		fatal("--change takes a number or a rising range such as 17-42, not \"%s\"", range);
}

static void
read_selection(const Arguments *arguments, Selection *selection)
{
	static const Flag flags[] = {FLAG_SET,     FLAG_KEY, FLAG_SINCE,  FLAG_UNTIL,     FLAG_USER,
								 FLAG_PROGRAM, FLAG_JOB, FLAG_CHANGE, FLAG_UNFINISHED};
	const char **values = selection->values;

	required_base_name(arguments->operands[0], selection->base);
	values[0] = selection->base;
	for (size_t i = 0; i < lengthof(flags); i++)
	{
		int given = 0;

		/* If the last one won, an undo would take back other changes than were meant. */
		for (int j = 0; j < arguments->given_count; j++)
			given += arguments->given[j].flag == flags[i];
		if (given > 1)
			fatal("%s takes one --%s at a time", arguments->command, flag_name(flags[i]));
		selection->narrowed |= given > 0;
		if (i + 1 < FIRST_CHANGE)
			values[i + 1] = arguments->value[flags[i]];
	}
	if (arguments->value[FLAG_CHANGE])
		read_range(arguments->value[FLAG_CHANGE], &values[FIRST_CHANGE], &values[FIRST_CHANGE + 1]);
	values[FIRST_CHANGE + 2] = arguments->value[FLAG_UNFINISHED] ? "true" : "false";
}

static void
print_line(const char *indent, char *text)
{
	mask_control_characters(text);
	printf("%s%s\n", indent, text);
}

static void
print_change(const PGresult *row, long number)
{
	static char *author;
	char *items = PQgetvalue(row, 0, 2);

	if (!author || strcmp(author, PQgetvalue(row, 0, 0)) != 0)
	{
		free(author);
		author = string_of("%s", PQgetvalue(row, 0, 0));
		print_line(number > 0 ? "\n" : "", PQgetvalue(row, 0, 0));
	}
	print_line("", PQgetvalue(row, 0, 1));
	for (char *item; (item = strtok_r(items, "\n", &items));)
		print_line("            ", item);
}

static void
print_run(const PGresult *row, long number)
{
	(void) number;
	print_line("", PQgetvalue(row, 0, 0));
}

static void
print_object(const PGresult *row, long number)
{
	printf("%s\n  %s", number > 0 ? "," : "[", PQgetvalue(row, 0, 0));
}

/* Returns how many rows there were.  Only one is in memory at a time. */
static long
print_rows(const char *query, const Selection *selection,
		   void (*print)(const PGresult *row, long number))
{
	long count = 0;

	if (!PQsendQueryParams(server, query, FIRST_CHANGE + 3, NULL, selection->values, NULL, NULL, 0))
		server_checked(NULL);
	PQsetSingleRowMode(server);
	for (PGresult *row; (row = PQgetResult(server)); PQclear(row))
		if (PQntuples(server_checked(row)) > 0)
			print(row, count++);
	return count;
}

static ExitCode
forget(const Arguments *arguments, const Selection *selection)
{
	char *lines;

	if (selection->narrowed || arguments->value[FLAG_SUMMARY] || arguments->value[FLAG_JSON])
		fatal("--forget-before takes no selection, --summary or --json");
	server_connect(arguments, false);
	lines = server_value("SELECT turboimage.forget_history($1, $2)", 2, selection->base,
						 arguments->value[FLAG_FORGET_BEFORE]);
	report_result("%s %s OF THE HISTORY OF %s FORGOTTEN", lines,
				  plural(strtol(lines, NULL, 10), "LINE", "LINES"), selection->base);
	free(lines);
	return EXIT_DONE;
}

ExitCode
run_history(const Arguments *arguments)
{
	static Selection selection;
	bool summary = arguments->value[FLAG_SUMMARY] != NULL;

	read_selection(arguments, &selection);
	if (arguments->value[FLAG_FORGET_BEFORE])
		return forget(arguments, &selection);

	server_connect(arguments, false);
	if (arguments->value[FLAG_JSON])
		puts(print_rows(summary ? "SELECT to_json(h) FROM turboimage.history_summary(" SELECTION
								  ") h"
								: "SELECT to_json(h) FROM turboimage.history(" SELECTION ") h",
						&selection, print_object) > 0
				 ? "\n]"
				 : "[]");
	else if (print_rows(summary ? summary_query : changes_query, &selection,
						summary ? print_run : print_change) == 0)
		report_result("No change to %s is selected.", selection.base);
	return EXIT_DONE;
}

enum
{
	OUTCOME_SET,
	OUTCOME_RESTORED,
	OUTCOME_REVERTED,
	OUTCOME_REMOVED,
	OUTCOME_RENUMBERED,
	OUTCOME_UNDO, /* the flags that select the undo's own changes */
	OUTCOME_JSON
};

static void
print_outcome(const PGresult *outcome, const char *base, bool applied)
{
	if (PQntuples(outcome) == 0)
	{
		report_result("There is nothing to undo: every selected write to %s has been taken back.",
					  base);
		return;
	}
	report_result("%-16s %12s %12s %12s", "Set", "Put back", "Changed back", "Removed");
	for (int row = 0; row < PQntuples(outcome); row++)
	{
		const char *renumbered = PQgetvalue(outcome, row, OUTCOME_RENUMBERED);
		bool any = strcmp(renumbered, "0") != 0;

		report_result("%-16s %12s %12s %12s%s%s%s", PQgetvalue(outcome, row, OUTCOME_SET),
					  PQgetvalue(outcome, row, OUTCOME_RESTORED),
					  PQgetvalue(outcome, row, OUTCOME_REVERTED),
					  PQgetvalue(outcome, row, OUTCOME_REMOVED), any ? "  (" : "",
					  any ? renumbered : "", any ? " with new record numbers)" : "");
	}
	if (applied)
		report_result("CHANGES TO %s UNDONE.  To take that back: turboimage undo %s %s", base, base,
					  PQgetvalue(outcome, 0, OUTCOME_UNDO));
	else
		report_result("Nothing was changed.  Say --apply to carry out this plan.");
}

/* The commit is a step of its own, so a killed command has none. */
ExitCode
run_undo(const Arguments *arguments)
{
	static Selection selection;
	bool apply = arguments->value[FLAG_APPLY] != NULL;
	bool json = arguments->value[FLAG_JSON] != NULL;
	const char *state;
	PGresult *outcome;

	read_selection(arguments, &selection);
	if (!selection.narrowed)
	{
		report("error", "undo needs a selection, such as --job or --change");
		exit_for_usage("undo");
	}
	selection.values[FIRST_CHANGE + 3] = apply ? "true" : "false";
	server_connect(arguments, false);
	server_do("SET client_connection_check_interval = '1s'", 0);
	if (!json && !arguments->value[FLAG_QUIET])
	{
		if (print_rows(summary_query, &selection, print_run) == 0)
		{
			report_result("No change to %s is selected.", selection.base);
			return EXIT_DONE;
		}
		putchar('\n');
	}
	fflush(stdout);

	server_do("BEGIN", 0);
	outcome = PQexecParams(server,
						   "SELECT dset, restored, reverted, removed, renumbered, "
						   "  format('--job ''%s'' --change %s-%s', replace(job, '''', $$'\\''$$), "
						   "    min(first_change) OVER (), max(last_change) OVER ()), to_json(u) "
						   "FROM turboimage.undo(" SELECTION ", $12) AS u",
						   lengthof(selection.values), NULL, selection.values, NULL, NULL, 0);
	state = PQresultErrorField(outcome, PG_DIAG_SQLSTATE);
	if (state && strncmp(state, INTEGRITY_CLASS, 2) == 0)
	{
		server_report("error", outcome);
		PQclear(outcome);
		return EXIT_FAULTS;
	}
	server_checked(outcome);
	hold_interrupts();
	server_do("COMMIT", 0);

	if (json)
	{
		printf("{\"base\": \"%s\", \"applied\": %s, \"sets\": [", selection.base,
			   apply ? "true" : "false");
		for (int row = 0; row < PQntuples(outcome); row++)
			printf("%s\n  %s", row > 0 ? "," : "", PQgetvalue(outcome, row, OUTCOME_JSON));
		puts("]}");
	}
	else
		print_outcome(outcome, selection.base, apply);
	PQclear(outcome);
	return EXIT_DONE;
}
