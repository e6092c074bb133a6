/*
 * fuzz_search.c
 *	  DBFIND's arguments.  The input is an open, a set, an item, a halfword mode, and the argument.
 */
#include "sample_base.h"

static bool
same_bound(const TiBound *a, const TiBound *b)
{
	return a->present == b->present &&
		   (!a->present || (a->inclusive == b->inclusive && a->size == b->size &&
							memcmp(a->value, b->value, (size_t) a->size) == 0));
}

static bool
same_search(const TiSearch *a, const TiSearch *b)
{
	return a->kind == b->kind && a->item == b->item && a->counted == b->counted &&
		   same_bound(&a->low, &b->low) && same_bound(&a->high, &b->high) &&
		   a->pattern.size == b->pattern.size && a->pattern.negated == b->pattern.negated &&
		   a->pattern.wildcards == b->pattern.wildcards &&
		   memcmp(a->pattern.value, b->pattern.value, (size_t) a->pattern.size) == 0;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const int targets[] = {TI_NO_SUCH_NUMBER, 0, 1, 2, 3, 5, 10001, 10002, 10003, 10004};
	static TiRequest sent = {.intrinsic = TI_DBFIND, .ahead_mode = 5};
	static TiRequest received;
	static uint8_t message[TI_MAX_REQUEST_BYTES];
	const uint8_t *input = padded(data, size);
	const SampleOpen *open = sample_open(input[0]);
	int number = input[1] % SAMPLE_SETS + 1;
	const TiSet *described = ti_reachable_set(&open->described, number);
	const TiSet *whole = ti_set(open->whole.schema, number);
	int target = targets[input[2] % (sizeof(targets) / sizeof(targets[0]))];
	int mode = ti_load_halfword(input + 3, TI_BIG_ENDIAN);
	int condition;

	if (described == NULL)
		return 0;

	/* The description leads to the same search as the whole schema. */
	condition = ti_read_search(&open->described, described, mode, target, input + 5, open->order,
							   false, &sent.search);
	require(ti_read_search(&open->whole, whole, mode, target, input + 5, open->order, false,
						   &received.search) == condition);
	if (condition != TI_OK)
		return 0;
	require(same_search(&sent.search, &received.search));

	/* It crosses the wire unchanged, and the server accepts it. */
	require(
		ti_request_decode(message, ti_request_encode(&sent, TI_WIRE_VERSION, message), &received));
	require(same_search(&sent.search, &received.search));
	require(ti_check_search(&open->whole, whole, &received.search) == TI_OK);
	return 0;
}
