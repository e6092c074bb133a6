/*
 * report_print.c
 *	  REPORT: turns rows, which come sorted, into lines with their breaks and totals.
 */
#include <stdlib.h>

#include "cli/query/commands.h"
#include "cli/query/report_plan.h"

#define TERMINAL_ITEM_COLUMNS 80

struct ReportPrinter
{
	ReportPlan *plan;
	const char *const *row; /* whose values are printed; NULL before the first */
	Number registers[REGISTERS];
	int last_detail;
};

static void
place_text(const char *text, int column)
{
	line_place(text, character_count(text), column);
}

/* A number that lost its first digits at the left edge would pass for another. */
static void
place_digits(const char *digits, int column)
{
	place_text(character_count(digits + strspn(digits, " ")) > column ? asterisks(column) : digits,
			   column);
}

static void
place_number(const Number *number, const char *mask, int column)
{
	place_digits(mask ? edit_number(mask, number) : number_text(number), column);
}

static void
place_item(const ReportPrinter *printer, const Statement *statement, const char *mask)
{
	const TiItem *item = statement->field.item;
	const char *value = printer->row[statement->source];
	const char *text = mask ? edit_value(mask, item, value) : value_text(item, value);
	int width = mask ? character_count(text) : item_columns(item);

	if (!mask && !printer->plan->page.printer && width > TERMINAL_ITEM_COLUMNS)
		width = TERMINAL_ITEM_COLUMNS;
	if (is_numeric(item))
		place_digits(text, statement->column);
	else
		line_place(text, width, statement->column);
}

static void
place_element(const ReportPrinter *printer, const Statement *statement)
{
	const char *mask = statement->mask == NO_MASK ? NULL : printer->plan->masks[statement->mask];
	Number count = {.whole = statement->count};
	Number sum = statement->sum;

	if (statement->total == TOTAL_AVERAGE)
		number_apply(&sum, OPERATION_DIVIDE, &count);
	if (statement->total != TOTAL_NONE)
		place_number(statement->total == TOTAL_COUNT ? &count : &sum, mask, statement->column);
	else if (statement->element == ELEMENT_ITEM)
		place_item(printer, statement, mask);
	else if (statement->element == ELEMENT_TEXT)
		place_text(statement->text, statement->column);
	else if (statement->element == ELEMENT_REGISTER)
		place_number(&printer->registers[statement->register_number], mask, statement->column);
	else
		place_number(&(Number){.whole = listing_page()}, mask, statement->column);
}

static void
print_line(const ReportPrinter *printer, const Statement *first)
{
	Spacing spacing = {0};
	bool prints = false;

	for (const Statement *each = first; each; each = each->next)
	{
		if (each->spacing.before > spacing.before)
			spacing.before = each->spacing.before;
		if (each->spacing.after > spacing.after)
			spacing.after = each->spacing.after;
		spacing.skip_before |= each->spacing.skip_before;
		spacing.skip_after |= each->spacing.skip_after;
		prints |= each->column > 0;
	}
	if (!prints)
		return;
	line_begin(spacing);
	for (const Statement *each = first; each; each = each->next)
		if (each->column > 0)
			place_element(printer, each);
	line_end();
}

static void
print_headers(void *context)
{
	const ReportPrinter *printer = context;

	for (size_t number = 1; number < lengthof(printer->plan->headers); number++)
		print_line(printer, printer->plan->headers[number]);
}

static void
clear_register(ReportPrinter *printer, int number)
{
	printer->registers[number] = (Number){.kind = printer->plan->register_kinds[number]};
}

static void
print_totals(ReportPrinter *printer, int highest_level)
{
	for (int level = 1; level <= highest_level; level++)
	{
		print_line(printer, printer->plan->totals[level]);
		for (Statement *each = printer->plan->totals[level]; each; each = each->next)
		{
			each->sum = (Number){0};
			each->count = 0;
			if (each->column == 0)
				clear_register(printer, each->register_number);
		}
	}
}

/* The highest level whose item differs from the last row's, or 0. */
static int
broken_level(const ReportPrinter *printer, const char *const *row)
{
	for (int level = printer->plan->levels; level > 0; level--)
	{
		const Statement *sort = printer->plan->sorts[level];
		const char *last = printer->row[sort->source];
		const char *next = row[sort->source];

		if (!last || !next ? last != next
						   : strcmp(last, next) != 0 && !(sort->field.item->kind == TI_REAL &&
														  strtod(last, NULL) == strtod(next, NULL)))
			return level;
	}
	return 0;
}

/* A missing item counts as zero. */
static Number
item_number(const ReportPrinter *printer, const Statement *statement)
{
	const char *value = printer->row[statement->source];

	return number_of(number_kind(statement->field.item), value ? value : "0");
}

static void
do_arithmetic(ReportPrinter *printer)
{
	for (const Statement *each = printer->plan->arithmetic; each; each = each->next)
	{
		Number operand = each->element == ELEMENT_ITEM ? item_number(printer, each)
						 : each->element == ELEMENT_TEXT
							 ? each->constant
							 : printer->registers[each->register_number];

		number_apply(&printer->registers[each->number], each->operation, &operand);
	}
	for (int level = 1; level <= FINAL_LEVEL; level++)
		for (Statement *each = printer->plan->totals[level]; each; each = each->next)
		{
			if (each->total == TOTAL_NONE || !printer->row[each->source])
				continue;
			each->count++;
			if (each->total != TOTAL_COUNT)
			{
				Number value = item_number(printer, each);

				number_apply(&each->sum, OPERATION_ADD, &value);
			}
		}
}

ReportPrinter *
report_begin(ReportPlan *plan)
{
	ReportPrinter *printer = scratch_allocate(sizeof(ReportPrinter));

	printer->plan = plan;
	for (int number = 0; number < REGISTERS; number++)
		clear_register(printer, number);
	for (int number = 0; number <= MAX_DETAIL_LINE; number++)
		if (plan->details[number])
			printer->last_detail = number;
	listing_begin(plan->page, print_headers, printer);
	return printer;
}

void
report_row(const char *const *row, void *context)
{
	ReportPrinter *printer = context;
	const ReportPlan *plan = printer->plan;
	int broken = !row ? FINAL_LEVEL : !printer->row ? plan->levels : broken_level(printer, row);

	if (printer->row)
		print_totals(printer, broken);
	if (!row)
	{
		if (printer->row)
			listing_head_once();
		listing_end();
		return;
	}
	printer->row = row;
	do_arithmetic(printer);
	for (int level = broken; level > 0; level--)
		print_line(printer, plan->groups[level]);
	for (int number = 0; number <= printer->last_detail; number++)
		print_line(printer, plan->details[number]);
}

void
query_report(Scanner *scanner)
{
	Selection *selection = selection_required();
	ReportPlan *plan = report_read(scanner, &selection->scope);

	if (selection_is_empty(selection))
		return;
	if (plan->all)
		report_all(selection, plan->page, plan->values_only);
	else
		selection_read(selection, plan->columns.string, plan->order.string, report_row,
					   report_begin(plan));
}
