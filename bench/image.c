/*
 * image.c
 *	  The intrinsics, as the cases call them.
 */
#include "image.h"

#include <string.h>

#include "core/model/status.h"

typedef struct EntryLock
{
	int16_t count;
	int16_t length;
	char set[16];
	char item[16];
	char relop[2];
	char account[ACCOUNT_BYTES];
} EntryLock;

static const int16_t mode_one = 1;
static const int16_t no_text = 0;

static void
check(Open *open)
{
	if (open->status.condition == TI_OK)
		return;
	DBEXPLAIN(&open->status);
	die("a call gave condition %d", open->status.condition);
}

void
image_open(Open *open, const Shape *shape, int16_t mode)
{
	snprintf(open->base, sizeof(open->base), "  BENCH.%s;", shape->name);
	DBOPEN(open->base, ";", &mode, &open->status);
	check(open);
}

void
image_open_deferred(Open *open, const Shape *shape)
{
	image_open(open, shape, 3);
	image_control(open, 1);
}

void
image_close(Open *open)
{
	if (open->base[0] == '\0')
		return;
	DBCLOSE(open->base, NULL, &mode_one, &open->status);
	check(open);
	open->base[0] = '\0';
}

void
image_rewind(Open *open, const char *set)
{
	const int16_t mode = 3;

	DBCLOSE(open->base, set, &mode, &open->status);
	check(open);
}

void
image_control(Open *open, int16_t mode)
{
	char same_wildcard = ' ';

	DBCONTROL(open->base, &same_wildcard, &mode, &open->status);
	check(open);
}

void
image_info(Open *open, int16_t mode, const char *qualifier, void *buffer)
{
	DBINFO(open->base, qualifier, &mode, &open->status, buffer);
	check(open);
}

void
image_find(Open *open, int16_t mode, const char *item, const void *argument)
{
	DBFIND(open->base, POSTINGS, &mode, &open->status, item, argument);
	check(open);
}

void
image_find_chain(Open *open, const char *set, const char *item, const void *key)
{
	DBFIND(open->base, set, &mode_one, &open->status, item, key);
	check(open);
}

bool
image_look_up(Open *open, const char *set, const void *key, void *entry)
{
	const int16_t mode = 7;

	DBGET(open->base, set, &mode, &open->status, "@;", entry, key);
	if (open->status.condition == TI_NO_ENTRY)
		return false;
	check(open);
	return true;
}

bool
image_get(Open *open, const char *set, int16_t mode, const void *argument, void *entry)
{
	DBGET(open->base, set, &mode, &open->status, "@;", entry, argument);
	if (open->status.condition == TI_END_OF_FILE || open->status.condition == TI_END_OF_CHAIN ||
		open->status.condition == TI_BEGINNING_OF_CHAIN)
		return false;
	check(open);
	return true;
}

void
image_get_first(Open *open, const char *item, const void *key, Posting *posting)
{
	image_find(open, 1, item, key);
	if (!image_get(open, POSTINGS, 5, NULL, posting))
		die("a chain is empty that should not be");
}

void
image_add(Open *open, const char *set, const void *entry)
{
	DBPUT(open->base, set, &mode_one, &open->status, "@;", entry);
	check(open);
}

void
image_put(Open *open, const Posting *posting)
{
	image_add(open, POSTINGS, posting);
}

void
image_delete(Open *open)
{
	DBDELETE(open->base, POSTINGS, &mode_one, &open->status);
	check(open);
}

void
image_update(Open *open, const char *set, const void *entry)
{
	DBUPDATE(open->base, set, &mode_one, &open->status, "*;", entry);
	check(open);
}

void
image_pay(Open *open, Posting *posting)
{
	pay(posting);
	image_update(open, POSTINGS, posting);
}

void
image_lock_base(Open *open)
{
	DBLOCK(open->base, NULL, &mode_one, &open->status);
	check(open);
}

void
image_lock(Open *open, const char account[ACCOUNT_BYTES])
{
	const int16_t mode = 5;
	EntryLock lock = {1, (sizeof(lock) - sizeof(lock.count)) / 2, POSTINGS, ACCOUNT, {'=', ' '},
					  ""};

	memcpy(lock.account, account, ACCOUNT_BYTES);
	DBLOCK(open->base, &lock, &mode, &open->status);
	check(open);
}

void
image_unlock(Open *open)
{
	DBUNLOCK(open->base, NULL, &mode_one, &open->status);
	check(open);
}

void
image_pay_locked(Open *open, const char account[ACCOUNT_BYTES], Posting *posting)
{
	image_lock(open, account);
	image_get_first(open, ACCOUNT, account, posting);
	image_pay(open, posting);
	image_unlock(open);
}

void
image_begin(Open *open)
{
	DBXBEGIN(open->base, NULL, &mode_one, &open->status, &no_text);
	check(open);
}

void
image_end(Open *open)
{
	DBXEND(open->base, NULL, &mode_one, &open->status, &no_text);
	check(open);
}
