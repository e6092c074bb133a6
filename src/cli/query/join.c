/*
 * join.c
 *	  JOIN, which defines compound entries, and MULTIFIND, which selects among them.
 */
#include <stdlib.h>

#include "cli/query/commands.h"
#include "cli/query/condition.h"
#include "cli/query/selection.h"

/* set.item [@] TO [@] set.item */
typedef struct Pair
{
	FieldName names[2];
	bool keeps_all[2];
	int parts[2]; /* places in the scope */
	const char *sql;
} Pair;

/* A JOIN while it is read.  Each part begins as a group of its own, and pairs merge the groups. */
typedef struct Join
{
	Pair pairs[MAX_JOIN_PAIRS];
	int pair_count;
	Scope aliases;
	int groups[MAX_PARTS];            /* by part */
	const char *group_sql[MAX_PARTS]; /* by group */
} Join;

static Scope joined;
static char *joined_from; /* NULL if there is no JOIN */

void
join_forget(void)
{
	selection_clear();
	free(joined_from);
	joined_from = NULL;
}

static void
read_pairs(Scanner *scanner, Join *join)
{
	do
	{
		Pair *pair = &join->pairs[join->pair_count];

		if (join->pair_count++ == MAX_JOIN_PAIRS)
			fatal("a JOIN can have at most %d pairs", MAX_JOIN_PAIRS);
		pair->names[0] = expect_field_name(scanner);
		pair->keeps_all[0] = take(scanner, "@");
		expect(scanner, "TO");
		pair->keeps_all[1] = take(scanner, "@");
		pair->names[1] = expect_field_name(scanner);
		if (!pair->names[0].set || !pair->names[1].set)
			fatal("JOIN needs each item with its set, as in SALES.ACCOUNT");
	} while (take(scanner, ","));
}

static const Part *
alias_named(const Join *join, const char *name)
{
	for (int i = 0; i < join->aliases.count; i++)
		if (strcmp(join->aliases.parts[i].name, name) == 0)
			return &join->aliases.parts[i];
	return NULL;
}

static void
read_aliases(Scanner *scanner, Join *join)
{
	do
	{
		const char *alias = expect_name(scanner, "an alias");
		Part part;

		if (strlen(alias) > TI_NAME_LENGTH || alias_named(join, alias) ||
			find_part(NULL, alias, &part))
			fatal("%s cannot be an alias: it is too long, or is the name of a set", alias);
		expect(scanner, "=");
		part = expect_set(scanner, NULL);
		strcpy(part.name, alias);
		scope_add(&join->aliases, &part);
	} while (take(scanner, ","));
}

/* The place of a name's set in the scope, to which it is added if it is new. */
static int
place_of(const Join *join, const FieldName *name)
{
	const Part *alias = alias_named(join, name->set);
	Part part = alias ? *alias : required_part(name->base, name->set);

	for (int i = 0; i < joined.count; i++)
		if (joined.parts[i].base == part.base && strcmp(joined.parts[i].name, part.name) == 0)
			return i;
	return scope_add(&joined, &part) - joined.parts;
}

/* Numbers join as stored integers, so the two must be given the same decimal places. */
static const char *
scaled_sql(const Field *field, const Field *other)
{
	int places = field->item->decimals - other->item->decimals;

	return places > 0 ? text_of("%s * 1e%d", field_sql(field), places) : field_sql(field);
}

/* A clause against text of all NULs, where the column would show that as empty. */
static const char *
not_nuls_sql(const Field *field)
{
	const Part *part = field->part;
	int width = field->item->width;

	if (ti_is_key(part->set, field->number) || !part->base->sees_all[part->set->number])
		return "";
	return text_of(
		" AND (%s <> '' OR substr(turboimage.item_bytes(%s, %s, "
		"(SELECT turboimage.item_layout(%s, %s, %s))), %d, %d) <> decode(repeat('00', %d), 'hex'))",
		column_sql(field), qualified_sql(part, part->base->columns[field->number]),
		qualified_sql(part, "_bytes"), sql_value(part->base->name), sql_value(part->set->name),
		sql_value(field->item->name), 1 + field->element * width, width, width);
}

static const char *
pair_sql(const Pair *pair)
{
	Field fields[2];
	Text sql = EMPTY_TEXT;

	for (int side = 0; side < 2; side++)
	{
		FieldName name = pair->names[side];

		name.base = joined.parts[pair->parts[side]].base->name;
		fields[side] = field_named(&joined, &name);
	}
	if (pair->parts[0] == pair->parts[1])
		fatal("to join %s with itself, give it an alias", pair->names[0].set);
	if (fields[0].item->kind != fields[1].item->kind &&
		!(is_numeric(fields[0].item) && is_numeric(fields[1].item)))
		fatal("%s and %s cannot be joined: text joins only with text", fields[0].item->name,
			  fields[1].item->name);

	text_add(&sql, "%s = %s", scaled_sql(&fields[0], &fields[1]),
			 scaled_sql(&fields[1], &fields[0]));

	/* Text of all NULs joins with nothing. */
	if (fields[0].item->kind == TI_TEXT)
		text_add(&sql, " AND %s <> %s%s%s", column_sql(&fields[0]),
				 constant_sql(&fields[0], scratch_allocate(fields[0].item->width)),
				 not_nuls_sql(&fields[0]), not_nuls_sql(&fields[1]));
	return sql.string;
}

/* Joins two groups by all the pairs between them.  With "only_inner", not if one has an @. */
static void
merge_groups(Join *join, int left, int right, bool only_inner)
{
	static const char *const kinds[2][2] = {{"JOIN", "RIGHT JOIN"}, {"LEFT JOIN", "FULL JOIN"}};
	const char *right_sql = join->group_sql[right];
	bool keeps_left = false;
	bool keeps_right = false;
	Text on = EMPTY_TEXT;

	for (const Pair *pair = join->pairs; pair < join->pairs + join->pair_count; pair++)
		for (int side = 0; side < 2; side++)
			if (join->groups[pair->parts[side]] == left &&
				join->groups[pair->parts[!side]] == right)
			{
				text_join(&on, " AND ", "%s", pair->sql);
				keeps_left |= pair->keeps_all[side];
				keeps_right |= pair->keeps_all[!side];
			}
	if (only_inner && (keeps_left || keeps_right))
		return;

	if (strchr(right_sql, '\n'))
		right_sql = text_of("(%s)", right_sql);
	join->group_sql[left] = text_of("%s\n  %s %s ON %s", join->group_sql[left],
									kinds[keeps_left][keeps_right], right_sql, on.string);
	for (int i = 0; i < joined.count; i++)
	{
		if (join->groups[i] == left)
			joined.parts[i].optional |= keeps_right;
		else if (join->groups[i] == right)
		{
			joined.parts[i].optional |= keeps_left;
			join->groups[i] = left;
		}
	}
}

/* Inner joins come first, or they would drop the entries that an outer join had kept. */
static const char *
link_parts(Join *join)
{
	for (int i = 0; i < joined.count; i++)
	{
		join->groups[i] = i;
		join->group_sql[i] = table_sql(&joined.parts[i]);
	}
	for (int pass = 0; pass < 2; pass++)
		for (const Pair *pair = join->pairs; pair < join->pairs + join->pair_count; pair++)
			if (join->groups[pair->parts[0]] != join->groups[pair->parts[1]])
				merge_groups(join, join->groups[pair->parts[0]], join->groups[pair->parts[1]],
							 pass == 0);
	for (int i = 1; i < joined.count; i++)
		if (join->groups[i] != join->groups[0])
			fatal("LOGICAL CONNECTIONS ARE INCOMPLETE, COMPOUND DATA SET CANNOT BE GENERATED");
	return join->group_sql[join->groups[0]];
}

void
query_join(Scanner *scanner)
{
	Join *join = scratch_allocate(sizeof(Join));

	read_pairs(scanner, join);
	if (take(scanner, ";") && !at_statement_end(scanner))
		read_aliases(scanner, join);
	expect_end(scanner);

	joined.count = 0;
	for (Pair *pair = join->pairs; pair < join->pairs + join->pair_count; pair++)
		for (int side = 0; side < 2; side++)
			pair->parts[side] = place_of(join, &pair->names[side]);
	scope_correlate(&joined);
	for (Pair *pair = join->pairs; pair < join->pairs + join->pair_count; pair++)
		pair->sql = pair_sql(pair);
	joined_from = string_of("%s", link_parts(join));
}

void
query_multifind(Scanner *scanner)
{
	long limit = take_limit(scanner);
	Conditions conditions = {0};
	Scanner ahead = *scanner;

	if (!joined_from)
		fatal("MULTIFIND needs a JOIN first");
	if (take_word(&ahead, "ALL") && at_statement_end(&ahead))
		expect_end(&ahead);
	else
		conditions = expect_conditions(scanner, &joined, NULL);
	if (!conditions.order)
		say("USING SERIAL READ");
	selection_find(SELECTED_BY_JOIN, &joined, joined_from, conditions.where, NULL, limit);
}
