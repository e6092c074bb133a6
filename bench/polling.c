/*
 * polling.c
 *	  What polling gains when program and backend have a core each, and costs when cores are short.
 *
 * The processes are pinned, so the server must be on this host and the caller's to control.
 */
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "data.h"
#include "image.h"
#include "race.h"
#include "sql.h"

#define BUSY_PROGRAMS 16

typedef enum Cores
{
	FIRST_CORE = 1,
	SECOND_CORE = 2,
	BOTH_CORES = 3
} Cores;

typedef struct Crowd
{
	Shape shape;
	int count;    /* look-ups by each program in a round */
	Open open;    /* of a program that runs alone */
	int start[2]; /* pipes: a round's number for each program, and their tallies */
	int done[2];
} Crowd;

static cpu_set_t allowed;

/* Of the cores that we were given.  If there is only one, that has to do for both. */
static void
pin(pid_t process, Cores cores)
{
	cpu_set_t chosen;
	int bit = FIRST_CORE;

	CPU_ZERO(&chosen);
	for (int core = 0; core < CPU_SETSIZE && bit <= SECOND_CORE; core++)
		if (CPU_ISSET(core, &allowed))
		{
			if ((cores & bit) != 0 || CPU_COUNT(&allowed) == 1)
				CPU_SET(core, &chosen);
			bit *= 2;
		}
	if (sched_setaffinity(process, sizeof(chosen), &chosen) != 0)
		die("could not pin process %d to a core", (int) process);
}

/* The baseline's, and those of our programs. */
static void
pin_backends(const char *application, Cores cores)
{
	PGresult *result = sql_run("SELECT pid FROM pg_stat_activity WHERE inet_server_addr() IS NULL "
							   "AND (application_name = '%s' OR pid = pg_backend_pid())",
							   application);

	if (PQntuples(result) == 0)
		die("this case needs a server on a Unix socket");
	for (int row = 0; row < PQntuples(result); row++)
		pin((pid_t) strtol(PQgetvalue(result, row, 0), NULL, 10), cores);
	PQclear(result);
}

static void
look_up(void *context, int round, Tally *tally)
{
	Crowd *crowd = context;

	for (int i = 0; i < crowd->count; i++, tally->units++)
	{
		char account[ACCOUNT_BYTES];
		Customer customer;

		make_account(pick(round, i, crowd->shape.customers), account);
		image_get(&crowd->open, CUSTOMERS, 7, account, &customer);
		tally_entry(tally, &customer);
	}
}

static void
select_each(void *context, int round, Tally *tally)
{
	static Statement select = {.text =
								   "SELECT " CUSTOMER_COLUMNS " FROM customers WHERE account = $1"};
	const Crowd *crowd = context;

	for (int i = 0; i < crowd->count; i++, tally->units++)
	{
		char account[ACCOUNT_BYTES];
		Parameters parameters;
		Customer customer;
		PGresult *result;

		make_account(pick(round, i, crowd->shape.customers), account);
		parameters.count = 0;
		add_text(&parameters, account, ACCOUNT_BYTES);
		result = sql_execute(&select, &parameters);
		get_customer(result, 0, &customer);
		PQclear(result);
		tally_entry(tally, &customer);
	}
}

static void
compare_with_select(const char *name, const void *argument)
{
	Crowd alone = {.shape = tenth_shape(), .count = scaled(10000, 10)};
	Contender sides[] = {{.run = look_up, .context = &alone},
						 {.run = select_each, .context = &alone}};
	char application[32];

	(void) argument;
	reuse_data(&alone.shape, LIBRARY);
	reuse_data(&alone.shape, BASELINE);
	use_baseline(&alone.shape);
	name_application(application, sizeof(application));
	image_open(&alone.open, &alone.shape, 5);
	sched_getaffinity(0, sizeof(allowed), &allowed);
	pin(0, FIRST_CORE);
	pin_backends(application, SECOND_CORE);

	race(sides, 2);
	image_close(&alone.open);
	check_same_entries(&sides[0], &sides[1], true);
	print_figure(time_figure(name, "us/entry", &sides[0], &sides[1], "baseline", 0.35));
}

/* Round -1 only shows that the program has connected. */
static _Noreturn void
be_busy(Crowd *crowd)
{
	int round = -1;

	image_open(&crowd->open, &crowd->shape, 5);
	do
	{
		uint64_t trips = turboimage_round_trips();
		Tally tally = {0};

		if (round >= 0)
			look_up(crowd, round, &tally);
		tally.round_trips = (int64_t) (turboimage_round_trips() - trips);
		if (write(crowd->done[1], &tally, sizeof(tally)) != sizeof(tally))
			die("could not report a round");
	} while (read(crowd->start[0], &round, sizeof(round)) == sizeof(round) && round >= 0);
	image_close(&crowd->open);
	exit(EXIT_SUCCESS);
}

static void
send_round(const Crowd *crowd, int round)
{
	int rounds[BUSY_PROGRAMS];

	for (int i = 0; i < BUSY_PROGRAMS; i++)
		rounds[i] = round;
	if (write(crowd->start[1], rounds, sizeof(rounds)) != sizeof(rounds))
		die("could not start a round");
}

static void
collect(const Crowd *crowd, Tally *tally)
{
	for (int i = 0; i < BUSY_PROGRAMS; i++)
	{
		Tally part;

		if (read(crowd->done[0], &part, sizeof(part)) != sizeof(part))
			die("a program failed");
		tally->units += part.units;
		tally->round_trips += part.round_trips;
		tally->entries += part.entries;
		tally->contents += part.contents;
	}
}

static void
run_crowd(void *crowd, int round, Tally *tally)
{
	send_round(crowd, round);
	collect(crowd, tally);
}

static void
start_crowd(Crowd *crowd, const char *polls)
{
	setenv("TURBOIMAGE_POLL", polls, 1);
	if (pipe(crowd->start) != 0 || pipe(crowd->done) != 0)
		die("could not make a pipe");
	for (int i = 0; i < BUSY_PROGRAMS; i++)
	{
		pid_t child = fork();

		if (child < 0)
			die("could not start a program");
		if (child == 0)
		{
			prctl(PR_SET_PDEATHSIG, SIGTERM);
			be_busy(crowd);
		}
	}
	close(crowd->done[1]);
	collect(crowd, &(Tally){0});
}

static void
compare_with_sleeping(const char *name, const void *argument)
{
	Crowd polling = {.shape = tenth_shape(), .count = scaled(3000, 10)};
	Crowd sleeping = polling;
	Contender sides[] = {{.run = run_crowd, .context = &polling},
						 {.run = run_crowd, .context = &sleeping}};
	char application[32];

	(void) argument;
	reuse_data(&polling.shape, LIBRARY);
	sql_disconnect();
	name_application(application, sizeof(application));
	sched_getaffinity(0, sizeof(allowed), &allowed);
	pin(0, BOTH_CORES);
	start_crowd(&polling, "1");
	start_crowd(&sleeping, "0");
	pin_backends(application, BOTH_CORES);

	race(sides, 2);
	send_round(&polling, -1);
	send_round(&sleeping, -1);
	while (wait(NULL) > 0)
		;
	check_same_entries(&sides[0], &sides[1], false);
	print_figure(time_figure(name, "us/entry", &sides[0], &sides[1], "no polling", 1.05));
}

void
offer_polling(void)
{
	offer_case("poll-two-cores", compare_with_select, NULL);
	offer_case("poll-busy", compare_with_sleeping, NULL);
}
