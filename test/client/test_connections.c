/*
 * test_connections.c
 *	  Connections: sharing, settings, loss, versions, limits, fork, exit and threads.
 */
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "shop.h"

#define THREADS 8
#define MOVES_EACH 100
#define OURS "FROM pg_stat_activity WHERE application_name = '%s'", program_invocation_short_name

static void
await_connections(const char *count)
{
	for (int i = 0; i < 3000 && strcmp(sql("SELECT count(*) " OURS), count) != 0; i++)
		usleep(10000);
	assert_string_equal(sql("SELECT count(*) " OURS), count);
}

static void
kill_connections(void)
{
	sql("SELECT pg_terminate_backend(pid) " OURS);
	await_connections("0");
}

static void
sessions_are_set_up(void **state)
{
	Db db;

	(void) state;
	assert_ok(db_open(&db, "SHOP", ";", 6));
	await_connections("1");
	assert_ok(db_close(&shop, NULL, 1));

	sql("CREATE FUNCTION shop.tell() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE "
		"'%%', (SELECT string_agg(current_setting(s), ',') FROM unnest('{transaction_isolation,"
		"synchronous_commit,client_connection_check_interval,client_encoding}'::text[]) AS s); "
		"END $$; CREATE TRIGGER tell AFTER INSERT ON shop.moves EXECUTE FUNCTION shop.tell()");
	setenv("TURBOIMAGE_BASE_SHOP",
		   "@client_encoding=LATIN1 options='-c synchronous_commit=off "
		   "-c default_transaction_isolation=serializable'",
		   1);
	assert_ok(db_open(&shop, "SHOP", ";", 4));
	put_move(&shop, "AB1", 1, 1);
	assert_string_equal(db_error(), "read committed,on,250ms,UTF8");
	assert_ok(db_close(&shop, NULL, 1));

	setenv("TURBOIMAGE_BASE_SHOP", "@options='-c synchronous_commit=remote_apply'", 1);
	assert_ok(db_open(&shop, "SHOP", ";", 4));
	put_move(&shop, "AB1", 1, 1);
	assert_contains(db_error(), ",remote_apply,");
	assert_ok(db_close(&shop, NULL, 1));

	setenv("TURBOIMAGE_BASE_SHOP", "@options='-c default_transaction_read_only=on'", 1);
	assert_ok(db_open(&shop, "SHOP", ";", 6));
	assert_ok(db_close(&shop, NULL, 1));
	assert_true(db_open(&shop, "SHOP", ";", 4) == -905 || put_move(&shop, "AB1", 1, 1) == -905);
}

static void
a_reload_leaves_calls_durable(void **state)
{
	(void) state;
	sql("CREATE FUNCTION shop.tell() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE '%%', "
		"(SELECT setting || ' by ' || source FROM pg_settings WHERE name = 'synchronous_commit'); "
		"END $$; CREATE TRIGGER tell AFTER INSERT ON shop.moves EXECUTE FUNCTION shop.tell()");
	put_move(&shop, "AB1", 1, 1);
	assert_string_equal(db_error(), "on by session"); /* which outranks the configuration file */
}

/* Gives synchronous_commit as it was when a transaction with a write by each open committed. */
static const char *
setting_at_commit(Db *first, const Db *second)
{
	assert_ok(db_transact(DBXBEGIN, first, 1));
	assert_ok(db_lock(second, NULL, 1));
	assert_ok(put_move(second, "AB1", 1, 1));
	assert_condition(db_transact(DBXEND, first, 1), -213);
	snprintf((char *) buffer, sizeof(buffer), "%s", db_error());
	assert_ok(db_unlock(second));
	return (char *) buffer;
}

static void
a_commit_waits_if_any_writer_wants_it(void **state)
{
	Db lazy;

	(void) state;
	assert_ok(db_close(&shop, NULL, 1));
	sql("CREATE FUNCTION shop.tell() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE '%%', "
		"current_setting('synchronous_commit'); END $$; CREATE CONSTRAINT TRIGGER tell AFTER INSERT "
		"ON shop.moves INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION shop.tell()");
	assert_ok(db_open(&shop, "SHOP", ";", 1));
	setenv("TURBOIMAGE_DURABILITY", "deferred", 1);
	assert_ok(db_open(&lazy, "SHOP", ";", 1));
	unsetenv("TURBOIMAGE_DURABILITY");
	assert_string_equal(setting_at_commit(&lazy, &lazy), "off");
	assert_string_equal(setting_at_commit(&lazy, &shop), "on");
}

static atomic_int yields;

/* Stands in for the C library's, to count. */
int
sched_yield(void)
{
	yields++;
	return (int) syscall(SYS_sched_yield);
}

/* Whether the library polls within so many calls, each a millisecond after the last. */
static bool
polls_within(const char *setting, int calls)
{
	Db db;

	setenv("TURBOIMAGE_POLL", setting, 1);
	assert_ok(db_open(&db, "SHOP", ";", 6));
	unsetenv("TURBOIMAGE_POLL");
	for (yields = 0; yields == 0 && calls > 0; calls--, usleep(1000))
		assert_ok(db_get(&db, "PARTS;", 7, "@;", "AB1   "));
	return yields > 0;
}

static void
polling_has_a_switch(void **state)
{
	(void) state;
	assert_true(polls_within("1", 2000)); /* which outlasts the longest rest */
	assert_false(polls_within("0", 200));
}

/* The first host is a socket that never answers. */
static void
a_silent_host_is_given_up(void **state)
{
	char directory[] = "/tmp/turboimage-test-XXXXXX";
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	int silent = socket(AF_UNIX, SOCK_STREAM, 0);
	char equation[256];
	Db db;

	(void) state;
	assert_non_null(mkdtemp(directory));
	snprintf(address.sun_path, sizeof(address.sun_path), "%s/.s.PGSQL.%s", directory,
			 sql("SHOW port"));
	assert_ok(bind(silent, (struct sockaddr *) &address, sizeof(address)));
	assert_ok(listen(silent, 4));
	snprintf(equation, sizeof(equation), "@host=%s,%s connect_timeout=2", directory,
			 sql("SHOW unix_socket_directories"));
	setenv("TURBOIMAGE_BASE_SHOP", equation, 1);
	db_open(&db, "SHOP", ";", 6);
	close(silent);
	unlink(address.sun_path);
	rmdir(directory);
	assert_int_equal(element(1), 0);
}

static void
a_lost_connection_stays_lost(void **state)
{
	Db reader;
	Db fresh;

	(void) state;
	load_moves("AB1", 5);
	assert_ok(db_open(&reader, "SHOP", ";", 6));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 6));
	assert_ok(find_moves(&reader, "AB1"));
	kill_connections();

	assert_condition(db_transact(DBXEND, &shop, 1), -107);
	assert_condition(db_get(&reader, "MOVES;", 5, "@;", NULL), -107);
	assert_ok(db_open(&fresh, "SHOP", ";", 3));
	assert_condition(put_move(&shop, "AB1", 1, 6), -107);
	assert_condition(db_close(&shop, NULL, 1), -107);
	assert_condition(db_close(&shop, NULL, 1), -11);
	assert_ok(find_moves(&fresh, "AB1"));
	assert_int_equal(word(5), 5);

	kill_connections();
	assert_condition(find_moves(&fresh, "AB1"), -107);
	assert_contains(db_error(), "connection");

	/* DBOPEN finds out for itself, whether or not the connection had opens. */
	for (int closed = 0; closed <= 1; closed++)
	{
		assert_ok(db_open(&shop, "SHOP", ";", 3));
		if (closed)
			assert_ok(db_close(&shop, NULL, 1));
		kill_connections();
	}
	assert_ok(db_open(&shop, "SHOP", ";", 3));
}

static void
wrong_databases_are_named(void **state)
{
	char database[64];
	Db db;

	(void) state;
	setenv("TURBOIMAGE_BASE_SHOP", "@dbname=nosuch", 1);
	assert_condition(db_open(&db, "SHOP", ";", 6), -900);
	assert_string_equal(db_error(), "cannot connect: database \"nosuch\" does not exist");
	unsetenv("TURBOIMAGE_BASE_SHOP");

	/* A change to libpq's variables is not hidden by the connection that is there. */
	sql("CREATE DATABASE other TEMPLATE template0");
	snprintf(database, sizeof(database), "%s", sql("SELECT current_database()"));
	setenv("PGDATABASE", "other", 1);
	db_open(&db, "SHOP", ";", 6);
	setenv("PGDATABASE", database, 1);
	assert_int_equal(element(1), -903);
	assert_string_equal(db_error(), "extension \"turboimage\" is not in database \"other\"");
	sql("DROP DATABASE other");
}

/* Stands another function in the extension's place, for one DBOPEN. */
static int
open_with_server(const char *body)
{
	Db db;

	sql("SET turboimage.guard = off; "
		"ALTER FUNCTION turboimage.call RENAME TO real_call; CREATE FUNCTION "
		"turboimage.call(m bytea) RETURNS bytea LANGUAGE plpgsql AS $$ BEGIN RETURN %s; END $$",
		body);
	db_open(&db, "SHOP", ";", 6);
	sql("DROP FUNCTION turboimage.call; ALTER FUNCTION turboimage.real_call RENAME TO call; "
		"RESET turboimage.guard");
	return element(1);
}

static void
other_versions_are_refused(void **state)
{
	(void) state;
	assert_condition(open_with_server("turboimage.real_call(set_byte(m, 1, 9))"), -903);
	assert_contains(db_error(), "version 9");
	assert_condition(open_with_server("set_byte(turboimage.real_call(m), 1, 9)"), -903);
	assert_contains(db_error(), "version 9");
	assert_condition(open_with_server("substr(turboimage.real_call(m), 1, 50)"), -107);
	assert_string_equal(db_error(), "the server's reply is malformed");
	assert_condition(open_with_server("NULL::bytea"), -107);
}

static void
opens_are_limited(void **state)
{
	static const char *const names[] = {"SHOP.A", "SHOP.B", "SHOP.C"};
	Db opens[126];
	Db db;

	(void) state;
	sql("SELECT turboimage.dbschema(turboimage.schema_text('SHOP'), 'SHOP.' || s) "
		"FROM unnest('{A,B,C}'::text[]) AS s");
	for (int i = 0; i < 126; i++)
	{
		assert_ok(db_open(&opens[i], names[i / 63], ";", 5));
		if (i == 62)
			assert_condition(db_open(&db, names[0], ";", 5), 61);
	}
	assert_condition(db_open(&db, names[2], ";", 5), -198);
	assert_ok(db_close(&opens[0], NULL, 1));
	assert_ok(db_open(&db, names[2], ";", 5));
	assert_condition(db_get(&opens[0], "PARTS;", 2, "@;", NULL), -11);
}

static long
resident_pages(const char *pid)
{
	return strtol(sql("SELECT split_part(pg_read_file('/proc/%s/statm'), ' ', 2)", pid), NULL, 10);
}

static void
opens_can_be_repeated(void **state)
{
	char pids[2][16];
	long pages[2] = {0};
	Db db;

	(void) state;
	assert_ok(db_close(&shop, NULL, 1));
	for (int i = 0; i < 70000; i++)
	{
		assert_ok(db_open(&db, "SHOP", ";", 3));
		if (i == 1000)
		{
			snprintf(pids[0], sizeof(pids[0]), "%d", getpid());
			snprintf(pids[1], sizeof(pids[1]), "%s", sql("SELECT pid FROM turboimage.opens"));
			pages[0] = resident_pages(pids[0]);
			pages[1] = resident_pages(pids[1]);
		}
		assert_ok(db_close(&db, NULL, 1));
	}
	assert_true(resident_pages(pids[0]) - pages[0] < 256);
	assert_true(resident_pages(pids[1]) - pages[1] < 256);
}

/* Runs a function in a child process that then exits normally, and returns its result. */
static int
in_child(bool (*function)(void))
{
	pid_t child;
	int outcome;

	fflush(NULL);
	child = fork();
	if (child == 0)
		exit(function() ? 0 : 1);
	assert_int_equal(waitpid(child, &outcome, 0), child);
	return outcome;
}

static bool
use_own_connection(void)
{
	Db db;

	return find_moves(&shop, "AB1") == -11 && db_close(&shop, NULL, 1) == -11 &&
		   db_open(&db, "SHOP", ";", 6) == 0 && find_moves(&db, "AB1") == 0 && word(5) == 0;
}

static void
a_child_leaves_its_parent_alone(void **state)
{
	(void) state;
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_ok(in_child(use_own_connection));
	assert_ok(db_transact(DBXEND, &shop, 1));
	assert_string_equal(sql("SELECT count(*) FROM shop.moves"), "1");
}

static bool
leave_work_undone(void)
{
	return db_open(&shop, "SHOP", ";", 3) == 0 && db_transact(DBXBEGIN, &shop, 1) == 0 &&
		   put_move(&shop, "AB1", 1, 1) == 0;
}

static void
exit_releases_and_never_commits(void **state)
{
	(void) state;
	assert_ok(db_close(&shop, NULL, 1));
	for (int i = 0; i < 5; i++)
	{
		assert_ok(in_child(leave_work_undone));
		assert_string_equal(sql("SELECT count(*) FROM turboimage.opens"), "0");
	}
	assert_string_equal(sql("SELECT count(*) FROM shop.moves"), "0");
}

static bool
open_and_close(void)
{
	Db db;

	return db_open(&db, "SHOP", ";", 6) == 0 && db_close(&db, NULL, 1) == 0;
}

static void
exit_says_goodbye(void **state)
{
	static const char query[] =
		"SELECT sum(sessions_abandoned) FROM pg_stat_database WHERE datname = current_database()";
	char before[32];

	(void) state;
	assert_ok(db_close(&shop, NULL, 1));
	kill_connections();
	snprintf(before, sizeof(before), "%s", sql(query));
	assert_ok(in_child(open_and_close));
	assert_ok(in_child(leave_work_undone));
	await_connections("0");
	assert_string_equal(sql(query), before);
}

/* These return NULL for success, since cmocka's assertions belong to the main thread. */
static void *
work_with_own_open(void *number)
{
	int day = *(int *) number;
	bool right;
	Db db;

	right = db_open(&db, "SHOP", ";", 1) == 0;
	for (int i = 1; right && i <= MOVES_EACH; i++)
		right = db_lock(&db, pack("h h x16 x16 s h", 1, 19, "MOVES", "DAY", "= ", day), 5) == 0 &&
				db_transact(DBXBEGIN, &db, 1) == 0 && put_move(&db, "AB1", day, i) == 0 &&
				db_transact(DBXEND, &db, 1) == 0 && db_unlock(&db) == 0 &&
				db_find(&db, "MOVES;", 1, "DAY;", pack("h", day)) == 0 && word(5) == i;
	return right && db_close(&db, NULL, 1) == 0 ? NULL : number;
}

static atomic_int shared_sum;

static void *
read_shared_open(void *number)
{
	while (db_get(&shop, "MOVES;", 2, "SEQ;", NULL) == 0)
		shared_sum += word_at(0);
	return element(1) == 11 ? NULL : number;
}

static void *
open_for_another_thread(void *number)
{
	return db_open(&shop, "SHOP", ";", 5) == 0 ? NULL : number;
}

static void
run_threads(int count, void *(*function)(void *) )
{
	pthread_t threads[THREADS];
	int numbers[THREADS];

	for (int i = 0; i < count; i++)
	{
		numbers[i] = i + 1;
		assert_ok(pthread_create(&threads[i], NULL, function, &numbers[i]));
	}
	for (int i = 0; i < count; i++)
	{
		void *failure;

		assert_ok(pthread_join(threads[i], &failure));
		assert_null(failure);
	}
}

static void
threads(void **state)
{
	(void) state;
	assert_ok(db_close(&shop, NULL, 1));
	kill_connections();
	run_threads(THREADS, work_with_own_open);
	await_connections("0");

	/* An open outlives its thread, and takes calls from any, one at a time. */
	run_threads(1, open_for_another_thread);
	run_threads(THREADS, read_shared_open);
	assert_int_equal(shared_sum, THREADS * MOVES_EACH * (MOVES_EACH + 1) / 2);
	assert_ok(db_close(&shop, NULL, 1));
	await_connections("0");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		shop_test(sessions_are_set_up),
		shop_test(a_reload_leaves_calls_durable),
		shop_test(a_commit_waits_if_any_writer_wants_it),
		shop_test(polling_has_a_switch),
		shop_test(a_silent_host_is_given_up),
		shop_test(a_lost_connection_stays_lost),
		shop_test(wrong_databases_are_named),
		shop_test(other_versions_are_refused),
		shop_test(opens_are_limited),
		shop_test(opens_can_be_repeated),
		shop_test(a_child_leaves_its_parent_alone),
		shop_test(exit_releases_and_never_commits),
		shop_test(exit_says_goodbye),
		shop_test(threads),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
