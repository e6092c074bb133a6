/*
 * fuzz_wire.c
 *	  Each message, as its receiver decodes and then uses it.  The first byte says which.
 */
#include "sample_base.h"

#define BUFFER_BYTES 65536

static uint8_t output[BUFFER_BYTES];

static void
try_request(const SampleOpen *open, const uint8_t *data, size_t size)
{
	static TiRequest request;
	const TiSet *set;

	if (!ti_request_decode(data, size, &request))
		return;
	require(ti_request_encode(&request, request.version, output) == size &&
			memcmp(output, data, size) == 0);

	if (request.intrinsic < TI_DBFIND || request.intrinsic > TI_DBPUT ||
		ti_check_call(&open->whole, request.intrinsic, request.set, request.mode) != TI_OK)
		return;
	set = ti_set(open->whole.schema, request.set);
	if (ti_check_list(&open->whole, set, &request.list) == TI_OK)
		require(request.list.size <= set->entry_size);
	if (request.intrinsic == TI_DBFIND &&
		ti_check_search(&open->whole, set, &request.search) == TI_OK)
		ti_pattern_matches(&request.search.pattern, output);
}

static void
try_lookups(TiIntrinsic intrinsic, int entries, const uint8_t *data, size_t size)
{
	static TiLookup lookups[TI_MAX_BATCH_ENTRIES];
	size_t count = size / ti_lookup_size(intrinsic);

	if (count == 0 || count > TI_MAX_BATCH_ENTRIES ||
		!ti_lookups_decode(intrinsic, data, (int) count, entries, lookups))
		return;
	require(lookups[count - 1].first + lookups[count - 1].entries == entries);
	if (size > sizeof(output))
		return;
	ti_lookups_encode(intrinsic, lookups, (int) count, output);
	require(memcmp(output, data, count * ti_lookup_size(intrinsic)) == 0);
}

static void
try_reply(const uint8_t *data, size_t size)
{
	int version = ti_wire_version(data, size);
	TiReply reply;
	TiServerFacts facts;

	if (!ti_reply_decode(data, size, version, &reply))
		return;
	ti_reply_encode(&reply, version, output);
	require(memcmp(output, data, ti_reply_header_size(version)) == 0);

	data += ti_reply_header_size(version);
	size -= ti_reply_header_size(version);
	try_lookups(TI_DBGET, reply.ahead, data, size);
	try_lookups(TI_DBFIND, reply.ahead, data, size);
	if (ti_facts_decode(data, size, version, &facts))
		require(ti_facts_encode(&facts, version, output, sizeof(output)) == size &&
				memcmp(output, data, size) == 0);
}

static void
ask_about(const TiAccess *access, int number)
{
	static const int modes[] = {101, 102, 103, 104, 113, 201, 202, 203, 204, 205, 206, 207,
								208, 209, 301, 302, 401, 403, 406, 501, 701, 702, 703, 704,
								705, 802, 811, 812, 813, 814, 821, 831, 832, 833, 834, 901};
	static const TiServerFacts server;
	static const TiCallerFacts caller;
	uint8_t qualifier[64] = {0};
	TiQuestion question;

	ti_store(qualifier, 2, TI_BIG_ENDIAN, (uint64_t) number);

	/* The modes without a qualifier are the slow ones, and once is enough for them. */
	for (size_t i = 0; i < sizeof(modes) / sizeof(modes[0]); i++)
		if (ti_read_question(access, modes[i], qualifier, TI_BIG_ENDIAN, &question) == TI_OK &&
			(question.set != 0 || question.item != 0 || number == TI_FIRST_INDEX_ITEM))
			ti_info_buffer(access, &question, &server, &caller, TI_BIG_ENDIAN, output);
}

static void
use_set(const TiAccess *access, const TiSet *set)
{
	static const uint8_t argument[PADDING_BYTES] = "PK\0\0\0\1";
	static TiSearch search;
	TiList list;

	require(ti_read_list(access, set, "@;", TI_BIG_ENDIAN, &list, &(size_t){0}) == TI_OK);
	require(list.size <= TI_MAX_ENTRY_BYTES);
	ti_check_put_list(set, &list);
	for (int i = 0; i < list.count; i++)
	{
		ti_item_reorder(ti_item(access->schema, list.items[i]), TI_LITTLE_ENDIAN, output);
		for (int mode = 1; mode <= 4; mode += 3)
			ti_read_search(access, set, mode, list.items[i], argument, TI_BIG_ENDIAN, false,
						   &search);
	}
	for (int i = 0; i < set->index_count; i++)
		for (int mode = 1; mode <= 11; mode += 10)
			ti_read_search(access, set, mode, set->indexes[i], argument, TI_BIG_ENDIAN, false,
						   &search);
}

static void
try_description(const uint8_t *data, size_t size)
{
	TiArena arena = {0};
	TiAccess access;

	if (ti_description_decode(data, size, TI_WIRE_VERSION, ti_arena_allocator(&arena), &access))
	{
		for (int number = 1; number <= access.schema->set_count; number++)
		{
			if (ti_reachable_set(&access, number) != NULL)
				use_set(&access, ti_set(access.schema, number));
			ask_about(&access, number);
		}
		ask_about(&access, TI_FIRST_INDEX_ITEM);
	}
	ti_arena_release(&arena);
}

/* Chance seldom makes a description, so this damages a real one: a halfword place, then a byte. */
static void
try_damaged_description(const SampleOpen *open, const uint8_t *data, size_t size)
{
	size_t length = ti_description_encode(&open->whole, TI_WIRE_VERSION, NULL, 0);
	uint8_t *body = malloc(length);

	ti_description_encode(&open->whole, TI_WIRE_VERSION, body, length);
	for (size_t i = 0; i + 3 <= size; i += 3)
		body[ti_load(data + i, 2, TI_BIG_ENDIAN) % length] = data[i + 2];
	try_description(body, length);
	free(body);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const SampleOpen *open;

	if (size == 0)
		return 0;
	open = sample_open(data[0] / 4);
	switch (data[0] % 4)
	{
		case 0:
			try_request(open, data + 1, size - 1);
			break;
		case 1:
			try_reply(data + 1, size - 1);
			break;
		case 2:
			try_description(data + 1, size - 1);
			break;
		default:
			try_damaged_description(open, data + 1, size - 1);
	}
	return 0;
}
