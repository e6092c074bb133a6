/*
 * intrinsic.h
 *	  What every intrinsic does first and last.
 */
#ifndef INTRINSIC_H
#define INTRINSIC_H

#include "client/support/call.h"

/* The caller goes on to set the byte order and the mode. */
extern Call *call_begin(TiIntrinsic intrinsic, const void *base, void *status);

/*
 * Sets the mode, once the byte order is known.  GnuCOBOL passes a literal in the machine's order,
 * whatever the order of its COMP items.
 */
extern void call_read_mode(Call *call, const void *mode);

/* Sets both for a call that has no open to go by. */
extern void call_guess_order(Call *call, const void *mode);

/*
 * Sets element 1, and the call information unless this is a data call that succeeded.  Returns
 * what every intrinsic does.
 */
extern int call_end(Call *call, int condition);

#endif
