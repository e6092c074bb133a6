/*
 * find.c
 *	  FIND in its four forms, SUBSET and UNDO.
 */
#include <stdlib.h>

#include "cli/query/commands.h"
#include "cli/query/condition.h"
#include "cli/query/selection.h"

long
take_limit(Scanner *scanner)
{
	long limit;

	if (!take(scanner, "#LIMIT"))
		return NO_LIMIT;
	expect(scanner, "=");
	limit = expect_number(scanner, "a limit", -INT32_MAX, INT32_MAX);
	expect(scanner, ";");
	return limit < 0 ? NO_LIMIT : limit;
}

/* Takes ALL or CHAIN, unless it is the name of an item or a set that begins a condition. */
static bool
take_form(Scanner *scanner, const char *word)
{
	Scanner ahead = *scanner;

	if (!take_word(&ahead, word) || (peek(&ahead) && strchr("=<>.:(", peek(&ahead))))
		return false;
	*scanner = ahead;
	return true;
}

static void
find_all(Scanner *scanner, Scope *scope)
{
	long limit = take_limit(scanner);
	Part part;

	if (take_set(scanner, &part))
		scope_add(scope, &part);
	else
		expect_listed_field(scanner, scope);
	expect_end(scanner);
	say("USING SERIAL READ");
	selection_find(SELECTED_BY_FIND, scope, table_sql(scope->parts), NULL, NULL, limit);
}

/* [base:]set.#n */
static bool
find_record(Scanner *scanner, Scope *scope)
{
	Scanner ahead = *scanner;
	const char *base = take_base_name(&ahead, true);
	const char *set = take_name(&ahead);
	long long record;
	char *end;
	Part part;
	int radix;

	if (!set || !take(&ahead, ".") || !take(&ahead, "#"))
		return false;
	part = required_part(base, set);
	radix = take(&ahead, "%") ? 8 : take(&ahead, "$") ? 16 : 10;
	record = strtoll(ahead.at, &end, radix);
	if (end == ahead.at || record < 1 || record > INT32_MAX)
		expected(&ahead, "a record number");
	ahead.at = end;
	expect_end(&ahead);
	scope_add(scope, &part);
	selection_find(SELECTED_BY_FIND, scope, table_sql(&part),
				   text_of("_record = %s", sql_value(text_of("%lld", record))), NULL, NO_LIMIT);
	return true;
}

void
query_find(Scanner *scanner)
{
	Scope *scope = scratch_allocate(sizeof(Scope));
	Text joins = EMPTY_TEXT;
	Conditions conditions;
	bool chain;
	long limit;

	if (take_form(scanner, "ALL"))
	{
		find_all(scanner, scope);
		return;
	}
	if (find_record(scanner, scope))
		return;

	chain = take_form(scanner, "CHAIN");
	limit = take_limit(scanner);
	conditions = expect_conditions(scanner, scope, chain ? &joins : NULL);
	if (!conditions.order)
		say("USING SERIAL READ");
	if (conditions.lacks_chains)
		report("warning",
			   "this role may not read all of %s, so its chains come by sort item and "
			   "record number",
			   scope->parts[0].name);
	selection_find(chain ? SELECTED_BY_CHAIN : SELECTED_BY_FIND, scope,
				   text_of("%s%s", table_sql(scope->parts), joins.string), conditions.where,
				   conditions.order, limit);
}

void
query_subset(Scanner *scanner)
{
	Selection *selection = selection_before_subset();
	long limit = take_limit(scanner);

	selection_narrow(expect_conditions(scanner, &selection->scope, NULL).where, limit);
}

void
query_undo(Scanner *scanner)
{
	expect_end(scanner);
	selection_undo();
}
