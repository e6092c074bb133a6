/*
 * test_info.c
 *	  DBINFO's buffers, worked out from the manuals' tables, and its JSON.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "core/dbinfo/info.h"
#include "core/dbschema/text.h"
#include "core/support/version.h"
#include "core/wire/wire.h"

#define CREATOR 64
#define ROOM 256
#define UNTOUCHED 0xA5

static const char shop_text[] =
	"BEGIN DATA BASE SHOP, LANGUAGE: GERMAN;\n"
	"PASSWORDS: 11 CREDIT; 12 BUYER; 14 CLERK; 18 DO-ALL;\n"
	"ITEMS:\n"
	"  ACCOUNT, J2;\n"                   /* 1 */
	"  SIXTEEN-LETTERS#, X16 (14/11);\n" /* 2 */
	"  RATINGS, 4I1 (/14);\n"            /* 3 */
	"  UNUSED, X2;\n"                    /* 4 */
	"  STOCK#, U8;\n"                    /* 5 */
	"  PRICE, P8 (14/);\n"               /* 6 */
	"  DAY, X6 (11/14);\n"               /* 7 */
	"IITEMS:\n"
	"  BY-NAME = SIXTEEN-LETTERS#:4;\n"      /* 10001 */
	"  BY-SALE (EMPTY) = STOCK#:3.4, DAY;\n" /* 10002 */
	"  PRICE = PRICE;\n"                     /* 10003 */
	"SETS:\n"
	"  NAME: CUSTOMER, MANUAL/INDEXED (14/11,18);\n" /* 1 */
	"  ENTRY: ACCOUNT(1), SIXTEEN-LETTERS#, RATINGS;\n"
	"  INDEX: BY-NAME;\n"
	"  CAPACITY: 101(7);\n"
	"  NAME: PRODUCT, MANUAL (12/18);\n" /* 2 */
	"  ENTRY: STOCK#(1), PRICE;\n"
	"  CAPACITY: 53;\n"
	"  NAME: DAYS, AUTOMATIC (14,18/);\n" /* 3 */
	"  ENTRY: DAY(1);\n"
	"  CAPACITY: 367;\n"
	"  NAME: SALES, DETAIL (11/14,18);\n" /* 4 */
	"  ENTRY: STOCK#(PRODUCT), ACCOUNT(CUSTOMER(DAY)), PRICE, DAY(!DAYS);\n"
	"  INDEX: PRICE, BY-SALE;\n"
	"  CAPACITY: 1000(10), 100, 50%;\n"
	"END.\n";

typedef struct Json
{
	char text[4096];
	size_t length;
} Json;

static TiArena arena;
static TiSchema *shop;
static TiServerFacts server;
static TiCallerFacts caller;

/* One open, as the server sees it and as the library does. */
static TiAccess views[2];

static void
report(void *context, TiSeverity severity, int line, int column, const char *message)
{
	(void) context;
	if (severity != TI_NOTICE)
		print_error("%d:%d: %s\n", line, column, message);
}

static int
set_up(void **state)
{
	(void) state;
	server = (TiServerFacts){.entries = 70000,
							 .capacity = 87501,
							 .high_water_mark = 70005,
							 .free_head = 9,
							 .features = TI_ANY_BTREE | TI_EXPANDABLE_DETAIL,
							 .base_opens = 3,
							 .cursors = 2,
							 .postgres_version = 150008,
							 .port = 5433,
							 .catalog_format = 1,
							 .base = "SHOP.TEST.SALES",
							 .sql_schema = "shop_test_sales",
							 .database = "ledger",
							 .host = "db1",
							 .role = "a\"b\\c\nd",
							 .extension_version = "1.2.3"};
	caller = (TiCallerFacts){.server_calls = 123456, .process_opens = 4};
	shop = ti_schema_parse(shop_text, strlen(shop_text), ti_arena_allocator(&arena),
						   (TiReporter){report, NULL}, NULL);
	return shop == NULL;
}

static int
tear_down(void **state)
{
	(void) state;
	ti_arena_release(&arena);
	return 0;
}

static void
describe(void)
{
	uint8_t body[8192];
	size_t size = ti_description_encode(&views[0], TI_WIRE_VERSION, body, sizeof(body));

	assert_in_range(size, 1, sizeof(body));
	assert_true(
		ti_description_decode(body, size, TI_WIRE_VERSION, ti_arena_allocator(&arena), &views[1]));
}

static void
open_as(int user_class, int open_mode)
{
	ti_access_init(&views[0], shop, user_class, open_mode);
	describe();
}

/*
 * Builds a buffer from its description, and returns its halfwords.  12 is a halfword, w12 a word,
 * 0*12 twelve halfwords of zero, and 'AB'12 text padded to twelve halfwords.
 */
static size_t
lay_out(const char *layout, TiByteOrder order, uint8_t *buffer)
{
	size_t size = 0;
	char *end;

	for (; *layout != '\0'; layout = end + strspn(end, " "))
	{
		size_t width = *layout == 'w' ? 4 : 2;

		if (*layout == '\'')
		{
			size_t length = strcspn(layout + 1, "'");

			width = 2 * strtoul(layout + length + 2, &end, 10);
			memset(buffer + size, ' ', width);
			memcpy(buffer + size, layout + 1, length);
		}
		else
		{
			ti_store(buffer + size, width, order, strtol(layout + (width == 4), &end, 10));
			if (*end == '*')
			{
				width = 2 * strtoul(end + 1, &end, 10);
				memset(buffer + size, 0, width);
			}
		}
		size += width;
	}
	return size / 2;
}

/* Asks as a program would.  A part that is a number goes as a halfword. */
static int
read_question(const TiAccess *access, int mode, const char *text, TiByteOrder order,
			  TiQuestion *question)
{
	uint8_t qualifier[2 * TI_NAME_LENGTH];
	uint8_t *part = qualifier;

	if (text == NULL)
		return ti_read_question(access, mode, NULL, order, question);
	memset(qualifier, ' ', sizeof(qualifier));
	for (; *text != '\0'; part += TI_NAME_LENGTH)
	{
		size_t length = strcspn(text, ",");
		long number = strtol(text, NULL, 10);

		if (number != 0)
			ti_store(part, 2, order, number);
		else
			memcpy(part, text, length);
		text += length + (text[length] == ',');
	}
	return ti_read_question(access, mode, qualifier, order, question);
}

static const TiServerFacts *
facts_for(int mode)
{
	return ti_info_needs_server(mode) ? &server : NULL;
}

static void
expect(int mode, const char *qualifier, const char *layout)
{
	for (int i = 0; i < 4; i++)
	{
		const TiAccess *access = &views[i / 2];
		TiByteOrder order = i % 2 ? TI_LITTLE_ENDIAN : TI_BIG_ENDIAN;
		uint8_t wanted[ROOM];
		uint8_t actual[ROOM + 1]; /* used from 1, so that it is not aligned */
		TiQuestion question;
		size_t length;

		memset(wanted, UNTOUCHED, sizeof(wanted));
		memset(actual, UNTOUCHED, sizeof(actual));
		length = lay_out(layout, order, wanted);
		if (read_question(access, mode, qualifier, order, &question) != TI_OK ||
			ti_info_buffer(access, &question, facts_for(mode), &caller, order, actual + 1) !=
				(int) length ||
			memcmp(wanted, actual + 1, ROOM) != 0)
			fail_msg("class %d, view %d, order %d: mode %d does not give %s", access->user_class,
					 i / 2, order, mode, layout);
	}
}

static void
expect_refusal(int mode, const char *qualifier, int condition)
{
	TiQuestion question;

	for (int i = 0; i < 2; i++)
	{
		assert_int_equal(read_question(&views[i], mode, qualifier, TI_BIG_ENDIAN, &question),
						 condition);
		assert_int_equal(read_question(&views[i], mode, qualifier, TI_LITTLE_ENDIAN, &question),
						 condition);
		assert_int_equal(ti_lookup_question(&views[i], mode, qualifier, &question), condition);
	}
}

/* Keeps JSON with ' for ", which is easier to read in C. */
static void
collect(void *context, const char *text, size_t length)
{
	Json *json = context;

	assert_true(json->length + length < sizeof(json->text));
	for (size_t i = 0; i < length; i++)
		json->text[json->length++] = text[i] == '"' ? '\'' : text[i];
	json->text[json->length] = '\0';
}

static int
ask_json(const TiAccess *access, int mode, const char *qualifier, Json *json)
{
	TiQuestion question;
	int condition = ti_lookup_question(access, mode, qualifier, &question);

	json->length = 0;
	json->text[0] = '\0';
	if (condition == TI_OK)
		ti_info_json(access, &question, facts_for(mode), &caller, collect, json);
	return condition;
}

static void
expect_json(int mode, const char *qualifier, const char *wanted)
{
	Json json;

	assert_int_equal(ask_json(&views[0], mode, qualifier, &json), TI_OK);
	assert_string_equal(json.text, wanted);
}

static void
test_items(void **state)
{
	(void) state;
	open_as(CREATOR, 1);
	expect(101, "ACCOUNT", "-1");
	expect(101, "-7", "-7");
	expect(102, "account", "'ACCOUNT'8 'J'1 2 1 0 0");
	expect(102, "SIXTEEN-LETTERS#", "'SIXTEEN-LETTERS#'8 'X'1 16 1 0 0");
	expect(102, "3", "'RATINGS'8 'I'1 1 4 0 0");
	expect(102, "PRICE", "'PRICE'8 'P'1 8 1 0 0");
	expect(103, NULL, "6 -1 -2 -3 -5 -6 -7");
	expect(104, "SALES", "4 -5 -1 -6 -7");
	expect_refusal(101, "UNUSED", TI_BAD_SET);
	expect_refusal(102, "8", TI_BAD_SET);
	expect_refusal(102, "10001", TI_BAD_SET);
	expect_refusal(102, NULL, TI_BAD_SET);
	expect_refusal(104, "ACCOUNT", TI_BAD_SET);

	open_as(CREATOR, 5);
	expect(101, "ACCOUNT", "1");
	expect(103, NULL, "6 1 2 3 5 6 7");
}

static void
test_item_rights(void **state)
{
	(void) state;

	/* 11 writes CUSTOMER, which overrides the item lists, and reads SALES. */
	open_as(11, 1);
	expect(103, NULL, "5 -1 -2 -3 5 7");
	expect(104, "CUSTOMER", "3 -1 -2 -3");
	expect(104, "SALES", "3 5 1 7");
	expect_refusal(101, "PRICE", TI_BAD_SET);

	/* Mode 2 demotes the set's write list, but not the items'. */
	open_as(11, 2);
	expect(104, "CUSTOMER", "2 1 -2");
	expect_refusal(102, "RATINGS", TI_BAD_SET);

	open_as(14, 1);
	expect(104, "CUSTOMER", "3 1 2 -3");
	expect(101, "ACCOUNT", "-1");
	open_as(18, 5);
	expect(104, "SALES", "2 5 1");
	expect(104, "DAYS", "0");
}

static void
test_sets(void **state)
{
	(void) state;
	open_as(14, 1);
	expect(201, "SALES", "-4");
	expect(201, "1", "1");
	expect(203, NULL, "3 1 3 -4");
	expect(204, "ACCOUNT", "2 1 -4");
	expect(204, "STOCK#", "1 -4");
	expect(206, "SALES", "0");
	expect(207, "SALES", "0 0");
	expect_refusal(201, "PRODUCT", TI_BAD_SET);
	expect_refusal(206, "2", TI_BAD_SET);
	expect_refusal(202, "5", TI_BAD_SET);

	open_as(14, 2);
	expect(203, NULL, "3 1 3 4");

	/* The entry's length counts the items that the class cannot read. */
	open_as(11, 5);
	expect(202, "SALES", "'SALES'8 'D'1 11 10 0 0 w70000 w87501");
	expect(202, "CUSTOMER", "'CUSTOMER'8 'M'1 14 7 0 0 w70000 w87501");
	expect_refusal(204, "PRICE", TI_BAD_SET);
}

static void
test_capacities(void **state)
{
	(void) state;
	open_as(CREATOR, 3);
	expect(205, "SALES", "'SALES'8 'D'1 11 10 0 0 w70000 w87501 w70005 w87501 w100 w50 50 1");
	expect(208, "SALES", "w0 w87501 w87501 w-1 w9 w70005 w-1 0*18");
	expect(208, "CUSTOMER", "w101 w87501 w87501 w-1 w9 w70005 w-1 0*18");

	server.entries = 5;
	server.capacity = 101;
	server.high_water_mark = 101;
	expect(205, "CUSTOMER", "'CUSTOMER'8 'M'1 14 7 0 0 w5 w101 w101 w101 w101 w0 0 0");
	expect(208, "CUSTOMER", "w101 w101 w101 w-1 w0 w0 w-1 0*18");
}

static void
test_btrees(void **state)
{
	(void) state;
	open_as(CREATOR, 1);
	expect(209, "CUSTOMER", "1 0 0*30");
	server.btree_damaged = true;
	expect(209, "CUSTOMER", "1 1 0*30");
	expect(209, "PRODUCT", "0 0 0*30");
	expect_refusal(209, "SALES", TI_BAD_SET);

	expect(113, NULL, "0 64 0 1 0 64 0*10");
	views[0].btreemode1 = true;
	views[0].wildcard = '*';
	describe();
	expect(113, NULL, "0 64 0 1 1 42 0*10");

	shop->options.btreemode1 = true;
	shop->options.wildcard = '%';
	open_as(12, 1);
	expect(113, NULL, "1 37 0 0 1 37 0*10");
}

static void
test_paths(void **state)
{
	(void) state;
	open_as(CREATOR, 1);
	expect(301, "SALES", "3  2 5 0  1 1 7  3 7 0");
	expect(301, "CUSTOMER", "1  4 1 7");
	expect(302, "SALES", "7 3");
	expect(302, "PRODUCT", "5 0");

	/* Without DAY there is no third path, no sort item and no primary path. */
	open_as(18, 5);
	expect(301, "SALES", "2  2 5 0  1 1 0");
	expect(301, "CUSTOMER", "1  4 1 0");
	expect(301, "DAYS", "0");
	expect(302, "SALES", "0 0");
	expect(302, "DAYS", "0 0");

	/* 12 cannot reach the detail, and 11 cannot reach two of the masters. */
	open_as(12, 1);
	expect(301, "PRODUCT", "0");
	open_as(11, 1);
	expect(301, "SALES", "3  2 5 0  1 1 7  3 7 0");
	expect_json(302, "SALES", "{'item_number': 7, 'item': 'DAY', 'set_number': 3, 'set': null}");
}

static void
test_transactions(void **state)
{
	(void) state;
	open_as(CREATOR, 1);
	expect(401, NULL, "''4 0 0 0 w0");
	expect(402, NULL, "0 0 w0 0 ''9 0 0");
	expect(403, NULL, "''4 0 0 0 w0 w0 'LN'1 1 0 ''12");
	expect(404, NULL, "0 0 0 0 0 0 0 ''4 w0 w0 0 0*15");

	shop->options.logging = true;
	strcpy(shop->options.logid, "SHOPLOG1");
	open_as(CREATOR, 4);
	caller.dynamic_transaction = true;
	caller.transaction_number = 66000;
	expect(401, NULL, "'SHOPLOG1'4 1 1 1 w66000");
	expect(403, NULL, "'SHOPLOG1'4 1 1 0 w66000 w0 'LN'1 1 1 ''12");

	open_as(CREATOR, 5);
	caller = (TiCallerFacts){.remote = true,
							 .static_transaction = 2,
							 .transaction_number = 1,
							 .transaction_id = 77000,
							 .transaction_base_count = 2,
							 .transaction_bases = {5, 9, 13}};
	expect(401, NULL, "'SHOPLOG1'4 1 0 1 w1");
	expect(403, NULL, "'SHOPLOG1'4 1 0 2 w1 w0 'LN'1 1 0 ''12");
	expect(404, NULL, "1 0 0 0 0 1 2 'SHOPLOG1'4 w0 w77000 2 5 9 0*13");
}

static void
test_settings(void **state)
{
	(void) state;
	open_as(CREATOR, 8);
	expect(406, NULL, "'SHOP.TEST.SALES'14 8 'C4'1 5 '" TI_VERSION "'7 w3 0*6");
	expect(501, NULL, "3");
	expect(502, NULL, "1 0");
	expect(901, NULL, "8");

	strcpy(server.base, "ABCDEFGHIJ.ABCDEFGHIJ.ABCDEFGHIJ");
	shop->options.subsystems = 1;
	shop->options.ciupdate = TI_CIUPDATE_ON;
	open_as(12, 1);
	expect(406, NULL, "'ABCDEFGHIJ.ABCDEFGHIJ.ABCDEF'14 1 'C4'1 5 '" TI_VERSION "'7 w3 0*6");
	expect(501, NULL, "1");
	expect(502, NULL, "2 1");
}

static void
test_index_items(void **state)
{
	(void) state;
	open_as(14, 1);
	expect(701, "BY-SALE", "10002");
	expect(701, "PRICE", "10003");
	expect(702, "10002", "'BY-SALE'8 2 0  5 4 0  7 6 0");
	expect(703, NULL, "3 10001 10002 10003");
	expect(704, "SALES", "2 10003 10002");
	expect(831, "SALES", "2 10003 10002");
	expect(704, "DAYS", "0");
	expect(705, "BY-NAME", "1 1");
	expect(821, "BY-SALE", "1 -4");
	expect_refusal(701, "ACCOUNT", TI_BAD_SET);
	expect_refusal(702, "10004", TI_BAD_SET);

	/* An index exists only for a class that can read all its segments. */
	open_as(11, 5);
	expect(703, NULL, "2 10001 10002");
	expect_refusal(701, "PRICE", TI_BAD_SET);
	open_as(18, 5);
	expect(703, NULL, "0");
	expect_refusal(702, "BY-SALE", TI_BAD_SET);
}

static void
test_third_party_modes(void **state)
{
	(void) state;
	open_as(14, 1);
	expect(801, NULL, "'turboimage " TI_VERSION "'20 '" TI_VERSION "'5 w0 w0");
	expect(802, NULL, "0 0 ''8");
	expect(803, NULL, "1");
	expect(811, "PRICE", "10003");
	expect(811, "6", "6");
	expect(811, "BY-NAME,CUSTOMER", "10001");
	expect(812, "BY-NAME", "'BY-NAME'8 'X'1 4 1 0 0");
	expect(812, "10003", "'PRICE'8 'P'1 4 1 0 0");
	expect(812, "BY-SALE", "'BY-SALE'8 ''1 0 0 0 0");
	expect(812, "RATINGS", "'RATINGS'8 'I'1 1 4 0 0");
	expect(813, NULL, "9 -1 2 -3 -5 -6 -7 10001 -10002 -10003");
	expect(814, "CUSTOMER", "4 1 2 -3 10001");
	expect(832, "SALES", "0");
	expect(833, "CUSTOMER,BY-NAME", "10001 'G'1 8 0 0 1 4  1 0 0 1 0*16  1  2 1 4 'X'1 16 1");
	expect(833, "4,10002", "-10002 'G'1 14 0 0 0 0  1 0*19  2  5 3 4 'U'1 8 1  7 1 6 'X'1 6 1");
	expect(834, "SALES,BY-SALE", "0");
	expect_refusal(833, "SALES,BY-NAME", TI_BAD_SET);
	expect_refusal(834, "SALES", TI_BAD_SET);

	/* 12 reads no PRICE, and 18 reads it only in PRODUCT when SALES is closed to it. */
	ti_set(shop, 4)->readers = ti_set(shop, 4)->writers = 0;
	open_as(18, 1);
	expect(811, "PRICE", "6");
	open_as(12, 1);
	expect_refusal(811, "PRICE", TI_BAD_SET);
}

static void
test_openturbo_modes(void **state)
{
	static const int blank[] = {8011, 8012, 8013, 8018, 8019, 8020};

	(void) state;
	ti_set(shop, 4)->skip_chain_status = true;
	ti_set(shop, 1)->bulk_read = true;
	open_as(14, 1);
	expect(8001, NULL, "'" TI_VERSION "'4");
	expect(8002, NULL, "'1.2.3'4");
	expect(8003, NULL, "5432");
	expect(8004, NULL, "'ledger'32");
	expect(8005, NULL, "'db1'32");
	expect(8006, NULL, "'5433'32");
	expect(8007, NULL, "'a\"b\\c\nd'32");
	expect(8008, NULL, "'PostgreSQL 15.8'32");
	expect(8009, NULL, "'shop_test_sales'32");
	expect(8010, NULL, "'1'4");
	for (size_t i = 0; i < sizeof(blank) / sizeof(blank[0]); i++)
		expect(blank[i], NULL, "''32");
	expect(8014, NULL, "0 0");
	expect(8015, NULL, "1");
	expect(8016, NULL, "1");
	expect(8017, NULL, "0");
	expect(8021, NULL, "0");
	expect(8022, "SALES", "1");
	expect(8022, "CUSTOMER", "0");
	expect(8023, "SALES", "0");
	expect(8023, "CUSTOMER", "1");
	expect(8081, NULL, "w123456");
	expect(8082, NULL, "w4");
	expect(8083, NULL, "w2");
	expect(8084, NULL, "w0");
	caller.read_ahead_bytes = 30001;
	expect(8084, NULL, "w2");

	shop->options.ciupdate = TI_CIUPDATE_DISALLOWED;
	open_as(14, 2);
	expect(8015, NULL, "0");
	expect(8016, NULL, "0");
}

static void
test_json(void **state)
{
	(void) state;
	open_as(14, 1);
	expect_json(
		102, " ratings; ",
		"{'number': 3, 'name': 'RATINGS', 'type': 'I', 'length': 1, 'count': 4, 'bytes': 8}");
	expect_json(204, "DAY",
				"{'sets': [{'number': 3, 'name': 'DAYS', 'writable': false}, "
				"{'number': 4, 'name': 'SALES', 'writable': true}]}");
	expect_json(202, "4",
				"{'number': 4, 'name': 'SALES', 'type': 'D', 'entry_length': 11, "
				"'blocking_factor': 10, 'entries': 70000, 'capacity': 87501}");
	expect_json(301, "DAYS",
				"{'paths': [{'set_number': 4, 'set': 'SALES', 'search_item_number': 7, "
				"'search_item': 'DAY', 'sort_item_number': 0, 'sort_item': null}]}");
	expect_json(834, "sales, by-sale", "{'index_items': []}");
	expect_json(502, NULL, "{'base_ciupdate': 'allowed', 'ciupdate': false}");
	expect_json(901, "ignored", "{'number': 8, 'name': 'GERMAN'}");
	expect_json(8007, NULL, "{'role': 'a\\u0022b\\u005cc\\u000ad'}");
}

static void
test_malformed_text(void **state)
{
	static const char *const qualifiers[] = {"", ",", "SALES,DAYS", "SIXTEEN-LETTERS#X",
											 "99999999999999999999"};
	Json json;

	(void) state;
	open_as(CREATOR, 1);
	for (size_t i = 0; i < sizeof(qualifiers) / sizeof(qualifiers[0]); i++)
	{
		assert_int_equal(ask_json(&views[0], 102, qualifiers[i], &json), TI_BAD_SET);
		assert_int_equal(ask_json(&views[0], 104, qualifiers[i], &json), TI_BAD_SET);
	}
}

static bool
is_documented(int mode)
{
	static const int ranges[][2] = {{101, 104}, {113, 113}, {201, 209}, {301, 302},   {401, 404},
									{406, 406}, {501, 502}, {701, 705}, {801, 803},   {811, 814},
									{821, 821}, {831, 834}, {901, 901}, {8001, 8023}, {8081, 8084}};

	for (size_t i = 0; i < sizeof(ranges) / sizeof(ranges[0]); i++)
	{
		if (mode >= ranges[i][0] && mode <= ranges[i][1])
			return true;
	}
	return false;
}

static void
test_unknown_modes(void **state)
{
	TiQuestion question;

	(void) state;
	open_as(CREATOR, 1);
	for (int mode = INT16_MIN; mode <= INT16_MAX; mode++)
		assert_int_equal(ti_read_question(&views[0], mode, NULL, TI_BIG_ENDIAN, &question) !=
							 TI_BAD_MODE,
						 is_documented(mode));
	expect_refusal(405, "SALES", TI_BAD_MODE);
}

static void
compare_views(int mode)
{
	static const char *const qualifiers[] = {"1",     "2",       "3",       "4",      "5",
											 "6",     "7",       "PRICE",   "10001",  "10002",
											 "10003", "1,10001", "4,10002", "4,PRICE"};
	Json whole;
	Json described;

	for (size_t i = 0; i < sizeof(qualifiers) / sizeof(qualifiers[0]); i++)
	{
		assert_int_equal(ask_json(&views[0], mode, qualifiers[i], &whole),
						 ask_json(&views[1], mode, qualifiers[i], &described));
		assert_string_equal(whole.text, described.text);
	}
}

/* So no answer can hold anything that the description hides, such as a password. */
static void
test_description_gives_same_answers(void **state)
{
	static const int classes[] = {0, 11, 12, 14, 18, CREATOR};
	static const int open_modes[] = {1, 2, 5};

	(void) state;
	for (size_t i = 0; i < sizeof(classes) / sizeof(classes[0]); i++)
	{
		for (size_t j = 0; j < sizeof(open_modes) / sizeof(open_modes[0]); j++)
		{
			open_as(classes[i], open_modes[j]);
			for (int mode = 101; mode <= 8084; mode++)
			{
				if (is_documented(mode))
					compare_views(mode);
			}
		}
	}
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_items),
		TEST(test_item_rights),
		TEST(test_sets),
		TEST(test_capacities),
		TEST(test_btrees),
		TEST(test_paths),
		TEST(test_transactions),
		TEST(test_settings),
		TEST(test_index_items),
		TEST(test_third_party_modes),
		TEST(test_openturbo_modes),
		TEST(test_json),
		TEST(test_malformed_text),
		TEST(test_unknown_modes),
		TEST(test_description_gives_same_answers),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
