/*
 * query.c
 *	  A sorted REPORT with totals, against psql printing the same rows.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "data.h"
#include "race.h"
#include "sql.h"

#define QUERY_TARGET 2.0
#define MEGABYTES_LIMIT 32
#define QUANTITIES 500

#define REPORT                                                                                     \
	"REPORT H1,\"* POSTINGS\",10; H1,PAGENO,70; S1,ACCOUNT; S,STAMP,DES\n"                         \
	"D,ACCOUNT,8; D,VOUCHER,26; D,STAMP,38; D,QUANTITY,50\n"                                       \
	"T1,\"*\",1; T1,QUANTITY,50,ADD; T1,QUANTITY,70,AVERAGE,E1; E1,\"ZZZ,ZZZ,ZZ9-\"\n"             \
	"TF,\"=\",1; TF,QUANTITY,50,ADD; END\n"

typedef struct Printer
{
	const char *const *command;
	char script[2048];
	FILE *output;
	int entries;
	double megabytes;
} Printer;

static void
run_printer(void *context, int round, Tally *tally)
{
	Printer *printer = context;
	FILE *script = tmpfile();
	struct rusage usage;
	pid_t child;
	int status;

	(void) round;
	if (printer->output)
		fclose(printer->output);
	printer->output = tmpfile();
	if (!script || !printer->output)
		die("could not make a temporary file");
	fputs(printer->script, script);
	rewind(script);

	child = fork();
	if (child == 0)
	{
		dup2(fileno(script), STDIN_FILENO);
		dup2(fileno(printer->output), STDOUT_FILENO);
		execvp(printer->command[0], (char *const *) printer->command);
		_exit(EXIT_FAILURE);
	}
	if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0)
		die("could not run %s", printer->command[0]);
	fclose(script);
	printer->megabytes = (double) usage.ru_maxrss / 1024;
	tally->units = printer->entries;
}

/* Reads a line without its blanks.  False at the end. */
static bool
read_squeezed(FILE *file, char *line, int size)
{
	char *end = line;

	if (!fgets(line, size, file))
		return false;
	for (const char *c = line; *c; c++)
		if (*c != ' ')
			*end++ = *c;
	*end = '\0';
	return true;
}

static void
check_report(FILE *report, FILE *rows, const char *condition)
{
	int64_t total = sql_number("SELECT sum(quantity) FROM bench_main.postings WHERE %s", condition);
	char line[256];
	char row[256];

	rewind(report);
	rewind(rows);
	while (read_squeezed(report, line, sizeof(line)) && line[0] != '=')
		if (line[0] != '*' && (!read_squeezed(rows, row, sizeof(row)) || strcmp(line, row) != 0))
			die("QUERY and psql printed different rows");
	if (read_squeezed(rows, row, sizeof(row)) || strtoll(line + 1, NULL, 10) != total)
		die("the report is incomplete, or has the wrong total");
}

/* The argument is NULL for the whole set, or else the step between the quantities that are found.
 */
static void
compare_with_psql(const char *name, const void *argument)
{
	const int *step = argument;
	Shape shape = main_shape();
	Printer query = {.command = (const char *const[]){command_path(), "query", "--quiet", NULL}};
	Printer psql = {.command = (const char *const[]){"psql", "-XAt", "-F", " ", NULL}};
	char values[1024] = "1";
	char condition[sizeof(values) + 20] = "true";
	Contender sides[] = {{.run = run_printer, .context = &query},
						 {.run = run_printer, .context = &psql}};
	Figure figure;

	for (int quantity = 1; step && (quantity += *step) <= QUANTITIES;)
		sprintf(values + strlen(values), ",%d", quantity);
	if (step)
		snprintf(condition, sizeof(condition), "quantity IN (%s)", values);
	snprintf(query.script, sizeof(query.script), "B=BENCH.MAIN\n;\n5\nFIND %s%s\n" REPORT,
			 step ? "POSTINGS.QUANTITY=" : "ALL POSTINGS", step ? values : "");
	snprintf(psql.script, sizeof(psql.script),
			 "SELECT account, voucher, stamp, quantity FROM bench_main.postings WHERE %s "
			 "ORDER BY account, stamp DESC, _record",
			 condition);

	restore_data(&shape, LIBRARY);
	query.entries = psql.entries =
		(int) sql_number("SELECT count(*) FROM bench_main.postings WHERE %s", condition);
	race(sides, 2);
	check_report(query.output, psql.output, condition);
	fclose(query.output);
	fclose(psql.output);

	figure = time_figure(name, "us/entry", &sides[0], &sides[1], "psql", QUERY_TARGET);
	figure.round_trips = NONE;
	print_figure(figure);
	print_quantity(name, "MB, client", query.megabytes, MEGABYTES_LIMIT);
}

void
offer_query(void)
{
	static const int step = 3;

	offer_case("query-report", compare_with_psql, NULL);
	offer_case("query-scattered", compare_with_psql, &step);
}
