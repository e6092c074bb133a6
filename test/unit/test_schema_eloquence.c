/*
 * test_schema_eloquence.c
 *	  Forms that Eloquence allows and HP does not, and that they change no text that HP accepts.
 */
#include "schema_fixture.h"

#define ITEMS "BEGIN DATA BASE T;\nITEMS:\nA, X2;\nB, I2;\n"
#define SETS "SETS:\nNAME: S, MANUAL;\nENTRY: A(0), B;\nCAPACITY: 9;\nEND.\n"

static void
expect_same(const char *text, const char *plain)
{
	assert_true(same_schema(valid_schema(text), valid_schema(plain)));
}

static void
a_set_needs_no_capacity(void **state)
{
	(void) state;
	expect_findings(ITEMS "SETS: N: M, M; E: A(1); ^N: D, D; E: A(M), B; END.",
					"N without CAPACITY");
	expect_same(
		ITEMS "IITEMS: X = B; SETS: N: M, M; E: A(1); N: D, D; E: A(M), B; I: X; END.",
		ITEMS "IITEMS: X = B; SETS: N: M, M; E: A(1); C: 1; N: D, D; E: A(M), B; I: X; C: 1; END.");
	expect_findings(ITEMS "SETS: N: M, M; E: A(0), B;^", "E \"CAPACITY:\" before the end");
}

static void
the_name_may_have_dashes(void **state)
{
	(void) state;
	expect_findings("BEGIN DATA BASE ^PAR-1; ITEMS: A, X2; B, I2;" SETS, "N a dash");
	assert_string_equal(valid_schema("BEGIN DATA BASE par-1; ITEMS: A, X2; B, I2;" SETS)->name,
						"PAR-1");
	expect_findings("BEGIN DATA BASE ^-PAR; ITEMS: A, X2; B, I2;" SETS,
					"E beginning with a letter");
	expect_findings("BEGIN DATA BASE ^PAR_A; ITEMS: A, X2; B, I2;" SETS, "E digits and dashes");
}

static void
s_and_l_are_reals(void **state)
{
	(void) state;
	expect_findings(ITEMS "C, ^S; D, L;" SETS, "N taken for E2 and E4");
	expect_same(ITEMS "C, S; D, 3l (/5); E, L (48);" SETS,
				ITEMS "C, E2; D, 3E4 (/5); E, E4 (48);" SETS);
	expect_findings(ITEMS "C, ^L4;" SETS, "E a type");
	assert_int_equal(ti_item(valid_schema(ITEMS "C, L (48);" SETS), 3)->format, 48);
}

static void
d_is_a_double_integer(void **state)
{
	(void) state;
	expect_findings(ITEMS "C, ^D;" SETS, "N D is taken for I2");
	expect_same(ITEMS "C, D; D, 3d (/5); E, D (48);" SETS,
				ITEMS "C, I2; D, 3I2 (/5); E, I2 (48);" SETS);
	expect_findings(ITEMS "C, ^D4;" SETS, "E a type");
}

static void
a_comment_may_end_with_its_line(void **state)
{
	const char *plain = ITEMS "SETS: N: S, M; E: A(0), B; C: 9; END.";

	(void) state;
	expect_findings(ITEMS "SETS: N: S, M; E: A(0), ^<< one\nB; << two\nC: 9; END.",
					"N end with its line");
	expect_same(ITEMS "SETS: N: S, M; E: A(0), << one\nB; << two\nC: 9; END.", plain);

	/* Beside comments that are closed, on their line or a later one */
	expect_same(ITEMS
				"SETS: N: S, M; << open\nE: A(0), << closed >> B; << on\nand on >> C: 9; END.",
				plain);
	expect_same(ITEMS "<< turboimage: item B decimals=2\n" SETS,
				ITEMS "<< turboimage: item B decimals=2 >>\n" SETS);
	expect_same(ITEMS "<< turboimage\n" SETS, ITEMS SETS);

	/* HP's reading would do only by taking the capacity for missing. */
	expect_same(ITEMS "SETS: N: S, M; E: A(0), B; << open\nC: 9; << closed >> END.", plain);
}

static void
what_hp_accepts_keeps_its_meaning(void **state)
{
	(void) state;
	expect_same(ITEMS "<< left out:\nC, X2; << old >>\n" SETS, ITEMS SETS);
	expect_same(ITEMS SETS "<< turboimage: item B decimals=2\n", ITEMS SETS);
	expect_findings(ITEMS SETS "^<< turboimage: item B decimals=2\n", "N is ignored");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_set_needs_no_capacity),
		cmocka_unit_test(the_name_may_have_dashes),
		cmocka_unit_test(s_and_l_are_reals),
		cmocka_unit_test(d_is_a_double_integer),
		cmocka_unit_test(a_comment_may_end_with_its_line),
		cmocka_unit_test(what_hp_accepts_keeps_its_meaning),
	};

	return cmocka_run_group_tests(tests, NULL, release_schemas);
}
