/*
 * loops.c
 *	  Nested loops that pass the values of what they read to keyed calls, as reports do.
 *
 * A program is a tree of steps.  The root reads a set, or any result.  Every other step looks up a
 * value of its parent's current entry: by DBGET 7, or by DBFIND and a loop over the result.  Now
 * and then the very entries that were most likely fetched ahead are changed, in each way that must
 * show.
 */
#include "loops.h"

#include <string.h>

#include "arguments.h"
#include "check.h"
#include "jobs.h"
#include "reach.h"
#include "workload.h"

#define MAX_STEPS 4
#define MAX_CALLS 300 /* of one program, roughly */

typedef struct Step
{
	const struct Step *parent;
	const Field *feed; /* in the parent's set */
	Open *open;
	const Set *set;

	/* DBGET 7 if there is neither. */
	const Field *search;
	const Index *index;

	int mode;    /* of the loop's DBGET */
	int most;    /* entries that the loop reads */
	bool writes; /* about half of them */
	Frame listed;
} Step;

typedef struct Program
{
	Open *writer;
	Outsider outsider;
	int calm; /* one look-up in so many is disturbed */
	int calls;
	int count;
	Step steps[MAX_STEPS];
} Program;

static bool
is_find(const Step *step)
{
	return step->search != NULL || step->index != NULL;
}

static const Item *
key_item(const Step *step)
{
	return step->index ? step->index->key.segments[0].item
					   : (step->search ? step->search : step->set->key)->item;
}

static Cursor *
cursor_of(const Step *step)
{
	return &step->open->cursors[step->set->number - 1];
}

/* Most often all items, since only a listed one can feed another step. */
static void
choose_list(Step *step)
{
	write_text(step->listed.list, "@;");
	if (one_in(5))
		write_list(step->open, step->set, true, &step->listed);
}

/* A list as long as "@", but with other offsets. */
static void
reverse_list(Step *step)
{
	const Set *set = step->set;
	uint8_t *end = step->listed.list;

	for (int i = set->field_count - 1; i >= 0; i--)
		if (can_read(step->open, set, set->fields[i].item))
			end = write_text(write_text(end, set->fields[i].item->name), ",");
	if (end > step->listed.list)
		end[-1] = ';';
}

static void
choose_set(const Program *program, Step *step)
{
	do
	{
		step->open = one_in(2) ? program->writer : observer_of(program->writer) - 1 - below(2);
		step->set = set_by_number(1 + below(SET_COUNT));
	} while (!can_reach(step->open, step->set));
	choose_list(step);
}

/* Whether the step's set can be searched by some field of its parent's, which is then chosen. */
static bool
choose_search(Step *step)
{
	const Set *set = step->set;
	const Set *source = step->parent->set;
	const Item *item;

	step->feed = &source->fields[below(source->field_count)];
	step->search = set->path_count > 0 ? set->paths[below(set->path_count)].search : NULL;
	step->index = NULL;
	if (set->index_count > 0 && set->indexes[0].key.count == 1 && one_in(2))
		step->index = &set->indexes[0];
	else if (set->key && set->indexed && one_in(4))
		step->search = set->key;
	else if (set->key == NULL && step->search == NULL)
		return false;

	/* Another item of the same type has many keys that are missing. */
	item = key_item(step);
	return can_read(step->open, set, item) &&
		   can_read(step->parent->open, source, step->feed->item) && step->feed->item->count == 1 &&
		   step->feed->item->type == item->type && step->feed->item->length == item->length;
}

/* Steps may share a position, but not with a loop that is still running. */
static bool
is_free(const Program *program, const Step *step)
{
	for (const Step *other = step->parent; other != NULL; other = other->parent)
		if (cursor_of(other) == cursor_of(step))
			return false;
	return program->count < MAX_STEPS;
}

static void
make_program(Program *program)
{
	Step *root = &program->steps[program->count++];
	int wanted = 2 + below(MAX_STEPS - 1);

	do
		choose_set(program, root);
	while (store_contents(root->set)->count < 8 && !one_in(20));
	root->mode = (one_in(4) ? 5 : 2) + one_in(4);
	root->most = MAX_ENTRIES;
	for (int tries = 0; tries < 500 && program->count < wanted; tries++)
	{
		Step step = {.parent = &program->steps[below(program->count)]};

		choose_set(program, &step);
		step.mode = 5 + one_in(4);
		step.most = one_in(4) ? below(3) : MAX_ENTRIES;
		step.writes = step.open == program->writer && one_in(3);
		if (choose_search(&step) && is_free(program, &step))
			program->steps[program->count++] = step;
	}
}

static int
read_next(Program *program, const Step *step)
{
	Frame frame = new_frame(step->open, step->set, step->mode);

	program->calls++;
	if (step->mode >= 5 && cursor_of(step)->ambiguous)
		return 15;
	memcpy(frame.list, step->listed.list, sizeof(frame.list));
	return check_call(GET, step->open, &frame);
}

static const uint8_t *
key_of(const Step *step)
{
	return cursor_of(step->parent)->place.image + step->feed->offset;
}

static int
look_up(Program *program, const Step *step, const uint8_t *key)
{
	const Item *item = key_item(step);
	Frame frame = new_frame(step->open, step->set, step->index ? 100 : step->search ? 10 : 7);

	program->calls++;
	if (step->index)
		write_reference(step->open, step->index->name, step->index->number, frame.list);
	else if (step->search)
		write_reference(step->open, item->name, item->number, frame.list);
	else
		memcpy(frame.list, step->listed.list, sizeof(frame.list));
	write_value(step->open, item, key, frame.argument);
	return check_call(is_find(step) ? FIND : GET, step->open, &frame);
}

/* Some entry that a look-up of this key gives, or NULL. */
static const Entry *
entry_for(const Step *step, const uint8_t *key)
{
	const Field *field = set_field(step->set, key_item(step));
	const Entry *found = NULL;

	FOR_EACH_ENTRY (entry, step->set)
		if (value_compare(field->item, entry->image + field->offset, key) == 0 &&
			(found == NULL || one_in(2)))
			found = entry;
	return found;
}

/* The key that the step is to be given next, or else the present one. */
static const uint8_t *
next_key(const Step *step)
{
	const Step *parent = step->parent;
	const Entry *next = parent->parent == NULL || is_find(parent)
							? image_peek(parent->open, parent->set, parent->mode)
							: NULL;

	return next ? next->image + step->feed->offset : key_of(step);
}

/* Gives a master the key, through one of its details if it is automatic. */
static void
add_key(Open *open, const Set *master, const uint8_t *key)
{
	const Set *set = master;
	const Field *field = master->key;
	uint8_t image[MAX_IMAGE];

	for (int number = 1; master->kind == 'A' && number <= SET_COUNT; number++)
	{
		const Set *detail = set_by_number(number);

		for (const Path *path = detail->paths; path < detail->paths + detail->path_count; path++)
			if (path->master == master && (set == master || one_in(2)))
			{
				set = detail;
				field = path->search;
			}
	}
	for (int i = 0; i < set->field_count; i++)
		some_value(set, &set->fields[i], image + set->fields[i].offset);
	memcpy(image + field->offset, key, field->item->size);
	act_put_image(open, set, image);
}

/* The master that says whether the step's key exists, or NULL. */
static const Set *
master_of(const Step *step)
{
	for (int i = 0; step->index == NULL && i < step->set->path_count; i++)
		if (step->set->paths[i].search == step->search)
			return step->set->paths[i].master;
	return step->index == NULL ? step->set : NULL;
}

/* Changes what the step's next look-up gives. */
static void
write_ahead(Open *writer, const Step *step)
{
	const Set *master = master_of(step);
	uint8_t key[MAX_KEY];
	const Entry *entry;

	memcpy(key, next_key(step), step->feed->item->size);
	if (!value_is_key(step->feed->item, key))
		return;
	if ((entry = entry_for(step, key)) != NULL)
		act_disturb(writer, step->set, entry);
	else if (master != NULL && (entry = store_by_key(master, key)) != NULL)
		act_disturb(writer, master, entry);
	else if (master != NULL)
		add_key(writer, master, key);
}

static bool
reread_parent(Program *program, const Step *step)
{
	const Step *parent = step->parent;

	if (parent->parent != NULL || parent->mode >= 5)
		return false;
	act_plain(CLOSE, parent->open, parent->set, 3);
	return read_next(program, parent) == 0;
}

/*
 * Another connection's change must show after a lock; and without one if the key is read again, or
 * if the entry that it comes from is.
 */
static void
change_from_outside(Program *program, const Step *step)
{
	int proof = below(3);
	uint8_t key[MAX_KEY];
	const Entry *entry;

	act_plain(UNLOCK, program->writer, NULL, 1);
	if (proof == 2)
		reread_parent(program, step);
	if (proof > 0)
		look_up(program, step, key_of(step));
	memcpy(key, proof == 0 ? next_key(step) : key_of(step), step->feed->item->size);
	if (value_is_key(step->feed->item, key) && (entry = entry_for(step, key)) != NULL)
	{
		program->outsider(step->set, entry);
		if (proof == 2 && reread_parent(program, step))
			memcpy(key, key_of(step), step->feed->item->size);
		if (proof > 0 && look_up(program, step, key) == 0 && is_find(step))
			read_next(program, step);
	}
	act_plain(LOCK, program->writer, NULL, 1);
}

/* Fetches ahead what a transaction has changed, and takes that back. */
static void
write_and_undo(Program *program, const Step *step)
{
	const Step *parent = step->parent;

	act_plain(XBEGIN, program->writer, NULL, 1);
	for (int i = 0; i < 3 && some_entry(step->set) != NULL; i++)
		act_disturb(program->writer, step->set, some_entry(step->set));
	for (int i = 0; i < 5 && parent->parent == NULL && read_next(program, parent) == 0; i++)
		look_up(program, step, key_of(step));
	act_plain(XUNDO, program->writer, NULL, 1);
}

/* Each of these depends on the position, of which the server has most likely not heard. */
static void
use_position(const Step *step)
{
	static const int modes[] = {1, 2, 3, 5, 6};

	if (one_in(3))
		act_update(step->open, step->set);
	else if (one_in(8))
		act_plain(DELETE, step->open, step->set, 1);
	else
		act_get(step->open, step->set, ONE_OF(modes), "*;");
}

static void
disturb(Program *program, Step *step)
{
	int choice = below(20);

	if (choice >= 18)
		reverse_list(step);
	else if (choice >= 16)
		step->mode = step->mode == 5 ? 6 : 5;
	else if (choice < 4)
		write_ahead(program->writer, step);
	else if (choice < 8)
		use_position(step);
	else if (choice < 9)
		use_position(step->parent);
	else if (choice < 10)
		choose_list(one_in(2) ? step : &program->steps[0]);
	else if (choice < 11)
		act_find(step->open, step->set);
	else if (choice < 12 && transaction_owner == NULL)
		write_and_undo(program, step);
	else if (choice < 15 && transaction_owner == NULL && program->outsider != NULL)
		change_from_outside(program, step);
	else
		act_update(step->parent->open, step->parent->set);
}

static void run_loop(Program *program, const Step *step);

/* NOLINTBEGIN(misc-no-recursion): loops nest, MAX_STEPS deep at most */
static void
run_children(Program *program, const Step *parent)
{
	for (Step *step = program->steps; step < program->steps + program->count; step++)
	{
		uint8_t key[MAX_KEY];
		int condition;

		if (step->parent != parent)
			continue;
		memcpy(key, key_of(step), step->feed->item->size);
		condition = look_up(program, step, key);
		if (!check_asked_server())
			reach("look-ahead serves %s%s", is_find(step) ? "DBFIND" : "DBGET 7",
				  condition != 0   ? " with 17"
				  : step->index    ? " on an index item"
				  : parent->parent ? " within another"
								   : " first");
		if (one_in(40) && look_up(program, step, key) >= 0 && !check_asked_server())
			check_fail("a key that is read again must go to the server");
		if (one_in(2 * program->calm))
			disturb(program, step);
		else if (condition == 17 && one_in(5))
			write_ahead(program->writer, step);
		if (condition == 0 && is_find(step))
			run_loop(program, step);
		else if (condition == 0)
			run_children(program, step);
		if (condition == 0 && !is_find(step) && step->writes && one_in(3))
			jobs_write_current(step->open, step->set, (Write) below(WRITE_KINDS));
		if (one_in(2 * program->calm))
			disturb(program, step);
	}
}

static void
run_loop(Program *program, const Step *step)
{
	for (int i = 0; i < step->most && program->calls < MAX_CALLS; i++)
	{
		if (read_next(program, step) != 0)
			return;
		run_children(program, step);
		if (step->writes && one_in(2))
			jobs_write_current(step->open, step->set, (Write) below(WRITE_KINDS));
	}
}
/* NOLINTEND(misc-no-recursion) */

void
loops_run(Open *writer, Outsider outsider)
{
	Program program = {.writer = writer, .outsider = outsider, .calm = one_in(2) ? 5 : 15};

	make_program(&program);
	for (int pass = 0; pass < 3 && program.count > 1 && program.calls < MAX_CALLS; pass++)
	{
		const Step *root = &program.steps[0];

		if (root->mode >= 5)
			act_find(root->open, root->set);
		else
			act_plain(CLOSE, root->open, root->set, 3);
		run_loop(&program, root);
	}
}

void
loops_chase_the_end(Open *writer, const Set *set)
{
	Open *pair = observer_of(writer) - 2;
	Open *reader = writer == pair ? pair + 1 : pair;
	const Cursor *cursor = &reader->cursors[set->number - 1];
	int mode = 5 + one_in(4);
	int additions = below(3);

	if (set->path_count == 0 || act_find(reader, set) != 0)
		return;
	for (int i = 0; i < 30 && act_get(reader, set, mode, "@;") == 0; i++)
		if (cursor->reported[mode == 5 ? 2 : 1] == 0 && additions-- > 0)
			act_put_image(writer, set, cursor->place.image);
	if (cursor->record != 0)
		act_put_image(writer, set, cursor->place.image);
	act_get(reader, set, mode, "@;");
}
