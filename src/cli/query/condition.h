/*
 * condition.h
 *	  The conditions of FIND, SUBSET, MULTIFIND and LIST, and the order in which HP would read.
 */
#ifndef QUERY_CONDITION_H
#define QUERY_CONDITION_H

#include "cli/query/values.h"

/* SQL, in scratch memory. */
typedef struct Conditions
{
	const char *where;
	const char *order; /* chain by chain; NULL if the read is serial */
	bool lacks_chains; /* the role may not read the places in a chain, so "order" goes without */
} Conditions;

/*
 * Reads as far as the end of the command.  With "chain_joins" the conditions are FIND CHAIN's: the
 * scope becomes the detail and its masters, whose JOIN clauses are added to that text.
 */
extern Conditions expect_conditions(Scanner *scanner, Scope *scope, Text *chain_joins);

/* pattern.c: one of PostgreSQL's regular expressions that matches what a pattern of MATCHING does.
 */
extern const char *pattern_as_regex(const char *pattern);

#endif
