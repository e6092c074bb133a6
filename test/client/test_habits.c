/*
 * test_habits.c
 *	  What HP's programs rely on beyond the manual's main lines: capacities, flags and statuses.
 */
#include "shop.h"

/* Byte offsets in DBINFO's answers */
#define CAPACITY 30
#define MAXIMUM 38
#define ROOT_VERSION 30
#define FEATURES 32

static const char growing_schema[] =
	"BEGIN DATA BASE GROW; PASSWORDS: 5 CLERK; ITEMS: K, X6; N, I2; SETS:\n"
	"NAME: FIXED, DETAIL (5/); ENTRY: N; CAPACITY: 100(5);\n"
	"NAME: LINES, DETAIL (/1); ENTRY: N; CAPACITY: 10000(5), 500, 10%;\n"
	"NAME: KEYS, MANUAL/INDEXED (/1); ENTRY: K(0); CAPACITY: 100(5), 20, 10; END.";

static Db grow;

static int
set_up_grow(void **state)
{
	(void) state;
	create_base(growing_schema);
	return db_open(&grow, "GROW", ";", 1);
}

static void
assert_capacities(const char *set, int in_202, int current, int maximum)
{
	assert_ok(db_info(&grow, set, 202));
	assert_int_equal(word_at(CAPACITY), in_202);
	assert_ok(db_info(&grow, set, 205));
	assert_int_equal(word_at(CAPACITY), current);
	assert_int_equal(word_at(MAXIMUM), maximum);
	assert_ok(db_info(&grow, set, 208));
	assert_int_equal(word_at(4), current);
	assert_int_equal(word_at(8), maximum);
	assert_condition(db_get(&grow, set, 4, "@;", pack("w", current + 1)), 13);
}

static void
a_full_set_has_room(void **state)
{
	(void) state;
	sql("INSERT INTO grow.fixed SELECT generate_series(1, 99)");
	assert_capacities("FIXED;", 100, 100, 100);
	sql("INSERT INTO grow.fixed VALUES (100)");
	assert_capacities("FIXED;", 126, 126, 126);
	sql("INSERT INTO grow.fixed SELECT generate_series(101, 400)");
	assert_capacities("FIXED;", 501, 501, 501);
	assert_condition(db_get(&grow, "FIXED;", 4, "@;", pack("w", 501)), 17);
	sql("DELETE FROM grow.fixed WHERE n < 400");
	assert_capacities("FIXED;", 400, 400, 400);
}

static void
a_set_expands_by_its_increment(void **state)
{
	(void) state;
	sql("INSERT INTO grow.lines SELECT generate_series(1, 120)");
	assert_capacities("LINES;", 500, 500, 10000);
	sql("INSERT INTO grow.lines SELECT generate_series(121, 560)");
	assert_capacities("LINES;", 600, 600, 10000);
	assert_string_equal(sql("SELECT capacity FROM turboimage.sets WHERE name = 'LINES'"), "10000");

	assert_capacities("KEYS;", 20, 20, 100);
	sql("INSERT INTO grow.keys SELECT generate_series(1, 35)");
	assert_capacities("KEYS;", 20, 40, 100);
	sql("INSERT INTO grow.keys SELECT generate_series(36, 120)");
	assert_capacities("KEYS;", 151, 151, 151);
}

static void
assert_features(const Db *db, const char *root_version, int features)
{
	assert_ok(db_info(db, NULL, 406));
	assert_memory_equal(buffer + ROOT_VERSION, root_version, 2);
	assert_int_equal(halfword_at(FEATURES), features);
}

/* A base whose one master has so many paths. */
static void
open_star(Db *db, const char *name, int paths)
{
	char text[2048];
	int length = sprintf(text,
						 "BEGIN DATA BASE %s; ITEMS: K, I2; SETS: NAME: M, AUTOMATIC;\n"
						 "ENTRY: K(%d); CAPACITY: 5;\n",
						 name, paths);

	for (int i = 0; i < paths; i++)
		length += sprintf(text + length, "NAME: D%d, DETAIL; ENTRY: K(M); CAPACITY: 5;\n", i);
	sprintf(text + length, "END.");
	create_base(text);
	assert_ok(db_open(db, name, ";", 1));
}

static void
features_are_those_of_the_whole_base(void **state)
{
	Db clerk;
	Db plain;
	Db large;

	(void) state;
	assert_features(&grow, "C4", 1 + 4 + 8);
	assert_ok(db_open(&clerk, "GROW", "CLERK;", 5));
	assert_condition(db_info(&clerk, "KEYS;", 202), -21);
	assert_features(&clerk, "C4", 1 + 4 + 8);
	open_star(&plain, "PLAIN", 16);
	assert_features(&plain, "C2", 0);
	open_star(&large, "LARGE", 17);
	assert_features(&large, "C5", 64);
}

static void
a_failed_read_gives_the_current_record(void **state)
{
	(void) state;
	load_moves("AB1", 3);
	assert_ok(find_moves(&shop, "AB1"));
	assert_condition(db_get(&shop, "MOVES;", 1, "@;", NULL), 17);
	assert_int_equal(word(3), 0);
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "1 2 3 (15)");
	assert_int_equal(word(3), 3);
	assert_int_equal(element(2), UNTOUCHED);
	assert_condition(db_get(&shop, "MOVES;", 4, "@;", pack("w", 0)), 12);
	assert_int_equal(word(3), 3);
	assert_string_equal(read_seqs(&shop, "MOVES;", 3), "2 1 (10)");
	assert_int_equal(word(3), 1);
	assert_ok(db_close(&shop, "MOVES;", 3));
	assert_condition(db_get(&shop, "MOVES;", 6, "@;", NULL), 14);
	assert_int_equal(word(3), 0);
}

static void
names_that_hp_would_refuse(void **state)
{
	static const char *const refused[] = {"TENLETTERS", "SEVEN77", "A.NINELONGS", "A.B.NINELONGS",
										  "A.B.C.D"};
	Db db;

	(void) state;
	for (size_t i = 0; i < LENGTH_OF(refused); i++)
	{
		assert_condition(db_open(&db, refused[i], ";", 5), -11);
		assert_string_equal(db_error(), "BAD DATABASE NAME OR PRECEDING BLANKS MISSING");
	}
	assert_condition(db_open(&db, "SIX666.EIGHT888.EIGHT888", ";", 5), -1);
	assert_int_equal(element(3), 52);
	open_star(&db, "TENLETTERS", 1);
}

/* GnuCOBOL passes a literal as a native int, beside COMP items that are big-endian. */
static void
literal_modes(void **state)
{
	char base[] = "  SHOP;";
	const uint8_t move[] = "AB1   \0\2\0\0\0\7new     ";
	const uint8_t comp_5[] = {0, 5};
	uint8_t result[20];
	uint8_t entry[sizeof(move)] = "";

	(void) state;
	assert_ok(db_close(&shop, NULL, 1));
	setenv("TURBOIMAGE_BYTE_ORDER", "big", 1);
	DBOPEN(base, ";", &(int){3}, result);
	DBXBEGIN(base, "a text", &(int){1}, result, &(int){-6});
	assert_int_equal(ti_load_halfword(result, TI_BIG_ENDIAN), 0);
	DBPUT(base, "MOVES;", &(int){1}, result, "@;", move);
	DBXEND(base, NULL, &(int){1}, result, &(int){0});
	assert_string_equal(sql("SELECT day || ' ' || seq FROM shop.moves"), "2 7");

	DBFIND(base, "MOVES;", &(int){1}, result, "CODE;", move);
	assert_int_equal(ti_load_word(result + 8, TI_BIG_ENDIAN), 1);
	DBGET(base, "MOVES;", comp_5, result, "@;", entry, NULL);
	assert_memory_equal(entry, move, sizeof(move));
	DBINFO(base, "SEQ;", &(int){101}, result, entry);
	assert_int_equal(ti_load_halfword(entry, TI_BIG_ENDIAN), -3);
	DBCLOSE(base, NULL, &(int){1}, result);
	assert_int_equal(ti_load_halfword(result, TI_BIG_ENDIAN), 0);
}

static void
an_empty_result_replaces_the_last(void **state)
{
	Db db;

	(void) state;
	create_base("BEGIN DATA BASE WORDS; ITEMS: CODE, X6; PAD, X120;\n"
				"IITEMS: BY-CODE = CODE; LONG = PAD; SETS:\n"
				"NAME: W, DETAIL; ENTRY: CODE, PAD; INDEX: BY-CODE, LONG; CAPACITY: 9; END.");
	sql("INSERT INTO words.w VALUES ('AA', 'x'), ('AB', 'y'), ('C', 'z')");
	assert_ok(db_open(&db, "WORDS", ";", 5));
	assert_ok(db_find(&db, "W;", 1, "BY-CODE;", pack("x6", "A@")));
	assert_ok(db_get(&db, "W;", 5, "CODE;", NULL));
	assert_condition(db_find(&db, "W;", 1, "BY-CODE;", pack("x6", "B@")), 17);
	assert_string_equal(read_codes(&db, "W;", 5), "(15)");
	assert_int_equal(word(3), 0);
	assert_string_equal(read_codes(&db, "W;", 6), "(14)");

	/* Where an index item is so long, these bytes are no literal 1. */
	assert_ok(db_find(&db, "W;", 256, "LONG;", pack("x112", "x")));
	assert_string_equal(read_codes(&db, "W;", 5), "AB C (15)");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(a_full_set_has_room, set_up_grow, clean_up),
		cmocka_unit_test_setup_teardown(a_set_expands_by_its_increment, set_up_grow, clean_up),
		cmocka_unit_test_setup_teardown(features_are_those_of_the_whole_base, set_up_grow,
										clean_up),
		shop_test(a_failed_read_gives_the_current_record),
		shop_test(names_that_hp_would_refuse),
		shop_test(literal_modes),
		cmocka_unit_test_teardown(an_empty_result_replaces_the_last, clean_up),
	};

	return run_in_both_orders(tests);
}
