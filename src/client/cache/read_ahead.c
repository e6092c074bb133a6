/*
 * read_ahead.c
 *	  Entries fetched before the program asks for them, and how many to fetch.
 */
#include "client/cache/read_ahead.h"

#include <assert.h>

#define FIRST_FIND_ENTRIES 32
#define GENEROUS_ENTRIES 128
#define GROWTH 8
#define MAX_POOL_BYTES ((size_t) 2 * 1024 * 1024)

/* 100 ms, less the longest tick of the coarse clock */
#define LIFETIME_NS INT64_C(90000000)

/* The thread takes what has this deadline, or an earlier one, for expired. */
static _Thread_local int64_t last_outdated;

static int64_t
coarse_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
	return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

int64_t
read_ahead_deadline(void)
{
	int64_t deadline = coarse_now() + LIFETIME_NS;

	return deadline > last_outdated ? deadline : last_outdated + 1;
}

void
read_ahead_expire_all(void)
{
	last_outdated = read_ahead_deadline();
}

bool
read_ahead_expired(int64_t deadline)
{
	return deadline <= last_outdated || coarse_now() >= deadline;
}

HeldEntries
read_ahead_describe(const uint8_t *values, size_t size, int count)
{
	static _Atomic uint64_t batches;

	return (HeldEntries){++batches, values,           size, size + TI_LINKS_BYTES,
						 count,     NO_CURRENT_ENTRY, 0};
}

static void
hold(ReadAhead *ahead, const HeldEntries *entries)
{
	uint64_t reads = ahead->held.reads;

	ahead->held = *entries;
	ahead->held.reads = reads;
}

static void
make_current(ReadAhead *ahead, int index)
{
	ahead->held.current = index;
	ahead->held.reads++;
	ahead->next = index + 1;
}

void
read_ahead_init(ReadAhead *ahead, ReadAheadPool *pool)
{
	*ahead = (ReadAhead){.pool = pool,
						 .chain_mode = 5,
						 .held.current = NO_CURRENT_ENTRY,
						 .after_find = {.length = FIRST_FIND_ENTRIES},
						 .after_drop = {.length = 1}};
}

static void
discard_batch(ReadAhead *ahead)
{
	PQclear(ahead->result);
	ahead->pool->bytes -= ahead->bytes;
	ahead->result = NULL;
	ahead->bytes = 0;
	ahead->held.batch = 0;
	ahead->held.current = NO_CURRENT_ENTRY;
	ahead->left = 0;
	ahead->end = 0;
}

static void
begin_run(ReadAhead *ahead, Run *expected)
{
	assert(ahead->expected == NULL);
	ahead->run = (Run){0};
	ahead->expected = expected;
	ahead->next_running = ahead->pool->running;
	ahead->pool->running = ahead;
}

void
read_ahead_cancel(ReadAhead *ahead)
{
	ReadAhead **link = &ahead->pool->running;

	assert(ahead->expected != NULL);
	while (*link != ahead)
		link = &(*link)->next_running;
	*link = ahead->next_running;
	ahead->expected = NULL;
	discard_batch(ahead);
}

/*
 * Makes the run that is ending the expected one.  But a program that always stops after five
 * entries also meets chains of three, and reading such a chain to its end is no change of habit.
 */
static void
learn(ReadAhead *ahead)
{
	Run *expected = ahead->expected;
	Run run = ahead->run;
	bool ran_out = run.ended || (ahead->left == 0 && ahead->end != 0);

	if (ran_out && expected->stopped && run.length + (run.ended ? 1 : 0) <= expected->length)
		return;
	expected->length = run.length;
	expected->ended = ran_out;
	expected->stopped = !ran_out;
}

void
read_ahead_drop(ReadAhead *ahead)
{
	if (ahead->expected == NULL)
	{
		discard_batch(ahead);
		return;
	}
	learn(ahead);
	read_ahead_cancel(ahead);
}

void
read_ahead_drop_all(ReadAheadPool *pool)
{
	while (pool->running != NULL)
		read_ahead_drop(pool->running);
}

void
read_ahead_record(ReadAhead *ahead, int condition)
{
	if (condition == TI_OK)
		ahead->run.length += ahead->run.length < INT32_MAX / GROWTH;
	else if (condition > 0)
	{
		ahead->run.ended = true;
		read_ahead_drop(ahead);
	}
	else
		read_ahead_cancel(ahead);
}

bool
read_ahead_serve(ReadAhead *ahead, int mode, bool same_list, const uint8_t **entry, int *condition)
{
	if (mode >= 5)
		ahead->chain_mode = mode;
	if (ahead->expected == NULL)
		return false;

	if (mode != ahead->mode || !same_list)
	{
		/* If DBFIND guessed the mode or the list wrong, the run is only beginning. */
		if (ahead->run.length == 0)
			discard_batch(ahead);
		else
			read_ahead_drop(ahead);
		return false;
	}
	if (ahead->left == 0 && ahead->end == 0)
		return false;
	if (read_ahead_expired(ahead->deadline))
	{
		read_ahead_drop(ahead);
		return false;
	}

	if (ahead->left == 0)
	{
		*entry = NULL;
		*condition = ahead->end;
		read_ahead_record(ahead, ahead->end);
		return true;
	}
	make_current(ahead, ahead->next);
	*entry = held_links(&ahead->held, ahead->held.current);
	*condition = TI_OK;
	ahead->left--;
	read_ahead_record(ahead, TI_OK);
	return true;
}

/* How many more entries the run is likely to read. */
static int
forecast(const ReadAhead *ahead)
{
	const Run *expected = ahead->expected;
	int so_far = ahead->run.length;
	int longest = so_far > expected->length ? so_far : expected->length;

	/* What is asked for beyond a chain's end costs nothing. */
	if (expected->ended)
		return longest * GROWTH > GENEROUS_ENTRIES ? longest * GROWTH : GENEROUS_ENTRIES;

	/* The program may stop anywhere, and then at most half is wasted. */
	return so_far < expected->length ? expected->length - so_far : so_far;
}

/* Keeps the pool within its limit, at the cost of its oldest runs. */
static void
make_room(ReadAheadPool *pool)
{
	while (pool->running != NULL && pool->bytes + TI_MAX_BATCH_BYTES > MAX_POOL_BYTES)
	{
		ReadAhead *oldest = pool->running;

		for (ReadAhead *other = oldest; other != NULL; other = other->next_running)
			if (other->bytes > 0)
				oldest = other;
		read_ahead_drop(oldest);
	}
}

/* "own" is how many entries the call itself returns. */
static int
plan(ReadAhead *ahead, const TiSet *set, int size, int own)
{
	int most;
	int wanted;

	discard_batch(ahead);
	ahead->held.size = (size_t) size;
	if (!ahead->pool->enabled)
		return 0;

	most = TI_MAX_BATCH_BYTES / (size + TI_LINKS_BYTES);
	if (most > TI_MAX_BATCH_ENTRIES)
		most = TI_MAX_BATCH_ENTRIES;

	/* If the last run left entries unread, as when they expired, so would a full batch. */
	wanted = set->bulk_read && !ahead->expected->stopped ? most : forecast(ahead) - own;

	make_room(ahead->pool);
	/* The entries are as old as the request, not as its reply. */
	ahead->deadline = read_ahead_deadline();
	return wanted < 0 ? 0 : wanted < most ? wanted : most;
}

int
read_ahead_plan_get(ReadAhead *ahead, const TiSet *set, int mode, int size)
{
	if (ahead->expected == NULL)
		begin_run(ahead, &ahead->after_drop);
	ahead->mode = mode;
	return plan(ahead, set, size, 1);
}

int
read_ahead_plan_find(ReadAhead *ahead, const TiSet *set, bool keywords, int size)
{
	int wanted;

	begin_run(ahead, &ahead->after_find);
	ahead->mode =
		ahead->chain_mode == 6 || (keywords && ahead->chain_mode >= 25) ? ahead->chain_mode : 5;
	wanted = plan(ahead, set, size, 0);

	/* DBFIND cannot read ahead for modes 15 and 16, or for another search's keywords. */
	return ahead->mode == ahead->chain_mode ? wanted : 0;
}

bool
read_ahead_accept(ReadAhead *ahead, Reply *reply, size_t own)
{
	size_t size = ahead->held.size;

	if (reply->size != own + (size + TI_LINKS_BYTES) * (size_t) reply->header.ahead)
		return false;

	if (!ahead->pool->enabled)
		return true;
	ahead->end = reply->header.end;
	ahead->left = reply->header.ahead;
	if (ahead->left > 0)
	{
		/* The call's own entry has no links before it, so all values lie a stride apart. */
		HeldEntries entries = read_ahead_describe(reply->body + (own > 0 ? 0 : TI_LINKS_BYTES),
												  size, ahead->left + (own > 0));

		hold(ahead, &entries);
		ahead->next = 0;
		if (own > 0)
			make_current(ahead, 0);
		ahead->result = reply->result;
		ahead->bytes = reply->size;
		ahead->pool->bytes += reply->size;
		reply->result = NULL;
	}
	return true;
}

/* The server does not know when a batch has been dropped, and goes on mending it. */
void
read_ahead_mend(ReadAhead *ahead, const Reply *reply)
{
	if (reply->header.overtook)
		ahead->end = 0;
	for (size_t at = 0; at + TI_LINKS_BYTES <= reply->size; at += TI_LINKS_BYTES)
	{
		const uint8_t *links = reply->body + at;
		int32_t index = ti_load_word(links, TI_BIG_ENDIAN);

		if (index >= 0 && index < ahead->left)
			memcpy((uint8_t *) held_links(&ahead->held, ahead->next + index) + 4, links + 4, 8);
	}
}

int
read_ahead_plan_lookup(const ReadAhead *ahead, int wanted)
{
	return wanted > 0 && ahead->after_find.ended ? TI_MAX_BATCH_ENTRIES : wanted;
}

void
read_ahead_borrow_result(ReadAhead *ahead, const HeldEntries *entries, const TiLookup *lookup,
						 int64_t deadline)
{
	int end = ahead->mode == 6 ? TI_BEGINNING_OF_CHAIN : TI_END_OF_CHAIN;

	hold(ahead, entries);
	ahead->next = lookup->first;
	ahead->left = lookup->entries;
	ahead->end = lookup->ended ? end : 0;
	ahead->deadline = deadline;
}

void
read_ahead_borrow_entry(ReadAhead *ahead, const HeldEntries *entries, int index)
{
	hold(ahead, entries);
	make_current(ahead, index);
}
