/*
 * numbering.c
 *	  Makes the model number, and so order, its entries unlike the product.
 */
#include "numbering.h"

#define AGED_RECORDS 23
#define STRIDE 7

void
numbering_age_details(void)
{
	for (int number = 1; number <= SET_COUNT; number++)
	{
		const Set *set = set_by_number(number);
		Contents *contents = (Contents *) store_contents(set);

		if (set->key)
			continue;
		contents->mark = contents->free_count = AGED_RECORDS;
		for (int i = 0; i < AGED_RECORDS; i++)
			contents->free[i] = i * STRIDE % AGED_RECORDS + 1;
	}
}

int32_t
numbering_next(const Set *master)
{
	for (int32_t record = master->capacity; record > 0; record--)
		if (store_by_record(master, record) == NULL)
			return record;
	return store_contents(master)->mark + 1;
}

void
numbering_choose(void)
{
	for (int number = 1; number <= SET_COUNT; number++)
	{
		const Set *set = set_by_number(number);

		store_adopt_mark(set, store_contents(set)->mark);
		FOR_EACH_ENTRY (entry, set)
			if (entry->record == 0)
				store_adopt_record(set, entry, numbering_next(set));
	}
}
