/*
 * words.h
 *	  The model's keyword search.  It has no index and no parser: a query is the tree from which
 *	  its argument was written, and each entry's words are picked out by regular expressions.
 */
#ifndef WORDS_H
#define WORDS_H

#include "store.h"

#define MAX_NODES 12

typedef struct Node
{
	enum
	{
		WORDS,   /* all that "low" has */
		PATTERN, /* "low" */
		RANGE,   /* an empty end is open */
		NEGATION,
		BOTH,
		EITHER
	} kind;
	int left; /* operands, by their places in the query */
	int right;
	char low[24];
	char high[24];
	bool exclusive; /* both ends */
} Node;

typedef struct Query
{
	const KeywordField *field;
	enum
	{
		AFRESH,
		NARROWING,
		WIDENING
	} refinement;
	bool malformed;
	int count;
	Node nodes[MAX_NODES]; /* the root first */
} Query;

typedef enum Verdict
{
	FAILS,
	HOLDS,
	SAYS_NOTHING /* it has only excluded words */
} Verdict;

extern Verdict query_judge(const Query *query, const Set *set, const uint8_t *image);

#endif
