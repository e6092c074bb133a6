/*
 * lock_wait.c
 *	  Tokens, and waiting for them.
 *
 * A token is a session lock of the user lock method, the only kind that outlasts a rollback.
 * pg_locks shows it as a "userlock" whose classid is the holder's pid and whose objsubid is 409.
 * Each is used once: when stakes go, their token is released, and any that remain get another.
 * A token only speeds things up.  If it is lost, its waiters poll until it is taken back.
 */
#include "postgres.h"

#include "access/xact.h"
#include "storage/latch.h"
#include "storage/lock.h"
#include "storage/proc.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/timeout.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "server/compat.h"
#include "server/locks/lock_table.h"
#include "server/transaction.h"

#define FIRST_CHECK_MILLISECONDS 10
#define CLIENT_CHECK_INTERVAL "100ms"

static dlist_head holders = DLIST_STATIC_INIT(holders);

/* For check_for_deadlock() */
static bool logging_waits;
static volatile int checks;

static LOCKTAG
token_tag(int pid, uint32 token)
{
	return (LOCKTAG){MyDatabaseId, pid, token, TI_DBLOCK, LOCKTAG_USERLOCK, USER_LOCKMETHOD};
}

/* Raises no error when PostgreSQL's lock table is full, since this also runs during abort. */
static uint32
token_new(void)
{
	static uint32 last_token;
	LOCKTAG tag;

	if (++last_token == 0)
		last_token = 1;
	tag = token_tag(MyProcPid, last_token);
	try_session_lock(&tag, ExclusiveLock);
	return last_token;
}

static bool
token_is_held(uint32 token)
{
	LOCKTAG tag = token_tag(MyProcPid, token);

	return holds_lock_in_mode(&tag, ExclusiveLock);
}

void
token_take(Accessor *accessor)
{
	if (accessor->token != 0)
		return;

	/* Without stakes, nobody else reads it. */
	accessor->token = token_new();
	dlist_push_tail(&holders, &accessor->holder);
}

void
stakes_release(Accessor *accessor, uint32 size)
{
	LOCKTAG tag = token_tag(MyProcPid, accessor->token);
	uint32 token;

	if (accessor->token == 0)
		return;
	token = size > 0 ? token_new() : 0;

	lock_table_enter(LW_EXCLUSIVE);
	stakes_truncate(accessor, size);
	accessor->token = token;
	lock_table_leave();

	if (token == 0)
		dlist_delete(&accessor->holder);
	if (holds_lock_in_mode(&tag, ExclusiveLock))
		LockRelease(&tag, ExclusiveLock, true);
}

void
tokens_restore(void)
{
	dlist_iter iter;

	dlist_foreach (iter, &holders)
	{
		Accessor *accessor = dlist_container(Accessor, holder, iter.cur);

		if (!token_is_held(accessor->token))
		{
			uint32 token = token_new();

			lock_table_enter(LW_EXCLUSIVE);
			accessor->token = token;
			lock_table_leave();
		}
	}
}

void
stakes_abort(SubTransactionId subtransaction)
{
	dlist_mutable_iter iter;

	dlist_foreach_modify (iter, &holders)
	{
		Accessor *accessor = dlist_container(Accessor, holder, iter.cur);
		uint32 kept = accessor->writer ? 0 : accessor->granted;

		foreach_stake (stake, accessor, kept, accessor->stakes.used)
		{
			if (stake->subtransaction >= subtransaction)
				break;
			kept += stake_size(stake->size);
		}
		if (kept < accessor->stakes.used || kept == 0)
			stakes_release(accessor, kept);
	}
}

/* A timer's handler.  Each check would log the wait; only that at deadlock_timeout should. */
static void
check_for_deadlock(void)
{
	log_lock_waits = logging_waits && ++checks == 3;
	CheckDeadLockAlert();
}

static void
sleep_on(void *tag)
{
	LockAcquire(tag, ShareLock, false, false);
	LockRelease(tag, ShareLock, false);
}

/* See "Lock order" in lock_table.h for why. */
static void
sleep_watchfully_on(void *tag)
{
	static TimeoutId timer = MAX_TIMEOUTS;

	if (timer == MAX_TIMEOUTS)
		timer = RegisterTimeout(USER_TIMEOUT, check_for_deadlock);
	logging_waits = log_lock_waits;
	checks = 0;
	PG_TRY();
	{
		enable_timeout_every(
			timer, TimestampTzPlusMilliseconds(GetCurrentTimestamp(), FIRST_CHECK_MILLISECONDS),
			Max(DeadlockTimeout / 2, FIRST_CHECK_MILLISECONDS));
		sleep_on(tag);
	}
	PG_FINALLY();
	{
		disable_timeout(timer, false);
		log_lock_waits = logging_waits;
	}
	PG_END_TRY();
}

bool
token_await(int pid, uint32 token, bool holding, bool survive)
{
	LOCKTAG tag = token_tag(pid, token);
	void (*await)(void *tag) = holding ? sleep_watchfully_on : sleep_on;

	tokens_restore();
	if (survive)
		return try_in_subtransaction(await, &tag, TRY_DEADLOCK) == NULL;
	await(&tag);
	return true;
}

void
watch_client(void)
{
	if (!MyProcPort || !WaitEventSetCanReportClosed())
		return;
	if (client_connection_check_interval == 0)
		SetConfigOption("client_connection_check_interval", CLIENT_CHECK_INTERVAL, PGC_USERSET,
						PGC_S_SESSION);
	if (!get_timeout_active(CLIENT_CONNECTION_CHECK_TIMEOUT))
		enable_timeout_after(CLIENT_CONNECTION_CHECK_TIMEOUT, client_connection_check_interval);
}

void
lock_pause(long milliseconds)
{
	(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, milliseconds,
					 PG_WAIT_EXTENSION);
	ResetLatch(MyLatch);
	CHECK_FOR_INTERRUPTS();
}
