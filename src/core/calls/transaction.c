/*
 * transaction.c
 *	  The order in which a program may make the six transaction calls.
 */
#include "core/calls/transaction.h"

bool
ti_is_dynamic_call(TiIntrinsic intrinsic)
{
	return intrinsic == TI_DBXBEGIN || intrinsic == TI_DBXEND || intrinsic == TI_DBXUNDO;
}

bool
ti_transaction_takes_list(TiIntrinsic intrinsic, int mode)
{
	return intrinsic != TI_DBMEMO && (mode == 3 || (mode == 4 && !ti_is_dynamic_call(intrinsic)));
}

static bool
is_mode_of(TiIntrinsic intrinsic, int mode)
{
	return mode == 1 || (mode == 2 && (intrinsic == TI_DBEND || intrinsic == TI_DBXEND)) ||
		   ti_transaction_takes_list(intrinsic, mode);
}

int16_t
ti_transaction_base(int32_t id)
{
	return (int16_t) (id & UINT16_MAX);
}

int
ti_transaction_text_size(int textlen)
{
	return textlen < 0 ? -textlen : 2 * textlen;
}

static int
check_begin(const TiTransactions *state, bool dynamic, const TiGroup *group)
{
	for (int i = 0; i < group->count; i++)
	{
		const TiParticipant *member = group->members[i];

		if (member->kind == TI_STATIC_TRANSACTION)
			return TI_STATIC_TRANSACTION_OPEN;
		if (member->kind == TI_DYNAMIC_TRANSACTION || (dynamic && state->dynamic != 0))
			return TI_DYNAMIC_TRANSACTION_OPEN;
		if (dynamic && member->access->open_mode == 2)
			return TI_DYNAMIC_IN_OPEN_MODE_2;
		if (dynamic && member->access->deferred)
			return TI_DYNAMIC_WHILE_DEFERRED;
	}
	return TI_OK;
}

static int
check_end(bool dynamic, const TiGroup *group, int32_t id)
{
	const TiParticipant *first = group->members[0];

	if (first->kind == TI_NO_TRANSACTION)
		return dynamic ? TI_NO_DYNAMIC_TRANSACTION : TI_NO_STATIC_TRANSACTION;
	if (dynamic != (first->kind == TI_DYNAMIC_TRANSACTION))
		return dynamic ? TI_TRANSACTION_IS_STATIC : TI_TRANSACTION_IS_DYNAMIC;
	if (group->listed != first->group.listed)
		return dynamic ? TI_XEND_MODE_MISMATCH : TI_END_MODE_MISMATCH;
	if (id != 0)
		return id == first->id ? TI_OK : TI_BAD_TRANSACTION_ID;

	for (int i = 0; i < group->count; i++)
		if (group->members[i]->id != first->id)
			return TI_BASE_LIST_MISMATCH;
	return group->count == first->group.count ? TI_OK : TI_BASE_LIST_MISMATCH;
}

static bool
has_repeats(const TiGroup *group)
{
	for (int i = 0; i < group->count; i++)
		for (int earlier = 0; earlier < i; earlier++)
			if (group->members[earlier] == group->members[i])
				return true;
	return false;
}

int
ti_transaction_check(const TiTransactions *state, TiIntrinsic intrinsic, int mode, int textlen,
					 const TiGroup *group, int32_t id)
{
	bool nested = state->nests && ti_is_dynamic_call(intrinsic);

	if (!nested && has_repeats(group))
		return TI_BAD_BASE_LIST;
	if (state->failed && intrinsic != TI_DBXUNDO)
		return TI_UNDO_ONLY;
	if (!is_mode_of(intrinsic, mode) &&
		!(nested && intrinsic != TI_DBXBEGIN && mode == TI_ALL_LEVELS))
		return TI_BAD_MODE;
	if (ti_transaction_text_size(textlen) > TI_MAX_LOG_TEXT)
		return TI_TEXT_TOO_LONG;

	if (intrinsic == TI_DBMEMO)
		return TI_OK;
	if (nested)
		return intrinsic == TI_DBXBEGIN || state->depth > 0 ? TI_OK : TI_NO_DYNAMIC_TRANSACTION;
	if (intrinsic == TI_DBBEGIN || intrinsic == TI_DBXBEGIN)
		return check_begin(state, ti_is_dynamic_call(intrinsic), group);
	return check_end(ti_is_dynamic_call(intrinsic), group, id);
}

static int32_t
id_of(int64_t number, const TiParticipant *first)
{
	return (int32_t) ((number - 1) % INT16_MAX + 1) << 16 | first->base_id;
}

static void
begin(TiTransactions *state, TiTransactionKind kind, const TiGroup *group)
{
	int32_t id = id_of(++state->begun, group->members[0]);

	if (kind == TI_DYNAMIC_TRANSACTION)
	{
		state->dynamic = state->begun;
		state->depth = 1;
	}
	for (int i = 0; i < group->count; i++)
	{
		TiParticipant *member = group->members[i];

		member->begun = member->begun % INT32_MAX + 1;
		member->kind = kind;
		member->id = id;
		member->group = *group;
	}
}

/* Ends the participant's transaction, if it has one, for every member. */
static void
end(TiTransactions *state, const TiParticipant *participant)
{
	TiGroup group = participant->group;

	if (participant->kind == TI_DYNAMIC_TRANSACTION)
	{
		state->dynamic = 0;
		state->depth = 0;
		state->failed = false;
	}
	for (int i = 0; i < group.count; i++)
	{
		group.members[i]->kind = TI_NO_TRANSACTION;
		group.members[i]->id = 0;
		group.members[i]->group = (TiGroup){0};
	}
}

static void
apply_nested(TiTransactions *state, TiIntrinsic intrinsic, int mode)
{
	if (intrinsic == TI_DBXBEGIN)
	{
		if (state->depth++ == 0)
			state->dynamic = ++state->begun;
		return;
	}
	state->depth = mode == TI_ALL_LEVELS ? 0 : state->depth - 1;
	state->failed = false;
	if (state->depth == 0)
		state->dynamic = 0;
}

void
ti_transaction_apply(TiTransactions *state, TiIntrinsic intrinsic, int mode, const TiGroup *group)
{
	if (state->nests && ti_is_dynamic_call(intrinsic))
		apply_nested(state, intrinsic, mode);
	else if (intrinsic == TI_DBBEGIN)
		begin(state, TI_STATIC_TRANSACTION, group);
	else if (intrinsic == TI_DBXBEGIN)
		begin(state, TI_DYNAMIC_TRANSACTION, group);
	else if (intrinsic != TI_DBMEMO)
		end(state, group->members[0]);
}

void
ti_transaction_wrote(const TiTransactions *state, TiParticipant *participant)
{
	participant->wrote_in = state->dynamic;
}

void
ti_transaction_fail(TiTransactions *state)
{
	state->failed = state->dynamic != 0;
}

bool
ti_transaction_allows(const TiTransactions *state, const TiParticipant *participant,
					  TiIntrinsic intrinsic)
{
	return !state->failed ||
		   (intrinsic == TI_DBUNLOCK && (state->nests || participant->wrote_in != state->dynamic));
}

int
ti_transaction_close(TiTransactions *state, TiParticipant *participant)
{
	TiTransactionKind kind = participant->kind;

	end(state, participant);
	if (kind == TI_DYNAMIC_TRANSACTION)
		return TI_CLOSED_AND_UNDONE;

	/*
	 * Its locks are about to go while its changes are not committed, so another program could
	 * read the old values and write them back.  The members learn of the undo by TI_UNDO_ONLY.
	 * In a nested transaction the server keeps the locks instead.
	 */
	if (!state->nests && state->dynamic != 0 && participant->wrote_in == state->dynamic)
	{
		ti_transaction_fail(state);
		return TI_CLOSED_AND_UNDONE;
	}
	return kind == TI_STATIC_TRANSACTION ? TI_STATIC_TRANSACTION_OPEN : TI_OK;
}

int32_t
ti_transaction_id(const TiTransactions *state, const TiParticipant *participant)
{
	return participant->id == 0 && state->nests && state->depth > 0
			   ? id_of(state->dynamic, participant)
			   : participant->id;
}

void
ti_transaction_facts(const TiTransactions *state, const TiParticipant *participant,
					 TiCallerFacts *facts)
{
	const TiGroup *group = &participant->group;

	facts->static_transaction = 0;
	if (participant->kind == TI_STATIC_TRANSACTION)
		facts->static_transaction = group->listed ? 2 : 1;
	facts->dynamic_transaction = state->depth;
	facts->transaction_number = participant->begun;
	facts->transaction_id = ti_transaction_id(state, participant);
	facts->transaction_base_count = group->listed ? group->count : 0;
	for (int i = 0; i < facts->transaction_base_count; i++)
		facts->transaction_bases[i] = group->members[i]->base_id;
}
