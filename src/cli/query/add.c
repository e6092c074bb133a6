/*
 * add.c
 *	  ADD, which asks for new entries item by item, and commits each.
 */
#include "cli/query/commands.h"
#include "cli/query/sql.h"
#include "cli/query/values.h"

typedef struct NewEntry
{
	Scope scope;
	Field *fields;
	int field_count;
	TiList list;
	uint8_t bytes[TI_MAX_ENTRY_BYTES];

	/* The question in hand */
	const Field *field;
	uint8_t *value;
	const char *answer;
} NewEntry;

static void
take_answer(void *argument)
{
	const NewEntry *entry = argument;
	const Field *field = entry->field;

	if (entry->answer[0])
		memcpy(entry->value,
			   stored_value(field, literal_of_answer(entry->answer).text, field->item->type == 'U'),
			   field->item->width);
	else if (ti_is_critical(field->part->set, field->number))
		fatal("%s needs a value", field->item->name);
}

/* False for the answer that ends ADD. */
static bool
ask_for_entry(NewEntry *entry)
{
	entry->value = memset(entry->bytes, 0, sizeof(entry->bytes));
	for (entry->field = entry->fields; entry->field < entry->fields + entry->field_count;)
	{
		const char *failure;

		entry->answer = ask(text_of("%-*s=>>", TI_NAME_LENGTH, field_label(entry->field)));
		if (strcmp(entry->answer, "//") == 0)
			return false;
		if ((failure = try_step(take_answer, entry)))
			complain(failure);
		else
			entry->value += entry->field++->item->width;
	}
	return true;
}

static void
show_insert(const NewEntry *entry)
{
	const uint8_t *value = entry->bytes;
	Text columns = EMPTY_TEXT;
	Text constants = EMPTY_TEXT;

	for (const Field *field = entry->fields; field < entry->fields + entry->field_count; field++)
	{
		text_join(&columns, ", ", "%s", column_sql(field));
		text_join(&constants, ", ", "%s",
				  field->item->kind == TI_TEXT && !*value ? "''" : constant_sql(field, value));
		value += field->item->width;
	}
	sql_show(text_of("INSERT INTO %s (%s)\nVALUES (%s)", table_sql(entry->scope.parts),
					 columns.string, constants.string));
}

static void
put_entry(void *argument)
{
	const NewEntry *entry = argument;
	const Part *part = entry->scope.parts;
	Calls calls = NO_CALLS;
	const Answer *answer;

	scope_lock(&entry->scope, true);
	calls_add_write(&calls, part->base, part->set, TI_DBPUT, &entry->list, entry->bytes);
	answer = calls_make(&calls);
	if (answer->reply.result.condition != TI_OK)
		fatal("the entry was not added: %s", condition_text(answer, TI_DBPUT, 1));
}

void
query_add(Scanner *scanner)
{
	NewEntry *entry = scratch_allocate(sizeof(NewEntry));
	Part part;

	take(scanner, ",");
	part = expect_set(scanner, NULL);
	expect_end(scanner);
	base_require_writing(part.base, part.set, TI_DBPUT);
	scope_add(&entry->scope, &part);
	entry->fields = scope_fields(&entry->scope, &entry->field_count);
	ti_list_all(&part.base->access, part.set, &entry->list);

	for (TiArena mark = scratch_mark(); ask_for_entry(entry); scratch_rewind(mark))
	{
		const char *failure;

		if (query_options.translate)
			show_insert(entry);
		else if ((failure = try_step(put_entry, entry)))
			complain(failure);
		bases_unlock();
	}
}
