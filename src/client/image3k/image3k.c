/*
 * image3k.c
 *	  All that is libimage3k's alone.
 */
#include "client/support/dialect.h"
#include "client/opens/intrinsic.h"

const TiDialect library_dialect = TI_ELOQUENCE;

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
