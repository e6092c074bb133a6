/*
 * setup.c
 *	  What the environment says about DUALMODE.
 */
#include "client/dual/setup.h"

#include <errno.h>
#include <stdlib.h>

#include "client/dual/log.h"
#include "client/opens/open.h"

#define LOG_VARIABLE DUALMODE_VARIABLE "_LOG"
#define TIMEOUT_VARIABLE DUALMODE_VARIABLE "_TIMEOUT"
#define ONLY_PREFIX "only:"
#define DEFAULT_TIMEOUT_MS 2000
#define LONGEST_TIMEOUT_MS 3600000

_Atomic(const DualSetup *) dual_setup;

/* A set-user-ID program has none of these variables. */
static const char *
secure_value(const char *variable)
{
	const char *value = secure_getenv(variable);

	return value != NULL && value[0] != '\0' ? value : NULL;
}

static int
read_timeout(Call *call, DualSetup *setup)
{
	const char *value = secure_value(TIMEOUT_VARIABLE);
	long milliseconds = value != NULL ? strtol(value, NULL, 10) : DEFAULT_TIMEOUT_MS;

	if (milliseconds < 1 || milliseconds > LONGEST_TIMEOUT_MS ||
		(value != NULL && value[strspn(value, "0123456789")] != '\0'))
		return call_fail(call, TI_BAD_SETTING, TIMEOUT_VARIABLE " must be 1 to %d milliseconds",
						 LONGEST_TIMEOUT_MS);
	setup->time_limit = (int64_t) milliseconds * 1000;
	return TI_OK;
}

static int
open_log(Call *call)
{
	const char *path = secure_value(LOG_VARIABLE);

	if (path == NULL)
		return call_fail(call, TI_BAD_SETTING, DUALMODE_VARIABLE " needs " LOG_VARIABLE);
	if (!dual_log_open(path))
		return call_fail(call, TI_BAD_SETTING, LOG_VARIABLE ": %s\ncould not open \"%s\"",
						 strerror(errno), path);
	return TI_OK;
}

/* The messages quote nothing that could be a connection string, which may hold a password. */
static int
read_setup(Call *call, const char *value, DualSetup *setup)
{
	int condition = TI_OK;
	char mark;

	setup->only = strncmp(value, ONLY_PREFIX, strlen(ONLY_PREFIX)) == 0;
	value += setup->only ? strlen(ONLY_PREFIX) : 0;
	mark = value[strcspn(value, "@/=:")];
	if (mark != '@' && mark != '/')
		return call_fail(call, TI_BAD_SETTING,
						 DUALMODE_VARIABLE " must be a path with a / or [base]@conninfo");
	if (open_count() > 0)
		return call_fail(call, TI_BAD_SETTING, DUALMODE_VARIABLE " was set while a base was open");

	setup->foreign = mark == '/';
	setup->reference = own_library;
	if (!setup->only && (condition = read_timeout(call, setup)) == TI_OK)
		condition = open_log(call);
	if (condition != TI_OK)
		return condition;

	if ((setup->name = strdup(value)) == NULL)
		return call_out_of_memory(call);

	/* A bare "@" only marks the form, and keeps the program's server and user. */
	if (!setup->foreign && strchr(value, '@')[1] == '\0')
		*strchr(setup->name, '@') = '\0';
	setup->realm = (Realm){setup->name, DUALMODE_VARIABLE};
	if (setup->foreign && (condition = library_load(call, value, &setup->reference)) != TI_OK)
		free(setup->name);
	return condition;
}

int
dual_configure(Call *call)
{
	static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
	static DualSetup setup;
	const char *value = secure_value(DUALMODE_VARIABLE);
	int condition = TI_OK;

	if (value == NULL)
		return TI_OK;
	pthread_mutex_lock(&mutex);
	if (dual_setup == NULL && (condition = read_setup(call, value, &setup)) == TI_OK)
		dual_setup = &setup;
	pthread_mutex_unlock(&mutex);
	return condition;
}

/* DBLOGON is usually called before the first DBOPEN has loaded the reference. */
static void
pass_on_logon(const Library *reference)
{
	static atomic_bool passed;
	uint8_t status[STATUS_BYTES];
	Identity identity;

	login_recall(&identity);
	if (atomic_exchange(&passed, identity.user[0] != '\0') || identity.user[0] != '\0')
		reference->dblogon(identity.user, identity.password, status);
	explicit_bzero(&identity, sizeof(identity));
}

void
dual_call_reference(const DualSetup *setup, const Parameters *call)
{
	if (call->intrinsic == TI_DBOPEN && setup->reference.dblogon != NULL)
		pass_on_logon(&setup->reference);
	current_realm = setup->foreign ? NULL : &setup->realm;
	library_call(&setup->reference, call);
	current_realm = NULL;
}
