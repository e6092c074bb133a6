/*
 * main.c
 *	  Times the library beside hand-written SQL.  docs/performance.md has the method.
 */
#include <errno.h>
#include <fnmatch.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench.h"
#include "race.h"
#include "sql.h"

#define EXIT_USAGE 2
#define MAX_SCALE 10

static const char usage[] =
	"Times libturboimage beside hand-written SQL.\n"
	"\n"
	"Usage:\n"
	"  bench [OPTION]... [CASE]...\n"
	"\n"
	"A CASE may have wildcards, such as 'grow-*'.  Without any, all cases run.\n"
	"\n"
	"Options:\n"
	"  -s, --scale=FACTOR  size of the data, 0.001 to 10; 1 (default) is a million details\n"
	"  -r, --rounds=COUNT  timed rounds of each case, 1 to 99 (default 5)\n"
	"  -o, --option=N=V    a base option for the cases batch-*, such as history=on\n"
	"  -l, --list          list the cases\n"
	"  -h, --help          show this help\n"
	"\n"
	"It connects by libpq's variables, as a superuser, to a database that has the extension.\n"
	"Its data stays there for the next run, in the schemas bench and bench_*.\n"
	"A missed target is marked; only an error or a wrong answer makes it fail.\n";

static double scale = 1;
static int rounds = 5;
static const char *base_option;
static char **patterns;
static int pattern_count;

static enum
{
	COUNTING,
	LISTING,
	RUNNING
} pass;
static int chosen_cases;
static int failed_cases;

int
scaled(int size, int least)
{
	int result = (int) (size * scale + 0.5);

	return result > least ? result : least;
}

int
chosen_rounds(void)
{
	return rounds;
}

const char *
chosen_option(void)
{
	return base_option;
}

void
die(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	fputs("bench: ", stderr);
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
	va_end(arguments);
	exit(EXIT_FAILURE);
}

static void
run_apart(const char *name, void (*run)(const char *, const void *), const void *argument)
{
	pid_t child = fork();
	int status;

	if (child == 0)
	{
		run(name, argument);
		sql_disconnect();
		exit(EXIT_SUCCESS);
	}
	if (child < 0 || waitpid(child, &status, 0) < 0)
		die("could not run %s: %s", name, strerror(errno));
	if (status != 0)
	{
		fprintf(stderr, "bench: %s failed\n", name);
		failed_cases++;
	}
}

void
offer_case(const char *name, void (*run)(const char *, const void *), const void *argument)
{
	bool chosen = pattern_count == 0;

	for (int i = 0; i < pattern_count; i++)
		chosen = chosen || fnmatch(patterns[i], name, 0) == 0;
	if (!chosen)
		return;

	chosen_cases++;
	if (pass == LISTING)
		puts(name);
	else if (pass == RUNNING)
		run_apart(name, run, argument);
}

static void
print_setting(void)
{
	PGresult *result =
		sql_run("SELECT string_agg(name || ' ' || current_setting(name), ', ') FROM pg_settings "
				"WHERE name IN ('server_version', 'shared_buffers', 'fsync', 'max_wal_size')");

	printf("%s\nscale %g, %d rounds, %ld processors\n", PQgetvalue(result, 0, 0), scale, rounds,
		   sysconf(_SC_NPROCESSORS_ONLN));
	PQclear(result);
	sql_disconnect();
}

/* Reads come first, so that they find the data as it was loaded. */
static void
offer_all(void)
{
	offer_reads();
	offer_read_growth();
	offer_polling();
	offer_jobs();
	offer_guesses();
	offer_keywords();
	offer_query();
	offer_writes();
	offer_batch_jobs();
	offer_growth();
	offer_snapshot();
	offer_subscriber();
	offer_memory();
	offer_imports();
	offer_first_loads();
	offer_restructurings();
	offer_utilities();
	offer_history();
	offer_fields();
}

static double
number_within(const char *option, double least, double most)
{
	char *end;
	double value = strtod(optarg, &end);

	if (*end != '\0' || !(value >= least && value <= most))
	{
		fprintf(stderr, "bench: %s must be between %g and %g\n", option, least, most);
		exit(EXIT_USAGE);
	}
	return value;
}

int
main(int argc, char **argv)
{
	static const struct option options[] = {
		{"scale", required_argument, NULL, 's'},  {"rounds", required_argument, NULL, 'r'},
		{"option", required_argument, NULL, 'o'}, {"list", no_argument, NULL, 'l'},
		{"help", no_argument, NULL, 'h'},         {0}};
	bool list = false;
	int option;

	while ((option = getopt_long(argc, argv, "s:r:o:lh", options, NULL)) != -1)
	{
		if (option == 's')
			scale = number_within("--scale", 0.001, MAX_SCALE);
		else if (option == 'r')
			rounds = (int) number_within("--rounds", 1, MAX_ROUNDS);
		else if (option == 'o')
			base_option = optarg;
		else if (option == 'l')
			list = true;
		else
		{
			fputs(usage, option == 'h' ? stdout : stderr);
			return option == 'h' ? EXIT_SUCCESS : EXIT_USAGE;
		}
	}

	for (int i = optind; i < argc; i++)
	{
		patterns = &argv[i];
		pattern_count = 1;
		chosen_cases = 0;
		offer_all();
		if (chosen_cases == 0)
		{
			fprintf(stderr, "bench: no case matches \"%s\"; --list shows them\n", argv[i]);
			return EXIT_USAGE;
		}
	}
	patterns = &argv[optind];
	pattern_count = argc - optind;

	/* Nothing may wait in the buffer when a process is forked. */
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (!list)
	{
		print_setting();
		print_heading();
	}
	pass = list ? LISTING : RUNNING;
	offer_all();
	return failed_cases == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
