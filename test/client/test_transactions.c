/*
 * test_transactions.c
 *	  Static and dynamic transactions, and errors from the server.
 */
#include "shop.h"

#define assert_moves(count) assert_string_equal(sql("SELECT count(*) FROM shop.moves"), count)

static void
open_second_base(Db *db)
{
	create_base("BEGIN DATA BASE LOG; PASSWORDS: ITEMS: N, I1;\n"
				"SETS: NAME: L, DETAIL; ENTRY: N; CAPACITY: 10; END.");
	assert_ok(db_open(db, "LOG", ";", 3));
}

/* Makes each INSERT of a move whose SEQ is negative run this statement. */
static void
add_trigger(const char *kind, const char *timing, const char *statement)
{
	sql("CREATE SEQUENCE shop.tries; CREATE FUNCTION shop.trap() RETURNS trigger LANGUAGE plpgsql "
		"AS $$ BEGIN IF NEW.seq < 0 THEN %s; END IF; RETURN NULL; END $$;"
		"CREATE %s TRIGGER trap AFTER INSERT ON shop.moves %s FOR EACH ROW "
		"EXECUTE FUNCTION shop.trap()",
		statement, kind, timing);
}

static void
commit_and_undo(void **state)
{
	(void) state;
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_int_equal(element(2), UNTOUCHED);
	assert_int_equal(element(6), 4 * 4096 + 420);
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_condition(put_move(&shop, "NONE", 1, 1), 101);
	assert_moves("0");
	assert_ok(db_info(&shop, NULL, 403));
	assert_int_equal(halfword_at(26), 1);
	assert_ok(db_transact(DBXEND, &shop, 2));
	assert_moves("1");

	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 2, 2));
	assert_ok(find_moves(&shop, "AB1"));
	assert_int_equal(next_seq(&shop, 5), 1);
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "(15)");
	assert_condition(db_get(&shop, "DAYS;", 7, "@;", pack("h", 2)), 17);
	assert_condition(db_transact(DBXEND, &shop, 1), -223);
}

static void
sequence_rules(void **state)
{
	(void) state;
	assert_condition(db_transact(DBEND, &shop, 1), -153);
	assert_condition(db_transact(DBXUNDO, &shop, 1), -223);
	assert_condition(db_transact(DBBEGIN, &shop, 2), -31);
	assert_condition(db_transact(DBMEMO, pack("s", "  "), 1), -11);
	DBMEMO(&shop, NULL, pack("h", 1), fresh_status(), pack("h", 257));
	assert_condition(take_status(), -151);

	assert_ok(db_transact(DBBEGIN, &shop, 1));
	assert_condition(db_transact(DBBEGIN, &shop, 1), -152);
	assert_condition(db_transact(DBXBEGIN, &shop, 1), -152);
	assert_condition(db_transact(DBXEND, &shop, 1), -237);
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_moves("1");
	assert_ok(db_transact(DBMEMO, &shop, 1));
	assert_ok(db_transact(DBEND, &shop, 2));

	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_condition(db_transact(DBXBEGIN, &shop, 1), -221);
	assert_condition(db_transact(DBEND, &shop, 1), -216);
	assert_ok(db_lock(&shop, NULL, 1));
	assert_ok(db_unlock(&shop));
	assert_ok(db_lock(&shop, NULL, 1));
	assert_ok(put_move(&shop, "AB1", 1, 2));
	assert_condition(db_unlock(&shop), -230);
	assert_condition(db_close(&shop, "MOVES;", 2), -232);
	assert_ok(db_close(&shop, "MOVES;", 3));
	assert_condition(db_close(&shop, NULL, 1), -235);
	assert_condition(db_transact(DBXEND, &shop, 1), -11);
	assert_moves("1");

	assert_ok(db_open(&shop, "SHOP", ";", 2));
	assert_condition(db_transact(DBXBEGIN, &shop, 1), -217);
	assert_ok(db_transact(DBBEGIN, &shop, 1));
	assert_condition(db_close(&shop, NULL, 1), -152);

	assert_ok(db_open(&shop, "SHOP", ";", 3));
	assert_ok(db_control(&shop, NULL, 1));
	assert_condition(db_transact(DBXBEGIN, &shop, 1), -218);
	assert_ok(db_control(&shop, NULL, 2));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_condition(db_control(&shop, NULL, 1), -224);
	assert_condition(db_control(&shop, pack("h h w", 1, 2, 0), 13), -224);
	assert_condition(db_control(&shop, pack("h h w", 8, 0, 0), 14), -224);
	assert_ok(db_control(&shop, pack("h", 0), 13));
}

static void
several_bases(void **state)
{
	uint8_t list[10];
	Db log;
	Db elsewhere;

	(void) state;
	open_second_base(&log);
	memcpy(list, pack("w h b2 b2", 0, 2, &shop, &log), sizeof(list));
	for (int commit = 0; commit <= 1; commit++)
	{
		assert_ok(db_transact(DBXBEGIN, list, 3));
		assert_int_not_equal(ti_load_word(list, program_order), 0);
		assert_ok(put_move(&shop, "AB1", 1, 1));
		assert_ok(db_put(&log, "L;", "@;", pack("h", 1)));
		assert_condition(db_transact(DBXEND, &shop, 1), -238);
		assert_ok(commit ? db_transact(DBXEND, list, 3) : db_transact(DBXUNDO, list, 3));
		assert_string_equal(sql("SELECT count(*) FROM shop.moves FULL JOIN log.l ON false"),
							commit ? "2" : "0");
	}

	assert_ok(db_transact(DBBEGIN, list, 4));
	assert_condition(db_transact(DBEND, &log, 1), -147);
	assert_condition(db_transact(DBEND, pack("w h b2", 0, 1, &shop), 4), -148);
	assert_condition(db_transact(DBEND, pack("w", 12345), 4), -146);
	assert_ok(db_transact(DBEND, guarded(list, 4), 4));
	assert_ok(db_transact(DBBEGIN, list, 3));
	assert_ok(db_transact(DBEND, pack("w h b2 b2", 0, 2, &log, &shop), 3));

	assert_condition(db_transact(DBBEGIN, pack("w h", 0, 16), 3), -139);
	assert_condition(db_transact(DBBEGIN, pack("w h b2 s", 0, 2, &shop, "  "), 3), -140);
	assert_condition(db_transact(DBBEGIN, pack("w h b2 b2", 0, 2, &shop, &shop), 3), -140);
	setenv("TURBOIMAGE_BASE_OTHER", "SHOP@application_name=other", 1);
	assert_ok(db_open(&elsewhere, "OTHER", ";", 6));
	assert_condition(db_transact(DBXBEGIN, pack("w h b2 b2", 0, 2, &shop, &elsewhere), 3), -141);

	/* Each connection has a transaction of its own. */
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(db_transact(DBXBEGIN, &elsewhere, 1));
}

static void
other_opens_are_covered(void **state)
{
	Db log;

	(void) state;
	open_second_base(&log);
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_condition(db_transact(DBXBEGIN, &log, 1), -221);
	assert_condition(db_transact(DBXEND, &log, 1), -223);
	assert_ok(db_put(&log, "L;", "@;", pack("h", 1)));
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_string_equal(sql("SELECT count(*) FROM log.l"), "0");

	/* One that has only read may come and go. */
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_ok(db_close(&log, NULL, 1));
	assert_ok(db_open(&log, "LOG", ";", 3));
	assert_ok(db_transact(DBXEND, &shop, 1));
	assert_moves("1");

	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 2));
	assert_ok(db_put(&log, "L;", "@;", pack("h", 1)));
	assert_condition(db_close(&log, NULL, 1), -235);
	assert_condition(put_move(&shop, "AB1", 1, 3), -222);
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_moves("1");
}

static void
server_errors_doom_the_transaction(void **state)
{
	(void) state;
	add_trigger("", "", "RAISE 'SEQ must not be negative'");
	assert_condition(put_move(&shop, "AB1", 1, -1), -901);
	assert_string_equal(db_error(), "SEQ must not be negative");

	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_condition(put_move(&shop, "AB1", 1, -1), -901);
	assert_condition(put_move(&shop, "AB1", 1, 2), -222);
	assert_condition(find_moves(&shop, "AB1"), -222);
	assert_condition(db_info(&shop, "SEQ;", 102), -222);
	assert_condition(db_close(&shop, "MOVES;", 3), -222);
	assert_condition(db_transact(DBXEND, &shop, 1), -222);
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_moves("0");

	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_condition(put_move(&shop, "AB1", 1, -1), -901);
	assert_condition(db_close(&shop, NULL, 1), -235);
	assert_ok(db_open(&shop, "SHOP", ";", 3));
	assert_ok(put_move(&shop, "AB1", 1, 1));
}

static void
failed_commits_are_reported(void **state)
{
	(void) state;
	add_trigger("CONSTRAINT", "INITIALLY DEFERRED", "RAISE 'the books do not balance'");
	assert_condition(put_move(&shop, "AB1", 1, -1), -901);
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, -1));
	assert_condition(db_transact(DBXEND, &shop, 1), -213);
	assert_string_equal(db_error(), "the books do not balance");
	assert_condition(db_transact(DBXUNDO, &shop, 1), -223);
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_moves("1");
}

static void
a_refused_put_leaves_the_position(void **state)
{
	(void) state;
	load_moves("AB1", 3);
	add_trigger("CONSTRAINT", "INITIALLY DEFERRED", "RAISE 'the books do not balance'");
	assert_ok(find_moves(&shop, "AB1"));
	assert_int_equal(next_seq(&shop, 5), 1);
	assert_condition(put_move(&shop, "AB2", 1, -1), -901);
	assert_int_equal(next_seq(&shop, 1), 1);
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "2 3 (15)");
}

static void
lost_races_are_retried(void **state)
{
	(void) state;
	add_trigger("", "",
				"CASE nextval('shop.tries') WHEN 1 THEN RAISE deadlock_detected;"
				"WHEN 2 THEN RAISE serialization_failure; WHEN 4 THEN NULL;"
				"ELSE RAISE unique_violation; END CASE");
	assert_ok(put_move(&shop, "AB1", 1, -1));
	assert_moves("1");
	assert_string_equal(sql("SELECT last_value FROM shop.tries"), "4");

	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_condition(put_move(&shop, "AB1", 1, -1), -901);
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_string_equal(sql("SELECT last_value FROM shop.tries"), "5");

	assert_condition(put_move(&shop, "AB1", 1, -1), -901);
	assert_string_equal(sql("SELECT last_value FROM shop.tries"), "21");
}

static int
round_trips_of(int (*intrinsic)(const void *, const void *, const void *, void *, const void *))
{
	uint64_t before = turboimage_round_trips();

	intrinsic(&shop, pack("s", "a text"), pack("h", 1), fresh_status(), pack("h", -6));
	assert_ok(take_status());
	return (int) (turboimage_round_trips() - before);
}

static void
text_is_sent_only_when_logging(void **state)
{
	char start[32];

	(void) state;
	assert_int_equal(round_trips_of(DBMEMO), 0);
	assert_ok(db_close(&shop, NULL, 1));
	sql("SELECT turboimage.set_option('SHOP', 'logging', 'on');"
		"CREATE EXTENSION pg_walinspect SCHEMA shop");
	assert_ok(db_open(&shop, "SHOP", ";", 3));
	snprintf(start, sizeof(start), "%s", sql("SELECT pg_current_wal_flush_lsn()"));

	assert_int_equal(round_trips_of(DBMEMO), 1);
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_int_equal(round_trips_of(DBXUNDO), 1);
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_int_equal(round_trips_of(DBXEND), 1);
	assert_moves("1");

	/* Three of the five end in "a text". */
	assert_string_equal(sql("SELECT count(*) || ' ' || count(*) FILTER "
							"(WHERE description LIKE '%%61 20 74 65 78 74') "
							"FROM shop.pg_get_wal_records_info('%s', pg_current_wal_flush_lsn()) "
							"WHERE resource_manager = 'LogicalMessage'",
							start),
						"5 3");
	sql("DROP EXTENSION pg_walinspect");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		shop_test(commit_and_undo),
		shop_test(sequence_rules),
		shop_test(several_bases),
		shop_test(other_opens_are_covered),
		shop_test(server_errors_doom_the_transaction),
		shop_test(failed_commits_are_reported),
		shop_test(a_refused_put_leaves_the_position),
		shop_test(lost_races_are_retried),
		shop_test(text_is_sent_only_when_logging),
	};

	return run_in_both_orders(tests);
}
