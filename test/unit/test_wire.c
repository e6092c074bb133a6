/*
 * test_wire.c
 *	  The bytes of each wire version.  Those of a released one never change.
 */
#include "schema_fixture.h"

#include "core/wire/wire.h"

static uint8_t message[TI_MAX_REQUEST_BYTES + 1];
static TiRequest decoded;

static void
check_request(const TiRequest *request, const char *expected, size_t size)
{
	int version = (uint8_t) expected[1];

	assert_int_equal(ti_request_encode(request, version, message), size);
	assert_memory_equal(message, expected, size);
	for (size_t other = 0; other <= size + 1; other++)
		assert_int_equal(ti_request_decode(message, other, &decoded), other == size);

	assert_true(ti_request_decode((const uint8_t *) expected, size, &decoded));
	assert_int_equal(ti_request_encode(&decoded, version, message), size);
	assert_memory_equal(message, expected, size);
}

#define assert_request(expected, ...)                                                              \
	check_request(&(TiRequest){__VA_ARGS__}, expected, sizeof(expected) - 1)

/* Each begins with the version, the intrinsic, the mode and, but for DBOPEN, the handle. */
static void
requests(void **state)
{
	const uint8_t *data = (const uint8_t *) "xy";
	TiRequest old = {.durability = TI_BASE_DURABILITY};

	(void) state;

	/* A library that does not tell of DBEND must not get the base's durability. */
	assert_true(ti_request_decode((const uint8_t *) "\0\1\1\221\0\5\1B\0\0\0\0\0\1", 14, &old));
	assert_int_equal(old.durability, TI_DURABLE_CALL);

	assert_request("\0\1\1\221\0\5\1B\2PW\1U\0\1\0\0", .intrinsic = TI_DBOPEN, .mode = 5,
				   .base = "B", .password = "PW", .user = "U", .process_id = 65536);
	assert_request("\0\2\1\221\0\5\1B\0\0\0\0\0\1\7\7\7\7\7\7\7\7\1\0", .intrinsic = TI_DBOPEN,
				   .dialect = TI_ELOQUENCE, .mode = 5, .base = "B", .process_id = 1,
				   .thread = UINT64_C(0x0707070707070707));
	assert_request("\0\3\1\221\0\5\1B\0\0\0\0\0\1\0\0\0\0\0\0\0\0\0\0\377\377\1\0\3JOB",
				   .intrinsic = TI_DBOPEN, .mode = 5, .base = "B", .process_id = 1,
				   .durability = TI_BASE_DURABILITY, .polls = true, .data = (const uint8_t *) "JOB",
				   .data_size = 3);
	assert_request("\0\1\1\222\37\101\0\1\0\2\360", .intrinsic = TI_DBINFO, .mode = 8001,
				   .handle = 65538, .set = 240);
	assert_request("\0\1\1\223\0\3\0\0\0\1\2\377\377\20\0", .intrinsic = TI_DBCLOSE, .mode = 3,
				   .handle = 1, .set = 2, .position = {.batch = 65535, .served = 4096});
	assert_request("\0\1\1\224\377\230\0\0\0\1\2\0\0\0\0\0\0\40\6\2\47\21\0\0\1\1\0\1Q\1\0\0\1?",
				   .intrinsic = TI_DBFIND, .mode = -104, .handle = 1, .set = 2, .ahead = 32,
				   .ahead_mode = 6,
				   .search = {.kind = TI_SEARCH_INDEX,
							  .item = 10001,
							  .high = {true, true, 1, "Q"},
							  .pattern = {1, true, false, "?"}});
	assert_request("\0\1\1\225\0\7\0\0\0\1\2\0\3\0\4\2\4\260\0\1\0\5\0\2xy", .intrinsic = TI_DBGET,
				   .mode = 7, .handle = 1, .set = 2, .position = {.batch = 3, .served = 4},
				   .list = {2, 0, {1200, 1}}, .ahead = 5, .data = data, .data_size = 2);
	assert_request("\0\2\1\225\0\7\0\0\0\1\2\0\3\0\4\17\20\0\6\200\1\0\0\0\2\0\11\0\2xy",
				   .intrinsic = TI_DBGET, .mode = 7, .handle = 1, .set = 2,
				   .position = {3, 4, 15, 16, 6, 0x8001, 0}, .feed = 2, .room = 9, .data = data,
				   .data_size = 2);
	assert_request("\0\3\1\230\0\1\0\0\0\1\2\0\3\0\4\0\0\0\0\0\0\0\1\0\2", .intrinsic = TI_DBDELETE,
				   .mode = 1, .handle = 1, .set = 2,
				   .position = {.batch = 3, .served = 4, .record = 65538});
	assert_request("\0\1\1\227\0\1\0\0\0\1\2\0\0\0\0\1\0\11\0\2xy", .intrinsic = TI_DBPUT,
				   .mode = 1, .handle = 1, .set = 2, .list = {1, 0, {9}}, .data = data,
				   .data_size = 2);
	assert_request("\0\1\1\231\0\3\0\0\0\1\1\7\7\7\7\7\7\7\7\0\2xy", .intrinsic = TI_DBLOCK,
				   .thread = UINT64_C(0x0707070707070707), .mode = 3, .handle = 1,
				   .order = TI_LITTLE_ENDIAN, .data = data, .data_size = 2);
	assert_request("\0\1\1\232\0\1\0\0\0\1", .intrinsic = TI_DBUNLOCK, .mode = 1, .handle = 1);
	assert_request("\0\2\1\232\0\3\0\0\0\1\1\0\2xy", .intrinsic = TI_DBUNLOCK, .mode = 3,
				   .handle = 1, .order = TI_LITTLE_ENDIAN, .data = data, .data_size = 2);
	assert_request("\0\1\1\233\0\16\0\0\0\1\0\16\0\7\0\0%", .intrinsic = TI_DBCONTROL, .mode = 14,
				   .handle = 1, .control = {14, 7, 0, '%'});
	assert_request("\0\1\1\246\0\1\0\0\0\1\0\0", .intrinsic = TI_DBXUNDO, .mode = 1, .handle = 1);
}

#define assert_refused(bytes)                                                                      \
	assert_false(ti_request_decode((const uint8_t *) (bytes), sizeof(bytes) - 1, &decoded))

static void
bad_requests(void **state)
{
	(void) state;
	assert_refused("\0\4\1\232\0\1\0\0\0\1");            /* the version */
	assert_refused("\0\1\1\237\0\1\0\0\0\1");            /* no intrinsic */
	assert_refused("\0\1\1\222\0\1\0\0\0\1\361");        /* set 241 */
	assert_refused("\0\1\1\223\0\3\0\0\0\1\2\0\0\20\1"); /* more served than a batch has */
	assert_refused("\0\1\1\221\0\5\2B\0\0\0\0\0\0\1");   /* NUL in a name */
	assert_refused("\0\1\1\221\0\5\1B\11NINECHARS\0\0\0\0\1");
	assert_int_equal(ti_wire_version((const uint8_t *) "\1\2", 2), 258);
	assert_int_equal(ti_wire_version((const uint8_t *) "\1", 1), -1);
}

static void
the_largest_requests_fit(void **state)
{
	static TiRequest request = {
		.intrinsic = TI_DBFIND, .list.count = TI_MAX_FIELDS, .ahead_mode = 5};
	static const uint8_t entry[TI_MAX_ENTRY_BYTES];

	(void) state;
	request.search.low.present = true;
	request.search.low.size = TI_MAX_ITEM_BYTES;
	assert_true(ti_request_decode(message, ti_request_encode(&request, 1, message), &decoded));
	request.intrinsic = TI_DBUPDATE;
	request.data = entry;
	request.data_size = sizeof(entry);
	assert_true(ti_request_decode(message, ti_request_encode(&request, 1, message), &decoded));
}

static void
replies(void **state)
{
	const TiReply reply = {.result = {-107, 1, 2, 3, INT32_MAX, 5, 6},
						   .handle = 70000,
						   .batch = 65535,
						   .ahead = 4096,
						   .end = 15};
	const TiServerFacts facts = {1, 2, 3, 4, true, 0, 5, 6, 7, 8, 9, "a", "b", "c", "d", "e", "f"};
	TiReply read;
	TiServerFacts told = {0};

	(void) state;
	assert_int_equal(ti_reply_header_size(1), 34);
	assert_int_equal(ti_reply_header_size(2), 34);
	ti_reply_encode(&reply, 1, message);
	assert_memory_equal(message,
						"\0\1\377\225\0\1\0\2\0\0\0\3\177\377\377\377\0\0\0\5\0\0\0\6"
						"\0\1\21\160\377\377\20\0\0\17",
						34);
	assert_false(ti_reply_decode(message, 33, 1, &read));
	assert_true(ti_reply_decode(message, 34, 1, &read));
	assert_memory_equal(&read, &reply, sizeof(reply));

	assert_int_equal(ti_facts_encode(&facts, 1, message, sizeof(message)), 9 * 4 + 1 + 6 * 2);
	assert_false(ti_facts_decode(message, 48, 1, &told));
	assert_true(ti_facts_decode(message, 49, 1, &told));
	assert_true(told.entries == 1 && told.free_head == 4 && told.btree_damaged && told.port == 8);
	assert_string_equal(told.extension_version, "f");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(requests),
		cmocka_unit_test(bad_requests),
		cmocka_unit_test(the_largest_requests_fit),
		cmocka_unit_test(replies),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
