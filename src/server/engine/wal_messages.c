/*
 * wal_messages.c
 *	  The user log: the text of the transaction calls, as logical messages in WAL.
 *
 * The prefix is "turboimage", and the content is "<intrinsic> <base>/<user> " and then the text.
 */
#include "postgres.h"

#include "access/xact.h"
#include "replication/message.h"

#include "server/catalog/privileges.h"
#include "server/compat.h"
#include "server/engine/call.h"
#include "server/engine/durability.h"
#include "server/storage/write/history.h"

void
engine_log_message(Call *call)
{
	const TiRequest *request = call->request;
	bool transactional = request->intrinsic == TI_DBXBEGIN || request->intrinsic == TI_DBXEND;
	StringInfoData message;
	XLogRecPtr end;

	if (request->data_size > TI_MAX_LOG_TEXT)
		malformed_request("The text is too long.");

	/* This open may stand for others, which can write though it cannot. */
	if (request->intrinsic == TI_DBXBEGIN)
		author_begin(&call->open->author, true,
					 claimed_text(call->base->schema, request->data, request->data_size));

	/* As on the HP 3000, those who can only read do not log. */
	if (call->open->access.open_mode > 4 || XactReadOnly)
		return;
	privilege_require_usage(call->base);
	history_note_call(call->base, request->intrinsic, request->data, request->data_size);
	if (!call->base->schema->options.logging)
		return;

	initStringInfo(&message);
	appendStringInfo(&message, "%s %s/%s ", ti_intrinsic_name(request->intrinsic), call->base->name,
					 call->open->user);
	if (request->data_size > 0)
		appendBinaryStringInfo(&message, (const char *) request->data, (int) request->data_size);
	end = log_unflushed_message("turboimage", message.data, message.len, transactional);
	if (!transactional)
		durability_note_log(call->open, end);
}
