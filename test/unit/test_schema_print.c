/*
 * test_schema_print.c
 *	  Options, and the printed text that the catalog stores.
 */
#include "schema_fixture.h"

#include "core/model/options.h"

#define RANDOM_ITEMS 12
#define RANDOM_MASTERS 3

/* Catalogs hold text like this, so every later version must read it, and to the same effect. */
static const char stored_text[] = "$CONTROL BLOCKMAX=697\n"
								  "$CONTROL ODDPALLOWED\n"
								  "BEGIN DATA BASE T, LANGUAGE: DANISH;\n"
								  "<< turboimage: base charset=latin1 >>\n"
								  "<< turboimage: base wildcard=> >>\n"
								  "<< turboimage: base logid=LOG1 >>\n"
								  "\nPASSWORDS:\n"
								  "\nITEMS:\n"
								  "  A,                X8 (1,2/3);\n"
								  "  B,                Z6 (/);\n"
								  "<< turboimage: item B sign=ascii >>\n"
								  "<< turboimage: item B decimals=2 >>\n"
								  "  C,                4P1;\n"
								  "\nIITEMS:\n"
								  "  X (EMPTY) = A:2.3, A:4, B;\n"
								  "\nSETS:\n"
								  "\n$CONTROL JUMBO\n"
								  "NAME:     M, AUTOMATIC/INDEXED;\n"
								  "ENTRY:    A(1);\n"
								  "CAPACITY: 200000001(25);\n"
								  "$CONTROL NOJUMBO\n"
								  "\nNAME:     D, DETAIL (/7);\n"
								  "ENTRY:    A(!M(B)),\n"
								  "          B;\n"
								  "INDEX:    X;\n"
								  "CAPACITY: 630(63), 126, 50%;\n"
								  "<< turboimage: set D chain_status=off >>\n"
								  "\nEND.\n";

static void
test_stored_text(void **state)
{
	const TiSchema *schema = valid_schema(
		"$CONTROL ODDPALLOWED\nbegin database t, language: danish; passwords: 3 secret;\n"
		"items: a, x8 (1,2,3/3); b, z6 (/); c, 4p1; iitems: x (empty) = a:2.3, a:1.4, b;\n"
		"sets: n: m, a/indexed; e: a(1); c: 200000001;\n"
		"n: d, d (/7); e: a(m(b)), b; i: x; c: 600(63), 100, 50%; end.\n"
		"<<TURBOIMAGE: Base Charset=ISO-8859-1 wildcard=> logid=log1>>\n"
		"<<turboimage:item b decimals=2 sign=ASCII>><<turboimage: set d chain_status=0>>");
	char *text = printed_text(ti_schema_print, schema);

	(void) state;
	assert_string_equal(text, stored_text);
	free(text);
	assert_true(same_schema(valid_schema(stored_text), schema));
	assert_int_equal(schema->options.charset, TI_LATIN1);
	assert_int_equal(ti_item(schema, 2)->decimals, 2);
	assert_true(ti_set(schema, 2)->skip_chain_status);
}

static const char *
options_of(const TiSchema *schema, TiOptionScope scope)
{
	char value[TI_OPTION_VALUE_SIZE];
	const char *name;

	for (int nth = 0; (name = ti_option_get(schema, scope, 1, nth, value)) != NULL; nth++)
		add_text("%s=%s ", name, value);
	return finish_text();
}

static void
test_defaults(void **state)
{
	const TiSchema *schema = valid_schema(orders_text());

	(void) state;
	assert_string_equal(options_of(schema, TI_BASE_OPTION),
						"charset=roman8 ciupdate=allowed btreemode1=off wildcard=@ hwmput=off "
						"access=on logging=off logid= subsystems=rw covering_locks=on history=off "
						"durability=call ");
	assert_string_equal(options_of(schema, TI_SET_OPTION),
						"chain_status=on bulk_read=off history=default ");
	assert_string_equal(options_of(schema, TI_ITEM_OPTION), "bytes=off sign=default decimals=0 ");
}

static void
test_each_base_option(void **state)
{
	static const char *const settings[][2] = {{"charset", "cp1252"},  {"CIUPDATE", "On"},
											  {"btreemode1", "yes"},  {"wildcard", "%"},
											  {"hwmput", "true"},     {"access", "no"},
											  {"logging", "1"},       {"logid", "a2345678"},
											  {"subsystems", "read"}, {"covering_locks", "false"},
											  {"history", "on"},      {"durability", "Unlock"}};
	const TiBaseOptions wanted = {
		TI_WINDOWS1252, TI_CIUPDATE_ON, true, '%',   true, false,
		true,           "A2345678",     1,    false, true, TI_DURABLE_UNLOCK};
	TiSchema *schema = valid_schema(orders_text());
	char error[TI_OPTION_ERROR_SIZE];

	(void) state;
	for (size_t i = 0; i < COUNT_OF(settings); i++)
		assert_true(
			ti_option_set(schema, TI_BASE_OPTION, 0, settings[i][0], settings[i][1], true, error));
	assert_true(same_options(&schema->options, &wanted));
	for (char wildcard[2] = "!"; wildcard[0] <= '~'; wildcard[0]++)
	{
		assert_true(ti_option_set(schema, TI_BASE_OPTION, 0, "wildcard", wildcard, false, error));
		assert_true(survives_printing(schema));
	}
}

static void
test_refused_options(void **state)
{
	static const struct
	{
		TiOptionScope scope;
		int number;
		const char *name;
		const char *value;
		const char *error;
	} cases[] = {
		{TI_BASE_OPTION, 0, "sp\xC3\xA4t", "on", "\"sp??t\"; the options are charset, ciupdate,"},
		{TI_SET_OPTION, 1, "hwmput", "on", "an option of bases, not of sets"},
		{TI_SET_OPTION, 1, "bulk_read", "", "on or off"},
		{TI_BASE_OPTION, 0, "charset", "utf8", "roman8, latin1 or windows1252"},
		{TI_BASE_OPTION, 0, "ciupdate", "off", "disallowed, allowed or on"},
		{TI_BASE_OPTION, 0, "subsystems", "2", "none, read or rw"},
		{TI_BASE_OPTION, 0, "wildcard", "", "one printable"},
		{TI_BASE_OPTION, 0, "wildcard", " ", "one printable"},
		{TI_BASE_OPTION, 0, "wildcard", ">>", "one printable"},
		{TI_BASE_OPTION, 0, "wildcard", "\xC4", "one printable"},
		{TI_BASE_OPTION, 0, "logid", "A>>", "letters and digits"},
		{TI_BASE_OPTION, 0, "logid", "A23456789", "up to 8"},
		{TI_ITEM_OPTION, 1, "decimals", "-1", "a number"},
		{TI_ITEM_OPTION, 1, "decimals", "99999999999", "a number"},
		{TI_ITEM_OPTION, 1, "decimals", "11", "only 10 digits"},
		{TI_ITEM_OPTION, 4, "decimals", "2", "CREDIT-RATING is not one"},
		{TI_ITEM_OPTION, 1, "sign", "signed", "for P and Z"},
		{TI_ITEM_OPTION, 22, "sign", "ascii", "for Z items"},
		{TI_ITEM_OPTION, 22, "sign", "plus", "signed, unsigned or ascii"},
	};
	const TiSchema *untouched = valid_schema(orders_text());
	TiSchema *schema = valid_schema(orders_text());
	char error[TI_OPTION_ERROR_SIZE];

	(void) state;
	for (size_t i = 0; i < COUNT_OF(cases); i++)
	{
		assert_false(ti_option_set(schema, cases[i].scope, cases[i].number, cases[i].name,
								   cases[i].value, true, error));
		assert_non_null(strstr(error, cases[i].error));
	}
	assert_false(ti_option_set(schema, TI_BASE_OPTION, 0, "charset", "latin1", false, error));
	assert_false(ti_option_set(schema, TI_ITEM_OPTION, 1, "decimals", "2", false, error));
	assert_true(same_schema(schema, untouched));

	assert_true(ti_option_set(schema, TI_ITEM_OPTION, 1, "decimals", "2", true, error));
	assert_false(ti_option_set(schema, TI_ITEM_OPTION, 1, "bytes", "on", true, error));
	assert_true(ti_options_check(schema, error));
	assert_true(ti_option_set(schema, TI_ITEM_OPTION, 5, "bytes", "on", true, error));
	assert_int_equal(ti_item(schema, 5)->kind, TI_BYTES);
	assert_false(ti_options_check(schema, error));
}

static int
below(long limit)
{
	return (int) (random() % limit);
}

/* From 1 to 2^31-1, with every magnitude as likely. */
static int
any_size(void)
{
	return 1 + below(INT32_MAX >> below(31));
}

static void
add_random_access(void)
{
	int density = below(4) * below(4);

	for (int list = 0; list < 2 && density > 0; list++)
	{
		const char *separator = "";

		add_text(list == 0 ? "(" : "/");
		for (int class = 0; class < 64; class ++)
		{
			if (below(8) < density - 1)
			{
				add_text("%s%d", separator, class);
				separator = ",";
			}
		}
	}
	add_text("%s;\n", density > 0 ? ")" : "");
}

static void
add_random_capacity(void)
{
	int maximum = below(20) == 0 ? INT32_MAX : any_size();

	add_text(";\nC: %d", maximum);
	if (below(2))
		add_text("(%d)", 1 + below(255));
	if (below(3))
		add_text(", %d, %d%s", below(2) ? below(maximum) : maximum - below(maximum) % 300,
				 below(32768) >> below(15), below(2) ? "%" : "");
	add_text(";\n$CONTROL BLOCKMAX=%d\n", 128 + below(2433));
}

static void
test_random_schemas(void **state)
{
	(void) state;
	srandom(1);
	for (int round = 0; round < 400; round++)
	{
		int details = 1 + below(4);

		add_text("BEGIN DATABASE T, LANGUAGE: %d; ITEMS:\n", below(15));
		for (int i = 0; i < RANDOM_ITEMS; i++)
		{
			if (i < RANDOM_MASTERS)
				add_text("ITEM-OF-LENGTH%02d, X4", i);
			else
				add_text("ITEM-OF-LENGTH%02d, %d%c%d", i, 1 + below(4), "EIJKPRUXZ"[below(9)],
						 4 << below(5));
			add_random_access();
		}
		add_text("SETS:\n");
		for (int i = 0; i < RANDOM_MASTERS; i++)
		{
			add_text("N: MASTER-LONG-NAM%d, %c%s", i, "AM"[below(2)], below(2) ? "/INDEXED" : "");
			add_random_access();
			add_text("E: ITEM-OF-LENGTH%02d(%d)", i, details);
			add_random_capacity();
		}
		for (int set = 0; set < details; set++)
		{
			int primary = below(2 * RANDOM_MASTERS);
			int fields = RANDOM_MASTERS + below(RANDOM_ITEMS - RANDOM_MASTERS);

			add_text("N: D%d, D", set);
			add_random_access();
			for (int i = 0; i < fields; i++)
			{
				add_text("%s ITEM-OF-LENGTH%02d", i == 0 ? "E:" : ",", i);
				if (i >= RANDOM_MASTERS)
					continue;
				add_text("(%sMASTER-LONG-NAM%d", i == primary ? "!" : "", i);
				if (below(2))
					add_text("(ITEM-OF-LENGTH%02d)", (i + 1 + below(fields - 1)) % fields);
				add_text(")");
			}
			add_random_capacity();
		}
		add_text("END.");
		assert_int_equal(valid_schema(finish_text())->set_count, RANDOM_MASTERS + details);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_stored_text),      cmocka_unit_test(test_defaults),
		cmocka_unit_test(test_each_base_option), cmocka_unit_test(test_refused_options),
		cmocka_unit_test(test_random_schemas),
	};

	return cmocka_run_group_tests_name("schema_print", tests, NULL, release_schemas);
}
