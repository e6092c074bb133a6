/*
 * test_scopes.c
 *	  What a dynamic transaction covers, under each value of TURBOIMAGE_TRANSACTIONS.
 */
#include "shop.h"

#define assert_moves(seqs)                                                                         \
	assert_string_equal(sql("SELECT string_agg(seq::text, ' ' ORDER BY seq) FROM shop.moves"), seqs)
#define assert_logged(count) assert_string_equal(sql("SELECT count(*) FROM log.l"), count)
#define assert_locks(count)                                                                        \
	assert_string_equal(sql("SELECT count(*) FROM turboimage.locks WHERE kind = 'dblock'"), count)

static void
begin_with(const char *transactions)
{
	create_base("BEGIN DATA BASE LOG; ITEMS: N, I1; SETS: NAME: L, DETAIL; ENTRY: N; C: 9; END.");
	assert_ok(db_close(&shop, NULL, 1));
	setenv("TURBOIMAGE_TRANSACTIONS", transactions, 1);
	assert_ok(db_open(&shop, "SHOP", ";", 4));
}

/* A routine that knows nothing of its caller's transaction. */
static void
write_log(int mode)
{
	Db log;

	assert_ok(db_open(&log, "LOG", ";", mode));
	assert_ok(db_lock(&log, NULL, 1));
	assert_ok(db_put(&log, "L;", "@;", pack("h", 1)));
	assert_ok(db_unlock(&log));
	assert_ok(db_close(&log, NULL, 1));
}

/* From now on a move whose SEQ is negative is a server error. */
static void
forbid_negative_moves(void)
{
	sql("ALTER TABLE shop.moves ADD CHECK (seq >= 0)");
}

static void
an_open_that_wrote_nothing_can_leave(void **state)
{
	Db log;

	(void) state;
	begin_with("connection");
	forbid_negative_moves();
	assert_ok(db_open(&log, "LOG", ";", 1));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_ok(db_lock(&log, NULL, 1));
	assert_ok(db_unlock(&log));
	assert_locks("0");
	assert_condition(db_unlock(&shop), -230);
	assert_condition(db_transact(DBXEND, &shop, 5), -31);

	assert_ok(db_lock(&log, NULL, 1));
	assert_condition(put_move(&shop, "AB1", 1, -1), -901);
	assert_condition(db_unlock(&shop), -222);
	assert_ok(db_unlock(&log));
	assert_locks("0");
	assert_ok(db_close(&log, NULL, 1));
	assert_ok(db_transact(DBXUNDO, &shop, 1));
}

static void
each_base_has_its_own(void **state)
{
	Db log;
	Db second;

	(void) state;
	begin_with("base");
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	write_log(1);
	assert_logged("1");
	assert_locks("0");

	assert_ok(db_open(&second, "SHOP", ";", 6));
	assert_string_equal(read_seqs(&second, "MOVES;", 2), "1 (11)");

	assert_ok(db_open(&log, "LOG", ";", 3));
	assert_ok(db_transact(DBXBEGIN, &log, 1));
	assert_ok(db_put(&log, "L;", "@;", pack("h", 2)));
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_ok(db_transact(DBXEND, &log, 1));
	assert_moves("");
	assert_logged("2");
	assert_condition(db_transact(DBXBEGIN, pack("w h b2 b2", 0, 2, &shop, &log), 3), -141);
}

/* Programs agree that a lock in one base stands for entries of another. */
static void
a_lock_outdates_every_connection(void **state)
{
	Db log;

	(void) state;
	begin_with("base");
	load_moves("AB1", 3);
	assert_ok(db_open(&log, "LOG", ";", 1));
	for (int round = 1; round <= 3; round++)
	{
		assert_ok(find_moves(&shop, "AB1"));
		next_seq(&shop, 5);
		sql("UPDATE shop.moves SET seq = %d", -round);
		assert_ok(db_lock(&log, NULL, 1));
		assert_int_equal(next_seq(&shop, 5), -round);
		assert_int_equal(next_seq(&shop, 5), -round);
		assert_ok(db_unlock(&log));
	}
}

static void
an_idle_connection_serves_any_base(void **state)
{
	char pid[16];
	Db log;

	(void) state;
	begin_with("base");
	snprintf(pid, sizeof(pid), "%s", sql("SELECT pid FROM turboimage.opens"));
	assert_ok(db_close(&shop, NULL, 1));
	assert_ok(db_open(&log, "LOG", ";", 1));
	assert_ok(db_open(&shop, "SHOP", ";", 1));
	assert_string_equal(
		sql("SELECT count(DISTINCT pid) || ' ' || bool_or(pid = %s) FROM turboimage.opens", pid),
		"2 true");
}

static void
a_list_needs_a_group(void **state)
{
	static const char *const malformed[] = {"basic", "base:", "base:A+", "base:A,,B",
											"base:LOG+A,B+LOG"};
	uint8_t list[10];
	Db log;

	(void) state;
	begin_with("base:A+B,log+SHOP");
	assert_ok(db_open(&log, "LOG", ";", 3));
	memcpy(list, pack("w h b2 b2", 0, 2, &shop, &log), sizeof(list));
	assert_ok(db_transact(DBXBEGIN, list, 3));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_ok(db_put(&log, "L;", "@;", pack("h", 1)));
	assert_logged("0");
	assert_ok(db_transact(DBXEND, list, 3));
	assert_moves("1");
	assert_logged("1");

	for (size_t i = 0; i < LENGTH_OF(malformed); i++)
	{
		setenv("TURBOIMAGE_TRANSACTIONS", malformed[i], 1);
		assert_condition(db_open(&(Db){0}, "LOG", ";", 5), -907);
		assert_contains(db_error(), "TURBOIMAGE_TRANSACTIONS");
	}
}

static void
transactions_nest(void **state)
{
	(void) state;
	begin_with("nested");
	assert_condition(db_transact(DBXEND, &shop, 5), -223);
	for (int seq = 1; seq <= 3; seq++)
	{
		assert_ok(db_transact(DBXBEGIN, &shop, 1));
		assert_ok(put_move(&shop, "AB1", 1, seq));
	}
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_ok(db_transact(DBXEND, pack("s", "  "), 1));
	assert_ok(find_moves(&shop, "AB1"));
	assert_int_equal(word(5), 2);
	assert_moves("");
	assert_ok(db_transact(DBXEND, pack("w h", 0, 0), 3));
	assert_moves("1 2");

	for (int commit = 0; commit <= 1; commit++)
	{
		assert_ok(db_transact(DBXBEGIN, NULL, 1));
		assert_ok(put_move(&shop, "AB1", 1, 4 + commit));
		assert_ok(db_transact(DBXBEGIN, &shop, 1));
		assert_ok(put_move(&shop, "AB1", 1, 6 + commit));
		assert_ok(commit ? db_transact(DBXEND, &shop, 5) : db_transact(DBXUNDO, &shop, 5));
		assert_condition(db_transact(DBXUNDO, &shop, 1), -223);
	}
	assert_moves("1 2 5 7");
}

static void
an_error_loses_only_the_innermost(void **state)
{
	(void) state;
	begin_with("nested");
	forbid_negative_moves();
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 2));
	assert_condition(put_move(&shop, "AB1", 1, -1), -901);
	assert_condition(db_transact(DBXEND, &shop, 5), -222);
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 3));
	assert_ok(db_transact(DBXEND, &shop, 1));
	assert_moves("1 3");

	for (int depth = 1; depth <= 2; depth++)
	{
		for (int i = 0; i < depth; i++)
		{
			assert_ok(db_transact(DBXBEGIN, &shop, 1));
			assert_ok(put_move(&shop, "AB1", 1, 4));
		}
		assert_condition(put_move(&shop, "AB1", 1, -1), -901);
		assert_ok(db_transact(DBXUNDO, &shop, 5));
	}
	assert_ok(put_move(&shop, "AB1", 1, 5));
	assert_moves("1 3 5");
}

static void
an_unlock_waits_for_the_end(void **state)
{
	(void) state;
	begin_with("nested");
	assert_ok(db_close(&shop, NULL, 1));
	assert_ok(db_open(&shop, "SHOP", ";", 1));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(db_lock(&shop, "MOVES;", 3));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_ok(db_unlock(&shop));
	assert_ok(db_transact(DBXEND, &shop, 1));
	assert_string_equal(
		sql("SELECT condition FROM turboimage.dblock('shop', 'moves', wait => false)"), "22");

	/* To the program itself the lock has gone. */
	assert_condition(put_move(&shop, "AB1", 1, 2), -12);
	assert_ok(db_lock(&shop, NULL, 1));
	assert_ok(db_unlock(&shop));
	assert_ok(db_lock(&shop, "MOVES;", 3));
	assert_ok(put_move(&shop, "AB1", 1, 2));
	assert_locks("2");
	assert_ok(db_transact(DBXEND, &shop, 1));
	assert_string_equal(sql("SELECT string_agg(coalesce(dset, '@'), ' ') FROM turboimage.locks"),
						"MOVES");
	assert_ok(db_unlock(&shop));
	assert_locks("0");
	sql("SELECT turboimage.dbunlock('shop')");
}

static void
an_error_does_not_prevent_an_unlock(void **state)
{
	(void) state;
	begin_with("nested");
	forbid_negative_moves();
	for (int depth = 1; depth <= 2; depth++)
	{
		for (int i = 0; i < depth; i++)
			assert_ok(db_transact(DBXBEGIN, &shop, 1));
		assert_ok(db_lock(&shop, "MOVES;", 3));
		assert_ok(put_move(&shop, "AB1", 1, 1));
		assert_condition(put_move(&shop, "AB1", 1, -1), -901);
		assert_ok(db_unlock(&shop));
		assert_locks(depth == 1 ? "0" : "1");
		assert_ok(db_transact(DBXUNDO, &shop, 5));
		assert_locks("0");
	}
}

/* The second open's lock makes the list a deadlock. */
static void
a_deadlock_takes_no_lock_back(void **state)
{
	Db second;

	(void) state;
	begin_with("nested");
	assert_ok(db_open(&second, "SHOP", ";", 6));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(db_lock(&shop, "MOVES;", 3));
	assert_ok(db_unlock(&shop));
	assert_ok(db_lock(&second, "PARTS;", 3));
	assert_condition(
		db_lock(&shop, pack("h h x16 x16 h x16 x16", 2, 17, "MOVES", "@", 17, "PARTS", "@"), 5),
		26);
	assert_ok(db_unlock(&second));
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_locks("0");
}

/* Each open that lingers takes a place in PostgreSQL's lock table, which all sessions share. */
static void
closed_opens_do_not_pile_up(void **state)
{
	Db log;

	(void) state;
	begin_with("nested");
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	for (int i = 0; i < 5; i++)
		write_log(1);
	assert_locks("1");

	assert_ok(db_open(&log, "LOG", ";", 1));
	assert_condition(db_put(&log, "L;", "@;", pack("h", 1)), -12);
	assert_ok(db_close(&log, NULL, 1));
	assert_locks("1");

	assert_ok(db_open(&log, "LOG", ";", 1));
	assert_ok(db_transact(DBXEND, &shop, 1));
	assert_logged("5");
	assert_locks("0");
	assert_string_equal(sql("SELECT count(*) FROM turboimage.opens WHERE base = 'LOG'"), "1");
}

static void
a_close_undoes_nothing(void **state)
{
	(void) state;
	begin_with("nested");
	for (int commit = 0; commit <= 1; commit++)
	{
		assert_ok(db_transact(DBXBEGIN, &shop, 1));
		assert_ok(put_move(&shop, "AB1", 1, 1));
		write_log(1);
		write_log(3);
		assert_ok(db_close(&shop, NULL, 1));
		assert_string_equal(sql("SELECT condition FROM turboimage.dbopen('log')"), "-1");
		assert_locks("2");
		assert_ok(commit ? db_transact(DBXEND, &shop, 1) : db_transact(DBXUNDO, &shop, 1));
		assert_logged(commit ? "2" : "0");
		assert_string_equal(sql("SELECT count(*) FROM turboimage.opens"), "0");
		assert_locks("0");
		assert_ok(db_open(&shop, "SHOP", ";", 4));
	}
	assert_moves("1");
}

static void
no_write_escapes_on_another_connection(void **state)
{
	Db log;

	(void) state;
	begin_with("nested");
	setenv("TURBOIMAGE_BASE_LOG", "@application_name=other", 1);
	assert_ok(db_open(&log, "LOG", ";", 3));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_condition(db_put(&log, "L;", "@;", pack("h", 1)), -141);
	assert_condition(db_get(&log, "L;", 2, "@;", NULL), 11);
	assert_ok(db_transact(DBXEND, &log, 1));
	assert_ok(db_put(&log, "L;", "@;", pack("h", 1)));
}

static void
no_write_outlives_a_lost_transaction(void **state)
{
	static const char lose[] = "SELECT pg_terminate_backend(pid, 10000) FROM turboimage.opens";

	(void) state;
	begin_with("nested");
	for (int closed = 0; closed <= 1; closed++)
	{
		assert_ok(db_transact(DBXBEGIN, &shop, 1));
		assert_ok(db_transact(DBXBEGIN, &shop, 1));
		assert_ok(put_move(&shop, "AB1", 1, 1));
		if (!closed)
			sql(lose);
		assert_condition(db_close(&shop, NULL, 1), closed ? 0 : -107);
		if (closed)
			sql(lose);

		assert_ok(db_open(&shop, "SHOP", ";", 4));
		assert_condition(db_transact(DBXBEGIN, &shop, 1), -107);
		for (int depth = 2; depth > 0; depth--)
		{
			assert_condition(put_move(&shop, "AB1", 1, 2), -107);
			assert_contains(db_error(), "DBXUNDO");
			assert_condition(
				closed ? db_transact(DBXEND, &shop, 1) : db_transact(DBXUNDO, &shop, 1), -107);
		}
		assert_ok(put_move(&shop, "AB1", 1, 3 + closed));
	}
	assert_moves("3 4");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		shop_test(an_open_that_wrote_nothing_can_leave),
		shop_test(each_base_has_its_own),
		shop_test(a_lock_outdates_every_connection),
		shop_test(an_idle_connection_serves_any_base),
		shop_test(a_list_needs_a_group),
		shop_test(transactions_nest),
		shop_test(an_error_loses_only_the_innermost),
		shop_test(an_unlock_waits_for_the_end),
		shop_test(an_error_does_not_prevent_an_unlock),
		shop_test(a_deadlock_takes_no_lock_back),
		shop_test(closed_opens_do_not_pile_up),
		shop_test(a_close_undoes_nothing),
		shop_test(no_write_escapes_on_another_connection),
		shop_test(no_write_outlives_a_lost_transaction),
	};

	return run_in_both_orders(tests);
}
