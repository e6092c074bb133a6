/*
 * call.h
 *	  One call while it runs, and what the intrinsics share.
 */
#ifndef ENGINE_CALL_H
#define ENGINE_CALL_H

#include "lib/stringinfo.h"

#include "core/wire/wire.h"
#include "server/engine/open.h"

typedef struct Call
{
	Open *open;
	Base *base;
	TiRequest *request;
	TiReply *reply;
	StringInfo body;

	/* Of a data call */
	Table *table;
	Cursor *cursor;
	const Column *columns[TI_MAX_FIELDS]; /* of the request's list, once that is checked */
} Call;

/* The intrinsics, each in a file of its own.  They return a condition. */
extern int engine_find(Call *call);
extern int engine_get(Call *call);
extern int engine_put(Call *call);
extern int engine_update(Call *call);
extern int engine_delete(Call *call);
extern int engine_dbinfo(Call *call);
extern int engine_control(Call *call);

/* The transaction calls, which have no condition here. */
extern void engine_log_message(Call *call);

/* Runs part of a call under a new snapshot. */
extern int call_with_snapshot(Call *call, int (*run)(Call *call));

/* Checks the request's list and finds its columns. */
extern int call_read_list(Call *call);

/* The current path, unless there is none or the user may not see who is on which chain. */
extern const Path *call_visible_path(const Call *call);

/* Gives the current entry's number, count and pointers as the call's result. */
extern void call_report_place(Call *call);

/* The capacity as the user may know it: the current one, but in wire 1 the maximum. */
extern int32 visible_capacity(const Table *table, int version);

extern _Noreturn void malformed_request(const char *detail);

/* Makes a body longer, and returns the new part. */
extern uint8 *append_space(StringInfo body, size_t size);

#endif
