/*
 * outdate.c
 *	  The events that outdate what the library holds.
 *
 * Opens may see different parts of a schema.  A writer knows every path of its set, or it could not
 * change a search item.  A reader knows the paths by which it reads, but perhaps not whether their
 * masters are automatic.
 */
#include "client/opens/outdate.h"

#include <assert.h>

static void
drop_lookups(const Open *open)
{
	for (int set = 1; open->read_ahead.lookup_bytes > 0 && set <= TI_MAX_SETS; set++)
		if (open->cursors[set] != NULL)
			lookups_drop(open->cursors[set]->lookups);
}

static void
drop_everything(const Session *session)
{
	for (Open *open = session->opens; open != NULL; open = open->next)
	{
		read_ahead_drop_all(&open->read_ahead);
		drop_lookups(open);
	}
}

/* Whether a write to a set can add or delete entries of a master. */
static bool
changes_master(const Open *reader, const TiSet *written, int master)
{
	const TiSet *known = ti_reachable_set(&reader->access, master);

	if (ti_is_master(written))
		return written->number == master;
	if (known != NULL && known->type != TI_AUTOMATIC)
		return false;
	for (int i = 0; i < written->path_count; i++)
		if (written->paths[i].set == master)
			return true;
	return false;
}

/*
 * DBFIND of an empty chain gives 0 or 17, as its master entry exists or not.  And updating a
 * master's decimal key can change its sign nibble, by which a partial key chooses a super-chain's
 * chains.
 */
static void
outdate_detail(const Open *reader, const TiSet *written, const TiSet *detail)
{
	Cursor *cursor = reader->cursors[detail->number];

	for (const TiPath *path = detail->paths; path < detail->paths + detail->path_count; path++)
	{
		TiKind kind;

		if (path->set == 0 || !changes_master(reader, written, path->set))
			continue;
		lookups_doubt_empty(cursor->lookups);
		kind = ti_item(reader->access.schema, path->search_item)->kind;
		if (ti_is_master(written) && (kind == TI_PACKED || kind == TI_ZONED))
			read_ahead_drop(&cursor->ahead);
	}
}

static void
outdate_through_masters(const Open *reader, const TiSet *written)
{
	for (int number = 1; number <= reader->access.schema->set_count; number++)
	{
		const TiSet *set = ti_set(reader->access.schema, number);

		if (reader->cursors[number] == NULL)
			continue;
		if (!ti_is_master(set))
			outdate_detail(reader, written, set);
		else if (number != written->number && changes_master(reader, written, number))
			cursor_drop(reader->cursors[number]);
	}
}

static void
outdate_written(const Open *writer, const TiSet *set, const Written *write)
{
	TiReach reach = write->reply->result != NULL ? write->reply->header.reach : TI_REACH_SET;

	for (const Open *open = writer->session->opens; open != NULL; open = open->next)
	{
		if (reach == TI_REACH_ANY)
			drop_lookups(open);
		if (open != writer && strcmp(open->name, writer->name) != 0)
			continue;

		if (open == writer && open->read_ahead.looks_ahead &&
			(reach == TI_REACH_ENTRY || reach == TI_REACH_NEIGHBOURS))
		{
			read_ahead_mend(&open->cursors[set->number]->ahead, write->reply);
			lookups_outdate_entry(open->cursors[set->number]->lookups, set, write);
		}
		else
			cursor_drop(open->cursors[set->number]);
		if (reach != TI_REACH_ENTRY)
			outdate_through_masters(open, set);
	}
}

void
cache_event(Open *open, int set, CacheEvent event, const Written *write)
{
	Cursor *cursor = open->cursors[set];

	assert((set == 0) == (event >= CACHE_SCOPE_CHANGED) &&
		   (write != NULL) == (event == CACHE_WROTE));
	if (set != 0 && cursor == NULL)
		return;
	switch (event)
	{
		case CACHE_REREAD:
			lookups_spend_record(cursor->lookups, cursor->record);
			read_ahead_drop(&cursor->ahead);
			break;
		case CACHE_REPOSITIONED:
			read_ahead_drop(&cursor->ahead);
			break;
		case CACHE_PATH_CHOSEN:
			/* The entries that an index item finds have their pointers on the current path. */
			lookups_drop_indexed(cursor->lookups);
			break;
		case CACHE_KEYWORDS_FOUND:
			if (open->keyword_set != 0 && open->keyword_set != set)
				read_ahead_drop(&open->cursors[open->keyword_set]->ahead);
			break;
		case CACHE_FAILED:
			/* The server may have numbered a new batch, and would ignore a position in these. */
			lookups_drop(cursor->lookups);
			break;
		case CACHE_WROTE:
			outdate_written(open, ti_set(open->access.schema, set), write);
			break;
		case CACHE_LOCKED:
			/* Programs let a lock in one base stand for entries of another, on any connection. */
			read_ahead_expire_all();
			drop_everything(open->session);
			break;
		case CACHE_SCOPE_CHANGED:
			drop_everything(open->session);
			break;
	}
}
