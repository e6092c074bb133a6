/*
 * fuzz_lock.c
 *	  DBLOCK's qualifier.  The first byte has the mode and the byte order.
 */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "core/calls/lock.h"
#include "core/dbschema/text.h"

static const char schema_text[] =
	"BEGIN DATA BASE FUZZ;\n"
	"ITEMS: I, I2; K, K1; U, U4; X, X2; P, P4; Z, Z4; R, R2; PAIR, 2I1; LONG, P32; SPARE, J4;\n"
	"SETS: NAME: M, MANUAL; ENTRY: I (1), SPARE; CAPACITY: 1;\n"
	"NAME: D, DETAIL; ENTRY: I (M), K, U, X, P, Z, R, PAIR, LONG; CAPACITY: 1;\n"
	"END.\n";

static void
ignore(void *context, TiSeverity severity, int line, int column, const char *message)
{
	(void) context, (void) severity, (void) line, (void) column, (void) message;
}

static void
check_list(const TiLockRules *rules, const TiLockList *list)
{
	for (int i = 0; i < list->count; i++)
	{
		const TiLock *lock = &list->locks[i];

		for (int j = 0; j < i; j++)
		{
			assert(ti_lock_compare(rules, &list->locks[j], lock) < 0);
			assert(ti_lock_conflict(rules, &list->locks[j], lock) == TI_OK);
		}
		if (lock->item != 0)
		{
			const TiSet *set = ti_set(rules->schema, lock->set);
			uint8_t image[TI_MAX_ENTRY_BYTES] = {0};

			memcpy(image + set->fields[ti_field_of(set, lock->item)].offset, lock->value,
				   ti_item(rules->schema, lock->item)->size);
			assert(ti_lock_covers(rules, lock, lock->set, image));
		}
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static TiArena arena;
	static TiLockRules rules;
	static TiLockList list;
	uint8_t passed[TI_MAX_DESCRIPTOR_BYTES + 2] = {0};
	TiByteOrder order;
	size_t measured;
	int condition;
	int mode;

	if (size == 0)
		return 0;
	if (rules.schema == NULL)
		rules.schema = ti_schema_parse(schema_text, strlen(schema_text), ti_arena_allocator(&arena),
									   (TiReporter){ignore, NULL}, NULL);
	mode = data[0] & 7;
	order = data[0] & 8 ? TI_LITTLE_ENDIAN : TI_BIG_ENDIAN;
	data++;
	size--;

	/* From a hostile client */
	if (ti_lock_parse(&rules, mode, data, size, order, &list) == TI_OK)
		check_list(&rules, &list);

	/* From the library, which must send all that matters */
	memcpy(passed, data, size < sizeof(passed) ? size : sizeof(passed));
	measured = ti_lock_qualifier_size(mode, passed, order);
	assert(measured <= sizeof(passed));
	condition = ti_lock_parse(&rules, mode, passed, sizeof(passed), order, &list);
	assert(ti_lock_parse(&rules, mode, passed, measured, order, &list) == condition);
	return 0;
}
