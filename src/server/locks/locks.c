/*
 * locks.c
 *	  DBLOCK, and what the end of a transaction does to the lock table.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"

#include "server/catalog/privileges.h"
#include "server/locks/lock_table.h"

/* Of one accessor's stakes: over 3,000 locks on keys of 40 bytes. */
#define MAX_LOCK_BYTES (256 * 1024)

void
locks_before_commit(void)
{
	tokens_restore();
}

void
locks_end_transaction(bool aborted)
{
	if (aborted)
		stakes_abort(TopSubTransactionId);
	writes_end_transaction();
	lingering_end_transaction();
}

void
locks_abort_subtransaction(SubTransactionId aborted)
{
	stakes_abort(aborted);
	writes_abort_subtransaction();
}

void
locks_init(void)
{
	lock_rows_init();
	lock_wait_init();
}

static const Stake *
find_lock(const Accessor *accessor, const TiLockRules *rules, const TiLock *lock)
{
	foreach_stake (stake, accessor, 0, accessor->granted)
	{
		TiLock held = stake_lock(stake);

		if (lock->shared == held.shared && ti_lock_compare(rules, lock, &held) == 0)
			return stake;
	}
	return NULL;
}

/* A lock that lingers keeps other sessions out, but not this one's other locks. */
static bool
can_retake(const LockRequest *request, const TiLock *lock)
{
	bool free = true;

	lock_table_enter(LW_SHARED);
	foreach_accessor (other, LIST_ACTIVE)
	{
		if (other->pid != MyProcPid || other->writer || !accessor_is_of(other, request->base) ||
			other->shape != request->accessor->shape)
			continue;
		foreach_stake (stake, other, 0, other->granted)
		{
			TiLock held = stake_lock(stake);

			if (!stake->released && (other != request->accessor || held.shared == lock->shared))
				free &= ti_lock_conflict(&request->rules, lock, &held) == TI_OK;
		}
	}
	lock_table_leave();
	return free;
}

/*
 * Reduces the list to the locks that need a new stake, and sets the sizes of their values.  For
 * each that lingers and can be used again, "retaken" gets its stake's offset.  Returns false, with
 * the list cut short, if the stakes would exceed MAX_LOCK_BYTES.
 */
static bool
choose_locks(const LockRequest *request, TiLockList *list, size_t *sizes, List **retaken)
{
	const Accessor *accessor = request->accessor;
	const TiLockRules *rules = &request->rules;
	size_t used = accessor->granted;
	int given = list->count;

	list->count = 0;
	for (int i = 0; i < given; i++)
	{
		const TiLock *lock = &list->locks[i];
		size_t size = lock->item != 0 ? ti_item(rules->schema, lock->item)->size : 0;
		const Stake *held = find_lock(accessor, rules, lock);

		if (held != NULL && held->released && !can_retake(request, lock))
			held = NULL;
		if (held != NULL && held->released)
			*retaken = list_append_unique_int(
				*retaken, (int) ((const char *) held - (const char *) stake_at(accessor, 0)));
		if (held != NULL)
			continue;
		used += stake_size(size);
		if (used > MAX_LOCK_BYTES)
			return false;
		sizes[list->count] = size;
		list->locks[list->count++] = *lock;
	}
	return true;
}

/* A write gives -12 unless a lock covers it, so locks on guessed values would reveal an item. */
static void
require_readable_items(const Base *base, const TiLockList *list)
{
	for (const TiLock *lock = list->locks; lock < list->locks + list->count; lock++)
	{
		const TiSet *set = lock->item == 0 ? NULL : ti_set(base->schema, lock->set);

		if (set != NULL && !privilege_held_on_field(base, set, lock->item, ACL_SELECT))
			ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
					errmsg("permission denied for table %s", base->root.tables[lock->set - 1]),
					errdetail("Locking entries by an item needs SELECT on it."),
					errhint("Lock the whole set instead."));
	}
}

void
locks_acquire(Accessor *accessor, const Base *base, const LockCall *call, TiResult *result)
{
	int mode = call->mode;
	LockRequest request = {accessor, base, lock_rules(base), .wait = ti_lock_mode_waits(mode),
						   .overtakes = call->lingers};
	TiLockList list;
	size_t sizes[TI_MAX_DESCRIPTORS] = {0};
	List *retaken = NIL;
	bool all_fit;

	result->element2 = 0;
	result->condition =
		ti_lock_parse(&request.rules, mode, call->qualifier, call->size, call->order, &list);
	if (result->condition != TI_OK)
		return;
	require_readable_items(base, &list);
	for (int i = 0; i < list.count; i++)
		list.locks[i].shared = call->shared;
	all_fit = choose_locks(&request, &list, sizes, &retaken);

	/* A call that waits is one request.  One that does not keeps what it got before a refusal. */
	request_begin(&request);
	for (int i = 0; i < list.count; i++)
	{
		stake_push(accessor, &list.locks[i], sizes[i]);
		if (request.wait && i + 1 < list.count)
			continue;
		if (!request_settle(&request))
			break;
		result->element2 = i + 1;
	}

	/* Only now: a request that ends in a deadlock or an error must leave the program no lock. */
	for (int i = 0; request.condition != TI_DEADLOCK && i < list_length(retaken); i++)
	{
		unconstify(Stake *, stake_at(accessor, list_nth_int(retaken, i)))->released = false;
		result->element2++;
	}
	request_end(&request);

	result->condition =
		request.condition == TI_OK && !all_fit ? TI_LOCK_TABLE_FULL : request.condition;
	if (result->condition == TI_BASE_LOCKED)
		result->element3 = !request.base_is_locked;
	if (result->condition == TI_OK && mode <= 4)
		result->element2 = 1;
}

bool
accessor_has_locks(const Accessor *accessor)
{
	return accessor->granted > 0;
}

bool
locks_cover(const Accessor *accessor, const Table *table, const uint8 *image)
{
	TiLockRules rules = lock_rules(table->base);

	foreach_stake (stake, accessor, 0, accessor->granted)
	{
		TiLock held = stake_lock(stake);

		if (!stake->released && ti_lock_covers(&rules, &held, table->set->number, image))
			return true;
	}
	return false;
}
