/*
 * test_lock.c
 *	  DBLOCK's qualifier and the conflict rules.  test/client/test_locks.c has each calling error.
 */
#include "core/calls/lock.h"
#include "schema_fixture.h"

#define LOWEST (-3)
#define HIGHEST 3

static TiLockRules rules;
static TiLockList list;

/* 70 sets and items, so that numbers can look like " ", ";", "@" and letters. */
static int
set_up(void **state)
{
	(void) state;
	add_text("BEGIN DATA BASE WIDE;\nITEMS:\n");
	for (int i = 1; i <= 70; i++)
		add_text("N%d, I1;\n", i);
	add_text("SETS:\n");
	for (int i = 1; i <= 70; i++)
		add_text("NAME: S%d, DETAIL; ENTRY: N1, N%d; CAPACITY: 1;\n", i, i == 1 ? 2 : i);
	add_text("END.\n");
	rules.schema = valid_schema(finish_text());
	return 0;
}

/* As the server gets it: only the bytes that the library measured. */
static int
parse(int mode, const void *qualifier, TiByteOrder order)
{
	size_t size = ti_lock_qualifier_size(mode, qualifier, order);
	uint8_t *sent = memcpy(malloc(size), qualifier, size);
	int condition = ti_lock_parse(&rules, mode, sent, size, order, &list);

	free(sent);
	return condition;
}

static size_t
add_descriptor(uint8_t *at, TiByteOrder order, int set, int item, int value)
{
	memset(at, 0, TI_DESCRIPTOR_VALUE);
	ti_store(at, 2, order, 19);
	ti_store(at + TI_DESCRIPTOR_SET, 2, order, set);
	ti_store(at + TI_DESCRIPTOR_ITEM, 2, order, item);
	memcpy(at + TI_DESCRIPTOR_RELOP, "= ", 2);
	ti_store(at + TI_DESCRIPTOR_VALUE, 2, order, value);
	return 38;
}

static void
every_number_works_in_both_orders(void **state)
{
	uint8_t array[40];

	(void) state;
	for (TiByteOrder order = TI_BIG_ENDIAN; order <= TI_LITTLE_ENDIAN; order++)
		for (int number = -70; number <= 70; number += number == -1 ? 2 : 1)
		{
			ti_store(array, 2, order, number);
			assert_int_equal(ti_lock_qualifier_size(3, array, order), 2);
			assert_int_equal(parse(3, array, order), TI_OK);
			assert_int_equal(list.locks[0].set, abs(number));

			ti_store(array, 2, order, 1);
			add_descriptor(array + 2, order, number, number, 258);
			assert_int_equal(parse(5, array, order), TI_OK);
			assert_int_equal(list.count, 1);
			assert_int_equal(list.locks[0].set, abs(number));
			assert_int_equal(list.locks[0].item, abs(number));
			assert_memory_equal(list.locks[0].value, "\1\2", 2);
		}
}

static void
a_c_string_at_sign_locks_the_set(void **state)
{
	uint8_t array[40] = {1};

	(void) state;
	add_descriptor(array + 2, TI_LITTLE_ENDIAN, 5, '@', 0);
	assert_int_equal(parse(5, array, TI_LITTLE_ENDIAN), TI_OK);
	assert_int_equal(list.locks[0].item, 0);

	/* Even in the set that has item 64, if no relop follows. */
	add_descriptor(array + 2, TI_LITTLE_ENDIAN, 64, '@', 0);
	memset(array + 2 + TI_DESCRIPTOR_RELOP, 0, 2);
	assert_int_equal(parse(5, array, TI_LITTLE_ENDIAN), TI_OK);
	assert_int_equal(list.locks[0].set, 64);
	assert_int_equal(list.locks[0].item, 0);
}

static void
names_are_measured_to_their_end(void **state)
{
	(void) state;
	assert_int_equal(ti_lock_qualifier_size(1, NULL, TI_BIG_ENDIAN), 0);
	assert_int_equal(ti_lock_qualifier_size(7, NULL, TI_BIG_ENDIAN), 0);
	assert_int_equal(ti_lock_qualifier_size(3, "@", TI_BIG_ENDIAN), 1);
	assert_int_equal(ti_lock_qualifier_size(3, "@;", TI_LITTLE_ENDIAN), 2);
	assert_int_equal(ti_lock_qualifier_size(4, "S12;more", TI_BIG_ENDIAN), 4);
	assert_int_equal(ti_lock_qualifier_size(4, "S12", TI_LITTLE_ENDIAN), 4);
	assert_int_equal(ti_lock_qualifier_size(4, "A234567890123456more", TI_BIG_ENDIAN), 16);
}

static void
a_full_array_is_sorted_and_a_longer_one_refused(void **state)
{
	uint8_t array[4200];
	size_t size = 2;

	(void) state;
	for (int i = 0; i < 108; i++)
		size += add_descriptor(array + size, TI_BIG_ENDIAN, 2 - i % 2, 1, 50 - i);
	ti_store(array, 2, TI_BIG_ENDIAN, 107);
	assert_int_equal(parse(6, array, TI_BIG_ENDIAN), TI_OK);
	assert_int_equal(list.count, 107);
	for (int i = 0; i < 107; i++)
	{
		assert_int_equal(list.locks[i].set, i < 53 ? 1 : 2);
		assert_int_equal(ti_load_halfword(list.locks[i].value, TI_BIG_ENDIAN),
						 i < 53 ? -55 + 2 * i : -56 + 2 * (i - 53));
	}
	for (size_t cut = 0; cut < 2 + 107 * 38; cut += 7)
		assert_true(ti_lock_parse(&rules, 6, array, cut, TI_BIG_ENDIAN, &list) < 0);

	ti_store(array, 2, TI_BIG_ENDIAN, 108);
	assert_int_equal(parse(6, array, TI_BIG_ENDIAN), TI_DESCRIPTORS_TOO_LONG);
}

static bool
holds(TiLockRelation relation, int value, int bound)
{
	return relation == TI_LOCK_AT_MOST ? value <= bound
		   : relation == TI_LOCK_EQUAL ? value == bound
									   : value >= bound;
}

static void
check_pair(TiLockRelation a, int a_bound, TiLockRelation b, int b_bound)
{
	uint8_t bounds[2][2];
	uint8_t image[4] = {0};
	TiLock first = {1, 2, a, bounds[0], false};
	TiLock second = {1, 2, b, bounds[1], false};
	bool meet = false;

	ti_store(bounds[0], 2, TI_BIG_ENDIAN, a_bound);
	ti_store(bounds[1], 2, TI_BIG_ENDIAN, b_bound);
	for (int value = LOWEST; value <= HIGHEST; value++)
	{
		ti_store(image + 2, 2, TI_BIG_ENDIAN, value);
		assert_int_equal(ti_lock_covers(&rules, &first, 1, image), holds(a, value, a_bound));
		assert_false(ti_lock_covers(&rules, &first, 2, image));
		meet |= holds(a, value, a_bound) && holds(b, value, b_bound);
	}
	assert_false(ti_lock_covers(&rules, &first, 1, NULL));
	assert_int_equal(ti_lock_write_conflict(&rules, &first, 1, NULL), TI_SET_LOCKED);
	assert_int_equal(ti_lock_conflict(&rules, &first, &second), meet ? TI_ENTRIES_LOCKED : TI_OK);
}

static void
locks_conflict_when_an_entry_could_satisfy_both(void **state)
{
	(void) state;
	for (int relations = 0; relations < 9; relations++)
		for (int a = LOWEST; a <= HIGHEST; a++)
			for (int b = LOWEST; b <= HIGHEST; b++)
				check_pair(relations / 3, a, relations % 3, b);
}

static void
open_modes_agree_within_hps_groups(void **state)
{
	const char *together = "11 15 51 55 22 26 62 66 46 64 68 86 88";

	(void) state;
	for (int wanted = 1; wanted <= 8; wanted++)
		for (int held = 1; held <= 8; held++)
		{
			char pair[] = {'0' + wanted, '0' + held, '\0'};
			TiResult result = {0};

			assert_int_equal(ti_open_modes_agree(wanted, held, &result),
							 strstr(together, pair) != NULL);
			assert_int_equal(result.condition == TI_OK, strstr(together, pair) != NULL);
		}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_number_works_in_both_orders),
		cmocka_unit_test(a_c_string_at_sign_locks_the_set),
		cmocka_unit_test(names_are_measured_to_their_end),
		cmocka_unit_test(a_full_array_is_sorted_and_a_longer_one_refused),
		cmocka_unit_test(locks_conflict_when_an_entry_could_satisfy_both),
		cmocka_unit_test(open_modes_agree_within_hps_groups),
	};

	return cmocka_run_group_tests(tests, set_up, release_schemas);
}
