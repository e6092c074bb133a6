/*
 * history.c
 *	  Finding a few changes in a long history, and undoing a large job.
 */
#include <math.h>
#include <unistd.h>

#include "race.h"
#include "sql.h"

#define BASE "'bench.history'"
#define JOBS 10
#define FOUND_SHARE 0.01 /* of the time that it takes to look at every line */
#define UNDO_MEGABYTES 100

static void
create_base(int entries)
{
	sql_do("DROP SCHEMA IF EXISTS bench_history CASCADE");
	sql_do(
		"SELECT turboimage.dbschema('BEGIN DATA BASE BENCH; ITEMS: ID, I2; TOTAL, I2; NOTE, X40; "
		"SETS: NAME: IDS, AUTOMATIC; ENTRY: ID (1); CAPACITY: 100; "
		"NAME: FACTS, DETAIL; ENTRY: ID (IDS), TOTAL, NOTE; CAPACITY: 100; END.', " BASE ")");
	sql_do("INSERT INTO bench_history.facts (id) SELECT n / 10 FROM generate_series(1, %d) AS n",
		   entries);
	sql_do("SELECT turboimage.set_option(" BASE ", 'history', 'on')");
}

typedef struct Search
{
	const char *selection;
	int64_t lines;
} Search;

static void
search(void *context, int round, Tally *tally)
{
	const Search *wanted = context;

	(void) round;
	if (sql_number("SELECT count(*) FROM turboimage.history(" BASE ", %s)", wanted->selection) !=
		wanted->lines)
		die("the search by %s has found other lines", wanted->selection);
	tally->units = 1;
}

static void
find_changes(const char *name, const void *argument)
{
	int entries = scaled(1000000, 100);
	Contender sides[] = {{.run = search, .context = &(Search){"job => 'small'", 10}},
						 {.run = search, .context = &(Search){"key => 7", 10 * JOBS + 10}},
						 {.run = search, .context = &(Search){"program => 'none'", 0}}};

	(void) argument;
	create_base(entries);
	for (int job = 0; job < JOBS; job++)
	{
		sql_do("SET turboimage.job = 'large-%d'; UPDATE bench_history.facts SET total = total + 1",
			   job);
		if (job == JOBS / 2)
			sql_do("SET turboimage.job = 'small'; "
				   "UPDATE bench_history.facts SET note = 'x' WHERE id = 7");
	}
	race(sides, lengthof(sides));
	print_figure(time_figure(name, "us, a job", &sides[0], &sides[2], "all", FOUND_SHARE));
	print_figure(time_figure(name, "us, a key", &sides[1], &sides[2], "all", FOUND_SHARE));
	sql_do("DROP SCHEMA bench_history CASCADE");
}

/* Looks at the server's memory for as long as the undo runs. */
static void
undo_purge(const char *name, const void *argument)
{
	int entries = scaled(1000000, 100);
	char application[32];
	double megabytes = 0;
	PGconn *undoer;

	(void) argument;
	create_base(entries);
	sql_do("SET turboimage.job = 'purge'; DELETE FROM bench_history.facts");
	name_application(application, sizeof(application));
	undoer = PQconnectdb("");
	PQsendQuery(undoer, "SELECT turboimage.undo(" BASE ", job => 'purge', apply => true)");
	do
	{
		megabytes = fmax(megabytes, backend_megabytes(application));
		usleep(20000);
	} while (PQconsumeInput(undoer) && PQisBusy(undoer));
	for (PGresult *result; (result = PQgetResult(undoer)) != NULL;)
		PQclear(result);
	if (sql_number("SELECT count(*) FROM bench_history.facts") != entries)
		die("the undo has not put every entry back: %s", PQerrorMessage(undoer));
	PQfinish(undoer);
	print_quantity(name, "MB, server", megabytes, UNDO_MEGABYTES);
	sql_do("DROP SCHEMA bench_history CASCADE");
}

void
offer_history(void)
{
	offer_case("history-find", find_changes, NULL);
	offer_case("history-undo", undo_purge, NULL);
}
