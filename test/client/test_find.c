/*
 * test_find.c
 *	  DBFIND on chains and B-trees, and reading what it found.
 */
#include "shop.h"

#define UNCOUNTED INT32_MAX

/* Records and SEQs are 1 to 6: AB1 has 2 and 5, AB2 none, AB3 has 1 and 4, AC1 3, and B1 6. */
static int
set_up_moves(void **state)
{
	static const char *const codes[] = {"AB3", "AB1", "AC1", "AB3", "AB1", "B1"};
	int condition = set_up_shop(state);

	for (int i = 0; i < 6 && condition == 0; i++)
		condition = put_move(&shop, codes[i], 1, i + 1);
	return condition;
}

#define moves_test(test) cmocka_unit_test_setup_teardown(test, set_up_moves, clean_up)

static int
find_text(const char *set, int mode, const char *type, const char *value, const char *second)
{
	return db_find(
		&shop, set, mode, "CODE;",
		pack("s hhh ss", type, 0, (int) strlen(value), (int) strlen(second), value, second));
}

static void
one_chain(void **state)
{
	(void) state;
	assert_ok(find_moves(&shop, "AB1"));
	assert_chain_status(0, 2, 5, 2);
	assert_int_equal(next_seq(&shop, 5), 2);
	assert_condition(find_moves(&shop, "NONE"), 17);
	assert_int_equal(element(6), 4 * 4096 + 404);
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "5 (15)");

	assert_ok(find_moves(&shop, "AB2"));
	assert_chain_status(0, 0, 0, 0);
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "(15)");
	assert_string_equal(read_seqs(&shop, "MOVES;", 6), "(14)");

	assert_ok(db_find(&shop, "MOVES;", 10, "CODE;", pack("x6", "AB3")));
	assert_chain_status(0, 2, 4, 1);
	assert_ok(db_find(&shop, "MOVES;", 21, "CODE;", pack("x6", "AB3")));
	assert_chain_status(0, UNCOUNTED, UNCOUNTED, UNCOUNTED);
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "1 4 (15)");
}

static void
wildcards_need_btreemode1(void **state)
{
	(void) state;
	assert_condition(find_moves(&shop, "AB@"), 17);
	assert_condition(db_find(&shop, "PARTS;", 1, "CODE;", pack("x6", "AB@")), 17);
	assert_ok(db_find(&shop, "PARTS;", 1, "CODE;", pack("x6", "AB2")));
	assert_chain_status(0, 1, 0, 0);
	assert_string_equal(read_codes(&shop, "PARTS;", 5), "AB2 (15)");

	assert_ok(db_control(&shop, pack("s", " "), 15));
	assert_ok(db_find(&shop, "MOVES;", 1, "CODE;", pack("s", "AB@")));
	assert_chain_status(0, 4, 4, 2);
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "2 5 1 4 (15)");
	assert_ok(db_find(&shop, "MOVES;", 21, "CODE;", pack("x6", "A@junk")));
	assert_chain_status(0, UNCOUNTED, UNCOUNTED, UNCOUNTED);
	assert_string_equal(read_seqs(&shop, "MOVES;", 6), "3 4 1 5 2 (14)");
	assert_ok(db_find(&shop, "PARTS;", 21, "CODE;", pack("s", "@")));
	assert_chain_status(0, 5, 0, 0);
	assert_string_equal(read_codes(&shop, "PARTS;", 5), "AB1 AB2 AB3 AC1 B1 (15)");
	assert_condition(db_find(&shop, "MOVES;", 10, "CODE;", pack("x6", "AB@")), 17);
	assert_condition(find_moves(&shop, "A?1@"), 17);

	assert_ok(db_control(&shop, pack("s", "%"), 15));
	assert_condition(find_moves(&shop, "AB@"), 17);
	assert_ok(find_moves(&shop, "AC%"));
	assert_ok(db_control(&shop, NULL, 16));
	assert_condition(find_moves(&shop, "AC%"), 17);
	assert_ok(find_text("PARTS;", 4, "@ ", "AB%", ""));
	assert_int_equal(word(5), 3);
}

static void
every_operator(void **state)
{
	static const struct
	{
		const char *type;
		const char *value;
		const char *second;
		const char *parts;
		int count;
		int last;
		int first;
		const char *moves;
	} cases[] = {
		{"= ", "AB3   ", "", "AB3 (15)", 2, 4, 1, "1 4 (15)"},
		{"= ", "AB2   ", "", "AB2 (15)", 0, 0, 0, "(15)"},
		{"< ", "AB3   ", "", "AB1 AB2 (15)", 2, 5, 2, "2 5 (15)"},
		{"<=", "AB3   ", "", "AB1 AB2 AB3 (15)", 4, 4, 2, "2 5 1 4 (15)"},
		{"> ", "AB3   ", "", "AC1 B1 (15)", 2, 6, 3, "3 6 (15)"},
		{">=", "AB2   ", "", "AB2 AB3 AC1 B1 (15)", 4, 6, 1, "1 4 3 6 (15)"},
		{"[]", "AB2   ", "AC1   ", "AB2 AB3 AC1 (15)", 3, 3, 1, "1 4 3 (15)"},
		{"> ", "AB", "", "AC1 B1 (15)", 2, 6, 3, "3 6 (15)"},
		{"<=", "AB", "", "AB1 AB2 AB3 (15)", 4, 4, 2, "2 5 1 4 (15)"},
		{"[]", "AC", "BZ", "AC1 B1 (15)", 2, 6, 3, "3 6 (15)"},
		{"PK", "A", "", "AB1 AB2 AB3 AC1 (15)", 5, 3, 2, "2 5 1 4 3 (15)"},
		{"@@", "AC@zz", "", "AC1 (15)", 1, 3, 3, "3 (15)"},
		{"@*", "*", "", "AB1 AB2 AB3 AC1 B1 (15)", 6, 6, 2, "2 5 1 4 3 6 (15)"},
		{"@ ", "B", "", "B1 (15)", 1, 6, 6, "6 (15)"},
	};

	(void) state;
	for (size_t i = 0; i < LENGTH_OF(cases); i++)
	{
		int parts = -1;

		for (const char *c = cases[i].parts; c != NULL; c = strchr(c + 1, ' '))
			parts++;
		for (int mode = 4; mode <= 24; mode += 20)
		{
			assert_ok(find_text("PARTS;", mode, cases[i].type, cases[i].value, cases[i].second));
			assert_chain_status(0, mode == 4 ? parts : UNCOUNTED, 0, 0);
			assert_string_equal(read_codes(&shop, "PARTS;", 5), cases[i].parts);

			assert_ok(find_text("MOVES;", mode, cases[i].type, cases[i].value, cases[i].second));
			if (mode == 4)
				assert_chain_status(0, cases[i].count, cases[i].last, cases[i].first);
			else
				assert_chain_status(0, UNCOUNTED, UNCOUNTED, UNCOUNTED);
			assert_string_equal(read_seqs(&shop, "MOVES;", 5), cases[i].moves);
		}
	}
	assert_condition(find_text("MOVES;", 4, "PK", "AB@", ""), 17);
	assert_condition(find_text("PARTS;", 24, "< ", "AB", ""), 17);
	assert_condition(find_text("PARTS;", 4, "[]", "B", "A"), 17);
}

static void
errors(void **state)
{
	(void) state;
	assert_condition(db_find(&shop, "NOSUCH;", 1, NULL, NULL), -21);
	assert_condition(db_find(&shop, "MOVES;", 2, "CODE;", NULL), -31);
	assert_condition(db_find(&shop, "MOVES;", 102, "CODE;", NULL), -31);
	assert_condition(db_find(&shop, "MOVES;", 12, "CODE;", NULL), -259);
	assert_condition(db_find(&shop, "MOVES;", 1, "SEQ;", NULL), -52);
	assert_condition(db_find(&shop, "MOVES;", 4, "NOSUCH;", NULL), -52);
	assert_condition(db_find(&shop, "MOVES;", 1, pack("h", 99), NULL), -52);
	assert_condition(db_find(&shop, "MOVES;", 4, pack("h", 99), NULL), -438);
	assert_condition(db_find(&shop, "MOVES;", 21, "DAY;", NULL), -259);
	assert_condition(db_find(&shop, "MOVES;", 24, "DAY;", NULL), -426);
	assert_condition(db_find(&shop, "DAYS;", 1, "DAY;", NULL), -21);
	assert_condition(db_find(&shop, "DAYS;", 4, "DAY;", NULL), -426);
	assert_condition(db_find(&shop, "PARTS;", 4, "NOTE;", NULL), -444);
	assert_condition(db_find(&shop, "PARTS;", 4, "CODE;", pack("s hhh", "= ", 1, 6, 0)), -429);
	assert_condition(find_text("PARTS;", 4, "<>", "A", ""), -430);
	assert_condition(find_text("PARTS;", 4, "= ", "", ""), -431);
	assert_condition(find_text("PARTS;", 4, "PK", "TOOLONG", ""), -431);
	assert_condition(find_text("PARTS;", 4, "@\177", "A", ""), -432);
	assert_condition(find_text("PARTS;", 4, "[]", "A", "BB"), -433);
	assert_condition(find_text("PARTS;", 4, ">=", "A", "B"), -446);
}

static void
super_chains_turn(void **state)
{
	(void) state;
	assert_ok(find_text("MOVES;", 4, "PK", "A", ""));
	assert_int_equal(next_seq(&shop, 5), 2);
	assert_chain_status(2, 0, 0, 5);
	assert_int_equal(next_seq(&shop, 5), 5);
	assert_chain_status(5, 0, 2, 0);
	assert_int_equal(next_seq(&shop, 5), 1);
	assert_chain_status(1, 0, 0, 4);
	assert_int_equal(next_seq(&shop, 6), 5);
	assert_int_equal(next_seq(&shop, 1), 5);
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "1 4 3 (15)");
	assert_string_equal(read_seqs(&shop, "MOVES;", 6), "4 1 5 2 (14)");

	/* A directed read ends the result, and leaves an ordinary chain. */
	assert_ok(db_get(&shop, "MOVES;", 4, ";", pack("w", 2)));
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "5 (15)");
	assert_ok(find_text("PARTS;", 4, "PK", "A", ""));
	assert_ok(db_close(&shop, "PARTS;", 3));
	assert_string_equal(read_codes(&shop, "PARTS;", 5), "(15)");
}

static void
super_chains_survive_writes(void **state)
{
	(void) state;
	assert_ok(find_text("MOVES;", 24, ">=", "A", ""));
	while (db_get(&shop, "MOVES;", 5, "SEQ;", NULL) == 0)
		assert_ok(word_at(0) % 2 == 1
					  ? db_delete(&shop, "MOVES;")
					  : db_update(&shop, "MOVES;", "*;", pack("w", word_at(0) * 10)));
	assert_int_equal(element(1), 15);
	assert_ok(find_text("MOVES;", 4, ">=", "A", ""));
	assert_chain_status(0, 3, 6, 2);
	assert_string_equal(read_seqs(&shop, "MOVES;", 6), "60 40 20 (14)");

	assert_ok(find_text("PARTS;", 4, "PK", "A", ""));
	while (db_get(&shop, "PARTS;", 5, ";", NULL) == 0)
		db_delete(&shop, "PARTS;");
	assert_ok(find_text("PARTS;", 4, "@@", "@", ""));
	assert_string_equal(read_codes(&shop, "PARTS;", 5), "AB1 AB3 B1 (15)");
}

static void
long_results_are_counted_exactly(void **state)
{
	(void) state;
	load_moves("AB2", 5000);
	assert_ok(find_moves(&shop, "AB2"));
	assert_chain_status(0, 5000, 5006, 7);
	assert_ok(find_text("MOVES;", 4, "PK", "AB", ""));
	assert_chain_status(0, 5004, 4, 2);
}

/* Keys are given in ascending order, and put in another.  SEQ is a key's rank, from 1. */
static void
check_key_type(const char *language, const char *type, void *keys, size_t count)
{
	size_t size = size_of(keys) / count;
	uint8_t key[8][16];
	char text[512];

	for (size_t i = 0; i < count; i++)
		memcpy(key[i], (uint8_t *) keys + i * size, size);
	snprintf(text, sizeof(text),
			 "BEGIN DATA BASE KEYS, LANGUAGE: %s; PASSWORDS: ITEMS: SEQ, J2; K, %s; SETS:\n"
			 "NAME: M, AUTOMATIC/INDEXED; ENTRY: K(1); CAPACITY: 11;\n"
			 "NAME: D, DETAIL; ENTRY: SEQ, K(M); CAPACITY: 11; END.",
			 language, type);
	create_base(text);
	assert_ok(db_open(&shop, "KEYS", ";", 3));
	for (size_t i = count; i-- > 0;)
	{
		memcpy(text, pack("w", (int) i + 1), 4);
		memcpy(text + 4, key[i], size);
		assert_ok(db_put(&shop, "D;", "@;", guarded(text, 4 + size)));
	}

	for (size_t i = 0; i < count; i++)
	{
		static const char *const types[] = {"= ", "< ", "<=", "> ", ">=", "PK", "[]"};
		const size_t firsts[] = {i, 0, 0, i + 1, i, i, i};
		const size_t ends[] = {i + 1, i, i + 1, count, count, i + 1, count};

		assert_ok(db_find(&shop, "D;", 1, "K;", guarded(key[i], size)));
		assert_int_equal(word(5), 1);
		for (size_t t = 0; t < LENGTH_OF(types); t++)
		{
			size_t second = types[t][0] == '[' ? size : 0;

			memcpy(text, pack("s hhh", types[t], 0, (int) size, (int) second), 8);
			memcpy(text + 8, key[i], size);
			memcpy(text + 8 + size, key[count - 1], second);
			assert_condition(db_find(&shop, "D;", 4, "K;", guarded(text, 8 + size + second)),
							 firsts[t] < ends[t] ? 0 : 17);
			if (element(1) != 0)
				continue;
			assert_int_equal(word(5), ends[t] - firsts[t]);
			for (size_t rank = firsts[t] + 1; rank <= ends[t]; rank++)
			{
				assert_ok(db_get(&shop, "D;", 5, "SEQ;", NULL));
				assert_int_equal(word_at(0), rank);
			}
			assert_condition(db_get(&shop, "D;", 5, "SEQ;", NULL), 15);
		}
	}
}

static void
integer_keys(void **state)
{
	check_key_type("0", "I1", pack("hhhhh", -32768, -1, 0, 255, 256), 5);
	assert_condition(db_find(&shop, "D;", 4, "K;", pack("s hhh s", ">=", 0, 1, 0, "a")), -431);
	assert_ok(db_find(&shop, "D;", 4, "K;", pack("s hhh b1", "PK", 0, 1, 0, "")));
	assert_string_equal(read_seqs(&shop, "D;", 5), "3 4 (15)");
	clean_up(state);
	check_key_type("0", "J2", pack("wwww", INT32_MIN, -256, 65535, 65536), 4);
	clean_up(state);
	check_key_type("0", "I4", pack("qqq", INT64_MIN, INT64_C(1), INT64_MAX), 3);
	clean_up(state);
	check_key_type("0", "K1", pack("hhhh", 0, 32767, 32768, 65535), 4);
	clean_up(state);
	check_key_type("0", "K2", pack("www", 1, INT32_MAX, -1), 3);
}

static void
real_and_decimal_keys(void **state)
{
	check_key_type("0", "R2", pack("ffff", -2.5, -0.5, 0.0, 1e10), 4);
	clean_up(state);
	check_key_type("0", "E4", pack("dddd", -1e300, -1.0, 1e-300, 2.0), 4);
	clean_up(state);

	check_key_type("0", "P4", pack("b10", "\x10\x0D\x00\x2D\x00\x0C\x00\x3F\x10\x0C"), 5);
	assert_ok(db_find(&shop, "D;", 1, "K;", pack("b2", "\x00\x3C")));
	assert_string_equal(read_seqs(&shop, "D;", 5), "4 (15)");
	assert_ok(db_find(&shop, "D;", 4, "K;", pack("s hhh s", "PK", 0, 1, 0, "\x10")));
	assert_chain_status(0, 2, 1, 5);
	assert_string_equal(read_seqs(&shop, "D;", 5), "1 5 (15)");
	assert_condition(db_find(&shop, "D;", 1, "K;", pack("s", "\xAB\x1C")), -904);
	assert_condition(db_find(&shop, "D;", 4, "K;", pack("s hhh s", "> ", 0, 2, 0, "\xAB\x1C")),
					 -439);
	clean_up(state);

	check_key_type("0", "Z2", pack("s", "1}0J000B10"), 5);
	assert_ok(db_find(&shop, "D;", 1, "K;", pack("s", "0q")));
	assert_string_equal(read_seqs(&shop, "D;", 5), "2 (15)");
}

/* In Roman-8, A0 is undefined, C5 is e acute, CC is a umlaut, D8 is A umlaut and FF is unused. */
static void
text_keys_follow_the_language(void **state)
{
	check_key_type("0", "X2", pack("b16", "A\0A\tA Z a \xC5 \xCC \xFF\xFF"), 8);
	clean_up(state);
	check_key_type("0", "U2", pack("s", "  09AZZA"), 4);
	clean_up(state);

	check_key_type("GERMAN", "X2",
				   pack("s", "aa\xCC"
							 "bAcB \xC5 Z "),
				   6);
	assert_ok(db_info(&shop, NULL, 901));
	assert_buffer(pack("h", 8));
	assert_ok(db_find(&shop, "D;", 4, "K;", pack("s hhh s", "PK", 0, 1, 0, "A")));
	assert_string_equal(read_seqs(&shop, "D;", 5), "3 (15)");
	clean_up(state);
	check_key_type("SWEDISH", "X2", pack("s", "a B Z \xCC "), 4);
}

static void
sorted_chains(void **state)
{
	static const char *const names[] = {"Zorn", "\xD8rger", "adler", "Berg"};
	static const char *const orders[] = {"4 1 3 2 (15)", "3 2 4 1 (15)"};

	for (int german = 0; german <= 1; german++)
	{
		char text[512];

		snprintf(text, sizeof(text),
				 "BEGIN DATA BASE SORTED, LANGUAGE: %d; PASSWORDS:\n"
				 "ITEMS: SEQ, J2; K, I1; NAME, X6; SETS:\n"
				 "NAME: M, AUTOMATIC; ENTRY: K(1); CAPACITY: 11;\n"
				 "NAME: D, DETAIL; ENTRY: SEQ, K(M(NAME)), NAME; CAPACITY: 11; END.",
				 german * 8);
		create_base(text);
		assert_ok(db_open(&shop, "SORTED", ";", 3));
		for (int i = 0; i < 4; i++)
			assert_ok(db_put(&shop, "D;", "@;", pack("w h x6", i + 1, 7, names[i])));
		assert_ok(db_find(&shop, "D;", 1, "K;", pack("h", 7)));
		assert_string_equal(read_seqs(&shop, "D;", 5), orders[german]);
		clean_up(state);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		moves_test(one_chain),
		moves_test(wildcards_need_btreemode1),
		moves_test(every_operator),
		moves_test(errors),
		moves_test(super_chains_turn),
		moves_test(super_chains_survive_writes),
		moves_test(long_results_are_counted_exactly),
		cmocka_unit_test_teardown(integer_keys, clean_up),
		cmocka_unit_test_teardown(real_and_decimal_keys, clean_up),
		cmocka_unit_test_teardown(text_keys_follow_the_language, clean_up),
		cmocka_unit_test_teardown(sorted_chains, clean_up),
	};

	return run_in_both_orders(tests);
}
