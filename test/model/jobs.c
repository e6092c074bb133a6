/*
 * jobs.c
 *	  Loops that write most of the entries that they read, as batch jobs do.
 *
 * Most run in a transaction that is then undone, so that the sets stay full.
 */
#include "jobs.h"

#include <string.h>

#include "arguments.h"
#include "check.h"
#include "reach.h"
#include "workload.h"

#define LONGEST_JOB 30
#define LONG_CHAIN 50

/* Most often one that orders the entries being read. */
static const Field *
ordering_field(const Cursor *cursor, const Set *set)
{
	const Path *path;

	if (cursor->search.kind == INDEX && !one_in(3))
		return set_field(set, cursor->search.key.segments[below(cursor->search.key.count)].item);
	if (set->path_count == 0)
		return &set->fields[below(set->field_count)];
	path = &set->paths[one_in(4) ? below(set->path_count) : cursor->search.path];
	return path->sort != NULL && one_in(2) ? path->sort : path->search;
}

/* Another entry's value puts this one among entries that exist. */
void
jobs_write_current(Open *writer, const Set *set, Write write)
{
	const Field *field = ordering_field(&writer->cursors[set->number - 1], set);
	const Entry *other = some_entry(set);

	if (write == WRITE_DELETE)
		act_plain(DELETE, writer, set, 1);
	else if (write == WRITE_MOVE && other != NULL)
		act_set_field(writer, set, field, other->image + field->offset);
	else
		act_update(writer, set);
}

static bool
begin_to_undo(Open *writer)
{
	return transaction_owner == NULL && act_plain(XBEGIN, writer, NULL, 1) == 0;
}

void
jobs_run(Open *writer, const Set *set)
{
	static const char *const results[] = {"nothing", "a chain", "a B-tree", "an index", "keywords"};
	const Cursor *cursor = &writer->cursors[set->number - 1];
	int mode = (one_in(3) ? 2 : 5) + one_in(3);
	bool undoing = !one_in(5) && begin_to_undo(writer);
	Write habit = one_in(3) ? WRITE_DELETE : WRITE_MOVE;
	Write last = WRITE_UPDATE;

	for (int tries = 0; tries < 10 && (act_find(writer, set) != 0 || one_in(4)); tries++)
		continue;
	if (mode < 5)
		act_plain(CLOSE, writer, set, 3);
	else if (cursor->search.kind == INDEX && one_in(4))
		mode += 10;
	for (int i = 0; i < (undoing ? LONGEST_JOB : LONGEST_JOB / 4); i++)
	{
		if (act_get(writer, set, mode, "@;") != 0)
			break;
		if (!check_asked_server() && last != WRITE_UPDATE)
			reach("read-ahead outlasts a %s in %s", last == WRITE_DELETE ? "delete" : "move",
				  mode < 5 ? "a serial read" : results[cursor->search.kind]);

		/* The first few go unwritten, so that the batches grow. */
		last = i < 4 && mode < 5 ? WRITE_UPDATE : one_in(4) ? (Write) below(WRITE_KINDS) : habit;
		if (last != WRITE_UPDATE || one_in(2))
			jobs_write_current(writer, set, last);
		if (last == WRITE_MOVE && one_in(6))
			jobs_write_current(writer, set, (Write) below(WRITE_KINDS));
	}
	if (undoing)
		act_plain(XUNDO, writer, NULL, 1);
}

static int
find_chain(Open *writer, const Set *set, const Path *path, const uint8_t *image)
{
	const Item *item = path->search->item;
	Frame frame = new_frame(writer, set, 10);

	write_reference(writer, item->name, item->number, frame.list);
	write_value(writer, item, image + path->search->offset, frame.argument);
	return check_call(FIND, writer, &frame);
}

static void
put_on_chain(Open *writer, const Set *set, const Path *path, uint8_t *image)
{
	for (const Field *field = set->fields; field < set->fields + set->field_count; field++)
		if (field == path->sort || !field_is_critical(set, field))
			some_value(set, field, image + field->offset);
	act_put_image(writer, set, image);
}

void
jobs_drain(Open *writer, const Set *set)
{
	const Entry *model = some_entry(set);
	int mode = 5 + one_in(2);
	int kept = below(3);
	uint8_t image[MAX_IMAGE];
	const Path *path;

	if (set->path_count == 0 || model == NULL)
		return;
	memcpy(image, model->image, sizeof(image));
	path = &set->paths[below(set->path_count)];
	if (!begin_to_undo(writer))
		return;
	for (int i = 0; i < LONG_CHAIN; i++)
		put_on_chain(writer, set, path, image);

	for (int i = 0; i < LONG_CHAIN; i++)
	{
		bool again = i == 0 || one_in(4);

		if (again && one_in(4))
			put_on_chain(writer, set, path, image);
		if (again && find_chain(writer, set, path, image) != 0)
			break;
		for (int j = 0; again && j < kept; j++)
			act_get(writer, set, mode, "@;");
		if (act_get(writer, set, mode, "@;") == 0 && act_plain(DELETE, writer, set, 1) == 0 &&
			i == LONG_CHAIN - 5)
			reach("a long chain is drained %s", mode == 5 ? "forward" : "backward");
	}
	act_plain(XUNDO, writer, NULL, 1);
	if (find_chain(writer, set, path, image) == 0)
		act_run(writer, set, mode, false);
}
