/*
 * follow.c
 *	  Following a program's look-ups: serving a keyed call from what was fetched with many others.
 *
 * A look-up serves only the key in its source's current entry, and only once each time that entry
 * is read.  It was fetched while that entry was held, so it is never the older of the two.
 */
#include "client/opens/follow.h"

#include "client/support/trace.h"

#define MAX_SOURCES 16

/* An open's limit.  A reply may take a share of what is left, so that every feed finds room. */
#define MAX_LOOKUP_BYTES ((size_t) 2 * 1024 * 1024)
#define SHARES 5

#define SET_BITS 8

/* Base IDs with set numbers, the latest first.  Any of them may have been closed since. */
static _Thread_local int32_t source_names[MAX_SOURCES];

/* The sources that have a current entry.  They are good while their sessions are locked. */
typedef struct Sources
{
	int count;
	Source sources[MAX_SOURCES];
	int lock_count;
	Session *locked[MAX_SOURCES]; /* besides the call's own */
} Sources;

static int32_t
name_of(const Open *open, int set)
{
	return open->id << SET_BITS | set;
}

void
follow_add_source(const Open *open, int set)
{
	int32_t name = name_of(open, set);
	size_t rank = 0;

	while (rank < MAX_SOURCES - 1 && source_names[rank] != name)
		rank++;
	memmove(source_names + 1, source_names, rank * sizeof(int32_t));
	source_names[0] = name;
}

/* NULL also for an open of another connection that some other thread is using just now. */
static const Open *
find_open(Sources *sources, const Session *own, int16_t id)
{
	Open *open = open_in_session(own, &id);

	for (int i = 0; open == NULL && i < sources->lock_count; i++)
		open = open_in_session(sources->locked[i], &id);
	if (open == NULL && (open = open_try_lock(&id)) != NULL)
		sources->locked[sources->lock_count++] = open->session;
	return open;
}

/* Two realms may hold the same entries, but not from the same moment. */
static void
lock_sources(Sources *sources, const Open *target, int target_set)
{
	sources->count = sources->lock_count = 0;
	for (int i = 0; i < MAX_SOURCES && source_names[i] != 0; i++)
	{
		int32_t name = source_names[i];
		int16_t id = (int16_t) (name >> SET_BITS);
		const Open *open = id == target->id ? target : find_open(sources, target->session, id);
		const Cursor *cursor = open != NULL ? open->cursors[name & ((1 << SET_BITS) - 1)] : NULL;

		if (cursor != NULL && cursor->ahead.held.current != NO_CURRENT_ENTRY &&
			name != name_of(target, target_set) && open->session->realm == target->session->realm)
			sources->sources[sources->count++] = (Source){name, &cursor->ahead.held};
	}
}

static void
unlock_sources(const Sources *sources)
{
	for (int i = 0; i < sources->lock_count; i++)
		session_unlock(sources->locked[i]);
}

/* How many entries the feed's reply may bring. */
static int
room_for(Open *open, const Feed *feed)
{
	const ReadAheadPool *pool = &open->read_ahead;
	size_t bytes = TI_MAX_BATCH_BYTES;
	size_t entries;

	if (pool->lookup_bytes + SHARES * bytes > MAX_LOOKUP_BYTES)
	{
		for (int set = 1; set <= open->access.schema->set_count; set++)
			if (open->cursors[set] != NULL)
				lookups_drop_useless(open->cursors[set]->lookups);
		if (pool->lookup_bytes >= MAX_LOOKUP_BYTES)
			return 0;
		if (pool->lookup_bytes + SHARES * bytes > MAX_LOOKUP_BYTES)
			bytes = (MAX_LOOKUP_BYTES - pool->lookup_bytes) / SHARES;
	}
	entries = bytes / ((size_t) feed->list.size + TI_LINKS_BYTES +
					   ti_lookup_size(feed->question.intrinsic));
	return entries < TI_MAX_BATCH_ENTRIES ? (int) entries : TI_MAX_BATCH_ENTRIES;
}

/*
 * Asks for the feed's keys.  An error may concern a key that the program never uses, so it is
 * ignored, unless it has cost the connection or a transaction.
 */
static int
fetch(Call *call, Open *open, int set, const TiRequest *own, Feed *feed, int room)
{
	Lookups *lookups = open->cursors[set]->lookups;
	Connection *connection = &open->session->connection;
	bool alone = !session_in_transaction(open->session);
	int64_t deadline = read_ahead_deadline();
	TiRequest request = *own;
	Reply reply;
	int condition;

	request.feed = lookups_number(lookups, feed);
	request.room = room;
	request.ahead = lookups_fetched(lookups, feed)->longest;
	request.data = feed->keys.values;
	request.data_size = (size_t) feed->keys.count * (size_t) feed->question.key_size;
	trace_number(call, "keys", feed->keys.count);

	condition = open_ask_at(call, open, set, &request, &reply);
	if (condition != TI_OK)
		feed_forget_keys(feed);
	else if (!lookups_accept(lookups, feed, &reply, deadline))
		condition = connection_distrust(call, connection);

	if (connection->pg != NULL && (alone || reply.result != NULL))
	{
		condition = TI_OK;
		call->cause[0] = '\0';
	}
	PQclear(reply.result);
	follow_add_source(open, set);
	return condition;
}

static Question
question_of(const Call *call, const TiRequest *request)
{
	const TiSearch *search = &request->search;

	if (call->intrinsic == TI_DBGET)
		return (Question){TI_DBGET, (int) request->data_size, .list = &request->list};
	return (Question){TI_DBFIND,       search->low.size,    search->kind,  search->item,
					  search->counted, request->ahead_mode, &request->list};
}

/* Lets go of what cannot serve this call, and takes new keys.  Returns their room, or 0. */
static int
prepare_feed(Open *open, Lookups *lookups, Match match, int wanted)
{
	Fetched *fetched = lookups_fetched(lookups, match.feed);
	int room;

	if (fetched->result != NULL &&
		(feed_leaves_keys(match.feed, match.held) || read_ahead_expired(fetched->deadline)))
		lookups_drop_feed(lookups, match.feed);
	if (wanted > fetched->longest)
		fetched->longest = wanted;
	if (!feed_wants_keys(match.feed, match.held))
		return 0;

	/* Making room drops expired look-ups, which the source's entries may be. */
	room = room_for(open, match.feed);
	if (room < 2 || match.held->current == NO_CURRENT_ENTRY)
		return 0;
	return feed_take_keys(match.feed, match.held, room) ? room : 0;
}

/* Holds the sources' sessions only while it reads their values, never during a request. */
static Feed *
choose_feed(Open *open, int set, const Question *question, const uint8_t *key, int wanted,
			HeldEntries *source, int *room)
{
	Cursor *cursor = open->cursors[set];
	Match match = {0};
	Sources sources;

	lock_sources(&sources, open, set);
	if (sources.count > 0 && cursor->lookups == NULL)
		cursor->lookups = lookups_create(&cursor->ahead);
	if (cursor->lookups != NULL)
		match = feeds_match(&cursor->lookups->feeds, question, key, sources.sources, sources.count);
	if (match.feed != NULL)
	{
		*source = *match.held;
		*room = prepare_feed(open, cursor->lookups, match, wanted);
	}
	unlock_sources(&sources);
	return match.feed;
}

static void
report(const Cursor *cursor, const TiLookup *lookup, Followed *followed)
{
	const HeldEntries *held = &cursor->ahead.held;

	followed->condition = lookup->outcome == TI_LOOKUP_FOUND ? TI_OK : TI_NO_ENTRY;
	followed->result = (TiResult){
		.count = lookup->count, .backward = lookup->backward, .forward = lookup->forward};
	followed->entry = held->current != NO_CURRENT_ENTRY ? held_links(held, held->current) : NULL;
}

/*
 * Whether the server has yet to hear how far the program has read in a keyword result.  It keeps
 * that place across other reads, and a look-up would overwrite the position that tells of it.
 */
static bool
keyword_place_is_unsent(const Open *open, int set)
{
	const TiPosition *position = &open->cursors[set]->position;

	return open->keyword_set == set && position->feed == 0 && position->served > 0;
}

bool
follow_call(Call *call, Open *open, int set, TiRequest *request, Followed *followed)
{
	bool finding = call->intrinsic == TI_DBFIND;
	const uint8_t *key = finding ? request->search.low.value : request->data;
	Cursor *cursor = open->cursors[set];
	const TiLookup *lookup = NULL;
	Question question;
	HeldEntries source;
	Feed *feed;
	int room = 0;

	if (!open->read_ahead.looks_ahead || (finding && !ti_search_is_keyed(&request->search)))
		return false;

	question = question_of(call, request);
	feed = choose_feed(open, set, &question, key,
					   finding ? read_ahead_plan_lookup(&cursor->ahead, request->ahead) : 0,
					   &source, &room);
	followed->condition = room > 0 ? fetch(call, open, set, request, feed, room) : TI_OK;
	if (followed->condition != TI_OK)
		return true;

	if (feed != NULL && !keyword_place_is_unsent(open, set))
		lookup = cursor_serve_lookup(cursor, feed, &source, key);
	if (lookup != NULL)
	{
		report(cursor, lookup, followed);
		if (room == 0)
			trace_served_ahead(call);
	}
	else if (cursor->lookups != NULL)
	{
		lookups_drop_useless(cursor->lookups);
		feeds_spend(&cursor->lookups->feeds, key, question.key_size);
	}
	return lookup != NULL;
}
