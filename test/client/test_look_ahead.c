/*
 * test_look_ahead.c
 *	  Following look-ups saves round trips and never shows.
 */
#include <unistd.h>

#include "meters.h"
#include "support.h"

#define ORDER_COUNT 2000
#define BUYER_COUNT 500
#define PART_COUNT 50

static const char sales_schema[] =
	"BEGIN DATA BASE %s; PASSWORDS: 5 CLERK;\n"
	"ITEMS: BUYER, J2; PAYER, J2; CREDIT, J2; NUMBER, J2; PART, Z4; PRICE, J2; NOTE, X8;\n"
	"SETS:\n"
	"NAME: BUYERS, MANUAL; ENTRY: BUYER(0), CREDIT; CAPACITY: 1001;\n"
	"NAME: PARTS, MANUAL/INDEXED; ENTRY: PART(1), PRICE; CAPACITY: 101;\n"
	"NAME: NUMBERS, AUTOMATIC; ENTRY: NUMBER(3); CAPACITY: 4001;\n"
	"NAME: ORDERS, DETAIL; ENTRY: NUMBER(NUMBERS), BUYER, PAYER, NOTE; CAPACITY: 4000;\n"
	"NAME: LINES, DETAIL; ENTRY: NUMBER(!NUMBERS), PART(PARTS); CAPACITY: 9000;\n"
	"NAME: BILLS, DETAIL; ENTRY: NUMBER(NUMBERS), CREDIT; CAPACITY: 4000;\n"
	"END.\n";

static Db sales;

/* The current order */
static int32_t number;
static int32_t buyer;
static int32_t payer;

static long
number_in(const char *text)
{
	return strtol(text, NULL, 10);
}

/* A buyer's credit is ten times its number. */
static void
create_buyers(const char *base, int count)
{
	char schema[sizeof(sales_schema) + 16];

	snprintf(schema, sizeof(schema), sales_schema, base);
	create_base(schema);
	sql("INSERT INTO %s.buyers SELECT i, 10 * i FROM generate_series(1, %d) i", base, count);
}

static int
buyer_of(int order)
{
	return 1 + order * 7 % BUYER_COUNT;
}

/*
 * Order 10001 is the first.  Order n has n % 3 lines, and a part's price is three times its number.
 */
static int
set_up_sales(void **state)
{
	(void) state;
	create_buyers("sales", BUYER_COUNT);
	sql("INSERT INTO sales.parts SELECT i, 3 * i FROM generate_series(1, %d) i;"
		"INSERT INTO sales.orders SELECT n, 1 + n * 7 %% %d, 1 + (n * 7 + 250) %% %d, '' "
		"FROM generate_series(10001, 10000 + %d) n;"
		"INSERT INTO sales.lines SELECT number, 1 + (number + i) %% %d "
		"FROM sales.orders, generate_series(1, number %% 3) i ORDER BY number, i",
		PART_COUNT, BUYER_COUNT, BUYER_COUNT, ORDER_COUNT, PART_COUNT);
	return db_open(&sales, "SALES", ";", 4);
}

static void
reopen(const char *variable, const char *value)
{
	assert_ok(db_close(&sales, NULL, 1));
	setenv(variable, value, 1);
	assert_ok(db_open(&sales, "SALES", ";", 4));
}

static bool
next_order(void)
{
	if (db_get(&sales, "ORDERS;", 2, "@;", NULL) != 0)
	{
		assert_int_equal(element(1), 11);
		return false;
	}
	number = word_at(0);
	buyer = word_at(4);
	payer = word_at(8);
	return true;
}

/* Or else minus the condition. */
static int
credit_of(const Db *db, int key)
{
	return db_get(db, "BUYERS;", 7, "CREDIT;", pack("w", key)) == 0 ? word_at(0) : -element(1);
}

static int
find_lines(void)
{
	return db_find(&sales, "LINES;", 1, "NUMBER;", pack("w", number));
}

static void
check_lines(void)
{
	assert_ok(find_lines());
	assert_int_equal(word(5), number % 3);
	for (int i = 1; i <= number % 3; i++)
	{
		char part[4];

		assert_ok(db_get(&sales, "LINES;", 5, "@;", NULL));
		memcpy(part, buffer + 4, sizeof(part));
		assert_ok(db_get(&sales, "PARTS;", 7, "PRICE;", pack("b4", part)));
		assert_int_equal(word_at(0), 3 * (1 + (number + i) % PART_COUNT));
	}
	assert_condition(db_get(&sales, "LINES;", 5, "@;", NULL), 15);
}

/* Leaves the look-ups of the next few orders held, and has used those of the current one. */
static void
begin_report(void)
{
	assert_ok(db_close(&sales, "ORDERS;", 3));
	for (int i = 0; i < 2; i++)
	{
		for (int j = 0; j < 100 && next_order(); j++)
		{
			credit_of(&sales, buyer);
			find_lines();
		}
		assert_ok(db_close(&sales, "ORDERS;", 3));
	}
	for (int i = 0; i < 2; i++)
	{
		trips();
		assert_true(next_order());
		credit_of(&sales, buyer);
		find_lines();
	}
	assert_int_equal(trips(), 0);
}

static void
nested_loops_take_few_round_trips(void **state)
{
	(void) state;
	for (int pass = 0; pass < 2; pass++)
	{
		assert_ok(db_close(&sales, "ORDERS;", 3));
		trips();
		while (next_order())
		{
			assert_int_equal(credit_of(&sales, buyer), 10 * buyer);
			assert_int_equal(credit_of(&sales, payer), 10 * payer);
			check_lines();
		}
		assert_int_equal(number, 10000 + ORDER_COUNT);
		assert_in_range(trips(), 4, pass == 0 ? 80 : 20);
	}
}

static void
the_master_may_be_on_another_connection(void **state)
{
	Db other;

	(void) state;
	create_buyers("other", BUYER_COUNT / 10 * 9);
	setenv("TURBOIMAGE_BASE_OTHER", "@application_name=other", 1);
	assert_ok(db_open(&other, "OTHER", ";", 5));
	trips();
	while (next_order())
		assert_int_equal(credit_of(&other, buyer),
						 buyer <= BUYER_COUNT / 10 * 9 ? 10 * buyer : -17);
	assert_in_range(trips(), 2, 30);

	/* A lock there leaves the orders held, but not what they looked up. */
	assert_ok(db_close(&sales, "ORDERS;", 3));
	for (int i = 0; i < 10 && next_order(); i++)
		credit_of(&other, buyer);
	sql("UPDATE other.buyers SET credit = 1");
	assert_ok(db_lock(&other, "BUYERS;", 4));
	next_order();
	assert_int_equal(credit_of(&other, buyer), 1);
}

static void
a_setting_makes_keyed_calls_ask_the_server(void **state)
{
	Db db;

	(void) state;
	reopen("TURBOIMAGE_LOOK_AHEAD", "0");
	for (int i = 0; i < 100 && next_order(); i++)
	{
		trips();
		credit_of(&sales, buyer);
		find_lines();
		assert_int_equal(trips(), 2);
	}
	setenv("TURBOIMAGE_LOOK_AHEAD", "off", 1);
	assert_true(db_open(&db, "SALES", ";", 6) < 0);
	assert_contains(db_error(), "TURBOIMAGE_LOOK_AHEAD");
}

static void
a_key_that_is_read_again_is_current(void **state)
{
	int32_t changed;

	(void) state;
	begin_report();
	sql("UPDATE sales.buyers SET credit = 1");
	assert_int_equal(credit_of(&sales, buyer), 1);

	/* Another key is no more served than a repeated one, even if it has been fetched. */
	assert_int_equal(credit_of(&sales, buyer_of(number + 3)), 1);

	/* Having seen the new value, the program is not given the old one. */
	changed = number + 3;
	while (number < changed)
		next_order();
	assert_int_equal(credit_of(&sales, buyer), 1);
}

static void
act(int event)
{
	switch (event)
	{
		case 0:
			assert_ok(db_lock(&sales, "PARTS;", 4));
			break;
		case 1:
			assert_ok(db_transact(DBMEMO, &sales, 1));
			break;
		case 2:
			assert_ok(db_put(&sales, "BUYERS;", "BUYER;", pack("w", 9999)));
			break;
		case 3:
			assert_ok(db_get(&sales, "ORDERS;", 1, "@;", NULL));
			break;
		default:
			milliseconds += 100;
	}
}

static void
events_drop_look_ups(void **state)
{
	(void) state;
	for (int event = 0; event <= 4; event++)
	{
		begin_report();
		sql("UPDATE sales.buyers SET credit = %d", event);
		act(event);
		next_order();
		assert_int_equal(credit_of(&sales, buyer), event);
	}
}

static void
a_triggers_writes_are_seen(void **state)
{
	(void) state;
	sql("CREATE FUNCTION sales.charge() RETURNS trigger LANGUAGE plpgsql AS "
		"$$ BEGIN UPDATE sales.buyers SET credit = NEW.credit; RETURN NEW; END $$;"
		"CREATE TRIGGER charge AFTER INSERT ON sales.bills FOR EACH ROW "
		"EXECUTE FUNCTION sales.charge()");
	begin_report();
	assert_ok(db_put(&sales, "BILLS;", "@;", pack("w w", number, 77)));
	next_order();
	assert_int_equal(credit_of(&sales, buyer), 77);
}

static void
so_are_those_of_an_automatic_masters_trigger(void **state)
{
	(void) state;
	sql("CREATE FUNCTION sales.charge() RETURNS trigger LANGUAGE plpgsql AS "
		"$$ BEGIN UPDATE sales.buyers SET credit = NEW.number; RETURN NULL; END $$;"
		"CREATE TRIGGER charge AFTER INSERT ON sales.numbers FOR EACH ROW "
		"EXECUTE FUNCTION sales.charge()");
	begin_report();
	assert_ok(db_put(&sales, "BILLS;", "@;", pack("w w", 78, 0)));
	next_order();
	assert_int_equal(credit_of(&sales, buyer), 78);
}

/* Orders have no bills, and the chain of a buyer's number is missing until a line has it. */
static void
a_sister_detail_makes_a_missing_chain_empty(void **state)
{
	(void) state;
	for (int i = 0; i < 100 && next_order(); i++)
	{
		bool added = i % 10 == 9;

		if (added)
			assert_ok(db_put(&sales, "LINES;", "@;", pack("w s", buyer, "0001")));
		assert_condition(db_find(&sales, "BILLS;", 1, "NUMBER;", pack("w", buyer)), added ? 0 : 17);
	}
}

static void
the_position_is_the_programs(void **state)
{
	(void) state;
	begin_report();
	assert_ok(db_update(&sales, "BUYERS;", "CREDIT;", pack("w", -1)));
	assert_int_equal(number_in(sql("SELECT buyer FROM sales.buyers WHERE credit = -1")), buyer);

	/* Order 10004 has the parts 6 and 7. */
	begin_report();
	while (number < 10004 && next_order())
		assert_ok(find_lines());
	assert_int_equal(trips(), 0);
	assert_ok(db_get(&sales, "LINES;", 5, "@;", NULL));
	assert_ok(db_delete(&sales, "LINES;"));
	assert_string_equal(sql("SELECT part FROM sales.lines WHERE number = 10004"), "7");
	assert_ok(db_get(&sales, "LINES;", 5, "@;", NULL));
	assert_buffer(pack("w s", 10004, "0007"));
}

static void
writing_loops_take_a_round_trip_for_each_write(void **state)
{
	(void) state;
	assert_ok(db_transact(DBXBEGIN, &sales, 1));
	trips();
	while (next_order())
	{
		int credit = credit_of(&sales, buyer);

		if (number % 2 == 0)
			assert_ok(db_update(&sales, "ORDERS;", "PAYER;", pack("w", credit)));
		else
			assert_ok(db_put(&sales, "BILLS;", "@;", pack("w w", number, credit)));
	}
	assert_in_range(trips(), ORDER_COUNT, ORDER_COUNT * 102 / 100);
	assert_ok(db_transact(DBXEND, &sales, 1));
	assert_int_equal(
		number_in(sql("SELECT count(*) FROM sales.orders LEFT JOIN sales.bills USING (number) "
					  "WHERE coalesce(credit, payer) = 10 * buyer")),
		ORDER_COUNT);
}

static void
post_to_buyer(int key)
{
	assert_ok(db_update(&sales, "BUYERS;", "CREDIT;", pack("w", credit_of(&sales, key) + 1)));
}

static void
posting_takes_a_round_trip_for_each_update(void **state)
{
	(void) state;
	trips();
	for (int i = 0; i < BUYER_COUNT && next_order(); i++)
		post_to_buyer(buyer);
	assert_in_range(trips(), BUYER_COUNT, BUYER_COUNT * 110 / 100);
}

/* Each buyer comes four times as an order's buyer, and four times as its payer. */
static void
posting_loses_nothing_when_a_key_comes_again(void **state)
{
	(void) state;
	trips();
	while (next_order())
	{
		post_to_buyer(buyer);
		post_to_buyer(payer);
	}
	assert_in_range(trips(), 2 * ORDER_COUNT, 2 * ORDER_COUNT * 102 / 100);
	assert_int_equal(
		number_in(sql("SELECT count(*) FROM sales.buyers WHERE credit = 10 * buyer + 8")),
		BUYER_COUNT);
}

/* A buyer's credit stands for the number of a buyer in another base, and each order moves it on by
 * one. */
static void
an_updated_value_is_looked_up_as_it_is_now(void **state)
{
	Db other;

	(void) state;
	sql("UPDATE sales.buyers SET credit = buyer");
	create_buyers("other", BUYER_COUNT + 4);
	assert_ok(db_open(&other, "OTHER", ";", 5));
	while (next_order())
	{
		int credit = credit_of(&sales, buyer);

		assert_int_equal(credit_of(&other, credit), 10 * credit);
		assert_ok(db_update(&sales, "BUYERS;", "CREDIT;", pack("w", credit + 1)));
	}
}

/* The server remembers where it has found each key, and other buyers come to lie there. */
static void
keys_are_found_after_their_rows_have_moved(void **state)
{
	static const char *const changes[] = {
		"SELECT 1", "UPDATE sales.buyers SET credit = credit WHERE buyer % 2 = 0",
		"CLUSTER sales.buyers USING _buyers_key; DELETE FROM sales.buyers WHERE buyer > 400",
		"DELETE FROM sales.buyers WHERE buyer > 100", "VACUUM FULL sales.buyers"};
	static const int buyers[] = {500, 500, 400, 100, 100};

	(void) state;
	for (size_t i = 0; i < LENGTH_OF(changes); i++)
	{
		sql("%s", changes[i]);
		assert_ok(db_close(&sales, "ORDERS;", 3));
		milliseconds += 100;
		while (next_order())
			assert_int_equal(credit_of(&sales, buyer), buyer <= buyers[i] ? 10 * buyer : -17);
	}
}

/* The policy hides every fifth buyer, and fails on buyer 13. */
static void
open_under_policy(void)
{
	sql("DROP ROLE IF EXISTS reporter; CREATE ROLE reporter LOGIN;"
		"GRANT USAGE ON SCHEMA sales TO reporter;"
		"GRANT SELECT, UPDATE ON ALL TABLES IN SCHEMA sales TO reporter;"
		"ALTER TABLE sales.buyers ENABLE ROW LEVEL SECURITY;"
		"CREATE POLICY some_only ON sales.buyers USING (buyer %% 5 <> 0 AND 1 / (buyer - 13) < 2)");
	assert_ok(db_close(&sales, NULL, 1));
	setenv("TURBOIMAGE_BASE_SALES", "@user=reporter", 1);
	assert_ok(db_open(&sales, "SALES", "CLERK;", 4));
}

static void
policies_apply_and_failures_ahead_do_not_show(void **state)
{
	(void) state;
	open_under_policy();
	for (int transaction = 0; transaction < 2; transaction++)
	{
		assert_ok(db_close(&sales, "ORDERS;", 3));
		if (transaction)
			assert_ok(db_transact(DBXBEGIN, &sales, 1));
		trips();
		while (next_order() && number <= 10600)
			if (buyer != 13)
				assert_int_equal(credit_of(&sales, buyer), buyer % 5 == 0 ? -17 : 10 * buyer);
		assert_in_range(trips(), 2, 300);
	}
	assert_ok(db_transact(DBXEND, &sales, 1));

	while (next_order() && buyer != 13)
		credit_of(&sales, buyer);
	assert_true(credit_of(&sales, buyer) > 100);
	assert_contains(db_error(), "division by zero");
}

/* The program never asks for buyer 13, but a cancel is meant for whatever is running. */
static void
a_cancel_ahead_is_not_swallowed(void **state)
{
	int credit = 0;

	(void) state;
	open_under_policy();
	sql("CREATE FUNCTION sales.cancel() RETURNS boolean LANGUAGE plpgsql SECURITY DEFINER AS"
		"  'BEGIN PERFORM pg_cancel_backend(pg_backend_pid()), pg_sleep(60); RETURN true; END';"
		"ALTER POLICY some_only ON sales.buyers"
		"  USING (CASE buyer WHEN 13 THEN sales.cancel() ELSE true END)");
	assert_ok(db_transact(DBXBEGIN, &sales, 1));
	while (credit == 0 && next_order() && number <= 10600)
		if (buyer != 13)
			credit = credit_of(&sales, buyer) - 10 * buyer;
	assert_int_not_equal(credit, 0);
	assert_contains(db_error(), "canceling statement");
}

static void
privileges_apply(void **state)
{
	(void) state;
	open_under_policy();
	sql("ALTER TABLE sales.buyers DISABLE ROW LEVEL SECURITY");
	begin_report();
	sql("REVOKE SELECT ON sales.buyers, sales.lines FROM reporter");
	milliseconds += 100;
	for (int i = 0; i < 20 && next_order(); i++)
	{
		assert_true(credit_of(&sales, buyer) > 100);
		assert_contains(db_error(), "permission denied for table buyers");
		assert_true(find_lines() < 0);
		assert_contains(db_error(), "permission denied for table lines");
	}
}

static int
count_lines(const char *path, const char *first, const char *second)
{
	FILE *file = fopen(path, "r");
	char line[1024];
	int count = 0;

	assert_non_null(file);
	while (fgets(line, sizeof(line), file) != NULL)
		count += strstr(line, first) != NULL && strstr(line, second) != NULL;
	fclose(file);
	return count;
}

static void
the_trace_shows_what_was_served_ahead(void **state)
{
	char path[] = "/tmp/turboimage-trace-XXXXXX";
	int asked;

	(void) state;
	close(mkstemp(path));
	reopen("TURBOIMAGE_TRACE", path);
	for (int i = 0; i < 50 && next_order(); i++)
		credit_of(&sales, buyer);
	asked = count_lines(path, "MODE 7", "trips=1");
	assert_in_range(count_lines(path, " keys=", "trips=1"), 1, asked);
	assert_in_range(asked, 3, 15);
	assert_int_equal(count_lines(path, "MODE 7", " ahead=1"), 50 - asked);
	assert_int_equal(count_lines(path, " ahead=1", "trips=1"), 0);
	assert_int_equal(count_lines(path, "MODE 2", " ahead=1"),
					 count_lines(path, "MODE 2", "trips=0"));
	unlink(path);
}

static void
a_new_sign_form_shows_in_a_super_chain(void **state)
{
	(void) state;
	assert_ok(db_get(&sales, "PARTS;", 7, "PART;", "0012"));
	assert_ok(db_find(&sales, "LINES;", 4, "PART;", pack("s h h h s", "PK", 0, 4, 0, "0012")));
	assert_true(word(5) > 0);
	assert_ok(db_update(&sales, "PARTS;", "PART;", "001B"));
	assert_condition(db_get(&sales, "LINES;", 5, "@;", NULL), 15);
}

/* Adds a line to order 10001, which has two, whenever the status says that none follows. */
static void
chase_the_end(void)
{
	Db reader;
	int count = 0;

	number = 10001;
	sql("DELETE FROM sales.lines WHERE number = 10001 AND part = 1");
	assert_ok(db_open(&reader, "SALES", ";", 6));
	assert_ok(db_find(&reader, "LINES;", 1, "NUMBER;", pack("w", number)));
	for (; count < 9 && db_get(&reader, "LINES;", 5, "@;", NULL) == 0; count++)
		if (word(9) == 0)
			assert_ok(db_put(&sales, "LINES;", "@;", pack("w s", number, "0001")));
	assert_int_equal(count, 2);
	assert_int_equal(element(1), 15);

	/* A program that waits for more gets it, whoever gave the end. */
	for (int i = 0; i < 2; i++)
	{
		assert_ok(db_get(&reader, "LINES;", 5, "@;", NULL));
		assert_condition(db_get(&reader, "LINES;", 5, "@;", NULL), 15);
		sql("INSERT INTO sales.lines VALUES (10001, 1)");
	}
	assert_ok(db_close(&reader, NULL, 1));
}

static void
a_chain_ends_where_the_status_said(void **state)
{
	(void) state;
	chase_the_end();
	setenv("TURBOIMAGE_READ_AHEAD", "0", 1);
	chase_the_end();
}

/* Sixteen feeds, each of whose look-ups would fill a whole reply */
static void
memory_is_bounded(void **state)
{
	int most = 0;
	Db wide;

	(void) state;
	create_base("BEGIN DATA BASE WIDE; ITEMS: ID, J2; IDS, 16J2; BODY, 8X250; SETS:"
				"NAME: TEXTS, MANUAL; ENTRY: ID(0), BODY; CAPACITY: 9001;"
				"NAME: LISTS, DETAIL; ENTRY: IDS; CAPACITY: 500; END.");
	sql("INSERT INTO wide.texts (id) SELECT generate_series(1000, 1415);"
		"INSERT INTO wide.lists SELECT ARRAY(SELECT generate_series(n, n + 15)) "
		"FROM generate_series(1000, 1400) n");
	assert_ok(db_open(&wide, "WIDE", ";", 5));
	trips();
	for (int n = 1000; db_get(&wide, "LISTS;", 2, "@;", NULL) == 0; n++)
	{
		for (int id = n; id < n + 16; id++)
		{
			assert_ok(db_get(&wide, "TEXTS;", 7, "@;", pack("w", id)));
			assert_int_equal(word_at(0), id);
		}
		assert_ok(db_info(&wide, NULL, 8084));
		most = word_at(0) > most ? word_at(0) : most;
	}
	assert_in_range(most * 30000, 1000000, 2200000);
	assert_in_range(trips(), 16, 401 * 16 / 10);
}

#define sales_test(test) cmocka_unit_test_setup_teardown(test, set_up_sales, clean_up)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		sales_test(nested_loops_take_few_round_trips),
		sales_test(the_master_may_be_on_another_connection),
		sales_test(a_setting_makes_keyed_calls_ask_the_server),
		sales_test(a_key_that_is_read_again_is_current),
		sales_test(events_drop_look_ups),
		sales_test(a_triggers_writes_are_seen),
		sales_test(so_are_those_of_an_automatic_masters_trigger),
		sales_test(a_sister_detail_makes_a_missing_chain_empty),
		sales_test(the_position_is_the_programs),
		sales_test(writing_loops_take_a_round_trip_for_each_write),
		sales_test(posting_takes_a_round_trip_for_each_update),
		sales_test(posting_loses_nothing_when_a_key_comes_again),
		sales_test(keys_are_found_after_their_rows_have_moved),
		sales_test(an_updated_value_is_looked_up_as_it_is_now),
		sales_test(policies_apply_and_failures_ahead_do_not_show),
		sales_test(a_cancel_ahead_is_not_swallowed),
		sales_test(privileges_apply),
		sales_test(the_trace_shows_what_was_served_ahead),
		sales_test(a_new_sign_form_shows_in_a_super_chain),
		sales_test(a_chain_ends_where_the_status_said),
		cmocka_unit_test_teardown(memory_is_bounded, clean_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
