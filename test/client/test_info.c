/*
 * test_info.c
 *	  DBINFO's live values.  The layouts of all modes are in the unit test of the same name.
 */
#include <unistd.h>

#include "shop.h"

/* Offsets in the buffers of modes 202 and 205, and of 208. */
#define ENTRIES 26
#define CAPACITY 30
#define HIGH_WATER_MARK 34
#define DELETE_CHAIN_HEAD 16

static int32_t
info_word(const Db *db, const char *qualifier, int mode, size_t offset)
{
	assert_ok(db_info(db, qualifier, mode));
	return word_at(offset);
}

static void
expect(const Db *db, const char *qualifier, int mode, const void *packed)
{
	assert_ok(db_info(db, qualifier, mode));
	assert_buffer(packed);
}

static void
delete_move(int record)
{
	assert_ok(db_get(&shop, "MOVES;", 4, "@;", pack("w", record)));
	assert_ok(db_delete(&shop, "MOVES;"));
}

static void
test_status_array(void **state)
{
	(void) state;
	expect(&shop, "SEQ;", 102, pack("x16 x2 h h h h", "SEQ", "J", 2, 1, 0, 0));
	assert_int_equal(word(3), UNTOUCHED_WORD);
	assert_int_equal(element(6), 4 * 4096 + 402);
	assert_int_equal(element(9), 102);

	assert_condition(db_info(&shop, "NOSUCH;", 202), -21);
	assert_int_equal(element(2), UNTOUCHED);
	assert_int_equal(halfword_at(0), UNTOUCHED);
	assert_condition(db_info(&shop, NULL, 405), -31);
	assert_contains(db_error(), "DBINFO MODE 405");
}

static void
test_structure_needs_no_round_trip(void **state)
{
	uint64_t before = turboimage_round_trips();

	(void) state;
	expect(&shop, pack("h", -3), 101, pack("h", -3));
	expect(&shop, pack("h", 3), 104, pack("h h h h h", 4, -1, -2, -3, -4));
	expect(&shop, "MOVES;", 301, pack("h h h h h h h", 2, 1, 1, 0, 2, 2, 0));
	expect(&shop, "MOVES;", 302, pack("h h", 1, 1));
	assert_ok(db_info(&shop, "CODE;", 102));
	assert_int_equal(turboimage_round_trips(), before);

	assert_ok(db_info(&shop, "MOVES;", 202));
	assert_int_equal(turboimage_round_trips(), before + 1);
}

static void
test_counts_follow_writes(void **state)
{
	(void) state;
	assert_int_equal(info_word(&shop, "PARTS;", 202, ENTRIES), 5);
	assert_int_equal(info_word(&shop, "MOVES;", 202, ENTRIES), 0);

	load_moves("AB1", 3);
	assert_ok(put_move(&shop, "AB2", 7, 4));
	assert_int_equal(info_word(&shop, "MOVES;", 202, ENTRIES), 4);
	assert_int_equal(info_word(&shop, "DAYS;", 202, ENTRIES), 2);

	delete_move(4);
	delete_move(2);
	assert_int_equal(info_word(&shop, "DAYS;", 202, ENTRIES), 1);
	assert_int_equal(info_word(&shop, "MOVES;", 205, ENTRIES), 2);
	assert_int_equal(word_at(HIGH_WATER_MARK), 4);
	assert_int_equal(info_word(&shop, "MOVES;", 208, DELETE_CHAIN_HEAD), 2);

	assert_ok(put_move(&shop, "AB2", 1, 5));
	assert_int_equal(info_word(&shop, "MOVES;", 208, DELETE_CHAIN_HEAD), 4);
}

static void
test_capacity_grows(void **state)
{
	int32_t declared = info_word(&shop, "MOVES;", 202, CAPACITY);

	(void) state;
	assert_in_range(declared, 1000, 1000 + halfword_at(20) - 1); /* rounded up to whole blocks */
	load_moves("AB1", declared + 5);
	assert_int_equal(info_word(&shop, "MOVES;", 202, CAPACITY), (declared + 5) * 5 / 4 + 1);
}

static void
test_count_in_transaction(void **state)
{
	(void) state;
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	assert_ok(put_move(&shop, "AB1", 1, 1));
	assert_int_equal(info_word(&shop, "MOVES;", 202, ENTRIES), 1);
	assert_ok(db_transact(DBXUNDO, &shop, 1));
	assert_int_equal(info_word(&shop, "MOVES;", 202, ENTRIES), 0);
}

static void
expect_transaction(int static_flag, int number, int dynamic_flag)
{
	expect(&shop, NULL, 403,
		   pack("x8 h h h w w x2 h h x24", "", 0, 0, static_flag, number, 0, "LN", 1, dynamic_flag,
				""));
}

static void
test_transaction_state(void **state)
{
	(void) state;
	expect_transaction(0, 0, 0);
	assert_ok(db_transact(DBBEGIN, &shop, 1));
	expect_transaction(1, 1, 0);

	/* Only a transaction on several bases lists them. */
	assert_ok(db_info(&shop, NULL, 404));
	assert_int_equal(halfword_at(30), 0);

	assert_ok(db_transact(DBEND, &shop, 1));
	assert_ok(db_transact(DBXBEGIN, &shop, 1));
	expect_transaction(0, 2, 1);
	assert_ok(db_transact(DBXEND, &shop, 1));
	expect_transaction(0, 2, 0);
}

static void
test_several_bases(void **state)
{
	Db second;
	uint8_t *list;

	(void) state;
	assert_ok(db_open(&second, "SHOP", ";", 6));
	list = pack("w h b2 b2", 0, 2, shop.base, second.base);
	assert_ok(db_transact(DBBEGIN, list, 3));
	assert_ok(db_info(&second, NULL, 404));
	assert_int_equal(halfword_at(12), 2);
	assert_memory_equal(buffer + 26, list, size_of(list));
	assert_ok(db_transact(DBEND, list, 3));
}

static void
test_settings_follow_dbcontrol(void **state)
{
	(void) state;
	expect(&shop, NULL, 502, pack("h h", 1, 0));
	assert_ok(db_control(&shop, NULL, 5));
	expect(&shop, NULL, 502, pack("h h", 1, 1));

	assert_ok(db_control(&shop, pack("s", "%"), 15));
	assert_ok(db_info(&shop, NULL, 113));
	assert_memory_equal(buffer, pack("h h h h h h", 0, '@', 0, 1, 1, '%'), 12);
	assert_ok(db_info(&shop, "PARTS;", 209));
	assert_memory_equal(buffer, pack("h h", 1, 0), 4);
}

static void
test_options_of_base_and_set(void **state)
{
	(void) state;
	assert_ok(db_close(&shop, NULL, 1));
	sql("SELECT turboimage.set_option('shop', 'logging', 'on'),"
		" turboimage.set_option('shop', 'logid', 'SHOPLOG'),"
		" turboimage.set_option('shop', 'chain_status', 'off', 'moves'),"
		" turboimage.set_option('shop', 'bulk_read', 'on', 'parts')");
	assert_ok(db_open(&shop, "SHOP", ";", 1));
	expect(&shop, NULL, 401, pack("x8 h h h w", "SHOPLOG", 1, 1, 0, 0));
	expect(&shop, "MOVES;", 8022, pack("h", 1));
	expect(&shop, "MOVES;", 8023, pack("h", 0));
	expect(&shop, "PARTS;", 8023, pack("h", 1));
}

static void
test_opens(void **state)
{
	Db second;

	(void) state;
	assert_int_equal(info_word(&shop, NULL, 406, 48), 1);
	assert_ok(db_open(&second, "SHOP", "READER;", 6));
	expect(&second, NULL, 406,
		   pack("x28 h x2 h x14 w w w w", "SHOP", 6, "C4", 4, turboimage_version(), 2, 0, 0, 0));
	expect(&shop, NULL, 8082, pack("w", 2));
	assert_ok(db_close(&second, NULL, 1));
	assert_int_equal(info_word(&shop, NULL, 406, 48), 1);
	expect(&shop, NULL, 8082, pack("w", 1));
}

static void
test_server(void **state)
{
	char host[64] = "";

	(void) state;
	assert_ok(gethostname(host, sizeof(host) - 1));
	expect(&shop, NULL, 8001, pack("x8", turboimage_version()));
	expect(&shop, NULL, 8002,
		   pack("x8", sql("SELECT extversion FROM pg_extension WHERE extname = 'turboimage'")));
	expect(&shop, NULL, 8004, pack("x64", sql("SELECT current_database()")));
	expect(&shop, NULL, 8005, pack("x64", host));
	expect(&shop, NULL, 8006, pack("x64", sql("SHOW port")));
	expect(&shop, NULL, 8007, pack("x64", sql("SELECT current_user")));
	expect(&shop, NULL, 8008, pack("x64", sql("SELECT substring(version() FROM '\\w+ [\\d.]+')")));
	expect(&shop, NULL, 8009, pack("x64", "shop"));
}

static void
test_activity(void **state)
{
	int32_t calls;

	(void) state;
	load_moves("AB1", 5);
	expect(&shop, NULL, 8083, pack("w", 0));
	expect(&shop, NULL, 8084, pack("w", 0));

	calls = info_word(&shop, NULL, 8081, 0);
	assert_ok(db_get(&shop, "PARTS;", 7, "@;", pack("x6", "AB1")));
	assert_ok(find_moves(&shop, "AB1"));
	expect(&shop, NULL, 8081, pack("w", calls + 2));
	expect(&shop, NULL, 8084, pack("w", 1));
	expect(&shop, NULL, 8083, pack("w", 2));
}

/* The manual's example: class 11 reads four items of SALES, and 18 only two unless it can write. */
static void
test_user_classes(void **state)
{
	Db orders;

	(void) state;
	create_orders();
	assert_ok(db_open(&orders, "ORDERS", "CREDIT;", 1));
	expect(&orders, "SALES;", 104, pack("h h h h h", 4, 1, 17, 21, 14));
	expect(&orders, NULL, 203, pack("h h h h", 3, 1, -2, 6));
	assert_condition(db_info(&orders, "PRICE;", 102), -21);
	assert_condition(db_info(&orders, "INVENTORY;", 202), -21);

	assert_ok(db_open(&orders, "ORDERS", "DO-ALL;", 5));
	expect(&orders, "SALES;", 104, pack("h h h", 2, 1, 17));
	expect(&orders, "SALES;", 301, pack("h h h h h h h", 2, 2, 1, 0, 3, 17, 0));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		shop_test(test_status_array),
		shop_test(test_structure_needs_no_round_trip),
		shop_test(test_counts_follow_writes),
		shop_test(test_capacity_grows),
		shop_test(test_count_in_transaction),
		shop_test(test_transaction_state),
		shop_test(test_several_bases),
		shop_test(test_settings_follow_dbcontrol),
		shop_test(test_options_of_base_and_set),
		shop_test(test_opens),
		shop_test(test_server),
		shop_test(test_activity),
		cmocka_unit_test_teardown(test_user_classes, clean_up),
	};

	return run_in_both_orders(tests);
}
