/*
 * test_keywords.c
 *	  Keyword search as a program meets it.  The model test checks what is found.
 */
#include "support.h"

static Db db;

/* 600 notes, of which each third says ELM and each second OAK; 50 owners. */
static int
set_up(void **state)
{
	(void) state;
	create_base("BEGIN DATA BASE WOOD; ITEMS: OWNER, J2; NAME, X10; TITLE, X12; BODY, 2X8;\n"
				"IITEMS: NAME = NAME;\n"
				"SETS: NAME: OWNERS, M; ENTRY: OWNER(1), NAME; INDEX: NAME; CAPACITY: 61;\n"
				"NAME: NOTES, D; ENTRY: OWNER(OWNERS), TITLE, BODY; CAPACITY: 900;\n"
				"<< turboimage: field OWNERS.NAME keywords=on case_sensitive=on exclude=off >>\n"
				"<< turboimage: field NOTES.TITLE keywords=on group=1 >>\n"
				"<< turboimage: field NOTES.BODY keywords=on group=1 >> END.");
	sql("INSERT INTO wood.owners SELECT n, 'Mr N' || n FROM generate_series(1, 50) AS n;"
		"INSERT INTO wood.notes SELECT 1 + n %% 50, CASE WHEN n %% 3 = 0 THEN 'elm' ELSE '' END,"
		"  ARRAY['', CASE WHEN n %% 2 = 0 THEN 'oak' ELSE '' END] FROM generate_series(1, 600) AS n");
	return db_open(&db, "WOOD", ";", 3);
}

static void
read_and_change(void **state)
{
	(void) state;
	assert_ok(db_find(&db, "NOTES;", 12, "TITLE;", pack("s", "ELM OAK;")));
	assert_chain_status(0, 100, 0, 0);
	for (int record = 6; record <= 600; record += 6)
	{
		assert_ok(db_get(&db, "NOTES;", 5, "TITLE;", NULL));
		assert_chain_status(record, 0, 0, 0);
		assert_ok(record % 12 == 0 ? db_delete(&db, "NOTES;")
								   : db_update(&db, "NOTES;", "TITLE;", pack("x12", "ash")));
	}
	assert_condition(db_get(&db, "NOTES;", 5, "TITLE;", NULL), 15);
	assert_condition(db_find(&db, "NOTES;", 12, "BODY;", pack("b8", "ELM OAK")), 17);
	assert_string_equal(db_error(), "NO ENTRY HAS THOSE KEYWORDS");
	assert_ok(db_find(&db, "NOTES;", 1, "BODY;", pack("s", "ASH;")));
	assert_int_equal(word(5), 50);
}

/* Without read-ahead and look-ahead this would take 600 round trips. */
static void
few_round_trips(void **state)
{
	uint64_t before = turboimage_round_trips();

	(void) state;
	assert_ok(db_find(&db, "NOTES;", 12, "TITLE;", "OAK;"));
	for (int record = 2; record <= 600; record += 2)
	{
		assert_ok(db_get(&db, "NOTES;", 25, "OWNER;", NULL));
		assert_ok(db_get(&db, "OWNERS;", 7, "OWNER;", pack("w", word_at(0))));
		assert_buffer(pack("w", 1 + record % 50));
	}
	assert_in_range(turboimage_round_trips() - before, 1, 150);
}

static void
one_result_for_an_open(void **state)
{
	(void) state;
	assert_ok(db_find(&db, "NOTES;", 12, "TITLE;", "ELM;"));
	assert_ok(db_get(&db, "NOTES;", 5, "@;", NULL));
	assert_ok(db_find(&db, "NOTES;", 1, "OWNER;", pack("w", 1)));
	assert_ok(db_get(&db, "NOTES;", 5, "@;", NULL));
	assert_int_equal(word(3), 50);
	assert_ok(db_get(&db, "NOTES;", 25, "@;", NULL));
	assert_int_equal(word(3), 6);

	/* Mode 1 would mean the index item of this name. */
	assert_condition(db_find(&db, "OWNERS;", 1, "NAME;", pack("x10", "N7;")), 17);
	assert_condition(db_find(&db, "OWNERS;", 12, "NAME;", "AND N7;"), -260);
	assert_ok(db_find(&db, "OWNERS;", 12, "NAME;", "N7;"));
	assert_condition(db_get(&db, "NOTES;", 25, "@;", NULL), -260);
	assert_ok(db_find(&db, "NOTES;", 13, "TITLE;", NULL));
	assert_int_equal(word(5), 200);
}

/* A missing key leaves DBGET 5 in the result, beside look-ups that have been fetched. */
static void
a_look_up_keeps_the_place_in_the_result(void **state)
{
	Db keys;

	(void) state;
	create_base("BEGIN DATA BASE KEYS; ITEMS: N, J2; SETS: NAME: K, D; ENTRY: N; C: 999; END.");
	sql("INSERT INTO keys.k SELECT n %% 2 * 1000 + 1 + n %% 50 FROM generate_series(1, 400) AS n");
	assert_ok(db_open(&keys, "KEYS", ";", 5));
	for (int i = 0; i < 100; i++)
	{
		assert_ok(db_find(&db, "OWNERS;", 12, "NAME;", "Mr;"));
		assert_ok(db_get(&keys, "K;", 2, "@;", NULL));
		assert_condition(db_get(&db, "OWNERS;", 7, "@;", pack("w", word_at(0))), 17);
		for (int j = 0; j < 4; j++)
			assert_ok(db_get(&db, "OWNERS;", 5, "@;", NULL));
		assert_ok(db_get(&keys, "K;", 2, "@;", NULL));
		assert_ok(db_get(&db, "OWNERS;", 7, "@;", pack("w", word_at(0))));
		assert_ok(db_get(&db, "OWNERS;", 25, "@;", NULL));
		assert_int_equal(word(3), 5);
	}
}

static void
bad_arguments(void **state)
{
	char endless[2049];

	(void) state;
	assert_condition(db_find(&db, "NOTES;", 12, "TITLE;", pack("s", "ELM OR (OAK;")), -258);
	assert_string_equal(db_error(), "KEYWORD ARGUMENT, CHARACTER 12: A \")\" IS EXPECTED");
	memset(endless, ' ', sizeof(endless));
	assert_condition(db_find(&db, "NOTES;", 12, "TITLE;", guarded(endless, sizeof(endless))), -258);
	assert_contains(db_error(), "NOT ENDED BY \";\"");
	assert_condition(db_find(&db, "NOTES;", 12, "OWNER;", NULL), -259);
	assert_condition(db_find(&db, "NOTES;", 23, "TITLE;", NULL), -31);
	assert_condition(db_get(&db, "NOTES;", 27, "@;", NULL), -31);
	assert_condition(db_control(&db, pack("h", 0), 800), -31);
}

static void
information(void **state)
{
	static const char unused[30];

	(void) state;
	assert_ok(db_info(&db, "NOTES;", 832));
	assert_buffer(pack("hhh", 2, 3, 4));
	assert_ok(db_info(&db, pack("x16s", "NOTES", "BODY;"), 834));
	assert_buffer(pack("hhhhh", 2, 2, 3, 2, 4));
	assert_ok(db_info(&db, pack("x16s", "OWNERS", "NAME;"), 834));
	assert_buffer(pack("h", 0));

	assert_ok(db_info(&db, pack("x16s", "NOTES", "BODY;"), 833));
	assert_buffer(pack("hshhhhh"
					   "hhhhhb30"
					   "hhhhshh",
					   -4, "M ", 20, 2, 3, 0, 0, 0, 1, 1, 0, 0, unused, 1, 4, 1, 16, "X ", 8, 2));
	assert_ok(db_info(&db, pack("x16s", "OWNERS", "NAME;"), 833));
	assert_buffer(pack("hshhhhh"
					   "hhhhhb30"
					   "hhhhshh",
					   -2, "B ", 14, 0, 0, 1, 4, 1, 1, 0, 0, 0, unused, 1, 2, 1, 10, "X ", 10, 1));
	assert_condition(db_info(&db, pack("x16s", "NOTES", "OWNER;"), 833), -21);
}

/* The header does not declare these. */
extern int ODXFIND(const void *base, const void *dset, const void *mode, void *status,
				   const void *item, const void *words);
extern int odxget_(const void *base, const void *mode, void *status, void *buffer,
				   const void *count);
extern int DBIOPEN(void *base, const void *password, const void *mode, void *status);
extern int DBIERROR(const void *status, void *buffer, void *length);

static void
omnidex_is_refused(void **state)
{
	static const uint8_t zeros[42];

	(void) state;
	for (int i = 0; i < 3; i++)
	{
		uint8_t *own = guarded(zeros, sizeof(zeros));
		char text[73] = "";

		if (i == 0)
			ODXFIND(&db, "NOTES;", pack("h", 1), own, "TITLE;", "ELM;");
		else if (i == 1)
			odxget_(&db, pack("h", 1), own, buffer, pack("h", 1));
		else
			DBIOPEN(pack("s", "  WOOD;"), ";", pack("h", 5), own);
		assert_int_equal(ti_load_halfword(own, program_order), i < 2 ? 888 : 999);
		assert_int_equal(ti_load_halfword(own + 20, program_order), -800);
		DBIERROR(own, text, pack("h", 0));
		assert_contains(text, "CALLS ARE NOT SUPPORTED");
	}
}

#define keyword_test(test) cmocka_unit_test_setup_teardown(test, set_up, clean_up)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		keyword_test(read_and_change),        keyword_test(few_round_trips),
		keyword_test(one_result_for_an_open), keyword_test(a_look_up_keeps_the_place_in_the_result),
		keyword_test(bad_arguments),          keyword_test(information),
		cmocka_unit_test(omnidex_is_refused),
	};

	return run_in_both_orders(tests);
}
