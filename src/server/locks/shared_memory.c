/*
 * shared_memory.c
 *	  Shared memory that needs no preloading.
 */
#include "postgres.h"

#include "storage/shmem.h"
#include "utils/memutils.h"

#include "server/locks/shared_memory.h"

void *
shared_memory_attach(const char *name, size_t size, dsa_area **area)
{
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);
	SharedHeader *header;
	dsa_area *attached;
	bool found;

	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	header = ShmemInitStruct(name, size, &found);
	if (!found)
	{
		memset(header, 0, size);
		LWLockInitialize(&header->lock, LWLockNewTrancheId());
	}
	LWLockRegisterTranche(header->lock.tranche, "turboimage");
	if (header->area == DSM_HANDLE_INVALID)
	{
		attached = dsa_create(header->lock.tranche);
		dsa_pin(attached);
		header->area = dsa_get_handle(attached);
	}
	else
		attached = dsa_attach(header->area);
	dsa_pin_mapping(attached);
	LWLockRelease(AddinShmemInitLock);
	MemoryContextSwitchTo(caller);
	*area = attached;
	return header;
}
