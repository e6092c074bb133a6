/*
 * test_transaction.c
 *	  The sequence rules of transactions, among three opens on one connection.
 */
#include "schema_fixture.h"

#include "core/calls/transaction.h"

static TiAccess access = {.open_mode = 1};
static TiTransactions connection;
static TiParticipant opens[3];

static int
set_up(void **state)
{
	(void) state;
	connection = (TiTransactions){0};
	for (int i = 0; i < 3; i++)
		opens[i] = (TiParticipant){.access = &access, .base_id = (int16_t) (0x7F80 + i)};
	return 0;
}

/* The opens are the letters a, b and c. */
static int
call_by_id(TiIntrinsic intrinsic, int mode, const char *letters, int32_t id)
{
	TiGroup group = {.listed = ti_transaction_takes_list(intrinsic, mode)};
	int condition;

	while (*letters != '\0')
		group.members[group.count++] = &opens[*letters++ - 'a'];
	condition = ti_transaction_check(&connection, intrinsic, mode, -512, &group, id);
	if (condition == TI_OK)
		ti_transaction_apply(&connection, intrinsic, mode, &group);
	return condition;
}

#define assert_call(intrinsic, mode, letters, condition)                                           \
	assert_int_equal(call_by_id(TI_##intrinsic, mode, letters, 0), condition)

static void
static_transactions_belong_to_their_opens(void **state)
{
	TiCallerFacts facts;

	(void) state;
	assert_call(DBBEGIN, 3, "ba", 0);
	assert_call(DBBEGIN, 4, "ca", -152);
	assert_call(DBXBEGIN, 1, "c", 0);
	ti_transaction_facts(&connection, &opens[0], &facts);
	assert_int_equal(facts.static_transaction, 2);
	assert_int_equal(facts.transaction_number, 1);
	assert_int_equal(facts.transaction_base_count, 2);
	assert_int_equal(facts.transaction_bases[0], 0x7F81);
	assert_int_equal(ti_transaction_base(facts.transaction_id), 0x7F81);

	assert_call(DBEND, 3, "ac", -148);
	assert_call(DBXUNDO, 3, "ab", -237);
	assert_int_equal(call_by_id(TI_DBEND, 3, "b", facts.transaction_id + 0x10000), -146);
	assert_int_equal(ti_transaction_close(&connection, &opens[0]), -152);
	assert_call(DBEND, 3, "b", -153);
	assert_call(DBXEND, 2, "c", 0);
}

static void
modes(void **state)
{
	(void) state;
	assert_call(DBMEMO, 2, "a", -31);
	assert_call(DBMEMO, 3, "a", -31);
	assert_call(DBXBEGIN, 2, "a", -31);
	assert_call(DBXBEGIN, 4, "a", -31);
	assert_call(DBXUNDO, 2, "a", -31);
	assert_call(DBEND, 0, "a", -31);
	assert_int_equal(
		ti_transaction_check(&connection, TI_DBMEMO, 1, -513, &(TiGroup){false, 1, {opens}}, 0),
		-151);
}

static void
only_members_end_a_failed_transaction(void **state)
{
	(void) state;
	ti_transaction_fail(&connection);
	assert_call(DBXBEGIN, 3, "ab", 0);
	ti_transaction_fail(&connection);
	assert_call(DBMEMO, 1, "c", -222);
	assert_call(DBXEND, 3, "ab", -222);
	assert_call(DBXUNDO, 1, "c", -223);
	assert_call(DBXUNDO, 1, "a", -238);
	assert_int_equal(ti_transaction_close(&connection, &opens[1]), -235);
	assert_call(DBXUNDO, 3, "a", -223);
	assert_call(DBMEMO, 1, "c", 0);
}

static void
closing_another_open_undoes_only_if_it_wrote(void **state)
{
	(void) state;
	assert_call(DBXBEGIN, 1, "a", 0);
	ti_transaction_wrote(&connection, &opens[1]);
	assert_call(DBXEND, 1, "a", 0);

	assert_call(DBXBEGIN, 1, "a", 0);
	ti_transaction_wrote(&connection, &opens[2]);
	assert_int_equal(ti_transaction_close(&connection, &opens[1]), 0);
	assert_int_equal(ti_transaction_close(&connection, &opens[2]), -235);
	assert_call(DBXEND, 1, "a", -222);
	assert_call(DBXUNDO, 1, "a", 0);
}

static void
ids_stay_positive(void **state)
{
	(void) state;
	for (int i = 0; i < 70000; i++)
	{
		assert_call(DBBEGIN, 4, "a", 0);
		assert_true(opens[0].id > 0);
		assert_int_equal(call_by_id(TI_DBEND, 4, "a", opens[0].id), 0);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(static_transactions_belong_to_their_opens, set_up),
		cmocka_unit_test_setup(modes, set_up),
		cmocka_unit_test_setup(only_members_end_a_failed_transaction, set_up),
		cmocka_unit_test_setup(closing_another_open_undoes_only_if_it_wrote, set_up),
		cmocka_unit_test_setup(ids_stay_positive, set_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
