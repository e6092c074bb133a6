/*
 * test_locks.c
 *	  DBLOCK's conditions and calling errors, and covering locks, between two opens of one program.
 */
#include <pthread.h>

#include "support.h"

static const char schema[] =
	"BEGIN DATA BASE LOCKS%s;\n"
	"PASSWORDS: 1 NARROW;\n"
	"ITEMS: NUM, I2; CODE, U4; NAME, X4; PACKED, P4; ZONED, Z4; PAIR, 2I1; HUGE, P32; RATE, R2;\n"
	"  TALLY, K1; SPARE, I1;\n"
	"SETS:\n"
	"  NAME: HEADS, MANUAL (/63); ENTRY: NUM (1), NAME; CAPACITY: 10;\n"
	"  NAME: LINES, DETAIL (/63); ENTRY: NUM (HEADS), CODE, NAME, PACKED, ZONED, PAIR, HUGE,\n"
	"    RATE, TALLY; CAPACITY: 10;\n"
	"  NAME: OTHER, DETAIL (1/63); ENTRY: SPARE; CAPACITY: 10;\n"
	"END.\n";

static Db mine;
static Db theirs;

static void
open_both(void)
{
	assert_ok(db_open(&mine, "LOCKS", ";", 1));
	assert_ok(db_open(&theirs, "LOCKS", ";", 1));
}

static void
create_and_open(const char *language)
{
	char text[1024];

	snprintf(text, sizeof(text), schema, language);
	create_base(text);
	open_both();
}

static int
set_up(void **state)
{
	(void) state;
	create_and_open("");
	return 0;
}

/* An array of the descriptors given, up to a NULL. */
static void *
array(const void *first, ...)
{
	uint8_t bytes[sizeof(buffer)];
	size_t size = 2;
	int count = 0;
	va_list rest;

	va_start(rest, first);
	for (const void *next = first; next != NULL; next = va_arg(rest, const void *), count++)
	{
		memcpy(bytes + size, next, size_of(next));
		size += size_of(next);
	}
	va_end(rest);
	ti_store(bytes, 2, program_order, count);
	return guarded(bytes, size);
}

static void *
entries(const char *set, const char *item, const char *relop, const void *value)
{
	uint8_t bytes[128];
	size_t size = 36 + size_of(value);

	memcpy(bytes, pack("h x16 x16 s", (int) size / 2, set, item, relop), 36);
	memcpy(bytes + 36, value, size_of(value));
	return guarded(bytes, size);
}

#define whole_base() pack("h x16", 9, "@")
#define whole_set(set) pack("h x16 x2", 10, set, "@")
#define lines(item, relop, value) entries("LINES", item, relop, value)
#define number(relop, value) lines("NUM", relop, pack("w", value))
#define lock(db, ...) db_lock(db, array(__VA_ARGS__, NULL), 6)

/* What a request gets while another open has a lock. */
static int
against(const void *held, const void *wanted)
{
	assert_ok(db_unlock(&mine));
	assert_ok(db_unlock(&theirs));
	assert_ok(lock(&theirs, held));
	return lock(&mine, wanted);
}

static void
conflicts_follow_the_table(void **state)
{
	static const int conditions[3][6] = {
		{20, 20, 20, 20, 20, 20}, {20, 22, 23, 23, 23, 0}, {20, 22, 24, 25, 0, 0}};

	(void) state;
	for (int row = 0; row < 3; row++)
		for (int column = 0; column < 6; column++)
		{
			const void *wanted[] = {whole_base(), whole_set("LINES"), number("= ", 5)};
			const void *held[] = {
				whole_base(),    whole_set("LINES"), lines("NAME", " =", pack("s", "abcd")),
				number("<=", 5), number(">=", 6),    whole_set("HEADS")};
			int expected = conditions[row][column];

			assert_condition(against(held[column], wanted[row]), expected);
			assert_int_equal(element(2), expected == 0);
			assert_int_equal(element(3), expected != 20 ? UNTOUCHED : column != 0);
		}
}

static void
modes_one_to_four_are_descriptors_too(void **state)
{
	(void) state;
	assert_ok(db_lock(&theirs, pack("s", "lines;"), 3));
	assert_int_equal(element(2), 1);
	assert_condition(db_lock(&mine, pack("h", 2), 4), 22);
	assert_condition(db_lock(&mine, pack("h", -2), 4), 22);
	assert_int_equal(element(2), 0);
	assert_condition(db_lock(&mine, pack("s", "@;"), 4), 20);
	assert_condition(db_lock(&mine, NULL, 2), 20);
	assert_int_equal(element(3), 1);
	assert_ok(db_unlock(&theirs));
	assert_int_equal(element(2), 1);

	assert_ok(db_lock(&mine, NULL, 1));
	assert_ok(db_lock(&mine, NULL, 2));
	assert_int_equal(element(2), 1);
	assert_ok(db_close(&mine, "HEADS;", 3));
	assert_condition(db_lock(&theirs, "OTHER;", 4), 20);
	assert_int_equal(element(3), 0);
	assert_ok(db_close(&mine, NULL, 1));
	assert_ok(db_lock(&theirs, "OTHER;", 4));
}

static void
values_compare_as_their_type_does(void **state)
{
	(void) state;
	assert_condition(against(number("<=", 1), number("= ", -300)), 25);
	assert_ok(against(number("<=", 255), number("= ", 256)));
	assert_ok(against(lines("TALLY", "<=", pack("h", 5)), lines("TALLY", "= ", pack("h", 40000))));
	assert_condition(
		against(lines("RATE", ">=", pack("f", -2.5)), lines("RATE", "= ", pack("f", -1.0))), 25);
	assert_ok(against(lines("RATE", ">=", pack("f", -2.5)), lines("RATE", "= ", pack("f", -3.0))));
	assert_condition(against(lines("PACKED", "= ", pack("s", "\x12\x3C")),
							 lines("PACKED", "= ", pack("s", "\x12\x3F"))),
					 25);
	assert_ok(against(lines("PACKED", ">=", pack("s", "\x01\x1C")),
					  lines("PACKED", "= ", pack("s", "\x12\x3D"))));
	assert_condition(
		against(lines("ZONED", "= ", pack("s", "0121")), lines("ZONED", "= ", pack("s", "012A"))),
		25);
	assert_condition(
		against(lines("ZONED", "= ", pack("s", "012J")), lines("ZONED", "= ", pack("s", "012q"))),
		25);
	assert_condition(
		against(lines("ZONED", "= ", pack("s", "    ")), lines("ZONED", "= ", pack("s", "0000"))),
		25);
	assert_ok(
		against(lines("NAME", "<=", pack("s", "Zulu")), lines("NAME", "= ", pack("s", "alfa"))));
}

static void
text_ranges_follow_the_language(void **state)
{
	(void) state;
	create_and_open(", LANGUAGE: GERMAN");
	assert_condition(
		against(lines("NAME", "<=", pack("s", "Zulu")), lines("NAME", "= ", pack("s", "alfa"))),
		25);

	/* Roman-8's a with umlaut */
	assert_ok(
		against(lines("NAME", ">=", pack("s", "b   ")), lines("NAME", "= ", pack("s", "\xCC   "))));
	assert_ok(
		against(lines("CODE", "= ", pack("s", "ALFA")), lines("CODE", "= ", pack("s", "alfa"))));
}

static void
a_refused_list_keeps_its_lower_part(void **state)
{
	(void) state;
	assert_ok(lock(&theirs, number("= ", 5)));
	assert_condition(
		lock(&mine, number("= ", 9), number("= ", 5), number("<=", 2), whole_set("HEADS")), 25);
	assert_int_equal(element(2), 2);
	assert_condition(lock(&theirs, number("= ", 1)), 25);
	assert_ok(lock(&theirs, number("= ", 9)));
	assert_ok(db_unlock(&theirs));
	assert_int_equal(element(2), 2);

	assert_ok(lock(&mine, number("= ", 9), number("= ", 5), number("<=", 2), whole_set("HEADS")));
	assert_int_equal(element(2), 2);
	assert_ok(db_unlock(&mine));
	assert_int_equal(element(2), 4);
	assert_ok(db_unlock(&mine));
	assert_int_equal(element(2), 0);
}

static void
skipped_and_repeated_descriptors_do_not_count(void **state)
{
	(void) state;
	assert_ok(db_lock(&mine, pack("h", 0), 5));
	assert_int_equal(element(2), 0);
	assert_ok(lock(&mine, pack("h x16", 9, ""), number("= ", 1), pack("h x16", 9, ";"),
				   pack("h h x14", 9, 0, "X"), number(" =", 1)));
	assert_int_equal(element(2), 1);
	assert_condition(lock(&theirs, pack("h h x14 h x14 s w h", 21, 2, "", 1, "", "= ", 1, 0)), 25);
}

static void
calling_errors_lock_nothing(void **state)
{
	const struct
	{
		const void *descriptor;
		int condition;
	} errors[] = {
		{pack("h", 8), -124},
		{pack("h", -1), -124},
		{pack("h x16", 9, "LINES"), -124},
		{whole_set("NOSUCH"), -125},
		{pack("h h x14 x2", 10, 4, "", "@"), -125},
		{lines("NOSUCH", "= ", pack("w", 1)), -126},
		{lines("SPARE", "= ", pack("h", 1)), -126},
		{lines("PAIR", "= ", pack("hh", 1, 2)), -127},
		{number("< ", 1), -123},
		{lines("NUM", "= ", pack("h", 1)), -128},
		{lines("HUGE", "= ", pack("x16", "")), -129},
		{lines("PACKED", "= ", pack("s", "\x1A\x3C")), -130},
		{lines("PACKED", "= ", pack("s", "\x12\x34")), -130},
		{lines("CODE", "= ", pack("s", "ABcD")), -131},
		{lines("ZONED", "= ", pack("s", "1X34")), -132},
		{lines("ZONED", "= ", pack("s", "123*")), -133},
		{whole_base(), -134},
		{pack("h", 2040), -136},
	};
	uint8_t copies[LENGTH_OF(errors)][64];
	size_t sizes[LENGTH_OF(errors)];

	(void) state;
	for (size_t i = 0; i < LENGTH_OF(errors); i++)
		memcpy(copies[i], errors[i].descriptor, sizes[i] = size_of(errors[i].descriptor));
	for (size_t i = 0; i < LENGTH_OF(errors); i++)
		assert_condition(lock(&mine, whole_set("OTHER"), guarded(copies[i], sizes[i])),
						 errors[i].condition);

	assert_condition(lock(&mine, number("<=", 5), number(">=", 5)), -134);
	assert_condition(lock(&mine, number("= ", 5), lines("TALLY", "= ", pack("h", 1))), -134);
	assert_condition(lock(&mine, number("= ", 5), whole_set("LINES")), -134);
	assert_condition(db_lock(&mine, pack("h", -1), 5), -121);
	assert_condition(db_lock(&mine, pack("s", "NOSUCH;"), 3), -21);
	assert_condition(db_lock(&mine, pack("h", 4), 4), -21);
	assert_condition(db_lock(&mine, NULL, 0), -31);
	assert_condition(db_lock(&mine, NULL, 7), -31);
	assert_condition(db_lock(&(Db){"  "}, NULL, 1), -11);
	assert_ok(db_lock(&theirs, NULL, 2));
}

static void
a_class_locks_what_it_cannot_read(void **state)
{
	Db narrow;

	(void) state;
	assert_ok(db_open(&narrow, "LOCKS", "NARROW;", 5));
	assert_condition(db_get(&narrow, "LINES;", 2, "@;", NULL), -21);
	assert_ok(lock(&narrow, number("= ", 5)));
	assert_condition(lock(&mine, number("= ", 5)), 25);
}

static void
waiting_for_oneself_is_a_deadlock(void **state)
{
	Db elsewhere;

	(void) state;
	assert_ok(db_lock(&mine, "LINES;", 3));
	assert_condition(lock(&mine, number("= ", 1)), 22);
	assert_condition(db_lock(&mine, array(number("= ", 1), NULL), 5), 26);
	assert_condition(db_lock(&theirs, NULL, 1), 26);
	assert_int_equal(element(2), 0);

	setenv("TURBOIMAGE_BASE_LOCKS", "@options=-clock_timeout=30s", 1);
	assert_ok(db_open(&elsewhere, "LOCKS", ";", 1));
	assert_string_equal(sql("SELECT count(DISTINCT pid) FROM turboimage.opens"), "2");
	assert_condition(db_lock(&elsewhere, "LINES;", 3), 26);
	assert_string_equal(sql("SELECT string_agg(dset, ' ') FROM turboimage.locks"), "LINES");
}

static void *
wait_for_lines(void *condition)
{
	Db own;

	db_open(&own, "LOCKS", ";", 1);
	*(_Atomic int *) condition = db_lock(&own, "LINES;", 3);
	db_close(&own, NULL, 1);
	return NULL;
}

static void
another_thread_is_not_oneself(void **state)
{
	_Atomic int condition = 1;
	pthread_t thread;

	(void) state;
	assert_ok(db_lock(&mine, "LINES;", 3));
	assert_ok(pthread_create(&thread, NULL, wait_for_lines, &condition));
	while (condition == 1 &&
		   sql("SELECT count(*) FROM turboimage.locks WHERE NOT granted")[0] == '0')
		;
	assert_ok(db_unlock(&mine));
	assert_ok(pthread_join(thread, NULL));
	assert_ok(condition);
}

static void
an_open_has_room_for_thousands_of_locks(void **state)
{
	int count = 0;

	(void) state;
	while (count < 20000 && lock(&mine, number("= ", count)) == 0)
		count++;
	assert_condition(element(1), 62);
	assert_in_range(count, 3000, 10000);
	assert_condition(db_lock(&mine, array(number("= ", -1), NULL), 5), 62);
	assert_ok(lock(&theirs, number("= ", -1)));
	assert_ok(db_unlock(&mine));
	assert_int_equal(element(2), count);
	assert_ok(lock(&mine, number("= ", count)));
}

static int
put_line(int head, const char *name)
{
	return db_put(&mine, "LINES;", "NUM,NAME;", pack("w x4", head, name));
}

static void
masters_need_a_set_lock_to_come_and_go(void **state)
{
	(void) state;
	assert_condition(db_put(&mine, "HEADS;", "NUM;", pack("w", 1)), -12);
	assert_ok(lock(&mine, entries("HEADS", "NUM", "= ", pack("w", 1))));
	assert_condition(db_put(&mine, "HEADS;", "NUM;", pack("w", 1)), -12);

	sql("INSERT INTO locks.heads (num) VALUES (2)");
	assert_ok(db_get(&mine, "HEADS;", 7, "NAME;", pack("w", 2)));
	assert_condition(db_update(&mine, "HEADS;", "NAME;", "Anna"), -12);
	assert_ok(lock(&mine, entries("HEADS", "NUM", ">=", pack("w", 2))));
	assert_ok(db_update(&mine, "HEADS;", "NAME;", "Anna"));
	assert_condition(db_delete(&mine, "HEADS;"), -12);
	assert_ok(db_unlock(&mine));

	assert_ok(db_lock(&theirs, "HEADS;", 3));
	assert_condition(db_delete(&mine, "HEADS;"), -12);
	assert_ok(db_unlock(&theirs));
	assert_ok(db_lock(&mine, "HEADS;", 3));
	assert_ok(db_delete(&mine, "HEADS;"));
	assert_ok(db_put(&mine, "HEADS;", "NUM;", pack("w", 1)));
	assert_string_equal(sql("SELECT string_agg(num::text, ' ') FROM locks.heads"), "1");
}

static void
details_need_a_lock_on_old_and_new_values(void **state)
{
	(void) state;
	sql("INSERT INTO locks.heads (num) VALUES (1)");
	assert_ok(db_lock(&theirs, "HEADS;", 3));
	assert_ok(lock(&mine, lines("NAME", "= ", pack("s", "Anna"))));
	assert_condition(put_line(1, "Bert"), -12);
	assert_ok(put_line(1, "Anna"));
	assert_condition(db_update(&mine, "LINES;", "NAME;", "Bert"), -12);
	assert_ok(lock(&mine, lines("NAME", "= ", pack("s", "Bert"))));
	assert_ok(db_update(&mine, "LINES;", "NAME;", "Bert"));
	assert_ok(db_unlock(&mine));
	assert_condition(db_delete(&mine, "LINES;"), -12);

	/* An item that is not listed is binary zeros. */
	assert_ok(lock(&mine, lines("TALLY", "= ", pack("h", 0))));
	assert_ok(db_delete(&mine, "LINES;"));
	assert_ok(put_line(1, "Cleo"));
	assert_string_equal(sql("SELECT string_agg(name, ' ') FROM locks.lines"), "Cleo");
}

static void
optional_covering_locks_still_respect_others(void **state)
{
	(void) state;
	sql("INSERT INTO locks.heads (num) VALUES (1), (2)");
	assert_ok(db_close(&mine, NULL, 1));
	assert_ok(db_close(&theirs, NULL, 1));
	sql("SELECT turboimage.set_option('LOCKS', 'covering_locks', 'off')");
	open_both();
	assert_ok(lock(&theirs, number("= ", 2)));
	assert_ok(put_line(1, "Anna"));
	assert_condition(put_line(2, "Bert"), -12);

	assert_ok(db_transact(DBXBEGIN, &mine, 1));
	assert_ok(put_line(1, "Cleo"));
	assert_string_equal(
		sql("SELECT condition FROM turboimage.dblock('LOCKS', 'LINES', 'NUM', 1, wait => false)"),
		"25");
	assert_ok(db_transact(DBXEND, &mine, 1));
	assert_string_equal(sql("SELECT string_agg(name, ' ' ORDER BY name) FROM locks.lines"),
						"Anna Cleo");
}

static void
locks_outlast_a_dynamic_transaction(void **state)
{
	(void) state;
	assert_ok(db_transact(DBXBEGIN, &mine, 1));
	assert_ok(db_lock(&mine, "OTHER;", 3));
	assert_ok(db_unlock(&mine));
	assert_ok(db_lock(&mine, "OTHER;", 3));
	assert_ok(db_put(&mine, "OTHER;", "@;", pack("h", 1)));
	assert_condition(db_unlock(&mine), -230);
	assert_ok(db_transact(DBXUNDO, &mine, 1));
	assert_condition(db_lock(&theirs, "OTHER;", 4), 22);
	assert_ok(db_unlock(&mine));
	assert_int_equal(element(2), 1);
}

#define lock_test(test) cmocka_unit_test_setup_teardown(test, set_up, clean_up)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		lock_test(conflicts_follow_the_table),
		lock_test(modes_one_to_four_are_descriptors_too),
		lock_test(values_compare_as_their_type_does),
		cmocka_unit_test_teardown(text_ranges_follow_the_language, clean_up),
		lock_test(a_refused_list_keeps_its_lower_part),
		lock_test(skipped_and_repeated_descriptors_do_not_count),
		lock_test(calling_errors_lock_nothing),
		lock_test(a_class_locks_what_it_cannot_read),
		lock_test(waiting_for_oneself_is_a_deadlock),
		lock_test(another_thread_is_not_oneself),
		lock_test(an_open_has_room_for_thousands_of_locks),
		lock_test(masters_need_a_set_lock_to_come_and_go),
		lock_test(details_need_a_lock_on_old_and_new_values),
		lock_test(optional_covering_locks_still_respect_others),
		lock_test(locks_outlast_a_dynamic_transaction),
	};

	return run_in_both_orders(tests);
}
