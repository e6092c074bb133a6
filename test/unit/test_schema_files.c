/*
 * test_schema_files.c
 *	  A schema means the same however it was saved.
 */
#include "schema_fixture.h"

static void
expect_orders(const char *bytes, size_t length)
{
	const TiSchema *orders = valid_schema(orders_text());
	const Parsed *parsed = parse_bytes(bytes, length);

	for (int i = 0; i < parsed->count; i++)
		assert_string_equal(parsed->findings[i].message, "remarks past column 72 are ignored");
	assert_true(same_schema(parsed->schema, orders));
	assert_memory_equal(parsed->schema->passwords, orders->passwords, sizeof(orders->passwords));
}

static void
expect_orders_text(const char *text)
{
	expect_orders(text, strlen(text));
}

static const char *
replaced(const char *text, char old, const char *new)
{
	for (; *text != '\0'; text++)
		add_text("%.*s", *text == old ? (int) strlen(new) : 1, *text == old ? new : text);
	return finish_text();
}

/* ORDERS with each line padded to a width, and followed by "margin" or a sequence number. */
static const char *
as_records(int width, const char *margin, const char *line_end)
{
	int number = 0;

	add_text("%-*s%s%s", width, "$CONTROL LIST", margin ? margin : "00000500", line_end);
	for (const char *line = orders_text(); *line != '\0'; line = strchr(line, '\n') + 1)
	{
		add_text("%-*.*s", width, (int) strcspn(line, "\n"), line);
		if (margin == NULL)
			add_text("%08d", number += 1000);
		add_text("%s%s", margin ? margin : "", line_end);
	}
	return finish_text();
}

static void
test_blanks_and_line_ends(void **state)
{
	static const char *const line_ends[] = {"\r\n",
											"\r",
											"\r\r\n",
											" \t\n",
											"\n\f",
											"\n\f\n",
											" ",
											"\n\f$PAGE\n",
											" << \xC5\xD8 \xE2\x82\xAC \x01 >>\n",
											" # it's; <<\n"};
	static const char *const blanks[] = {"\t", "\xC2\xA0", "\xA0", "            "};

	(void) state;
	for (size_t i = 0; i < COUNT_OF(line_ends); i++)
		expect_orders_text(replaced(orders_text(), '\n', line_ends[i]));
	for (size_t i = 0; i < COUNT_OF(blanks); i++)
		expect_orders_text(replaced(orders_text(), ' ', blanks[i]));
	add_text("\xEF\xBB\xBF$CONTROL LIST\r\n%s\x1A", orders_text());
	expect_orders_text(finish_text());
}

static void
test_records(void **state)
{
	(void) state;
	expect_orders_text(as_records(72, NULL, "\n"));
	expect_orders_text(as_records(72, NULL, "  \r\n"));
	expect_orders_text(as_records(70, NULL, "\n"));
	expect_orders_text(as_records(72, "JS 04/91", "\n"));
	expect_orders_text(as_records(72, "a remark of more than eight columns", "\n"));
	expect_orders_text(as_records(72, NULL, ""));
	expect_orders_text(as_records(72, "", ""));
	expect_orders_text(as_records(80, "", ""));
}

static void
test_column_72(void **state)
{
	const char *items = "BEGIN DATABASE T; ITEMS: A, I2; AB, I2; SETS: N: S, D;";

	(void) state;

	/* Without sequence numbers, what stands past column 72 counts, whatever it looks like. */
	add_text("%-72s%s\n;END.",
			 "BEGIN DATABASE T; ITEMS: A, I2; SETS: N: S, M; E: A(0); C:", "10000001");
	assert_int_equal(ti_set(valid_schema(finish_text()), 1)->maximum, 10000001);

	/* With them, a statement may run up to the number, and an added line may be long. */
	add_text("%s%18s00001000\n%80s\n%s\n", items, "E: AB", ", A;", "C: 5; END.");
	assert_int_equal(ti_set(valid_schema(finish_text()), 1)->field_count, 2);

	/* An error in a long line is not cut away. */
	add_text("%s%17s^AX\n; C: 5; END.", items, "E: AB, ");
	expect_findings(finish_text(), "E item AX is not defined");
	add_text("%s%18s^X,\nAB; C: 5; END.", items, "E: A, ");
	expect_findings(finish_text(), "E item X is not defined");

	/* One in a numbered file comes alone. */
	add_text("%-72s00001000\n%-73s00002000\n", items, "E: A, ^X; C: 5; END.");
	expect_findings(finish_text(), "E item X is not defined");
	add_text("%-72s^FIXED\nE: A; C: 5; END.", items);
	expect_findings(finish_text(), "N remarks past column 72");
}

static void
test_places_count_characters(void **state)
{
	const Parsed *parsed =
		parse_text("\xEF\xBB\xBF"
				   "BEGIN DATABASE T;\r\n\rITEMS:\n<<\xC3\xA4\xE2\x82\xAC>>\tA,Q;");

	(void) state;
	assert_int_equal(parsed->findings[0].line, 4);
	assert_int_equal(parsed->findings[0].column, 10);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_blanks_and_line_ends),
		cmocka_unit_test(test_records),
		cmocka_unit_test(test_column_72),
		cmocka_unit_test(test_places_count_characters),
	};

	return cmocka_run_group_tests_name("schema_files", tests, NULL, release_schemas);
}
