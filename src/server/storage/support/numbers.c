/*
 * numbers.c
 *	  A set of numbers as a bitmap, whose pages are made when first needed.
 */
#include "postgres.h"

#include "server/storage/support/numbers.h"

#define PAGE_BITS (1 << 18)

struct Numbers
{
	MemoryContext memory;
	uint8 *pages[PG_UINT32_MAX / PAGE_BITS + 1];
};

Numbers *
numbers_new(void)
{
	Numbers *numbers = palloc0(sizeof(Numbers));

	numbers->memory = CurrentMemoryContext;
	return numbers;
}

bool
numbers_have(const Numbers *numbers, uint32 number)
{
	const uint8 *page = numbers->pages[number / PAGE_BITS];

	return page != NULL && (page[number % PAGE_BITS / 8] & 1 << number % 8) != 0;
}

void
numbers_add(Numbers *numbers, uint32 number)
{
	uint8 **page = &numbers->pages[number / PAGE_BITS];

	if (*page == NULL)
		*page = MemoryContextAllocZero(numbers->memory, PAGE_BITS / 8);
	(*page)[number % PAGE_BITS / 8] |= 1 << number % 8;
}
