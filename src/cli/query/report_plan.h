/*
 * report_plan.h
 *	  A REPORT, once its statements have been read and checked.  All of it is in scratch memory.
 */
#ifndef QUERY_REPORT_PLAN_H
#define QUERY_REPORT_PLAN_H

#include "cli/query/listing.h"
#include "cli/query/number.h"
#include "cli/query/selection.h"

#define MAX_STATEMENTS 1000
#define MAX_LEVEL 10
#define FINAL_LEVEL (MAX_LEVEL + 1)
#define MAX_DETAIL_LINE 99
#define MASKS 10
#define REGISTERS 30
#define NO_MASK (-1)

typedef enum ElementKind
{
	ELEMENT_ITEM,
	ELEMENT_TEXT,
	ELEMENT_REGISTER,
	ELEMENT_PAGE_NUMBER
} ElementKind;

typedef enum TotalKind
{
	TOTAL_NONE,
	TOTAL_ADD,
	TOTAL_AVERAGE,
	TOTAL_COUNT
} TotalKind;

/* An H, D, G, T, S or R statement. */
typedef struct Statement
{
	char letter;
	int number;
	struct Statement *next; /* with the same letter and number, or the next R */

	ElementKind element;
	Field field;
	const char *text;
	int register_number;
	int source; /* an item's place in the rows that are read */

	int column; /* 0 for a T that only clears its register */
	int mask;
	Spacing spacing;
	bool descending;     /* S */
	Operation operation; /* R */
	TotalKind total;     /* T */
	Number constant;     /* R: the value of the text */

	/* T: what it has gathered since it was last printed */
	Number sum;
	long count;
} Statement;

typedef struct ReportPlan
{
	PageOptions page;
	bool all;         /* REPORT ALL, which has no other statements */
	bool values_only; /* REPORT ALL,c */

	int count;
	Statement statements[MAX_STATEMENTS];
	const char *masks[MASKS];

	/* The first statement of each line, by number */
	Statement *headers[MAX_LEVEL];
	Statement *details[MAX_DETAIL_LINE + 1];
	Statement *groups[MAX_LEVEL + 1];
	Statement *totals[FINAL_LEVEL + 1];

	Statement *sorts[MAX_LEVEL + 1]; /* by level; 0 has those without one */
	int levels;
	Statement *arithmetic;
	NumberKind register_kinds[REGISTERS];

	/* SQL */
	Text columns;
	Text order;
} ReportPlan;

/* report_read.c */
extern ReportPlan *report_read(Scanner *scanner, Scope *scope);

/* report_print.c */
typedef struct ReportPrinter ReportPrinter;

extern ReportPrinter *report_begin(ReportPlan *plan);
extern void report_row(const char *const *row, void *printer);

/* list.c */
extern void report_all(Selection *selection, PageOptions page, bool values_only);

#endif
