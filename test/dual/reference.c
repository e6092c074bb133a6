/*
 * reference.c
 *	  The model test's IMAGE as a shared library, to be DUALMODE's reference.
 *
 * A process has one base, in its own memory.  These are the intrinsics in lower case.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <turboimage.h>

#include "../model/image.h"
#include "bases.h"
#include "numbering.h"

#define FIRST_ID 0x0301
#define DO_ALL_CLASS 18
#define STATUS_SIZE 20

/* The model takes arguments of fixed sizes, but a program's may end where its memory does. */
static void
take(uint8_t *to, size_t size, const void *from)
{
	size_t page = sysconf(_SC_PAGESIZE);
	size_t room = page - (uintptr_t) from % page;

	if (from == NULL)
		return;
	if (room < size && msync((char *) from + room, 1, MS_ASYNC) != 0)
		size = room;
	memcpy(to, from, size);
}

static bool
is_big_endian(const void *mode)
{
	return abs(halfword(mode, true)) < abs(halfword(mode, false));
}

/* For an unknown ID, one that the model will not recognize either. */
static Open *
open_of(const void *base, const void *mode)
{
	static Open none = {.id = -1};

	for (Open *open = opens; open < opens + MAX_OPENS; open++)
		if (open->mode != 0 && halfword(base, open->big_endian) == open->id)
			return open;
	none.big_endian = is_big_endian(mode);
	return &none;
}

static int
give_status(const Open *open, void *status, int condition, int halfwords)
{
	set_halfword(status, open->big_endian, condition);
	set_halfword((uint8_t *) status + 2, open->big_endian, halfwords);
	return 0;
}

static const Set *
set_of(const Open *open, const void *dset)
{
	char name[17];
	int number = read_reference(open, dset, name);
	const Set *set = name[0] ? set_by_name(name) : set_by_number(number);

	return set && can_reach(open, set) ? set : NULL;
}

static int
call(Intrinsic intrinsic, Open *open, const void *base, const void *dset, const void *mode,
	 void *status, const void *list, const void *buffer, const void *argument)
{
	Frame frame = {0};
	Frame choices = {0};
	const Set *set;

	take(frame.base, 2, base);
	take(frame.dset, sizeof(frame.dset), dset);
	take(frame.mode, 2, mode);
	take(frame.status, STATUS_SIZE, status);
	take(frame.list, sizeof(frame.list), list);
	take(frame.buffer, sizeof(frame.buffer), buffer);
	take(frame.argument, sizeof(frame.argument), argument);

	set_halfword(choices.base, open->big_endian, FIRST_ID + (intrinsic == OPEN ? open - opens : 0));
	if ((set = set_of(open, frame.dset)) != NULL)
	{
		set_word(choices.status + 4, open->big_endian, numbering_next(set));
		set_word(choices.buffer + 34, open->big_endian, store_contents(set)->mark);
	}
	if (image_call(intrinsic, open, &frame, &choices, (uintptr_t) base) == 0)
	{
		if (intrinsic == GET || intrinsic == INFO)
			memcpy((void *) buffer, frame.buffer, 2 * halfword(frame.status + 2, open->big_endian));
		if (intrinsic == OPEN || intrinsic == CLOSE)
			memcpy((void *) base, frame.base, 2);
	}
	memcpy(status, frame.status, STATUS_SIZE);
	numbering_choose();
	return 0;
}

#define CALL(intrinsic, dset, list, buffer, argument)                                              \
	call(intrinsic, open_of(base, mode), base, dset, mode, status, list, buffer, argument)

/* The class DO-ALL of ORDERS has the creator's rights. */
int
dbopen(void *base, const void *password, const void *mode, void *status)
{
	static bool loaded;
	bool does_all = strncmp(password, "DO-ALL;", strlen("DO-ALL;")) == 0;
	Open refused = {.big_endian = is_big_endian(mode)};
	Open *open = opens;

	if (!loaded && !(loaded = bases_load((const char *) base + 2)))
		return give_status(&refused, status, -1, 0);
	transactions_nest = getenv("REFERENCE_NESTS") != NULL;
	while (open < opens + MAX_OPENS && open->mode != 0)
		open++;
	if (open == opens + MAX_OPENS)
		return give_status(&refused, status, -198, 0);
	open->big_endian = refused.big_endian;
	call(OPEN, open, base, does_all ? ";" : password, mode, status, NULL, NULL, NULL);
	return does_all ? give_status(open, status, 0, DO_ALL_CLASS) : 0;
}

/* Modes 102, 104 and 201, which the model lacks.  Returns the halfwords, or 0. */
static int
describe(const Open *open, const void *qualifier, int mode, uint8_t *buffer)
{
	const Set *set = mode != 102 ? set_of(open, qualifier) : NULL;
	const Item *item = mode == 102 ? item_by_number(halfword(qualifier, open->big_endian)) : NULL;
	size_t count = 0;

	if (item)
	{
		memset(buffer, ' ', 18);
		memcpy(buffer, item->name, strlen(item->name));
		buffer[16] = item->type;
		set_halfword(buffer + 18, open->big_endian, item->length);
		set_halfword(buffer + 20, open->big_endian, item->count);
		set_word(buffer + 22, open->big_endian, 0);
		return 13;
	}
	if (set == NULL)
		return 0;
	for (int i = 0; mode == 104 && i < set->field_count; i++)
		if (can_read(open, set, set->fields[i].item))
			set_halfword(buffer + 2 * ++count, open->big_endian, -set->fields[i].item->number);
	set_halfword(buffer, open->big_endian, mode == 104 ? (int) count : -set->number);
	return (int) count + 1;
}

int
dbinfo(const void *base, const void *qualifier, const void *mode, void *status, void *buffer)
{
	const Open *open = open_of(base, mode);
	int number = halfword(mode, open->big_endian);
	int halfwords;

	if (number == 202 || number == 205)
		return CALL(INFO, qualifier, NULL, buffer, NULL);
	if (number != 102 && number != 104 && number != 201)
		return give_status(open, status, -31, 0);
	halfwords = describe(open, qualifier, number, buffer);
	return give_status(open, status, halfwords > 0 ? 0 : -21, halfwords);
}

int
dbclose(void *base, const void *dset, const void *mode, void *status)
{
	return CALL(CLOSE, dset, NULL, NULL, NULL);
}

int
dbcontrol(const void *base, void *qualifier, const void *mode, void *status)
{
	return CALL(CONTROL, qualifier, NULL, NULL, NULL);
}

/*
 * The model parses no keyword argument, but is told what it means.  The random test leaves that in
 * shared memory, whose address is in REFERENCE_QUERY.  Any other search is refused.
 */
static void
learn_query(const Set *set)
{
	const char *address = getenv("REFERENCE_QUERY");
	void *query;

	written_query = (Query){0};
	if (set != NULL && address != NULL && sscanf(address, "%p", &query) == 1)
		written_query = *(const Query *) query;
	if (written_query.field)
		written_query.field = set_keywords(set, item_by_name(written_query.field->name));
	written_query.malformed |= written_query.field == NULL;
}

int
dbfind(const void *base, const void *dset, const void *mode, void *status, const void *item,
	   const void *argument)
{
	learn_query(set_of(open_of(base, mode), dset));
	return CALL(FIND, dset, item, NULL, argument);
}

int
dbget(const void *base, const void *dset, const void *mode, void *status, const void *list,
	  void *buffer, const void *argument)
{
	return CALL(GET, dset, list, buffer, argument);
}

/* BANK's ACCOUNTS can be full, as on an HP 3000. */
int
dbput(const void *base, const void *dset, const void *mode, void *status, const void *list,
	  const void *buffer)
{
	const Set *set = set_of(open_of(base, mode), dset);

	if (set && strcmp(set->name, "ACCOUNTS") == 0 && store_contents(set)->count == set->capacity)
		return give_status(open_of(base, mode), status, 16, 0);
	return CALL(PUT, dset, list, buffer, NULL);
}

int
dbupdate(const void *base, const void *dset, const void *mode, void *status, const void *list,
		 const void *buffer)
{
	return CALL(UPDATE, dset, list, buffer, NULL);
}

int
dbdelete(const void *base, const void *dset, const void *mode, void *status)
{
	return CALL(DELETE, dset, NULL, NULL, NULL);
}

/* The model has no entry locks, so the base is locked in their place. */
int
dblock(const void *base, const void *qualifier, const void *mode, void *status)
{
	Open *open = open_of(base, mode);
	uint8_t whole[2];

	set_halfword(whole, open->big_endian, 1);
	return call(LOCK, open, base, qualifier, halfword(mode, open->big_endian) > 4 ? whole : mode,
				status, NULL, NULL, NULL);
}

int
dbunlock(const void *base, const void *dset, const void *mode, void *status)
{
	return CALL(UNLOCK, dset, NULL, NULL, NULL);
}

int
dbxbegin(void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return CALL(XBEGIN, text, textlen, NULL, NULL);
}

int
dbxend(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return CALL(XEND, text, textlen, NULL, NULL);
}

int
dbxundo(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return CALL(XUNDO, text, textlen, NULL, NULL);
}

/* There is no user log to write to. */
int
dbmemo(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	(void) text;
	(void) textlen;
	return give_status(open_of(base, mode), status, 0, 0);
}

int
dberror(const void *status, void *buffer, void *length)
{
	char text[40];
	int size = snprintf(text, sizeof(text), "THE REFERENCE GAVE %d", halfword(status, false));

	memcpy(buffer, text, size);
	set_halfword(length, false, size);
	return 0;
}
