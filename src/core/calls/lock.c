/*
 * lock.c
 *	  Which locks, entries and open modes exclude each other.
 */
#include <string.h>

#include "core/calls/lock.h"

static int
compare_values(const TiLockRules *rules, const TiItem *item, const uint8_t *a, const uint8_t *b,
			   bool ordered)
{
	uint8_t keys[2][TI_MAX_SORT_KEY];
	int bytewise = memcmp(a, b, item->size);

	if (bytewise == 0 || item->kind == TI_BYTES || item->kind == TI_UNSIGNED)
		return bytewise;
	if (item->kind == TI_TEXT)
	{
		int collated = ordered && rules->collate ? rules->collate(rules->context, item, a, b) : 0;

		return collated != 0 ? collated : bytewise;
	}
	ti_sort_key(item, a, keys[0]);
	ti_sort_key(item, b, keys[1]);
	return memcmp(keys[0], keys[1], ti_sort_key_size(item));
}

int
ti_lock_compare(const TiLockRules *rules, const TiLock *a, const TiLock *b)
{
	if (a->set != b->set)
		return a->set - b->set;
	if (a->item != b->item || a->item == 0)
		return a->item - b->item;
	if (a->relation != b->relation)
		return (int) a->relation - (int) b->relation;
	return compare_values(rules, ti_item(rules->schema, a->item), a->value, b->value, true);
}

/* Whether two locks on one item have a value in common. */
static bool
ranges_meet(const TiLockRules *rules, const TiLock *a, const TiLock *b)
{
	const TiItem *item = ti_item(rules->schema, a->item);

	if (a->relation == b->relation)
		return a->relation != TI_LOCK_EQUAL ||
			   compare_values(rules, item, a->value, b->value, false) == 0;
	if (a->relation < b->relation)
		return compare_values(rules, item, a->value, b->value, true) >= 0;
	return compare_values(rules, item, a->value, b->value, true) <= 0;
}

int
ti_lock_conflict(const TiLockRules *rules, const TiLock *wanted, const TiLock *held)
{
	if (wanted->shared && held->shared)
		return TI_OK;
	if (wanted->set == 0 || held->set == 0)
		return TI_BASE_LOCKED;
	if (wanted->set != held->set)
		return TI_OK;
	if (held->item == 0)
		return TI_SET_LOCKED;
	if (wanted->item == 0)
		return TI_ENTRIES_IN_SET_LOCKED;
	if (wanted->item != held->item)
		return TI_OTHER_ITEM_LOCKED;
	return ranges_meet(rules, wanted, held) ? TI_ENTRIES_LOCKED : TI_OK;
}

int
ti_lock_write_conflict(const TiLockRules *rules, const TiLock *lock, int set, const uint8_t *image)
{
	TiLock write = {.set = set};

	/* To a lock on an item, an entry is a lock on its own value of that item. */
	if (image && lock->set == set)
	{
		const TiSet *entry = ti_set(rules->schema, set);

		if (lock->item == 0)
			return TI_ENTRIES_IN_SET_LOCKED;
		write.item = lock->item;
		write.relation = TI_LOCK_EQUAL;
		write.value = image + entry->fields[ti_field_of(entry, lock->item)].offset;
	}
	return ti_lock_conflict(rules, lock, &write);
}

bool
ti_lock_covers(const TiLockRules *rules, const TiLock *lock, int set, const uint8_t *image)
{
	return !lock->shared && (image || lock->item == 0) &&
		   ti_lock_write_conflict(rules, lock, set, image) != TI_OK;
}

bool
ti_open_modes_agree(int wanted, int held, TiResult *result)
{
	enum
	{
		YES = 0,
		SHR = TI_FILE_SHARING_CONFLICT,
		USE = TI_FILE_IN_USE,
		EXC = TI_FILE_HELD_EXCLUSIVELY,
		UNO = TI_MODE_UNOBTAINABLE
	};
	static const int outcomes[8][8] = {
		{YES, SHR, EXC, SHR, YES, SHR, EXC, SHR}, /* wanted: 1 */
		{SHR, YES, EXC, UNO, SHR, YES, EXC, UNO}, /* 2 */
		{USE, USE, EXC, USE, USE, USE, EXC, USE}, /* 3 */
		{USE, USE, EXC, USE, SHR, YES, EXC, UNO}, /* 4 */
		{YES, SHR, EXC, SHR, YES, SHR, EXC, SHR}, /* 5 */
		{SHR, YES, EXC, YES, SHR, YES, EXC, YES}, /* 6 */
		{USE, USE, EXC, USE, USE, USE, EXC, USE}, /* 7 */
		{USE, USE, EXC, USE, SHR, YES, EXC, YES}, /* 8 */
	};
	int outcome = outcomes[wanted - 1][held - 1];

	if (outcome == YES)
		return true;
	result->condition = outcome == UNO ? TI_MODE_UNOBTAINABLE : TI_OPEN_FAILED;
	result->element2 = 0;
	result->element3 = outcome == UNO ? 0 : outcome;
	return false;
}
