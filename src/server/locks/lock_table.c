/*
 * lock_table.c
 *	  Accessors and their stakes, in shared memory.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/pg_prng.h"
#include "storage/ipc.h"
#include "storage/proc.h"

#include "server/compat.h"
#include "server/locks/lock_table.h"
#include "server/locks/shared_memory.h"

/* A spare accessor keeps buffers of this size. */
#define SMALL_BUFFER 512

typedef struct LockTable
{
	SharedHeader header;
	uint64 last_number;
	uint32 last_handle;
	struct
	{
		dsa_pointer first;
		dsa_pointer last;
	} lists[LIST_COUNT];
} LockTable;

static LockTable *table;
static dsa_area *area;

#define assert_exclusive() Assert(LWLockHeldByMeInMode(&table->header.lock, LW_EXCLUSIVE))

bool
lock_table_is_entered(void)
{
	return table != NULL && LWLockHeldByMe(&table->header.lock);
}

static void
list_link(AccessorList list, Accessor *accessor)
{
	Accessor *last = accessor_at(table->lists[list].last);

	assert_exclusive();
	accessor->links[list].previous = table->lists[list].last;
	accessor->links[list].next = InvalidDsaPointer;
	*(last ? &last->links[list].next : &table->lists[list].first) = accessor->self;
	table->lists[list].last = accessor->self;
}

static void
list_unlink(AccessorList list, Accessor *accessor)
{
	Accessor *previous = accessor_at(accessor->links[list].previous);
	Accessor *next = accessor_at(accessor->links[list].next);

	assert_exclusive();
	*(previous ? &previous->links[list].next : &table->lists[list].first) =
		accessor->links[list].next;
	*(next ? &next->links[list].previous : &table->lists[list].last) =
		accessor->links[list].previous;
}

/* ProcKill() comes later and releases the tokens, which wakes the waiters. */
static void
leave_at_exit(int code, Datum unused)
{
	Accessor *next;

	if (lock_table_is_entered())
		LWLockReleaseAll();
	AbortOutOfAnyTransaction();
	lock_table_enter(LW_EXCLUSIVE);
	for (Accessor *accessor = accessor_first(LIST_ALL); accessor; accessor = next)
	{
		next = accessor_at(accessor->links[LIST_ALL].next);
		if (accessor->pid != MyProcPid)
			continue;
		if (accessor->token != 0)
			dlist_delete(&accessor->holder);
		accessor_destroy(accessor);
	}
	lock_table_leave();
}

void
lock_table_enter(LWLockMode mode)
{
	if (unlikely(!table))
	{
		table = shared_memory_attach("turboimage locks", sizeof(LockTable), &area);
		before_shmem_exit(leave_at_exit, 0);
	}
	Assert(!lock_table_is_entered());
	LWLockAcquire(&table->header.lock, mode);
}

void
lock_table_leave(void)
{
	LWLockRelease(&table->header.lock);
}

uint64
lock_table_next_number(void)
{
	assert_exclusive();
	return ++table->last_number;
}

int32
locks_new_handle(void)
{
	uint32 handle;

	lock_table_enter(LW_EXCLUSIVE);
	if (table->last_handle == 0)
		table->last_handle = pg_prng_uint32(&pg_global_prng_state);
	handle = ++table->last_handle;
	lock_table_leave();
	return (int32) handle;
}

Accessor *
accessor_at(dsa_pointer pointer)
{
	return dsa_get_address(area, pointer);
}

Accessor *
accessor_first(AccessorList list)
{
	Assert(lock_table_is_entered());
	return accessor_at(table->lists[list].first);
}

Accessor *
accessor_create(const Base *base, bool writer)
{
	Accessor *accessor = accessor_first(LIST_SPARE);

	if (accessor)
		list_unlink(LIST_SPARE, accessor);
	else
	{
		dsa_pointer pointer = dsa_allocate0(area, sizeof(Accessor));

		accessor = accessor_at(pointer);
		accessor->self = pointer;
	}
	*accessor = (Accessor){.self = accessor->self,
						   .stakes = accessor->stakes,
						   .blockers = accessor->blockers,
						   .database = MyDatabaseId,
						   .base = base->oid,
						   .shape = base->shape,
						   .pid = MyProcPid,
						   .proc_number = MyProcNumber,
						   .writer = writer};
	list_link(LIST_ALL, accessor);
	return accessor;
}

static void
buffer_shrink(SharedBuffer *buffer)
{
	if (buffer->capacity <= SMALL_BUFFER)
		return;
	dsa_free(area, buffer->data);
	*buffer = (SharedBuffer){0};
}

void
accessor_destroy(Accessor *accessor)
{
	stakes_truncate(accessor, 0);
	list_unlink(LIST_ALL, accessor);
	list_link(LIST_SPARE, accessor);
	buffer_shrink(&accessor->stakes);
	buffer_shrink(&accessor->blockers);
}

void *
buffer_data(const SharedBuffer *buffer)
{
	return dsa_get_address(area, buffer->data);
}

void *
buffer_extend(SharedBuffer *buffer, size_t size)
{
	assert_exclusive();
	if (buffer->used + size > buffer->capacity)
	{
		uint32 capacity = Max(SMALL_BUFFER, 2 * (buffer->used + size));
		dsa_pointer data = dsa_allocate(area, capacity);

		if (DsaPointerIsValid(buffer->data))
		{
			memcpy(dsa_get_address(area, data), buffer_data(buffer), buffer->used);
			dsa_free(area, buffer->data);
		}
		buffer->data = data;
		buffer->capacity = capacity;
	}
	buffer->used += size;
	return (char *) buffer_data(buffer) + buffer->used - size;
}

void
stake_push(Accessor *accessor, const TiLock *lock, size_t size)
{
	bool first = accessor->stakes.used == 0;
	Stake *stake = buffer_extend(&accessor->stakes, stake_size(size));

	Assert(accessor->pid == MyProcPid && accessor->token != 0);
	stake->turn = accessor->turn;
	stake->since = GetCurrentStatementStartTimestamp();
	stake->subtransaction = GetCurrentSubTransactionId();
	stake->shared = lock->shared;
	stake->released = false;
	stake->set = lock->set;
	stake->item = lock->item;
	stake->relation = lock->relation;
	stake->size = size;
	if (size > 0)
		memcpy(stake->bytes, lock->value, size);
	if (first)
		list_link(LIST_ACTIVE, accessor);
}

void
stakes_truncate(Accessor *accessor, uint32 size)
{
	assert_exclusive();
	Assert(accessor->pid == MyProcPid && size <= accessor->stakes.used);
	if (size == 0 && accessor->stakes.used > 0)
		list_unlink(LIST_ACTIVE, accessor);
	accessor->stakes.used = size;
	accessor->granted = Min(accessor->granted, size);
	accessor->blockers.used = 0;
}
