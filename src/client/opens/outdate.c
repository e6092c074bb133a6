/*
 * outdate.c
 *	  What a call on a connection outdates of all that its opens have read ahead.
 *
 * The writer knows every path of its set, or it could not change a search item.  The reader knows
 * the paths by which it reads, and may know whether their masters are automatic.
 */
#include "client/opens/open.h"

static void
drop_lookups(const Open *open)
{
	for (int set = 1; open->read_ahead.lookup_bytes > 0 && set <= TI_MAX_SETS; set++)
		if (open->cursors[set] != NULL)
			lookups_drop(open->cursors[set]->lookups);
}

void
open_drop_all_read_ahead(const Session *session)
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
 * A master says whether a chain is empty or missing.  And a decimal key can change its sign form,
 * by which a partial key chooses the chains of a super-chain.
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
outdate_other_sets(const Open *reader, const TiSet *written)
{
	for (int number = 1; number <= reader->access.schema->set_count; number++)
	{
		const TiSet *set = ti_set(reader->access.schema, number);

		if (reader->cursors[number] == NULL || number == written->number)
			continue;
		if (!ti_is_master(set))
			outdate_detail(reader, written, set);
		else if (changes_master(reader, written, number))
			cursor_drop(reader->cursors[number]);
	}
}

void
open_drop_written(const Open *writer, const TiSet *set, const TiReply *reply)
{
	TiReach reach = reply != NULL ? reply->reach : TI_REACH_SET;

	for (const Open *open = writer->session->opens; open != NULL; open = open->next)
	{
		if (reach == TI_REACH_ANY)
			drop_lookups(open);
		if (open != writer && strcmp(open->name, writer->name) != 0)
			continue;

		if (open == writer && reach == TI_REACH_ENTRY && open->read_ahead.looks_ahead)
			lookups_outdate_entry(open->cursors[set->number]->lookups, reply->result.record);
		else
			cursor_drop(open->cursors[set->number]);
		if (reach != TI_REACH_ENTRY)
			outdate_other_sets(open, set);
	}
}
