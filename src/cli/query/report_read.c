/*
 * report_read.c
 *	  Reads a REPORT's statements, and works out what must be fetched for them.
 */
#include <stdlib.h>
#include <time.h>

#include "cli/query/report_plan.h"
#include "core/support/ascii.h"

#define LEAST_PAGE_LINES 10

typedef struct ReportReader
{
	Scanner *scanner;
	Scope *scope;
	ReportPlan *plan;
} ReportReader;

/* Takes a word such as R12, and returns its number; otherwise -1. */
static int
take_numbered(Scanner *scanner, char letter, int most)
{
	Scanner ahead = *scanner;
	const char *word = take_name(&ahead);
	char *end;
	long number;

	if (!word || word[0] != letter || !ti_ascii_digit(word[1]))
		return -1;
	number = strtol(word + 1, &end, 10);
	if (*end || number > most || (peek(&ahead) && strchr(".:(", peek(&ahead))))
		return -1;
	*scanner = ahead;
	return (int) number;
}

/* Takes a word, unless it is the name of a set or a base that qualifies an item. */
static bool
take_element_word(Scanner *scanner, const char *word)
{
	Scanner ahead = *scanner;

	return take_word(&ahead, word) && peek(&ahead) == ',' && take_word(scanner, word);
}

static const char *
now_as_text(bool date)
{
	time_t now = time(NULL);
	char text[sizeof("MM/DD/YY")];

	strftime(text, sizeof(text), date ? "%D" : "%T", localtime(&now));
	return text_of("%s", text);
}

static void
read_element(ReportReader *reader, Statement *statement)
{
	Scanner *scanner = reader->scanner;
	bool header = statement->letter == 'H';

	statement->element = ELEMENT_TEXT;
	if (header && take_element_word(scanner, "DATE"))
		statement->text = now_as_text(true);
	else if (header && take_element_word(scanner, "TIME"))
		statement->text = now_as_text(false);
	else if (header && take_element_word(scanner, "PAGENO"))
		statement->element = ELEMENT_PAGE_NUMBER;
	else if ((statement->register_number = take_numbered(scanner, 'R', REGISTERS - 1)) >= 0)
		statement->element = ELEMENT_REGISTER;
	else if (!(statement->text = take_quoted(scanner)))
	{
		statement->element = ELEMENT_ITEM;
		statement->field = expect_field(scanner, reader->scope);
	}
}

static void
read_spacing(Scanner *scanner, Spacing *spacing, bool skip)
{
	bool after = take(scanner, "A");
	int lines = 1;

	if (!after && !take(scanner, "B"))
		expected(scanner, "A or B");
	if (!skip && ti_ascii_digit(peek(scanner)))
		lines = expect_number(scanner, "a number of lines", 1, 5);
	if (skip)
		*(after ? &spacing->skip_after : &spacing->skip_before) = true;
	else
		*(after ? &spacing->after : &spacing->before) = lines;
}

static void
read_option(Scanner *scanner, Statement *statement)
{
	bool totals = statement->letter == 'T' && statement->element == ELEMENT_ITEM;
	int mask = take_numbered(scanner, 'E', MASKS - 1);

	if (mask >= 0 || take_word(scanner, "EZ"))
		statement->mask = mask;
	else if (take(scanner, "SPACE"))
		read_spacing(scanner, &statement->spacing, false);
	else if (statement->letter != 'H' && take(scanner, "SKIP"))
		read_spacing(scanner, &statement->spacing, true);
	else if (totals && take_word(scanner, "ADD"))
		statement->total = TOTAL_ADD;
	else if (totals && take_word(scanner, "AVERAGE"))
		statement->total = TOTAL_AVERAGE;
	else if (totals && take_word(scanner, "COUNT"))
		statement->total = TOTAL_COUNT;
	else
		expected(scanner, "an option that this statement can have");
}

static void
require_number(const Field *field)
{
	if (!is_numeric(field->item))
		fatal("%s is not a number, so there is no arithmetic on it", field->item->name);
}

static void
read_print_statement(ReportReader *reader, Statement *statement)
{
	Scanner *scanner = reader->scanner;

	read_element(reader, statement);
	if (statement->letter == 'T' && statement->element == ELEMENT_REGISTER &&
		at_statement_end(scanner))
		return;
	expect(scanner, ",");
	statement->column = expect_number(scanner, "a column", 1, MAX_COLUMN);
	while (take(scanner, ","))
		read_option(scanner, statement);
	if (statement->total == TOTAL_ADD || statement->total == TOTAL_AVERAGE)
		require_number(&statement->field);
}

static void
read_sort(ReportReader *reader, Statement *statement)
{
	Scanner *scanner = reader->scanner;

	if (statement->number > 0 && reader->plan->sorts[statement->number])
		fatal("there is already a statement S%d", statement->number);
	statement->field = expect_field(scanner, reader->scope);
	if (!take(scanner, ",") || take_word(scanner, "ASC"))
		return;
	if (!take_abbreviation(scanner, "DESC", 3))
		expected(scanner, "ASC or DES");
	statement->descending = true;
}

static Number
constant_of(const char *text)
{
	const char *digits = text + (*text == '-' || *text == '+');
	char *end;

	if (*digits && digits[strspn(digits, "0123456789")] == '\0')
		return number_of(NUMBER_WHOLE, text);
	strtod(text, &end);
	if (!*text || *end || text[strspn(text, "+-.0123456789Ee")])
		fatal("\"%.80s\" is not a number", text);
	return number_of(NUMBER_DOUBLE, text);
}

static void
read_arithmetic(ReportReader *reader, Statement *statement)
{
	static const char *const operations[] = {"LOAD", "ADD", "SUBTRACT", "MULTIPLY", "DIVIDE"};
	Scanner *scanner = reader->scanner;

	while (!take_abbreviation(scanner, operations[statement->operation], 1))
		if (statement->operation++ == OPERATION_DIVIDE)
			expected(scanner, "LOAD, ADD, SUBTRACT, MULTIPLY or DIVIDE");
	expect(scanner, ",");
	read_element(reader, statement);
	if (statement->element == ELEMENT_ITEM)
		require_number(&statement->field);
	else if (statement->element == ELEMENT_TEXT)
		statement->constant = constant_of(statement->text);
}

static void
read_mask(Scanner *scanner, const char **mask)
{
	const char *text;

	expect(scanner, ",");
	text = take_quoted(scanner);
	if (!text || !*text || strlen(text) > MAX_MASK_BYTES)
		fatal("a mask needs quotes, and from 1 to %d characters", MAX_MASK_BYTES);
	*mask = text;
}

static bool
take_output_statement(Scanner *scanner, PageOptions *page)
{
	if (take_word(scanner, "LINES"))
	{
		expect(scanner, "=");
		page->lines = expect_number(scanner, "a number of lines", 0, INT16_MAX);
		if (page->lines > 0 && page->lines < LEAST_PAGE_LINES)
			fatal("a page needs %d lines, or 0 to be endless", LEAST_PAGE_LINES);
	}
	else if (take_word(scanner, "NOPAGE"))
		page->no_pages = true;
	else if (take_word(scanner, "PAUSE"))
		page->pause = true;
	else if (take_abbreviation(scanner, "OUTPUT", 3))
	{
		expect(scanner, "=");
		expect(scanner, "LP");
		page->printer = true;
	}
	else if (take_word(scanner, "LP"))
		page->printer = true;
	else
		return false;
	return true;
}

/* Takes a statement's letter and number, and returns the list to which it belongs. */
static Statement **
expect_heading(Scanner *scanner, ReportPlan *plan, Statement *statement)
{
	const struct
	{
		const char *letter;
		int least;
		int most;
		Statement **lists;
	} kinds[] = {{"H", 1, MAX_LEVEL - 1, plan->headers}, {"D", 0, MAX_DETAIL_LINE, plan->details},
				 {"G", 1, MAX_LEVEL, plan->groups},      {"T", 1, MAX_LEVEL, plan->totals},
				 {"S", 0, MAX_LEVEL, plan->sorts},       {"R", 0, REGISTERS - 1, NULL}};
	Scanner start = *scanner;

	*statement = (Statement){.letter = 'T', .number = FINAL_LEVEL, .mask = NO_MASK};
	if (take_word(scanner, "TF"))
		return &plan->totals[FINAL_LEVEL];
	for (size_t i = 0; i < lengthof(kinds); i++)
	{
		*scanner = start;
		statement->letter = *kinds[i].letter;
		statement->number = kinds[i].lists && take_word(scanner, kinds[i].letter)
								? 0
								: take_numbered(scanner, statement->letter, kinds[i].most);
		if (statement->number >= kinds[i].least)
			return kinds[i].lists ? &kinds[i].lists[statement->number] : &plan->arithmetic;
	}
	expected(&start, "a report statement (H1-H9, D-D99, S-S10, G1-G10, T1-T10, TF, R0-R29, E0-E9)");
}

static void
read_statement(void *argument)
{
	ReportReader *reader = argument;
	Scanner *scanner = reader->scanner;
	ReportPlan *plan = reader->plan;
	Statement *statement = &plan->statements[plan->count];
	int mask = take_numbered(scanner, 'E', MASKS - 1);
	Statement **list = NULL;

	if (plan->count == MAX_STATEMENTS)
		fatal("a report can have at most %d statements", MAX_STATEMENTS);
	if (mask >= 0)
		read_mask(scanner, &plan->masks[mask]);
	else if (!take_output_statement(scanner, &plan->page))
	{
		list = expect_heading(scanner, plan, statement);
		expect(scanner, ",");
		if (statement->letter == 'S')
			read_sort(reader, statement);
		else if (statement->letter == 'R')
			read_arithmetic(reader, statement);
		else
			read_print_statement(reader, statement);
	}
	if (!at_statement_end(scanner))
		expected(scanner, "the end of the statement");
	if (!list)
		return;
	while (*list)
		list = &(*list)->next;
	*list = statement;
	plan->count++;
}

static void
check_references(ReportPlan *plan)
{
	for (int level = 1; level <= MAX_LEVEL; level++)
		if (plan->sorts[level] && plan->levels++ != level - 1)
			fatal("S%d needs a sort statement of every lower level", level);
	for (const Statement *each = plan->statements; each < plan->statements + plan->count; each++)
	{
		if (strchr("GT", each->letter) && each->number > plan->levels && each->number < FINAL_LEVEL)
			fatal("%c%d needs a statement S%d", each->letter, each->number, each->number);
		if (each->mask != NO_MASK && !plan->masks[each->mask])
			fatal("the mask E%d is not defined", each->mask);
	}
}

/* A register has the highest kind that can reach it, perhaps through all the others. */
static void
fix_register_kinds(ReportPlan *plan)
{
	for (int pass = 0; pass < REGISTERS; pass++)
		for (const Statement *each = plan->arithmetic; each; each = each->next)
		{
			NumberKind kind = each->element == ELEMENT_ITEM ? number_kind(each->field.item)
							  : each->element == ELEMENT_TEXT
								  ? each->constant.kind
								  : plan->register_kinds[each->register_number];

			if (kind > plan->register_kinds[each->number])
				plan->register_kinds[each->number] = kind;
		}
}

static void
add_sort_key(ReportPlan *plan, const Statement *sort)
{
	text_join(&plan->order, ", ", "%s%s", sortable_sql(&sort->field, field_sql(&sort->field)),
			  sort->descending ? " DESC" : "");
}

static void
write_sql(ReportPlan *plan)
{
	Statement *end = plan->statements + plan->count;
	int sources = 0;

	plan->columns = plan->order = EMPTY_TEXT;
	for (Statement *each = plan->statements; each < end; each++)
	{
		const Statement *first = plan->statements;

		if (each->element != ELEMENT_ITEM)
			continue;
		while (first->field.part != each->field.part || first->field.item != each->field.item ||
			   first->field.element != each->field.element)
			first++;
		each->source = first == each ? sources++ : first->source;
		if (first == each)
			text_join(&plan->columns, ", ", "%s", field_sql(&each->field));
	}
	if (sources == 0)
		text_add(&plan->columns, "NULL");

	for (int level = plan->levels; level > 0; level--)
		add_sort_key(plan, plan->sorts[level]);
	for (int i = plan->count - 1; i >= 0; i--)
		if (plan->statements[i].letter == 'S' && plan->statements[i].number == 0)
			add_sort_key(plan, &plan->statements[i]);
}

ReportPlan *
report_read(Scanner *scanner, Scope *scope)
{
	ReportPlan *plan = scratch_allocate(sizeof(ReportPlan));
	ReportReader reader = {scanner, scope, plan};

	plan->page = default_page_options();
	for (bool first = true; next_statement(scanner); first = false)
	{
		const char *start = scanner->at;
		const char *failure;

		if (plan->count == 0 && take_word(scanner, "ALL"))
		{
			plan->all = true;
			plan->values_only = take_mark(scanner);
			expect_end(scanner);
			return plan;
		}
		if (first || scanner->procedure)
			read_statement(&reader);
		else if ((failure = try_step(read_statement, &reader)))
		{
			complain(failure);
			scanner->at = start;
			skip_statement(scanner);
		}
	}
	check_references(plan);
	fix_register_kinds(plan);
	write_sql(plan);
	return plan;
}
