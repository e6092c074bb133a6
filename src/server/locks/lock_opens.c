/*
 * lock_opens.c
 *	  Who has a base open, and in which mode.
 */
#include "postgres.h"

#include "access/xact.h"
#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "storage/proc.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "server/locks/lock_table.h"

/* How long a backend may take to notice that its program has gone. */
#define GRACE_MILLISECONDS 1000

/* A refusal names so many opens. */
#define NAMED_OPENS 10

/* A utility holds this exclusively. */
static LOCKTAG
utility_tag(const Base *base)
{
	return (LOCKTAG){MyDatabaseId, base->oid, 0, TI_DBOPEN, LOCKTAG_USERLOCK, USER_LOCKMETHOD};
}

/* An open that stands in the way of this mode, preferably one of this backend's. */
static const Accessor *
conflicting_open(const Base *base, int open_mode, TiResult *result)
{
	const Accessor *found = NULL;

	foreach_accessor (other, LIST_ALL)
		if (other->open_mode != 0 && accessor_is_of(other, base) &&
			!(other->pid == MyProcPid && other->closed) && (!found || other->pid == MyProcPid) &&
			!ti_open_modes_agree(open_mode, other->open_mode, result))
			found = other;
	return found;
}

/*
 * Enters the table, and returns whether the base can be opened in this mode.
 *
 * A program that has exited leaves its opens behind until its backend notices, so a conflict is
 * given GRACE_MILLISECONDS to go away.  To refuse sooner, we set the other backend's latch, which
 * makes secure_read() try its socket again.  If it has twice reset the latch and gone back to
 * waiting in ClientRead, it has met no end of file, and its program is alive.
 */
static bool
enter_when_open_agrees(const Base *base, int open_mode, TiResult *result)
{
	TimestampTz began = 0;
	int asked_pid = 0;
	int answers = 0;

	for (;;)
	{
		TiResult refusal = *result;
		const Accessor *other;
		volatile PGPROC *proc;

		lock_table_enter(LW_EXCLUSIVE);
		other = conflicting_open(base, open_mode, &refusal);
		if (!other)
			return true;

		proc = GetPGProcByNumber(other->proc_number);
		if (other->pid != asked_pid)
			answers = 0;
		else if (!proc->procLatch.is_set && proc->wait_event_info == WAIT_EVENT_CLIENT_READ)
			answers++;
		if (began == 0)
			began = GetCurrentTimestamp();
		if (other->pid == MyProcPid || answers == 2 ||
			TimestampDifferenceExceeds(began, GetCurrentTimestamp(), GRACE_MILLISECONDS))
		{
			*result = refusal;
			return false;
		}
		asked_pid = other->pid;
		SetLatch(&GetPGProcByNumber(other->proc_number)->procLatch);
		lock_table_leave();
		lock_pause(1);
	}
}

Accessor *
accessor_open(const Base *base, int open_mode, int user_class, const char *user, int32 process_id,
			  TiResult *result)
{
	LOCKTAG tag = utility_tag(base);
	Accessor *accessor = NULL;

	if (open_mode == 0)
		lock_table_enter(LW_EXCLUSIVE);
	else if (LockAcquire(&tag, ShareLock, false, true) == LOCKACQUIRE_NOT_AVAIL)
	{
		result->condition = TI_OPEN_FAILED;
		result->element3 = TI_FILE_HELD_EXCLUSIVELY;
		return NULL;
	}
	else
		watch_client();

	if (open_mode == 0 || enter_when_open_agrees(base, open_mode, result))
	{
		accessor = lingering_reopen(base, open_mode);
		if (accessor == NULL)
			accessor = accessor_create(base, false);
		accessor->open_mode = open_mode;
		accessor->user_class = user_class;
		strlcpy(accessor->user, user ? user : "", sizeof(accessor->user));
		accessor->process_id = process_id;
		accessor->role = GetSessionUserId();
		accessor->opened = GetCurrentStatementStartTimestamp();
	}
	lock_table_leave();
	if (open_mode != 0)
		LockRelease(&tag, ShareLock, false);
	return accessor;
}

int
accessor_count(const Base *base)
{
	int count = 0;

	lock_table_enter(LW_SHARED);
	foreach_accessor (accessor, LIST_ALL)
		count += accessor->open_mode != 0 && accessor_is_of(accessor, base);
	lock_table_leave();
	return count;
}

/* A line for each of the first opens. */
static char *
describe_opens(const Base *base)
{
	Accessor *opens = palloc(NAMED_OPENS * sizeof(Accessor));
	StringInfoData text;
	int count = 0;

	lock_table_enter(LW_SHARED);
	foreach_accessor (accessor, LIST_ALL)
		if (accessor->open_mode != 0 && accessor_is_of(accessor, base) && count++ < NAMED_OPENS)
			opens[count - 1] = *accessor;
	lock_table_leave();

	initStringInfo(&text);
	for (const Accessor *open = opens; open < opens + Min(count, NAMED_OPENS); open++)
	{
		const char *role = GetUserNameFromId(open->role, true);

		if (open->pid == MyProcPid)
			appendStringInfoString(&text, "\nThis session");
		else
			appendStringInfo(&text, "\nRole \"%s\", in server process %d,", role ? role : "?",
							 open->pid);
		appendStringInfo(&text, " has it open in mode %d.", open->open_mode);
	}
	if (count > NAMED_OPENS)
		appendStringInfo(&text, "\nThere are %d opens in all.", count);
	return count > 0 ? text.data + 1 : "It has been closed just now.";
}

void
accessors_exclude(const Base *base)
{
	const int exclusive_mode = 3;
	LOCKTAG tag = utility_tag(base);
	TiResult refusal = {0};
	bool alone;

	LockAcquire(&tag, ExclusiveLock, false, false);
	alone = enter_when_open_agrees(base, exclusive_mode, &refusal);
	lock_table_leave();
	if (!alone)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_IN_USE), errmsg("base %s is open", base->name),
						errdetail_internal("%s", describe_opens(base)),
						errhint("The view turboimage.opens shows who has it open.")));
}
