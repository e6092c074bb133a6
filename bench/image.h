/*
 * image.h
 *	  The intrinsics, as the cases call them.  A condition that is not expected ends the process.
 */
#ifndef BENCH_IMAGE_H
#define BENCH_IMAGE_H

#include "entries.h"
#include "turboimage.h"

#define CUSTOMERS "CUSTOMERS;"
#define POSTINGS "POSTINGS;"
#define ACCOUNT "ACCOUNT;"
#define BRANCH "BRANCH;"

typedef struct Status
{
	int16_t condition;
	int16_t length;
	int32_t record;
	int32_t count;
	int32_t backward;
	int32_t forward;
} Status;

typedef struct Open
{
	char base[32]; /* empty when closed */
	Status status;
} Open;

extern void image_open(Open *open, const Shape *shape, int16_t mode);

/* Exclusively, with deferred output. */
extern void image_open_deferred(Open *open, const Shape *shape);

/* Does nothing if it is closed. */
extern void image_close(Open *open);

extern void image_rewind(Open *open, const char *set);
extern void image_control(Open *open, int16_t mode);
extern void image_info(Open *open, int16_t mode, const char *qualifier, void *buffer);
extern void image_find(Open *open, int16_t mode, const char *item, const void *argument);
extern void image_find_chain(Open *open, const char *set, const char *item, const void *key);

/* Reads all items.  False at the end of the set or chain. */
extern bool image_get(Open *open, const char *set, int16_t mode, const void *argument, void *entry);

/* DBGET 7.  False if there is no such entry. */
extern bool image_look_up(Open *open, const char *set, const void *key, void *entry);

/* Finds a chain and reads its first entry, which must exist. */
extern void image_get_first(Open *open, const char *item, const void *key, Posting *posting);

extern void image_add(Open *open, const char *set, const void *entry);
extern void image_put(Open *open, const Posting *posting);
extern void image_update(Open *open, const char *set, const void *entry);
extern void image_delete(Open *open);

/* Pays the current posting, which was read into "posting". */
extern void image_pay(Open *open, Posting *posting);

extern void image_lock_base(Open *open);

/* Locks an account's postings. */
extern void image_lock(Open *open, const char account[ACCOUNT_BYTES]);
extern void image_unlock(Open *open);

/* Locks them, reads and pays the first, and unlocks. */
extern void image_pay_locked(Open *open, const char account[ACCOUNT_BYTES], Posting *posting);

extern void image_begin(Open *open);
extern void image_end(Open *open);

#endif
