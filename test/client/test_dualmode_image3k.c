/*
 * test_dualmode_image3k.c
 *	  DUALMODE in libimage3k, with which this program is linked.
 */
#include <pthread.h>
#include <unistd.h>

#include "twin.h"

/* Where other programs may write too. */
static int
set_up(void **state)
{
	set_up_twins(state);
	load_crossed_moves();
	return db_close(&shop, NULL, 1) || db_open(&shop, "SHOP", ";", 1);
}

static const char *
twin_seqs(void)
{
	return sql("SELECT string_agg(seq::text, ' ' ORDER BY seq) FROM twin.moves");
}

static int
update_critical(const char *set, const char *list, const void *values)
{
	DBUPDATE(&shop, set, pack("h", 2), fresh_status(), list, values);
	return take_status();
}

static int
unlock_some(const void *qualifier, int mode)
{
	DBUNLOCK(&shop, qualifier, pack("h", mode), fresh_status());
	return take_status();
}

static void
a_transaction_needs_no_open(void **state)
{
	(void) state;
	for (int commit = 0; commit < 2; commit++)
	{
		assert_ok(db_close(&shop, NULL, 1));
		assert_ok(db_transact(DBXBEGIN, NULL, 1));
		assert_ok(db_open(&shop, "SHOP", ";", 1));
		assert_ok(put_move(&shop, "B1", 1, 8 + commit));
		assert_ok(db_close(&shop, NULL, 1));
		assert_ok(commit ? db_transact(DBXEND, &shop, 1) : db_transact(DBXUNDO, &shop, 1));
		assert_ok(db_open(&shop, "SHOP", ";", 1));
	}
	assert_string_equal(twin_seqs(), "1 2 3 9");
	assert_in_step();
}

/* YARD has nothing on our side. */
static void
a_transaction_may_name_a_lost_open(void **state)
{
	Db yard;

	(void) state;
	create_variant("YARD", "", "");
	setenv("TURBOIMAGE_BASE_YARD", "NONE", 1);
	assert_ok(db_open(&yard, "YARD", ";", 1));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "B1", 1, 9));
	assert_ok(db_transact(DBXEND, &yard, 1));
	assert_string_equal(twin_seqs(), "1 2 3 9");
}

static void
our_failed_transaction_is_ended(void **state)
{
	(void) state;
	sql("ALTER TABLE twin.moves ADD CHECK (seq <> 5)");
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "B1", 1, 4));
	assert_ok(db_transact(DBXBEGIN, NULL, 1));
	assert_ok(put_move(&shop, "B1", 1, 5));
	assert_ok(db_transact(DBXEND, &shop, 5));
	assert_contains(logged("real=lost"), "disagree on the transaction");

	assert_ok(db_close(&shop, NULL, 1));
	assert_ok(db_open(&shop, "SHOP", ";", 1));
	assert_ok(put_move(&shop, "B1", 1, 6));
	assert_string_equal(twin_seqs(), "1 2 3 6");
}

static void
the_program_names_server_and_user(void **state)
{
	char port[16];
	char name[256];
	Db db;

	(void) state;
	snprintf(port, sizeof(port), "%s", getenv("PGPORT"));
	snprintf(name, sizeof(name), "%s:%s/SHOP", getenv("PGHOST"), port);
	setenv("PGPORT", "1", 1);
	db_open(&db, name, ";", 1);
	setenv("PGPORT", port, 1);
	assert_ok(element(1));
	assert_ok(put_move(&db, "B1", 1, 9));
	assert_ok(db_close(&db, NULL, 1));
	assert_condition(db_open(&db, "SHOP", pack("s", "secret/nobody-at-all;"), 1), -900);
	assert_in_step();
}

static void
keys_are_updated(void **state)
{
	(void) state;
	assert_ok(db_get(&shop, "PARTS;", 2, "NOTE;", NULL));
	assert_ok(update_critical("PARTS;", "CODE;", pack("x6", "B2")));
	assert_ok(db_update(&shop, "PARTS;", "NOTE;", pack("x8", "renamed")));

	assert_ok(find_moves(&shop, "AB1"));
	while (db_get(&shop, "MOVES;", 5, "SEQ;", NULL) == 0)
	{
		assert_ok(update_critical("MOVES;", "CODE;", pack("x6", "B2")));
		assert_ok(db_update(&shop, "MOVES;", "NOTE;", pack("x8", "moved")));
	}
	assert_string_equal(sql("SELECT count(*) FROM twin.moves WHERE code = 'B2' AND note = 'moved'"),
						"3");
	assert_in_step();
}

static void
assert_locks(const char *base, const char *expected)
{
	assert_string_equal(sql("SELECT string_agg(concat_ws(':', kind, dset, value), ' ' "
							"ORDER BY kind, dset, value) FROM turboimage.locks WHERE base = '%s'",
							base),
						expected);
}

static void
locks_are_taken_and_freed_singly(void **state)
{
	const void *moves = pack("h h x16 x16 x2 x6", 1, 21, "MOVES", "CODE", "=", "AB1");

	(void) state;
	assert_ok(db_lock(&shop, "PARTS;", 13));
	assert_ok(db_lock(&shop, "DAYS;", 3));
	assert_ok(db_lock(&shop, moves, 15));
	assert_locks("TWIN", "dblock:DAYS read:MOVES:AB1 read:PARTS");
	assert_ok(unlock_some("PARTS;", 3));
	assert_ok(unlock_some(moves, 5));
	assert_locks("TWIN", "dblock:DAYS");
	assert_ok(db_unlock(&shop));
	assert_ok(db_lock(&shop, NULL, 11));
	assert_locks("TWIN", "read");
	assert_in_step();
}

static long
puts_in_twin(void)
{
	return strtol(
		sql("SELECT sum(calls) FROM turboimage.stat_calls WHERE base = 'TWIN' AND intrinsic = 'DBPUT'"),
		NULL, 10);
}

/* Waits until our side has been refused. */
static void *
unlock_twin(void *unused)
{
	for (int i = 0; i < 60000 && puts_in_twin() == 0; i++)
		usleep(1000);
	sql("SELECT turboimage.dbclose('TWIN')");
	return unused;
}

/* Another program's lock is in the reference before it is on our side, and leaves it sooner. */
static void
a_write_meets_a_lock_on_one_side(void **state)
{
	pthread_t thread;

	(void) state;
	sql("SELECT turboimage.dblock('SHOP')");
	assert_condition(put_move(&shop, "B1", 1, 8), -12);
	sql("SELECT turboimage.dbclose('SHOP'), turboimage.dblock('TWIN')");

	assert_int_equal(puts_in_twin(), 0);
	assert_ok(pthread_create(&thread, NULL, unlock_twin, NULL));
	put_move(&shop, "B1", 1, 9);
	assert_ok(pthread_join(thread, NULL));
	assert_ok(element(1));
	assert_true(puts_in_twin() > 1);
	assert_string_equal(twin_seqs(), "1 2 3 9");
	assert_in_step();
}

static void
a_write_without_a_lock_meets_no_other_entry(void **state)
{
	(void) state;
	assert_ok(db_get(&shop, "MOVES;", 4, "@;", pack("w", 1)));
	sql("DELETE FROM twin.moves WHERE seq = 1");
	sql("INSERT INTO twin.moves VALUES ('B1', 2, 20)");
	assert_string_equal(sql("SELECT _record FROM twin.moves WHERE seq = 20"), "3");
	assert_ok(db_delete(&shop, "MOVES;"));
	assert_contains(logged("real="), "real=skipped");
	assert_string_equal(twin_seqs(), "2 3 20");
}

/* YARD and its twin LOT have keywords, and two moves. */
static Db
open_yard(void)
{
	static const char keywords[] = "<< turboimage: field MOVES.NOTE keywords=on >> END.";
	Db yard;

	create_variant("YARD", "END.", keywords);
	create_variant("LOT", "END.", keywords);
	setenv("TURBOIMAGE_BASE_YARD", "LOT", 1);
	assert_ok(db_open(&yard, "YARD", ";", 1));
	assert_ok(db_put(&yard, "PARTS;", "CODE;", pack("x6", "B1")));
	assert_ok(put_move(&yard, "B1", 1, 1));
	assert_ok(put_move(&yard, "B1", 1, 2));
	return yard;
}

/* A keyword result has zeros for pointers, which DUALMODE's second read does not. */
static void
dbdelete_repeats_the_programs_read(void **state)
{
	Db yard = open_yard();

	(void) state;
	assert_ok(db_find(&yard, "MOVES;", 12, "NOTE;", "new;"));
	assert_ok(db_get(&yard, "MOVES;", 5, "SEQ;", NULL));
	assert_ok(db_delete(&yard, "MOVES;"));
	assert_chain_status(1, 0, 0, 0);
	assert_string_equal(sql("SELECT string_agg(seq::text, ' ') FROM lot.moves"), "2");
	assert_string_equal(logged("real="), "");
}

/* The new move takes a record of the result in the reference, and another on our side. */
static void
a_refinement_follows_record_numbers(void **state)
{
	Db yard = open_yard();

	(void) state;
	assert_ok(db_find(&yard, "MOVES;", 12, "NOTE;", "new;"));
	assert_ok(db_get(&yard, "MOVES;", 5, "@;", NULL));
	assert_ok(db_delete(&yard, "MOVES;"));
	sql("INSERT INTO lot.parts VALUES ('B2'); INSERT INTO lot.moves VALUES ('B2', 1, 3, 'extra')");
	assert_ok(put_move(&yard, "B1", 1, 4));
	assert_ok(db_find(&yard, "MOVES;", 12, "NOTE;", "AND new;"));
	assert_int_equal(word(5), 2);
	assert_string_equal(logged("real="), "");

	assert_ok(db_find(&yard, "MOVES;", 12, "NOTE;", "new;"));
	assert_ok(db_find(&yard, "MOVES;", 12, "NOTE;", "OR extra;"));
	assert_contains(logged("real=count"), "reference=\"2\" ours=\"3\"");
}

#define dual_test(function) cmocka_unit_test_setup_teardown(function, set_up, clean_up)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		dual_test(a_transaction_needs_no_open),
		dual_test(a_transaction_may_name_a_lost_open),
		dual_test(our_failed_transaction_is_ended),
		dual_test(the_program_names_server_and_user),
		dual_test(keys_are_updated),
		dual_test(locks_are_taken_and_freed_singly),
		dual_test(a_write_meets_a_lock_on_one_side),
		dual_test(a_write_without_a_lock_meets_no_other_entry),
		dual_test(dbdelete_repeats_the_programs_read),
		dual_test(a_refinement_follows_record_numbers),
	};

	return run_in_both_orders(tests);
}
