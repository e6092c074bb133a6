/*
 * engine.c
 *	  Dispatching a call, and the few calls that need no file of their own.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"

#include "core/calls/lock.h"
#include "server/catalog/privileges.h"
#include "server/engine/activity.h"
#include "server/engine/durability.h"
#include "server/engine/engine.h"
#include "server/engine/lookups.h"
#include "server/engine/statistics.h"
#include "server/storage/counts/counts.h"

static void
enter_set(Call *call, LOCKMODE lockmode)
{
	call->table = table_of_set(call->base, call->request->set, lockmode);
	call->cursor = open_cursor(call->open, call->table);
	lookups_settle(call->cursor, &call->request->position);
	cursor_settle(call->cursor, call->table, &call->request->position);
	call->reply->batch = call->cursor->batch = (call->cursor->batch + 1) & PG_UINT16_MAX;
}

/* Whether users' triggers or rules may have run for a write, or may run when it commits. */
static bool
reaches_users_code(const Call *call)
{
	const Table *table = call->table;

	if (!table->plain)
		return true;
	for (int i = 0; call->reply->reach != TI_REACH_ENTRY && i < table->path_count; i++)
	{
		int master = table->paths[i].master;

		if (ti_set(call->base->schema, master)->type == TI_AUTOMATIC &&
			!table_of_set(call->base, master, RowExclusiveLock)->plain)
			return true;
	}
	return false;
}

static int
data_call(Call *call, int (*run)(Call *call), bool writes)
{
	const TiRequest *request = call->request;
	int condition =
		ti_check_call(&call->open->access, request->intrinsic, request->set, request->mode);

	if (condition != TI_OK)
		return condition;
	privilege_require_usage(call->base);
	if (writes)
	{
		PreventCommandIfReadOnly(ti_intrinsic_name(request->intrinsic));
		durability_begin_write(call->open);
	}
	enter_set(call, writes ? RowExclusiveLock : AccessShareLock);
	condition = call_with_snapshot(call, run);

	if (writes && condition == TI_OK)
	{
		if (call->open->first_change == InvalidSubTransactionId)
			call->open->first_change = GetCurrentSubTransactionId();
		if (reaches_users_code(call))
			call->reply->reach = TI_REACH_ANY;
		counts_spill();
		CommandCounterIncrement();
	}
	return condition;
}

static int
rewind_set(Call *call)
{
	if (call->request->mode != 2 && call->request->mode != 3)
		return TI_BAD_MODE;
	if (ti_reachable_set(&call->open->access, call->request->set) == NULL)
		return TI_BAD_SET;
	enter_set(call, AccessShareLock);
	cursor_set_search(call->cursor, NULL);
	cursor_move(call->cursor, &(Place){0}, 0);
	call->cursor->keyword_record = 0;
	return TI_OK;
}

static LockCall
lock_call(const Call *call)
{
	const TiRequest *request = call->request;
	int mode = ti_lock_hp_mode(call->open->access.dialect, request->mode);

	return (LockCall){mode,           mode != request->mode,   request->data, request->data_size,
					  request->order, open_lingers(call->open)};
}

static int
lock(Call *call)
{
	Open *open = call->open;
	LockCall asked = lock_call(call);
	TiResult *result = &call->reply->result;

	privilege_require_usage(call->base);
	privilege_require_any(call->base);
	if (open->accessor == NULL)
		open->accessor =
			accessor_open(call->base, 0, open->access.user_class, "", MyProcPid, result);
	if (open->accessor != NULL)
		locks_acquire(open->accessor, call->base, &asked, result);
	return result->condition;
}

static int
unlock(Call *call)
{
	Open *open = call->open;
	LockCall asked = lock_call(call);

	if (!ti_is_unlock_mode(open->access.dialect, call->request->mode))
		return TI_BAD_MODE;
	if (open->first_change != InvalidSubTransactionId && IsTransactionBlock() && !open->nested)
		return TI_UNLOCK_IN_TRANSACTION;
	if (open->accessor == NULL)
		return TI_OK;
	locks_release(open->accessor, call->base, &asked, &call->reply->result);
	if (open->kind == OPEN_IMPLICIT)
	{
		accessor_close(open->accessor);
		open->accessor = NULL;
	}
	return call->reply->result.condition;
}

static int
dispatch(Call *call)
{
	switch (call->request->intrinsic)
	{
		case TI_DBFIND:
			return data_call(call, call->request->feed != 0 ? engine_look_up : engine_find, false);
		case TI_DBGET:
			return data_call(call, call->request->feed != 0 ? engine_look_up : engine_get, false);
		case TI_DBPUT:
			return data_call(call, engine_put, true);
		case TI_DBUPDATE:
			return data_call(call, engine_update, true);
		case TI_DBDELETE:
			return data_call(call, engine_delete, true);
		case TI_DBCLOSE:
			return rewind_set(call);
		case TI_DBLOCK:
			return lock(call);
		case TI_DBUNLOCK:
			return unlock(call);
		case TI_DBINFO:
			return engine_dbinfo(call);
		case TI_DBCONTROL:
			return engine_control(call);
		case TI_DBBEGIN:
		case TI_DBEND:
		case TI_DBMEMO:
		case TI_DBXBEGIN:
		case TI_DBXEND:
		case TI_DBXUNDO:
			engine_log_message(call);
			durability_settle(call->open, call->request);
			return TI_OK;
		default:
			malformed_request("The intrinsic is unknown.");
	}
}

/* NULL if the call is on no set, or on one that the open must not learn of. */
static const char *
name_of_set(const Call *call)
{
	TiIntrinsic intrinsic = call->request->intrinsic;
	const TiSet *set = NULL;

	if (call->base != NULL && intrinsic >= TI_DBINFO && intrinsic <= TI_DBDELETE)
		set = ti_reachable_set(&call->open->access, call->request->set);
	return set != NULL ? set->name : NULL;
}

void
engine_call(Open *open, TiRequest *request, TiReply *reply, StringInfo body)
{
	bool closes = request->intrinsic == TI_DBCLOSE && request->mode == 1;
	Activity activity;
	Stopwatch watch;
	const char *set;
	Call call;

	call.open = open;
	call.request = request;
	call.reply = reply;
	call.body = body;

	/* Closing must work even if the base is damaged or gone. */
	call.base = closes ? NULL : open_resolve(open);
	set = name_of_set(&call);

	/* A call that a trigger makes through SQL does not rename the program's. */
	activity_begin(&activity, request, open->kind == OPEN_LIBRARY ? open->name : NULL, set);
	statistics_start(&watch, open->base, set, request->intrinsic, request->mode);
	watch.looks_up = request->feed != 0;
	if (request->intrinsic < TI_DBBEGIN)
		durability_settle(open, request);
	if (closes)
		open_close(open);
	else if (call.base == NULL)
		reply->result.condition = TI_BAD_BASE;
	else
	{
		open->calls += request->intrinsic != TI_DBINFO;
		author_acts(&open->author);
		open->busy = true;
		PG_TRY();
		{
			reply->result.condition = dispatch(&call);
		}
		PG_CATCH();
		{
			open->busy = false;
			statistics_stop(&watch, NULL);
			PG_RE_THROW();
		}
		PG_END_TRY();
		open->busy = false;
	}
	statistics_stop(&watch, reply);
	activity_end(&activity);
}
