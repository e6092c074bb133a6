/*
 * access.h
 *	  What a user class may do in an open mode, and the checks that every data call begins with.
 *
 * The library runs these on its description, to know how much of an argument to read.  The
 * server runs them again on the whole schema.
 */
#ifndef TI_ACCESS_H
#define TI_ACCESS_H

#include <string.h>

#include "core/model/schema.h"
#include "core/model/status.h"
#include "core/support/bytes.h"

/* HP's limits for a process, which the server applies to each connection. */
#define TI_MAX_OPENS 127
#define TI_MAX_OPENS_OF_BASE 63

/* Whose TurboIMAGE a program expects, where the two differ. */
typedef enum TiDialect
{
	TI_HP,
	TI_ELOQUENCE
} TiDialect;

/* One DBOPEN's view of a base. */
typedef struct TiAccess
{
	const TiSchema *schema;
	int user_class;
	int open_mode;
	TiDialect dialect;
	TiDurability durability; /* TI_DURABLE_CALL, but for a library of wire 3 or later */

	/* These begin as the base's options say, and DBCONTROL changes them. */
	bool ciupdate;
	bool btreemode1;
	char wildcard;
	bool hwmput;
	bool deferred;
} TiAccess;

/* Whether an open mode allows DBUPDATE, and whether it also allows DBPUT and DBDELETE. */
static inline bool
ti_mode_updates(int open_mode)
{
	return open_mode >= 1 && open_mode <= 4;
}

static inline bool
ti_mode_modifies(int open_mode)
{
	return ti_mode_updates(open_mode) && open_mode != 2;
}

extern void ti_access_init(TiAccess *access, const TiSchema *schema, int user_class, int open_mode);

/* How much lower than TI_FIRST_INDEX_ITEM this open's program has its index items begin. */
static inline int
ti_index_item_shift(const TiAccess *access)
{
	return access->dialect == TI_ELOQUENCE && TI_NATIVE_ORDER != TI_BIG_ENDIAN ? 5000 : 0;
}

/* The set with this number, or NULL if there is none or the class cannot reach it. */
extern const TiSet *ti_reachable_set(const TiAccess *access, int number);
extern bool ti_reaches_any_set(const TiAccess *access);

/* Whether entries may be added and deleted. */
extern bool ti_can_write_set(const TiAccess *access, const TiSet *set);

/* These take any number, and are false unless it is an item of the set. */
extern bool ti_can_read(const TiAccess *access, const TiSet *set, int item);
extern bool ti_can_update(const TiAccess *access, const TiSet *set, int item);

/* Whether the set has this index item, and all its segments can be read. */
extern bool ti_can_use_index(const TiAccess *access, const TiSet *set, int index_item);

/*
 * Checks a DBFIND, DBGET, DBPUT, DBUPDATE or DBDELETE, in HP's order: the open mode, the set,
 * write access, the mode.  For DBFIND the mode is left to search.h.  DBGET 7 and 8 need a
 * key that the class may read.  Returns a condition.
 */
extern int ti_check_call(const TiAccess *access, TiIntrinsic intrinsic, int set, int mode);

/* The items that a call moves, in buffer order. */
typedef struct TiList
{
	int count;
	int size; /* bytes of the buffer; set by ti_check_list() */
	uint16_t items[TI_MAX_FIELDS];
} TiList;

/* Copies only the part in use. */
static inline void
ti_list_copy(TiList *target, const TiList *source)
{
	memcpy(target, source, offsetof(TiList, items) + sizeof(uint16_t) * (size_t) source->count);
}

static inline bool
ti_list_equals(const TiList *a, const TiList *b)
{
	return a->count == b->count &&
		   memcmp(a->items, b->items, sizeof(a->items[0]) * (size_t) a->count) == 0;
}

/* The list "@". */
extern void ti_list_all(const TiAccess *access, const TiSet *set, TiList *list);

/* TI_BAD_ITEM unless the items are readable fields of the set, none of them twice. */
extern int ti_check_list(const TiAccess *access, const TiSet *set, TiList *list);

/* TI_CRITICAL_ITEM_MISSING unless the list has every key, search and sort item. */
extern int ti_check_put_list(const TiSet *set, const TiList *list);

#endif
