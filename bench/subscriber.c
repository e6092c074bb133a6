/*
 * subscriber.c
 *	  How long a logical subscriber needs for DBPUTs, against how long they took.
 *
 * The subscriber is another database of the same server, and is held back while the puts run.
 */
#include <stdio.h>
#include <unistd.h>

#include "data.h"
#include "image.h"
#include "race.h"
#include "sql.h"

#define SUBSCRIBER "bench_subscriber" /* names the database, the slot and all else */
#define POLL_MICROSECONDS 2000
#define PATIENCE_SECONDS 300

typedef struct Feed
{
	Shape shape;
	Open open;
	int puts;
	PGconn *subscriber;
} Feed;

/* Returns the first value as a number, or 0. */
static int64_t
on_subscriber(const Feed *feed, const char *statement, const char *parameter)
{
	PGresult *result = PQexecParams(feed->subscriber, statement, parameter != NULL ? 1 : 0, NULL,
									&parameter, NULL, NULL, 0);

	if (PQresultStatus(result) != PGRES_COMMAND_OK && PQresultStatus(result) != PGRES_TUPLES_OK)
		die("%s", PQerrorMessage(feed->subscriber));
	return take_number(result);
}

static void
await(const Feed *feed, const char *query, int64_t wanted)
{
	for (int polls = 0; on_subscriber(feed, query, NULL) != wanted; polls++)
	{
		if (polls > PATIENCE_SECONDS * (1000000 / POLL_MICROSECONDS))
			die("the subscriber does not catch up");
		usleep(POLL_MICROSECONDS);
	}
}

static void
subscribe(Feed *feed)
{
	PGresult *texts;

	sql_do("CREATE DATABASE " SUBSCRIBER);
	feed->subscriber = PQconnectdb("dbname=" SUBSCRIBER " options=-cclient_min_messages=warning");
	on_subscriber(feed, "CREATE EXTENSION turboimage", NULL);
	sql_do("CREATE PUBLICATION " SUBSCRIBER " FOR TABLES IN SCHEMA bench_fed");
	sql_do("SELECT pg_create_logical_replication_slot('" SUBSCRIBER "', 'pgoutput')");

	texts = sql_run("SELECT turboimage.schema_text('bench.fed'), "
					"format('CREATE SUBSCRIPTION " SUBSCRIBER
					" CONNECTION %%L PUBLICATION " SUBSCRIBER " WITH (create_slot = false)', "
					"format('host=%%L port=%%s dbname=%%L user=%%L', '%s', %s, "
					"current_database(), current_user))",
					PQhost(feed->subscriber), PQport(feed->subscriber));
	on_subscriber(feed, "SELECT condition FROM turboimage.dbschema($1, 'bench.fed')",
				  PQgetvalue(texts, 0, 0));
	on_subscriber(feed, PQgetvalue(texts, 0, 1), NULL);
	PQclear(texts);
	await(feed, "SELECT count(*) FROM pg_subscription_rel WHERE srsubstate <> 'r'", 0);
}

static void
unsubscribe(const Feed *feed)
{
	on_subscriber(feed, "DROP SUBSCRIPTION " SUBSCRIBER, NULL);
	PQfinish(feed->subscriber);
	sql_do("DROP DATABASE " SUBSCRIBER " WITH (FORCE)");
	sql_do("DROP PUBLICATION " SUBSCRIBER);
}

static void
hold_back(void *context)
{
	on_subscriber(context, "BEGIN", NULL);
	on_subscriber(context, "LOCK bench_fed.postings", NULL);
}

static void
run_puts(void *context, int round, Tally *tally)
{
	Feed *feed = context;

	(void) round;
	for (int i = 0; i < feed->puts; i++, tally->units++)
	{
		Posting posting;

		make_new_posting(&feed->shape, i, &posting);
		image_put(&feed->open, &posting);
	}

	/* Only what is on disk is sent. */
	image_close(&feed->open);
}

static void
catch_up(void *context, int round, Tally *tally)
{
	Feed *feed = context;

	(void) round;
	on_subscriber(feed, "COMMIT", NULL);
	await(feed, "SELECT max(_record) FROM bench_fed.postings", feed->shape.postings + feed->puts);
	tally->units = feed->puts;
}

static void
compare_catching_up(const char *name, const void *argument)
{
	int customers = 100 * scaled(1000, 1);
	Feed feed = {.shape = {"fed", customers, 10, customers, false, IN_ORDER},
				 .puts = scaled(50000, 100)};
	Contender puts = {.prepare = hold_back, .run = run_puts, .context = &feed, .once = true};
	Contender subscriber = {.run = catch_up, .context = &feed, .once = true};

	(void) argument;
	if (sql_number("SELECT (current_setting('wal_level') = 'logical')::integer") == 0)
	{
		printf("%-25s needs a server with wal_level = logical\n", name);
		return;
	}
	load_data(&feed.shape, LIBRARY);
	subscribe(&feed);
	image_open_deferred(&feed.open, &feed.shape);
	race(&puts, 1);
	race(&subscriber, 1);
	if (on_subscriber(&feed,
					  "SELECT count(*) FROM turboimage.verify('bench.fed') "
					  "WHERE dset IS NOT NULL",
					  NULL) != 0)
		die("the subscriber's base is not sound");
	unsubscribe(&feed);
	drop_data(&feed.shape, LIBRARY);
	print_figure(time_figure(name, "us/put", &subscriber, &puts, "the puts", 2.0));
}

void
offer_subscriber(void)
{
	offer_case("subscriber", compare_catching_up, NULL);
}
