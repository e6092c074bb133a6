/*
 * dblock.c
 *	  DBLOCK and DBUNLOCK.
 */
#include "client/opens/outdate.h"
#include "client/support/trace.h"
#include "client/calls/implementations.h"
#include "core/calls/lock.h"

static void
read_qualifier(Call *call, const Open *open, const void *qualifier, TiRequest *request)
{
	request->order = call->order;
	request->data = qualifier;
	request->data_size = ti_lock_qualifier_size(ti_lock_hp_mode(open->access.dialect, call->mode),
												qualifier, call->order);
	trace_argument(call, "qualifier", qualifier, request->data_size);
}

/* Eloquence gives no reason for a refusal, and does not count what is unlocked. */
static int
ask(Call *call, Open *open, TiRequest *request)
{
	bool hp = open->access.dialect == TI_HP;
	Reply reply;
	int condition = open_ask(call, open, request, &reply);

	if (condition >= 0)
		call_set_halfword(call, 2,
						  hp || call->intrinsic == TI_DBLOCK ? reply.header.result.element2 : 0);
	if (hp ? condition == TI_BASE_LOCKED : condition >= 0 && call->intrinsic == TI_DBLOCK)
		call_set_halfword(call, 3, hp ? reply.header.result.element3 : 0);
	PQclear(reply.result);
	return condition;
}

static int
lock(Call *call, Open *open, void *qualifier)
{
	TiRequest request;

	request.thread = session_thread_key();
	read_qualifier(call, open, qualifier, &request);
	cache_event(open, 0, CACHE_LOCKED, NULL);
	return ask(call, open, &request);
}

int
own_dblock(const void *base, const void *qualifier, const void *mode, void *status)
{
	return open_run(TI_DBLOCK, base, mode, status, lock, (void *) qualifier);
}

static int
unlock(Call *call, Open *open, void *qualifier)
{
	TiRequest request;

	if (!ti_is_unlock_mode(open->access.dialect, call->mode))
		return TI_BAD_MODE;
	read_qualifier(call, open, qualifier, &request);
	return ask(call, open, &request);
}

int
own_dbunlock(const void *base, const void *dset, const void *mode, void *status)
{
	return open_run(TI_DBUNLOCK, base, mode, status, unlock, (void *) dset);
}
