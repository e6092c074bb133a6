/*
 * add.c
 *	  ADD, which asks for new entries item by item, and commits each.
 */
#include "cli/query/commands.h"
#include "cli/query/sql.h"
#include "cli/query/writing.h"

typedef struct NewEntry
{
	Part part;
	Field field;        /* that is being asked for */
	const char *answer; /* to that question */
	NewValues values;
} NewEntry;

static void
take_answer(void *argument)
{
	NewEntry *entry = argument;

	set_new_value(&entry->values, &entry->field, literal_of_answer(entry->answer).text);
}

/* False for the answer that ends ADD. */
static bool
ask_for_value(NewEntry *entry)
{
	const Field *field = &entry->field;

	for (;;)
	{
		const char *failure;

		entry->answer = ask(text_of("%-*s=>>", TI_NAME_LENGTH, field_label(field)));
		if (strcmp(entry->answer, "//") == 0)
			return false;
		if (entry->answer[0])
			failure = try_step(take_answer, entry);
		else if (ti_is_critical(entry->part.set, field->number))
			failure = text_of("%s needs a value", field->item->name);
		else
			failure = NULL;
		if (!failure)
			return true;
		complain(failure);
	}
}

static bool
ask_for_entry(NewEntry *entry)
{
	const TiSet *set = entry->part.set;
	Field *field = &entry->field;

	memset(&entry->values, 0, sizeof(entry->values));
	for (int i = 0; i < set->field_count; i++)
		for (*field = field_of(&entry->part, set->fields[i].item);
			 field->element < field->item->elements; field->element++)
			if (!ask_for_value(entry))
				return false;
	return true;
}

static void
show_insert(const NewEntry *entry)
{
	const NewValues *values = &entry->values;
	Text columns = EMPTY_TEXT;
	Text constants = EMPTY_TEXT;

	for (int i = 0; i < values->list.count; i++)
	{
		Field field = field_of(&entry->part, values->list.items[i]);
		Text elements = EMPTY_TEXT;

		text_join(&columns, ", ", "%s", item_column_sql(&field));
		for (; field.element < field.item->elements; field.element++)
		{
			int offset = new_value_offset(values, &field);

			text_join(&elements, ", ", "%s%s",
					  values->given[offset] || field.item->kind != TI_TEXT
						  ? constant_sql(&field, values->bytes + offset)
						  : "''",
					  field.item->elements > 1 && is_numeric(field.item) ? "::numeric" : "");
		}
		text_join(&constants, ", ", field.item->elements > 1 ? "ARRAY[%s]" : "%s", elements.string);
	}
	sql_show(values->list.count == 0
				 ? text_of("INSERT INTO %s DEFAULT VALUES", table_sql(&entry->part))
				 : text_of("INSERT INTO %s (%s)\nVALUES (%s)", table_sql(&entry->part),
						   columns.string, constants.string));
}

static void
put_entry(void *argument)
{
	NewEntry *entry = argument;
	Calls calls = NO_CALLS;
	const Answer *answer;

	base_lock(entry->part.base, &entry->part.set->number, 1);
	calls_add_write(&calls, &entry->part, TI_DBPUT, &entry->values.list, entry->values.bytes);
	answer = calls_make(&calls);
	if (answer->reply.result.condition != TI_OK)
		fatal("the entry was not added: %s", condition_text(answer, TI_DBPUT, 1));
}

void
query_add(Scanner *scanner)
{
	static NewEntry entry;
	const char *base;

	take(scanner, ",");
	base = take_base_name(scanner, true);
	entry.part = required_part(base, expect_name(scanner, "a set's name"));
	expect_end(scanner);
	require_write_access(&entry.part, TI_DBPUT);

	/* A script may add any number of entries, so nothing is kept from one to the next. */
	for (; ask_for_entry(&entry); scratch_release())
	{
		const char *failure = NULL;

		if (query_options.translate)
			show_insert(&entry);
		else if ((failure = try_step(put_entry, &entry)))
			complain(failure);
		bases_unlock();
	}
}
