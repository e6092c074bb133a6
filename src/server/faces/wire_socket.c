/*
 * wire_socket.c
 *	  What a backend does with its socket for the library's sake.
 *
 * PostgreSQL has no hook between sending ReadyForQuery and sleeping on the socket, so we wrap the
 * flush method of PqCommMethods.  Nothing is read there, so calls stay ordinary statements.
 */
#include "postgres.h"

#include <poll.h>

/* Spares the build these libraries' headers.  We read only the first member of Port. */
#undef ENABLE_GSS
#undef USE_OPENSSL
#undef USE_SSL

#include "access/xact.h"
#include "libpq/libpq.h"
#include "miscadmin.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/portal.h"
#include "utils/snapmgr.h"

#include "core/wire/polling.h"
#include "core/wire/timeouts.h"
#include "core/wire/wire.h"
#include "server/faces/wire_socket.h"

static bool polling_allowed = true;

static struct
{
	bool wanted; /* by the library */
	bool due;    /* at the next flush outside a statement */
	TiPoller poller;
	const PQcommMethods *wrapped;
	PQcommMethods methods;
} polling;

static bool
is_readable(int socket)
{
	return poll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, 0) > 0;
}

/*
 * In a transaction block, the request's portal would keep its snapshot until the next Bind, however
 * long the program is idle.  This does what a Close message would, which libpq 15 cannot send.
 */
static void
close_request_portal(void)
{
	Portal portal = IsTransactionBlock() && IsTransactionState() ? GetPortalByName("") : NULL;

	if (portal == NULL || portal->status != PORTAL_READY || !portal->atEnd ||
		portal->prepStmtName == NULL || strcmp(portal->prepStmtName, TI_STATEMENT) != 0)
		return;

	/* The client expects no more messages, so a late cancel must not raise an error here. */
	HOLD_INTERRUPTS();
	PortalDrop(portal, false);
	InvalidateCatalogSnapshotConditionally();
	RESUME_INTERRUPTS();
}

static int
flush_and_poll(void)
{
	int result = polling.wrapped->flush();

	/* A flush within a statement is that of a notice. */
	if (polling.due && debug_query_string == NULL)
	{
		polling.due = false;
		close_request_portal();
		if (result == 0 && polling.wanted && polling_allowed)
			ti_poll(&polling.poller, is_readable, MyProcPort->sock);
	}
	return result;
}

void
wire_socket_init(void)
{
	DefineCustomBoolVariable("turboimage.poll",
							 "Polls for a local program's next call for a moment before sleeping.",
							 NULL, &polling_allowed, true, PGC_USERSET, 0, NULL, NULL, NULL);
}

void
wire_socket_configure(bool wants_polling)
{
	if (MyProcPort == NULL)
		return;

	/*
	 * A program that has given up a silent network cannot say so, and its locks would stay for the
	 * kernel's two hours.  Any source of the DBA's outranks this one.
	 */
	for (size_t i = 0; i < lengthof(ti_keepalives); i++)
		SetConfigOption(ti_keepalives[i].setting, ti_keepalives[i].server_value, PGC_USERSET,
						PGC_S_DYNAMIC_DEFAULT);

	polling.wanted = wants_polling;
	if (polling.wrapped == NULL)
	{
		polling.wrapped = PqCommMethods;
		polling.methods = *PqCommMethods;
		polling.methods.flush = flush_and_poll;
		PqCommMethods = &polling.methods;
	}
}

void
wire_socket_expect_request(void)
{
	polling.due = true;
}
