/*
 * describe.c
 *	  A step of the plan for each difference between the base and the new schema.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "core/codec/language.h"
#include "core/dbschema/text.h"
#include "server/admin/objects/objects.h"
#include "server/restructure/plan/steps.h"

#define add_change(change, ...) add_step(change, STEP_CHANGE, __VA_ARGS__)
#define FIELD_EFFECTS (EFFECT_REWRITES | EFFECT_BUFFER)

static const char *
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

static const char *
class_lists(TiClasses readers, TiClasses writers)
{
	if (readers == ~(TiClasses) 0 && writers == 0)
		return "none";
	return psprintf("(%s/%s)", class_list(readers & ~writers), class_list(writers));
}

static void
describe_difference(Change *change, const SetChange *set, int effects, const char *what,
					const char *owner, const char *old, const char *new)
{
	if (strcmp(old, new) != 0)
		add_change(change, set, effects, "change %s of %s from %s to %s", what, owner,
				   old[0] != '\0' ? old : "nothing", new[0] != '\0' ? new : "nothing");
}

static void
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
		describe_difference(change, set, 0, psprintf("option %s", name), owner, old_value,
							new_value);
	}
}

/* Notes a new number, in a step that is made for the first. */
static void
describe_number(Change *change, Step **step, const SetChange *set, const char *what,
				const char *name, int old, int new)
{
	if (old == new)
		return;
	if (*step == NULL)
		*step = add_change(change, set, EFFECT_RENUMBERS | EFFECT_REWRITES, "renumber %s", what);
	if (count_case(change, step, STEP_CHANGE, set))
		step_example(*step, "%s from %d to %d", name, old, new);
}

static void
describe_base(Change *change, TiClasses new_passwords)
{
	const TiSchema *old = change->old->schema;
	const TiSchema *new = change->new->schema;

	describe_difference(change, NULL, 0, "the name", "the schema", old->name, new->name);
	describe_difference(change, NULL, 0, "the language", "the base",
						ti_language(old->language)->name, ti_language(new->language)->name);
	describe_options(change, NULL, TI_BASE_OPTION, 0, 0, "the base");
	describe_difference(change, NULL, 0, "the excluded words", "the base",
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
		describe_difference(change, NULL, 0, "the type", owner, item_type_text(old),
							item_type_text(new));
		describe_difference(change, NULL, 0, "the class lists", owner,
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
		describe_difference(change, NULL, 0, "the segments", psprintf("index item %s", index->name),
							segments_of(change, ti_index_item(old, number), change->new_items),
							segments_of(change, index, NULL));
		describe_number(change, &renumbering, NULL, "index items", index->name, number,
						TI_FIRST_INDEX_ITEM + i);
	}
}

static void
describe_field(Change *change, const SetChange *set, int index)
{
	const FieldChange *field = &set->fields[index];
	const char *name = psprintf("%s.%s", set->new->name, field->to->name);
	Step *step = NULL;

	if (field->old == TI_NO_FIELD)
	{
		step = add_change(change, set, FIELD_EFFECTS, "add field %s, %s", name,
						  item_type_text(field->to));
		if (field->filled)
			step->description = psprintf(
				"%s, filled with %s", step->description,
				shown_value(field->to, change->new->schema->options.charset, field->filler));
	}
	else if (strcmp(item_type_text(field->from), item_type_text(field->to)) != 0)
		step = add_change(
			change, set, FIELD_EFFECTS, "%s field %s from %s (%d bytes) to %s (%d bytes)",
			field->keeps_bytes ? "relabel" : "convert", name, item_type_text(field->from),
			field->from->size, item_type_text(field->to), field->to->size);
	else if (field->from->kind != field->to->kind || field->from->decimals != field->to->decimals)
		step = add_change(change, set, EFFECT_REWRITES | EFFECT_SQL,
						  "change what SQL shows for field %s", name);
	if (step != NULL)
		step->item_name = field->to->name;
	if (field->old != TI_NO_FIELD)
		describe_options(change, set, TI_FIELD_OPTION, ti_field_number(set->old, field->old),
						 ti_field_number(set->new, index), name);
	else if (set->new->fields[index].keywords.enabled)
		add_change(change, set, 0, "index the keywords of %s", name);
}

static void
describe_fields(Change *change, const SetChange *set)
{
	bool in_order = true;
	int last = TI_NO_FIELD;

	for (int i = 0; i < set->old->field_count; i++)
	{
		const char *name = name_of_item(change->old, set->old->fields[i].item);

		if (set->successors[i] == TI_NO_FIELD)
			add_change(change, set, FIELD_EFFECTS | EFFECT_SQL, "drop field %s.%s", set->new->name,
					   name)
				->item_name = name;
		else
		{
			in_order &= set->successors[i] > last;
			last = set->successors[i];
		}
	}
	for (int i = 0; i < set->new->field_count; i++)
		describe_field(change, set, i);
	if (!in_order)
		add_change(change, set, FIELD_EFFECTS, "reorder the fields of %s", set->new->name);
}

/* An old item's name, or its successor's, so that a rename alone shows no difference. */
static const char *
current_item_name(const Change *change, int old)
{
	if (old == 0)
		return "";
	return change->new_items[old] != 0 ? name_of_item(change->new, change->new_items[old])
									   : name_of_item(change->old, old);
}

static void
describe_path(Change *change, const SetChange *set, const TiPath *new)
{
	const PathChange *path = &set->paths[new->number - 1];
	const char *master = ti_set(change->new->schema, new->set)->name;
	const char *sort = new->sort_item != 0 ? name_of_item(change->new, new->sort_item) : "";
	const char *owner =
		psprintf("path %s.%s", set->new->name, name_of_item(change->new, new->search_item));
	const TiPath *old;

	if (path->old == NULL)
	{
		add_change(change, set, EFFECT_REWRITES, "add %s to %s, %s%s", owner, master,
				   new->sort_item != 0 ? "sorted by " : "in record order", sort);
		return;
	}
	old = &set->old->paths[path->old->number - 1];
	if (change->new_sets[old->set] != new->set)
		add_change(change, set, EFFECT_REWRITES, "lead %s to %s instead of %s", owner, master,
				   ti_set(change->old->schema, old->set)->name);
	describe_difference(change, set, EFFECT_REWRITES | (new->sort_item != 0 ? EFFECT_REORDERS : 0),
						"the sort item", owner, current_item_name(change, old->sort_item), sort);
	if (strcmp(current_item_name(change, old->sort_item), sort) == 0 && path->precedence == BY_RANK)
		add_change(change, set, EFFECT_REWRITES | EFFECT_REORDERS,
				   "sort the chains of %s again, since %s or what breaks its ties changes", owner,
				   sort);
}

static void
describe_paths(Change *change, const SetChange *set)
{
	Step *renumbering = NULL;
	bool kept[TI_MAX_DETAIL_PATHS] = {false};

	for (int i = 0; i < set->layout->path_count; i++)
	{
		describe_path(change, set, &set->new->paths[i]);
		if (set->paths[i].old == NULL)
			continue;
		kept[set->paths[i].old->number - 1] = true;
		describe_number(change, &renumbering, set, psprintf("the paths of %s", set->new->name),
						set->layout->paths[i].search->item->name, set->paths[i].old->number, i + 1);
	}
	for (int i = 0; i < set->table->path_count; i++)
	{
		if (!kept[i])
			add_change(change, set, EFFECT_REWRITES, "drop path %s.%s", set->new->name,
					   set->table->paths[i].search->item->name);
	}
	if (set->table->path_count > 0 && set->layout->path_count > 0)
		describe_difference(
			change, set, 0, "the primary path", set->new->name,
			current_item_name(change, set->old->paths[set->old->primary_path - 1].search_item),
			name_of_item(change->new, set->new->paths[set->new->primary_path - 1].search_item));
}

/* A master's paths are numbered in the order of its details. */
static void
describe_master_paths(Change *change, const SetChange *master)
{
	Step *renumbering = NULL;

	for (int i = 0; i < master->new->path_count; i++)
	{
		const TiPath *link = &master->new->paths[i];
		const SetChange *detail = &change->sets[link->set - 1];
		const Path *old = detail->paths[link->number - 1].old;

		for (int j = 0; old != NULL && j < master->old->path_count; j++)
		{
			if (master->old->paths[j].set == detail->old->number &&
				master->old->paths[j].number == old->number)
				describe_number(change, &renumbering, master,
								psprintf("the paths of %s", master->new->name),
								psprintf("%s.%s", detail->new->name,
										 name_of_item(change->new, link->search_item)),
								j + 1, i + 1);
		}
	}
}

static char *
capacity_of(const TiSet *set)
{
	char *text = psprintf("%d", set->maximum);

	if (set->increment_percent != 0)
		return psprintf("%s,%d,%d%%", text, set->initial, set->increment_percent);
	return set->initial < set->maximum ? psprintf("%s,%d,%d", text, set->initial, set->increment)
									   : text;
}

static char *
indexes_of(const Base *base, const TiSet *set)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = 0; i < set->index_count; i++)
		appendStringInfo(&list, "%s%s", i > 0 ? "," : "",
						 ti_index_item(base->schema, set->indexes[i])->name);
	return list.data;
}

static void
describe_set(Change *change, const SetChange *set)
{
	const TiSet *old = set->old;
	const TiSet *new = set->new;

	if (strcmp(old->name, new->name) != 0)
		add_change(change, set, EFFECT_SQL, "rename set %s to %s", old->name, new->name);
	describe_difference(change, set, EFFECT_REWRITES, "the type", new->name, set_type_name(old),
						set_type_name(new));
	if (old->type == TI_AUTOMATIC && new->type == TI_MANUAL)
		add_step(change, STEP_NOTE, set, 0,
				 "programs must now add an entry to %s before its details", new->name);
	describe_fields(change, set);
	describe_paths(change, set);
	if (ti_is_master(old) && ti_is_master(new))
	{
		describe_difference(change, set, EFFECT_REWRITES, "the key item", new->name,
							current_item_name(change, old->key_item),
							name_of_item(change->new, new->key_item));
		describe_master_paths(change, set);
	}
	if (old->indexed != new->indexed)
		add_change(change, set, 0, "%s %s", new->indexed ? "add a B-tree to" : "drop the B-tree of",
				   new->name);
	describe_difference(change, set, EFFECT_REWRITES, "the indexes", new->name,
						indexes_of(change->old, old), indexes_of(change->new, new));
	describe_difference(change, set, 0, "the class lists", new->name,
						class_lists(old->readers, old->writers),
						class_lists(new->readers, new->writers));
	describe_difference(change, set, 0, "the capacity", new->name, capacity_of(old),
						capacity_of(new));
	describe_difference(change, set, 0, "the blocking factor", new->name,
						psprintf("%d", old->blocking_factor), psprintf("%d", new->blocking_factor));
	describe_options(change, set, TI_SET_OPTION, old->number, new->number, new->name);
	if (set->loses_entries && old->type == TI_AUTOMATIC)
		add_change(change, set, 0, "delete the entries of %s that are left without details",
				   new->name);
}

static void
describe_sets(Change *change)
{
	Step *renumbering = NULL;

	for (int number = 1; number <= change->old->schema->set_count; number++)
	{
		const char *name = ti_set(change->old->schema, number)->name;

		if (change->new_sets[number] == 0)
			add_change(change, NULL, EFFECT_SQL, "drop set %s", name)->set_name = name;
	}
	foreach_set (set, change)
	{
		if (set->old != NULL)
			describe_set(change, set);
		else
			add_change(change, set, 0, "add set %s, %s", set->new->name, set_type_name(set->new));
	}
	foreach_set (set, change)
	{
		if (set->old != NULL)
			describe_number(change, &renumbering, NULL, "sets", set->new->name, set->old->number,
							set->new->number);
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
describe_differences(Change *change, TiClasses new_passwords)
{
	describe_base(change, new_passwords);
	describe_items(change);
	describe_index_items(change);
	describe_sets(change);
	if (!change->has_changes &&
		strcmp(printed(change->old->schema), printed(change->new->schema)) != 0)
		add_change(change, NULL, 0, "store the new schema text");
}
