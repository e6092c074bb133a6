/*
 * login.c
 *	  What DBOPEN's "base" and "password" say, and Eloquence's ways of naming a server and a user.
 */
#include "client/support/login.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "client/support/dialect.h"
#include "core/calls/argument.h"

#define SMALLEST_PAGE 4096
#define DEFAULT_SERVICE "eloqdb"
#define FILE_PREFIX "file:"
#define LONGEST_ROLE 63 /* the server would cut a longer name, and so take it for another */

static pthread_mutex_t logon_mutex = PTHREAD_MUTEX_INITIALIZER;
static Identity logon;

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

/*
 * The next byte of an argument that may have ended already, or NUL if it is in a page that cannot
 * be read.  The kernel says so without harm: it copies the signal mask before it rejects the
 * operation.
 */
__attribute__((no_sanitize("address"))) static char
peek(const char *next)
{
	if ((uintptr_t) next % SMALLEST_PAGE == 0 &&
		syscall(SYS_rt_sigprocmask, -1, next, NULL, _NSIG / 8) != 0 && errno == EFAULT)
		return '\0';
	return *next;
}

/* Copies at most so many bytes, up to a terminator or "stop".  Returns how many. */
static size_t
read_word(const char *text, size_t most, char stop, char *word)
{
	size_t length = 0;

	for (; length < most; length++)
	{
		word[length] = peek(text + length);
		if (word[length] == stop || ti_ends_name((uint8_t) word[length]))
			break;
	}
	word[length] = '\0';
	return length;
}

/* Reads "[password][/user]", where a semicolon or a blank may end the password before the slash. */
static void
read_password_and_user(const char *text, size_t most, char *password, char *user)
{
	size_t length = read_word(text, most, '/', password);
	const char *next = text + length;

	if (length < most && (peek(next) == ';' || peek(next) == ' '))
		next++;
	if (peek(next) == '/')
		read_word(next + 1, most, '\0', user);
}

static bool
names_file(const char *word)
{
	return strncmp(word, FILE_PREFIX, strlen(FILE_PREFIX)) == 0;
}

/* Eloquence's words may be longer than HP's, and a file's name may stand for both. */
static void
read_identity(const char *text, Identity *identity)
{
	read_password_and_user(text, LOGIN_WORD_LENGTH, identity->password, identity->user);
	if (names_file(identity->password))
	{
		read_word(text, LOGIN_WORD_LENGTH, '\0', identity->user);
		identity->password[0] = '\0';
	}
}

bool
login_read(const char *base, const char *password, Login *login)
{
	*login = (Login){0};
	if (!read_base(base, login))
		return false;
	read_password_and_user(password, TI_PASSWORD_LENGTH, login->class_password, login->log_user);
	if (password[0] == ';')
		memcpy(login->class_password, ";", sizeof(";"));
	if (library_dialect == TI_ELOQUENCE)
		read_identity(password, &login->identity);
	return true;
}

void
login_save(const char *user, const char *password)
{
	pthread_mutex_lock(&logon_mutex);
	explicit_bzero(&logon, sizeof(logon));
	if (read_word(user, LOGON_WORD_LENGTH, '\0', logon.user) > 0 && password != NULL)
		read_word(password, LOGON_WORD_LENGTH, '\0', logon.password);
	pthread_mutex_unlock(&logon_mutex);
}

void
login_recall(Identity *identity)
{
	pthread_mutex_lock(&logon_mutex);
	*identity = logon;
	pthread_mutex_unlock(&logon_mutex);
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

/*
 * Takes "[host][:service]", where an IPv6 address stands in brackets.  A service is a port if it is
 * a number, and otherwise one of libpq's connection services.
 */
static bool
add_server(char *conninfo, const char *server)
{
	const char *bracket = server[0] == '[' ? strchr(server, ']') : NULL;
	const char *colon = strrchr(bracket != NULL ? bracket : server, ':');
	const char *service = colon != NULL && strcmp(colon + 1, DEFAULT_SERVICE) != 0 ? colon + 1 : "";
	bool is_port = service[strspn(service, "0123456789")] == '\0';
	size_t length = colon != NULL ? (size_t) (colon - server) : strlen(server);

	if (bracket != NULL && bracket + 1 == server + length)
	{
		server++;
		length -= 2;
	}
	return add_option(conninfo, "host", server, length) &&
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
	bool has_server = login->server[0] != '\0' || is_set("PGSERVICE") || is_set("PGHOST") ||
					  is_set("PGHOSTADDR") || is_set("PGPORT");

	conninfo[0] = '\0';
	return add_server(conninfo, has_server ? login->server : variable("EQ_DBSERVER"));
}

/* False if the text is too long. */
static bool
copy_word(const char *text, size_t length, char word[LOGIN_WORD_LENGTH + 1])
{
	return snprintf(word, LOGIN_WORD_LENGTH + 1, "%.*s", (int) length, text) <= LOGIN_WORD_LENGTH;
}

/*
 * Replaces a word "file:NAME" with the first line of that file.  A second line is the password.
 * Returns a condition.
 */
static int
read_file(Call *call, char *word, char *password)
{
	char text[2 * (LOGIN_WORD_LENGTH + 2) + 1] = "";
	FILE *file;
	const char *second;
	size_t length;
	bool sound;

	/* Its first line could come back in a message. */
	if (getauxval(AT_SECURE) != 0)
		return call_fail(call, TI_BAD_SETTING, "a set-user-ID program cannot use a login file");
	if ((file = fopen(word + strlen(FILE_PREFIX), "re")) == NULL)
		return call_fail(call, TI_BAD_SETTING, "cannot open the login file: %s\nIt is \"%s\".",
						 strerror(errno), word + strlen(FILE_PREFIX));
	(void) setvbuf(file, NULL, _IONBF, 0); /* leaves no copy of the password in the heap */
	text[fread(text, 1, sizeof(text) - 1, file)] = '\0';
	(void) fclose(file);

	length = strcspn(text, "\r\n");
	second = text + length + strspn(text + length, "\r\n");
	sound = length > 0 && copy_word(text, length, word) &&
			(*second == '\0' || copy_word(second, strcspn(second, "\r\n"), password));
	explicit_bzero(text, sizeof(text));
	return sound ? TI_OK
				 : call_fail(call, TI_BAD_SETTING, "the login file has an empty or overlong line");
}

int
login_complete(Call *call, Login *login)
{
	Identity *identity = &login->identity;
	int condition = TI_OK;

	if (identity->user[0] == '\0')
		login_recall(identity);
	if (identity->user[0] == '\0' && !is_set("PGSERVICE") && !is_set("PGUSER"))
	{
		const char *user = variable("EQ_DBUSER");
		const char *password = is_set("PGPASSWORD") ? "" : variable("EQ_DBPASSWORD");

		if (!copy_word(user, strlen(user), identity->user) ||
			!copy_word(password, strlen(password), identity->password))
			return call_fail(call, TI_BAD_SETTING, "EQ_DBUSER or EQ_DBPASSWORD is too long");
	}

	if (names_file(identity->password))
		condition = read_file(call, identity->password, identity->password);
	if (condition == TI_OK && names_file(identity->user))
		condition = read_file(call, identity->user, identity->password);
	if (condition == TI_OK && strlen(identity->user) > LONGEST_ROLE)
		return call_fail(call, TI_BAD_SETTING, "a user's name has at most %d bytes", LONGEST_ROLE);
	return condition;
}
