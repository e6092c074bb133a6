/*
 * lock_queue.c
 *	  Who must wait for whom.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/pg_locale.h"
#include "utils/varlena.h"

#include "server/compat.h"
#include "server/locks/lock_table.h"

/* How long to sleep when a blocker has lost its token. */
#define POLL_MILLISECONDS 10

/* Marks no accessor. */
#define NO_MARK PG_UINT64_MAX

typedef struct Survey
{
	uint64 mark;      /* of the accessors that wait for the requester, at any remove */
	bool impatient;   /* overtake every request that is not granted */
	bool deadlock;    /* a blocker is marked */
	Accessor *latest; /* the blocker to sleep on */
	uint64 latest_turn;
} Survey;

static uint64 client_thread;

void
locks_identify_thread(uint64 thread)
{
	client_thread = thread;
}

static int
collate(const void *context, const TiItem *item, const uint8 *a, const uint8 *b)
{
	const Base *base = context;
	char texts[2][TI_VALUE_TEXT_SIZE];
	int a_length = ti_value_to_text(item, base->schema->options.charset, a, texts[0]);
	int b_length = ti_value_to_text(item, base->schema->options.charset, b, texts[1]);

	return varstr_cmp(texts[0], a_length, texts[1], b_length, base->collation);
}

TiLockRules
lock_rules(const Base *base)
{
	Assert(!lock_table_is_entered());
	if (!OidIsValid(base->collation) || lc_collate_is_c(base->collation))
		return (TiLockRules){.schema = base->schema};
	pg_newlocale_from_collation(base->collation);
	return (TiLockRules){base->schema, collate, base};
}

/* One backend, or one thread of a program: neither can act while the other waits. */
static bool
same_party(const Accessor *a, const Accessor *b)
{
	return a->pid == b->pid || (a->thread != 0 && a->thread == b->thread);
}

Accessor *
blocker_accessor(const Blocker *blocker)
{
	Accessor *accessor = accessor_at(blocker->accessor);

	Assert(lock_table_is_entered());
	foreach_stake (stake, accessor, 0, accessor->stakes.used)
		if (stake->turn >= blocker->turn)
			return stake->turn == blocker->turn ? accessor : NULL;
	return NULL;
}

static void
mark_party(const Accessor *member, uint64 mark)
{
	foreach_accessor (other, LIST_ACTIVE)
		if (same_party(member, other))
			other->mark = mark;
}

static bool
waits_for_marked(const Accessor *accessor, uint64 mark)
{
	const Blocker *blockers = buffer_data(&accessor->blockers);

	for (size_t i = 0; i < accessor->blockers.used / sizeof(Blocker); i++)
		if (accessor_at(blockers[i].accessor)->mark == mark && blocker_accessor(&blockers[i]))
			return true;
	return false;
}

/* Marks the accessor's party and all who cannot go on before it does. */
static uint64
mark_dependents(const Accessor *accessor)
{
	uint64 mark = lock_table_next_number();
	bool grown = true;

	mark_party(accessor, mark);
	while (grown)
	{
		grown = false;
		foreach_accessor (other, LIST_ACTIVE)
			if (other->mark != mark && waits_for_marked(other, mark))
			{
				mark_party(other, mark);
				grown = true;
			}
	}
	return mark;
}

static bool
party_has_stakes(const Accessor *accessor)
{
	foreach_accessor (other, LIST_ACTIVE)
		if (other->granted > 0 && same_party(accessor, other))
			return true;
	return false;
}

/*
 * How many bytes of another accessor's stakes the request must not conflict with: none, the granted
 * ones (it overtakes the other's request), or all (it queues behind that).
 */
static uint32
stakes_in_the_way(const LockRequest *request, const Survey *survey, const Accessor *other)
{
	const Accessor *me = request->accessor;

	if (!accessor_is_of(other, request->base) || other->shape != me->shape ||
		(me->writer && other->writer))
		return 0;
	if (!me->writer && !other->writer)
		return other->turn >= me->turn || (request->overtakes && other->mark == survey->mark)
				   ? other->granted
				   : other->stakes.used;

	/*
	 * One is a write and the other a DBLOCK.  A backend does not wait for itself, but a write that
	 * will not wait is refused by the locks of the backend's other opens.
	 */
	if (other->pid == me->pid && (other->writer || request->wait || other == request->self))
		return 0;
	if (other->turn > me->turn || other->mark == survey->mark ||
		(me->writer && (survey->impatient || !request->wait)))
		return other->granted;
	return other->stakes.used;
}

/* The first of another's stakes, within "size" bytes, that the request conflicts with. */
static const Stake *
first_conflict(const LockRequest *request, const Accessor *other, uint32 size, int *condition)
{
	const Accessor *me = request->accessor;

	foreach_stake (theirs, other, 0, size)
	{
		TiLock held = stake_lock(theirs);

		if (theirs->released && other->pid == me->pid)
			continue;
		foreach_stake (mine, me, me->granted, me->stakes.used)
		{
			TiLock wanted = stake_lock(mine);

			/* An open may have a read lock and a write lock on the same entries. */
			if (other == me && wanted.shared != held.shared)
				continue;
			if (me->writer)
				*condition =
					ti_lock_write_conflict(&request->rules, &held, wanted.set, wanted.value);
			else if (other->writer)
				*condition = ti_lock_write_conflict(&request->rules, &wanted, held.set, held.value);
			else
				*condition = ti_lock_conflict(&request->rules, &wanted, &held);
			if (*condition != TI_OK)
				return theirs;
		}
	}
	return NULL;
}

/* Lists the request's blockers.  Of their conditions it reports that of the widest lock. */
static void
find_blockers(LockRequest *request, Survey *survey)
{
	Accessor *me = request->accessor;

	request->condition = TI_OK;
	request->base_is_locked = false;
	survey->deadlock = false;
	survey->latest = NULL;
	me->blockers.used = 0;
	foreach_accessor (other, LIST_ACTIVE)
	{
		uint32 size = stakes_in_the_way(request, survey, other);
		int condition;
		const Stake *stake = size > 0 ? first_conflict(request, other, size, &condition) : NULL;

		if (!stake)
			continue;
		if (!survey->latest || condition < request->condition)
			request->condition = condition;
		request->base_is_locked |= stake->set == 0;
		survey->deadlock |= other->mark == survey->mark;
		if (!survey->latest || stake->turn > survey->latest_turn)
		{
			survey->latest = other;
			survey->latest_turn = stake->turn;
		}
		*(Blocker *) buffer_extend(&me->blockers, sizeof(Blocker)) =
			(Blocker){other->self, stake->turn};
	}
}

void
request_begin(LockRequest *request)
{
	token_take(request->accessor);
	lock_table_enter(LW_EXCLUSIVE);
	request->accessor->thread = client_thread;
	request->accessor->turn = lock_table_next_number();
}

/* Sleeps until the latest blocker's stakes change.  False on a deadlock. */
static bool
await_blocker(const LockRequest *request, Survey *survey, bool holding, uint64 *last_awaited)
{
	const Accessor *blocker = survey->latest;
	int pid = blocker->pid;
	uint32 token = blocker->token;
	uint64 awaited = (uint64) pid << 32 | token;
	bool can_overtake = request->accessor->writer && blocker->granted < blocker->stakes.used &&
						survey->latest_turn == blocker->turn;
	bool woken = true;

	lock_table_leave();
	if (!request->accessor->writer)
		watch_client();
	if (awaited == *last_awaited)
		lock_pause(POLL_MILLISECONDS);
	else
		woken = token_await(pid, token, holding, can_overtake || !request->accessor->writer);
	*last_awaited = woken ? awaited : 0;
	lock_table_enter(LW_EXCLUSIVE);

	/* A write that is deadlocked only by its place in the queue leaves the queue's order. */
	survey->impatient |= !woken;
	return woken || can_overtake;
}

bool
request_settle(LockRequest *request)
{
	Accessor *me = request->accessor;
	Survey survey = {0};
	uint64 last_awaited = 0;

	for (;;)
	{
		bool holding = false;

		survey.mark = NO_MARK;
		find_blockers(request, &survey);
		if (survey.latest && party_has_stakes(me))
		{
			holding = true;
			survey.mark = mark_dependents(me);
			find_blockers(request, &survey);
		}
		if (!survey.latest)
		{
			me->granted = me->stakes.used;
			return true;
		}
		if (!request->wait)
			break;

		/* Others may also be waiting for our locks on rows and tables. */
		holding |= me->writer || TransactionIdIsValid(GetTopTransactionIdIfAny());
		if (survey.deadlock || !await_blocker(request, &survey, holding, &last_awaited))
		{
			request->condition = TI_DEADLOCK;
			break;
		}
	}
	stakes_truncate(me, me->granted);
	return false;
}

void
request_end(LockRequest *request)
{
	Accessor *me = request->accessor;

	lock_table_leave();

	/* Others may have queued behind a request that waited and was given up. */
	if (me->granted == 0 || request->condition == TI_DEADLOCK)
		stakes_release(me, me->granted);
}
