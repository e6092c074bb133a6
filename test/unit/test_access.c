/*
 * test_access.c
 *	  The rights of user classes, the checks of data calls, and what a description tells.
 */
#include "schema_fixture.h"

#include "core/wire/wire.h"

enum
{
	DATE_MASTER = 1,
	CUSTOMER,
	PRODUCT,
	SUP_MASTER,
	INVENTORY,
	SALES
};

static TiArena arena;
static uint8_t body[8192];
static size_t body_size;

static TiAccess
open_as(const TiSchema *schema, int user_class, int open_mode, bool described)
{
	TiAccess access;

	ti_access_init(&access, schema, user_class, open_mode);
	body_size = ti_description_encode(&access, TI_WIRE_VERSION, body, sizeof(body));
	assert_int_equal(ti_description_encode(&access, TI_WIRE_VERSION, NULL, 0), body_size);
	if (described)
		assert_true(ti_description_decode(body, body_size, TI_WIRE_VERSION,
										  ti_arena_allocator(&arena), &access));
	return access;
}

static void
manual_vectors(void **state)
{
	static const struct
	{
		int user_class;
		int open_mode;
		const char *rights;
	} cases[] = {
		{0, 1, "r-----u"},  {9, 1, "uuuuuuu"},  {13, 4, "rr--uu-"}, {18, 3, "r---ru-"},
		{64, 1, "uuuuuuu"}, {9, 2, "r------"},  {13, 2, "rr--uu-"}, {9, 5, "r------"},
		{13, 8, "rr--rr-"}, {64, 6, "rrrrrrr"}, {12, 1, "-------"}, {19, 1, "-------"},
		{64, 0, "rrrrrrr"},
	};
	const TiSchema *schema = valid_schema(
		"BEGIN DATA BASE RIGHTS; PASSWORDS: 9 A; 12 B; 13 C; 18 D; 19 E;\n"
		"ITEMS: A,I; B,I(13/); C,I(/); D,I(/19); E,I(18/13); F,I(/13,18); G,I(12/0); H,I;\n"
		"SETS: NAME: S,DETAIL(0,18,13/9); ENTRY: A,B,C,D,E,F,G; CAPACITY: 9; END.");

	(void) state;
	for (size_t i = 0; i < 2 * COUNT_OF(cases); i++)
	{
		TiAccess access = open_as(schema, cases[i / 2].user_class, cases[i / 2].open_mode, i % 2);
		const TiSet *set = ti_set(access.schema, 1);
		char rights[8] = "";

		for (int item = 1; item <= 7; item++)
			rights[item - 1] = ti_can_update(&access, set, item) ? 'u'
							   : ti_can_read(&access, set, item) ? 'r'
																 : '-';
		assert_string_equal(rights, cases[i / 2].rights);
		assert_int_equal(ti_reaches_any_set(&access), rights[0] != '-');
		assert_int_equal(ti_can_write_set(&access, set), rights[2] == 'u');
		assert_false(ti_can_read(&access, set, 8) || ti_can_read(&access, set, -1));
	}
}

static void
calls_are_checked_in_order(void **state)
{
	static const int cases[][6] = {
		/* class, open mode, intrinsic, set, mode, condition */
		{64, 5, TI_DBPUT, 0, 9, -14},           {64, 2, TI_DBDELETE, SALES, 1, -14},
		{64, 2, TI_DBUPDATE, SALES, 1, 0},      {64, 6, TI_DBUPDATE, SALES, 1, -14},
		{64, 1, TI_DBPUT, 7, 9, -21},           {12, 1, TI_DBGET, SALES, 2, -21},
		{11, 1, TI_DBPUT, SALES, 9, -23},       {11, 1, TI_DBPUT, DATE_MASTER, 1, -23},
		{64, 1, TI_DBPUT, DATE_MASTER, 9, -24}, {64, 1, TI_DBUPDATE, DATE_MASTER, 1, -24},
		{64, 1, TI_DBDELETE, SALES, 2, -31},    {64, 1, TI_DBGET, SALES, 7, -31},
		{64, 1, TI_DBGET, SALES, 16, 0},        {64, 1, TI_DBGET, CUSTOMER, 9, -31},
		{18, 5, TI_DBGET, SUP_MASTER, 7, -52},  {18, 1, TI_DBGET, SUP_MASTER, 8, 0},
		{64, 5, TI_DBFIND, SALES, 999, 0},
	};
	const TiSchema *schema = valid_schema(orders_text());

	(void) state;
	for (size_t i = 0; i < 2 * COUNT_OF(cases); i++)
	{
		const int *c = cases[i / 2];
		TiAccess access = open_as(schema, c[0], c[1], i % 2);

		assert_int_equal(ti_check_call(&access, (TiIntrinsic) c[2], c[3], c[4]), c[5]);
	}
}

static void
put_lists_need_the_critical_items(void **state)
{
	const TiSchema *schema = valid_schema(
		"BEGIN DATA BASE B; PASSWORDS: ITEMS: K,I; S,X2; O,I; SETS: NAME: M,M; ENTRY: K(1),O;\n"
		"CAPACITY: 9; NAME: D,D; ENTRY: K(M(S)),S,O; CAPACITY: 9; END.");

	(void) state;
	assert_int_equal(ti_check_put_list(ti_set(schema, 1), &(TiList){1, 0, {1}}), 0);
	assert_int_equal(ti_check_put_list(ti_set(schema, 1), &(TiList){1, 0, {3}}), -53);
	assert_int_equal(ti_check_put_list(ti_set(schema, 2), &(TiList){2, 0, {2, 1}}), 0);
	assert_int_equal(ti_check_put_list(ti_set(schema, 2), &(TiList){2, 0, {1, 3}}), -53);
	assert_int_equal(ti_check_put_list(ti_set(schema, 2), &(TiList){2, 0, {2, 3}}), -53);
}

static bool
body_has(const char *text)
{
	return memmem(body, body_size, text, strlen(text)) != NULL;
}

static void
descriptions_hide_what_is_out_of_reach(void **state)
{
	const TiSchema *schema = valid_schema(orders_text());
	TiAccess credit = open_as(schema, 11, 5, true);
	const TiSet *sales = ti_set(credit.schema, SALES);

	(void) state;
	assert_true(body_has("SALES") && body_has("PURCH-DATE"));
	assert_false(body_has("PRODUCT") || body_has("INVENTORY") || body_has("PRICE") ||
				 body_has("DELIV-DATE") || body_has("CLERK"));
	assert_int_equal(credit.schema->item_count, 23);
	assert_int_equal(sales->field_count, 4);
	assert_int_equal(sales->readers, UINT64_C(1) << 11);
	assert_int_equal(sales->paths[1].set, PRODUCT);
	assert_int_equal(sales->paths[3].set + sales->paths[3].search_item, 0);
	assert_true(ti_set(credit.schema, PRODUCT)->indexed);
	assert_false(ti_set(credit.schema, SUP_MASTER)->indexed);

	/* No part of one is one. */
	for (size_t size = 0; size < body_size; size++)
		assert_false(ti_description_decode(body, size, TI_WIRE_VERSION, ti_arena_allocator(&arena),
										   &credit));
}

static void
the_creator_is_told_everything(void **state)
{
	TiSchema *schema = valid_schema(orders_text());
	TiAccess creator;

	(void) state;
	schema->options =
		(TiBaseOptions){TI_LATIN1, TI_CIUPDATE_ON, true, '%',   true,  false,
						true,      "LOG",          1,    false, false, TI_DURABLE_CALL};
	schema->sets[0].bulk_read = schema->sets[1].skip_chain_status = true;
	schema->items[12].decimals = 2;
	creator = open_as(schema, TI_CREATOR_CLASS, 3, true);
	assert_true(creator.ciupdate && creator.btreemode1 && creator.hwmput && !creator.deferred);

	/* All but the class lists and the offsets */
	for (int i = 0; i < schema->item_count; i++)
		schema->items[i].readers = schema->items[i].writers = 0;
	for (int i = 0; i < schema->set_count; i++)
	{
		schema->sets[i].readers = schema->sets[i].writers = 0;
		for (int field = 0; field < schema->sets[i].field_count; field++)
			schema->sets[i].fields[field].offset = 0;
	}
	assert_true(same_schema(schema, creator.schema));
}

static int
release(void **state)
{
	ti_arena_release(&arena);
	return release_schemas(state);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(manual_vectors),
		cmocka_unit_test(calls_are_checked_in_order),
		cmocka_unit_test(put_lists_need_the_critical_items),
		cmocka_unit_test(descriptions_hide_what_is_out_of_reach),
		cmocka_unit_test(the_creator_is_told_everything),
	};

	return cmocka_run_group_tests(tests, NULL, release);
}
