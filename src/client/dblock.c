/*
 * dblock.c
 *	  DBLOCK and DBUNLOCK.
 */
#include "client/open.h"
#include "client/trace.h"
#include "client/own.h"
#include "core/calls/lock.h"

static int
ask(Call *call, Open *open, TiRequest *request)
{
	Reply reply;
	int condition = open_ask(call, open, request, &reply);

	if (condition >= 0)
		call_set_halfword(call, 2, reply.header.result.element2);
	if (condition == TI_BASE_LOCKED)
		call_set_halfword(call, 3, reply.header.result.element3);
	PQclear(reply.result);
	return condition;
}

static int
lock(Call *call, Open *open, void *qualifier)
{
	TiRequest request;

	request.order = call->order;
	request.thread = session_thread_key();
	request.data = qualifier;
	request.data_size = ti_lock_qualifier_size(call->mode, qualifier, call->order);
	trace_argument(call, "qualifier", qualifier, request.data_size);

	/* What was read before the lock was granted may be out of date. */
	open_drop_all_read_ahead(open->session);
	return ask(call, open, &request);
}

int
own_dblock(const void *base, const void *qualifier, const void *mode, void *status)
{
	return open_run(TI_DBLOCK, base, mode, status, lock, (void *) qualifier);
}

static int
unlock(Call *call, Open *open, void *unused)
{
	TiRequest request;

	(void) unused;
	return call->mode == 1 ? ask(call, open, &request) : TI_BAD_MODE;
}

int
own_dbunlock(const void *base, const void *dset, const void *mode, void *status)
{
	(void) dset;
	return open_run(TI_DBUNLOCK, base, mode, status, unlock, NULL);
}
