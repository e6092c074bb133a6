/*
 * transactions.c
 *	  DBBEGIN, DBEND, DBMEMO, DBXBEGIN, DBXEND and DBXUNDO.
 */
#include <stdlib.h>

#include "client/opens/outdate.h"
#include "client/support/trace.h"
#include "client/calls/implementations.h"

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
refuse_two_connections(Call *call)
{
	return call_fail(call, TI_BASES_ON_DIFFERENT_SYSTEMS,
					 "the bases of the list are on different connections\n"
					 "HINT: With TURBOIMAGE_TRANSACTIONS=base, name them as a group: base:A+B.");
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

	count = ti_load_halfword(list + TI_LIST_COUNT_OFFSET, order);
	if (count < 1 || count > TI_MAX_TRANSACTION_BASES)
		return TI_BAD_BASE_COUNT;
	if (!enter(transaction, list + TI_LIST_IDS_OFFSET, mode))
		return TI_BAD_BASE_LIST;

	for (size_t i = 1; i < (size_t) count; i++)
	{
		const uint8_t *id = list + TI_LIST_IDS_OFFSET + 2 * i;
		const Session *own = open_session(id);
		Open *open = open_in_session(transaction->session, id);

		/* Two connections could not commit as one. */
		if (open == NULL)
			return own == NULL || own == transaction->session
					   ? TI_BAD_BASE_LIST
					   : refuse_two_connections(transaction->call);
		transaction->group.members[transaction->group.count++] = &open->participant;
	}
	return TI_OK;
}

static bool
is_nested(const TransactionCall *transaction)
{
	return transaction->session->transactions.nests &&
		   ti_is_dynamic_call(transaction->call->intrinsic);
}

static bool
is_member(const TiGroup *group, const Open *open)
{
	for (int i = 0; i < group->count; i++)
		if (group->members[i] == &open->participant)
			return true;
	return false;
}

/*
 * Whether the call matters to an open that is not of it: it may have to wait for the disk, or
 * decide whether a commit does, or its text goes into history with every change that it covers.
 */
static bool
concerns_connection(const Session *session, TiIntrinsic intrinsic)
{
	bool ends = intrinsic == TI_DBEND || intrinsic == TI_DBXEND;

	for (const Open *open = session->opens; open != NULL; open = open->next)
		if ((ends && (open->access.durability != TI_DURABLE_CALL || open->access.deferred)) ||
			(intrinsic == TI_DBXBEGIN && open->access.schema->options.history))
			return true;
	return false;
}

/*
 * Finds the opens on which the server must hear of the call, and returns how many.  They are those
 * of the call's that record it, which a standby cannot.  Failing those, one open may have to stand
 * for the connection.
 */
static int
find_handles(const TransactionCall *transaction, int *handles)
{
	const Session *session = transaction->session;
	const TiGroup *group = &transaction->group;
	TiIntrinsic intrinsic = transaction->call->intrinsic;
	const Open *any = NULL;
	int count = 0;

	if (transaction->id != 0 && !is_nested(transaction))
		group = &group->members[0]->group;
	for (const Open *open = session->opens; open != NULL; open = open->next)
	{
		if ((!is_nested(transaction) && !is_member(group, open)) ||
			connection_is_standby(&session->connection))
			continue;
		any = open;
		if (open->access.schema->options.logging ||
			(open->access.schema->options.history && !ti_is_dynamic_call(intrinsic)))
			handles[count++] = open->handle;
	}
	if (count == 0 && any != NULL && concerns_connection(session, intrinsic))
		handles[count++] = any->handle;
	return count;
}

/* The SQL that goes before and after the call's log records.  Either may be NULL. */
typedef struct Commands
{
	const char *before;
	const char *after;
	char texts[2][SAVEPOINT_COMMAND_SIZE];
} Commands;

static void
choose_commands(const Call *call, int depth, Commands *commands)
{
	bool undoes = call->intrinsic == TI_DBXUNDO;

	if (call->intrinsic == TI_DBXBEGIN && depth == 0)
		commands->before = "BEGIN";
	else if (call->intrinsic == TI_DBXBEGIN)
		commands->after = savepoint_command("SAVEPOINT", depth + 1, commands->texts[1]);
	else if (depth == 1 || call->mode == TI_ALL_LEVELS)
		commands->after = undoes ? "ROLLBACK" : "COMMIT";
	else
	{
		commands->before =
			undoes ? savepoint_command("ROLLBACK TO", depth, commands->texts[0]) : NULL;
		commands->after = savepoint_command("RELEASE", depth, commands->texts[1]);
	}
}

static int
tell_server(const TransactionCall *transaction, const void *text, size_t size)
{
	Call *call = transaction->call;
	TiTransactions *state = &transaction->session->transactions;
	Connection *connection = &transaction->session->connection;
	Commands commands = {0};
	int handles[TI_MAX_OPENS];
	TiRequest request;

	if (state->failed && state->depth == 1)
		return TI_OK; /* it has been rolled back */
	if (call->intrinsic == TI_DBXBEGIN && state->depth == 0)
		connection->began_on_standby = connection_is_standby(connection);
	if (ti_is_dynamic_call(call->intrinsic) && !connection->began_on_standby)
		choose_commands(call, state->depth, &commands);
	if (call->mode == TI_ALL_LEVELS)
		state->depth = 1; /* an error, too, ends them all */

	request.intrinsic = call->intrinsic;
	request.mode = call->mode;
	request.data = text;
	request.data_size = size;
	return connection_tell(call, connection, commands.before, &request, handles,
						   find_handles(transaction, handles), commands.after);
}

/* If GnuCOBOL passed the mode as a literal, in the machine's order, so it may the length. */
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
	if (transaction->session->opens != NULL)
		cache_event(transaction->session->opens, 0, CACHE_SCOPE_CHANGED, NULL);
	condition = tell_server(transaction, text, (size_t) ti_transaction_text_size(length));

	/* A dynamic transaction ends even if the server refuses to commit it. */
	if (condition == TI_OK || call->intrinsic == TI_DBXEND || call->intrinsic == TI_DBXUNDO)
		ti_transaction_apply(state, call->intrinsic, call->mode, &transaction->group);
	else
		ti_transaction_fail(state);

	if (call->intrinsic == TI_DBXEND && condition != TI_OK && condition != TI_CONNECTION_LOST)
		return TI_COMMIT_FAILED;
	if (condition == TI_OK && begins(call) && transaction->group.listed)
		ti_store((void *) call->base, 4, call->order,
				 (uint32_t) ti_transaction_id(state, transaction->group.members[0]));
	return condition;
}

/* A nested transaction's call ignores its base, and so anything that is wrong with it. */
static int
enter_nested(TransactionCall *transaction, int condition)
{
	Session *named = transaction->session;

	transaction->session = session_for_nesting(named);
	if (transaction->session == NULL || !is_nested(transaction))
		return condition;
	if (condition != TI_OK || transaction->session != named)
		transaction->group = (TiGroup){0};
	transaction->call->cause[0] = '\0';
	return TI_OK;
}

/* The program must still end each level of a nested transaction that was lost. */
static int
refuse_lost(const TransactionCall *transaction)
{
	Call *call = transaction->call;
	TiTransactions *state = &transaction->session->transactions;

	if (!is_nested(transaction) || begins(call) || state->depth == 0)
		return session_refuse_lost(call, transaction->session);
	ti_transaction_apply(state, call->intrinsic, call->mode, &transaction->group);
	return call_fail(call, TI_CONNECTION_LOST, "the transaction was lost with its connection");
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
	if (base == NULL)
		condition = TI_BAD_BASE;
	else if (ti_transaction_takes_list(intrinsic, call->mode))
		condition = enter_list(&transaction, base, mode);
	else
		condition = enter(&transaction, base, mode) ? TI_OK : TI_BAD_BASE;
	if (ti_is_dynamic_call(intrinsic))
		condition = enter_nested(&transaction, condition);

	if (condition == TI_OK && transaction.session->connection.pg == NULL)
		condition = refuse_lost(&transaction);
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
