/*
 * workload.c
 *	  Who acts when.
 *
 * One process acts at a time.  Read-ahead may hide what another connection wrote, so a process
 * begins its turn with DBLOCK, or reads in a way that is promised to be fresh.
 */
#include "arguments.h"
#include "check.h"
#include "jobs.h"
#include "loops.h"
#include "sql.h"
#include "workload.h"

static const Scenario *scenario;
static Open *writer; /* whose turn it is */
static const Set *focus;

static void
open_base(Open *open)
{
	int slot = (int) (open - opens) % OPENS_PER_PROCESS;
	bool observer = slot == OPENS_PER_PROCESS - 1;
	int observing_mode = scenario->opens[0].mode == 1 ? 5 : 6;
	Frame frame;

	open->process = (int) (open - opens) / OPENS_PER_PROCESS;
	open->big_endian = observer ? one_in(2) : scenario->opens[slot].big_endian;
	frame = new_frame(open, NULL, observer ? observing_mode : scenario->opens[slot].mode);
	write_text(frame.base, "  ");
	write_text(frame.dset, !observer && scenario->opens[slot].clerk ? CLERK_PASSWORD ";" : ";;");
	if (check_call(OPEN, open, &frame) != 0)
		check_fail("the base did not open");
	if (!one_in(4))
		act_plain(CONTROL, open, NULL, 5);
}

static int
population(const Set *set)
{
	return set->key ? set->key->item->variety * 3 / 4 : scenario->population;
}

static const Set *
some_set(void)
{
	const Set *set = set_by_number(1 + below(SET_COUNT));

	/* Details have most to go wrong. */
	while (set->key && !one_in(3))
		set = set_by_number(1 + below(SET_COUNT));
	return set;
}

static void
write_by_sql(void)
{
	Frame find = some_find(writer, focus);
	bool finding = one_in(3);

	if (finding)
		check_call(FIND, writer, &find);
	for (int i = below(6); i >= 0; i--)
	{
		const Set *set = one_in(2) ? focus : some_set();

		if (set->kind != 'A')
			sql_write(set, population(set));
		check_choices(writer);
	}

	/* These need no lock to see it, the first since it is a repetition. */
	if (finding)
	{
		int condition = check_call(FIND, writer, &find);

		if (condition == 0 || condition == 17)
			act_run(writer, focus, 5 + below(2), false);
	}
	else if (one_in(3) && act_get(writer, focus, one_in(2) ? 1 : 4, NULL) == 0)
		act_run(writer, focus, 2 + below(2), false);
}

static void
begin_transaction(void)
{
	do
		act_plain(XBEGIN, writer, NULL, 1);
	while (transactions_nest && transaction_depth < MAX_LEVELS && one_in(2));
}

static void
end_transaction(void)
{
	if (transactions_nest && one_in(3))
		act_plain(one_in(2) ? XUNDO : XEND, observer_of(writer), NULL, 5);
	else if (one_in(2))
		act_plain(XUNDO, writer, NULL, 1);
	else
		act_plain(XEND, writer, NULL, 1 + below(2));
}

static void
next_turn(void)
{
	int process = below(scenario->processes);
	int slot = scenario->opens[1].mode == 1 && one_in(3);
	bool locking = scenario->opens[0].mode == 1;

	while (transaction_owner)
		end_transaction();
	if (locking)
		act_plain(UNLOCK, writer, NULL, 1);
	if (one_in(25))
	{
		act_plain(CLOSE, writer, NULL, 1);
		open_base(writer);
	}
	if (scenario->sql_writes && one_in(2))
		write_by_sql();
	writer = &opens[process * OPENS_PER_PROCESS + slot];
	if (locking && one_in(4) && can_reach(writer, focus))
		act_plain(LOCK, writer, focus, 3 + below(2));
	else if (locking)
		act_plain(LOCK, writer, NULL, 1 + below(2));
}

static void
change_entry(Open *open)
{
	int count = store_contents(focus)->count;

	if (one_in(2) && count < population(focus))
	{
		act_put(open, focus);
		return;
	}
	if (!one_in(4))
		act_get(open, focus, 4, NULL);
	if (below(4 * population(focus)) < count)
		act_plain(DELETE, open, focus, 1);
	else
		act_update(open, focus);
	if (one_in(2))
		act_get(open, focus, 5 + below(2), NULL);
}

static void
search(Open *open)
{
	const Cursor *cursor = &open->cursors[focus->number - 1];

	if (act_find(open, focus) != 0 && !one_in(3))
		return;
	act_run(open, focus, 5 + one_in(3) + (cursor->search.kind == INDEX && one_in(3) ? 10 : 0),
			true);
}

/* Lets another process or an SQL user change an entry, while the writer has no lock. */
static void
change_by_outsider(const Set *set, const Entry *entry)
{
	Open *other = &opens[(1 - writer->process) * OPENS_PER_PROCESS];

	if (scenario->processes > 1 && one_in(2))
	{
		act_plain(LOCK, other, NULL, 1);
		act_disturb(other, set, entry);
		act_plain(UNLOCK, other, NULL, 1);
	}
	else if (set->kind != 'A')
		sql_change(set, entry);
	check_choices(writer);
}

static void
disturb_from_outside(const Entry *entry)
{
	act_plain(UNLOCK, writer, NULL, 1);
	change_by_outsider(focus, entry);
	act_plain(LOCK, writer, NULL, 1);
}

static void
read_some(Open *reader, int mode)
{
	for (int i = below(4); i >= 0; i--)
		act_get(reader, focus, mode, "@;");
}

/*
 * Changes the very entry that a reader has most likely fetched ahead, in each way that must show.
 */
static void
ambush(void)
{
	Open *reader = observer_of(writer) - 1 - below(2);
	int mode = (one_in(2) ? 2 : 5) + below(2);
	bool undoing = transaction_depth < (transactions_nest ? MAX_LEVELS : 1) && one_in(4);
	const Entry *entry;

	if (mode >= 5)
		act_find(reader, focus);
	else
		act_plain(CLOSE, reader, focus, 3);
	read_some(reader, mode);
	if ((entry = image_peek(reader, focus, mode)) == NULL)
		return;

	if (undoing)
	{
		/* The reader fetches again, and then the changes are taken back. */
		act_plain(XBEGIN, writer, NULL, 1);
		for (int i = 0; i < 3 && (entry = some_entry(focus)) != NULL; i++)
			act_disturb(writer, focus, entry);
		read_some(reader, mode);
		act_plain(XUNDO, writer, NULL, 1);
	}
	else if (transaction_owner == NULL && scenario->sql_writes && one_in(2))
		disturb_from_outside(entry);
	else
		act_disturb(writer, focus, entry);
	for (int i = 0; i < 10 && act_get(reader, focus, mode, "@;") == 0; i++)
		continue;
}

static void
step(void)
{
	static const int reads[] = {1, 2, 3, 4, 5, 5, 6, 6, 7, 7, 8, 15, 16};
	static const int runs[] = {2, 3, 5, 6};
	Open *open = one_in(4) ? observer_of(writer) - 1 - below(2) : writer;
	int choice = below(100);

	if (one_in(12))
		focus = some_set();
	if (scenario->read_ahead && one_in(50))
		loops_run(writer, scenario->sql_writes ? change_by_outsider : NULL);
	if (scenario->read_ahead && one_in(40))
		jobs_run(writer, focus);
	if (one_in(500))
		jobs_drain(writer, focus);
	if (one_in(15) && store_contents(focus)->count < population(focus))
		loops_chase_the_end(writer, focus);

	if (choice < 32)
		change_entry(open);
	else if (choice < 42)
		ambush();
	else if (choice < 60)
		search(open);
	else if (choice < 70)
		act_get(open, focus, focus->key && one_in(3) ? 7 : ONE_OF(reads), NULL);
	else if (choice < 75)
		act_run(open, focus, ONE_OF(runs), true);
	else if (choice < 78)
		act_plain(CLOSE, open, focus, 2 + below(2));
	else if (choice < 81)
		act_plain(INFO, open, focus, one_in(2) ? 202 : 205);
	else if (choice < 84)
		act_control(open);
	else if (choice < 90)
		act_wrongly(open, focus);
	else if (choice < 94 && transaction_owner &&
			 (transaction_depth == MAX_LEVELS || (transactions_nest ? one_in(4) : !one_in(8))))
		end_transaction();
	else if (choice < 94)
		begin_transaction();
	else
		next_turn();
}

/* Masters come first in the schema. */
static void
fill(void)
{
	for (int number = 1; number <= SET_COUNT; number++)
	{
		const Set *set = set_by_number(number);

		for (int i = store_contents(set)->count; set->kind != 'A' && i < population(set); i++)
			act_put(writer, set);
	}
}

/* Empties each detail and fills it again, as a program does with a work file. */
static void
refill_details(bool in_transaction)
{
	for (int number = 1; number <= SET_COUNT; number++)
	{
		const Set *set = set_by_number(number);

		if (set->key != NULL)
			continue;
		if (in_transaction)
			act_plain(XBEGIN, writer, NULL, 1);
		act_plain(CLOSE, writer, set, 3);
		while (act_get(writer, set, 2, "@;") == 0)
			act_plain(DELETE, writer, set, 1);
		if (in_transaction)
			act_plain(XEND, writer, NULL, 1);
		act_plain(INFO, writer, set, 205);
	}
	fill();
}

static void
read_to_the_end(Open *open, const Set *set, int mode)
{
	while (act_get(open, set, mode, "@;") == 0)
		continue;
}

/* Every entry serially, and every chain. */
static void
read_everything(Open *open)
{
	for (int number = 1; number <= SET_COUNT; number++)
	{
		const Set *set = set_by_number(number);

		act_plain(INFO, open, set, 205);
		act_plain(CLOSE, open, set, 3);
		read_to_the_end(open, set, 2);
		for (const Path *path = set->paths; path < set->paths + set->path_count; path++)
			FOR_EACH_ENTRY (head, path->master)
			{
				const Item *item = path->search->item;
				Frame frame = new_frame(open, set, 10);

				write_reference(open, item->name, item->number, frame.list);
				write_value(open, item, head->image + path->master->key->offset, frame.argument);
				check_call(FIND, open, &frame);
				read_to_the_end(open, set, 5 + below(2));
			}
	}
}

void
workload_run(const Scenario *chosen, int steps)
{
	int open_count = chosen->processes * OPENS_PER_PROCESS;

	scenario = chosen;
	for (int i = 0; i < open_count; i++)
		open_base(&opens[i]);
	writer = &opens[0];
	focus = some_set();
	if (writer->mode == 1)
		act_plain(LOCK, writer, NULL, 1);
	check_choices(writer);
	read_everything(observer_of(writer));
	fill();
	refill_details(true);
	refill_details(false);
	for (int i = 0; i < steps; i++)
		step();
	while (transaction_owner)
		end_transaction();
	read_everything(observer_of(writer));
	for (int i = 0; i < open_count; i++)
		act_plain(CLOSE, &opens[i], NULL, 1);
}
