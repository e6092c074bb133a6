/*
 * describe_sets.c
 *	  The steps for sets, with their fields and paths.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "server/admin/objects/objects.h"
#include "server/restructure/plan/describe.h"

#define FIELD_EFFECTS (EFFECT_REWRITES | EFFECT_BUFFER)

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
	if (describe_difference(
			change, set, EFFECT_REWRITES | (new->sort_item != 0 ? EFFECT_REORDERS : 0),
			"the sort item", owner, current_item_name(change, old->sort_item), sort) == NULL &&
		path->precedence == BY_RANK)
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
		(void) describe_difference(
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
	(void) describe_difference(change, set, EFFECT_REWRITES, "the type", new->name,
							   set_type_name(old), set_type_name(new));
	if (old->type == TI_AUTOMATIC && new->type == TI_MANUAL)
		add_step(change, STEP_NOTE, set, 0,
				 "programs must now add an entry to %s before its details", new->name);
	describe_fields(change, set);
	describe_paths(change, set);
	if (ti_is_master(old) && ti_is_master(new))
	{
		(void) describe_difference(change, set, EFFECT_REWRITES, "the key item", new->name,
								   current_item_name(change, old->key_item),
								   name_of_item(change->new, new->key_item));
		describe_master_paths(change, set);
	}
	if (old->indexed != new->indexed)
		add_change(change, set, 0, "%s %s", new->indexed ? "add a B-tree to" : "drop the B-tree of",
				   new->name);
	(void) describe_difference(change, set, EFFECT_REWRITES, "the indexes", new->name,
							   indexes_of(change->old, old), indexes_of(change->new, new));
	(void) describe_difference(change, set, 0, "the class lists", new->name,
							   class_lists(old->readers, old->writers),
							   class_lists(new->readers, new->writers));
	(void) describe_difference(change, set, 0, "the capacity", new->name, capacity_of(old),
							   capacity_of(new));
	(void) describe_difference(change, set, 0, "the blocking factor", new->name,
							   psprintf("%d", old->blocking_factor),
							   psprintf("%d", new->blocking_factor));
	describe_options(change, set, TI_SET_OPTION, old->number, new->number, new->name);
	if (set->loses_entries && old->type == TI_AUTOMATIC)
		add_change(change, set, 0, "delete the entries of %s that are left without details",
				   new->name);
}

void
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
