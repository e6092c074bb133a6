/*
 * dual.h
 *	  DUALMODE: each call is made on a reference and then on our base, and the two are compared.
 *
 * The program gets the reference's answer.  This is all that entry.c needs.
 */
#ifndef DUAL_H
#define DUAL_H

#include "client/dual/setup.h"

static inline bool
dual_is_on(void)
{
	return __builtin_expect(atomic_load_explicit(&dual_setup, memory_order_relaxed) != NULL, 0);
}

/* DBOPEN, whether DUALMODE is on or not, since it is what turns it on. */
extern int dual_dbopen(void *base, const void *password, const void *mode, void *status);

/* Any other call that has a status, while DUALMODE is on.  Returns what every intrinsic does. */
extern int dual_call(TiIntrinsic intrinsic, const void *base, const void *subject, const void *mode,
					 void *status, const void *list, const void *buffer, const void *argument);

/* The library whose DBERROR, DBCALL and DBEXPLAIN explain the program's calls. */
extern const Library *dual_explainer(void);

#endif
