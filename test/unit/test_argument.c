/*
 * test_argument.c
 *	  Names, numbers and lists, above all those that can be taken for one another.
 */
#include "schema_fixture.h"

#include "core/calls/argument.h"
#include "core/calls/control.h"

static const TiSchema *schema;
static TiAccess creator;
static uint8_t *held;

/* A copy with nothing after it, as the address sanitizer sees it; valid until the next. */
static const void *
exact(const void *bytes, size_t size)
{
	free(held);
	held = malloc(size);
	return memcpy(held, bytes, size);
}

static const void *
text(const char *string)
{
	return exact(string, strlen(string));
}

static const void *
halfword(int value, TiByteOrder order)
{
	uint8_t bytes[2];

	ti_store(bytes, 2, order, (uint64_t) value);
	return exact(bytes, 2);
}

/* As many of everything as there can be.  Set 1 has one field, and set 240 has 255. */
static int
set_up(void **state)
{
	(void) state;
	add_text("BEGIN DATA BASE FULL; PASSWORDS: ITEMS: A, I;\n");
	for (int i = 2; i <= TI_MAX_ITEMS; i++)
		add_text("I%d, I;\n", i);
	add_text("IITEMS:\n");
	for (int i = 1; i <= TI_MAX_INDEX_ITEMS; i++)
		add_text("X%d = A;\n", i);
	add_text("SETS: NAME: B, D; ENTRY: A; CAPACITY: 9;\n");
	for (int i = 2; i < TI_MAX_SETS; i++)
		add_text("NAME: S%d, D; ENTRY: A; CAPACITY: 9;\n", i);
	add_text("NAME: WIDE, D; ENTRY: A");
	for (int i = 2; i <= TI_MAX_FIELDS; i++)
		add_text(",\nI%d", i);
	add_text("; CAPACITY: 9; END.");
	schema = valid_schema(finish_text());
	ti_access_init(&creator, schema, TI_CREATOR_CLASS, 3);
	return 0;
}

static void
every_number_works(void **state)
{
	(void) state;
	for (TiByteOrder order = TI_BIG_ENDIAN; order <= TI_LITTLE_ENDIAN; order++)
	{
		for (int n = -TI_MAX_ITEMS - 1; n <= TI_MAX_ITEMS + 1; n++)
		{
			assert_int_equal(ti_read_set(schema, halfword(n, order), order),
							 abs(n) <= TI_MAX_SETS ? abs(n) : 0);
			assert_int_equal(ti_read_item(schema, halfword(n, order), order),
							 abs(n) <= TI_MAX_ITEMS ? abs(n) : 0);
		}
		for (int n = TI_FIRST_INDEX_ITEM; n < TI_FIRST_INDEX_ITEM + TI_MAX_INDEX_ITEMS; n++)
		{
			assert_int_equal(
				ti_read_index_item(&(TiAccess){.schema = schema}, halfword(n, order), order), n);
			assert_int_equal(
				ti_read_index_item(&(TiAccess){.schema = schema}, halfword(-n, order), order), n);
			assert_int_equal(ti_read_item(schema, halfword(n, order), order), 0);
		}
	}
}

static void
names_that_look_like_numbers(void **state)
{
	const TiSchema *small = valid_schema("BEGIN DATA BASE B; PASSWORDS: ITEMS: A,I; A'B,I; A*,I;\n"
										 "SETS: NAME: S,D; ENTRY: A; CAPACITY: 9; END.");

	(void) state;
	assert_int_equal(ti_read_set(small, exact("s", 2), TI_LITTLE_ENDIAN), 1);
	assert_int_equal(ti_read_item(small, exact("A", 2), TI_LITTLE_ENDIAN), 1);
	assert_int_equal(ti_read_item(small, text("a'b "), TI_LITTLE_ENDIAN), 2);
	assert_int_equal(ti_read_item(small, text("A*;"), TI_LITTLE_ENDIAN), 3);
	assert_int_equal(ti_read_index_item(&(TiAccess){.schema = small}, text("B'"), TI_LITTLE_ENDIAN),
					 0);

	/* Where both are legal, the name needs another terminator. */
	assert_int_equal(ti_read_item(schema, exact("A", 2), TI_LITTLE_ENDIAN), 'A');
	assert_int_equal(ti_read_item(schema, text("A;"), TI_LITTLE_ENDIAN), 1);
	assert_int_equal(ti_read_item(schema, exact("A", 2), TI_BIG_ENDIAN), 1);
	assert_int_equal(ti_read_item(schema, text("NAME-OF-16-BYTES"), TI_BIG_ENDIAN), 0);
}

static void
lookups(void **state)
{
	(void) state;
	assert_int_equal(ti_lookup_set(schema, "wide"), 240);
	assert_int_equal(ti_lookup_set(schema, "WIDE; "), 240);
	assert_int_equal(ti_lookup_set(schema, "-65"), 65);
	assert_int_equal(ti_lookup_item(schema, "A"), 1);
	assert_int_equal(ti_lookup_index_item(schema, "10002"), 10002);
	assert_int_equal(ti_lookup_index_item(schema, "x3"), 10003);
	assert_int_equal(ti_lookup_set(schema, "241") + ti_lookup_set(schema, "") +
						 ti_lookup_set(schema, "-") + ti_lookup_set(schema, "1x") +
						 ti_lookup_set(schema, "WIDE;X") + ti_lookup_set(schema, "4294967297") +
						 ti_lookup_set(schema, "A-NAME-THAT-IS-MUCH-TOO-LONG"),
					 0);
}

static void
every_count_works(void **state)
{
	const TiSet *wide = ti_set(schema, TI_MAX_SETS);
	uint8_t numbers[2 * (TI_MAX_FIELDS + 1)];
	TiList list;

	(void) state;
	for (TiByteOrder order = TI_BIG_ENDIAN; order <= TI_LITTLE_ENDIAN; order++)
	{
		for (size_t count = 0; count <= TI_MAX_FIELDS; count++)
		{
			ti_store(numbers, 2, order, count);
			for (size_t i = 1; i <= count; i++)
				ti_store(numbers + 2 * i, 2, order, count + 1 - i);
			assert_int_equal(ti_read_list(&creator, wide, exact(numbers, 2 + 2 * count), order,
										  &list, &(size_t){0}),
							 0);
			assert_int_equal(list.count, count);
			assert_int_equal(list.size, 2 * count);
			if (count < 5)
				continue;

			/* A bad number does not turn the list into "@" or "*". */
			assert_int_equal(list.items[0], count);
			ti_store(numbers + 2 * count, 2, order, 256);
			assert_int_equal(ti_read_list(&creator, wide, numbers, order, &list, &(size_t){0}),
							 -52);
			assert_int_equal(list.count, count);
		}
	}
}

static void
c_strings_as_lists(void **state)
{
	const TiSet *narrow = ti_set(schema, 1);
	const TiSet *wide = ti_set(schema, TI_MAX_SETS);
	TiList list;
	size_t extent;

	(void) state;
	assert_int_equal(
		ti_read_list(&creator, narrow, text(";"), TI_LITTLE_ENDIAN, &list, &(size_t){0}), 0);
	assert_int_equal(list.count, 0);
	assert_int_equal(
		ti_read_list(&creator, narrow, exact("@", 2), TI_LITTLE_ENDIAN, &list, &(size_t){0}), 0);
	assert_int_equal(list.count, 1);
	assert_int_equal(
		ti_read_list(&creator, wide, text("@;"), TI_LITTLE_ENDIAN, &list, &(size_t){0}), 0);
	assert_int_equal(list.count, 255);

	assert_int_equal(
		ti_read_list(&creator, wide, "A\0\1\0\1", TI_LITTLE_ENDIAN, &list, &(size_t){0}), 0);
	assert_int_equal(list.count, 1);
	assert_int_equal(ti_read_list(&creator, wide, "*\0junk", TI_LITTLE_ENDIAN, &list, &extent), 0);
	assert_int_equal(list.count, 1);
	assert_int_equal(extent, 4);
	assert_int_equal(ti_read_list(&creator, wide, text("@,"), TI_BIG_ENDIAN, &list, &(size_t){0}),
					 -52);
}

static void
control_qualifiers(void **state)
{
	TiControl control;

	(void) state;
	ti_read_control(5, NULL, TI_BIG_ENDIAN, &control);
	assert_memory_equal(&control, &((TiControl){5, 0, 0, 0}), sizeof(control));
	ti_read_control(13, exact("\0", 2), TI_BIG_ENDIAN, &control);
	assert_memory_equal(&control, &((TiControl){13, 0, 0, 0}), sizeof(control));
	ti_read_control(13, exact("\2\0\7", 4), TI_LITTLE_ENDIAN, &control);
	assert_memory_equal(&control, &((TiControl){13, 2, 7, 0}), sizeof(control));
	ti_read_control(14, exact("\0\7 %", 4), TI_BIG_ENDIAN, &control);
	assert_memory_equal(&control, &((TiControl){14, 7, 0, '%'}), sizeof(control));
	ti_read_control(15, text("*"), TI_LITTLE_ENDIAN, &control);
	assert_memory_equal(&control, &((TiControl){15, 0, 0, '*'}), sizeof(control));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_number_works),
		cmocka_unit_test(names_that_look_like_numbers),
		cmocka_unit_test(lookups),
		cmocka_unit_test(every_count_works),
		cmocka_unit_test(c_strings_as_lists),
		cmocka_unit_test(control_qualifiers),
	};

	return cmocka_run_group_tests(tests, set_up, release_schemas);
}
