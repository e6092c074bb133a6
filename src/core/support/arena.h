/*
 * arena.h
 *	  Memory that is released all at once.
 *
 * Core never frees.  The server allocates from a memory context; everyone else uses a TiArena.
 */
#ifndef TI_ARENA_H
#define TI_ARENA_H

#include <stddef.h>

typedef struct TiAllocator
{
	/* Returns zeroed, aligned memory.  On failure it returns NULL or does not return. */
	void *(*allocate)(void *context, size_t size);
	void *context;
} TiAllocator;

/* Empty when zeroed. */
typedef struct TiArena
{
	struct TiArenaBlock *blocks;
} TiArena;

extern TiAllocator ti_arena_allocator(TiArena *arena);
extern void ti_arena_release(TiArena *arena);

/* Releases what has been allocated since "earlier" was copied from the arena. */
extern void ti_arena_rewind(TiArena *arena, TiArena earlier);

#endif
