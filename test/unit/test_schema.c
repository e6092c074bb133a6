/*
 * test_schema.c
 *	  The model that a schema's text gives, and the limits of the language.
 */
#include "schema_fixture.h"

#include "core/codec/language.h"

#define CLASS(n) ((TiClasses) 1 << (n))

/* SALES's blocking factor is HP's; the other figures follow from the manual's formulas. */
static void
test_orders_summary(void **state)
{
	static const char *const rows[] = {
		"DATE-MASTER A 1 3 3 26 365 19 496 ",     "CUSTOMER M 9 1 41 52 201 7 365 ",
		"PRODUCT Mi 2 2 14 31 300 16 497 ",       "SUP-MASTER Mi 5 1 31 42 201 12 505 ",
		"INVENTORY D 6 3 20 32 1800000 15 481 ",  "INITIAL CAPACITY: 450 INCREMENT ENTRIES: 45\n",
		"SALES D 8 4 19 35 1008 14 491 ",         "INITIAL CAPACITY: 504 INCREMENT ENTRIES: 112\n",
		"ITEM NAME COUNT: 23 DATA SET COUNT: 6\n"};
	char *summary = printed_text(ti_schema_print_summary, valid_schema(orders_text()));
	const char *squeezed;

	(void) state;
	for (const char *next = summary; *next != '\0'; next++)
		if (next[0] != ' ' || next[1] != ' ')
			add_text("%c", *next);
	free(summary);
	squeezed = finish_text();
	assert_null(strstr(squeezed, "UNREFERENCED"));
	for (size_t i = 0; i < COUNT_OF(rows); i++)
	{
		squeezed = strstr(squeezed, rows[i]);
		assert_non_null(squeezed);
	}
}

static void
test_unreferenced_items(void **state)
{
	const char *wanted = "UNREFERENCED ITEMS: A, C\n";
	char *summary = printed_text(
		ti_schema_print_summary,
		valid_schema("BEGIN DATABASE T; ITEMS: A,I; B,I2; C,I; SETS: N:S,D; E:B; C:1; END."));

	(void) state;
	assert_memory_equal(summary, wanted, strlen(wanted));
	free(summary);
}

static void
test_orders_model(void **state)
{
	const TiSchema *schema = valid_schema(orders_text());
	const TiSet *sales = ti_set(schema, ti_set_named(schema, "sales"));
	const TiSet *dates = ti_set(schema, 1);
	const TiItem *city = ti_item(schema, 3);
	const TiPath sales_paths[] = {{2, 1, 1, 14}, {3, 2, 17, 0}, {1, 3, 14, 0}, {1, 4, 6, 0}};
	const TiPath date_paths[] = {{5, 3, 11, 0}, {6, 3, 14, 0}, {6, 4, 6, 0}};
	const TiField sales_fields[] = {{.item = 1, .offset = 0},   {.item = 17, .offset = 4},
									{.item = 15, .offset = 12}, {.item = 13, .offset = 14},
									{.item = 20, .offset = 18}, {.item = 21, .offset = 22},
									{.item = 14, .offset = 26}, {.item = 6, .offset = 32}};

	(void) state;
	assert_string_equal(schema->name, "ORDERS");
	assert_string_equal(schema->passwords[13], "SHIP-REC");
	assert_int_equal(ti_item_named(schema, "Stock#"), 17);
	assert_int_equal(ti_item_named(schema, "STOCK"), 0);
	assert_int_equal(city->readers, CLASS(11) | CLASS(12) | CLASS(13) | CLASS(14));
	assert_int_equal(city->writers, CLASS(11));
	assert_int_equal(dates->readers, UINT64_MAX);
	assert_int_equal(dates->writers, 0);
	assert_memory_equal(sales->fields, sales_fields, sizeof(sales_fields));
	assert_memory_equal(sales->paths, sales_paths, sizeof(sales_paths));
	assert_memory_equal(dates->paths, date_paths, sizeof(date_paths));
	assert_int_equal(sales->primary_path, 2);
	assert_int_equal(dates->key_item, 5);
	assert_int_equal(ti_field_of(sales, 14), 6);
	assert_int_equal(ti_field_of(sales, 3), TI_NO_FIELD);
	assert_ptr_equal(ti_path_of(sales, 6), &sales->paths[3]);
	assert_null(ti_path_of(dates, 6));
	assert_true(ti_is_key(dates, 5) && ti_is_key(sales, 17) && !ti_is_key(sales, 15));
}

static void
test_sorted_paths(void **state)
{
	const TiSchema *schema =
		valid_schema("BEGIN DATABASE T; ITEMS: A,I; B,I; N,P8; SETS: N:M,A; E:A(4); C:1;"
					 "N:S,D; E:A(M(N)),B(M),N; C:1; N:T,D; E:A(M(B)),B(M(A)); C:1; END.");

	(void) state;
	assert_int_equal(ti_set(schema, 2)->primary_path, 2);
	assert_int_equal(ti_set(schema, 3)->primary_path, 1);
	assert_true(ti_is_critical(ti_set(schema, 2), 3) && !ti_is_key(ti_set(schema, 2), 3));
}

static void
test_keywords_as_names(void **state)
{
	const TiSchema *schema = valid_schema(
		"begin database end, language: 8; passwords: 1 <<c>> a,b:(); 2 #x <<c>>; 3;\n"
		"items: end, i; name, x2 (/); sets, 8 j 2; items,k; c,u2; a+-*/?'#%&@,e4; entry,b2;\n"
		"sets: n: end, m (0/63), disc1; e: end(1), name; cap: 1;\n"
		"name: entry, d, 32; entry: end(!end(c)), c, sets, items, entry, a+-*/?'#%&@; c: 1;\n"
		"end. $ and whatever << follows");

	(void) state;
	assert_string_equal(ti_language(schema->language)->name, "GERMAN");
	assert_string_equal(schema->passwords[1], "a,b:()");
	assert_string_equal(schema->passwords[2], "#x");
	assert_string_equal(schema->passwords[3], "");
	assert_int_equal(ti_item(schema, 2)->readers, 0);
	assert_int_equal(ti_item(schema, 3)->size, 32);
	assert_int_equal(ti_set(schema, 1)->readers, CLASS(0) | CLASS(63));
	assert_int_equal(ti_set(schema, 2)->entry_size, 2 + 2 + 32 + 2 + 2 + 8);
}

static void
test_eloquence(void **state)
{
	const TiSchema *schema =
		valid_schema("# A comment\nBEGIN DATA BASE T;\nDEFAULT LANGUAGE german@nofold;\n"
					 "ITEMS:\nNAME, X20 (3); # the name; with a semicolon\nNO#, I2;#\n"
					 "IITEMS:\nNAME (EMPTY) = NAME:4, NO#, NAME:7.2;\nA/B = NO#:4;\n"
					 "SETS:\nN: S, D;\nE: NO#, NAME;\nI: A/B, NAME/german;\nC: 0;\n"
					 "N: M, M; E: NO#(0); C: 1; INDEX: A/B/c;\nEND.");
	const TiIndexItem *index = ti_index_item(schema, ti_index_item_named(schema, "name"));
	const TiSegment segments[] = {{1, 0, 4}, {2, 0, 4}, {1, 6, 2}};
	const int numbers[] = {10002, 10001};

	(void) state;
	assert_int_equal(schema->language, TI_NATIVE_3000);
	assert_int_equal(ti_item(schema, 1)->readers, UINT64_MAX);
	assert_true(index->skip_empty && !ti_index_item(schema, 10002)->skip_empty);
	assert_int_equal(index->size, 10);
	assert_memory_equal(index->segments, segments, sizeof(segments));
	assert_memory_equal(ti_set(schema, 1)->indexes, numbers, sizeof(numbers));
	assert_true(ti_set_has_index(ti_set(schema, 2), 10002) &&
				!ti_set_has_index(ti_set(schema, 2), 10001));
}

static void
test_control(void **state)
{
	const char *body = "BEGIN DATABASE T; ITEMS: A,X22; SETS: N:S,D; E:A; C:1;\n"
					   "$control blockmax = 1200 << why not >>\nN:T,D; E:A; C:1; END.";
	const Parsed *parsed = parse_text(body);

	(void) state;
	assert_true(parsed->control.root && parsed->control.table);

	/* 46 records of 11 halfwords fill four sectors; 104 is what a published listing shows. */
	assert_int_equal(ti_set(parsed->schema, 1)->blocking_factor, 46);
	assert_int_equal(ti_set(parsed->schema, 2)->blocking_factor, 104);

	add_text("$CONTROL NOLIST,LINES=60, &\n$ NOROOT,NOTABLE\n$PAGE\n<<\n$CONTROL ROOT\n>>%s", body);
	parsed = parse_text(finish_text());
	assert_int_equal(parsed->count, 0);
	assert_true(!parsed->control.root && !parsed->control.table);
}

static void
test_capacities(void **state)
{
	static const struct
	{
		const char *set;
		int32_t adjusted[4]; /* maximum, initial, increment, percent */
	} cases[] = {
		{"D; E: A; C: 500000(10), 10000, 25%", {500000, 10000, 2500, 25}},
		{"D; E: A; C: 101(10)", {110, 110, 0, 0}},
		{"M; E: A(0); C: 101(10)", {101, 101, 0, 0}},
		{"M; E: A(0); C: 101(10), 101, 5", {101, 101, 0, 0}},
		{"M; E: A(0); C: 101(10), 0, 5%", {101, 101, 0, 0}},
		{"M; E: A(0); C: 1001(10), 301, 11", {1010, 310, 20, 0}},
		{"M; E: A(0); C: 109(10), 101", {110, 110, 0, 0}},
		{"D; E: A; C: 1000(1), 200", {1000, 200, 20, 0}},
		{"D; E: A; C: 1000(1), 200, 0%", {1000, 200, 20, 0}},
		{"D; E: A; C: 1000(1), 2", {1000, 2, 1, 0}},
		{"D; E: A; C: 100(10), 90, 50%", {100, 90, 10, 0}},
		{"D; E: A; C: 2147483647(10)", {2147483640, 2147483640, 0, 0}},
		{"M; E: A(0); C: 2147483647(10)", {INT32_MAX, INT32_MAX, 0, 0}},
		{"D; E: A; C: 2147483647(1), 2000000000, 32767%", {INT32_MAX, 2000000000, 147483647, 0}},
	};

	(void) state;
	for (size_t i = 0; i < COUNT_OF(cases); i++)
	{
		const TiSet *set;

		add_text("BEGIN DATABASE T; ITEMS: A, I2; SETS: N: S, %s; END.", cases[i].set);
		set = ti_set(valid_schema(finish_text()), 1);
		assert_int_equal(set->maximum, cases[i].adjusted[0]);
		assert_int_equal(set->initial, cases[i].adjusted[1]);
		assert_int_equal(set->increment, cases[i].adjusted[2]);
		assert_int_equal(set->increment_percent, cases[i].adjusted[3]);
	}
}

typedef enum Limit
{
	ITEM_LIMIT,
	INDEX_ITEM_LIMIT,
	SET_LIMIT,
	FIELD_LIMIT,
	PATH_LIMIT,
	INDEX_LIMIT,
	ENTRY_LIMIT,
	NO_LIMIT
} Limit;

/* A schema at every limit, and one past that which is named. */
static const char *
largest_schema(Limit passed)
{
	add_text("BEGIN DATABASE T; ITEMS: BIG, 23X178; REST, %s;\n",
			 passed == ENTRY_LIMIT ? "4X166" : "X156");
	for (int i = 2; i < 1200 + (passed == ITEM_LIMIT); i++)
		add_text("I%d, I1;\n", i);
	add_text("IITEMS:\n");
	for (int i = 0; i < 1024 + (passed == INDEX_ITEM_LIMIT); i++)
		add_text("X%d = I2;\n", i);
	add_text("SETS: N: M, A; E: I2(64); C: 1;\nN: WIDE, D; E: BIG, REST");
	for (int i = 2; i < (passed == ENTRY_LIMIT ? 2 : 255); i++)
		add_text(", I%d", i);
	add_text("; C: 1;\n");
	for (int set = 0; set < 238 + (passed == SET_LIMIT); set++)
	{
		add_text("N: D%d, D; E: ", set);
		for (int i = 0; i < 255 + (set == 0 && passed == FIELD_LIMIT); i++)
			add_text("%sI%d%s", i > 0 ? ", " : "", i + 2,
					 set < 4 && i < 16 + (set == 0 && passed == PATH_LIMIT) ? "(M)" : "");
		for (int i = 0; i < 64 + (set == 0 && passed == INDEX_LIMIT); i++)
			add_text("%s X%d", i > 0 ? "," : ";\nI:", i);
		add_text("; C: 1;\n");
	}
	add_text("END.");
	return finish_text();
}

static void
test_limits(void **state)
{
	static const char *const messages[] = {
		[ITEM_LIMIT] = "too many items; the limit is 1200",
		[INDEX_ITEM_LIMIT] = "too many index items; the limit is 1024",
		[SET_LIMIT] = "too many sets; the limit is 240",
		[FIELD_LIMIT] = "set D0 has too many fields; the limit is 255",
		[PATH_LIMIT] = "detail D0 has too many paths; the limit is 16",
		[INDEX_LIMIT] = "set D0 has too many indexes; the limit is 64",
		[ENTRY_LIMIT] = "the entry of WIDE has 4758 bytes; the limit is 4756"};
	const TiSchema *schema = valid_schema(largest_schema(NO_LIMIT));

	(void) state;
	assert_int_equal(ti_set(schema, 1)->path_count, 64);
	assert_int_equal(ti_set(schema, 2)->entry_size, 4756);
	assert_int_equal(ti_set(schema, 240)->field_count, 255);
	for (Limit limit = 0; limit < NO_LIMIT; limit++)
	{
		const Parsed *parsed = parse_text(largest_schema(limit));
		int errors = 0;

		for (int i = 0; i < parsed->count; i++)
		{
			if (parsed->findings[i].severity == TI_NOTICE)
				continue;
			assert_string_equal(parsed->findings[i].message, messages[limit]);
			errors++;
		}
		assert_int_equal(errors, 1);
	}
}

static void
test_size_limit(void **state)
{
	char *text = calloc(1, TI_MAX_SCHEMA_BYTES + 1);

	(void) state;
	strcpy(text, orders_text());
	assert_non_null(parse_bytes(text, TI_MAX_SCHEMA_BYTES)->schema);
	assert_string_equal(parse_bytes(text, TI_MAX_SCHEMA_BYTES + 1)->findings[0].message,
						"the schema is too large; the limit is 8 MB");
	free(text);
}

typedef struct Ration
{
	TiArena arena;
	int left;
	bool reported;
} Ration;

static void *
allocate_ration(void *context, size_t size)
{
	Ration *ration = context;
	TiAllocator allocator = ti_arena_allocator(&ration->arena);

	return ration->left-- > 0 ? allocator.allocate(allocator.context, size) : NULL;
}

static void
note_exhaustion(void *context, TiSeverity severity, int line, int column, const char *message)
{
	assert_true(severity == TI_SCHEMA_ERROR && line > 0 && column > 0);
	assert_string_equal(message, "out of memory");
	((Ration *) context)->reported = true;
}

static void
test_out_of_memory(void **state)
{
	const char *text = orders_text();
	bool parsed = false;

	(void) state;
	for (int allowed = 0; !parsed; allowed++)
	{
		Ration ration = {.left = allowed};

		parsed = ti_schema_parse(text, strlen(text), (TiAllocator){allocate_ration, &ration},
								 (TiReporter){note_exhaustion, &ration}, NULL) != NULL;
		assert_true(parsed != ration.reported);
		ti_arena_release(&ration.arena);
	}
}

static void
test_base_names(void **state)
{
	static const char *const malformed[] = {"",    ".A",   "A.",  "A..B", "1A",
											"A.1", "A.-B", "A B", "A\xC4"};
	char name[TI_BASE_NAME_LENGTH + 1];
	char longest[TI_BASE_NAME_LENGTH + 1];

	(void) state;
	assert_true(ti_base_name("orders_Test.s1;", 14, name));
	assert_string_equal(name, "ORDERS.TEST.S1");
	for (size_t i = 0; i < COUNT_OF(malformed); i++)
		assert_false(ti_base_name(malformed[i], strlen(malformed[i]), name));
	memset(longest, 'A', sizeof(longest));
	assert_true(ti_base_name(longest, TI_BASE_NAME_LENGTH, name));
	assert_false(ti_base_name(longest, TI_BASE_NAME_LENGTH + 1, name));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_orders_summary),
		cmocka_unit_test(test_unreferenced_items),
		cmocka_unit_test(test_orders_model),
		cmocka_unit_test(test_sorted_paths),
		cmocka_unit_test(test_keywords_as_names),
		cmocka_unit_test(test_eloquence),
		cmocka_unit_test(test_control),
		cmocka_unit_test(test_capacities),
		cmocka_unit_test(test_limits),
		cmocka_unit_test(test_size_limit),
		cmocka_unit_test(test_out_of_memory),
		cmocka_unit_test(test_base_names),
	};

	return cmocka_run_group_tests_name("schema", tests, NULL, release_schemas);
}
