/*
 * test_convert.c
 *	  Values carried over to another type.  The expected bytes are worked out from the rules.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "core/codec/convert.h"
#include "core/support/lengthof.h"

typedef struct Case
{
	const char *from;
	const char *value;
	const char *to;
	const char *result;
	TiMisfit misfit;
	int from_decimals;
	int to_decimals;
} Case;

#define CASE(from_type, bytes, to_type, expected, ...)                                             \
	{                                                                                              \
		.from = (from_type), .value = (bytes), .to = (to_type), .result = (expected), __VA_ARGS__  \
	}

static const Case cases[] = {
	/* Text */
	CASE("X2", "a\0", "U4", "a\0  "),
	CASE("X6", "ab \0\0 ", "X2", "ab"),
	CASE("X4", "abc ", "X2", "ab", .misfit = TI_MISFIT_CUT),
	CASE("B2", "\1\2", "B4", "\1\2\0\0"),
	CASE("B4", "\1\2\3\4", "I2", "\1\2\3\4"),

	/* Among I, J, K, P and Z */
	CASE("I1", "\xFF\xFE", "J2", "\xFF\xFF\xFF\xFE"),
	CASE("I2", "\0\0\x80\0", "I1", "\x7F\xFF", .misfit = TI_MISFIT_RANGE),
	CASE("I2", "\xFF\xFF\x7F\xFF", "I1", "\x80\0", .misfit = TI_MISFIT_RANGE),
	CASE("I1", "\xFF\xFF", "K1", "\0\0", .misfit = TI_MISFIT_RANGE),
	CASE("K1", "\xFF\xFF", "P8", "\0\x65\x53\x5C"),
	CASE("K1", "\xFF\xFF", "P4", "\x99\x9C", .misfit = TI_MISFIT_RANGE),
	CASE("P4", "\x12\x3D", "Z4", "012L"),
	CASE("Z4", "  12", "I1", "\0\x0C"),
	CASE("P4", "\x12\x3F", "P4", "\x12\x3F"),
	CASE("P4", "  ", "Z4", "    "),
	CASE("Z2", "\0\0", "P8", "\0\0\0\0"),
	CASE("Z2", "  ", "I1", "\0\0"),
	CASE("Z2", "?!", "Z4", "0000", .misfit = TI_MISFIT_NO_NUMBER),
	CASE("I1", "\x07\xCB", "Z4", "1995", .from_decimals = 2, .to_decimals = 1),

	/* Reals: 2.5, 9.5, 2^24 + 1, 123456792, 0.1, 19.95 and 1e300 */
	CASE("R2", "\x40\x20\0\0", "I1", "\0\3", .misfit = TI_MISFIT_FRACTION),
	CASE("R2", "\xC1\x18\0\0", "Z2", "1}", .misfit = TI_MISFIT_FRACTION),
	CASE("I2", "\1\0\0\1", "E2", "\x4B\x80\0\0", .misfit = TI_MISFIT_PRECISION),
	CASE("I2", "\x07\x5B\xCD\x18", "E2", "\x4C\xEB\x79\xA3"),
	CASE("E2", "\x4C\xEB\x79\xA3", "Z10", "0123456792"),
	CASE("E2", "\x3D\xCC\xCC\xCD", "E4", "\x3F\xB9\x99\x99\xA0\0\0\0"),
	CASE("E2", "\x3D\xCC\xCC\xCD", "I1", "\0\0", .misfit = TI_MISFIT_FRACTION),
	CASE("E2", "\x41\x9F\x99\x9A", "Z4", "1995", .to_decimals = 2),
	CASE("Z4", "1995", "E2", "\x41\x9F\x99\x9A", .from_decimals = 2),
	CASE("E4", "\x7E\x37\xE4\x3C\x88\0\x75\x9C", "E2", "\x7F\x7F\xFF\xFF",
		 .misfit = TI_MISFIT_RANGE),
	CASE("E4", "\x41\x70\0\0\x10\0\0\0", "E2", "\x4B\x80\0\0", .misfit = TI_MISFIT_PRECISION),
	CASE("E4", "\x41\x70\0\0\0\0\0\0", "E2", "\x4B\x80\0\0"),
	CASE("E4", "\x3F\xB9\x99\x99\x99\x99\x99\x9A", "E2", "\x3D\xCC\xCC\xCD"),
	CASE("E2", "\x7F\xC0\0\0", "I1", "\0\0", .misfit = TI_MISFIT_NO_NUMBER),

	/* Between numbers and text */
	CASE("P4", "\x01\x2D", "X4", "-12 "),
	CASE("I1", "\x01\x00", "X2", "  ", .misfit = TI_MISFIT_DIGITS),
	CASE("Z2", "  ", "X4", "    "),
	CASE("X6", " 12-\0\0", "I1", "\xFF\xF4"),
	CASE("X4", "    ", "P4", "\0\x0C"),
	CASE("X4", "12AB", "I1", "\0\0", .misfit = TI_MISFIT_NO_NUMBER),
	CASE("X6", "19.95 ", "Z4", "1995", .to_decimals = 2),
	CASE("X4", "1995", "Z4", "1995", .misfit = TI_MISFIT_SCALE, .to_decimals = 2),

	/* Sub-items */
	CASE("2X2", "abcd", "3X2", "abcd  "),
	CASE("Z2", "07", "2P4", "\0\x7C\0\x0C"),
	CASE("3I1", "\0\1\0\2\0\0", "2I1", "\0\1\0\2"),
	CASE("2I1", "\0\1  ", "I1", "\0\1", .misfit = TI_MISFIT_SUB_ITEM),
};

static void
test_rules(void **state __attribute__((unused)))
{
	for (const Case *each = cases; each < cases + lengthof(cases); each++)
	{
		uint8_t result[16];
		TiItem from = {0};
		TiItem to = {0};
		TiMisfit misfit;
		int element;

		assert_true(ti_item_from_type(each->from, &from) && ti_item_from_type(each->to, &to));
		from.decimals = each->from_decimals;
		to.decimals = each->to_decimals;
		assert_true(ti_can_convert(&from, &to));
		misfit =
			ti_item_convert(&from, &to, TI_ROMAN8, (const uint8_t *) each->value, result, &element);
		if (misfit != each->misfit || memcmp(result, each->result, (size_t) to.size) != 0)
			fail_msg("case %d, %s to %s: %s", (int) (each - cases), each->from, each->to,
					 ti_misfit_text(misfit));
	}
}

static void
test_bytes_and_numbers_are_unrelated(void **state __attribute__((unused)))
{
	TiItem bytes;
	TiItem number;

	assert_true(ti_item_from_type("B2", &bytes) && ti_item_from_type("I2", &number));
	assert_false(ti_can_convert(&bytes, &number));
	assert_false(ti_can_convert(&number, &bytes));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {cmocka_unit_test(test_rules),
									   cmocka_unit_test(test_bytes_and_numbers_are_unrelated)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
