/*
 * trace.h
 *	  TURBOIMAGE_TRACE: a line for each call of the process.
 */
#ifndef TRACE_H
#define TRACE_H

#include "client/support/call.h"

/* Starts, redirects or stops the trace as the environment says.  Returns a condition. */
extern int trace_configure(Call *call);

extern void trace_begin(Call *call);
extern void trace_end(const Call *call);

/* Adds an argument to the call's line, if there will be one.  Never for a password. */
extern void trace_argument(Call *call, const char *label, const void *bytes, size_t size);
extern void trace_number(Call *call, const char *label, int number);

/* The call is being answered from what an earlier one fetched. */
static inline void
trace_served_ahead(Call *call)
{
	if (call->traced)
		trace_number(call, "ahead", 1);
}

#endif
