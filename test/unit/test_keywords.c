/*
 * test_keywords.c
 *	  Splitting text into words, and the grammar of keyword expressions.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "core/calls/expression.h"
#include "core/support/lengthof.h"

static const TiWordRules usual = {.length = 12, .split = true, .excluded = "THE OF"};

static void
append_word(void *text, const uint8_t *word, int size, const uint8_t *end)
{
	size_t used = strlen(text);

	(void) end;
	sprintf((char *) text + used, "%s%.*s", used > 0 ? "|" : "", size, word);
}

static const char *
words_of(TiWordRules rules, const char *text)
{
	static char words[200];

	words[0] = '\0';
	ti_split_words(&rules, TI_WORDS_TO_INDEX, (const uint8_t *) text, (int) strlen(text),
				   (TiWordSink){append_word, words});
	return words;
}

static void
test_splitting(void **state)
{
	static const char *const cases[][2] = {
		{"Hex-head bolt, 2.5mm", "HEX|HEAD|HEX-HEAD|BOLT|2.5MM"},
		{"Brine 20% to -18 C", "BRINE|20%|TO|-18|C"},
		{"1,500 nuts/washers", "1500|NUTS|WASHERS"},
		{"Weatherproofing", "WEATHERPROOF"},
		{"O'Hara", "O|HARA"},
		{"1,234,567.89 1,23 1,2345", "1234567.89|1|23|1|2345"},
		{"%a -b -.5 .5 c- 7.", "A|B|-.5|5|C|7"},
		{"The theory of-course", "THEORY|COURSE|OF-COURSE"},
		{"  ", ""},
	};

	(void) state;
	for (size_t i = 0; i < lengthof(cases); i++)
		assert_string_equal(words_of(usual, cases[i][0]), cases[i][1]);
	assert_string_equal(words_of((TiWordRules){.length = 7, .excluded = "A B"}, " a b, cdef "),
						"A B, CD");
	assert_string_equal(words_of((TiWordRules){.length = 7, .excluded = "N/A"}, "n/a  "), "");
	assert_string_equal(
		words_of(
			(TiWordRules){.length = 3, .case_sensitive = true, .split = true, .excluded = "THE"},
			"the Theory"),
		"The");
}

static void
test_character_sets(void **state)
{
	static const char *const capitals[] = {
		[TI_ROMAN8] = "ÀÉÜØÑÞŠŸß", [TI_LATIN1] = "ÀÉÜØÑÞÿß", [TI_WINDOWS1252] = "ÀÉÜŠŒŽŸß"};
	static const char *const small[] = {
		[TI_ROMAN8] = "àéüøñþšÿß£", [TI_LATIN1] = "àéüøñþÿß÷", [TI_WINDOWS1252] = "àéüšœžÿß€"};

	(void) state;
	for (TiWordRules rules = usual; rules.charset <= TI_WINDOWS1252; rules.charset++)
	{
		const char *given = small[rules.charset];
		uint8_t text[20] = "";
		char found[60] = "";
		const char *word;

		assert_true(ti_charset_from_utf8(rules.charset, given, strlen(given), text, sizeof(text)) >
					0);
		word = words_of(rules, (char *) text);
		ti_charset_to_utf8(rules.charset, (const uint8_t *) word, strlen(word), found);
		assert_string_equal(found, capitals[rules.charset]);
	}
}

static TiExpression expression;

static bool
parse(const char *text)
{
	return ti_parse_expression(&usual, (const uint8_t *) text,
							   ti_expression_size((const uint8_t *) text), &expression);
}

static bool
finds(const char *argument, const char *value)
{
	TiTruth terms[TI_MAX_TERMS] = {TI_FALSE};

	assert_true(parse(argument));
	ti_test_terms(&expression, &usual, (const uint8_t *) value, (int) strlen(value), terms);
	return ti_evaluate(&expression, terms) == TI_TRUE;
}

static void
test_meaning(void **state)
{
	/* An argument, a value that it finds, and one that it does not */
	static const char *const cases[][3] = {
		{"a OR b c", "a", "b"},
		{"a + b c", "a c", "a"},
		{"NOT a b", "b", "c"},
		{"NOT (a b)", "a", "b a"},
		{"not not a", "a", "b"},
		{"a,-b", "a", "a b"},
		{"a -5", "-5 a", "a 5"},
		{"\"or\" \"a@\"", "a or", "ab or"},
		{"\"a b\"@", "a bc", "ab bc"},
		{"\"of\"@", "office", "on"},
		{"\"bank of\"@", "bank office", "bank west"},
		{"bank \"of \"@", "bank west", "office"},
		{"10,200", "10200", "10 200"},
		{"10,20", "10 20", "1020"},
		{"hex-head", "hex-head", "hex head"},
		{"galv@", "galv", "gal"},
		{"a#?", "a1b", "ab1"},
		{"1:2", "10", "20"},
		{"b:c@", "czz", "d"},
		{">b@", "c", "bz"},
		{">b <d", "c", "a e"},
		{"<d >b", "c", "a e"},
		{"TO b", "b", "ba"},
		{"a & the", "a", "the"},
		{"a OR NOT the", "a", "b"},
		{"a;b", "a", "b"},
	};

	(void) state;
	for (size_t i = 0; i < lengthof(cases); i++)
		if (!finds(cases[i][0], cases[i][1]) || finds(cases[i][0], cases[i][2]))
			fail_msg("%s", cases[i][0]);

	assert_true(parse("*a") && expression.refinement == TI_NARROW);
	assert_true(parse("*,-a") && expression.refinement == TI_NARROW);
	assert_true(parse("*+a") && expression.refinement == TI_WIDEN);
	assert_true(parse("NOT a") && expression.refinement == TI_AFRESH);
}

static void
test_faults(void **state)
{
	/* "^" marks the place. */
	static const char *const cases[] = {"^",      "AND ^",  "a OR ^OR b", "(a^",  "a^)",  "(^)",
										"a ^\"b", "a^@b",   "a^!",        "^=a",  "<^>a", "^a?:b",
										"a:^b'c", "a ^* b", "TO^",        "NOT ^"};

	(void) state;
	for (size_t i = 0; i < lengthof(cases); i++)
	{
		int place = (int) strcspn(cases[i], "^");
		char text[20];

		sprintf(text, "%.*s%s", place, cases[i], cases[i] + place + 1);
		if (parse(text) || expression.fault_offset != place)
			fail_msg("%s", cases[i]);
	}
}

static bool
parse_repeated(const char *before, int count, const char *middle, const char *after)
{
	static char text[2 * TI_MAX_EXPRESSION_BYTES];
	char *end = text;

	for (int i = 0; i < count; i++)
		end += sprintf(end, "%s", before);
	end += sprintf(end, "%s", middle);
	for (int i = 0; i < count; i++)
		end += sprintf(end, "%s", after);
	return parse(text);
}

static void
test_limits(void **state)
{
	(void) state;
	for (int excess = 0; excess <= 1; excess++)
	{
		assert_int_equal(parse_repeated("x", 2048 + excess, "", ""), !excess);
		assert_int_equal(parse_repeated("-a ", 256 + excess, "", ""), !excess);
		assert_int_equal(parse_repeated("of/", 256 + excess, "", ""), !excess);
		assert_int_equal(parse_repeated("-(", 32 + excess, "a", ")"), !excess);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_splitting), cmocka_unit_test(test_character_sets),
		cmocka_unit_test(test_meaning),   cmocka_unit_test(test_faults),
		cmocka_unit_test(test_limits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
