/*
 * names.c
 *	  From the names in a command to sets and items.
 */
#include "cli/query/names.h"

/* The sets that a name could mean. */
typedef struct Candidates
{
	int count;
	const Part *parts[MAX_BASES * TI_MAX_SETS];
} Candidates;

/* Orders the entries of the set list, and the uses of sets. */
static int ticks;

FieldName
expect_field_name(Scanner *scanner)
{
	FieldName name = {.base = take_base_name(scanner, true)};

	name.item = expect_name(scanner, "an item's name");
	if (take(scanner, "."))
	{
		name.set = name.item;
		name.item = expect_name(scanner, "an item's name");
	}
	if (take(scanner, "("))
	{
		name.subscript = expect_number(scanner, "a subscript", 1, TI_MAX_SUB_ITEMS);
		expect(scanner, ")");
	}
	return name;
}

void
add_to_set_list(const Part *part)
{
	if (!part->base->preferences.listed[part->set->number])
		part->base->preferences.listed[part->set->number] = ++ticks;
}

static int
item_in(const Part *part, const char *name)
{
	int item = ti_item_named(part->base->access.schema, name);

	return ti_can_read(&part->base->access, part->set, item) ? item : 0;
}

static bool
fits(const Part *part, const FieldName *name)
{
	return (!name->base || part->base == base_named(name->base)) &&
		   (!name->set || strcmp(part->name, name->set) == 0) &&
		   (!name->item || item_in(part, name->item));
}

/* Drops the candidates of bases that are not in DBLIST, unless that is all of them. */
static void
prefer_listed_bases(Candidates *candidates)
{
	int kept = 0;

	for (int i = 0; i < candidates->count; i++)
		if (candidates->parts[i]->base->preferences.in_dblist)
			candidates->parts[kept++] = candidates->parts[i];
	if (kept > 0)
		candidates->count = kept;
}

static Candidates *
candidates_for(const Scope *scope, const FieldName *name)
{
	Candidates *candidates = scratch_allocate(sizeof(Candidates));

	base_named(name->base);
	for (int i = 0; scope && i < scope->count; i++)
		if (fits(&scope->parts[i], name))
			candidates->parts[candidates->count++] = &scope->parts[i];
	for (int slot = 0; !scope && slot < MAX_BASES; slot++)
	{
		OpenBase *base = open_bases[slot];

		for (int number = 1; base && number <= base->access.schema->set_count; number++)
		{
			Part part = {.base = base, .set = ti_reachable_set(&base->access, number)};

			if (part.set && strcpy(part.name, part.set->name) && fits(&part, name))
				candidates->parts[candidates->count++] = scratch_copy(&part, sizeof(part));
		}
	}
	prefer_listed_bases(candidates);
	return candidates;
}

static const char *
candidate_name(const Candidates *candidates, const Part *part)
{
	for (int i = 0; i < candidates->count; i++)
		if (candidates->parts[i]->base != part->base)
			return text_of("%s:%s", part->base->name, part->name);
	return part->name;
}

static const Part *
ask_which_set(const Candidates *candidates)
{
	for (;;)
	{
		FieldName name = {0};
		Scanner answer;

		say("WHICH SET DO YOU WISH TO USE?");
		answer = scanner_of(ask(">>"));
		if (!peek(&answer))
			fatal("no set was chosen");
		name.base = take_base_name(&answer, true);
		name.set = take_name(&answer);
		for (int i = 0; name.set && !peek(&answer) && i < candidates->count; i++)
			if (fits(candidates->parts[i], &name))
				return candidates->parts[i];
		if (!dialogue_is_typed())
			fatal("the answer is none of those sets");
	}
}

static const Part *
choose(const Candidates *candidates, const char *name)
{
	const Part *best = candidates->parts[0];
	Text names = EMPTY_TEXT;
	int64_t best_rank = 0;
	int listed = 0;

	for (int i = 0; i < candidates->count; i++)
	{
		const Part *part = candidates->parts[i];
		int number = part->set->number;
		int64_t rank =
			(int64_t) part->base->preferences.listed[number] << 32 | part->base->accessed[number];

		text_join(&names, ",", "%s", candidate_name(candidates, part));
		listed += part->base->preferences.listed[number] > 0;
		if (rank >= best_rank)
		{
			best = part;
			best_rank = rank;
		}
	}
	if (candidates->count == 1 || listed == 1)
		return best;

	say("%s IS A MEMBER OF THESE SETS:", name);
	say("%s", names.string);
	if (!query_options.job)
		return ask_which_set(candidates);
	say("%s USED", candidate_name(candidates, best));
	return best;
}

bool
find_part(const char *base, const char *set, Part *part)
{
	const Candidates *candidates = candidates_for(NULL, &(FieldName){.base = base, .set = set});

	if (candidates->count > 1)
		fatal("several open bases have a set %s; write BASE:%s, or use DBLIST=", set, set);
	if (candidates->count == 1)
		*part = *candidates->parts[0];
	return candidates->count == 1;
}

Part
required_part(const char *base, const char *set)
{
	Part part;

	if (!find_part(base, set, &part))
		fatal("there is no set %s that this user class may read", set);
	return part;
}

Part
expect_set(Scanner *scanner, const char *usual_base)
{
	const char *base = take_base_name(scanner, true);

	return required_part(base ? base : usual_base, expect_name(scanner, "a set's name"));
}

bool
take_set(Scanner *scanner, Part *part)
{
	Scanner ahead = *scanner;
	const char *base = take_base_name(&ahead, true);
	const char *set = take_name(&ahead);

	if (!set || peek(&ahead) == '.' || !find_part(base, set, part))
		return false;
	*scanner = ahead;
	return true;
}

const Part *
scope_add(Scope *scope, const Part *part)
{
	if (scope->count == MAX_PARTS)
		fatal("a command can use at most %d sets", MAX_PARTS);
	part->base->accessed[part->set->number] = ++ticks;
	scope->parts[scope->count] = *part;
	return &scope->parts[scope->count++];
}

Field
field_of(const Part *part, int item)
{
	return (Field){part, ti_item(part->base->access.schema, item), item, 0};
}

Field
field_named(Scope *scope, const FieldName *name)
{
	const Candidates *candidates = candidates_for(scope->count > 0 ? scope : NULL, name);
	const char *shown = name->set ? text_of("%s.%s", name->set, name->item) : name->item;
	const Part *part;
	Field field;

	if (candidates->count == 0 && scope->count == 0)
		fatal("there is no item %s that this user class may read", shown);
	if (candidates->count == 0)
		fatal("%s is no item of %s that this user class may read", shown,
			  scope->count == 1 ? scope->parts[0].name : "the joined sets");
	part = choose(candidates, name->item);
	if (scope->count == 0)
		part = scope_add(scope, part);

	field = field_of(part, item_in(part, name->item));
	if (name->subscript > field.item->elements)
		fatal("%s has no sub-item %d", name->item, name->subscript);
	field.element = name->subscript > 0 ? name->subscript - 1 : 0;
	return field;
}

Field
expect_field(Scanner *scanner, Scope *scope)
{
	FieldName name = expect_field_name(scanner);

	return field_named(scope, &name);
}

Field
expect_listed_field(Scanner *scanner, Scope *scope)
{
	FieldName name = expect_field_name(scanner);
	bool chooses_set = scope->count == 0 && !name.set;
	Field field = field_named(scope, &name);

	if (chooses_set)
		add_to_set_list(field.part);
	return field;
}

const char *
field_label(const Field *field)
{
	return field->item->elements == 1 ? field->item->name
									  : text_of("%s(%d)", field->item->name, field->element + 1);
}

void
scope_correlate(Scope *scope)
{
	for (int i = 0; i < scope->count; i++)
	{
		Part *part = &scope->parts[i];
		const char *table = base_table(part->base, part->set);
		const char *name = strrchr(table, '.') + 1;

		/* No table's name has two underscores in a row. */
		for (int earlier = 0; earlier < i; earlier++)
			if (strcmp(scope->parts[earlier].correlation, name) == 0)
				name = text_of("t__%d", i + 1);
		snprintf(part->correlation, sizeof(part->correlation), "%s", name);
	}
}

Field *
scope_fields(const Scope *scope, int *count)
{
	Field *fields = scratch_allocate(scope->count * (TI_MAX_ENTRY_BYTES + 1) * sizeof(Field));

	*count = 0;
	for (const Part *part = scope->parts; part < scope->parts + scope->count; part++)
		for (int i = 0; i < part->set->field_count; i++)
			for (Field field = field_of(part, part->set->fields[i].item);
				 field.element < field.item->elements; field.element++)
				fields[(*count)++] = field;
	return fields;
}

void
scope_lock(const Scope *scope, bool writing)
{
	for (int slot = 0; slot < MAX_BASES; slot++)
	{
		bool wanted[TI_MAX_SETS + 1] = {false};

		for (const Part *part = scope->parts; part < scope->parts + scope->count; part++)
			wanted[part->set->number] |= part->base == open_bases[slot];
		if (open_bases[slot])
			base_lock(open_bases[slot], wanted, writing);
	}
}
