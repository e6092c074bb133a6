/*
 * writes.c
 *	  DBPUT against INSERT, and "lock, read, update" against a transaction.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "data.h"
#include "image.h"
#include "race.h"
#include "sql.h"

#define MAX_WORKERS 16

typedef struct Writer
{
	Shape shape;
	Open open;
	int count; /* calls in a round */
} Writer;

/* Processes that each have both connections, and update their own share of the accounts. */
typedef struct Team
{
	int size;
	int sockets[MAX_WORKERS];
} Team;

typedef struct Job
{
	Side side;
	int round;
} Job;

/* Earlier cases' writes stay, so that a DBPUT does not find deleted records to reuse. */
static Shape
prepare_both_sides(void)
{
	Shape shape = main_shape();

	reuse_data(&shape, LIBRARY);
	reuse_data(&shape, BASELINE);
	if (!same_postings(&shape))
	{
		restore_data(&shape, LIBRARY);
		restore_data(&shape, BASELINE);
	}
	set_chain_status(&shape, true);
	return shape;
}

static void
check_same_postings(const Shape *shape)
{
	if (!same_postings(shape))
		die("the two sides wrote different data");
}

static void
run_puts(void *context, int round, Tally *tally)
{
	Writer *writer = context;

	for (int i = 0; i < writer->count; i++, tally->units++)
	{
		Posting posting;

		make_new_posting(&writer->shape, round * writer->count + i, &posting);
		image_put(&writer->open, &posting);
	}
}

static void
run_inserts(void *context, int round, Tally *tally)
{
	static Statement insert = {.text = "INSERT INTO postings (" POSTING_COLUMNS ") "
									   "VALUES ($1, $2, $3, $4, $5, $6, $7, $8)"};
	Writer *writer = context;

	for (int i = 0; i < writer->count; i++, tally->units++)
	{
		Parameters parameters;
		Posting posting;

		make_new_posting(&writer->shape, round * writer->count + i, &posting);
		parameters.count = 0;
		add_posting(&parameters, &posting);
		PQclear(sql_execute(&insert, &parameters));
	}
}

static void
compare_puts(const char *name, const void *argument)
{
	bool deferred = *(const bool *) argument;
	Writer writer = {.shape = prepare_both_sides(), .count = scaled(deferred ? 3000 : 1000, 50)};
	Contender sides[] = {{.run = run_puts, .context = &writer},
						 {.run = run_inserts, .context = &writer}};

	use_baseline(&writer.shape);
	if (deferred)
	{
		sql_do("SET synchronous_commit = off");
		image_open_deferred(&writer.open, &writer.shape);
	}
	else
		image_open(&writer.open, &writer.shape, 3);
	race(sides, 2);
	image_close(&writer.open);
	check_same_postings(&writer.shape);
	print_figure(
		time_figure(name, "us/put", &sides[0], &sides[1], "baseline", deferred ? 1.6 : 1.3));
}

static void
pay_in_sql(const char account[ACCOUNT_BYTES], Posting *posting)
{
	static Statement begin = {.text = "BEGIN"};
	static Statement select = {.text = "SELECT " POSTING_COLUMNS ", id FROM postings "
									   "WHERE account = $1 ORDER BY id LIMIT 1 FOR UPDATE"};
	static Statement update = {.text = "UPDATE postings SET paid = $1 WHERE id = $2"};
	static Statement commit = {.text = "COMMIT"};
	static const Parameters none;
	Parameters parameters;
	PGresult *result;

	PQclear(sql_execute(&begin, &none));
	parameters.count = 0;
	add_text(&parameters, account, ACCOUNT_BYTES);
	result = sql_execute(&select, &parameters);
	if (PQntuples(result) == 0)
		die("an account has no posting");
	get_posting(result, 0, posting);
	pay(posting);

	parameters.count = 0;
	add_packed(&parameters, posting->paid, sizeof(posting->paid));
	add_integer(&parameters, get_integer(result, 0, PQnfields(result) - 1));
	PQclear(result);
	PQclear(sql_execute(&update, &parameters));
	PQclear(sql_execute(&commit, &none));
}

static void
do_job(Writer *writer, Job job, int worker, int workers, Tally *tally)
{
	int64_t trips_before = (int64_t) turboimage_round_trips();

	for (int i = 0; i < writer->count; i++, tally->units++)
	{
		int share = pick(job.round, i * workers + worker, writer->shape.customers / workers);
		char account[ACCOUNT_BYTES];
		Posting posting;

		make_account(share * workers + worker, account);
		if (job.side == LIBRARY)
			image_pay_locked(&writer->open, account, &posting);
		else
			pay_in_sql(account, &posting);
		tally_entry(tally, &posting);
	}
	tally->round_trips = (int64_t) turboimage_round_trips() - trips_before;
}

static void
send_message(int socket, const void *message, size_t size)
{
	if (send(socket, message, size, MSG_NOSIGNAL) != (ssize_t) size)
		die("could not reach another process: %s", strerror(errno));
}

static _Noreturn void
work(const Shape *shape, int socket, int worker, int workers)
{
	Writer writer = {.shape = *shape, .count = scaled(workers > 1 ? 200 : 1000, 10)};
	Job job;

	use_baseline(shape);
	image_open(&writer.open, shape, 1);
	while (recv(socket, &job, sizeof(job), 0) == sizeof(job))
	{
		Tally tally = {0};

		do_job(&writer, job, worker, workers, &tally);
		send_message(socket, &tally, sizeof(tally));
	}
	image_close(&writer.open);
	sql_disconnect();
	exit(EXIT_SUCCESS);
}

static void
start_team(Team *team, const Shape *shape)
{
	sql_disconnect();
	for (int i = 0; i < team->size; i++)
	{
		int ends[2];
		pid_t child = socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) == 0 ? fork() : -1;

		if (child < 0)
			die("could not start a worker: %s", strerror(errno));
		team->sockets[i] = ends[0];
		if (child == 0)
		{
			for (int j = 0; j <= i; j++)
				close(team->sockets[j]);
			work(shape, ends[1], i, team->size);
		}
		close(ends[1]);
	}
}

static void
stop_team(const Team *team)
{
	for (int i = 0; i < team->size; i++)
		close(team->sockets[i]);
	for (int status; wait(&status) > 0;)
	{
		if (status != 0)
			die("a worker failed");
	}
}

static void
run_team(const Team *team, Job job, Tally *tally)
{
	for (int i = 0; i < team->size; i++)
		send_message(team->sockets[i], &job, sizeof(job));
	for (int i = 0; i < team->size; i++)
	{
		Tally part;

		if (recv(team->sockets[i], &part, sizeof(part), 0) != sizeof(part))
			die("a worker failed");
		tally->units += part.units;
		tally->round_trips += part.round_trips;
		tally->entries += part.entries;
		tally->contents += part.contents;
	}
}

static void
run_locked_updates(void *team, int round, Tally *tally)
{
	run_team(team, (Job){LIBRARY, round}, tally);
}

static void
run_transactions(void *team, int round, Tally *tally)
{
	run_team(team, (Job){BASELINE, round}, tally);
}

static void
compare_updates(const char *name, const void *argument)
{
	Shape shape = prepare_both_sides();
	Team team = {.size = *(const int *) argument};
	Contender sides[] = {{.run = run_locked_updates, .context = &team},
						 {.run = run_transactions, .context = &team}};

	start_team(&team, &shape);
	race(sides, 2);
	stop_team(&team);
	check_same_entries(&sides[0], &sides[1], false);
	check_same_postings(&shape);
	print_figure(time_figure(name, "us/update", &sides[0], &sides[1], "baseline", 1.25));
}

void
offer_writes(void)
{
	offer_case("put-durable", compare_puts, &(bool){false});
	offer_case("put-deferred", compare_puts, &(bool){true});
	offer_case("lock-update", compare_updates, &(int){1});
	offer_case("lock-update-16", compare_updates, &(int){MAX_WORKERS});
}
