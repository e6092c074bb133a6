/*
 * describe.c
 *	  A step of the plan for each difference between the base and the new schema.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "core/codec/language.h"
#include "core/dbschema/text.h"
#include "server/restructure/plan/describe.h"

char *
item_type_text(const TiItem *item)
{
	char *type = palloc(TI_TYPE_SIZE);

	ti_item_type(item, type);
	return type;
}

const char *
name_of_item(const Base *base, int item)
{
	return ti_item(base->schema, item)->name;
}

static char *
class_list(TiClasses classes)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int user_class = 0; user_class < TI_CREATOR_CLASS; user_class++)
	{
		if (classes >> user_class & 1)
			appendStringInfo(&list, "%s%d", list.len > 0 ? "," : "", user_class);
	}
	return list.data;
}

const char *
class_lists(TiClasses readers, TiClasses writers)
{
	if (readers == ~(TiClasses) 0 && writers == 0)
		return "none";
	return psprintf("(%s/%s)", class_list(readers & ~writers), class_list(writers));
}

Step *
describe_difference(Change *change, const SetChange *set, int effects, const char *what,
					const char *owner, const char *old, const char *new)
{
	if (strcmp(old, new) == 0)
		return NULL;
	return add_change(change, set, effects, "change %s of %s from %s to %s", what, owner,
					  old[0] != '\0' ? old : "nothing", new[0] != '\0' ? new : "nothing");
}

void
describe_options(Change *change, const SetChange *set, TiOptionScope scope, int old, int new,
				 const char *owner)
{
	char old_value[TI_OPTION_VALUE_SIZE];
	char new_value[TI_OPTION_VALUE_SIZE];
	const char *name;

	for (int nth = 0;
		 (name = ti_option_get(change->old->schema, scope, old, nth, old_value)) != NULL; nth++)
	{
		(void) ti_option_get(change->new->schema, scope, new, nth, new_value);
		if (strcmp(old_value, new_value) != 0)
			(void) describe_difference(change, set, 0, psprintf("option %s", name), owner,
									   old_value, new_value);
	}
}

void
describe_number(Change *change, Step **step, const SetChange *set, const char *what,
				const char *name, int old, int new)
{
	if (old == new)
		return;
	if (*step == NULL)
		*step = add_change(change, set, EFFECT_RENUMBERS | EFFECT_REWRITES, "renumber %s", what);
	if (step_count(*step))
		step_example(*step, "%s from %d to %d", name, old, new);
}

static void
describe_header(Change *change, TiClasses new_passwords)
{
	const TiSchema *old = change->old->schema;
	const TiSchema *new = change->new->schema;

	(void) describe_difference(change, NULL, 0, "the name", "the schema", old->name, new->name);
	(void) describe_difference(change, NULL, 0, "the language", "the base",
							   ti_language(old->language)->name, ti_language(new->language)->name);
	describe_options(change, NULL, TI_BASE_OPTION, 0, 0, "the base");
	(void) describe_difference(change, NULL, 0, "the excluded words", "the base",
							   old->excluded_words != NULL ? old->excluded_words : "",
							   new->excluded_words != NULL ? new->excluded_words : "");
	if (new_passwords != 0)
		add_change(change, NULL, 0, "set the password of class %s", class_list(new_passwords));
}

static void
describe_item(Change *change, int number)
{
	const TiItem *new = ti_item(change->new->schema, number);
	const TiItem *old = change->old_items[number] != 0
							? ti_item(change->old->schema, change->old_items[number])
							: NULL;
	const char *owner = psprintf("item %s", new->name);
	int first = list_length(change->steps);
	ListCell *cell;

	if (old == NULL)
		add_change(change, NULL, 0, "add item %s, %s", new->name, item_type_text(new));
	else
	{
		if (strcmp(old->name, new->name) != 0)
			add_change(change, NULL, EFFECT_SQL, "rename item %s to %s", old->name, new->name);
		(void) describe_difference(change, NULL, 0, "the type", owner, item_type_text(old),
								   item_type_text(new));
		(void) describe_difference(change, NULL, 0, "the class lists", owner,
								   class_lists(old->readers, old->writers),
								   class_lists(new->readers, new->writers));
		describe_options(change, NULL, TI_ITEM_OPTION, change->old_items[number], number, owner);
	}
	for_each_from (cell, change->steps, first)
		((Step *) lfirst(cell))->item_name = new->name;
}

static void
describe_items(Change *change)
{
	Step *renumbering = NULL;

	for (int number = 1; number <= change->old->schema->item_count; number++)
	{
		const char *name = name_of_item(change->old, number);

		if (change->new_items[number] == 0)
			add_change(change, NULL, 0, "drop item %s", name)->item_name = name;
	}
	for (int number = 1; number <= change->new->schema->item_count; number++)
		describe_item(change, number);
	for (int number = 1; number <= change->new->schema->item_count; number++)
	{
		if (change->old_items[number] != 0)
			describe_number(change, &renumbering, NULL, "items", name_of_item(change->new, number),
							change->old_items[number], number);
	}
}

/* "new_items" is for an old index item, whose items are then shown under their new names. */
static char *
segments_of(const Change *change, const TiIndexItem *index, const int *new_items)
{
	StringInfoData text;

	initStringInfo(&text);
	for (const TiSegment *segment = index->segments;
		 segment < index->segments + index->segment_count; segment++)
	{
		const TiItem *item =
			ti_item((new_items != NULL ? change->old : change->new)->schema, segment->item);
		int successor = new_items != NULL ? new_items[segment->item] : 0;

		appendStringInfo(&text, "%s%s", text.len > 0 ? "," : "",
						 successor != 0 ? name_of_item(change->new, successor) : item->name);
		if (segment->size < item->size)
			appendStringInfo(&text, ":%d.%d", segment->start + 1, segment->size);
	}
	return psprintf("%s%s", text.data, index->skip_empty ? " (EMPTY)" : "");
}

static void
describe_index_items(Change *change)
{
	const TiSchema *old = change->old->schema;
	const TiSchema *new = change->new->schema;
	Step *renumbering = NULL;

	for (int i = 0; i < old->index_item_count; i++)
	{
		if (ti_index_item_named(new, old->index_items[i].name) == 0)
			add_change(change, NULL, 0, "drop index item %s", old->index_items[i].name);
	}
	for (int i = 0; i < new->index_item_count; i++)
	{
		const TiIndexItem *index = &new->index_items[i];
		int number = ti_index_item_named(old, index->name);

		if (number == 0)
		{
			add_change(change, NULL, 0, "add index item %s = %s", index->name,
					   segments_of(change, index, NULL));
			continue;
		}
		(void) describe_difference(
			change, NULL, 0, "the segments", psprintf("index item %s", index->name),
			segments_of(change, ti_index_item(old, number), change->new_items),
			segments_of(change, index, NULL));
		describe_number(change, &renumbering, NULL, "index items", index->name, number,
						TI_FIRST_INDEX_ITEM + i);
	}
}

static char *
printed(const TiSchema *schema)
{
	StringInfoData text;

	initStringInfo(&text);
	ti_schema_print(schema, (TiPrinter){append_printed, &text});
	return text.data;
}

void
describe_base(Change *change, TiClasses new_passwords)
{
	describe_header(change, new_passwords);
	describe_items(change);
	describe_index_items(change);
}

void
describe_text(Change *change)
{
	if (!change->has_changes &&
		strcmp(printed(change->old->schema), printed(change->new->schema)) != 0)
		add_change(change, NULL, 0, "store the new schema text");
}
