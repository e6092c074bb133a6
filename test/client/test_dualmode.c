/*
 * test_dualmode.c
 *	  DUALMODE with a base of ours as the reference: SHOP is that, and TWIN is our side.
 */
#include <sys/wait.h>
#include <unistd.h>

#include "shop.h"

#define LOG "build/log/dual-client.log"

static void
set_variables(void)
{
	setenv("TURBOIMAGE_DUALMODE", "@", 1);
	setenv("TURBOIMAGE_DUALMODE_LOG", LOG, 1);
	setenv("TURBOIMAGE_DUALMODE_TIMEOUT", "120000", 1);
	setenv("TURBOIMAGE_BASE_SHOP", "TWIN", 1);
	assert_ok(truncate(LOG, 0));
}

/* SHOP's schema under another name, with one piece of its text replaced. */
static void
create_variant(const char *name, const char *piece, const char *replacement)
{
	sql("SELECT turboimage.dbschema(replace(replace('%s', 'BASE SHOP', 'BASE %s'), '%s', '%s'))",
		shop_schema, name, piece, replacement);
}

/* The twin has the same parts in the opposite serial order. */
static void
open_beside(const char *piece, const char *replacement)
{
	set_variables();
	create_variant("TWIN", piece, replacement);
	sql("INSERT INTO twin.parts (code) VALUES ('AB2'), ('AC1'), ('AB1'), ('AB3'), ('B1')");
	assert_ok(set_up_shop(NULL));
}

static int
set_up(void **state)
{
	(void) state;
	open_beside("", "");
	return 0;
}

/* The log's lines that have a word, from that word on. */
static const char *
logged(const char *word)
{
	static char text[16384];
	char line[4096];
	FILE *log = fopen(LOG, "r");
	size_t length = 0;

	assert_non_null(log);
	text[0] = '\0';
	while (fgets(line, sizeof(line), log) != NULL)
		if (strstr(line, word) != NULL && length + sizeof(line) < sizeof(text))
			length += (size_t) sprintf(text + length, "%s", strstr(line, word));
	fclose(log);
	return text;
}

static void
assert_in_step(void)
{
	static const char *const tables[] = {"parts", "moves"};

	assert_string_equal(logged("real="), "");
	for (size_t i = 0; i < LENGTH_OF(tables); i++)
		assert_string_equal(
			sql("WITH both_sides AS (SELECT 1 AS side, to_jsonb(t) - '_record' - '_chain1' - "
				"'_chain2' AS entry FROM shop.%s t UNION ALL SELECT -1, to_jsonb(t) - '_record' - "
				"'_chain1' - '_chain2' FROM twin.%s t) "
				"SELECT entry FROM both_sides GROUP BY 1 HAVING sum(side) <> 0",
				tables[i], tables[i]),
			"");
}

static void
dbinfo_tells_of_dualmode(void **state)
{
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

/* Both have moves 1 to 3, but the twin has them in records 3 to 1. */
static void
load_crossed_moves(void)
{
	load_moves("AB1", 3);
	sql("INSERT INTO twin.moves VALUES ('AB1', 1, generate_series(7, 10));"
		"DELETE FROM twin.moves WHERE seq = 7; DELETE FROM twin.moves WHERE seq = 8;"
		"DELETE FROM twin.moves WHERE seq = 9");
	sql("INSERT INTO twin.moves VALUES ('AB1', 1, generate_series(1, 3))");
	sql("DELETE FROM twin.moves WHERE seq = 10");
	assert_string_equal(sql("SELECT string_agg(seq::text, ' ' ORDER BY _record) FROM twin.moves"),
						"3 2 1");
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
	set_variables();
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
		cmocka_unit_test_setup_teardown(dbinfo_tells_of_dualmode, set_up, clean_up),
		cmocka_unit_test_setup_teardown(a_list_without_the_key_is_followed, set_up, clean_up),
		cmocka_unit_test_setup_teardown(answers_may_overwrite_arguments, set_up, clean_up),
		cmocka_unit_test_setup_teardown(a_write_follows_a_reused_record, set_up, clean_up),
		cmocka_unit_test_setup_teardown(a_write_never_meets_another_entry, set_up, clean_up),
		cmocka_unit_test_setup_teardown(transactions_on_several_bases, set_up, clean_up),
		cmocka_unit_test_setup_teardown(the_reference_is_explained, set_up, clean_up),
		cmocka_unit_test_setup_teardown(our_error_leaves_the_transaction_alone, set_up, clean_up),
		cmocka_unit_test_teardown(nested_transactions_need_no_base, clean_up),
		cmocka_unit_test_teardown(an_added_item, clean_up),
		cmocka_unit_test_teardown(a_widened_key, clean_up),
		cmocka_unit_test_teardown(a_renumbered_item, clean_up),
		cmocka_unit_test_setup_teardown(the_reference_gets_every_base_id, set_up, clean_up),
		cmocka_unit_test_setup_teardown(a_child_counts_only_its_own_calls, set_up, clean_up),
		cmocka_unit_test_teardown(a_password_is_not_logged, clean_up),
	};

	fclose(fopen(LOG, "w"));
	return cmocka_run_group_tests(first, NULL, NULL) ? 1 : run_in_both_orders(tests);
}
