/*
 * lock_release.c
 *	  DBUNLOCK, DBCLOSE, and the locks and opens that linger until their transaction ends.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "server/locks/lock_table.h"
#include "server/transaction.h"

/* An open inherits no more stakes than this, since they count towards its limit. */
#define MAX_INHERITED_BYTES (32 * 1024)

static void
linger(Accessor *accessor)
{
	MemoryContext previous = MemoryContextSwitchTo(TopTransactionContext);

	transaction_state.lingering = list_append_unique_ptr(transaction_state.lingering, accessor);
	MemoryContextSwitchTo(previous);
}

static bool
is_listed(const TiLockRules *rules, const TiLockList *list, const Stake *stake)
{
	TiLock held = stake_lock(stake);

	for (int i = 0; i < list->count; i++)
		if (ti_lock_compare(rules, &list->locks[i], &held) == 0)
			return true;
	return false;
}

/* Marks the listed locks, or with NULL all, and returns how many were not marked before. */
static int
mark_released(Accessor *accessor, const TiLockRules *rules, const TiLockList *list)
{
	int count = 0;

	lock_table_enter(LW_EXCLUSIVE);
	foreach_stake (stake, accessor, 0, accessor->granted)
		if (!stake->released && (list == NULL || is_listed(rules, list, stake)))
		{
			unconstify(Stake *, stake)->released = true;
			count++;
		}
	lock_table_leave();
	return count;
}

static void
drop_released(Accessor *accessor)
{
	char *stakes = buffer_data(&accessor->stakes);
	uint32 kept = 0;
	uint32 size;

	lock_table_enter(LW_EXCLUSIVE);
	for (uint32 offset = 0; offset < accessor->granted; offset += size)
	{
		const Stake *stake = stake_at(accessor, offset);

		size = stake_size(stake->size);
		if (stake->released)
			continue;
		memmove(stakes + kept, stake, size);
		kept += size;
	}
	stakes_truncate(accessor, kept);
	lock_table_leave();
	stakes_release(accessor, kept);
}

void
locks_release(Accessor *accessor, const Base *base, const LockCall *call, TiResult *result)
{
	TiLockRules rules = lock_rules(base);
	TiLockList list;

	if (call->mode > 2)
		result->condition =
			ti_lock_parse(&rules, call->mode, call->qualifier, call->size, call->order, &list);
	if (result->condition != TI_OK)
		return;
	result->element2 = mark_released(accessor, &rules, call->mode > 2 ? &list : NULL);
	if (result->element2 == 0)
		return;
	if (call->lingers || list_member_ptr(transaction_state.lingering, accessor))
		linger(accessor);
	else
		drop_released(accessor);
}

void
accessor_close(Accessor *accessor)
{
	if (list_member_ptr(transaction_state.lingering, accessor))
	{
		mark_released(accessor, NULL, NULL);
		accessor->closed = true;
		return;
	}
	stakes_release(accessor, 0);
	lock_table_enter(LW_EXCLUSIVE);
	accessor_destroy(accessor);
	lock_table_leave();
}

void
accessor_close_at_end(Accessor *accessor, bool wrote)
{
	if (wrote || accessor->granted > 0)
		linger(accessor);
	accessor_close(accessor);
}

/*
 * A routine may open, lock and close for every entry of a long transaction.  Each accessor's token
 * takes a place in PostgreSQL's lock table, so a new open takes over one that was closed.
 */
Accessor *
lingering_reopen(const Base *base, int open_mode)
{
	ListCell *cell;

	foreach (cell, transaction_state.lingering)
	{
		Accessor *accessor = lfirst(cell);

		if (accessor->closed && accessor_is_of(accessor, base) && accessor->shape == base->shape &&
			accessor->open_mode == open_mode && accessor->granted <= MAX_INHERITED_BYTES)
		{
			accessor->closed = false;
			return accessor;
		}
	}
	return NULL;
}

void
lingering_end_transaction(void)
{
	while (transaction_state.lingering != NIL)
	{
		Accessor *accessor = llast(transaction_state.lingering);

		transaction_state.lingering = list_delete_last(transaction_state.lingering);
		if (accessor->closed)
			accessor_close(accessor);
		else
			drop_released(accessor);
	}
}
