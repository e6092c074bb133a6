/*
 * arena.c
 *	  Memory that is released all at once.
 */
#include "core/support/arena.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>

/* One block for each request, so that sanitizers and valgrind see every overrun. */
struct TiArenaBlock
{
	struct TiArenaBlock *next;
	alignas(max_align_t) unsigned char data[];
};

static void *
arena_allocate(void *context, size_t size)
{
	TiArena *arena = context;
	struct TiArenaBlock *block;

	if (size > PTRDIFF_MAX - sizeof(*block))
		return NULL;
	block = calloc(1, sizeof(*block) + size);
	if (block == NULL)
		return NULL;
	block->next = arena->blocks;
	arena->blocks = block;
	return block->data;
}

TiAllocator
ti_arena_allocator(TiArena *arena)
{
	return (TiAllocator){arena_allocate, arena};
}

void
ti_arena_release(TiArena *arena)
{
	ti_arena_rewind(arena, (TiArena){0});
}

void
ti_arena_rewind(TiArena *arena, TiArena earlier)
{
	while (arena->blocks != earlier.blocks)
	{
		struct TiArenaBlock *block = arena->blocks;

		arena->blocks = block->next;
		free(block);
	}
}
