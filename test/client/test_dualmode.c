/*
 * test_dualmode.c
 *	  DUALMODE with a base of ours as the reference.
 */
#include <sys/wait.h>
#include <unistd.h>

#include "twin.h"

static void
dbinfo_tells_of_dualmode(void **state)
{
	static bool first_time = true;

	(void) state;
	assert_ok(db_info(&shop, NULL, 8017));
	assert_buffer(pack("h", 1));
	assert_int_equal(element(6), 4 * 4096 + 402);
	assert_ok(db_info(&shop, NULL, 8019));
	assert_buffer(pack("x64", getenv("PGPORT")));
	assert_ok(db_info(&shop, NULL, 8020));
	assert_buffer(pack("x64", "turboimage"));
	assert_ok(db_info(&shop, NULL, 8021));
	assert_buffer(pack("h", 0));

	/* A process logs one example of an expected difference. */
	assert_ok(db_info(&shop, NULL, 406));
	if (first_time)
		assert_contains(logged("what=\"name\""), "reference=\"SHOP");
	first_time = false;
	assert_ok(db_info(&shop, NULL, 8082));
	assert_buffer(pack("w", 1));
}

static void
a_list_without_the_key_is_followed(void **state)
{
	(void) state;
	assert_ok(db_get(&shop, "PARTS;", 2, "NOTE;", NULL));
	assert_ok(db_update(&shop, "PARTS;", "*;", pack("x8", "first")));
	assert_ok(db_get(&shop, "PARTS;", 2, "*;", NULL));
	assert_buffer(pack("x8", ""));
	assert_ok(db_delete(&shop, "PARTS;"));
	assert_string_equal(sql("SELECT code FROM twin.parts WHERE note = 'first'"), "B1");
	assert_in_step();
}

static long
entries_read_in_twin(void)
{
	return strtol(sql("SELECT sum(entries) FROM turboimage.stat_calls WHERE base = 'TWIN'"), NULL,
				  10);
}

/* The reference has two chains interleaved, and the twin one after the other.  Entries repeat. */
static void
another_serial_order_costs_no_search_for_each_entry(void **state)
{
	static const char moves[] = "INSERT INTO %s.moves SELECT 'AB' || 1 + i %% 2, 1, i %% 300 "
								"FROM generate_series(1, 1000) AS i ORDER BY %s";

	(void) state;
	sql(moves, "shop", "i");
	sql(moves, "twin", "i % 2, i");
	for (int i = 1; i <= 1000; i++)
	{
		assert_ok(db_get(&shop, "MOVES;", 2, "@;", NULL));
		if (i % 7 == 0)
			assert_ok(db_delete(&shop, "MOVES;"));
	}
	assert_in_range(entries_read_in_twin(), 1000, 20000); /* from each chain's head, 250,000 */

	/* Of equal entries the right ones went, so the chains are still in the same order. */
	assert_ok(find_moves(&shop, "AB2"));
	while (db_get(&shop, "MOVES;", 5, "@;", NULL) == 0)
		;
	assert_in_step();
}

static void
answers_may_overwrite_arguments(void **state)
{
	uint8_t *words = fresh_status();
	uint8_t area[40] = "MOVES;";

	(void) state;
	load_crossed_moves();
	DBFIND(shop.base, "MOVES;", pack("h", 1), words, "CODE;", "AB1   ");
	DBGET(shop.base, "MOVES;", pack("h", 4), words, "SEQ;", buffer, words + 16);
	assert_int_equal(word_at(0), 1);
	assert_ok(db_delete(&shop, "MOVES;"));

	DBINFO(shop.base, area, pack("h", 201), fresh_status(), area);
	assert_ok(take_status());
	assert_in_step();
}

/* The other open's entry takes record 1 in the reference, and record 3 in the twin. */
static void
a_write_follows_a_reused_record(void **state)
{
	Db other;

	(void) state;
	load_crossed_moves();
	assert_ok(db_close(&shop, NULL, 1));
	assert_ok(db_open(&shop, "SHOP", ";", 1));
	assert_ok(db_open(&other, "SHOP", ";", 1));
	assert_ok(db_get(&shop, "MOVES;", 4, "@;", pack("w", 1)));

	assert_ok(db_lock(&other, NULL, 1));
	assert_ok(db_get(&other, "MOVES;", 4, "@;", pack("w", 1)));
	assert_ok(db_delete(&other, "MOVES;"));
	assert_ok(put_move(&other, "B1", 2, 20));
	assert_ok(db_unlock(&other));

	assert_ok(db_lock(&shop, NULL, 1));
	assert_ok(db_update(&shop, "MOVES;", "NOTE;", pack("x8", "late")));
	assert_in_step();
}

static void
a_write_never_meets_another_entry(void **state)
{
	(void) state;
	load_crossed_moves();
	assert_ok(db_close(&shop, NULL, 1));
	assert_ok(db_open(&shop, "SHOP", ";", 1));
	assert_ok(db_get(&shop, "MOVES;", 4, "@;", pack("w", 1)));
	sql("DELETE FROM twin.moves WHERE seq = 1");
	sql("INSERT INTO twin.moves VALUES ('B1', 2, 20)");
	assert_string_equal(sql("SELECT _record FROM twin.moves WHERE seq = 20"), "3");

	assert_ok(db_lock(&shop, NULL, 1));
	assert_ok(db_delete(&shop, "MOVES;"));
	assert_contains(logged("real="),
					"real=skipped base=\"SHOP\" set=\"MOVES\" call=\"DBDELETE 1\"");
	assert_string_equal(sql("SELECT count(*) FROM twin.moves"), "3");
}

/* Move 20 takes the record of move 1, which the undo gives back. */
static void
a_write_after_an_undo(void **state)
{
	(void) state;
	load_crossed_moves();
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(db_get(&shop, "MOVES;", 4, "@;", pack("w", 1)));
	assert_ok(db_delete(&shop, "MOVES;"));
	assert_ok(put_move(&shop, "B1", 1, 20));
	assert_int_equal(word(3), 1);
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_ok(db_update(&shop, "MOVES;", "NOTE;", pack("x8", "back")));
	assert_string_equal(sql("SELECT seq FROM twin.moves WHERE note = 'back'"), "1");
	assert_in_step();
}

static void
both_sides_refuse_to_commit(void **state)
{
	(void) state;
	sql("ALTER TABLE shop.moves ADD CHECK (seq < 5); ALTER TABLE twin.moves ADD CHECK (seq < 5)");
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_condition(put_move(&shop, "AB1", 1, 9), -901);
	assert_condition(db_transact(DBXEND, &shop, 1), -222);
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_in_step();
}

/* The second read, which asks for NOTE too, is refused. */
static void
a_role_that_lacks_a_column(void **state)
{
	Db clerk;

	(void) state;
	load_crossed_moves();
	if (sql("SELECT to_regrole('dual_clerk')")[0] == '\0')
		sql("CREATE ROLE dual_clerk");
	sql("GRANT USAGE ON SCHEMA shop, twin TO dual_clerk;"
		"GRANT SELECT (code, day, seq, _record) ON shop.moves, twin.moves TO dual_clerk");
	setenv("PGOPTIONS", "-c role=dual_clerk", 1);
	db_open(&clerk, "SHOP", "READER;", 6);
	unsetenv("PGOPTIONS");
	assert_ok(element(1));

	assert_ok(db_transact(DBXBEGIN, &clerk, 1));
	assert_string_equal(read_seqs(&clerk, "MOVES;", 2), "1 2 3 (11)");
	assert_ok(db_transact(DBXEND, &clerk, 1));
	assert_in_step();
}

/* As GnuCOBOL passes them: every mode is a literal, and all else is big-endian. */
static void
literal_modes(void **state)
{
	char base[] = "  SHOP;";
	const int16_t one = 1;

	(void) state;
	load_crossed_moves();
	assert_ok(db_close(&shop, NULL, 1));
	setenv("TURBOIMAGE_BYTE_ORDER", "big", 1);
	DBOPEN(base, ";", &one, status);
	DBLOCK(base, "MOVES;", &(int16_t){3}, status);
	DBXBEGIN(base, "text", &one, status, &(int16_t){2});
	DBGET(base, "MOVES;", &(int16_t){4}, status, "SEQ;", buffer, "\0\0\0\1");
	DBUPDATE(base, "MOVES;", &one, status, "*;", "\0\0\0\7");
	DBFIND(base, "MOVES;", &one, status, "DAY;", "\0\1");
	DBGET(base, "MOVES;", &(int16_t){6}, status, "*;", buffer, NULL);
	DBDELETE(base, "MOVES;", &one, status);
	DBXEND(base, "text", &one, status, &(int16_t){2});
	DBCLOSE(base, NULL, &one, status);

	assert_string_equal(sql("SELECT string_agg(seq::text, ' ' ORDER BY seq) FROM twin.moves"),
						"2 7");
	assert_contains(logged("compared="), "compared=10 uncompared=0\n");
	assert_in_step();
}

static void
transactions_on_several_bases(void **state)
{
	uint8_t list[10] = {0};
	Db yard;

	(void) state;
	create_variant("YARD", "", "");
	create_variant("LOT", "", "");
	setenv("TURBOIMAGE_BASE_YARD", "LOT", 1);
	assert_ok(db_open(&yard, "YARD", ";", 4));
	memcpy(list, pack("w h b2 b2", 0, 2, shop.base, yard.base), sizeof(list));

	for (int commit = 0; commit < 2; commit++)
	{
		assert_ok(db_transact(DBXBEGIN, list, 3));
		assert_ok(put_move(&shop, "AB1", 1, commit));
		assert_ok(db_put(&yard, "PARTS;", "CODE;", pack("x6", commit ? "KEPT" : "UNDONE")));
		assert_ok(commit ? db_transact(DBXEND, list, 3) : db_transact(DBXUNDO, list, 3));
	}
	assert_string_equal(sql("SELECT string_agg(code, ' ') FROM lot.parts"), "KEPT");
	assert_in_step();
}

static void
nested_transactions_need_no_base(void **state)
{
	Db junk = {"??"};

	(void) state;
	setenv("TURBOIMAGE_TRANSACTIONS", "nested", 1);
	open_beside("", "");
	assert_ok(db_transact(DBXBEGIN, &junk, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 2));
	assert_ok(db_transact(DBXUNDO, &junk, 1));
	assert_ok(db_transact(DBXEND, &junk, 1));
	assert_string_equal(sql("SELECT string_agg(seq::text, ' ') FROM shop.moves"), "1");
	assert_in_step();
}

static void
the_reference_is_explained(void **state)
{
	(void) state;
	sql("ALTER TABLE shop.moves ADD CONSTRAINT theirs CHECK (seq < 5);"
		"ALTER TABLE twin.moves ADD CONSTRAINT ours CHECK (seq < 3)");
	assert_condition(put_move(&shop, "AB1", 1, 9), -901);
	assert_contains(db_error(), "\"theirs\"");
	assert_ok(put_move(&shop, "AB1", 1, 4));
	assert_contains(logged("real="),
					"what=\"condition\" reference=\"0\" ours=\"-901\" cause=\"new row");
}

static void
our_error_leaves_the_transaction_alone(void **state)
{
	(void) state;
	sql("ALTER TABLE twin.moves ADD CHECK (seq < 3)");
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 4));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_ok(db_transact(DBXEND, &shop, 1));
	assert_string_equal(read_seqs(&shop, "MOVES;", 3), "4 (10)");
	assert_contains(logged("real=lost"), "disagree on the transaction");
}

/* The buffers end at an unreadable page, so our side must not read by its own layout. */
static void
an_added_item(void **state)
{
	(void) state;
	open_beside("CODE(1), NOTE", "CODE(1), NOTE, SEQ");
	assert_ok(db_put(&shop, "PARTS;", "CODE,NOTE;", pack("x6 x8", "C1", "named")));
	assert_ok(db_get(&shop, "PARTS;", 3, "NOTE;", NULL));
	assert_string_equal(logged("real="), "");
	assert_condition(db_put(&shop, "PARTS;", "@;", pack("x6 x8", "C1", "all")), 43);
	assert_contains(logged("real="), "what=\"SEQ\" reference=\"none\" ours=\"J2\"");
	assert_contains(logged("real="), "real=lost");
}

static void
a_widened_key(void **state)
{
	(void) state;
	open_beside("CODE, X6", "CODE, X10");
	assert_ok(db_get(&shop, "PARTS;", 7, "NOTE;", pack("x6", "AB1")));
	assert_contains(logged("real=structure"), "what=\"CODE\" reference=\"X6\" ours=\"X10\"");
}

static void
a_renumbered_item(void **state)
{
	(void) state;
	open_beside("SEQ, J2; NOTE, X8", "NOTE, X8; SEQ, J2");
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_in_step();
	assert_ok(db_update(&shop, "MOVES;", pack("h h", 1, 3), pack("w", 2)));
	assert_contains(logged("real=structure"), "what=\"number of NOTE\" reference=\"4\" ours=\"3\"");
	assert_string_equal(sql("SELECT seq || note FROM twin.moves"), "1new");
}

static void
the_reference_gets_every_base_id(void **state)
{
	static const char *const names[] = {"SHOP", "YARD", "LOT"};
	Db db;

	(void) state;
	create_variant("YARD", "", "");
	create_variant("LOT", "", "");
	setenv("TURBOIMAGE_BASE_YARD", "LOT", 1);
	setenv("TURBOIMAGE_BASE_LOT", "YARD", 1);
	for (int i = 1; i < 127; i++)
		assert_ok(db_open(&db, names[i % 3], ";", 6));
	assert_condition(db_open(&db, "SHOP", ";", 6), -198);
	assert_contains(logged("real=lost"), "too many opens");
}

static void
a_child_counts_only_its_own_calls(void **state)
{
	pid_t child;
	int outcome;

	(void) state;
	fflush(NULL);
	if ((child = fork()) == 0)
		exit(db_get(&shop, "PARTS;", 2, "@;", NULL) != -11);
	assert_int_equal(waitpid(child, &outcome, 0), child);
	assert_int_equal(outcome, 0);
	assert_contains(logged("compared="), "compared=0 uncompared=1\n");
	assert_ok(db_get(&shop, "PARTS;", 2, "@;", NULL));
	assert_in_step();
}

static void
a_password_is_not_logged(void **state)
{
	(void) state;
	open_beside("5 READER", "6 READER");
	assert_ok(db_open(&(Db){0}, "SHOP", "READER;", 6));
	assert_int_equal(element(2), 5);
	assert_contains(logged("real="), "what=\"user class\" reference=\"5\" ours=\"6\"");
	assert_string_equal(logged("READER"), "");
}

/* In a child, since a process keeps to what its first DBOPEN found. */
static void
the_reference_alone(void **state)
{
	pid_t child;
	int outcome;

	(void) state;
	create_base(shop_schema);
	fflush(NULL);
	if ((child = fork()) == 0)
	{
		setenv("TURBOIMAGE_DUALMODE", "only:SHOP@", 1);
		_exit(db_open(&shop, "OTHER", ";", 4) != 0 || db_info(&shop, NULL, 8017) != 0 ||
			  halfword_at(0) != 0 || db_info(&shop, NULL, 8021) != 0 || halfword_at(0) != 1);
	}
	assert_int_equal(waitpid(child, &outcome, 0), child);
	assert_int_equal(outcome, 0);
}

static void
too_late_to_begin(void **state)
{
	assert_ok(set_up_shop(state));
	set_dual_variables();
	assert_condition(db_open(&(Db){0}, "SHOP", ";", 6), -907);
	assert_contains(db_error(), "while a base was open");
}

int
main(void)
{
	const struct CMUnitTest first[] = {
		cmocka_unit_test_teardown(the_reference_alone, clean_up),
		cmocka_unit_test_teardown(too_late_to_begin, clean_up),
	};
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(dbinfo_tells_of_dualmode, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(a_list_without_the_key_is_followed, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(another_serial_order_costs_no_search_for_each_entry,
										set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(answers_may_overwrite_arguments, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(a_write_follows_a_reused_record, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(a_write_never_meets_another_entry, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(a_write_after_an_undo, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(both_sides_refuse_to_commit, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(a_role_that_lacks_a_column, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(literal_modes, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(transactions_on_several_bases, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(the_reference_is_explained, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(our_error_leaves_the_transaction_alone, set_up_twins,
										clean_up),
		cmocka_unit_test_teardown(nested_transactions_need_no_base, clean_up),
		cmocka_unit_test_teardown(an_added_item, clean_up),
		cmocka_unit_test_teardown(a_widened_key, clean_up),
		cmocka_unit_test_teardown(a_renumbered_item, clean_up),
		cmocka_unit_test_setup_teardown(the_reference_gets_every_base_id, set_up_twins, clean_up),
		cmocka_unit_test_setup_teardown(a_child_counts_only_its_own_calls, set_up_twins, clean_up),
		cmocka_unit_test_teardown(a_password_is_not_logged, clean_up),
	};

	return cmocka_run_group_tests(first, NULL, NULL) ? 1 : run_in_both_orders(tests);
}
