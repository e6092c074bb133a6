/*
 * lock.h
 *	  DBLOCK's descriptors, and which locks and open modes exclude each other.
 */
#ifndef TI_LOCK_H
#define TI_LOCK_H

#include "core/model/access.h"

#define TI_MAX_DESCRIPTOR_BYTES 4094

/* Byte offsets in a descriptor, which begins with its length in halfwords. */
#define TI_DESCRIPTOR_SET 2
#define TI_DESCRIPTOR_ITEM 18
#define TI_DESCRIPTOR_RELOP 34
#define TI_DESCRIPTOR_VALUE 36

#define TI_MAX_DESCRIPTORS (TI_MAX_DESCRIPTOR_BYTES / TI_DESCRIPTOR_ITEM)

/*
 * A class may lock sets and items that it cannot reach, so only the server can resolve a
 * qualifier.  The library just measures it: this returns how many bytes of it the call needs,
 * reading no others.  A malformed descriptor array is measured as far as its fault.
 */
extern size_t ti_lock_qualifier_size(int mode, const void *qualifier, TiByteOrder order);

/* Eloquence's modes 11 to 16 are HP's 1 to 6 for a read lock.  The rest of this takes only HP's. */
static inline int
ti_lock_hp_mode(TiDialect dialect, int mode)
{
	return dialect == TI_ELOQUENCE && mode >= 11 && mode <= 16 ? mode - 10 : mode;
}

/* Eloquence's DBUNLOCK takes every mode of DBLOCK. */
static inline bool
ti_is_unlock_mode(TiDialect dialect, int mode)
{
	int hp_mode = ti_lock_hp_mode(dialect, mode);

	return hp_mode >= 1 && hp_mode <= (dialect == TI_ELOQUENCE ? 6 : 1);
}

static inline bool
ti_lock_mode_waits(int mode)
{
	return mode % 2 == 1;
}

typedef enum TiLockRelation
{
	TI_LOCK_AT_MOST,
	TI_LOCK_EQUAL,
	TI_LOCK_AT_LEAST
} TiLockRelation;

typedef struct TiLock
{
	int set;  /* 0 for the whole base */
	int item; /* 0 for the whole set; the rest is then unset */
	TiLockRelation relation;
	const uint8_t *value; /* in stored form */
	bool shared;          /* a read lock, which agrees with others and covers nothing */
} TiLock;

/* What it takes to compare the locks of one base. */
typedef struct TiLockRules
{
	const TiSchema *schema;

	/* Orders two text values as the base's language does.  NULL means byte order. */
	int (*collate)(const void *context, const TiItem *item, const uint8_t *a, const uint8_t *b);
	const void *context;
} TiLockRules;

/* One call's locks, without repeats, in the order in which HP takes them. */
typedef struct TiLockList
{
	int count;
	TiLock locks[TI_MAX_DESCRIPTORS];
	uint8_t values[TI_MAX_DESCRIPTOR_BYTES];
} TiLockList;

/* Checks a call's mode and every byte of its qualifier, and returns a condition. */
extern int ti_lock_parse(const TiLockRules *rules, int mode, const uint8_t *qualifier, size_t size,
						 TiByteOrder order, TiLockList *list);

/* A total order, in which equal locks are on the same entries. */
extern int ti_lock_compare(const TiLockRules *rules, const TiLock *a, const TiLock *b);

/* The condition that refuses "wanted" while another has "held", or TI_OK. */
extern int ti_lock_conflict(const TiLockRules *rules, const TiLock *wanted, const TiLock *held);

/* The same while another writes this entry image, or with a NULL image any entry of the set. */
extern int ti_lock_write_conflict(const TiLockRules *rules, const TiLock *lock, int set,
								  const uint8_t *image);

/* Whether a lock covers this entry image, or with a NULL image all of the set. */
extern bool ti_lock_covers(const TiLockRules *rules, const TiLock *lock, int set,
						   const uint8_t *image);

/* Whether a DBOPEN in mode "wanted" can join one in mode "held".  If not, "result" says why. */
extern bool ti_open_modes_agree(int wanted, int held, TiResult *result);

#endif
