/*
 * fuzz_login.c
 *	  Whatever DBOPEN is given, libpq finds in the connection string only what the login says.
 *
 * The input is the base's name, a newline and the password.
 */
#include <assert.h>
#include <libpq-fe.h>
#include <stdlib.h>
#include <string.h>

#include "client/support/dialect.h"
#include "client/support/login.h"

const TiDialect library_dialect = TI_ELOQUENCE;

extern int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
check_option(const Login *login, const char *keyword, const char *value)
{
	assert(strstr(" host port service ", keyword) != NULL && strstr(login->server, value) != NULL);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char conninfo[LOGIN_CONNINFO_SIZE];
	char base[1024] = "  ";
	char *password;
	Login login;
	PQconninfoOption *options;

	unsetenv("EQ_DBSERVER");
	memcpy(base + 2, data, size < sizeof(base) - 3 ? size : sizeof(base) - 3);
	password = strchrnul(base, '\n');
	if (*password != '\0')
		*password++ = '\0';
	if (!login_read(base, password, &login))
		return 0;

	assert(strstr(password, login.identity.user) != NULL);
	assert(strstr(password, login.identity.password) == password);
	assert(login_conninfo(&login, conninfo));
	options = PQconninfoParse(conninfo, NULL);
	assert(options != NULL);
	for (const PQconninfoOption *option = options; option->keyword != NULL; option++)
		if (option->val != NULL)
			check_option(&login, option->keyword, option->val);
	PQconninfoFree(options);
	return 0;
}
