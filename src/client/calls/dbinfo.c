/*
 * dbinfo.c
 *	  DBINFO, which asks the server only for what the description cannot tell.
 */
#include "client/opens/open.h"
#include "client/calls/implementations.h"

typedef struct InfoCall
{
	const void *qualifier;
	void *buffer;
} InfoCall;

static int
ask_for_facts(Call *call, Open *open, int set, TiServerFacts *facts)
{
	TiRequest request;
	Reply reply;
	int condition;

	request.set = set;
	condition = open_ask(call, open, &request, &reply);
	if (condition == TI_OK && !ti_facts_decode(reply.body, reply.size, TI_WIRE_VERSION, facts))
		condition = connection_distrust(call, &open->session->connection);
	PQclear(reply.result);
	return condition;
}

static int
inform(Call *call, Open *open, void *arguments)
{
	const InfoCall *info = arguments;
	bool needs_server = ti_info_needs_server(call->mode);
	TiQuestion question;
	TiServerFacts server;
	TiCallerFacts caller;
	int condition =
		ti_read_question(&open->access, call->mode, info->qualifier, call->order, &question);

	if (condition == TI_BAD_SET ||
		(condition == TI_OK && (question.set != 0 || question.item != 0)))
		ti_read_item_reference(open->access.schema, info->qualifier, call->order, &call->subject);
	if (condition == TI_OK && needs_server)
		condition = ask_for_facts(call, open, question.set, &server);
	if (condition != TI_OK)
		return condition;

	caller = (TiCallerFacts){.remote = connection_is_remote(&open->session->connection),
							 .server_calls = open->server_calls,
							 .process_opens = open_count(),
							 .read_ahead_bytes =
								 (int32_t) (open->read_ahead.bytes + open->read_ahead.lookup_bytes),
							 .least_capacity = open->least_capacity,
							 .sicognos = open->sicognos};
	ti_transaction_facts(&open->session->transactions, &open->participant, &caller);
	call_set_halfword(call, 2,
					  ti_info_buffer(&open->access, &question, needs_server ? &server : NULL,
									 &caller, call->order, info->buffer));
	return TI_OK;
}

int
own_dbinfo(const void *base, const void *qualifier, const void *mode, void *status, void *buffer)
{
	InfoCall info = {qualifier, buffer};

	return open_run(TI_DBINFO, base, mode, status, inform, &info);
}
