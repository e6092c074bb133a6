/*
 * reports.h
 *	  Reports that join sets by hand, as old programs do, each with the join that would replace it.
 */
#ifndef BENCH_REPORTS_H
#define BENCH_REPORTS_H

#include "image.h"
#include "race.h"
#include "sales.h"
#include "sql.h"

/* A program's opens, and how far it goes. */
typedef struct Program
{
	Open open;
	Open other; /* the base with the customers, if that is another */
	int32_t branch;
	int most;                               /* entries of the outer loop */
	void (*each)(struct Program *, void *); /* called for each of those; may be NULL */
	void *context;
} Program;

typedef struct Report
{
	Shape (*shape)(void);
	bool other_base;
	bool ordered; /* whether the join gives the rows in the program's order */
	void (*run)(Program *program, Tally *tally);

	const char *join; /* $1 is the branch, if "by_branch" */
	bool by_branch;
	void (*take_row)(const PGresult *result, int row, Tally *tally);
} Report;

/* A branch's postings with their customers, from the same base or from one that lacks a tenth. */
extern const Report chain_report;
extern const Report outer_report;

/* The first again, but the postings are sorted before their customers are looked up. */
extern const Report sorted_report;

/* Every customer with its postings. */
extern const Report master_report;

/* Every order with its customer, its lines and their products. */
extern const Report orders_report;

/* Makes the data that is missing. */
extern void report_prepare(const Report *report, Side side);

extern void program_open(Program *program, const Report *report);
extern void program_close(Program *program);

#endif
