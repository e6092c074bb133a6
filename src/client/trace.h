/*
 * trace.h
 *	  TURBOIMAGE_TRACE: a line for each call of the process.
 */
#ifndef TRACE_H
#define TRACE_H

#include "client/call.h"

/* Starts, redirects or stops the trace as the environment says.  Returns a condition. */
extern int trace_configure(Call *call);

extern void trace_begin(Call *call);
extern void trace_end(const Call *call);

/* Adds an argument to the call's line, if there will be one.  Never for a password. */
extern void trace_argument(Call *call, const char *label, const void *bytes, size_t size);

#endif
