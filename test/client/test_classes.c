/*
 * test_classes.c
 *	  Passwords and user classes, with the examples of HP's manual.
 */
#include "support.h"

static Db db;

/* One letter for each of the items A to G: "u" for update, "r" for read, "-" for neither. */
static const char *
rights(void)
{
	static char letters[8];
	static int value;

	assert_ok(db_get(&db, "S;", 2, ";", NULL));
	for (int i = 0; i < 7; i++)
	{
		char list[] = {(char) ('A' + i), ';'};
		bool readable = db_get(&db, "S;", 1, list, NULL) == 0;
		int update = db_update(&db, "S;", list, pack("h", ++value));

		assert_true(update == 0 || update == -14 || update == (readable ? 42 : -52));
		letters[i] = update == 0 ? 'u' : readable ? 'r' : '-';
		assert_condition(db_info(&db, list, 102), readable ? 0 : -21);
	}
	return letters;
}

static void
item_lists(void **state)
{
	static const struct
	{
		const char *password;
		int class;
		const char *by_mode[3]; /* open modes 3, 2 and 7 */
	} cases[] = {
		{"WRONG;", 0, {"r-----u", "r-----u", "r-----r"}},
		{"NINE;", 9, {"uuuuuuu", "r------", "r------"}},
		{"THIRTEEN", 13, {"rr--uu-", "rr--uu-", "rr--rr-"}},
		{"Eighteen", 18, {"r---ru-", "r---ru-", "r---rr-"}},
		{";", 64, {"uuuuuuu", "uuuuuuu", "rrrrrrr"}},
	};
	static const int modes[] = {3, 2, 7};

	(void) state;
	create_base("BEGIN DATA BASE RIGHTS;\n"
				"PASSWORDS: 9 NINE; 12 TWELVE; 13 THIRTEEN; 18 Eighteen; 19 NINETEEN;\n"
				"ITEMS: A,I; B,I(13/); C,I(/); D,I(/19); E,I(18/13); F,I(/13,18); G,I(12/0);\n"
				"SETS: NAME: S,DETAIL(0,18,13/9); ENTRY: A,B,C,D,E,F,G; CAPACITY: 9; END.");
	sql("INSERT INTO rights.s DEFAULT VALUES");
	for (size_t i = 0; i < LENGTH_OF(cases); i++)
	{
		for (size_t m = 0; m < LENGTH_OF(modes); m++)
		{
			assert_ok(db_open(&db, "RIGHTS", pack("s", cases[i].password), modes[m]));
			assert_int_equal(element(2), cases[i].class);
			assert_string_equal(rights(), cases[i].by_mode[m]);
			assert_ok(db_close(&db, NULL, 1));
		}
	}
	assert_condition(db_open(&db, "RIGHTS", "NINETEEN", 3), -21);
	assert_ok(db_open(&db, "RIGHTS", "EIGHTEEN", 3));
	assert_int_equal(element(2), 0);
}

static void
reopen(const char *password, int mode)
{
	db_close(&db, NULL, 1);
	assert_ok(db_open(&db, "ORDERS", password, mode));
}

static void
sales(void **state)
{
	(void) state;
	create_orders();
	sql("INSERT INTO orders.customer (account) VALUES (7); INSERT INTO orders.product VALUES ('S1');"
		"INSERT INTO orders.sales VALUES (7, 'S1', 2, 30, 4, 64, '260101', '260102')");

	reopen("BUYER;", 3);
	assert_condition(db_get(&db, "SALES;", 2, "@;", NULL), -21);
	assert_condition(db_get(&db, pack("h", 6), 2, "@;", NULL), -21);
	assert_condition(db_info(&db, "SALES;", 202), -21);
	assert_condition(db_close(&db, "SALES;", 3), -21);
	assert_ok(db_lock(&db, "SALES;", 3));

	/* This class cannot reach PRODUCT, but may search by the item that leads there. */
	reopen("CREDIT;", 3);
	assert_ok(db_find(&db, "SALES;", 4, "STOCK#;", pack("s hhh s", "PK", 0, 1, 0, "S")));
	assert_ok(db_get(&db, "SALES;", 5, "@;", NULL));
	assert_buffer(pack("w x8 w x6", 7, "S1", 64, "260101"));
	assert_condition(db_get(&db, "SALES;", 1, "PRICE;", NULL), -52);
	assert_condition(db_find(&db, "SALES;", 1, "DELIV-DATE;", NULL), -52);
	assert_condition(db_put(&db, "SALES;", "@;", NULL), -23);
	assert_condition(db_delete(&db, "SALES;"), -23);
	assert_ok(db_update(&db, "SALES;", "TOTAL;", pack("w", 64)));
	assert_condition(db_update(&db, "SALES;", "TOTAL;", pack("w", 65)), 42);

	reopen("CLERK;", 2);
	assert_ok(db_get(&db, "SALES;", 2, "@;", NULL));
	assert_int_equal(element(2), 19);
	assert_ok(db_update(&db, "SALES;", "QUANTITY;", pack("h", 3)));
	assert_condition(db_update(&db, "SALES;", "PRICE;", pack("w", 1)), 42);

	reopen("DO-ALL;", 5);
	assert_ok(db_get(&db, "SALES;", 2, "@;", NULL));
	assert_buffer(pack("w x8", 7, "S1"));
	assert_condition(db_get(&db, "SUP-MASTER;", 7, "@;", NULL), -52);
	reopen("DO-ALL;", 3);
	assert_ok(db_get(&db, "SALES;", 2, "@;", NULL));
	assert_int_equal(element(2), 19);
	assert_ok(db_delete(&db, "SALES;"));
}

static void
password_forms(void **state)
{
	static const struct
	{
		const char *password;
		int class;
		const char *user;
	} cases[] = {
		{";", 64, ""},
		{" ", 0, ""},
		{";/ANN;", 64, "ANN"},
		{"/ANN ", 0, "ANN"},
		{"CLERK ", 14, ""},
		{"CLERK/ANN;", 14, "ANN"},
		{"CLERK;/ANN;", 14, "ANN"},
		{"CLERK /ANNELIES", 14, "ANNELIES"},
		{"SHIP-REC", 13, ""},
		{"SHIP-REC/BO;", 13, "BO"},
		{"clerk;", 0, ""},
	};

	(void) state;
	create_orders();
	for (size_t i = 0; i < LENGTH_OF(cases); i++)
	{
		assert_ok(db_open(&db, "ORDERS", pack("s", cases[i].password), 5));
		assert_int_equal(element(2), cases[i].class);
		assert_string_equal(sql("SELECT user_name FROM turboimage.opens"), cases[i].user);
		assert_ok(db_close(&db, NULL, 1));
	}
	assert_ok(db_open(&db, "ORDERS", pack("b6", "CLERK"), 5));
	assert_int_equal(element(2), 14);
}

static void
missing_privileges_are_named(void **state)
{
	(void) state;
	create_orders();
	sql("CREATE ROLE clerk LOGIN; GRANT USAGE ON SCHEMA orders TO clerk;"
		"GRANT SELECT (_record, account) ON orders.customer TO clerk;"
		"INSERT INTO orders.customer (account) VALUES (7)");
	setenv("TURBOIMAGE_BASE_ORDERS", "@user=clerk", 1);

	assert_ok(db_open(&db, "ORDERS", ";", 5));
	assert_int_equal(element(2), 0);
	reopen("CLERK;", 5);
	assert_condition(db_get(&db, "CUSTOMER;", 2, "@;", NULL), -902);
	assert_contains(db_error(), "permission denied");
	assert_ok(db_get(&db, "CUSTOMER;", 2, "ACCOUNT;", NULL));
	assert_buffer(pack("w", 7));
	sql("DROP OWNED BY clerk");
}

static int
drop_role(void **state)
{
	clean_up(state);
	sql("DROP ROLE IF EXISTS clerk");
	return 0;
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(item_lists, clean_up),
		cmocka_unit_test_teardown(sales, clean_up),
		cmocka_unit_test_teardown(password_forms, clean_up),
		cmocka_unit_test_teardown(missing_privileges_are_named, drop_role),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
