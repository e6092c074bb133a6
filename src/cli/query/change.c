/*
 * change.c
 *	  REPLACE and DELETE, each of which is one transaction.
 */
#include <strings.h>

#include "cli/query/commands.h"
#include "cli/query/selection.h"
#include "cli/query/writing.h"
#include "cli/support/terminal.h"

#define BATCH_ENTRIES 500
#define ALLOW_CRITICAL_UPDATES 5

typedef struct Outcome
{
	long changed;
	long with_details;
} Outcome;

static Selection *
changeable_selection(TiIntrinsic intrinsic)
{
	Selection *selection = selection_required();

	if (selection->kind != SELECTED_BY_FIND)
		fatal("what FIND CHAIN or MULTIFIND has selected cannot be changed; use FIND");
	require_write_access(selection->scope.parts, intrinsic);
	return selection;
}

static const char *
where_clause(const Selection *selection)
{
	return selection->where ? text_of("\nWHERE %s", selection->where) : "";
}

/*
 * Keeps those records whose entries still meet the FIND, and returns how many.  The set's DBLOCK
 * keeps them so, except from other programs in open mode 2, which need take no locks.
 */
static int
keep_qualifying(const Selection *selection, int32_t *records, int count)
{
	const Part *part = selection->scope.parts;
	const PGresult *result;
	Text numbers = EMPTY_TEXT;

	for (int i = 0; i < count; i++)
		text_join(&numbers, ",", "%d", records[i]);
	result = sql_run(
		text_of("SELECT _record FROM unnest(%s::int[]) WITH ORDINALITY AS _batch (_record, _place) "
				"JOIN %s USING (_record) WHERE coalesce(%s, false) ORDER BY _place%s",
				sql_value(text_of("{%s}", numbers.string)), table_sql(part),
				selection->where ? selection->where : "true",
				part->base->access.open_mode == 2 ? " FOR NO KEY UPDATE" : ""),
		true);
	for (int i = 0; i < PQntuples(result); i++)
		records[i] = (int32_t) ti_load((const uint8_t *) PQgetvalue(result, i, 0), sizeof(int32_t),
									   TI_BIG_ENDIAN);
	return PQntuples(result);
}

/* The listed items of each entry as they are to be.  Sub-items that are not given must be read. */
static uint8_t *
merged_values(const Part *part, const NewValues *values, const int32_t *records, int count)
{
	size_t size = values->list.size;
	uint8_t *merged = scratch_allocate(count * size);
	const Answer *answers = NULL;
	Calls calls = NO_CALLS;

	if (memchr(values->given, false, size))
	{
		for (int i = 0; i < count; i++)
			calls_add_read(&calls, part->base, part->set, records[i], &values->list);
		answers = calls_make(&calls);
	}
	for (int i = 0; i < count; i++)
	{
		if (answers && answers[i].size < size)
			fatal("record %d: %s", records[i], condition_text(&answers[i], TI_DBGET, 4));
		for (size_t at = 0; at < size; at++)
			merged[i * size + at] =
				answers && !values->given[at] ? answers[i].body[at] : values->bytes[at];
	}
	return merged;
}

/* Any unforeseen condition undoes the whole command, and so also the calls that followed it. */
static void
change_batch(const Part *part, TiIntrinsic intrinsic, const NewValues *values,
			 const int32_t *records, int count, Outcome *outcome)
{
	static const TiList no_items;
	const uint8_t *merged = merged_values(part, values, records, count);
	Calls calls = NO_CALLS;
	const Answer *answer;

	for (int i = 0; i < count; i++)
	{
		calls_add_read(&calls, part->base, part->set, records[i], &no_items);
		calls_add_write(&calls, part, intrinsic, &values->list, merged + i * values->list.size);
	}
	answer = calls_make(&calls);
	for (int i = 0; i < count; i++, answer += 2)
	{
		int condition = answer[1].reply.result.condition;

		if (answer[0].reply.result.condition != TI_OK)
			fatal("nothing was changed, because of record %d: %s", records[i],
				  condition_text(&answer[0], TI_DBGET, 4));
		if (condition != TI_OK && condition != TI_CHAIN_NOT_EMPTY)
			fatal("nothing was changed, because of record %d: %s", records[i],
				  condition_text(&answer[1], intrinsic, 1));
		outcome->changed += condition == TI_OK;
		outcome->with_details += condition == TI_CHAIN_NOT_EMPTY;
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

/* This releases the scratch memory. */
static void
change_selection(const Selection *selection, TiIntrinsic intrinsic, const NewValues *values)
{
	const char *done = intrinsic == TI_DBDELETE ? "DELETED" : "REPLACED";
	const Part *part = selection->scope.parts;
	SelectionCursor cursor = {0};
	int32_t records[BATCH_ENTRIES];
	Outcome outcome = {0};

	base_lock(part->base, &part->set->number, 1);
	sql_run("BEGIN", false);
	for (int count; (count = selection_next(selection, &cursor, records, BATCH_ENTRIES)) > 0;)
	{
		scratch_release();
		change_batch(part, intrinsic, values, records, keep_qualifying(selection, records, count),
					 &outcome);
	}

	/* Once the changes may be committed, the command must not say that it was interrupted. */
	hold_interrupts();
	sql_run("COMMIT", false);

	tell_of_skipped(selection->count - outcome.changed - outcome.with_details, done,
					"THEY NO LONGER QUALIFY");
	tell_of_skipped(outcome.with_details, done, "CORRESPONDING DETAIL DATA ENTRIES EXIST");
	if (outcome.changed < selection->count)
		say("%ld OF %ld QUALIFYING ENTRIES %s", outcome.changed, selection->count, done);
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

void
query_replace(Scanner *scanner)
{
	static NewValues values;
	Selection *selection = changeable_selection(TI_DBUPDATE);
	const Part *part = selection->scope.parts;
	Text assignments = EMPTY_TEXT;
	bool critical = false;

	memset(&values, 0, sizeof(values));
	take(scanner, ",");
	while (next_statement(scanner))
	{
		Field field = expect_field(scanner, &selection->scope);
		Literal literal = {.quoted = true};

		critical |= require_replaceable(&field);
		expect(scanner, "=");
		if (!(literal.text = take_quoted(scanner)))
			expected(scanner, "a value in quotes");
		if (!at_statement_end(scanner))
			expected(scanner, "\";\" or END");
		set_new_value(&values, &field, resolved_literal(&field, literal).text);
		text_join(&assignments, ", ", "%s = %s", column_sql(&field),
				  constant_sql(&field, values.bytes + new_value_offset(&values, &field)));
	}
	if (values.list.count == 0)
		fatal("REPLACE needs an item and its new value");

	if (query_options.translate)
		sql_show(text_of("UPDATE %s SET %s%s", table_sql(part), assignments.string,
						 where_clause(selection)));
	else if (!selection_is_empty(selection))
	{
		if (critical)
			base_call(part->base, &(TiRequest){.intrinsic = TI_DBCONTROL,
											   .mode = ALLOW_CRITICAL_UPDATES,
											   .control.mode = ALLOW_CRITICAL_UPDATES});
		change_selection(selection, TI_DBUPDATE, &values);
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
	sql_show(text_of("DELETE FROM %s%s%s", table_sql(part), where.length ? "\nWHERE " : "",
					 where.string));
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
	static const NewValues no_values;
	const Selection *selection = changeable_selection(TI_DBDELETE);

	expect_end(scanner);
	if (selection_is_empty(selection) || !is_confirmed())
		return;
	if (query_options.translate)
		show_delete(selection);
	else
		change_selection(selection, TI_DBDELETE, &no_values);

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
