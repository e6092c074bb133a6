/*
 * login.c
 *	  What DBOPEN's "base" and "password" say, and Eloquence's ways of naming a server and a user.
 */
#include "client/support/login.h"

#include <stdlib.h>

#include "client/support/dialect.h"
#include "core/calls/argument.h"

#define SMALLEST_PAGE 4096
#define DEFAULT_SERVICE "eloqdb"

bool
login_read_name(const char *name, size_t length, Login *login)
{
	const char *slash = library_dialect == TI_ELOQUENCE ? memrchr(name, '/', length) : NULL;
	size_t server_length = slash != NULL ? (size_t) (slash - name) : 0;
	const char *base = slash != NULL ? slash + 1 : name;

	if (server_length > LOGIN_SERVER_LENGTH)
		return false;
	memcpy(login->server, name, server_length);
	login->server[server_length] = '\0';
	return ti_base_name(base, length - (size_t) (base - name), login->base);
}

static bool
read_base(const char *base, Login *login)
{
	size_t most =
		TI_BASE_NAME_LENGTH + (library_dialect == TI_ELOQUENCE ? LOGIN_SERVER_LENGTH + 1 : 0);
	size_t length = 0;

	if (base[0] != ' ' || base[1] != ' ')
		return false;
	base += 2;
	while (length <= most && !ti_ends_name((uint8_t) base[length]))
		length++;
	return length <= most && login_read_name(base, length, login);
}

/* How many bytes can be looked at from here, though the argument may have ended. */
static size_t
rest_of_page(const char *next)
{
	return -(uintptr_t) next % SMALLEST_PAGE;
}

/* Copies at most so many bytes, up to a terminator or "stop".  Returns how many. */
__attribute__((no_sanitize("address"))) static size_t
read_word(const char *text, size_t most, char stop, char *word)
{
	size_t length = 0;

	for (; length < most && text[length] != stop && !ti_ends_name((uint8_t) text[length]); length++)
		word[length] = text[length];
	word[length] = '\0';
	return length;
}

static size_t
least(size_t a, size_t b)
{
	return a < b ? a : b;
}

/* Reads "/USER", if that is what the next "room" bytes begin with. */
__attribute__((no_sanitize("address"))) static void
read_user(const char *next, size_t room, size_t most, char *user)
{
	if (room > 0 && next[0] == '/')
		read_word(next + 1, least(most, room - 1), '\0', user);
}

/*
 * HP lets "/USER" follow a password's terminator or its eighth character, where the argument may
 * just as well have ended.  So this looks on, but never into another page, and keeps nothing
 * unless there is a slash.
 */
static void
read_class(const char *password, Login *login)
{
	const char *next =
		password + read_word(password, TI_PASSWORD_LENGTH, '/', login->class_password);

	if (next == password + TI_PASSWORD_LENGTH)
		read_user(next, rest_of_page(next), TI_PASSWORD_LENGTH, login->log_user);
	else if (*next == '/')
		read_user(next, SIZE_MAX, TI_PASSWORD_LENGTH, login->log_user);
	else if (*next != '\0')
		read_user(next + 1, rest_of_page(next + 1), TI_PASSWORD_LENGTH, login->log_user);

	if (password[0] == ';')
		memcpy(login->class_password, ";", sizeof(";"));
}

/* Eloquence's "password/user", whose parts may be longer than HP's. */
static void
read_role(const char *password, Login *login)
{
	size_t room = TI_PASSWORD_LENGTH + rest_of_page(password + TI_PASSWORD_LENGTH);
	size_t length = read_word(password, least(LOGIN_WORD_LENGTH, room), '/', login->role_password);

	/* Without both parts it is no login. */
	if (length > 0 && length < room)
		read_user(password + length, SIZE_MAX, LOGIN_WORD_LENGTH, login->role);
}

bool
login_read(const char *base, const char *password, Login *login)
{
	*login = (Login){0};
	if (!read_base(base, login))
		return false;
	read_class(password, login);
	if (library_dialect == TI_ELOQUENCE)
		read_role(password, login);
	return true;
}

/* Appends " keyword='value'", unless the value is empty.  False if there is no room. */
static bool
add_option(char *conninfo, const char *keyword, const char *value, size_t length)
{
	char *end = conninfo + strlen(conninfo);

	if (length == 0)
		return true;
	if ((size_t) (end - conninfo) + strlen(keyword) + 2 * length + sizeof(" =''") >
		LOGIN_CONNINFO_SIZE)
		return false;
	end = stpcpy(stpcpy(stpcpy(end, " "), keyword), "='");
	for (size_t i = 0; i < length; i++)
	{
		if (value[i] == '\'' || value[i] == '\\')
			*end++ = '\\';
		*end++ = value[i];
	}
	memcpy(end, "'", sizeof("'"));
	return true;
}

/* A service is a port if it is a number, and otherwise one of libpq's connection services. */
static bool
add_server(char *conninfo, const char *server)
{
	const char *colon = strrchr(server, ':');
	const char *service = colon != NULL && strcmp(colon + 1, DEFAULT_SERVICE) != 0 ? colon + 1 : "";
	bool is_port = service[strspn(service, "0123456789")] == '\0';

	return add_option(conninfo, "host", server,
					  colon != NULL ? (size_t) (colon - server) : strlen(server)) &&
		   add_option(conninfo, is_port ? "port" : "service", service, strlen(service));
}

static const char *
variable(const char *name)
{
	const char *value = getenv(name);

	return value != NULL ? value : "";
}

static bool
is_set(const char *name)
{
	return variable(name)[0] != '\0';
}

bool
login_conninfo(const Login *login, char conninfo[LOGIN_CONNINFO_SIZE])
{
	const char *server = login->server;
	const char *role = login->role;
	const char *password = role[0] != '\0' ? login->role_password : "";
	bool has_service = is_set("PGSERVICE");

	if (server[0] == '\0' && !has_service && !is_set("PGHOST") && !is_set("PGHOSTADDR") &&
		!is_set("PGPORT"))
		server = variable("EQ_DBSERVER");
	if (role[0] == '\0' && !has_service && !is_set("PGUSER"))
	{
		role = variable("EQ_DBUSER");
		password = is_set("PGPASSWORD") ? "" : variable("EQ_DBPASSWORD");
	}
	conninfo[0] = '\0';
	return add_server(conninfo, server) && add_option(conninfo, "user", role, strlen(role)) &&
		   add_option(conninfo, "password", password, strlen(password));
}
