/*
 * condition.c
 *	  The conditions of FIND, SUBSET, MULTIFIND and LIST, and the order in which HP would read.
 *
 * A command is alternatives joined by OR, and each of those is comparisons joined by AND.  HP reads
 * by key if every alternative has a comparison that a key or a B-tree can answer, which we call its
 * probe.  PostgreSQL finds the entries as it likes, and ORDER BY then puts them as HP met them.
 */
#include "cli/query/condition.h"

#include <strings.h>

#include "cli/query/sql.h"
#include "core/codec/language.h"

#define MAX_CONNECTORS 200

typedef struct Comparison
{
	Field field;
	const char *sql;
	const char *value_order; /* ranks the entries by the value that they met; or NULL */
	bool equal;
	bool ranges; /* over several keys */
} Comparison;

typedef struct Alternative
{
	Text sql;
	Comparison probe; /* its "sql" is NULL if there is none */
} Alternative;

static const char *
expect_operator(Scanner *scanner)
{
	/* Each row begins with SQL's spelling, and a symbol comes before any that it begins with. */
	static const char *const spellings[][6] = {{"<>", "#", "ISNOT", "INE", "NE"},
											   {"<=", "INGT", "LE"},
											   {">=", "INLT", "GE"},
											   {"=", "IS", "IE", "EQ"},
											   {"<", "ILT", "LT"},
											   {">", "IGT", "GT"},
											   {"IB"}};

	for (size_t row = 0; row < lengthof(spellings); row++)
		for (const char *const *each = spellings[row]; *each; each++)
			if (strchr("<>=#", **each) ? take(scanner, *each) : take_word(scanner, *each))
				return spellings[row][0];
	expected(scanner, "an operator, such as = or MATCHING");
}

static bool
has_btrees(const TiSchema *schema)
{
	for (int number = 1; number <= schema->set_count; number++)
		if (ti_set(schema, number)->indexed)
			return true;
	return false;
}

static const uint8_t *
searched_value(const Field *field, Literal literal)
{
	return stored_value(field, literal.text, !literal.quoted && field->item->type != 'X');
}

/* A test for the values that begin as this one does, or NULL if it has no wildcard. */
static const char *
wildcard_test(const Field *field, Literal literal)
{
	const TiAccess *access = &field->part->base->access;
	const char *wildcard = strchr(literal.text, access->wildcard);
	char prefix[TI_UTF8_PER_BYTE * TI_MAX_ITEM_BYTES + 3];
	Text pattern = EMPTY_TEXT;
	int blanks = 0;

	if (!wildcard || field->item->kind != TI_TEXT || !access->btreemode1 ||
		!has_btrees(access->schema))
		return NULL;
	if (wildcard[1 + strspn(wildcard + 1, " ")] != '\0')
		fatal("the wildcard \"%c\" can only end a value; use MATCHING", access->wildcard);
	literal.text = text_of("%.*s", (int) (wildcard - literal.text), literal.text);
	ti_value_to_text(field->item, access->schema->options.charset, searched_value(field, literal),
					 prefix);
	for (const char *c = prefix; *c; c++)
		text_add(&pattern, "%s%c", strchr("%_\\", *c) ? "\\" : "", *c);
	for (size_t end = strlen(literal.text); end > 0 && literal.text[end - 1] == ' '; end--)
		blanks++;

	return text_of("%s LIKE %s",
				   blanks ? text_of("rpad(%s, %d)", column_sql(field), field->item->width)
						  : column_sql(field),
				   sql_value(text_of("%s%*s%%", pattern.string, blanks, "")));
}

static void
read_value_list(Scanner *scanner, Comparison *comparison)
{
	const Field *field = &comparison->field;
	Text constants = EMPTY_TEXT;
	Text tests = EMPTY_TEXT;
	Text ranks = EMPTY_TEXT;
	int constant_count = 0;
	int count = 0;

	do
	{
		Literal literal = resolved_literal(field, expect_value(scanner));
		const char *test;

		if (!literal.quoted && strcasecmp(literal.text, "$MISSING") == 0)
			test = text_of("%s IS NULL", qualified_sql(field->part, "_record"));
		else if ((test = wildcard_test(field, literal)))
			comparison->ranges = true;
		if (test)
			text_join(&tests, " OR ", "%s", test);
		else
		{
			const char *constant = constant_sql(field, searched_value(field, literal));

			text_join(&constants, ", ", "%s", constant);
			test = text_of("%s = %s", field_sql(field), constant);
			constant_count++;
		}
		text_add(&ranks, " WHEN %s THEN %d", test, ++count);
		comparison->sql = test;
	} while (take(scanner, ","));

	if (count > 1 && constant_count > 0)
		text_join(&tests, " OR ", "%s IN (%s)", field_sql(field), constants.string);
	if (count > 1)
	{
		comparison->sql = count > constant_count ? text_of("(%s)", tests.string) : tests.string;
		comparison->value_order = text_of("CASE%s END", ranks.string);
	}
}

static const char *
read_bound(Scanner *scanner, const Field *field)
{
	Literal literal = resolved_literal(field, expect_value(scanner));

	if (wildcard_test(field, literal) ||
		(!literal.quoted && strcasecmp(literal.text, "$MISSING") == 0))
		fatal("%s needs the operator = or <>", literal.text);
	return sortable_sql(field, constant_sql(field, searched_value(field, literal)));
}

static bool
take_matching(Scanner *scanner, Comparison *comparison)
{
	const Field *field = &comparison->field;
	Scanner ahead = *scanner;
	const char *word = take_name(&ahead);
	bool negated = word && strncmp(word, "NO", 2) == 0;
	Literal pattern = {.quoted = true};

	if (!negated)
		ahead = *scanner;
	if (!take_abbreviation(&ahead, "MATCHING", 1))
		return false;
	*scanner = ahead;
	if (field->item->kind != TI_TEXT)
		fatal("MATCHING needs an X or U item, which %s is not", field->item->name);
	if (!(pattern.text = take_quoted(scanner)))
		expected(scanner, "a pattern in quotes");
	comparison->sql = text_of("%s %s %s", column_sql(field), negated ? "!~" : "~",
							  sql_value(pattern_as_regex(resolved_literal(field, pattern).text)));
	return true;
}

static Comparison
read_comparison(Scanner *scanner, Scope *scope)
{
	Comparison comparison = {.field = expect_listed_field(scanner, scope)};
	const Field *field = &comparison.field;
	const char *relation;
	const char *bound;

	if (take_matching(scanner, &comparison))
		return comparison;

	relation = expect_operator(scanner);
	comparison.equal = strcmp(relation, "=") == 0;
	if (comparison.equal || strcmp(relation, "<>") == 0)
	{
		read_value_list(scanner, &comparison);
		if (!comparison.equal)
			comparison = (Comparison){*field, .sql = text_of("NOT (%s)", comparison.sql)};
		return comparison;
	}

	bound = read_bound(scanner, field);
	if (strcmp(relation, "IB") == 0)
	{
		expect(scanner, ",");
		relation = "BETWEEN";
		bound = text_of("%s AND %s", bound, read_bound(scanner, field));
	}
	comparison.sql = text_of("%s %s %s", sortable_sql(field, field_sql(field)), relation, bound);
	comparison.ranges = true;
	return comparison;
}

/* master.key,detail.item = value */
static Comparison
read_chain_comparison(Scanner *scanner, Scope *scope, Text *from)
{
	Scope *masters = scratch_allocate(sizeof(Scope));
	Field key = expect_field(scanner, masters);
	Comparison comparison = {.equal = true};
	const Field *field = &comparison.field;
	const TiPath *path;
	FieldName name;
	bool joined = false;

	expect(scanner, ",");
	name = expect_field_name(scanner);
	if (!name.set && scope->count > 0)
		name.set = scope->parts[0].name;
	comparison.field = field_named(scope, &name);
	path = ti_is_master(field->part->set) ? NULL : ti_path_of(field->part->set, field->number);
	if (!path || field->part->base != key.part->base || path->set != key.part->set->number ||
		key.number != key.part->set->key_item)
		fatal("FIND CHAIN needs a master's key, and then the search item of a path from it");

	for (int i = 1; i < scope->count; i++)
		joined |= scope->parts[i].set == key.part->set;
	if (!joined)
	{
		key.part = scope_add(scope, key.part);
		scope_correlate(scope);
		text_add(from, " JOIN %s ON %s = %s", table_sql(key.part), column_sql(&key),
				 column_sql(field));
	}
	if (strcmp(expect_operator(scanner), "=") != 0)
		fatal("FIND CHAIN takes only the operator =");
	comparison.sql = text_of(
		"%s = %s", column_sql(field),
		constant_sql(field, searched_value(field, resolved_literal(field, expect_value(scanner)))));
	return comparison;
}

static bool
can_probe(const Comparison *comparison)
{
	const Field *field = &comparison->field;
	const TiSet *set = field->part->set;

	if (!ti_is_key(set, field->number))
		return false;
	if (!ti_is_master(set))
		set = ti_set(field->part->base->access.schema, ti_path_of(set, field->number)->set);
	return comparison->ranges ? set->indexed : comparison->equal;
}

/* Where the base's language orders this text, what sorts by that; otherwise NULL. */
static const char *
collated_sql(const Field *field)
{
	const TiLanguage *language = ti_language(field->part->base->access.schema->language);

	if (!language || !language->collation || field->item->kind != TI_TEXT ||
		field->item->elements > 1)
		return NULL;
	return text_of("%s COLLATE \"%s\"", column_sql(field), language->collation);
}

/* Stores up to four expressions that order a probe's entries, and returns how many. */
static int
probe_order(const Comparison *probe, const char **keys, Conditions *conditions)
{
	const Field *field = &probe->field;
	const Part *part = field->part;
	const TiPath *path = ti_is_master(part->set) ? NULL : ti_path_of(part->set, field->number);
	bool sees_chain = path && part->base->sees_all[part->set->number];
	int count = 0;

	if (probe->value_order)
		keys[count++] = probe->value_order;
	if (probe->ranges)
		keys[count++] =
			collated_sql(field) ? collated_sql(field) : sortable_sql(field, column_sql(field));
	if (path && path->sort_item)
	{
		Field sort = field_of(part, path->sort_item);

		if (collated_sql(&sort))
			keys[count++] = collated_sql(&sort);
		else if (!sees_chain)
			keys[count++] = sortable_sql(&sort, field_sql(&sort));
	}
	keys[count++] = qualified_sql(part, sees_chain ? text_of("_chain%d", path->number) : "_record");
	conditions->lacks_chains |= path && !sees_chain;
	return count;
}

static Conditions
combine(const Alternative *alternatives, int count)
{
	Conditions conditions = {0};
	Text where = EMPTY_TEXT;
	Text order = EMPTY_TEXT;
	bool keyed = true;

	for (int i = 0; i < count; i++)
	{
		text_join(&where, " OR ", "%s", alternatives[i].sql.string);
		keyed &= alternatives[i].probe.sql != NULL;
	}

	/* Nulls sort last, so an entry stands with the first alternative that it meets. */
	for (int i = 0; keyed && i < count; i++)
	{
		const char *keys[4];
		int key_count = probe_order(&alternatives[i].probe, keys, &conditions);

		for (int key = 0; key < key_count; key++)
			if (i == count - 1)
				text_join(&order, ", ", "%s", keys[key]);
			else
				text_join(&order, ", ", "CASE WHEN %s THEN %s END", alternatives[i].sql.string,
						  keys[key]);
	}
	conditions.where = count > 1 ? text_of("(%s)", where.string) : where.string;
	conditions.order = keyed ? order.string : NULL;
	return conditions;
}

Conditions
expect_conditions(Scanner *scanner, Scope *scope, Text *chain_joins)
{
	Alternative *alternatives = scratch_allocate((MAX_CONNECTORS + 1) * sizeof(Alternative));
	Alternative *last = alternatives;

	last->sql = EMPTY_TEXT;
	for (int connectors = 0;; connectors++)
	{
		Comparison comparison = chain_joins ? read_chain_comparison(scanner, scope, chain_joins)
											: read_comparison(scanner, scope);

		text_join(&last->sql, " AND ", "%s", comparison.sql);
		if (!last->probe.sql && can_probe(&comparison))
			last->probe = comparison;
		if (at_statement_end(scanner))
			break;
		if (connectors == MAX_CONNECTORS)
			fatal("a command can have at most %d connectors", MAX_CONNECTORS);
		if (take_word(scanner, "OR"))
			(++last)->sql = EMPTY_TEXT;
		else if (!take_word(scanner, "AND"))
			fatal(
				"INVALID CONNECTOR OR TERMINATOR: EXPECTED A CONNECTOR OR 'END' after a value of %s",
				comparison.field.item->name);
	}
	expect_end(scanner);
	return combine(alternatives, last + 1 - alternatives);
}
