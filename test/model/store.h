/*
 * store.h
 *	  The model's data: entries, their record numbers and their order in chains.
 *
 * Nothing is linked or indexed.  Every question is answered by looking at all entries of a set.
 */
#ifndef STORE_H
#define STORE_H

#include "value.h"

#define MAX_ENTRIES 400
#define MAX_LEVELS 3 /* of nested transactions */

typedef struct Entry
{
	int32_t record;          /* 0 until the product's choice is known */
	double ranks[MAX_PATHS]; /* orders the entries whose search and sort items are equal */
	uint8_t image[MAX_IMAGE];
} Entry;

typedef struct Contents
{
	int count;
	int32_t mark; /* the highest record ever used */
	int free_count;
	int32_t free[MAX_ENTRIES * 4]; /* a detail's deleted records, the latest last */

	/* After an undo, where the mark may be.  mark_high is 0 once it is known. */
	int32_t mark_low;
	int32_t mark_high;

	Entry entries[MAX_ENTRIES]; /* in no order */
} Contents;

/* Told of the neighbours between which an entry joins its equals on a sorted path. */
typedef void (*JoinHook)(const Set *set, int path, const Entry *entry, double after, double before);

extern void store_init(JoinHook hook);
extern const Contents *store_contents(const Set *set);
extern int32_t store_maximum(const Set *set);
extern int32_t store_capacity(const Set *set); /* the current one */

/* NOLINTBEGIN(bugprone-macro-parentheses): "entry" is a declarator */
#define FOR_EACH_ENTRY(entry, set)                                                                 \
	for (const Entry *entry = store_contents(set)->entries;                                        \
		 entry < store_contents(set)->entries + store_contents(set)->count; entry++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* NULL if there is none.  An entry's address is good until the next deletion or undo. */
extern const Entry *store_by_record(const Set *set, int32_t record);
extern const Entry *store_by_key(const Set *master, const uint8_t *key);

/* Some member of one of a master entry's chains, and its set; or NULL. */
extern const Entry *store_detail_of(const Set *master, const Entry *head, const Set **detail);

extern bool keys_are_valid(const Set *set, const uint8_t *image);
extern int compare_field(const Field *field, const uint8_t *a, const uint8_t *b);

/* Orders by search item and sort item; and then by place in the chain. */
extern int compare_path_items(const Path *path, const uint8_t *a, const uint8_t *b);
extern int compare_on_path(const Set *set, int path, const Entry *a, const Entry *b);

/* Where the bytes begin that break the ties of a sort item; they end with the entry. */
extern int path_tail(const Set *set, const Path *path);

/* These return DBPUT's and DBDELETE's conditions, and change nothing unless it is 0. */
extern int store_put(const Set *set, const uint8_t *image, bool hwmput, const Entry **added);
extern int store_update(const Set *set, const Entry *entry, const uint8_t *image);
extern int store_delete(const Set *set, const Entry *entry);

/* Forgets the record numbers that an empty detail has used. */
extern void store_restart(const Set *detail);

/* Where the product may choose, these take its choice if that is legal, and else another. */
extern void store_adopt_record(const Set *master, const Entry *entry, int32_t record);
extern void store_adopt_mark(const Set *set, int32_t mark);

/* After a restructuring: the entries of every set, by its new number. */
extern void store_replace(const Contents contents[SET_COUNT]);

extern void store_begin(int level);
extern void store_undo(int level);

/* After an SQL statement that was rolled back. */
extern void store_allow_lost_records(void);

#endif
