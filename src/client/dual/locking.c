/*
 * locking.c
 *	  Locks and transactions in DUALMODE.
 */
#include "client/dual/calls.h"
#include "client/dual/records.h"
#include "core/calls/lock.h"
#include "core/calls/transaction.h"

static bool
is_not_free(int condition)
{
	return condition >= TI_BASE_LOCKED && condition <= TI_DEADLOCK;
}

/*
 * Our side never joins a lock's queue.  But the last holder has let go of the reference's lock a
 * moment before ours, so it tries for a while.
 */
void
mirror_dblock(Mirror *mirror)
{
	int mode = mirror->mode + ti_lock_mode_waits(mirror->mode);
	const TiResult *answer = &mirror->answer;
	TiResult own;

	mirror_answer(mirror);
	records_begin_epoch();
	if (mode % 10 == 4 && answer->condition >= 0 && *(const char *) mirror->program->subject != '@')
		mirror->set = ti_reachable_set(
			mirror->access,
			ti_read_set(mirror->access->schema, mirror->program->subject, mirror->pair->order));

	/* Whether a lock is free is a matter of timing.  The reference may have granted a part. */
	if (is_not_free(answer->condition))
	{
		if (answer->element2 > 0)
			mirror_ask_own(mirror, mode, mirror_parameters(mirror));
		return;
	}

	own = mirror_ask_own(mirror, mode, mirror_parameters(mirror));
	for (int attempt = 0;
		 answer->condition == TI_OK && is_not_free(own.condition) && mirror_pause(mirror, attempt);
		 attempt++)
		own = mirror_ask_own(mirror, mode, mirror_parameters(mirror));
	if (!mirror_compare_conditions(mirror, REAL_CONDITION, own.condition) && own.condition == TI_OK)
		mirror_give_up(mirror, "our side took a lock that the program will not free");
}

void
mirror_dbunlock(Mirror *mirror)
{
	mirror_answer(mirror);
	mirror_compare_conditions(mirror, REAL_CONDITION,
							  mirror_repeat(mirror, mirror_parameters(mirror)).condition);
}

static bool
begins(TiIntrinsic intrinsic)
{
	return intrinsic == TI_DBBEGIN || intrinsic == TI_DBXBEGIN;
}

static uint32_t
transaction_id(const Parameters *program)
{
	return begins(program->intrinsic) ? 0 : (uint32_t) ti_load(program->base, 4, TI_NATIVE_ORDER);
}

static int
list_count(const Parameters *program, TiByteOrder order)
{
	return ti_load_halfword((const uint8_t *) program->base + TI_LIST_COUNT_OFFSET, order);
}

static const uint8_t *
list_member(const Parameters *program, int place)
{
	return (const uint8_t *) program->base + TI_LIST_IDS_OFFSET + 2 * (size_t) place;
}

static Pair *
lock_again(const Pair *pair)
{
	uint16_t id = pair != NULL ? pair->reference_id : 0;

	return pair != NULL ? pair_lock(&id) : NULL;
}

Pair *
transaction_pair(const Parameters *program, const Call *call)
{
	Pair *pair = NULL;

	if (program->base == NULL)
		return NULL;
	if (!ti_transaction_takes_list(program->intrinsic, call->mode))
		return pair_lock(program->base);
	if (transaction_id(program) != 0)
		do
			pair = pair_next(pair);
		while (pair != NULL && pair->reference_transaction != transaction_id(program));
	else if (list_count(program, call->order) > 0)
		pair = pair_find(list_member(program, 0));
	return lock_again(pair);
}

/* Opens that our side has given up are left out. */
static void
translate_list(const Mirror *mirror, uint8_t *list)
{
	const Parameters *program = mirror->program;
	int count;
	int kept = 0;

	if (transaction_id(program) != 0)
	{
		bool known = mirror->pair->reference_transaction == transaction_id(program);

		ti_store(list, 4, TI_NATIVE_ORDER, known ? mirror->pair->own_transaction : UINT32_MAX);
		return;
	}
	count = list_count(program, mirror->pair->order);
	for (int i = 0; i < count && count <= TI_MAX_TRANSACTION_BASES; i++)
	{
		const Pair *member = pair_find(list_member(program, i));

		if (member == NULL || member->own_id != 0)
			ti_store(list + TI_LIST_IDS_OFFSET + 2 * (size_t) kept++, 2, TI_NATIVE_ORDER,
					 member != NULL ? member->own_id : 0);
	}
	ti_store(list + TI_LIST_COUNT_OFFSET, 2, mirror->pair->order, (uint64_t) kept);
}

/* Closing an open undoes its transaction, but not one that is nested. */
static void
abandon_transaction(Mirror *mirror, const char *cause)
{
	static const int16_t no_text = 0;

	mirror_ask_own(mirror, TI_ALL_LEVELS, (Parameters){.intrinsic = TI_DBXUNDO, .list = &no_text});
	mirror_give_up(mirror, cause);
}

void
mirror_transaction(Mirror *mirror)
{
	TiIntrinsic intrinsic = mirror->program->intrinsic;
	const TiResult *answer = &mirror->answer;
	bool listed =
		mirror->program->base != NULL && ti_transaction_takes_list(intrinsic, mirror->mode);
	uint8_t list[TI_LIST_IDS_OFFSET + 2 * TI_MAX_TRANSACTION_BASES] = {0};
	Parameters call = mirror_parameters(mirror);
	int condition;

	if (listed)
	{
		translate_list(mirror, list);
		call.base = list;
	}
	mirror_answer(mirror);
	if (intrinsic == TI_DBXUNDO)
	{
		records_begin_epoch();
		records_count_addition();
	}

	/* The DBXUNDO that must come brings the two sides together. */
	if (answer->condition == TI_UNDO_ONLY)
		return;
	if (intrinsic == TI_DBXEND &&
		(answer->condition == TI_COMMIT_FAILED || answer->condition == TI_CONNECTION_LOST))
	{
		abandon_transaction(mirror, "the reference did not commit");
		return;
	}

	condition = mirror_repeat(mirror, call).condition;
	if (!mirror_compare_conditions(mirror, REAL_CONDITION, condition) &&
		ti_is_dynamic_call(intrinsic) && (condition == TI_OK || answer->condition == TI_OK))
		abandon_transaction(mirror, "the two sides disagree on the transaction");
	if (listed && begins(intrinsic) && answer->condition == TI_OK)
	{
		mirror->pair->reference_transaction =
			(uint32_t) ti_load(mirror->program->base, 4, TI_NATIVE_ORDER);
		mirror->pair->own_transaction = (uint32_t) ti_load(list, 4, TI_NATIVE_ORDER);
	}
}
