/*
 * test_image3k.c
 *	  libimage3k, with which this program is linked: Eloquence's defaults, modes and variables.
 */
#include <pthread.h>
#include <unistd.h>

#include "image3k/image3k.h"
#include "support.h"

#define FIRST_INDEX_ITEM (TI_NATIVE_ORDER != TI_BIG_ENDIAN ? 5001 : 10001)
#define assert_locks(text)                                                                         \
	assert_string_equal(sql("SELECT string_agg(concat_ws(':', kind, dset, value), ' ' "            \
							"ORDER BY kind, dset, value) FROM turboimage.locks"),                  \
						text)

static const char schema[] =
	"BEGIN DATA BASE EQ-1; PASSWORDS: 5 CLERK;\n"
	"ITEMS: CODE, X4; QTY, I2 (48); NOTE, X8;\n"
	"IITEMS: BY-NOTE = NOTE:3.4;\n"
	"SETS:\n"
	"NAME: PARTS, MANUAL (/5); ENTRY: CODE(1); CAPACITY: 101;\n"
	"NAME: MOVES, DETAIL (/5); ENTRY: CODE(PARTS), QTY, NOTE; INDEX: BY-NOTE;\n"
	"END.\n";

static Db mine;

/* On another connection than "mine", since a connection has one transaction. */
static Db theirs;

static int
set_up(void **state)
{
	(void) state;
	create_base(schema);
	sql("INSERT INTO \"eq-1\".parts VALUES ('A'), ('B'), ('C');"
		"INSERT INTO \"eq-1\".moves VALUES ('A', 1, 'a note'), ('A', 2, 'b note')");
	setenv("TURBOIMAGE_BASE_THEIRS", "EQ-1@application_name=theirs", 1);
	return db_open(&mine, "EQ-1", " ", 1) || db_open(&theirs, "THEIRS", " ", 1);
}

static int
put_move(const Db *db, const char *code)
{
	return db_put(db, "MOVES;", "@;", pack("x4 w x8", code, 9, "new"));
}

static void *
moves_of(const char *code)
{
	return pack("h h x16 x16 x2 x4", 1, 20, "MOVES", "CODE", "=", code);
}

static int
unlock_some(const Db *db, const void *qualifier, int mode)
{
	DBUNLOCK(db, qualifier, pack("h", mode), fresh_status());
	return take_status();
}

static void
writes_need_no_locks(void **state)
{
	(void) state;
	assert_ok(put_move(&mine, "A"));
	assert_ok(db_put(&mine, "PARTS;", "@;", pack("x4", "D")));
	assert_ok(db_lock(&theirs, moves_of("A"), 5));
	assert_condition(put_move(&mine, "A"), -12);
	assert_ok(put_move(&mine, "B"));
}

static void
locks_keep_out_writers_of_any_open_mode(void **state)
{
	(void) state;
	assert_ok(db_close(&theirs, NULL, 1));
	for (int mode = 2; mode <= 4; mode += 2)
	{
		assert_ok(db_close(&mine, NULL, 1));
		assert_ok(db_open(&mine, "EQ-1", " ", mode));
		assert_ok(db_open(&theirs, "THEIRS", " ", 6));
		assert_ok(db_get(&mine, "MOVES;", 2, "@;", NULL));
		assert_ok(db_lock(&theirs, moves_of("A"), 15));
		assert_condition(db_update(&mine, "MOVES;", "QTY;", pack("w", mode)), -12);
		assert_ok(db_close(&theirs, NULL, 1));
		assert_ok(db_update(&mine, "MOVES;", "QTY;", pack("w", mode)));
	}
}

static void
transactions_nest(void **state)
{
	(void) state;
	assert_ok(db_transact(DBXBEGIN, &mine, 1));
	assert_ok(db_transact(DBXBEGIN, &mine, 1));
	assert_ok(put_move(&mine, "B"));
	assert_ok(db_close(&mine, "MOVES;", 2));
	assert_ok(db_control(&mine, NULL, 1));
	assert_ok(db_info(&mine, NULL, 403));
	assert_int_equal(halfword_at(26), 2);
	assert_int_not_equal(word_at(14), 0);
	assert_ok(db_transact(DBXUNDO, &mine, 5));
	assert_ok(db_info(&mine, NULL, 403));
	assert_int_equal(halfword_at(26), 0);
	assert_int_equal(word_at(14), 0);
	assert_ok(db_transact(DBBEGIN, &mine, 1));
	assert_ok(db_info(&mine, NULL, 403));
	assert_int_equal(word_at(14), 0);
	assert_condition(db_find(&mine, "MOVES;", 1, "BY-NOTE;", "w   "), 17);
}

static void
a_deadlock_is_eloquences_condition(void **state)
{
	(void) state;
	sql("CREATE FUNCTION \"eq-1\".trap() RETURNS trigger LANGUAGE plpgsql AS "
		"'BEGIN RAISE deadlock_detected; END';"
		"CREATE TRIGGER trap AFTER INSERT ON \"eq-1\".moves EXECUTE FUNCTION \"eq-1\".trap()");
	assert_ok(db_transact(DBXBEGIN, &mine, 1));
	assert_condition(put_move(&mine, "A"), -35);
	assert_ok(db_transact(DBXUNDO, &mine, 1));
}

static void
read_locks(void **state)
{
	(void) state;
	assert_ok(db_lock(&mine, "MOVES;", 13));
	assert_ok(db_lock(&theirs, NULL, 12));
	assert_locks("read:MOVES read");
	assert_condition(put_move(&mine, "A"), -12);
	assert_condition(db_lock(&mine, moves_of("A"), 6), 20);
	assert_ok(db_unlock(&theirs));
	assert_int_equal(element(2), 0);

	assert_ok(db_lock(&theirs, moves_of("A"), 16));
	assert_ok(put_move(&mine, "B"));
	assert_ok(db_lock(&mine, moves_of("B"), 5));
	assert_condition(db_lock(&theirs, moves_of("B"), 16), 25);
	assert_condition(db_lock(&theirs, NULL, 2), 20);
	assert_int_equal(element(3), 0);
	assert_condition(db_lock(&theirs, NULL, 17), -31);
}

static void
single_locks_are_released(void **state)
{
	(void) state;
	assert_ok(db_lock(&mine, moves_of("A"), 5));
	assert_ok(db_lock(&mine, "PARTS;", 4));
	assert_ok(db_lock(&mine, moves_of("B"), 16));
	assert_ok(unlock_some(&mine, moves_of("C"), 5));
	assert_condition(unlock_some(&mine, "NONE;", 3), -21);
	assert_condition(unlock_some(&mine, NULL, 7), -31);
	assert_ok(unlock_some(&mine, pack("h", 1), 3));
	assert_locks("dblock:MOVES:A read:MOVES:B");

	assert_ok(db_transact(DBXBEGIN, &mine, 1));
	assert_ok(unlock_some(&mine, moves_of("A"), 5));
	assert_condition(db_lock(&theirs, moves_of("A"), 6), 25);
	assert_ok(db_transact(DBXEND, &mine, 1));
	assert_locks("read:MOVES:B");
	assert_ok(unlock_some(&mine, moves_of("B"), 16));
	assert_locks("");
}

static void
await_waiter(void)
{
	static const char waiters[] = "SELECT count(*) FROM turboimage.locks WHERE NOT granted";

	for (int i = 0; i < 60000 && strcmp(sql(waiters), "0") == 0; i++)
		usleep(1000);
	assert_string_equal(sql(waiters), "1");
}

/* Gives the length of chain A as it is under the lock, or -1. */
static void *
lock_and_count(void *count)
{
	bool found = db_lock(&theirs, moves_of("A"), 5) == 0 &&
				 db_find(&theirs, "MOVES;", 1, "CODE;", "A   ") == 0;

	*(int *) count = found ? word(5) : -1;
	return NULL;
}

static void
a_waiter_gets_the_lock_after_the_commit(void **state)
{
	pthread_t waiter;
	int count;

	(void) state;
	assert_ok(db_transact(DBXBEGIN, &mine, 1));
	assert_ok(db_lock(&mine, moves_of("A"), 5));
	assert_ok(db_lock(&mine, "PARTS;", 3));
	assert_ok(put_move(&mine, "A"));
	assert_ok(unlock_some(&mine, moves_of("A"), 5));
	assert_ok(pthread_create(&waiter, NULL, lock_and_count, &count));
	await_waiter();
	assert_ok(db_transact(DBXEND, &mine, 1));
	assert_ok(pthread_join(waiter, NULL));
	assert_int_equal(count, 3);
	assert_locks("dblock:MOVES:A dblock:PARTS");
}

/* The waiter waits for an entry that was written, or for a lock that was given up. */
static void
a_transaction_does_not_queue_behind_its_waiters(void **state)
{
	(void) state;
	for (int locks_first = 0; locks_first <= 1; locks_first++)
	{
		pthread_t waiter;
		int condition;
		int count;
		Db again;

		assert_ok(db_open(&again, "EQ-1", " ", 1));
		assert_ok(db_transact(DBXBEGIN, &again, 1));
		if (locks_first)
			assert_ok(db_lock(&again, NULL, 1));
		assert_ok(put_move(&again, "A"));
		assert_ok(db_close(&again, NULL, 1));
		assert_ok(pthread_create(&waiter, NULL, lock_and_count, &count));
		await_waiter();

		condition = db_lock(&mine, NULL, 1);
		assert_ok(put_move(&mine, "A"));
		assert_ok(db_unlock(&mine));
		assert_ok(db_transact(DBXEND, &mine, 1));
		assert_ok(pthread_join(waiter, NULL));
		assert_ok(condition);
		assert_int_equal(count, 4 + 2 * locks_first);
		assert_ok(db_unlock(&theirs));
	}
}

static void
a_lingering_lock_is_not_taken_from_another_open(void **state)
{
	Db second;

	(void) state;
	assert_ok(db_open(&second, "EQ-1", " ", 1));
	assert_ok(db_transact(DBXBEGIN, &mine, 1));
	assert_ok(db_lock(&mine, moves_of("A"), 6));
	assert_ok(db_unlock(&mine));
	assert_ok(db_lock(&second, moves_of("A"), 6));
	assert_condition(db_lock(&mine, moves_of("A"), 6), 25);
	assert_ok(db_unlock(&second));
	assert_ok(db_lock(&mine, moves_of("A"), 6));
	assert_ok(db_transact(DBXEND, &mine, 1));
	assert_locks("dblock:MOVES:A");
}

static int
update_key(const char *set, int mode, const char *code)
{
	DBUPDATE(&mine, set, pack("h", mode), fresh_status(), "CODE;", pack("x4", code));
	return take_status();
}

static void
critical_updates(void **state)
{
	(void) state;
	assert_ok(db_get(&mine, "MOVES;", 2, "@;", NULL));
	assert_condition(update_key("MOVES;", 1, "B"), 41);
	assert_ok(update_key("MOVES;", 2, "B"));
	assert_ok(db_delete(&mine, "MOVES;"));
	assert_chain_status(1, 0, 0, 2);

	assert_ok(db_get(&mine, "PARTS;", 7, "@;", "A   "));
	assert_condition(update_key("PARTS;", 2, "Z"), 41);
	assert_ok(db_get(&mine, "PARTS;", 7, "@;", "B   "));
	assert_condition(update_key("PARTS;", 1, "Z"), 41);
	assert_condition(update_key("PARTS;", 2, "C"), 43);
	assert_ok(update_key("PARTS;", 2, "Z"));
	assert_ok(put_move(&mine, "Z"));
	assert_condition(put_move(&mine, "B"), 101);

	/* With a trigger, the update is made by SQL. */
	sql("CREATE TRIGGER own BEFORE UPDATE ON \"eq-1\".parts FOR EACH ROW "
		"EXECUTE FUNCTION suppress_redundant_updates_trigger()");
	assert_ok(db_get(&mine, "PARTS;", 7, "@;", "C   "));
	assert_ok(update_key("PARTS;", 2, "Y"));
	assert_ok(put_move(&mine, "Y"));
	assert_string_equal(sql("SELECT count(*) FROM turboimage.verify('eq-1')"), "0");

	/* Those who share a base in open mode 2 rely on its chains staying as they are. */
	assert_ok(db_close(&mine, NULL, 1));
	assert_ok(db_close(&theirs, NULL, 1));
	assert_ok(db_open(&mine, "EQ-1", " ", 2));
	assert_ok(db_get(&mine, "MOVES;", 4, "@;", pack("w", 2)));
	assert_ok(update_key("MOVES;", 2, "A"));
	assert_condition(update_key("MOVES;", 2, "Y"), 41);

	assert_ok(db_close(&mine, NULL, 1));
	sql("SELECT turboimage.set_option('eq-1', 'ciupdate', 'disallowed')");
	assert_ok(db_open(&mine, "EQ-1", " ", 1));
	assert_condition(update_key("MOVES;", 2, "C"), -82);
}

static void
index_items_have_eloquences_numbers(void **state)
{
	(void) state;
	assert_ok(db_info(&mine, "BY-NOTE;", 701));
	assert_buffer(pack("h", FIRST_INDEX_ITEM));
	assert_ok(db_info(&mine, "MOVES;", 814));
	assert_buffer(pack("h h h h h", 4, -1, -2, -3, -FIRST_INDEX_ITEM));
	assert_ok(db_info(&mine, pack("h", FIRST_INDEX_ITEM), 702));
	assert_memory_equal(buffer, "BY-NOTE ", 8);
	assert_ok(db_find(&mine, "MOVES;", 1, pack("h", FIRST_INDEX_ITEM), "note"));
	assert_int_equal(word(5), 2);
}

static void
eloquences_answers(void **state)
{
	Db db;

	(void) state;
	assert_ok(db_info(&mine, "QTY;", 102));
	assert_buffer(pack("x16 x2 h h h h", "QTY", "I", 2, 1, 48, 0));
	assert_ok(db_info(&mine, NULL, 406));
	assert_buffer(pack("x28 h x2 h h h h q q q", "EQ-1", 1, "EQ", 0, 2, 3, 1, 0LL, 0LL, 0LL));
	assert_ok(db_info(&mine, "PARTS;", 205));
	assert_buffer(pack("x16 x2 h h w w w w w w w h h", "PARTS", "M", 2, 0, 0, 3, 3, 0, INT32_MAX, 0,
					   1, 0, 1));
	assert_ok(db_info(&mine, "MOVES;", 208));
	assert_memory_equal(buffer, pack("w w w w w w w", 0, 2, INT32_MAX, -1, 0, 0, -1), 28);
	assert_ok(db_info(&mine, pack("x16 x16", "MOVES", "BY-NOTE"), 833));
	assert_int_equal(halfword_at(4), 4 + 4);
	assert_int_equal(halfword_at(58), 3);

	setenv("SICOGNOS", "1", 1);
	setenv("EQ3K_MINCAPACITY", "5000", 1);
	assert_ok(db_open(&db, "EQ-1", " ", 5));
	assert_ok(db_info(&db, pack("x16 x16", "MOVES", "BY-NOTE"), 833));
	assert_int_equal(halfword_at(4), 4);
	assert_int_equal(halfword_at(58), 2);
	assert_ok(db_info(&db, "MOVES;", 202));
	assert_int_equal(word_at(30), 5000);
	assert_ok(db_info(&db, "QTY;", 101));
	assert_buffer(pack("h", -2));
}

static uint64_t
trips_to_read_moves(void)
{
	Db db;
	uint64_t before;

	assert_ok(db_open(&db, "EQ-1", " ", 5));
	assert_ok(db_find(&db, "MOVES;", 1, "CODE;", "A   "));
	before = turboimage_round_trips();
	assert_ok(db_get(&db, "MOVES;", 5, "@;", NULL));
	assert_ok(db_get(&db, "MOVES;", 5, "@;", NULL));
	return turboimage_round_trips() - before;
}

static void
variables(void **state)
{
	char base[] = "  EQ-1;";
	uint8_t result[20];
	Db db;

	(void) state;
	setenv("EQ_DBCACHE", "0", 1);
	assert_int_equal(trips_to_read_moves(), 2);

	setenv("EQ3K_MINCAPACITY", "many", 1);
	assert_condition(db_open(&db, "EQ-1", " ", 5), -907);
	assert_contains(db_error(), "EQ3K_MINCAPACITY");
	unsetenv("EQ3K_MINCAPACITY");
	setenv("EQ3K_OPTIONS", "SOMETHING=ELSE", 1);
	assert_condition(db_open(&db, "EQ-1", " ", 5), -907);
	assert_contains(db_error(), "EQ3K_OPTIONS");

	setenv("EQ3K_OPTIONS", "BYTEORDER=COBOL", 1);
	DBOPEN(base, " ", &(int16_t){5}, result);
	assert_memory_equal(result, "\0\0\0\100", 4); /* the creator's class, big-endian */
	DBCLOSE(base, NULL, &(int16_t){1}, result);
}

/* The role of the latest open */
#define assert_role(name)                                                                          \
	assert_string_equal(sql("SELECT role FROM turboimage.opens ORDER BY since DESC LIMIT 1"), name)

static void
servers_and_users(void **state)
{
	char host[128];
	char port[16];
	char user[64];
	char name[256];
	Db db;

	(void) state;
	snprintf(host, sizeof(host), "%s", getenv("PGHOST"));
	snprintf(port, sizeof(port), "%s", getenv("PGPORT"));
	snprintf(user, sizeof(user), "%s", getenv("PGUSER"));
	sql("DROP ROLE IF EXISTS \"o'long_name\"; CREATE ROLE \"o'long_name\" LOGIN SUPERUSER");

	/* libpq's variables come before Eloquence's, and the name before both. */
	snprintf(name, sizeof(name), "%s/none:%s", host, port);
	setenv("EQ_DBSERVER", name, 1);
	setenv("EQ_DBUSER", "o'long_name", 1);
	assert_ok(db_open(&db, ":eloqdb/EQ-1", "ignored;", 5));
	assert_role(user);
	snprintf(name, sizeof(name), "%s/none/EQ-1", host);
	assert_condition(db_open(&db, name, " ", 5), -900);
	setenv("EQ3K__OTHER_1", name, 1);
	assert_condition(db_open(&db, "other-1", " ", 5), -900);
	assert_condition(db_open(&db, ":nonesuch/EQ-1", " ", 5), -900);
	assert_contains(db_error(), "service");
	assert_ok(db_open(&db, "EQ-1", pack("s", "a-long-password/o'long_name;"), 5));
	assert_role("\"o'long_name\"");

	unsetenv("PGUSER");
	db_open(&db, "EQ-1", pack("s", "EIGHT888"), 5);
	setenv("PGUSER", user, 1);
	assert_ok(element(1));
	assert_role("\"o'long_name\"");

	/* A name in capitals finds its role, and one that finds none opens nothing. */
	assert_ok(db_open(&db, "EQ-1", pack("s", "pw;/O'LONG_NAME;"), 5));
	assert_role("\"o'long_name\"");
	assert_condition(db_open(&db, "EQ-1", pack("s", ";/NOBODY_AT_ALL;"), 5), -900);
	assert_contains(db_error(), "nobody_at_all");

	/* An equation changes the user only if it names one. */
	assert_ok(db_open(&db, "THEIRS", pack("s", "pw /o'long_name "), 5));
	assert_role("\"o'long_name\"");
	setenv("TURBOIMAGE_BASE_THEIRS", "EQ-1@user=''", 1);
	assert_ok(db_open(&db, "THEIRS", pack("s", "pw/o'long_name;"), 5));
	assert_role("\"o'long_name\"");
	snprintf(name, sizeof(name), "EQ-1@user=%s", user);
	setenv("TURBOIMAGE_BASE_THEIRS", name, 1);
	assert_ok(db_open(&db, "THEIRS", pack("s", "pw/o'long_name;"), 5));
	assert_role(user);

	DBLOGON(pack("s", "o'long_name;"), pack("s", "pw;"), fresh_status());
	assert_ok(take_status());
	db_open(&db, "EQ-1", " ", 5);
	DBLOGON(pack("s", " "), NULL, (int16_t[10]){0});
	assert_ok(element(1));
	assert_role("\"o'long_name\"");

	snprintf(name, sizeof(name), "%s:%s/TENLETTERS", host, port);
	assert_condition(db_open(&db, name, " ", 5), -1);
}

static void
refusals_say_why(void **state)
{
	(void) state;
	assert_condition(db_control(&mine, NULL, 1000), -31);
	assert_contains(db_error(), "EQ3K_OPTIONS");
	DBMAINT(pack("s", "  EQ-1;"), ";", pack("h", 2), fresh_status());
	assert_condition(take_status(), -31);
	assert_contains(db_error(), "DBMAINT is not supported");
}

static int
tear_down(void **state)
{
	unsetenv("SICOGNOS");
	return clean_up(state);
}

#define eq_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		eq_test(writes_need_no_locks),
		eq_test(locks_keep_out_writers_of_any_open_mode),
		eq_test(transactions_nest),
		eq_test(a_deadlock_is_eloquences_condition),
		eq_test(read_locks),
		eq_test(single_locks_are_released),
		eq_test(a_waiter_gets_the_lock_after_the_commit),
		eq_test(a_transaction_does_not_queue_behind_its_waiters),
		eq_test(a_lingering_lock_is_not_taken_from_another_open),
		eq_test(critical_updates),
		eq_test(index_items_have_eloquences_numbers),
		eq_test(eloquences_answers),
		eq_test(variables),
		eq_test(servers_and_users),
		eq_test(refusals_say_why),
	};

	return run_in_both_orders(tests);
}
