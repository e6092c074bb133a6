/*
 * test_index_items.c
 *	  DBFIND and DBGET on Eloquence's index items.
 */
#include "shop.h"

static Db db;

/*
 * SEQ  NAME    AGE  TOWN
 *  1   SMITH    30  ULM       In NAME order: 3 5 4 1 6 2
 *  2   SMYTH    -5  ULM       In AGE order:  2 4 1 3 6 5
 *  3   B7       30  BONN
 *  4   JONES     2
 *  5   BX      256  ULM
 *  6   SMITH    63  BONN
 */
static int
set_up(void **state)
{
	(void) state;
	create_base("BEGIN DATA BASE PEOPLE; PASSWORDS:\n"
				"ITEMS: SEQ, J2; NAME, X6; AGE, I1; TOWN, X4;\n"
				"IITEMS: BY-NAME = NAME; BY-AGE = AGE; TOWN-AGE = TOWN:2, AGE;\n"
				"AGE-NAME = AGE, NAME; TOWN (EMPTY) = TOWN; SEQ = NAME;\n"
				"SETS: NAME: IDS, MANUAL; ENTRY: SEQ(1), NAME; INDEX: BY-NAME; CAPACITY: 11;\n"
				"NAME: P, DETAIL; ENTRY: SEQ(IDS), NAME, AGE, TOWN;\n"
				"INDEX: BY-NAME, BY-AGE, TOWN-AGE, AGE-NAME, TOWN, SEQ; CAPACITY: 100; END.");
	sql("INSERT INTO people.ids SELECT n, chr(71 - n) FROM generate_series(1, 6) AS n;"
		"INSERT INTO people.p VALUES (1, 'SMITH', 30, 'ULM'), (2, 'SMYTH', -5, 'ULM'),"
		"(3, 'B7', 30, 'BONN'), (4, 'JONES', 2, ''), (5, 'BX', 256, 'ULM'), (6, 'SMITH', 63, 'BONN')");
	return db_open(&db, "PEOPLE", ";", 3);
}

static const char *
found(int mode, const void *index, const void *argument)
{
	static char text[16];

	if (db_find(&db, "P;", mode, index, argument) == 0)
		return read_seqs(&db, "P;", 5);
	snprintf(text, sizeof(text), "%d", element(1));
	return text;
}

static void
expressions(void **state)
{
	static const char *const cases[][2] = {
		{"SMITH ", "1 6 (15)"},
		{"SM@", "1 6 2 (15)"},
		{"@", "3 5 4 1 6 2 (15)"},
		{"SM?TH ", "1 6 2 (15)"},
		{"?M?T@", "1 6 2 (15)"},
		{"B#@", "3 (15)"},
		{">JONES;", "1 6 2 (15)"},
		{">=JONES;", "4 1 6 2 (15)"},
		{">B@;", "4 1 6 2 (15)"},
		{"<SMITH ;", "3 5 4 (15)"},
		{"<=SMI@;", "3 5 4 1 6 (15)"},
		{">=BA@<=J@", "5 4 (15)"},
		{"<SMYTH>BX;", "4 1 6 (15)"},
		{"<>SM@", "3 5 4 (15)"},
		{"<>SMITH;", "3 5 4 2 (15)"},
		{"SMITHY", "17"},
		{"?Q@", "17"},
		{">;", "-258"},
		{">A>B;", "-258"},
	};

	(void) state;
	for (size_t i = 0; i < LENGTH_OF(cases); i++)
	{
		assert_string_equal(found(1, "BY-NAME;", pack("s", cases[i][0])), cases[i][1]);
		assert_string_equal(found(21, pack("h", 10001), pack("s", cases[i][0])), cases[i][1]);
	}
	assert_ok(db_find(&db, "P;", 1, "BY-NAME;", "SM?TH@"));
	assert_chain_status(0, 3, 2, 1);
	assert_ok(db_find(&db, "P;", 21, "BY-NAME;", "SM@"));
	assert_int_equal(word(5), INT32_MAX);
}

static void
numbers_and_segments(void **state)
{
	(void) state;
	assert_string_equal(found(1, "BY-AGE;", pack("h", 30)), "1 3 (15)");
	assert_string_equal(found(11, "BY-AGE;", pack("hh", -9, 30)), "2 4 1 3 (15)");
	assert_string_equal(found(22, "BY-AGE;", pack("hh", 31, 300)), "6 5 (15)");
	assert_string_equal(found(1, "TOWN-AGE;", pack("s h", "UL", 256)), "5 (15)");
	assert_string_equal(found(1, "TOWN-AGE;", pack("s", "U@")), "2 1 5 (15)");
	assert_string_equal(found(11, "TOWN-AGE;", pack("sh sh", "BO", 31, "UL", 0)), "6 2 (15)");
	assert_string_equal(found(1, "AGE-NAME;", pack("h s", 30, "@")), "3 1 (15)");

	/* 63 is "?" in one of its bytes. */
	assert_string_equal(found(1, "AGE-NAME;", pack("h s", 63, "S?@")), "6 (15)");
	assert_string_equal(found(1, "TOWN-AGE;", pack("s h", "U?", 30)), "-258");
	assert_string_equal(found(1, "TOWN;", pack("s", "@")), "3 6 1 2 5 (15)");
}

static void
positioning(void **state)
{
	(void) state;
	assert_string_equal(found(101, "BY-NAME;", pack("s", "SM")), "1 6 2 (15)");
	assert_string_equal(found(-103, "BY-NAME;", pack("s", "SMI")), "1 6 (15)");
	assert_string_equal(found(200, "BY-AGE;", pack("h", 30)), "6 5 (15)");
	assert_string_equal(found(301, "BY-AGE;", pack("h", 30)), "1 3 6 5 (15)");
	assert_string_equal(found(-401, "BY-NAME;", pack("s", "J")), "3 5 (15)");
	assert_string_equal(found(501, "AGE-NAME;", pack("h", 2)), "2 4 (15)");
	assert_string_equal(found(104, "BY-NAME;", NULL), "-258");
	assert_string_equal(found(-101, "BY-AGE;", pack("s", "x")), "-258");
	assert_string_equal(found(12, "BY-NAME;", NULL), "-259");
	assert_string_equal(found(4, "BY-NAME;", NULL), "-259");
	assert_condition(db_find(&db, "IDS;", 1, "BY-AGE;", NULL), -52);
}

static void
reading_past_the_matches(void **state)
{
	(void) state;
	assert_condition(db_get(&db, "P;", 15, "SEQ;", NULL), -260);
	assert_string_equal(found(1, "BY-NAME;", "J@"), "4 (15)");
	assert_string_equal(read_seqs(&db, "P;", 15), "1 6 2 (15)");
	assert_string_equal(read_seqs(&db, "P;", 16), "6 1 4 5 3 (14)");
	assert_ok(db_find(&db, "P;", 1, "BY-NAME;", "S@"));
	assert_string_equal(read_seqs(&db, "P;", 6), "2 6 1 (14)");

	assert_ok(db_find(&db, "IDS;", 1, "BY-NAME;", "<=C@;"));
	assert_int_equal(word(5), 3);
	assert_string_equal(read_seqs(&db, "IDS;", 5), "6 5 4 (15)");
}

static void
mode_10_means_the_item(void **state)
{
	(void) state;
	assert_string_equal(found(1, "SEQ;", pack("s", "B@")), "3 5 (15)");
	assert_string_equal(found(10, "SEQ;", pack("w", 4)), "4 (15)");
	assert_string_equal(found(1, pack("h", 1), pack("w", 4)), "4 (15)");
}

static void
writes_keep_the_place(void **state)
{
	(void) state;
	assert_ok(db_find(&db, "P;", 1, "BY-NAME;", "@"));
	for (int i = 0; db_get(&db, "P;", 5, "SEQ;", NULL) == 0; i++)
		assert_ok(i % 2 == 0 ? db_delete(&db, "P;") : db_update(&db, "P;", "AGE;", pack("h", -i)));
	assert_string_equal(found(500, "BY-AGE;", pack("h", 999)), "2 1 5 (15)");
}

#define index_test(test) cmocka_unit_test_setup_teardown(test, set_up, clean_up)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		index_test(expressions),
		index_test(numbers_and_segments),
		index_test(positioning),
		index_test(reading_past_the_matches),
		index_test(mode_10_means_the_item),
		index_test(writes_keep_the_place),
	};

	return run_in_both_orders(tests);
}
