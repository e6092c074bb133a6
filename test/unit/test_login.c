/*
 * test_login.c
 *	  How Eloquence's names of servers and users become libpq's.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "client/support/dialect.h"
#include "client/support/login.h"

const TiDialect library_dialect = TI_ELOQUENCE;

static int
set_up(void **state)
{
	(void) state;
	return clearenv();
}

static void
expect(const char *base, const char *password, const char *expected)
{
	char conninfo[LOGIN_CONNINFO_SIZE];
	Login login;

	assert_true(login_read(base, password, &login));
	assert_string_equal(login.base, "ORDERS");
	assert_true(login_conninfo(&login, conninfo));
	assert_string_equal(conninfo, expected);
}

static void
names(void **state)
{
	Login login;

	(void) state;
	expect("  orders;", ";", "");
	expect("  /ORDERS;", ";", "");
	expect("  db1/ORDERS;", ";", " host='db1'");
	expect("  db1:eloqdb/ORDERS ", ";", " host='db1'");
	expect("  db1:5433/ORDERS", ";", " host='db1' port='5433'");
	expect("  :payroll/ORDERS;", ";", " service='payroll'");
	expect("  a'b\\/ORDERS;", ";", " host='a\\'b\\\\'");
	assert_false(login_read("  db1/;", ";", &login));
	assert_false(login_read("  db1:ORDERS;", ";", &login));
}

static void
passwords(void **state)
{
	(void) state;
	expect("  ORDERS;", "secret/ann;", " user='ann' password='secret'");
	expect("  ORDERS;", "a-long-secret/a_long_name ",
		   " user='a_long_name' password='a-long-secret'");
	expect("  ORDERS;", "secret;", "");
	expect("  ORDERS;", "secret/;", "");
	expect("  ORDERS;", "/ann;", "");
}

static void
variables(void **state)
{
	char conninfo[LOGIN_CONNINFO_SIZE];
	char long_value[LOGIN_CONNINFO_SIZE] = "";

	(void) state;
	setenv("EQ_DBSERVER", "db2:5434", 1);
	setenv("EQ_DBUSER", "bob", 1);
	setenv("EQ_DBPASSWORD", "his", 1);
	expect("  ORDERS;", ";", " host='db2' port='5434' user='bob' password='his'");
	expect("  db1/ORDERS;", "hers/ann;", " host='db1' user='ann' password='hers'");

	setenv("PGPASSWORD", "x", 1);
	setenv("PGPORT", "1", 1);
	expect("  ORDERS;", ";", " user='bob'");
	setenv("PGUSER", "x", 1);
	expect("  ORDERS;", ";", "");

	unsetenv("PGPORT");
	setenv("EQ_DBSERVER", memset(long_value, '\'', sizeof(long_value) - 1), 1);
	assert_false(login_conninfo(&(Login){0}, conninfo));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(names, set_up),
		cmocka_unit_test_setup(passwords, set_up),
		cmocka_unit_test_setup(variables, set_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
