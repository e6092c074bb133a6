/*
 * intrinsic.h
 *	  What every intrinsic does first and last.
 */
#ifndef INTRINSIC_H
#define INTRINSIC_H

#include "client/call.h"

/* The caller goes on to set the byte order and the mode. */
extern Call *call_begin(TiIntrinsic intrinsic, const void *base, void *status);

/* Does so for a call that has no open to go by. */
extern void call_guess_order(Call *call, const void *mode);

/*
 * Sets element 1, and the call information unless this is a data call that succeeded.  Returns
 * what every intrinsic does.
 */
extern int call_end(Call *call, int condition);

#endif
