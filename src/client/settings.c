/*
 * settings.c
 *	  What the environment says about a DBOPEN.
 */
#include "client/settings.h"

#include <libpq-fe.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/support/ascii.h"

#define ORDER_VARIABLE "TURBOIMAGE_BYTE_ORDER"
#define READ_AHEAD_VARIABLE "TURBOIMAGE_READ_AHEAD"
#define EQUATION_PREFIX "TURBOIMAGE_BASE_"
#define ELOQUENCE_PREFIX "EQ3K__"
#define VARIABLE_SIZE (sizeof(EQUATION_PREFIX) + TI_BASE_NAME_LENGTH)

static _Thread_local const char *reference_equation;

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
	for (char *dot = strchr(variable, '.'); dot != NULL; dot = strchr(dot, '.'))
		*dot = '_';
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

/* The messages quote nothing of the value, as libpq's would, since it may hold a password. */
static int
apply_equation(Call *call, const char *name, Settings *settings)
{
	char variable[VARIABLE_SIZE];
	const char *equation = reference_equation;
	size_t length;

	if (equation != NULL)
		memcpy(variable, DUALMODE_VARIABLE, sizeof(DUALMODE_VARIABLE));
	else
		equation = find_equation(EQUATION_PREFIX, name, variable);

	if (equation != NULL)
		length = strcspn(equation, "@");
	else if ((equation = find_equation(ELOQUENCE_PREFIX, name, variable)) != NULL)
		length = strlen(equation);
	else
		return TI_OK;

	if (length > 0 && !ti_base_name(equation, length, settings->base))
		return call_fail(call, TI_BAD_SETTING, "malformed base name in %s", variable);
	if (equation[length] == '@')
		settings->conninfo = equation + length + 1;
	if (!is_conninfo(settings->conninfo))
		return call_fail(call, TI_BAD_SETTING, "malformed connection string in %s", variable);
	return TI_OK;
}

void
settings_use_reference(const char *equation)
{
	reference_equation = equation;
}

int
settings_read(Call *call, const char *name, Settings *settings)
{
	const char *read_ahead = value_of(READ_AHEAD_VARIABLE);

	if (!settings_override_order(&call->order))
		return call_fail(call, TI_BAD_SETTING, ORDER_VARIABLE " must be \"big\" or \"native\"");
	if (read_ahead != NULL && strcmp(read_ahead, "0") != 0 && strcmp(read_ahead, "1") != 0)
		return call_fail(call, TI_BAD_SETTING, READ_AHEAD_VARIABLE " must be 0 or 1");

	(void) snprintf(settings->base, sizeof(settings->base), "%s", name);
	settings->conninfo = "";
	settings->read_ahead = read_ahead == NULL || read_ahead[0] == '1';
	return apply_equation(call, name, settings);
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
	written = fputs(settings->conninfo, stream) >= 0;
	if (reference_equation != NULL)
		written &= fputs("\n" DUALMODE_VARIABLE, stream) >= 0;
	for (char **variable = environ; variable != NULL && *variable != NULL; variable++)
		if (strncmp(*variable, "PG", 2) == 0)
			written &= fprintf(stream, "\n%s", *variable) >= 0;
	if (fclose(stream) == 0 && written)
		return text;
	free(text);
	return NULL;
}
