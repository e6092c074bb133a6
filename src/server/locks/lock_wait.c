/*
 * lock_wait.c
 *	  Tokens, and waiting for them.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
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

/* For emit_log(): when the running watchful wait began, or 0; and the last line that it logged */
static TimestampTz watchful_since;
static const char *last_logged;
static emit_log_hook_type next_emit_log;

/* pg_locks shows a "userlock" whose classid is the holder's pid and whose objsubid is 409. */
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

	Assert(!lock_table_is_entered());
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

	/* Others read a token only of an accessor that has stakes, so this needs no LWLock. */
	Assert(accessor->stakes.used == 0);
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

/*
 * With log_lock_waits, ProcSleep() reports each of a watchful wait's checks.  Keep the lines of an
 * ordinary wait: none before deadlock_timeout, and then one of each kind.
 */
static void
emit_log(ErrorData *line)
{
	if (watchful_since != 0 && line->elevel == LOG)
	{
		if (line->message_id == last_logged ||
			!TimestampDifferenceExceeds(watchful_since, GetCurrentTimestamp(), DeadlockTimeout))
			line->output_to_server = false;
		else
			last_logged = line->message_id;
	}
	if (next_emit_log != NULL && line->output_to_server)
		next_emit_log(line);
}

void
lock_wait_init(void)
{
	next_emit_log = emit_log_hook;
	emit_log_hook = emit_log;
}

static void
sleep_on(void *tag)
{
	LockAcquire(tag, ShareLock, false, false);
	LockRelease(tag, ShareLock, false);
}

/* Looks for deadlock sooner and more often than other waiters; see "Deadlocks" in README. */
static void
sleep_watchfully_on(void *tag)
{
	static TimeoutId timer = MAX_TIMEOUTS;

	if (timer == MAX_TIMEOUTS)
		timer = RegisterTimeout(USER_TIMEOUT, CheckDeadLockAlert);
	watchful_since = GetCurrentTimestamp();
	last_logged = NULL;
	PG_TRY();
	{
		enable_timeout_every(timer,
							 TimestampTzPlusMilliseconds(watchful_since, FIRST_CHECK_MILLISECONDS),
							 Max(DeadlockTimeout / 2, FIRST_CHECK_MILLISECONDS));
		sleep_on(tag);
	}
	PG_FINALLY();
	{
		disable_timeout(timer, false);
		watchful_since = 0;
	}
	PG_END_TRY();
}

bool
token_await(int pid, uint32 token, bool holding, bool survive)
{
	LOCKTAG tag = token_tag(pid, token);
	void (*await)(void *tag) = holding ? sleep_watchfully_on : sleep_on;

	Assert(!lock_table_is_entered());
	tokens_restore();

	/* In a subtransaction, a conflict with recovery would end the session and not the statement. */
	if (survive && !RecoveryInProgress())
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
	Assert(!lock_table_is_entered());
	(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, milliseconds,
					 PG_WAIT_EXTENSION);
	ResetLatch(MyLatch);
	CHECK_FOR_INTERRUPTS();
}
