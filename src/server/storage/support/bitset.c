/*
 * bitset.c
 *	  A set of numbers as a bitmap, whose pages are made when first needed.
 */
#include "postgres.h"

#include "server/storage/support/bitset.h"

#define PAGE_BITS (1 << 18)

struct Bitset
{
	MemoryContext memory;
	uint8 *pages[PG_UINT32_MAX / PAGE_BITS + 1];
};

Bitset *
bitset_new(void)
{
	Bitset *set = palloc0(sizeof(Bitset));

	set->memory = CurrentMemoryContext;
	return set;
}

bool
bitset_has(const Bitset *set, uint32 number)
{
	const uint8 *page = set->pages[number / PAGE_BITS];

	return page != NULL && (page[number % PAGE_BITS / 8] & 1 << number % 8) != 0;
}

void
bitset_add(Bitset *set, uint32 number)
{
	uint8 **page = &set->pages[number / PAGE_BITS];

	if (*page == NULL)
		*page = MemoryContextAllocZero(set->memory, PAGE_BITS / 8);
	(*page)[number % PAGE_BITS / 8] |= 1 << number % 8;
}
