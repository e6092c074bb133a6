/*
 * test_login.c
 *	  How Eloquence's names of servers and users become libpq's.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmocka.h>

#include "client/support/dialect.h"
#include "client/support/login.h"
#include "core/support/lengthof.h"

const TiDialect library_dialect = TI_ELOQUENCE;

static int
set_up(void **state)
{
	(void) state;
	return clearenv();
}

/* Gives the server's connection string, then the role and its password; or the refusal. */
static void
expect(const char *base, const char *password, const char *expected)
{
	char text[2 * LOGIN_CONNINFO_SIZE];
	Call call;
	Login login;

	assert_true(login_read(base, password, &login));
	assert_string_equal(login.base, "ORDERS");
	assert_true(login_conninfo(&login, text));
	if (login_complete(&call, &login) != TI_OK)
		snprintf(text, sizeof(text), "%.*s", (int) strcspn(call.cause, "\n"), call.cause);
	else if (login.identity.user[0] != '\0')
		sprintf(text + strlen(text), " %s:%s", login.identity.user, login.identity.password);
	assert_string_equal(text, expected);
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
	expect("  [::1]/ORDERS;", ";", " host='::1'");
	expect("  [fe80::1]:5433/ORDERS;", ";", " host='fe80::1' port='5433'");
	expect("  [::1]:payroll/ORDERS;", ";", " host='::1' service='payroll'");
	assert_false(login_read("  db1/;", ";", &login));
	assert_false(login_read("  db1:ORDERS;", ";", &login));
}

static void
passwords(void **state)
{
	static const char *const with_both[] = {"secret/ann;", "secret;/ann;", "secret /ann ",
											"secret/ann"};
	static const char *const with_user[] = {"/ann;", ";/ann;", " /ann "};
	char overlong[80] = "pw/";

	(void) state;
	for (size_t i = 0; i < lengthof(with_both); i++)
		expect("  ORDERS;", with_both[i], " ann:secret");
	for (size_t i = 0; i < lengthof(with_user); i++)
		expect("  ORDERS;", with_user[i], " ann:");
	expect("  ORDERS;", "a-long-secret;/a_long_name ", " a_long_name:a-long-secret");
	expect("  ORDERS;", "secret;", "");
	expect("  ORDERS;", "secret/;", "");
	expect("  ORDERS;", "secret\0/ann;", "");

	memset(overlong + 3, 'a', 64);
	expect("  ORDERS;", overlong, "a user's name has at most 63 bytes");
}

static void
a_login_may_lie_across_pages(void **state)
{
	static const char text[] = "a-long-secret;/ann;";
	size_t page = (size_t) getpagesize();
	char *edge =
		(char *) mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) +
		page;

	(void) state;
	for (size_t before = 0; before < sizeof(text); before++)
		expect("  ORDERS;", memcpy(edge - before, text, sizeof(text)), " ann:a-long-secret");

	assert_int_equal(mprotect(edge, page, PROT_NONE), 0);
	expect("  ORDERS;", memcpy(edge - 14, text, 14), "");
	expect("  ORDERS;", memcpy(edge - 8, text, 8), "");
	munmap(edge - page, 2 * page);
}

static void
logons(void **state)
{
	(void) state;
	setenv("EQ_DBUSER", "bob", 1);
	login_save("ann;", "hers ");
	expect("  ORDERS;", "CLERK;", " ann:hers");
	expect("  ORDERS;", "/eve;", " eve:");
	login_save(";", NULL);
	expect("  ORDERS;", "CLERK;", " bob:");
}

static void
files(void **state)
{
	int file = memfd_create("login", 0);
	char name[64];

	(void) state;
	snprintf(name, sizeof(name), "file:/proc/self/fd/%d", file);
	expect("  ORDERS;", name, "the login file has an empty or overlong line");
	expect("  ORDERS;", "file:/none/such;",
		   "cannot open the login file: No such file or directory");

	dprintf(file, "ann\r\n");
	setenv("EQ_DBUSER", name, 1);
	setenv("EQ_DBPASSWORD", "given", 1);
	expect("  ORDERS;", ";", " ann:given");
	dprintf(file, "two words\n");
	expect("  ORDERS;", ";", " ann:two words");

	setenv("EQ_DBUSER", "bob", 1);
	setenv("EQ_DBPASSWORD", name, 1);
	expect("  ORDERS;", ";", " bob:two words");
	expect("  ORDERS;", name, " ann:two words");
	close(file);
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
	expect("  ORDERS;", ";", " host='db2' port='5434' bob:his");
	expect("  db1/ORDERS;", "hers/ann;", " host='db1' ann:hers");

	setenv("PGPASSWORD", "x", 1);
	setenv("PGPORT", "1", 1);
	expect("  ORDERS;", ";", " bob:");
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
		cmocka_unit_test_setup(a_login_may_lie_across_pages, set_up),
		cmocka_unit_test_setup(logons, set_up),
		cmocka_unit_test_setup(files, set_up),
		cmocka_unit_test_setup(variables, set_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
