/*
 * test_search.c
 *	  DBFIND's arguments as searches, and the server's check of a search from outside.
 */
#include "schema_fixture.h"

#include "core/wire/wire.h"

enum
{
	TEXT = 1,
	NUMBER,
	PACKED,
	LONG_TEXT,
	BY_TEXT = TI_FIRST_INDEX_ITEM,
	BY_BOTH
};

static TiAccess creator;
static const TiSet *detail;
static TiSearch search;

static int
set_up(void **state)
{
	const TiSchema *schema =
		valid_schema("BEGIN DATA BASE B; PASSWORDS: ITEMS: T,X4; N,J2; P,P4; L,5X200;\n"
					 "IITEMS: T = T; BOTH = T:2, N; SETS:\n"
					 "NAME: MT,A/INDEXED; ENTRY: T(1); CAPACITY: 9;\n"
					 "NAME: MN,A/INDEXED; ENTRY: N(1); CAPACITY: 9;\n"
					 "NAME: MP,A/INDEXED; ENTRY: P(1); CAPACITY: 9;\n"
					 "NAME: D,D; ENTRY: T(MT),N(MN),P(MP),L; INDEX: T,BOTH; CAPACITY: 9; END.");

	(void) state;
	ti_access_init(&creator, schema, TI_CREATOR_CLASS, 5);
	creator.btreemode1 = true;
	detail = ti_set(schema, 4);
	return 0;
}

static void
add_bytes(const char *before, const uint8_t *bytes, int size, const char *after)
{
	add_text("%s", before);
	for (int i = 0; i < size; i++)
		add_text(bytes[i] >= ' ' && bytes[i] <= '~' ? "%c" : "\\%02x", bytes[i]);
	add_text("%s", after);
}

/* The search as an interval, such as "[A,B)", and "~" or "!" with any pattern. */
static const char *
read_as_text(int mode, int target, const char *bytes, size_t size, bool stored)
{
	uint8_t *argument = memcpy(malloc(size), bytes, size);
	int condition =
		ti_read_search(&creator, detail, mode, target, argument, TI_LITTLE_ENDIAN, stored, &search);

	free(argument);
	if (condition != TI_OK)
	{
		add_text("%d", condition);
		return finish_text();
	}
	assert_int_equal(ti_check_search(&creator, detail, &search), TI_OK);
	if (search.low.present)
		add_bytes(search.low.inclusive ? "[" : "(", search.low.value, search.low.size, "");
	add_text(search.kind == TI_SEARCH_CHAIN ? "" : ",");
	if (search.high.present)
		add_bytes("", search.high.value, search.high.size, search.high.inclusive ? "]" : ")");
	if (search.pattern.size > 0)
		add_bytes(search.pattern.negated ? "!" : "~", search.pattern.value, search.pattern.size,
				  "");
	return finish_text();
}

#define assert_search(mode, target, argument, expected)                                            \
	assert_string_equal(read_as_text(mode, target, argument, sizeof(argument) - 1, false), expected)

static void
keys(void **state)
{
	(void) state;
	assert_search(1, TEXT, "AB  ", "[AB  ");
	assert_search(1, TEXT, "AB@", "[AB,AB]~AB");
	assert_search(10, TEXT, "AB@ ", "[AB@ ");
	assert_search(21, TEXT, "@", ",");
	assert_search(1, NUMBER, "@\0\0\1", "[\\01\\00\\00@");
	assert_string_equal(read_as_text(1, NUMBER, "abcd", 4, true), "[abcd");

	assert_search(4, TEXT, "<\0\0\0\1\0\0\0Q", ",Q)");
	assert_search(4, TEXT, "@@\0\0\4\0\0\0A@", "[A,A]~A");
	assert_search(4, NUMBER, "[]\0\0\4\0\4\0abcdefgh", "[dcba,hgfe]");
	assert_search(4, NUMBER, "PK\0\0\2\0\0\0ab", "[ab\\00\\00,ab\\ff\\ff]~ab");
	assert_search(4, NUMBER, "@*\0\0\4\0\0\0a*cd", "[dc\\00\\00,dc\\ff\\ff]~dc");
	assert_search(4, PACKED, "PK\0\0\1\0\0\0\x12", ",~\\12");
	assert_search(4, PACKED, "[]\0\0\2\0\2\0\x00\x1C\xFF\xFF", "-439");
	assert_search(4, TEXT, "= \0\0\xFF\xFF\0\0", "-431");
}

static void
index_items(void **state)
{
	(void) state;
	assert_search(1, BY_TEXT, "A;B\0", "[A;B\\00,A;B\\00]");
	assert_search(1, BY_TEXT, "A?#@", "[A,A]~A?#");
	assert_search(1, BY_TEXT, ">A<=B@", "(A   ,B]");
	assert_search(1, BY_TEXT, ">=@;", ",");
	assert_search(1, BY_TEXT, "<>A?@", ",!A?");
	assert_search(1, BY_TEXT, "<>@", "-258");
	assert_search(1, BY_BOTH, "AB@?#>", "[AB>#?@,AB>#?@]");
	assert_search(1, BY_BOTH, ">=A;", "[A ,");
	assert_search(-202, BY_BOTH, "AB", "(AB,");
	assert_search(402, BY_BOTH, "ABcd", "-258");
	assert_search(403, BY_BOTH, "ABcdef", ",ABfedc)");
	assert_search(600, BY_BOTH, "x", "-31");
}

static void
targets(void **state)
{
	TiReference reference;

	(void) state;
	ti_text_reference("T", &reference);
	assert_int_equal(ti_resolve_target(&creator, detail, 1, &reference), BY_TEXT);
	assert_int_equal(ti_resolve_target(&creator, detail, 10, &reference), TEXT);
	assert_int_equal(ti_resolve_target(&creator, ti_set(creator.schema, 1), 1, &reference), TEXT);
	ti_text_reference("Q", &reference);
	assert_int_equal(ti_resolve_target(&creator, detail, 4, &reference), 0);
	ti_text_reference("5", &reference);
	assert_int_equal(ti_resolve_target(&creator, detail, 4, &reference), TI_NO_SUCH_NUMBER);
}

#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
#define assert_refused(condition, ...)                                                             \
	assert_int_equal(ti_check_search(&creator, detail, &(TiSearch){__VA_ARGS__}), condition)

static void
forged_searches(void **state)
{
	(void) state;
	assert_refused(-52, .kind = TI_SEARCH_CHAIN, .item = LONG_TEXT);
	assert_refused(-52, .kind = TI_SEARCH_BTREE, .item = -7);
	assert_refused(-52, .kind = TI_SEARCH_INDEX, .item = TEXT);
	assert_refused(-431, .kind = TI_SEARCH_CHAIN, .item = TEXT);
	assert_refused(-431, .kind = TI_SEARCH_CHAIN, .item = TEXT, .low = {true, true, 3});
	assert_refused(-431, .kind = TI_SEARCH_BTREE, .item = TEXT, .high = {true, true, 5});
	assert_refused(-431, .kind = TI_SEARCH_BTREE, .item = NUMBER, .low = {true, true, 2});
	assert_refused(-431, .kind = TI_SEARCH_BTREE, .item = TEXT, .pattern = {5});
	assert_refused(-430, .kind = TI_SEARCH_BTREE, .item = TEXT, .pattern = {1, false, true});
	assert_refused(-904, .kind = TI_SEARCH_CHAIN, .item = PACKED, .low = {true, true, 2, "\xAA"});
	assert_refused(-258, .kind = TI_SEARCH_INDEX, .item = BY_BOTH, .low = {true, true, 3});
	assert_refused(-258, .kind = TI_SEARCH_INDEX, .item = BY_BOTH, .high = {true, true, 7});
	assert_refused(-258, .kind = TI_SEARCH_INDEX, .item = BY_BOTH, .pattern = {7});
}

static void
patterns(void **state)
{
	const uint8_t *key = (const uint8_t *) "A7?x";

	(void) state;
	assert_true(ti_pattern_matches(&(TiPattern){0, false, true, ""}, key));
	assert_true(ti_pattern_matches(&(TiPattern){3, false, false, "A7?"}, key));
	assert_false(ti_pattern_matches(&(TiPattern){2, false, false, "A?"}, key));
	assert_true(ti_pattern_matches(&(TiPattern){2, true, false, "?#"}, key));
	assert_false(ti_pattern_matches(&(TiPattern){1, true, false, "#"}, key));
	assert_true(ti_pattern_matches(&(TiPattern){1, true, true, "#"}, key));
	assert_false(ti_pattern_matches(&(TiPattern){1, false, true, "A"}, key));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(keys),     cmocka_unit_test(index_items),     cmocka_unit_test(targets),
		cmocka_unit_test(patterns), cmocka_unit_test(forged_searches),
	};

	return cmocka_run_group_tests(tests, set_up, release_schemas);
}
