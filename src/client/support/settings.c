/*
 * settings.c
 *	  What the environment says about a DBOPEN.
 */
#include "client/support/settings.h"

#include <libpq-fe.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "client/support/dialect.h"
#include "core/model/options.h"
#include "core/support/ascii.h"
#include "core/wire/wire.h"

#define JOB_VARIABLE "TURBOIMAGE_JOB"
#define AUDIT_VARIABLE "EQ_AUDIT_INFO"
#define ORDER_VARIABLE "TURBOIMAGE_BYTE_ORDER"
#define READ_AHEAD_VARIABLE "TURBOIMAGE_READ_AHEAD"
#define LOOK_AHEAD_VARIABLE "TURBOIMAGE_LOOK_AHEAD"
#define TRANSACTIONS_VARIABLE "TURBOIMAGE_TRANSACTIONS"
#define DURABILITY_VARIABLE "TURBOIMAGE_DURABILITY"
#define POLL_VARIABLE "TURBOIMAGE_POLL"
#define OPTIONS_VARIABLE "EQ3K_OPTIONS"
#define COBOL_ORDER "BYTEORDER=COBOL"
#define EQUATION_PREFIX "TURBOIMAGE_BASE_"
#define ELOQUENCE_PREFIX "EQ3K__"
#define VARIABLE_SIZE (sizeof(EQUATION_PREFIX) + TI_BASE_NAME_LENGTH)

_Thread_local const Realm *current_realm;

/* An empty variable counts as not set. */
static const char *
value_of(const char *variable)
{
	const char *value = getenv(variable);

	return value != NULL && value[0] != '\0' ? value : NULL;
}

bool
settings_override_order(TiByteOrder *order)
{
	const char *value = value_of(ORDER_VARIABLE);

	if (value == NULL && library_dialect == TI_ELOQUENCE &&
		(value = value_of(OPTIONS_VARIABLE)) != NULL)
		value = ti_ascii_equal(value, COBOL_ORDER) ? "big" : "";
	if (value == NULL)
		return true;
	if (ti_ascii_equal(value, "big"))
		*order = TI_BIG_ENDIAN;
	else if (ti_ascii_equal(value, "native"))
		*order = TI_NATIVE_ORDER;
	else
		return false;
	return true;
}

static const char *
find_equation(const char *prefix, const char *name, char variable[VARIABLE_SIZE])
{
	(void) snprintf(variable, VARIABLE_SIZE, "%s%s", prefix, name);
	for (char *mark = strpbrk(variable, ".-"); mark != NULL; mark = strpbrk(mark, ".-"))
		*mark = '_';
	return value_of(variable);
}

/* libpq takes what has neither "=" nor a URI's scheme for a database's name. */
static bool
is_conninfo(const char *text)
{
	PQconninfoOption *options = PQconninfoParse(text, NULL);
	bool parsed = options != NULL;

	PQconninfoFree(options);
	return parsed || (strchr(text, '=') == NULL && strstr(text, "://") == NULL);
}

/*
 * Sets the base, and the connection string if the equation has one.  The messages quote nothing of
 * the value, as libpq's would, since it may hold a password.
 */
static int
apply_equation(Call *call, Login *login, Settings *settings)
{
	char variable[VARIABLE_SIZE];
	const char *equation;
	size_t length;
	bool well_formed = true;

	if (current_realm != NULL)
		(void) snprintf(variable, sizeof(variable), "%s", current_realm->variable);
	equation = current_realm != NULL ? current_realm->equation
									 : find_equation(EQUATION_PREFIX, login->base, variable);
	if (equation != NULL)
	{
		length = strcspn(equation, "@");
		well_formed = length == 0 || ti_base_name(equation, length, login->base);
		settings->conninfo = equation[length] == '@' ? equation + length + 1 : NULL;
	}
	else if ((equation = find_equation(ELOQUENCE_PREFIX, login->base, variable)) != NULL)
		well_formed = login_read_name(equation, strlen(equation), login);

	if (!well_formed)
		return call_fail(call, TI_BAD_SETTING, "malformed base name in %s", variable);
	if (settings->conninfo != NULL && !is_conninfo(settings->conninfo))
		return call_fail(call, TI_BAD_SETTING, "malformed connection string in %s", variable);
	memcpy(settings->base, login->base, sizeof(settings->base));
	return TI_OK;
}

/*
 * Reads groups such as "ORDERS+STOCK,A+B", and names the base's group after its first member.
 * False if they are malformed or have the base twice.
 */
static bool
read_groups(const char *text, Settings *settings)
{
	char first[TI_BASE_NAME_LENGTH + 1];
	int found = 0;

	for (char separator = ','; separator != '\0'; separator = *text++)
	{
		size_t length = strcspn(text, "+,");
		char name[TI_BASE_NAME_LENGTH + 1];

		if (!ti_base_name(text, length, name))
			return false;
		if (separator == ',')
			memcpy(first, name, sizeof(first));
		if (strcmp(name, settings->base) == 0 && found++ == 0)
			memcpy(settings->group, first, sizeof(first));
		text += length;
	}
	return found <= 1;
}

static bool
read_transactions(Settings *settings)
{
	static const char grouped[] = "base:";
	const char *value = value_of(TRANSACTIONS_VARIABLE);

	if (value == NULL)
		value = library_dialect == TI_ELOQUENCE ? "nested" : "connection";
	settings->nested = ti_ascii_equal(value, "nested");
	if (settings->nested || ti_ascii_equal(value, "connection"))
		return true;
	memcpy(settings->group, settings->base, sizeof(settings->group));
	return ti_ascii_equal(value, "base") || (strncasecmp(value, grouped, strlen(grouped)) == 0 &&
											 read_groups(value + strlen(grouped), settings));
}

/* Leaves the number alone if the variable is not set. */
static int
read_number(Call *call, const char *variable, int32_t *number)
{
	const char *value = value_of(variable);
	char *end;
	long long given;

	if (value == NULL)
		return TI_OK;
	given = strtoll(value, &end, 10);
	if (*end != '\0' || given < 0 || given > INT32_MAX)
		return call_fail(call, TI_BAD_SETTING, "%s must be a number from 0 to %d", variable,
						 INT32_MAX);
	*number = (int32_t) given;
	return TI_OK;
}

static bool
has_value(const char *variable, const char *wanted)
{
	const char *value = value_of(variable);

	return value != NULL && strcmp(value, wanted) == 0;
}

static bool
names_user(const char *conninfo)
{
	PQconninfoOption *options = PQconninfoParse(conninfo, NULL);
	bool named = false;

	for (const PQconninfoOption *option = options; option != NULL && option->keyword != NULL;
		 option++)
		named |=
			strcmp(option->keyword, "user") == 0 && option->val != NULL && *option->val != '\0';
	PQconninfoFree(options);
	return named;
}

/* Our own variables and libpq's come before these. */
static int
read_eloquence(Call *call, Login *login, Settings *settings)
{
	int condition = read_number(call, "EQ3K_MINCAPACITY", &settings->least_capacity);

	if (value_of(READ_AHEAD_VARIABLE) == NULL)
		settings->read_ahead = !has_value("EQ_DBCACHE", "0");
	settings->sicognos = has_value("SICOGNOS", "1");
	if (settings->conninfo == NULL && !login_conninfo(login, settings->login_conninfo))
		return call_fail(call, TI_BAD_SETTING, "EQ_DBSERVER is too long");

	/* An equation that names only a server must not make the program somebody else. */
	if (condition != TI_OK || (settings->conninfo != NULL && names_user(settings->conninfo)))
		return condition;
	settings->role = login->identity.user;
	settings->role_password = login->identity.password;
	return login_complete(call, login);
}

/* One that is on unless it is set to 0.  Returns a condition. */
static int
read_switch(Call *call, const char *variable, bool *on)
{
	*on = !has_value(variable, "0");
	if (*on && value_of(variable) != NULL && !has_value(variable, "1"))
		return call_fail(call, TI_BAD_SETTING, "%s must be 0 or 1", variable);
	return TI_OK;
}

static int
read_durability(Call *call, Settings *settings)
{
	const char *value = value_of(DURABILITY_VARIABLE);
	TiDurability durability = TI_DURABLE_CALL;

	if (value != NULL && !ti_durability_by_name(value, &durability))
		return call_fail(call, TI_BAD_SETTING,
						 DURABILITY_VARIABLE " must be call, unlock or deferred");
	settings->durability = value != NULL ? (int) durability : TI_BASE_DURABILITY;
	return TI_OK;
}

int
settings_read(Call *call, Login *login, Settings *settings)
{
	int condition;

	if (!settings_override_order(&call->order))
		return call_fail(call, TI_BAD_SETTING,
						 value_of(ORDER_VARIABLE) != NULL
							 ? ORDER_VARIABLE " must be \"big\" or \"native\""
							 : OPTIONS_VARIABLE " can only be " COBOL_ORDER);

	*settings = (Settings){.role = "", .role_password = "", .job = value_of(JOB_VARIABLE)};
	if (settings->job == NULL)
		settings->job = value_of(AUDIT_VARIABLE);
	condition = read_switch(call, READ_AHEAD_VARIABLE, &settings->read_ahead);
	if (condition == TI_OK)
		condition = read_switch(call, LOOK_AHEAD_VARIABLE, &settings->look_ahead);
	if (condition == TI_OK)
		condition = read_switch(call, POLL_VARIABLE, &settings->polls);
	if (condition == TI_OK)
		condition = read_durability(call, settings);
	if (condition == TI_OK)
		condition = apply_equation(call, login, settings);
	if (condition == TI_OK && !read_transactions(settings))
		return call_fail(call, TI_BAD_SETTING,
						 TRANSACTIONS_VARIABLE " must be connection, nested, base or base:A+B");
	if (condition == TI_OK && library_dialect == TI_ELOQUENCE)
		condition = read_eloquence(call, login, settings);
	if (settings->conninfo == NULL)
		settings->conninfo = settings->login_conninfo;
	return condition;
}

char *
settings_destination(const Settings *settings)
{
	char *text = NULL;
	size_t size;
	FILE *stream = open_memstream(&text, &size);
	bool written;

	if (stream == NULL)
		return NULL;
	written = fprintf(stream, "%s\n%s/%s", settings->conninfo, settings->role_password,
					  settings->role) >= 0;
	for (char **variable = environ; variable != NULL && *variable != NULL; variable++)
		if (strncmp(*variable, "PG", 2) == 0)
			written &= fprintf(stream, "\n%s", *variable) >= 0;
	if (fclose(stream) == 0 && written)
		return text;
	free(text);
	return NULL;
}
