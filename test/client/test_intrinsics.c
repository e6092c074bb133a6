/*
 * test_intrinsics.c
 *	  Each intrinsic's buffers and status array, in both byte orders.
 */
#include "shop.h"

static void
assert_information(int open_mode, int intrinsic, int mode)
{
	assert_int_equal(element(5), 0);
	assert_int_equal((uint16_t) element(6), open_mode * 4096 + intrinsic);
	assert_int_equal(element(9), mode);
	assert_int_equal(element(10), 0);
}

static void
assert_only_information(int open_mode, int intrinsic, int mode)
{
	assert_int_equal(element(2), UNTOUCHED);
	assert_int_equal(word(3), UNTOUCHED_WORD);
	assert_information(open_mode, intrinsic, mode);
}

static void
open_and_close(void **state)
{
	char base[] = "  shop ";
	char copy[sizeof(base)];

	(void) state;
	assert_ok(db_close(&shop, NULL, 1));
	assert_only_information(4, 403, 1);

	dbopen(base, "READER;", pack("h", 8), fresh_status());
	assert_ok(take_status());
	assert_int_equal(element(2), 5);
	assert_true(element(3) > 0 && element(4) > 0);
	assert_information(8, 401, 8);
	assert_int_equal(word(7), (int32_t) (uintptr_t) base);
	assert_string_equal(base + 2, "shop ");

	assert_condition(db_get((Db *) base, "MOVES;", 2, "@;", NULL), 11);
	assert_int_equal(element(6), -32363);

	memcpy(copy, base, sizeof(base));
	dbclose_(base, NULL, pack("h", 1), fresh_status());
	assert_ok(take_status());
	assert_string_equal(base, "  shop ");
	assert_condition(db_get((Db *) copy, "MOVES;", 2, "@;", NULL), -11);
	assert_only_information(0, 405, 2);
	assert_condition(db_close((Db *) base, NULL, 1), -11);
}

static void
refused_opens(void **state)
{
	Db db;

	(void) state;
	assert_condition(db_open(&db, "NOSUCH", ";", 5), -1);
	assert_int_equal(element(2), 0);
	assert_int_equal(element(3), 52);
	assert_information(0, 401, 5);
	assert_memory_equal(db.base, "  ", 2);

	assert_condition(db_open(&db, "SHOP", ";", 3), -1);
	assert_int_equal(element(3), 90);
	assert_condition(db_open(&db, "SHOP", ";", 5), -1);
	assert_int_equal(element(3), 48);
	assert_condition(db_open(&db, "SHOP", ";", 9), -31);
	assert_only_information(0, 401, 9);
	assert_condition(db_open(&db, "SHOP", ";", 0), -31);
	assert_condition(db_open(&db, "SHOP.TEST", ";", 6), -1);
	assert_int_equal(element(3), 52);
	assert_condition(db_open(&db, "1SHOP", ";", 6), -11);
	assert_condition(db_open(&db, "", ";", 6), -11);
	DBOPEN(pack("s", "SHOP;"), ";", pack("h", 6), fresh_status());
	assert_condition(take_status(), -11);
}

static void
put_reports_the_chain(void **state)
{
	(void) state;
	assert_ok(db_put(&shop, "PARTS;", "NOTE,CODE;", pack("x8 x6", "bolt", "C1")));
	assert_int_equal(element(2), 7);
	assert_true(word(3) > 0);
	assert_chain_status(word(3), 1, 0, 0);
	assert_condition(db_put(&shop, "PARTS;", "*;", pack("x8 x6", "nut", "C1")), 43);
	assert_only_information(4, 407, 1);

	assert_ok(put_move(&shop, "C1", 258, -2));
	assert_int_equal(element(2), 10);
	assert_chain_status(1, 1, 0, 0);
	assert_ok(put_move(&shop, "C1", 3, 70000));
	assert_chain_status(2, 2, 1, 0);
	assert_string_equal(sql("SELECT string_agg(m::text, '' ORDER BY seq) FROM "
							"(SELECT code, day, seq FROM shop.moves) AS m"),
						"(C1,258,-2)(C1,3,70000)");

	assert_condition(put_move(&shop, "NONE", 1, 1), 101);
	assert_condition(db_put(&shop, "MOVES;", "CODE,SEQ;", NULL), -53);
	assert_condition(db_put(&shop, "PARTS;", "NOTE;", NULL), -53);
	assert_condition(db_put(&shop, "DAYS;", "@;", NULL), -24);
	assert_condition(db_put(&shop, "NOSUCH;", "@;", NULL), -21);
	DBPUT(&shop, "MOVES;", pack("h", 2), fresh_status(), "@;", NULL);
	assert_condition(take_status(), -31);

	/* Items left out are binary zeros. */
	assert_ok(db_put(&shop, "MOVES;", "DAY,CODE;", pack("h x6", 3, "B1")));
	assert_ok(db_get(&shop, "MOVES;", 1, "@;", NULL));
	assert_buffer(pack("x6 h w q", "B1", 3, 0, INT64_C(0)));
}

static void
get_in_every_mode(void **state)
{
	(void) state;
	assert_condition(db_get(&shop, "MOVES;", 1, "@;", NULL), 17);
	assert_condition(db_get(&shop, "MOVES;", 5, "@;", NULL), 15);
	assert_ok(put_move(&shop, "AB1", 1, 10));
	assert_ok(put_move(&shop, "AB2", 300, 20));
	assert_ok(put_move(&shop, "AB1", 300, 30));
	assert_ok(db_close(&shop, "MOVES;", 3));
	assert_only_information(4, 403, 3);

	assert_ok(db_get(&shop, "MOVES;", 2, "@;", NULL));
	assert_buffer(pack("x6 h w x8", "AB1", 1, 10, "new"));
	assert_chain_status(1, 0, 0, 3);
	assert_string_equal(read_seqs(&shop, "MOVES;", 2), "20 30 (11)");
	assert_information(4, 405, 2);
	assert_int_equal(halfword_at(0), UNTOUCHED);
	assert_int_equal(next_seq(&shop, 1), 30);
	assert_chain_status(3, 0, 1, 0);
	assert_string_equal(read_seqs(&shop, "MOVES;", 3), "20 10 (10)");
	assert_ok(db_close(&shop, "MOVES;", 2));
	assert_int_equal(next_seq(&shop, 3), 30);

	assert_ok(db_get(&shop, "MOVES;", 4, "SEQ;", pack("w", 1)));
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "30 (15)");
	assert_string_equal(read_seqs(&shop, "MOVES;", 6), "10 (14)");
	assert_condition(db_get(&shop, "MOVES;", 4, "SEQ;", pack("w", 0)), 12);
	assert_condition(db_get(&shop, "MOVES;", 4, "SEQ;", pack("w", 4)), 17);
	assert_condition(db_get(&shop, "MOVES;", 4, "SEQ;", pack("w", 65537)), 13);

	assert_ok(db_find(&shop, "MOVES;", 1, "DAY;", pack("h", 300)));
	assert_int_equal(element(2), 0);
	assert_chain_status(0, 2, 3, 2);
	assert_condition(db_get(&shop, "MOVES;", 1, "SEQ;", NULL), 17);
	assert_string_equal(read_seqs(&shop, "MOVES;", 6), "30 20 (14)");

	for (int mode = 7; mode <= 8; mode++)
	{
		/* The primary address of 300, in a capacity of 101 */
		assert_ok(db_get(&shop, "DAYS;", mode, "@;", pack("h", 300)));
		assert_buffer(pack("h", 300));
		assert_chain_status(98, 1, 0, 0);
		assert_condition(db_get(&shop, "DAYS;", mode, "@;", pack("h", 2)), 17);
		assert_condition(db_get(&shop, "MOVES;", mode, "@;", NULL), -31);
	}
	assert_condition(db_get(&shop, "MOVES;", 9, "@;", NULL), -31);
	assert_condition(db_get(&shop, "MOVES;", 15, "@;", NULL), -260);
	assert_condition(db_close(&shop, "NOSUCH;", 3), -21);
	assert_condition(db_close(&shop, NULL, 4), -31);
}

static void
update_and_delete(void **state)
{
	(void) state;
	assert_condition(db_update(&shop, "MOVES;", "SEQ;", pack("w", 1)), 17);
	assert_condition(db_delete(&shop, "MOVES;"), 17);
	load_moves("AB1", 3);
	assert_ok(find_moves(&shop, "AB1"));
	next_seq(&shop, 5);
	next_seq(&shop, 5);

	assert_ok(db_update(&shop, "MOVES;", "CODE,SEQ;", pack("x6 w", "AB1", 22)));
	assert_int_equal(element(2), 5);
	assert_chain_status(2, 0, 1, 3);
	assert_condition(db_update(&shop, "MOVES;", "CODE;", pack("x6", "AB2")), 41);
	assert_int_equal(element(2), UNTOUCHED);
	assert_int_equal(element(3), 0);
	assert_ok(db_control(&shop, NULL, 5));
	assert_only_information(4, 411, 5);
	assert_condition(db_update(&shop, "MOVES;", "CODE;", pack("x6", "NONE")), 41);
	assert_int_equal(element(3), 101);
	assert_int_equal(next_seq(&shop, 1), 22);

	assert_ok(db_delete(&shop, "MOVES;"));
	assert_int_equal(element(2), 0);
	assert_chain_status(2, UNTOUCHED_WORD, UNTOUCHED_WORD, UNTOUCHED_WORD);
	assert_condition(db_delete(&shop, "MOVES;"), 17);
	assert_int_equal(next_seq(&shop, 5), 3);

	assert_ok(db_get(&shop, "PARTS;", 7, ";", pack("x6", "AB1")));
	assert_condition(db_delete(&shop, "PARTS;"), 44);
	assert_ok(db_get(&shop, "PARTS;", 7, ";", pack("x6", "B1")));
	assert_ok(db_delete(&shop, "PARTS;"));
	assert_chain_status(word(3), 0, UNTOUCHED_WORD, UNTOUCHED_WORD);
	assert_condition(db_delete(&shop, "DAYS;"), -24);
	assert_condition(db_update(&shop, "DAYS;", ";", NULL), -24);
}

static void
open_modes_limit_writes(void **state)
{
	(void) state;
	load_moves("AB1", 1);
	for (int mode = 1; mode <= 8; mode++)
	{
		bool modifies = mode == 3 || mode == 4;

		assert_ok(db_close(&shop, NULL, 1));
		assert_ok(db_open(&shop, "SHOP", ";", mode));
		next_seq(&shop, 2);
		assert_condition(db_update(&shop, "MOVES;", "SEQ;", pack("w", 1)), mode == 1   ? -12
																		   : mode <= 4 ? 0
																					   : -14);
		assert_condition(put_move(&shop, "B1", 1, 1), mode == 1 ? -12 : modifies ? 0 : -14);
		assert_condition(db_delete(&shop, "MOVES;"), mode == 1 ? -12 : modifies ? 0 : -14);
	}
}

static void
locks_report_their_count(void **state)
{
	Db other;

	(void) state;
	assert_ok(db_open(&other, "SHOP", ";", 6));
	assert_ok(db_lock(&shop, NULL, 1));
	assert_int_equal(element(2), 1);
	assert_int_equal(word(3), UNTOUCHED_WORD);
	assert_information(4, 409, 1);
	assert_condition(db_lock(&other, NULL, 2), 20);
	assert_int_equal(element(2), 0);
	assert_int_equal(element(3), 0);
	assert_ok(db_unlock(&shop));
	assert_int_equal(element(2), 1);
	assert_information(4, 410, 1);

	assert_ok(db_lock(
		&shop,
		pack("h h x16 x16 s h h x16 s", 2, 19, "MOVES;", "DAY;", "<=", 300, 10, "PARTS;", "@;"),
		5));
	assert_int_equal(element(2), 2);
	assert_condition(db_lock(&other, NULL, 2), 20);
	assert_int_equal(element(3), 1);
	assert_condition(db_lock(&other, pack("s", "PARTS;"), 4), 22);
	assert_condition(db_lock(&other, pack("h", 3), 4), 23);
	assert_condition(db_lock(&other, pack("h h x16 x16 s h", 1, 19, "MOVES", "DAY", "= ", 299), 6),
					 25);
	assert_ok(db_lock(&other, pack("h h x16 x16 s h", 1, 19, "MOVES", "DAY", "= ", 512), 6));
	assert_condition(db_lock(&other, pack("h", -1), 5), -121);
	assert_only_information(6, 409, 5);
	assert_condition(db_lock(&other, NULL, 7), -31);
	DBUNLOCK(&other, NULL, pack("h", 2), fresh_status());
	assert_condition(take_status(), -31);
}

static void
info_asks_the_server_only_for_state(void **state)
{
	uint64_t trips = turboimage_round_trips();

	(void) state;
	assert_ok(db_info(&shop, pack("s", "SEQ;"), 102));
	assert_buffer(pack("x16 x2 h h h h", "SEQ", "J", 2, 1, 0, 0));
	assert_int_equal(word(3), UNTOUCHED_WORD);
	assert_information(4, 402, 102);
	assert_ok(db_info(&shop, pack("h", 3), 301));
	assert_buffer(pack("h hhh hhh", 2, 1, 1, 0, 2, 2, 0));
	assert_ok(db_info(&shop, "PARTS;", 104));
	assert_int_equal(element(2), 3);
	assert_condition(db_info(&shop, "NOSUCH;", 102), -21);
	assert_condition(db_info(&shop, NULL, 999), -31);
	assert_int_equal(turboimage_round_trips(), trips);

	assert_ok(db_info(&shop, "PARTS;", 202));
	assert_int_equal(element(2), 17);
	assert_int_equal(word_at(26), 5);
	assert_int_equal(word_at(30), 101);
	assert_int_equal(turboimage_round_trips(), trips + 1);
}

static void
control_changes_the_open(void **state)
{
	void *qualifier = pack("h h w", 1, 2, -1);

	(void) state;
	load_moves("AB1", 2);
	assert_condition(db_control(&shop, NULL, 1), -14);
	assert_condition(db_control(&shop, NULL, 3), -31);
	assert_condition(db_control(&shop, qualifier, 13), -425);
	assert_int_equal(ti_load_word((char *) qualifier + 4, program_order), 0);
	assert_ok(db_control(&shop, pack("h", 0), 13));
	assert_condition(db_control(&shop, pack("h h w", 8, 1, 0), 13), -421);
	assert_condition(db_control(&shop, pack("s", "\177"), 15), -432);

	/* With HWMPUT a deleted record is not used again. */
	next_seq(&shop, 2);
	assert_ok(db_delete(&shop, "MOVES;"));
	assert_ok(db_control(&shop, NULL, 9));
	assert_ok(put_move(&shop, "AB1", 1, 3));
	assert_int_equal(word(3), 3);
	assert_ok(db_control(&shop, NULL, 10));
	assert_ok(put_move(&shop, "AB1", 1, 4));
	assert_int_equal(word(3), 1);

	assert_ok(db_close(&shop, NULL, 1));
	assert_ok(db_open(&shop, "SHOP", ";", 3));
	assert_ok(db_control(&shop, NULL, 1));
	assert_ok(db_control(&shop, NULL, 2));
	assert_condition(db_find(&shop, "DAYS;", 4, "DAY;", pack("s hhh h", ">=", 0, 2, 0, 1)), -426);
	assert_ok(db_control(&shop, pack("h h w", 1, 2, 0), 13));
	assert_ok(db_find(&shop, "DAYS;", 4, "DAY;", pack("s hhh h", ">=", 0, 2, 0, 1)));
	assert_condition(db_control(&shop, pack("h h w", 1, 2, 0), 13), -423);
	assert_condition(db_control(&shop, pack("h h w", 1, 3, 0), 13), -434);
	assert_ok(db_control(&shop, pack("h h w", 3, 2, 0), 13));
	assert_ok(db_control(&shop, pack("h h w", 2, 2, 0), 13));
	assert_condition(db_find(&shop, "DAYS;", 4, "DAY;", pack("s hhh h", ">=", 0, 2, 0, 1)), -426);

	/* Mode 14 lasts beyond the open. */
	assert_ok(db_control(&shop, pack("h h w", 7, '%', 0), 14));
	assert_ok(db_control(&shop, pack("h h w", 8, 0, 0), 14));
	assert_ok(db_close(&shop, NULL, 1));
	assert_ok(db_open(&shop, "SHOP", ";", 5));
	assert_ok(db_find(&shop, "PARTS;", 1, "CODE;", pack("s", "AB%")));
	assert_int_equal(word(5), 3);
}

static void *
entry_of_every_type(void)
{
	return pack("h w q h hh f d b2 s s", -2, -70000, INT64_C(1) << 40, 65534, 1, 256, 1.5, -0.25,
				"\x12\x3D", "4K", "ab");
}

static void
stored_values_do_not_depend_on_the_order(void **state)
{
	TiByteOrder writer = program_order;
	Db db;

	(void) state;
	create_base("BEGIN DATA BASE TYPES; PASSWORDS: ITEMS: A,I1; B,J2; C,I4; D,K1; E,2I1;\n"
				"F,R2; G,E4; H,P4; I,Z2; J,U2;\n"
				"SETS: NAME: T,DETAIL; ENTRY: A,B,C,D,E,F,G,H,I,J; CAPACITY: 10; END.");
	assert_ok(db_open(&db, "TYPES", ";", 3));
	assert_ok(db_put(&db, "T;", "@;", entry_of_every_type()));
	assert_condition(db_get(&db, "T;", 5, "@;", NULL), -31);
	assert_ok(db_close(&db, NULL, 1));
	assert_string_equal(sql("SELECT (a, b, c, d, e, f, g, h, i, j) FROM types.t"),
						"(-2,-70000,1099511627776,65534,\"{1,256}\",1.5,-0.25,-123,-42,ab)");

	program_order = writer == TI_BIG_ENDIAN ? TI_NATIVE_ORDER : TI_BIG_ENDIAN;
	assert_ok(db_open(&db, "TYPES", ";", 5));
	assert_ok(db_get(&db, "T;", 2, "@;", NULL));
	assert_buffer(entry_of_every_type());
	assert_ok(db_close(&db, NULL, 1));
	program_order = writer;
}

/* Volatile, since a compiler may assume that functions of different names differ. */
#define assert_three_names(upper, lower)                                                           \
	do                                                                                             \
	{                                                                                              \
		__typeof__(&(upper)) volatile names[] = {upper, lower, lower##_};                          \
		assert_true(names[0] == names[1] && names[0] == names[2]);                                 \
	} while (0)

static void
each_has_three_names(void **state)
{
	(void) state;
	assert_three_names(DBOPEN, dbopen);
	assert_three_names(DBCLOSE, dbclose);
	assert_three_names(DBINFO, dbinfo);
	assert_three_names(DBCONTROL, dbcontrol);
	assert_three_names(DBFIND, dbfind);
	assert_three_names(DBGET, dbget);
	assert_three_names(DBPUT, dbput);
	assert_three_names(DBUPDATE, dbupdate);
	assert_three_names(DBDELETE, dbdelete);
	assert_three_names(DBLOCK, dblock);
	assert_three_names(DBUNLOCK, dbunlock);
	assert_three_names(DBBEGIN, dbbegin);
	assert_three_names(DBEND, dbend);
	assert_three_names(DBMEMO, dbmemo);
	assert_three_names(DBXBEGIN, dbxbegin);
	assert_three_names(DBXEND, dbxend);
	assert_three_names(DBXUNDO, dbxundo);
	assert_three_names(DBERROR, dberror);
	assert_three_names(DBEXPLAIN, dbexplain);
	assert_three_names(DBCALL, dbcall);
	assert_string_equal(turboimage_version(),
						sql("SELECT extversion FROM pg_extension WHERE extname = 'turboimage'"));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		shop_test(open_and_close),
		shop_test(refused_opens),
		shop_test(put_reports_the_chain),
		shop_test(get_in_every_mode),
		shop_test(update_and_delete),
		shop_test(open_modes_limit_writes),
		shop_test(locks_report_their_count),
		shop_test(info_asks_the_server_only_for_state),
		shop_test(control_changes_the_open),
		cmocka_unit_test_teardown(stored_values_do_not_depend_on_the_order, clean_up),
		cmocka_unit_test(each_has_three_names),
	};

	return run_in_both_orders(tests);
}
