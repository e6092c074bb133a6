/*
 * wire_entry.c
 *	  The library's face of the engine: turboimage.call(), and describe() for the command.
 */
#include "postgres.h"

#include "commands/prepare.h"
#include "libpq/pqformat.h"
#include "utils/builtins.h"

#include "core/support/version.h"
#include "server/admin/utilities/passwords.h"
#include "server/compat.h"
#include "server/engine/activity.h"
#include "server/engine/engine.h"
#include "server/faces/wire_entry.h"
#include "server/faces/wire_socket.h"

#define ERRCODE_WIRE_VERSION MAKE_SQLSTATE('T', 'I', '0', '0', '1')
#define ERRCODE_SHARED_SESSION MAKE_SQLSTATE('T', 'I', '0', '0', '2')

/* The program whose opens this session has.  Locks and transactions assume that there is one. */
static int32 client_process;
static uint64 client_thread;

static _Noreturn void
refuse_shared_session(const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_SHARED_SESSION), errmsg(TI_SHARED_MESSAGE),
			errdetail_internal("%s", detail), errhint(TI_SHARED_HINT));
}

void
wire_check_prepare(const char *name)
{
	if (strcmp(name, TI_STATEMENT) == 0 && FetchPreparedStatement(name, false) != NULL)
		refuse_shared_session("Another program has connected to this session.");
}

static void
append_description(StringInfo body, const TiAccess *access, int version)
{
	size_t size = ti_description_encode(access, version, NULL, 0);

	ti_description_encode(access, version, append_space(body, size), size);
}

static void
decode(const bytea *message, TiRequest *request)
{
	const uint8 *bytes = (const uint8 *) VARDATA_ANY(message);
	size_t size = VARSIZE_ANY_EXHDR(message);
	int version = ti_wire_version(bytes, size);

	if (version >= 0 && !ti_wire_is_known(version))
		ereport(ERROR, errcode(ERRCODE_WIRE_VERSION),
				errmsg("library speaks wire version %d, but extension %s speaks %d to %d", version,
					   TI_VERSION, TI_FIRST_WIRE_VERSION, TI_WIRE_VERSION),
				errhint("Upgrade turboimage on the server before the library."));
	if (!ti_request_decode(bytes, size, request))
		malformed_request("It is cut short, too long, or has a value out of range.");
}

static void
answer_open(const TiRequest *request, TiReply *reply, StringInfo body)
{
	int32 handle = locks_new_handle();
	Activity activity;
	Open *open;

	activity_begin(&activity, request, request->base, NULL);
	if (library_has_opens() &&
		(request->process_id != client_process || request->thread != client_thread))
		refuse_shared_session("Another program has a base open in this session.");
	client_process = request->process_id;
	client_thread = request->thread;
	wire_socket_configure(request->polls);

	open = open_base(OPEN_LIBRARY, request->base, request->password, request->user, request->mode,
					 request->dialect, request->process_id, &reply->result);
	activity_end(&activity);
	if (open == NULL)
		return;
	reply->handle = open->handle = handle;
	open->nested = request->nested;
	author_claim(&open->author, open->access.schema, request->process_id, request->data,
				 request->data_size);
	open->access.durability = request->durability == TI_BASE_DURABILITY
								  ? open->access.schema->options.durability
								  : (TiDurability) request->durability;
	append_description(body, &open->access, request->version);
}

static void
answer(TiRequest *request, TiReply *reply, StringInfo body)
{
	Open *open;

	if (request->intrinsic == TI_DBOPEN)
	{
		answer_open(request, reply, body);
		return;
	}
	open = open_by_handle(request->handle);
	if (open == NULL)
		refuse_shared_session("The base was not opened in this session.");
	if (request->intrinsic == TI_DBLOCK)
		locks_identify_thread(request->thread);
	engine_call(open, request, reply, body);

	if (request->intrinsic == TI_DBCONTROL && reply->result.condition == TI_OK &&
		open_resolve(open) != NULL)
		append_description(body, &open->access, request->version);
}

PG_FUNCTION_INFO_V1(turboimage_call);

Datum
turboimage_call(PG_FUNCTION_ARGS)
{
	TiRequest request;
	TiReply reply = {0};
	StringInfoData body;

	decode(PG_GETARG_BYTEA_PP(0), &request);
	pq_begintypsend(&body);
	append_space(&body, ti_reply_header_size(request.version));
	answer(&request, &reply, &body);
	ti_reply_encode(&reply, request.version, (uint8 *) body.data + VARHDRSZ);
	wire_socket_expect_request();
	PG_RETURN_BYTEA_P(pq_endtypsend(&body));
}

PG_FUNCTION_INFO_V1(turboimage_describe);

/* The caller states no version, so this keeps to the one that every command reads. */
Datum
turboimage_describe(PG_FUNCTION_ARGS)
{
	const Base *base = base_required(text_to_cstring(PG_GETARG_TEXT_PP(0)));
	StringInfoData body;
	TiAccess access;

	ti_access_init(&access, base->schema, password_class(base, ";"), 3);
	pq_begintypsend(&body);
	pq_sendint16(&body, TI_FIRST_WIRE_VERSION);
	append_description(&body, &access, TI_FIRST_WIRE_VERSION);
	PG_RETURN_BYTEA_P(pq_endtypsend(&body));
}
