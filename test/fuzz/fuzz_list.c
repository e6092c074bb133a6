/*
 * fuzz_list.c
 *	  Lists, names and numbers.  The input is an open, a set, and the argument.
 */
#include "sample_base.h"

static bool
same_list(const TiList *a, const TiList *b)
{
	return a->count == b->count && a->size == b->size &&
		   memcmp(a->items, b->items, sizeof(uint16_t) * (size_t) a->count) == 0;
}

static void
try_list(const SampleOpen *open, const TiSet *set, const uint8_t *argument)
{
	TiList list = {0};
	TiList again = {0};
	size_t extent;
	int condition = ti_read_list(&open->described, set, argument, open->order, &list, &extent);
	uint8_t *exact = memcpy(malloc(extent), argument, extent);

	/* The extent is all that was read, and the server accepts what the library does. */
	require(extent <= TI_MAX_LIST_EXTENT);
	require(ti_read_list(&open->described, set, exact, open->order, &again, &extent) == condition);
	require(same_list(&list, &again) && (condition == TI_OK || list.count == 0));
	require(ti_check_list(&open->whole, ti_set(open->whole.schema, set->number), &again) == TI_OK);
	require(same_list(&list, &again));
	free(exact);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const uint8_t *input = padded(data, size);
	const SampleOpen *open = sample_open(input[0]);
	const TiSchema *schema = open->whole.schema;
	const TiSet *set = ti_reachable_set(&open->described, input[1] % SAMPLE_SETS + 1);
	const uint8_t *argument = input + 2;
	int index_item = ti_read_index_item(&(TiAccess){.schema = schema}, argument, open->order);

	if (set != NULL)
		try_list(open, set, argument);
	require((unsigned) ti_read_set(schema, argument, open->order) <= SAMPLE_SETS);
	require((unsigned) ti_read_item(schema, argument, open->order) <=
			(unsigned) schema->item_count);
	require(index_item == 0 || ti_index_item(schema, index_item)->size > 0);
	require((unsigned) ti_lookup_set(schema, (const char *) argument) <= SAMPLE_SETS);
	return 0;
}
