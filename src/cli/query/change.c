/*
 * change.c
 *	  REPLACE and DELETE, each of which is one transaction.
 *
 * SQL finds the entries, but as in ADD the intrinsics change them.  Only those can store every
 * byte, such as a P item's sign, and with them the server itself applies the class and open mode.
 */
#include <strings.h>

#include "cli/query/commands.h"
#include "cli/query/selection.h"
#include "cli/support/terminal.h"

#define ALLOW_CRITICAL_UPDATES 5

typedef struct Change
{
	const Part *part;
	TiIntrinsic intrinsic;

	/* REPLACE: the items, and the new values of some of their sub-items */
	TiList list;
	uint8_t bytes[TI_MAX_ENTRY_BYTES];
	bool given[TI_MAX_ENTRY_BYTES];

	long changed;
	long with_details;
} Change;

static Selection *
changeable_selection(TiIntrinsic intrinsic)
{
	Selection *selection = selection_required();

	if (selection->kind != SELECTED_BY_FIND)
		fatal("what FIND CHAIN or MULTIFIND has selected cannot be changed; use FIND");
	base_require_writing(selection->scope.parts->base, selection->scope.parts->set, intrinsic);
	return selection;
}

static void
require_success(const Answer *answer, TiIntrinsic intrinsic, int32_t record)
{
	if (answer->reply.result.condition != TI_OK)
		fatal("nothing was changed, because of record %d: %s", record,
			  condition_text(answer, intrinsic, intrinsic == TI_DBGET ? 4 : 1));
}

/* Any unforeseen condition undoes the whole command, and so also the calls that followed it. */
static void
change_batch(const int32_t *records, int count, void *context)
{
	static const TiList no_items;
	Change *change = context;
	const Part *part = change->part;
	const Answer *answers = NULL;
	Calls reads = NO_CALLS;
	Calls calls = NO_CALLS;

	/* The sub-items that are not given keep their values, so those must be read first. */
	if (memchr(change->given, false, change->list.size))
	{
		for (int i = 0; i < count; i++)
			calls_add_read(&reads, part->base, part->set, records[i], &change->list);
		answers = calls_make(&reads);
	}
	for (int i = 0; i < count; i++)
	{
		if (answers)
			require_success(&answers[i], TI_DBGET, records[i]);
		for (size_t at = 0; answers && at < answers[i].size && at < sizeof(change->bytes); at++)
			if (!change->given[at])
				change->bytes[at] = answers[i].body[at];
		calls_add_read(&calls, part->base, part->set, records[i], &no_items);
		calls_add_write(&calls, part->base, part->set, change->intrinsic, &change->list,
						change->bytes);
	}
	answers = calls_make(&calls);
	for (int i = 0; i < count; i++, answers += 2)
	{
		bool with_details = answers[1].reply.result.condition == TI_CHAIN_NOT_EMPTY;

		require_success(&answers[0], TI_DBGET, records[i]);
		if (!with_details)
			require_success(&answers[1], change->intrinsic, records[i]);
		change->with_details += with_details;
		change->changed += !with_details;
	}
}

/* Not even --quiet may hide this. */
static void
tell_of_skipped(long count, const char *done, const char *reason)
{
	const char *message = text_of("%ld ENTRIES NOT %s BECAUSE %s", count, done, reason);

	if (count > 0 && query_options.quiet)
		report("warning", "%s%s", dialogue_place(), message);
	else if (count > 0)
		say("%s", message);
}

/*
 * The set's DBLOCK keeps the entries as they are once they have been seen to qualify, except from
 * programs in open mode 2, which need take no locks.  There the isolation level fails the command.
 */
static void
change_selection(Selection *selection, Change *change)
{
	const char *done = change->intrinsic == TI_DBDELETE ? "DELETED" : "REPLACED";

	change->part = selection->scope.parts;
	scope_lock(&selection->scope, true);
	sql_run(change->part->base->access.open_mode == 2 ? "BEGIN ISOLATION LEVEL REPEATABLE READ"
													  : "BEGIN",
			false);
	selection_batches(selection, selection->where, change_batch, change);

	/* Once the changes may be committed, the command must not say that it was interrupted. */
	hold_interrupts();
	sql_run("COMMIT", false);

	tell_of_skipped(selection->count - change->changed - change->with_details, done,
					"THEY NO LONGER QUALIFY");
	tell_of_skipped(change->with_details, done, "CORRESPONDING DETAIL DATA ENTRIES EXIST");
	if (change->changed < selection->count)
		say("%ld OF %ld QUALIFYING ENTRIES %s", change->changed, selection->count, done);
}

/* Returns whether the item is a search or sort item. */
static bool
require_replaceable(const Field *field)
{
	const TiAccess *access = &field->part->base->access;
	const TiSet *set = field->part->set;

	if (!ti_can_update(access, set, field->number))
		fatal("ILLEGAL ACCESS: user class %d may not change %s", access->user_class,
			  field->item->name);
	if (!ti_is_critical(set, field->number))
		return false;
	if (ti_is_master(set))
		fatal("%s is the key of %s, and cannot be replaced", field->item->name, set->name);
	if (access->schema->options.ciupdate == TI_CIUPDATE_DISALLOWED ||
		!ti_mode_modifies(access->open_mode))
		fatal("%s is a search or sort item; to replace it needs CIUPDATE, and mode 1, 3 or 4",
			  field->item->name);
	return true;
}

static void
set_new_value(Change *change, const Field *field, const uint8_t *value)
{
	TiList *list = &change->list;
	int offset = field->element * field->item->width;
	int place = 0;

	for (; place < list->count && list->items[place] != field->number; place++)
		offset += ti_item(field->part->base->access.schema, list->items[place])->size;
	if (place == list->count)
	{
		list->items[list->count++] = field->number;
		list->size += field->item->size;
	}
	if (change->given[offset])
		fatal("%s is given twice", field_label(field));
	memcpy(change->bytes + offset, value, field->item->width);
	memset(change->given + offset, true, field->item->width);
}

void
query_replace(Scanner *scanner)
{
	Change change = {.intrinsic = TI_DBUPDATE};
	Selection *selection = changeable_selection(TI_DBUPDATE);
	const Part *part = selection->scope.parts;
	Text assignments = EMPTY_TEXT;
	bool critical = false;

	take(scanner, ",");
	while (next_statement(scanner))
	{
		Field field = expect_field(scanner, &selection->scope);
		Literal literal = {.quoted = true};
		const uint8_t *value;

		critical |= require_replaceable(&field);
		expect(scanner, "=");
		if (!(literal.text = take_quoted(scanner)))
			expected(scanner, "a value in quotes");
		if (!at_statement_end(scanner))
			expected(scanner, "\";\" or END");
		value =
			stored_value(&field, resolved_literal(&field, literal).text, field.item->type == 'U');
		set_new_value(&change, &field, value);
		text_join(&assignments, ", ", "%s = %s", column_sql(&field), constant_sql(&field, value));
	}
	if (change.list.count == 0)
		fatal("REPLACE needs an item and its new value");

	if (query_options.translate)
		sql_show(text_of("UPDATE %s SET %s%s", table_sql(part), assignments.string,
						 where_clause(selection->where)));
	else if (!selection_is_empty(selection))
	{
		if (critical)
			base_call(part->base, &(TiRequest){.intrinsic = TI_DBCONTROL,
											   .mode = ALLOW_CRITICAL_UPDATES,
											   .control.mode = ALLOW_CRITICAL_UPDATES});
		change_selection(selection, &change);
	}
}

static void
show_delete(const Selection *selection)
{
	const Part *part = selection->scope.parts;
	const TiSet *set = part->set;
	Text where = EMPTY_TEXT;

	if (selection->where)
		text_add(&where, "%s", selection->where);
	for (int i = 0; ti_is_master(set) && i < set->path_count; i++)
	{
		Part detail = {part->base, .set = ti_reachable_set(&part->base->access, set->paths[i].set)};
		Field key = field_of(part, set->key_item);
		Field search;

		if (!detail.set)
			continue;
		search = field_of(&detail, set->paths[i].search_item);
		text_join(&where, "\n  AND ", "NOT EXISTS (SELECT FROM %s AS d WHERE d.%s = %s.%s)",
				  table_sql(&detail), column_sql(&search), table_sql(part), column_sql(&key));
	}
	sql_show(text_of("DELETE FROM %s%s", table_sql(part), where_clause(where.string)));
}

static bool
is_confirmed(void)
{
	while (!query_options.job)
	{
		const char *answer;

		say("DELETE ALL RETRIEVED ENTRIES (YES OR NO)?");
		answer = ask(">>");
		answer += strspn(answer, " ");
		if (strcasecmp(answer, "YES") == 0 || strcasecmp(answer, "NO") == 0)
			return strcasecmp(answer, "YES") == 0;
		complain("the answer must be YES or NO");
	}
	return true;
}

void
query_delete(Scanner *scanner)
{
	Selection *selection = changeable_selection(TI_DBDELETE);

	expect_end(scanner);
	if (selection_is_empty(selection) || !is_confirmed())
		return;
	if (query_options.translate)
		show_delete(selection);
	else
		change_selection(selection, &(Change){.intrinsic = TI_DBDELETE});

	/* New entries will get these record numbers. */
	selection_clear();
}

void
query_update(Scanner *scanner)
{
	if (take_word(scanner, "ADD"))
		query_add(scanner);
	else if (take_word(scanner, "REPLACE"))
		query_replace(scanner);
	else if (take_word(scanner, "DELETE"))
		query_delete(scanner);
	else
		expected(scanner, "ADD, REPLACE, DELETE or a procedure's name");
}
