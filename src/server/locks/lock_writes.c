/*
 * lock_writes.c
 *	  Writes that no DBLOCK of the writer's covers.
 *
 * A DBLOCK may name any item, so a transaction announces whole entry images.  Past a limit it
 * announces the set instead.  That keeps new DBLOCKs out of the set but waits for none; each
 *further row is still checked against the locks that were there, until those have gone.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "server/locks/lock_table.h"

/* Of one transaction's stakes in one set: about 1,000 images of 100 bytes. */
#define MAX_IMAGE_BYTES (128 * 1024)

typedef struct SetWrites
{
	uint32 bytes;
	bool whole; /* the set itself is announced */
	bool free;  /* and no other backend has a lock in it, or can get one */
} SetWrites;

/* A transaction's writes to one base. */
typedef struct Writer
{
	struct Writer *next;
	Accessor *accessor;
	uint32 counted; /* bytes of stakes that "sets" accounts for */
	uint32 last;    /* the offset of the last of them */
	int set_count;
	SetWrites sets[FLEXIBLE_ARRAY_MEMBER]; /* by set number - 1 */
} Writer;

static Writer *writers;

static Writer *
find_writer(const Base *base)
{
	Writer *writer = writers;

	while (writer &&
		   (writer->accessor->base != base->oid || writer->accessor->shape != base->shape))
		writer = writer->next;
	return writer;
}

static Writer *
create_writer(const Base *base)
{
	Writer *writer = MemoryContextAllocZero(
		TopTransactionContext, sizeof(Writer) + base->schema->set_count * sizeof(SetWrites));

	writer->set_count = base->schema->set_count;
	lock_table_enter(LW_EXCLUSIVE);
	writer->accessor = accessor_create(base, true);
	writer->next = writers;
	writers = writer;
	lock_table_leave();
	return writer;
}

static void
count_new_stakes(Writer *writer)
{
	foreach_stake (stake, writer->accessor, writer->counted, writer->accessor->granted)
	{
		writer->sets[stake->set - 1].bytes += stake_size(stake->size);
		writer->sets[stake->set - 1].whole |= stake->size == 0;
		writer->last = writer->counted;
		writer->counted += stake_size(stake->size);
	}
}

/* An UPDATE announces its row before locking it, and again from the trigger. */
static bool
repeats_last(const Writer *writer, const TiLock *write, size_t size)
{
	const Stake *last;

	if (writer->counted == 0 || size == 0)
		return false;
	last = stake_at(writer->accessor, writer->last);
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
	Writer *writer = find_writer(table->base);

	return writer && writer->sets[table->set->number - 1].free;
}

bool
locks_announce_write(const Accessor *self, const Table *table, const uint8 *image, bool wait)
{
	const Base *base = table->base;
	TiLock write = {.set = table->set->number, .value = image};
	size_t size = image ? table->set->entry_size : 0;
	Writer *writer = find_writer(base);
	SetWrites *writes;
	LockRequest request;
	bool granted;

	if (!writer)
		writer = create_writer(base);
	writes = &writer->sets[write.set - 1];
	if (wait && (writes->free || repeats_last(writer, &write, size)))
		return true;

	request = (LockRequest){writer->accessor, base, lock_rules(base), .wait = wait, .self = self};
	request_begin(&request);
	stake_push(writer->accessor, &write, size);
	granted = request_settle(&request);
	if (granted && (writes->whole || writes->bytes > MAX_IMAGE_BYTES || !image))
	{
		widen_stake(writer->accessor, writer->counted, write.set, writes);
		writes->free = !others_have_locks(base, write.set);
	}
	request_end(&request);
	count_new_stakes(writer);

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
	for (Writer *writer = writers; writer; writer = writer->next)
	{
		if (writer->counted == writer->accessor->granted)
			continue;
		writer->counted = 0;
		memset(writer->sets, 0, writer->set_count * sizeof(SetWrites));
		count_new_stakes(writer);
	}
}

void
writes_end_transaction(void)
{
	for (; writers; writers = writers->next)
		accessor_close(writers->accessor);
}

/* Its announcements would not outlast the session, and a program could then overwrite its rows. */
void
writes_refuse_prepare(void)
{
	for (Writer *writer = writers; writer; writer = writer->next)
		if (writer->accessor->granted > 0)
			ereport(ERROR,
					(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					 errmsg("cannot PREPARE a transaction that has written to a TurboIMAGE base"),
					 errdetail("DBLOCK could not wait for the prepared transaction.")));
}
