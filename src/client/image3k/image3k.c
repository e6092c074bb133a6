/*
 * image3k.c
 *	  All that is libimage3k's alone.
 */
#include "client/support/dialect.h"
#include "client/support/login.h"
#include "client/opens/intrinsic.h"

const TiDialect library_dialect = TI_ELOQUENCE;

/* It only saves the identity, which the next DBOPEN will try. */
static int
log_on(const void *user, const void *password, void *status)
{
	Call *call = call_begin(TI_DBOPEN, NULL, status);

	call_guess_order(call, &(int16_t){0});
	login_save(user, password);
	return call_end(call, TI_OK);
}

extern __typeof__(log_on) DBLOGON __attribute__((alias("log_on")));
extern __typeof__(log_on) dblogon __attribute__((alias("log_on")));
extern __typeof__(log_on) dblogon_ __attribute__((alias("log_on")));

/* It is here so that a program which seldom calls it still links. */
static int
refuse_maintenance(void *base, const void *password, const void *mode, void *status)
{
	Call *call = call_begin(TI_DBOPEN, base, status);

	(void) password;
	call_guess_order(call, mode);
	return call_end(
		call, call_fail(call, TI_BAD_MODE, "DBMAINT is not supported; use the turboimage command"));
}

extern __typeof__(refuse_maintenance) DBMAINT __attribute__((alias("refuse_maintenance")));
extern __typeof__(refuse_maintenance) dbmaint __attribute__((alias("refuse_maintenance")));
extern __typeof__(refuse_maintenance) dbmaint_ __attribute__((alias("refuse_maintenance")));
