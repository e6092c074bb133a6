/*
 * lock_writes.c
 *	  Writes that no DBLOCK of the writer's covers.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "server/locks/lock_table.h"
#include "server/transaction.h"

/* Of one transaction's stakes in one set: about 1,000 images of 100 bytes. */
#define MAX_IMAGE_BYTES (128 * 1024)

typedef struct SetWrites
{
	uint32 bytes;
	bool whole; /* the set itself is announced */
	bool free;  /* and no other backend has a lock in it, or can get one */
} SetWrites;

/* A transaction's writes to one base. */
typedef struct Announcer
{
	struct Announcer *next;
	Accessor *accessor;
	uint32 counted; /* bytes of stakes that "sets" accounts for */
	uint32 last;    /* the offset of the last of them */
	int set_count;
	SetWrites sets[FLEXIBLE_ARRAY_MEMBER]; /* by set number - 1 */
} Announcer;

static Announcer *
find_announcer(const Base *base)
{
	Announcer *announcer = transaction_state.announcers;

	while (announcer &&
		   (announcer->accessor->base != base->oid || announcer->accessor->shape != base->shape))
		announcer = announcer->next;
	return announcer;
}

static Announcer *
create_announcer(const Base *base)
{
	Announcer *announcer = MemoryContextAllocZero(
		TopTransactionContext, sizeof(Announcer) + base->schema->set_count * sizeof(SetWrites));

	announcer->set_count = base->schema->set_count;
	lock_table_enter(LW_EXCLUSIVE);
	announcer->accessor = accessor_create(base, true);
	announcer->next = transaction_state.announcers;
	transaction_state.announcers = announcer;
	lock_table_leave();
	return announcer;
}

static void
count_new_stakes(Announcer *announcer)
{
	foreach_stake (stake, announcer->accessor, announcer->counted, announcer->accessor->granted)
	{
		announcer->sets[stake->set - 1].bytes += stake_size(stake->size);
		announcer->sets[stake->set - 1].whole |= stake->size == 0;
		announcer->last = announcer->counted;
		announcer->counted += stake_size(stake->size);
	}
}

/* An UPDATE announces its row before locking it, and again from the trigger. */
static bool
repeats_last(const Announcer *announcer, const TiLock *write, size_t size)
{
	const Stake *last;

	if (announcer->counted == 0 || size == 0)
		return false;
	last = stake_at(announcer->accessor, announcer->last);
	return last->set == write->set && last->size == size &&
		   memcmp(last->bytes, write->value, size) == 0;
}

static bool
others_have_locks(const Base *base, int set)
{
	foreach_accessor (other, LIST_ACTIVE)
	{
		if (other->writer || other->pid == MyProcPid || !accessor_is_of(other, base))
			continue;
		foreach_stake (stake, other, 0, other->granted)
			if (stake->set == 0 || stake->set == set)
				return true;
	}
	return false;
}

/* Replaces the stake that was just granted, at "offset", with one on its whole set. */
static void
widen_stake(Accessor *accessor, uint32 offset, int set, const SetWrites *writes)
{
	stakes_truncate(accessor, offset);
	if (!writes->whole)
		stake_push(accessor, &(TiLock){.set = set}, 0);
	accessor->granted = accessor->stakes.used;
}

bool
writes_are_free(const Table *table)
{
	Announcer *announcer = find_announcer(table->base);

	return announcer && announcer->sets[table->set->number - 1].free;
}

bool
locks_announce_write(const Accessor *self, const Table *table, const uint8 *image, bool wait)
{
	const Base *base = table->base;
	TiLock write = {.set = table->set->number, .value = image};
	size_t size = image ? table->set->entry_size : 0;
	Announcer *announcer = find_announcer(base);
	SetWrites *writes;
	LockRequest request;
	bool granted;

	if (!announcer)
		announcer = create_announcer(base);
	writes = &announcer->sets[write.set - 1];
	if (wait && (writes->free || repeats_last(announcer, &write, size)))
		return true;

	request =
		(LockRequest){announcer->accessor, base, lock_rules(base), .wait = wait, .self = self};
	request_begin(&request);
	stake_push(announcer->accessor, &write, size);
	granted = request_settle(&request);
	if (granted && (writes->whole || writes->bytes > MAX_IMAGE_BYTES || !image))
	{
		widen_stake(announcer->accessor, announcer->counted, write.set, writes);
		writes->free = !others_have_locks(base, write.set);
	}
	request_end(&request);
	count_new_stakes(announcer);

	if (request.condition == TI_DEADLOCK)
		ereport(
			ERROR,
			(errcode(ERRCODE_T_R_DEADLOCK_DETECTED), errmsg("deadlock detected"),
			 errdetail("A write to set %s of base %s needs a DBLOCK to be released, whose holder "
					   "is waiting for this transaction.",
					   table->set->name, base->name),
			 errhint("The view turboimage.locks shows who holds what.")));
	return granted;
}

void
writes_abort_subtransaction(void)
{
	for (Announcer *announcer = transaction_state.announcers; announcer;
		 announcer = announcer->next)
	{
		if (announcer->counted == announcer->accessor->granted)
			continue;
		announcer->counted = 0;
		memset(announcer->sets, 0, announcer->set_count * sizeof(SetWrites));
		count_new_stakes(announcer);
	}
}

void
writes_end_transaction(void)
{
	for (Announcer *announcer = transaction_state.announcers; announcer;
		 announcer = announcer->next)
		accessor_close(announcer->accessor);
}

/* Its announcements would not outlast the session, and a program could then overwrite its rows. */
void
locks_refuse_prepare(void)
{
	for (Announcer *announcer = transaction_state.announcers; announcer;
		 announcer = announcer->next)
		if (announcer->accessor->granted > 0)
			ereport(ERROR,
					(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					 errmsg("cannot PREPARE a transaction that has written to a TurboIMAGE base"),
					 errdetail("DBLOCK could not wait for the prepared transaction.")));
}
