/*
 * open.c
 *	  One DBOPEN, and the base IDs that lead to it.
 *
 * A base ID's high byte is a slot, 1 to 127.  Its low byte has the top bit set, and counts the
 * slot's uses.  So an ID can be read without knowing its byte order, is positive, is never two
 * blanks, and is not given out again for some 16,000 opens.
 */
#include "client/opens/open.h"

#include <stdlib.h>

#include "client/opens/outdate.h"

#define USE_MARK 0x80

/* This DBFIND mode compares 56 halfwords, and has the very bytes of a literal 1. */
#define LONG_KEY_MODE 256
#define LONG_KEY_BYTES 112

typedef struct Slot
{
	_Atomic(Session *) session; /* changes only with that session locked */
	Open *open;                 /* valid while "session" is set */
	atomic_bool taken;
	uint8_t uses;
} Slot;

static Slot slots[TI_MAX_OPENS + 1];
static atomic_uint next_slot;

static void
forget_after_fork(void)
{
	for (int i = 1; i <= TI_MAX_OPENS; i++)
	{
		slots[i].session = NULL;
		slots[i].taken = false;
	}
}

static void
watch_for_fork(void)
{
	pthread_atfork(NULL, NULL, forget_after_fork);
}

int
open_create(Call *call, Open **created)
{
	static pthread_once_t watching = PTHREAD_ONCE_INIT;
	unsigned first = next_slot++;
	Open *open;

	pthread_once(&watching, watch_for_fork);
	for (unsigned i = 0; i < TI_MAX_OPENS; i++)
	{
		int number = (int) ((first % TI_MAX_OPENS + i) % TI_MAX_OPENS) + 1;
		Slot *slot = &slots[number];

		if (atomic_exchange(&slot->taken, true))
			continue;
		*created = open = calloc(1, sizeof(Open));
		if (open == NULL)
		{
			slot->taken = false;
			return call_out_of_memory(call);
		}
		open->id = (int16_t) (number << 8 | USE_MARK | slot->uses++);
		open->participant.access = &open->access;
		open->participant.base_id = open->id;
		return TI_OK;
	}
	return TI_TOO_MANY_OPENS;
}

void
open_publish(Open *open, Session *session)
{
	open->session = session;
	open->next = session->opens;
	session->opens = open;
	slots[open->id >> 8].open = open;
	slots[open->id >> 8].session = session;
}

void
open_destroy(Open *open)
{
	Slot *slot = &slots[open->id >> 8];

	if (open->session != NULL)
	{
		Open **link = &open->session->opens;

		while (*link != open)
			link = &(*link)->next;
		*link = open->next;
	}
	slot->session = NULL;
	slot->taken = false;

	for (int set = 1; set <= TI_MAX_SETS; set++)
		cursor_destroy(open->cursors[set]);
	ti_arena_release(&open->description);
	free(open);
}

int
open_count(void)
{
	int count = 0;

	for (int i = 1; i <= TI_MAX_OPENS; i++)
		count += slots[i].session != NULL;
	return count;
}

/* What is no ID comes out as 0, whose slot is never used. */
static int
read_id(const uint8_t *id)
{
	if ((id[0] & USE_MARK) == (id[1] & USE_MARK))
		return 0;
	return ti_load_halfword(id, id[0] & USE_MARK ? TI_LITTLE_ENDIAN : TI_BIG_ENDIAN);
}

const Session *
open_session(const void *id)
{
	return slots[read_id(id) >> 8].session;
}

Open *
open_in_session(const Session *session, const void *id)
{
	int number = read_id(id);
	const Slot *slot = &slots[number >> 8];

	return slot->session == session && slot->open->id == number ? slot->open : NULL;
}

static inline Open *
lock_by(const void *id, int (*lock)(pthread_mutex_t *))
{
	Session *session = slots[read_id(id) >> 8].session;
	Open *open;

	if (session == NULL || lock(&session->mutex) != 0)
		return NULL;
	open = open_in_session(session, id);
	if (open == NULL)
		pthread_mutex_unlock(&session->mutex);
	return open;
}

Open *
open_lock(const void *id)
{
	return lock_by(id, pthread_mutex_lock);
}

Open *
open_try_lock(const void *id)
{
	return lock_by(id, pthread_mutex_trylock);
}

static bool
has_long_index_item(const TiSchema *schema)
{
	for (int i = 0; i < schema->index_item_count; i++)
		if (schema->index_items[i].size >= LONG_KEY_BYTES)
			return true;
	return false;
}

void
open_adopt_call(const Open *open, Call *call, const void *mode)
{
	call->order = open->order;
	call_read_mode(call, mode);
	if (call->literal_mode && call->intrinsic == TI_DBFIND && call->mode == 1 &&
		!open->literal_modes && has_long_index_item(open->access.schema))
		call->mode = LONG_KEY_MODE;
	call->open_mode = open->access.open_mode;
	memcpy(call->base_name, open->name, sizeof(call->base_name));
}

int
open_check(Call *call, const Open *open)
{
	int condition = session_check(call, open->session);

	if (condition != TI_OK)
		return condition;
	return ti_transaction_allows(&open->session->transactions, &open->participant, call->intrinsic)
			   ? TI_OK
			   : TI_UNDO_ONLY;
}

int
open_run(TiIntrinsic intrinsic, const void *base, const void *mode, void *status, OpenWork work,
		 void *arguments)
{
	Call *call = call_begin(intrinsic, base, status);
	Open *open = open_lock(base);
	Session *session;
	int condition;

	if (open == NULL)
	{
		call_guess_order(call, mode);
		return call_end(call, TI_BAD_BASE);
	}

	session = open->session; /* the work may destroy the open */
	open_adopt_call(open, call, mode);
	condition = intrinsic == TI_DBCLOSE ? TI_OK : open_check(call, open);
	if (condition == TI_OK)
		condition = work(call, open, arguments);
	session_unlock(session);
	return call_end(call, condition);
}

int
open_read_set(Call *call, Open *open, const void *dset)
{
	if (!is_spelled(dset, open->set_spelling, open->set_reference.size))
	{
		ti_read_set_reference(open->access.schema, dset, open->order, &open->set_reference);
		memcpy(open->set_spelling, dset, open->set_reference.size);
		open->set = ti_resolve_set(open->access.schema, &open->set_reference);
	}
	call->subject = open->set_reference;
	return open->set;
}

Cursor *
open_cursor(Open *open, int set)
{
	if (open->cursors[set] == NULL)
		open->cursors[set] = cursor_create(&open->read_ahead);
	return open->cursors[set];
}

int
open_ask(Call *call, Open *open, TiRequest *request, Reply *reply)
{
	request->intrinsic = call->intrinsic;
	request->mode = call->mode;
	request->handle = open->handle;
	open->server_calls += open->server_calls < INT32_MAX;
	return session_ask(call, open->session, request, reply);
}

int
open_ask_at(Call *call, Open *open, int set, TiRequest *request, Reply *reply)
{
	Cursor *cursor = open->cursors[set];
	int condition;

	request->set = set;
	request->position = cursor != NULL ? cursor_position(cursor) : (TiPosition){0};
	condition = open_ask(call, open, request, reply);
	if (cursor == NULL)
		return condition;
	if (reply->result == NULL)
		cache_event(open, set, CACHE_FAILED, NULL);
	else
		cursor_acknowledge(cursor, &reply->header);
	return condition;
}
