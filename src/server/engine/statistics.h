/*
 * statistics.h
 *	  What the view stat_calls counts.
 */
#ifndef STATISTICS_H
#define STATISTICS_H

#include "portability/instr_time.h"

#include "core/wire/wire.h"

/* Calls that are counted together.  It has no padding, and is compared as bytes. */
typedef struct CallKind
{
	Oid database;
	Oid base;
	char set[TI_NAME_LENGTH]; /* by name, which outlasts a renumbering; padded with NULs */
	int16 intrinsic;
	int16 mode;
} CallKind;

typedef struct Stopwatch
{
	CallKind kind;
	bool looks_up; /* set this if the request is for look-ups, which bring no entry of its own */
	instr_time started;
} Stopwatch;

/* "set" may be NULL. */
extern void statistics_start(Stopwatch *watch, Oid base, const char *set, TiIntrinsic intrinsic,
							 int mode);

/* Counts the call.  "reply" is NULL while an error is being thrown, and this then raises none. */
extern void statistics_stop(const Stopwatch *watch, const TiReply *reply);

#endif
