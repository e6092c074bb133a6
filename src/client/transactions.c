/*
 * transactions.c
 *	  DBBEGIN, DBEND, DBMEMO, DBXBEGIN, DBXEND and DBXUNDO.
 */
#include <stdlib.h>

#include "client/open.h"
#include "client/trace.h"
#include "client/own.h"

/* A base ID list is a word for the transaction's ID, a count, and the IDs. */
#define COUNT_OFFSET 4
#define IDS_OFFSET 6

typedef struct TransactionCall
{
	Call *call;
	Session *session; /* locked, or NULL */
	TiGroup group;
	int32_t id; /* as the program gave it, or 0 */
} TransactionCall;

static bool
begins(const Call *call)
{
	return call->intrinsic == TI_DBBEGIN || call->intrinsic == TI_DBXBEGIN;
}

static bool
enter(TransactionCall *transaction, const void *id, const void *mode)
{
	Open *open = open_lock(id);

	if (open == NULL)
		return false;
	open_adopt_call(open, transaction->call, mode);
	transaction->session = open->session;
	transaction->group.members[transaction->group.count++] = &open->participant;
	return true;
}

static int
enter_list(TransactionCall *transaction, const uint8_t *list, const void *mode)
{
	TiByteOrder order = transaction->call->order;
	int count;

	transaction->group.listed = true;
	transaction->id = begins(transaction->call) ? 0 : ti_load_word(list, order);
	if (transaction->id != 0)
	{
		int16_t first = ti_transaction_base(transaction->id);

		return enter(transaction, &first, mode) ? TI_OK : TI_BAD_TRANSACTION_ID;
	}

	count = ti_load_halfword(list + COUNT_OFFSET, order);
	if (count < 1 || count > TI_MAX_TRANSACTION_BASES)
		return TI_BAD_BASE_COUNT;
	if (!enter(transaction, list + IDS_OFFSET, mode))
		return TI_BAD_BASE_LIST;

	for (size_t i = 1; i < (size_t) count; i++)
	{
		const uint8_t *id = list + IDS_OFFSET + 2 * i;
		const Session *own = open_session(id);
		Open *open = open_in_session(transaction->session, id);

		/* Two connections could not commit as one. */
		if (open == NULL)
			return own == NULL || own == transaction->session ? TI_BAD_BASE_LIST
															  : TI_BASES_ON_DIFFERENT_SYSTEMS;
		transaction->group.members[transaction->group.count++] = &open->participant;
	}
	return TI_OK;
}

/* Returns how many of the group's opens log their transactions.  A standby cannot. */
static int
find_loggers(const Session *session, const TiGroup *group, int *handles)
{
	int count = 0;

	for (int i = 0; i < group->count; i++)
	{
		Open *open = open_in_session(session, &group->members[i]->base_id);

		if (open->access.schema->options.logging && !connection_is_standby(&session->connection))
			handles[count++] = open->handle;
	}
	return count;
}

static int
tell_server(const TransactionCall *transaction, const void *text, size_t size)
{
	Call *call = transaction->call;
	Session *session = transaction->session;
	const TiGroup *group =
		transaction->id != 0 ? &transaction->group.members[0]->group : &transaction->group;
	const char *before = call->intrinsic == TI_DBXBEGIN ? "BEGIN" : NULL;
	const char *after = call->intrinsic == TI_DBXEND    ? "COMMIT"
						: call->intrinsic == TI_DBXUNDO ? "ROLLBACK"
														: NULL;
	int handles[TI_MAX_TRANSACTION_BASES];
	TiRequest request;

	if (session->transactions.failed)
		return TI_OK; /* it has been rolled back */

	request.intrinsic = call->intrinsic;
	request.mode = call->mode;
	request.data = text;
	request.data_size = size;
	return connection_tell(call, &session->connection, before, &request, handles,
						   find_loggers(session, group, handles), after);
}

/* Beside a literal mode, the length may be a literal too. */
static int
read_length(const Call *call, const void *textlen)
{
	int length = ti_load_halfword(textlen, call->order);
	int native = ti_load_halfword(textlen, TI_NATIVE_ORDER);

	return call->literal_mode && abs(native) < abs(length) ? native : length;
}

static int
carry_out(TransactionCall *transaction, const void *text, const void *textlen)
{
	Call *call = transaction->call;
	TiTransactions *state = &transaction->session->transactions;
	int length = read_length(call, textlen);
	int condition = ti_transaction_check(state, call->intrinsic, call->mode, length,
										 &transaction->group, transaction->id);

	if (condition != TI_OK)
		return condition;
	trace_argument(call, "text", text, (size_t) ti_transaction_text_size(length));
	open_drop_all_read_ahead(transaction->session);
	condition = tell_server(transaction, text, (size_t) ti_transaction_text_size(length));

	/* A dynamic transaction ends even if the server refuses to commit it. */
	if (condition == TI_OK || call->intrinsic == TI_DBXEND || call->intrinsic == TI_DBXUNDO)
		ti_transaction_apply(state, call->intrinsic, &transaction->group);
	else
		ti_transaction_fail(state);

	if (call->intrinsic == TI_DBXEND && condition != TI_OK && condition != TI_CONNECTION_LOST)
		return TI_COMMIT_FAILED;
	if (condition == TI_OK && begins(call) && transaction->group.listed)
		ti_store((void *) call->base, 4, call->order, (uint32_t) transaction->group.members[0]->id);
	return condition;
}

static int
run(TiIntrinsic intrinsic, const void *base, const void *text, const void *mode, void *status,
	const void *textlen)
{
	Call *call = call_begin(intrinsic, base, status);
	TransactionCall transaction = {.call = call};
	int condition;

	/* The mode says what "base" is, so it must be read before the open is known. */
	call_guess_order(call, mode);
	if (ti_transaction_takes_list(intrinsic, call->mode))
		condition = enter_list(&transaction, base, mode);
	else
		condition = enter(&transaction, base, mode) ? TI_OK : TI_BAD_BASE;

	if (condition == TI_OK)
		condition = session_check(call, transaction.session);
	if (condition == TI_OK)
		condition = carry_out(&transaction, text, textlen);
	if (transaction.session != NULL)
		session_unlock(transaction.session);
	return call_end(call, condition);
}

int
own_dbbegin(void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return run(TI_DBBEGIN, base, text, mode, status, textlen);
}

int
own_dbend(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return run(TI_DBEND, base, text, mode, status, textlen);
}

int
own_dbmemo(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return run(TI_DBMEMO, base, text, mode, status, textlen);
}

int
own_dbxbegin(void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return run(TI_DBXBEGIN, base, text, mode, status, textlen);
}

int
own_dbxend(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return run(TI_DBXEND, base, text, mode, status, textlen);
}

int
own_dbxundo(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return run(TI_DBXUNDO, base, text, mode, status, textlen);
}
