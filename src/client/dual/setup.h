/*
 * setup.h
 *	  What the environment says about DUALMODE.  Once it is on, it stays so for the process.
 */
#ifndef SETUP_H
#define SETUP_H

#include <stdatomic.h>

#include "client/dual/library.h"

typedef struct DualSetup
{
	bool only;          /* our side is not used */
	bool foreign;       /* the reference is another library, and not a base of ours */
	int64_t time_limit; /* microseconds that our side may add to one call */
	Library reference;
	char *name;  /* the library's path, or [base][@conninfo] */
	Realm realm; /* of a reference that is a base of ours */
} DualSetup;

/* NULL while DUALMODE is off. */
extern _Atomic(const DualSetup *) dual_setup __attribute__((visibility("hidden")));

/* For each DBOPEN while it is off: turns it on if it is asked for.  Returns a condition. */
extern int dual_configure(Call *call);

extern void dual_call_reference(const DualSetup *setup, const Parameters *call);

#endif
