/*
 * test_arguments.c
 *	  Every form of every argument, each ending at an unreadable page, and ignored ones as NULL.
 */
#include "shop.h"

#define FORMS 5

static void *
spell(int form, const char *upper, const char *lower, int number)
{
	if (form >= 3)
		return pack("h", form == 3 ? number : -number);
	return pack("s b1", form == 0 ? upper : lower, &"; "[form]);
}

static void
items_take_each_form(void **state)
{
	(void) state;
	load_moves("AB1", 1);
	for (int form = 0; form < FORMS; form++)
	{
		void *item = spell(form, "DAY", "day", 2);

		assert_ok(db_find(&shop, spell(form, "MOVES", "moves", 3), 1, item, pack("h", 1)));
		assert_ok(db_info(&shop, item, 102));
	}
}

static void
sets_take_each_form(void **state)
{
	(void) state;
	for (int form = 0; form < FORMS; form++)
	{
		void *set = spell(form, "PARTS", "Parts", 1);

		assert_ok(db_put(&shop, set, pack("s", "CODE;"), pack("x6", "NEW")));
		assert_ok(db_update(&shop, set, pack("s", "NOTE "), pack("x8", "note")));
		assert_ok(db_get(&shop, set, 7, pack("s", "*;"), pack("x6", "NEW")));
		assert_ok(db_delete(&shop, set));
		assert_ok(db_close(&shop, set, 2));
		assert_ok(db_info(&shop, set, 202));
		assert_ok(db_lock(&shop, set, 4));
		assert_ok(db_unlock(&shop));
	}
}

static void
lists(void **state)
{
	(void) state;
	assert_ok(put_move(&shop, "AB1", 5, 6));
	assert_ok(db_close(&shop, NULL, 1));
	assert_ok(db_open(&shop, "SHOP", ";", 4));

	assert_ok(db_get(&shop, "MOVES;", 2, pack("s", "*;"), NULL));
	assert_buffer(pack(""));
	assert_ok(db_get(&shop, "MOVES;", 1, pack("b8", "seq,Day"), NULL));
	assert_buffer(pack("w h", 6, 5));
	assert_ok(db_get(&shop, "MOVES;", 1, pack("s", "SEQ;"), NULL));
	assert_buffer(pack("w", 6));
	assert_ok(db_get(&shop, "MOVES;", 1, pack("hhh", 2, -2, 1), NULL));
	assert_buffer(pack("h x6", 5, "AB1"));

	assert_condition(db_get(&shop, "MOVES;", 1, pack("s", "SEQ,SEQ;"), NULL), -52);
	assert_condition(db_get(&shop, "MOVES;", 1, pack("s", "SEQ,;"), NULL), -52);
	assert_condition(db_get(&shop, "MOVES;", 1, pack("hh", 9, 99), NULL), -52);
	assert_condition(db_get(&shop, "MOVES;", 1, pack("h", 256), NULL), -51);
	assert_condition(db_get(&shop, "MOVES;", 1, pack("h", -1), NULL), -51);
	assert_condition(db_get(&shop, "MOVES;", 1, pack("s", "SEVENTEEN-LETTERS"), NULL), -51);
	assert_condition(db_get(&shop, "PARTS;", 2, pack("s", "SEQ;"), NULL), -52);
	assert_ok(db_close(&shop, "MOVES;", 3));
	assert_ok(db_get(&shop, "MOVES;", 2, pack("b2", "*"), NULL));
	assert_buffer(pack("h x6", 5, "AB1"));

	for (const char *end = "; "; end != NULL; end = *end == '\0' ? NULL : end + 1)
	{
		assert_ok(db_get(&shop, "MOVES;", 1, pack("s b1", "@", end), NULL));
		assert_buffer(pack("x6 h w x8", "AB1", 5, 6, "new"));
		assert_ok(db_get(&shop, "MOVES;", 1, pack("s b1", "0", end), NULL));
		assert_buffer(pack(""));
		assert_ok(db_get(&shop, "MOVES;", 1, *end == '\0' ? pack("h", 0) : pack("b1", end), NULL));
		assert_buffer(pack(""));
	}
}

static void
buffers_are_exact_and_unaligned(void **state)
{
	uint8_t *odd = pack("x24", "");
	void *entry = pack("x6", "");
	void *answer = pack("x26", "");

	(void) state;
	assert_ok(put_move(&shop, "AB1", 5, 6));
	DBGET(&shop, "MOVES;", pack("h", 1), fresh_status(), "DAY,SEQ;", entry, NULL);
	assert_ok(take_status());
	assert_memory_equal(entry, pack("h w", 5, 6), 6);
	DBGET(&shop, "MOVES;", pack("h", 1), fresh_status(), ";", NULL, NULL);
	assert_ok(take_status());
	DBINFO(&shop, "SEQ;", pack("h", 102), fresh_status(), answer);
	assert_ok(take_status());
	assert_memory_equal(answer, "SEQ ", 4);

	DBGET(pack("b2 s", &shop, "x"), pack("h s", 3, "x"), pack("h s", 4, "x"), odd + 1,
		  pack("hh s", 1, 3, "x"), buffer + 1, pack("w s", 1, "x"));
	assert_memory_equal(odd, pack("s hh www w s", " ", 0, 2, 1, 0, 0, 0, "   "), 24);
	assert_int_equal(word_at(1), 6);
}

static void
qualifiers_and_texts(void **state)
{
	void *line = pack("x72", "");

	(void) state;
	assert_ok(db_lock(&shop, pack("s", "@;"), 4));
	assert_ok(db_unlock(&shop));
	assert_ok(db_lock(&shop, pack("h", 0), 6));
	assert_ok(db_lock(&shop, pack("h h x16", 1, 9, "@"), 6));
	assert_ok(db_control(&shop, pack("h", 0), 14));
	assert_ok(db_control(&shop, NULL, 7));
	assert_ok(db_info(&shop, NULL, 203));

	assert_ok(db_close(&shop, NULL, 1));
	sql("SELECT turboimage.set_option('SHOP', 'logging', 'on')");
	DBOPEN(pack("b7", "  shop"), pack("s", ";"), pack("h", 0), fresh_status());
	assert_condition(take_status(), -31);
	assert_ok(db_open(&shop, "SHOP", pack("s", ";"), 3));
	DBBEGIN(&shop, pack("s", "odd"), pack("h", 1), fresh_status(), pack("h", -3));
	assert_ok(take_status());
	DBMEMO(&shop, pack("x512", ""), pack("h", 1), fresh_status(), pack("h", 256));
	assert_ok(take_status());
	assert_ok(db_transact(DBEND, guarded(&shop, 2), 1));
	assert_ok(db_transact(DBXBEGIN, pack("w h b2", 0, 1, &shop), 3));
	assert_ok(db_transact(DBXUNDO, pack("w h b2", 0, 1, &shop), 3));
	DBCALL(guarded(status, sizeof(status)), line, pack("h", 0));
	assert_memory_equal(line, "DBXUNDO, MODE 3, ON SHOP ", 25);
}

/* 65 sets, the last with 130 fields: numbers and counts reach those that look like text. */
static void
numbers_that_look_like_text(void **state)
{
	static char text[16384];
	char *end = text;
	Db db;

	(void) state;
	end += sprintf(end, "BEGIN DATA BASE WIDE; PASSWORDS: ITEMS: SIXTEEN-LETTERS1, I1;\n");
	for (int item = 2; item <= 130; item++)
		end += sprintf(end, "I%d, I1;\n", item);
	end += sprintf(end, "SETS: NAME: A, DETAIL; ENTRY: I2; CAPACITY: 9;\n");
	for (int set = 2; set <= 64; set++)
		end += sprintf(end, "NAME: S%d, DETAIL; ENTRY: I2; CAPACITY: 9;\n", set);
	end += sprintf(end, "NAME: SIXTEEN-LETTERS2, DETAIL; ENTRY: SIXTEEN-LETTERS1");
	for (int item = 2; item <= 130; item++)
		end += sprintf(end, ",\nI%d", item);
	sprintf(end, "; CAPACITY: 9; END.");
	create_base(text);
	sql("INSERT INTO wide.sixteen_letters2 (i130) VALUES (7)");
	assert_ok(db_open(&db, "WIDE", ";", 3));

	assert_ok(db_get(&db, pack("h", 'A'), 2, pack("s", "@;"), NULL));
	assert_int_equal(element(2), 130);
	assert_condition(db_get(&db, pack("s", "A;"), 2, "@;", NULL), 11);
	assert_ok(db_get(&db, pack("s", "SIXTEEN-LETTERS2"), 1, pack("s", "SIXTEEN-LETTERS1;"), NULL));
	assert_ok(db_info(&db, pack("s", "sixteen-letters1"), 102));

	for (int count = 1; count <= 130; count++)
	{
		uint8_t list[2 * 131];

		ti_store(list, 2, program_order, (uint64_t) count);
		for (int i = 1; i <= count; i++)
			ti_store(list + 2 * i, 2, program_order, (uint64_t) (131 - i));
		assert_ok(db_get(&db, pack("h", 65), 1, guarded(list, 2 + 2 * (size_t) count), NULL));
		assert_int_equal(element(2), count);
		assert_int_equal(halfword_at(0), 7);

		assert_ok(db_info(&db, pack("h", count), 101));
		assert_int_equal(abs(halfword_at(0)), count);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		shop_test(items_take_each_form),
		shop_test(sets_take_each_form),
		shop_test(lists),
		shop_test(buffers_are_exact_and_unaligned),
		shop_test(qualifiers_and_texts),
		cmocka_unit_test_teardown(numbers_that_look_like_text, clean_up),
	};

	return run_in_both_orders(tests);
}
