/*
 * undo.c
 *	  Takes back all that the model's programs and SQL have done.
 */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <libpq-fe.h>

#include "check.h"
#include "sql.h"
#include "undo.h"

#define UNDO "SELECT sum(restored) * sum(reverted) * sum(removed) > 0 FROM turboimage.undo"

/* Every column of every row, but for the record numbers of automatic masters. */
static const char state_query[] =
	"CREATE OR REPLACE FUNCTION pg_temp.rows_of(type text, name regclass, OUT result text) "
	"LANGUAGE plpgsql AS $f$BEGIN "
	"  EXECUTE format('SELECT array(SELECT %s FROM %s AS t ORDER BY 1)', CASE type "
	"    WHEN 'automatic' THEN $$to_jsonb(t) - '{_record,_bytes}'::text[]$$ ELSE 't::text' END, name) "
	"  INTO result; END$f$; "
	"SELECT string_agg(pg_temp.rows_of(type, table_name), '' ORDER BY number) "
	"FROM turboimage.sets WHERE base = 'MODEL'";

/* The first value of the result, which the caller frees. */
static char *
ask(PGconn *connection, const char *query)
{
	PGresult *result = PQexec(connection, query);
	char *value = strdup(PQntuples(result) > 0 ? PQgetvalue(result, 0, 0) : "");

	check_note("%s", query);
	if (PQresultStatus(result) == PGRES_FATAL_ERROR)
		check_fail("%s", PQerrorMessage(connection));
	PQclear(result);
	return value;
}

static bool
gives(PGconn *connection, const char *query, const char *expected)
{
	char *value = ask(connection, query);
	bool same = strcmp(value, expected) == 0;

	free(value);
	return same;
}

static void
expect_state(PGconn *connection, const char *state, const char *when)
{
	if (!gives(connection, state_query, state))
		check_fail("the tables differ %s", when);
	if (!gives(connection, "SELECT problem FROM turboimage.verify('model')", ""))
		check_fail("the base is not sound %s", when);
}

/* A trigger stalls the undo when it has reversed half of the writes to the busiest set. */
static void
kill_halfway(PGconn *connection)
{
	PGconn *victim = PQconnectdb("application_name=victim");

	free(ask(
		connection,
		"CREATE SEQUENCE public.writes; "
		"CREATE FUNCTION public.stall() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN "
		"  IF nextval('public.writes') = (SELECT count(*) / 2 FROM model._history "
		"    WHERE dset = TG_ARGV[0] AND undoes IS NULL) THEN PERFORM pg_sleep(600); END IF; "
		"  RETURN NULL; END$$; "
		"DO $$DECLARE busiest record; BEGIN "
		"  SELECT name, table_name INTO busiest FROM turboimage.sets "
		"    JOIN model._history ON dset = name GROUP BY 1, 2 ORDER BY count(*) DESC LIMIT 1; "
		"  EXECUTE format('CREATE TRIGGER stall AFTER INSERT OR UPDATE OR DELETE ON %s FOR EACH "
		"    ROW EXECUTE FUNCTION public.stall(%L)', busiest.table_name, busiest.name); END$$"));
	PQsendQuery(victim, UNDO "('model', first_change => 1, apply => true)");
	while (!gives(connection,
				  "SELECT pg_terminate_backend(pid, 600000) FROM pg_stat_activity "
				  "WHERE application_name = 'victim' AND wait_event = 'PgSleep'",
				  "t"))
	{
		if (!PQconsumeInput(victim) || !PQisBusy(victim))
			check_fail("the undo has ended by itself: %s",
					   PQresultErrorMessage(PQgetResult(victim)));
		usleep(10000);
	}
	PQfinish(victim);
	free(ask(connection, "DROP FUNCTION public.stall CASCADE; DROP SEQUENCE public.writes"));
}

void
undo_workload(const Scenario *scenario, int steps)
{
	PGconn *connection = PQconnectdb("client_encoding=UTF8 options=--client_min_messages=warning");
	char *before = ask(connection, state_query);
	char *after;

	free(ask(connection, "SELECT turboimage.set_option('model', 'history', 'on')"));
	workload_run(scenario, steps);
	sql_compare();
	after = ask(connection, state_query);

	kill_halfway(connection);
	expect_state(connection, after, "after an undo was killed");
	if (!gives(connection,
			   "SET turboimage.job = 'undo';" UNDO "('model', first_change => 1, apply => true)",
			   "t"))
		check_fail("the undo has not met every kind of write");
	expect_state(connection, before, "after the undo");
	free(ask(connection,
			 "SET turboimage.job = 'redo';" UNDO "('model', job => 'undo', apply => true)"));
	expect_state(connection, after, "after the undo was undone");

	free(before);
	free(after);
	PQfinish(connection);
}
