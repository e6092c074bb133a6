/*
 * dbopen.c
 *	  DBOPEN, DBCLOSE and DBCONTROL: the calls that begin, end and change an open.
 */
#include <unistd.h>

#include "client/support/dialect.h"
#include "client/opens/outdate.h"
#include "client/support/trace.h"
#include "client/calls/implementations.h"

/* Eloquence's DBCONTROL mode, whose qualifier is not known */
#define BYTE_ORDER_MODE 1000

/* Replaces the open's description with the reply's. */
static int
take_description(Call *call, Open *open, Session *session, const Reply *reply)
{
	TiArena arena = {0};
	TiAccess access;

	if (!ti_description_decode(reply->body, reply->size, TI_WIRE_VERSION,
							   ti_arena_allocator(&arena), &access) ||
		(open->access.schema != NULL &&
		 access.schema->item_count != open->access.schema->item_count))
	{
		ti_arena_release(&arena);
		return connection_distrust(call, &session->connection);
	}
	ti_arena_release(&open->description);
	open->description = arena;
	open->access = access;
	return TI_OK;
}

static int
opens_of_base(const Session *session, const char *name)
{
	int count = 0;

	for (const Open *open = session->opens; open != NULL; open = open->next)
		count += strcmp(open->name, name) == 0;
	return count;
}

static int
halfwords_of(size_t size)
{
	return size / 2 < INT16_MAX ? (int) size / 2 : INT16_MAX;
}

static int
open_in(Call *call, Session *session, const TiRequest *request, Open *open)
{
	Reply reply;
	int condition;

	if (opens_of_base(session, open->name) == TI_MAX_OPENS_OF_BASE)
		return TI_TOO_MANY_OPENS_OF_BASE;

	condition = session_ask(call, session, request, &reply);
	if (condition == TI_OK)
		condition = take_description(call, open, session, &reply);
	if (condition == TI_OK)
	{
		open->handle = reply.header.handle;
		open_publish(open, session);
		call->open_mode = call->mode;

		/* The nearest things to HP's global and local control blocks */
		call_set_halfword(call, 2, open->access.user_class);
		call_set_halfword(call, 3, halfwords_of(reply.size));
		call_set_halfword(call, 4, halfwords_of(sizeof(Open)));
	}
	else if (condition == TI_OPEN_FAILED)
	{
		call_set_halfword(call, 2, 0);
		call_set_halfword(call, 3, reply.header.result.element3);
	}
	PQclear(reply.result);
	return condition;
}

/* A connection that was there already may turn out to be dead; then a new one gets its turn. */
static int
connect_and_open(Call *call, const Settings *settings, TiRequest *request, Open *open)
{
	int condition = TI_CONNECTION_LOST;

	for (int attempt = 0; attempt < 2 && condition == TI_CONNECTION_LOST; attempt++)
	{
		Session *session;

		call->cause[0] = '\0';
		condition = session_join(call, settings, ti_mode_updates(call->mode), &session);
		if (condition != TI_OK)
			break;
		request->polls = settings->polls && !connection_is_remote(&session->connection);
		condition = open_in(call, session, request, open);
		session->connection.polls = request->polls && session->connection.pg != NULL;
		session_unlock(session);
	}
	return condition;
}

static void
make_request(const Call *call, const Login *login, const Settings *settings, TiRequest *request)
{
	request->intrinsic = TI_DBOPEN;
	request->mode = call->mode;
	request->process_id = getpid();
	request->thread = session_thread_key();
	request->dialect = library_dialect;
	request->nested = settings->nested;
	request->data = (const uint8_t *) settings->job;
	request->data_size = settings->job != NULL ? strnlen(settings->job, TI_MAX_LOG_TEXT) : 0;
	request->durability = settings->durability;
	memcpy(request->base, settings->base, sizeof(request->base));
	memcpy(request->password, login->class_password, sizeof(request->password));
	memcpy(request->user, login->log_user, sizeof(request->user));
}

static int
open_base(Call *call, void *base, Login *login, Settings *settings)
{
	TiRequest request;
	Open *open;
	int16_t id;
	int condition;

	memcpy(call->base_name, login->base, sizeof(login->base));
	trace_argument(call, "name", login->base, strlen(login->base));
	condition = settings_read(call, login, settings);
	if (condition != TI_OK)
		return condition;
	memcpy(call->base_name, settings->base, sizeof(settings->base));
	if (call->mode < 1 || call->mode > 8)
		return TI_BAD_MODE;

	condition = open_create(call, &open);
	if (condition != TI_OK)
		return condition;
	id = open->id;
	memcpy(open->name, settings->base, sizeof(open->name));
	open->order = call->order;
	open->literal_modes = call->literal_mode;
	open->least_capacity = settings->least_capacity;
	open->sicognos = settings->sicognos;
	open->read_ahead.enabled = settings->read_ahead;
	open->read_ahead.looks_ahead = settings->read_ahead && settings->look_ahead;

	make_request(call, login, settings, &request);
	condition = connect_and_open(call, settings, &request, open);
	if (condition == TI_OK)
		ti_store(base, 2, call->order, (uint64_t) id);
	else
		open_destroy(open);
	explicit_bzero(request.password, sizeof(request.password));
	return condition;
}

int
own_dbopen(void *base, const void *password, const void *mode, void *status)
{
	Call *call = call_begin(TI_DBOPEN, base, status);
	Login login;
	Settings settings;
	int condition;

	call_guess_order(call, mode);
	condition = trace_configure(call);
	if (condition == TI_OK)
		condition = login_read(base, password, &login) ? open_base(call, base, &login, &settings)
													   : TI_BAD_BASE;
	explicit_bzero(&login, sizeof(login));
	explicit_bzero(&settings, sizeof(settings));
	return call_end(call, condition);
}

static int
tell_close(Call *call, Open *open, int set)
{
	TiRequest request;
	Reply reply;
	int condition = open_ask_at(call, open, set, &request, &reply);

	PQclear(reply.result);
	return condition;
}

/* Whatever the condition, the base ID is gone afterwards. */
static int
close_base(Call *call, Open *open)
{
	Session *session = open->session;
	bool rolled_back = session->transactions.failed;
	int outcome = ti_transaction_close(&session->transactions, &open->participant);
	int condition = session_check(call, session);

	if (condition == TI_OK && outcome == TI_CLOSED_AND_UNDONE)
	{
		cache_event(open, 0, CACHE_SCOPE_CHANGED, NULL);
		if (!rolled_back)
			condition =
				connection_tell(call, &session->connection, "ROLLBACK", NULL, NULL, 0, NULL);
	}
	if (condition == TI_OK)
		condition = tell_close(call, open, 0);
	open_destroy(open);

	/* If the server failed to close it, the end of the connection will. */
	if (condition != TI_OK && session->opens == NULL)
		connection_close(&session->connection);
	memset((void *) call->base, ' ', 2);
	return condition != TI_OK ? condition : outcome;
}

static int
close_set(Call *call, Open *open, const void *dset)
{
	int condition = open_check(call, open);
	int set;

	if (condition != TI_OK)
		return condition;
	if (call->mode != 2 && call->mode != 3)
		return TI_BAD_MODE;
	set = open_read_set(call, open, dset);
	if (ti_reachable_set(&open->access, set) == NULL)
		return TI_BAD_SET;
	if (call->mode == 2 && open->participant.kind == TI_DYNAMIC_TRANSACTION)
		return TI_CLOSE_SET_IN_TRANSACTION;

	cache_event(open, set, CACHE_REPOSITIONED, NULL);
	if (open->cursors[set] != NULL)
		open->cursors[set]->record = 0;
	return tell_close(call, open, set);
}

static int
close_either(Call *call, Open *open, void *dset)
{
	return call->mode == 1 ? close_base(call, open) : close_set(call, open, dset);
}

int
own_dbclose(void *base, const void *dset, const void *mode, void *status)
{
	return open_run(TI_DBCLOSE, base, mode, status, close_either, (void *) dset);
}

static int
control(Call *call, Open *open, void *qualifier)
{
	TiRequest request;
	Reply reply;
	int condition;

	if (call->mode == BYTE_ORDER_MODE && open->access.dialect == TI_ELOQUENCE)
		return call_fail(call, TI_BAD_MODE,
						 "DBCONTROL 1000 is not supported; set EQ3K_OPTIONS=BYTEORDER=COBOL");
	ti_read_control(call->mode, qualifier, call->order, &request.control);
	if (request.control.function != 0)
	{
		trace_argument(call, "qualifier", qualifier, 4);
		memset((uint8_t *) qualifier + 4, 0, 4); /* HP's internal status */
	}
	cache_event(open, 0, CACHE_SCOPE_CHANGED, NULL);

	condition = open_ask(call, open, &request, &reply);
	if (condition == TI_OK)
		condition = take_description(call, open, open->session, &reply);
	PQclear(reply.result);
	return condition;
}

int
own_dbcontrol(const void *base, void *qualifier, const void *mode, void *status)
{
	return open_run(TI_DBCONTROL, base, mode, status, control, qualifier);
}
