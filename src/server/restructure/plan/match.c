/*
 * match.c
 *	  Pairing a new schema's items, sets and fields with the base's, by name and by declared rename.
 */
#include "postgres.h"

#include <ctype.h>

#include "miscadmin.h"

#include "server/restructure/plan/steps.h"
#include "server/catalog/parameters.h"

/* Items or sets, which are paired alike. */
typedef struct Names
{
	Change *change;
	TiOptionScope scope;
	const char *noun;
	int count; /* in the new schema */
	int (*number)(const TiSchema *schema, const char *name);
	int *old_numbers;
	int *new_numbers;
} Names;

/* The value that the new text gives an option or a directive, or NULL. */
static const char *
mentioned(const Change *change, TiOptionScope scope, int number, const char *name)
{
	CHECK_FOR_INTERRUPTS();
	for (const TiMention *mention = change->new->schema->mentions; mention != NULL;
		 mention = mention->next)
	{
		if (mention->scope == (int) scope && mention->number == number &&
			pg_strcasecmp(mention->name, name) == 0)
			return mention->value;
	}
	return NULL;
}

static const char *
new_name(const Names *names, int number)
{
	const TiSchema *schema = names->change->new->schema;

	return names->scope == TI_SET_OPTION ? ti_set(schema, number)->name
										 : ti_item(schema, number)->name;
}

static int
namesake(const Names *names, int number)
{
	return names->number(names->change->old->schema, new_name(names, number));
}

/* The old name that the text declares for this number, if it is another than its own. */
static const char *
declared_name(const Names *names, int number)
{
	const char *name = mentioned(names->change, names->scope, number, "was");

	return name != NULL && pg_strcasecmp(name, new_name(names, number)) != 0 ? name : NULL;
}

/*
 * A file keeps its declarations after it has been applied.  One is still to be done if the base has
 * the old name, and either lacks the new one or is giving that up by another rename.  Returns
 * whether it paired the two.
 */
static bool
pair_renamed(const Names *names, int number)
{
	const char *name = declared_name(names, number);
	int old = name != NULL ? names->number(names->change->old->schema, name) : 0;
	int holder = namesake(names, number);

	if (name != NULL && old == 0 && holder == 0)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("%s %s is said to have been %s, but base %s has neither", names->noun,
					   new_name(names, number), name, names->change->old->name));
	if (old == 0 || names->old_numbers[number] != 0 ||
		(holder != 0 && names->new_numbers[holder] == 0))
		return false;
	if (names->new_numbers[old] != 0)
		ereport(ERROR, errcode(ERRCODE_DUPLICATE_OBJECT),
				errmsg("%ss %s and %s are both said to have been %s", names->noun,
					   new_name(names, names->new_numbers[old]), new_name(names, number), name));
	names->old_numbers[number] = old;
	names->new_numbers[old] = number;
	return true;
}

/* The number, in the new schema, of the name that this one is said to have had; or 0. */
static int
giver(const Names *names, int number)
{
	const char *name = declared_name(names, number);

	return name != NULL ? names->number(names->change->new->schema, name) : 0;
}

static bool
is_renamed(const Names *names, int number)
{
	return names->old_numbers[number] != 0 && names->old_numbers[number] != namesake(names, number);
}

/* Whether it is one of several that hand their names round. */
static bool
is_in_ring(const Names *names, int number)
{
	int next = giver(names, number);

	for (int i = 0; i < names->count && next != 0 && next != number; i++)
		next = is_renamed(names, next) ? 0 : giver(names, next);
	return next == number;
}

/* Whether a pairing (old numbers by new, or 0) keeps the order of the sets, or of each one's items.
 */
static bool
keeps_order(const Names *names, const int *pairing)
{
	const Change *change = names->change;
	bool of_sets = names->scope == TI_SET_OPTION;
	bool kept = true;
	int last_set = 0;

	for (int number = 1; number <= change->new->schema->set_count; number++)
	{
		const TiSet *set = ti_set(change->new->schema, number);
		int last_field = TI_NO_FIELD;

		if (of_sets && pairing[number] != 0)
		{
			kept &= pairing[number] > last_set;
			last_set = pairing[number];
		}
		for (int i = 0; !of_sets && change->old_sets[number] != 0 && i < set->field_count; i++)
		{
			int item = pairing[set->fields[i].item];
			int field = ti_field_of(ti_set(change->old->schema, change->old_sets[number]), item);

			kept &= item == 0 || field > last_field;
			last_field = Max(last_field, field);
		}
	}
	return kept;
}

static bool
is_like_namesake(const Names *names, int number)
{
	const TiSchema *old = names->change->old->schema;
	const TiSchema *new = names->change->new->schema;
	const TiSet *old_set;
	const TiSet *new_set;

	if (names->scope == TI_ITEM_OPTION)
		return strcmp(item_type_text(ti_item(old, namesake(names, number))),
					  item_type_text(ti_item(new, number))) == 0;
	old_set = ti_set(old, namesake(names, number));
	new_set = ti_set(new, number);
	return old_set->type == new_set->type && old_set->field_count == new_set->field_count &&
		   old_set->entry_size == new_set->entry_size;
}

/*
 * Names that go round are the same before and after, so only places can tell whether that has been
 * done: it has if each name stands where the base has it, and has not if each stands where the base
 * has its old one.  Pairs them in the second case.
 */
static void
pair_ring(const Names *names, int first)
{
	int *as_done = palloc0((names->count + 1) * sizeof(int));
	int *as_declared = palloc0((names->count + 1) * sizeof(int));
	bool alike = true;

	for (int number = first; as_done[number] == 0; number = giver(names, number))
	{
		as_done[number] = namesake(names, number);
		as_declared[number] = namesake(names, giver(names, number));
		alike &= is_like_namesake(names, number);
	}
	if (alike && keeps_order(names, as_done))
		return;
	if (!keeps_order(names, as_declared) || keeps_order(names, as_done))
		ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_PARAMETER),
				errmsg("cannot tell whether %ss %s and %s have already exchanged their names",
					   names->noun, new_name(names, first), declared_name(names, first)),
				errdetail("An exchange is followed only if it leaves them in their order."),
				errhint("If they have, remove the declarations. If not, exchange the names in one "
						"run, and make their other changes in a second."));
	for (int number = first; names->old_numbers[number] == 0; number = giver(names, number))
	{
		names->old_numbers[number] = as_declared[number];
		names->new_numbers[as_declared[number]] = number;
	}
}

/*
 * A declaration that was not followed, although the base has its old name.  Whoever accepts the
 * loss of the new name's holder may mean to replace it, and must not lose the other instead.
 */
static void
explain_unpaired(const Names *names, int number)
{
	const char *name = declared_name(names, number);
	const char *own = new_name(names, number);
	bool drops = giver(names, number) == 0;

	if (name != NULL && names->number(names->change->old->schema, name) != 0)
		add_step(
			names->change,
			drops && loss_is_allowed(names->change, own, own) ? STEP_OBSTACLE : STEP_NOTE, NULL, 0,
			"%s %s was=%s is taken as done, since the base has both%s", names->noun, own, name,
			is_in_ring(names, number) ? " in these places; if it is not, go by way of a third name"
			: drops
				? psprintf(
					  "; if it is, remove it, and if not, drop the present %s in an earlier run",
					  own)
				: "");
}

static void
pair_names(const Names *names)
{
	for (bool paired = true; paired;)
	{
		paired = false;
		for (int number = 1; number <= names->count; number++)
			paired |= pair_renamed(names, number);
	}
	for (int number = 1; number <= names->count; number++)
	{
		if (names->old_numbers[number] == 0 && is_in_ring(names, number))
			pair_ring(names, number);
	}
	for (int number = 1; number <= names->count; number++)
	{
		int old = namesake(names, number);

		if (names->old_numbers[number] != 0)
			continue;
		explain_unpaired(names, number);
		if (old != 0 && names->new_numbers[old] == 0)
		{
			names->old_numbers[number] = old;
			names->new_numbers[old] = number;
		}
	}
}

/* An option that no longer suits its item's type is left at its default. */
static void
carry_options(const Change *change, TiOptionScope scope, int old, int new)
{
	char error[TI_OPTION_ERROR_SIZE];
	char value[TI_OPTION_VALUE_SIZE];
	const char *name;

	for (int nth = 0; (name = ti_option_get(change->old->schema, scope, old, nth, value)) != NULL;
		 nth++)
	{
		if (!ti_option_is_default(change->old->schema, scope, old, nth) &&
			mentioned(change, scope, new, name) == NULL)
			(void) ti_option_set(change->new->root.schema, scope, new, name, value, true, error);
	}
}

static void
plan_new_field(const Change *change, FieldChange *field, int item)
{
	const char *text = mentioned(change, TI_ITEM_OPTION, item, "fill");
	const TiItem *to = field->to;

	field->filler = palloc(to->size);
	field->filled = text != NULL;
	ti_item_clear(to, field->filler);
	for (int at = 0; text != NULL && at < to->size; at += to->width)
	{
		TiValueError error = ti_value_from_text(to, change->new->schema->options.charset, text,
												strlen(text), field->filler + at);

		if (error != TI_VALUE_OK)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("cannot fill item %s with \"%s\": %s", to->name, text,
						   ti_value_error_text(error)));
	}
}

/*
 * "relabel=3X2" holds only while the item has that type, and so is spent once it has been applied.
 * "relabel=on" cannot say so: survey.c watches for one that has been left in the file by mistake.
 */
static void
plan_conversion(Change *change, const SetChange *set, FieldChange *field, int item)
{
	const char *label = mentioned(change, TI_ITEM_OPTION, item, "relabel");
	const char *from = item_type_text(field->from);
	const char *to = item_type_text(field->to);
	bool any_type = label != NULL && pg_strcasecmp(label, "on") == 0;
	bool named = label != NULL &&
				 (pg_strcasecmp(label, from) == 0 ||
				  (field->from->count == 1 && pg_strcasecmp(label, psprintf("1%s", from)) == 0));
	bool relabelled = (any_type || named) && field->from->size == field->to->size;

	if (label != NULL && !any_type && !isdigit((unsigned char) label[strlen(label) - 1]))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("invalid value \"%s\" for \"relabel\"", label),
				errhint("Write the item's old type, as in relabel=%s.", from));
	if (named && !relabelled)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("cannot relabel item %s from %s to %s", field->to->name, from, to),
				errdetail("The one has %d bytes, and the other %d.", field->from->size,
						  field->to->size));
	if (label != NULL && !relabelled && strcmp(from, to) != 0)
		add_step(change, STEP_NOTE, set, 0,
				 "relabel=%s is taken as done, so %s.%s is converted from %s to %s", label,
				 set->new->name, field->to->name, from, to);
	if (!ti_can_convert(field->from, field->to))
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("cannot convert item %s from %s to %s", field->to->name, from, to),
				errdetail("Plain bytes can become or replace a number only of the same size."),
				errhint("Change the size in one restructuring, and the type in another."));
	field->keeps_bytes = ti_conversion_keeps_bytes(field->from, field->to);
	field->relabel_in_doubt = any_type && relabelled && !field->keeps_bytes;
	field->keeps_bytes |= relabelled;
}

static int
old_field(const Change *change, const SetChange *set, int item)
{
	int field = ti_field_of(set->old, change->old_items[item]);

	/* An automatic master holds its details' keys, whichever item stands for them. */
	if (field == TI_NO_FIELD && set->old->type == TI_AUTOMATIC && set->new->type == TI_AUTOMATIC)
		return 0;
	return field;
}

static void
pair_fields(Change *change, SetChange *set)
{
	set->fields = palloc0(set->new->field_count * sizeof(FieldChange));
	set->successors = palloc(set->old->field_count * sizeof(int));
	for (int i = 0; i < set->old->field_count; i++)
		set->successors[i] = TI_NO_FIELD;

	for (int i = 0; i < set->new->field_count; i++)
	{
		FieldChange *field = &set->fields[i];
		int item = set->new->fields[i].item;
		const char *keywords =
			mentioned(change, TI_FIELD_OPTION, ti_field_number(set->new, i), "keywords");

		field->to = ti_item(change->new->schema, item);
		field->old = old_field(change, set, item);
		if (field->old == TI_NO_FIELD)
		{
			plan_new_field(change, field, item);
			continue;
		}
		field->from = ti_item(change->old->schema, set->old->fields[field->old].item);
		set->successors[field->old] = i;
		plan_conversion(change, set, field, item);

		/* The other options of a field are those of its keyword index. */
		if (field->to->kind == TI_TEXT &&
			(keywords == NULL || set->new->fields[i].keywords.enabled))
			carry_options(change, TI_FIELD_OPTION, ti_field_number(set->old, field->old),
						  ti_field_number(set->new, i));
	}
}

void
match_schemas(Change *change)
{
	const TiSchema *old = change->old->schema;
	TiSchema *new = change->new->root.schema;
	char error[TI_OPTION_ERROR_SIZE];

	change->old_items = palloc0((new->item_count + 1) * sizeof(int));
	change->new_items = palloc0((old->item_count + 1) * sizeof(int));
	change->old_sets = palloc0((new->set_count + 1) * sizeof(int));
	change->new_sets = palloc0((old->set_count + 1) * sizeof(int));
	pair_names(&(Names){change, TI_SET_OPTION, "set", new->set_count, ti_set_named,
						change->old_sets, change->new_sets});
	pair_names(&(Names){change, TI_ITEM_OPTION, "item", new->item_count, ti_item_named,
						change->old_items, change->new_items});

	carry_options(change, TI_BASE_OPTION, 0, 0);
	if (new->excluded_words == NULL &&
		mentioned(change, TI_BASE_OPTION, 0, TI_EXCLUDED_WORDS) == NULL)
		new->excluded_words = old->excluded_words;
	for (int number = 1; number <= new->item_count; number++)
	{
		if (change->old_items[number] != 0)
			carry_options(change, TI_ITEM_OPTION, change->old_items[number], number);
	}

	change->sets = palloc0(new->set_count * sizeof(SetChange));
	for (int number = 1; number <= new->set_count; number++)
	{
		SetChange *set = &change->sets[number - 1];
		const char *orphans = mentioned(change, TI_SET_OPTION, number, "orphans");

		set->new = ti_set(new, number);
		if (orphans != NULL && pg_strcasecmp(orphans, "add") != 0)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("invalid value \"%s\" for \"orphans\"", orphans),
					errhint("Write orphans=add, or leave it out."));
		set->adopts_orphans = orphans != NULL;
		if (change->old_sets[number] == 0)
			continue;
		set->old = ti_set(old, change->old_sets[number]);
		carry_options(change, TI_SET_OPTION, set->old->number, number);
		pair_fields(change, set);
	}
	if (!ti_options_check(new, error))
		option_refused(
			psprintf("%s; options that the text does not mention are the base's", error));
}
