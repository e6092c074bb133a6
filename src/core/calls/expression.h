/*
 * expression.h
 *	  The argument of a keyword search: its grammar, and what it means for an entry's words.
 *
 *	argument = [ "AND" | "OR" | "*" [ "," | "+" ] ] any
 *	any      = all { "OR" all }
 *	all      = plus { [ "AND" | "," ] plus }
 *	plus     = unary { "+" unary }
 *	unary    = ( "NOT" | "-" ) unary | "(" any ")" | term
 *	term     = word | [ word ] ( ":" | "TO" | "THRU" ) [ word ] | bound [ bound ]
 *	bound    = ( ">" | ">=" | "<" | "<=" ) word
 */
#ifndef TI_EXPRESSION_H
#define TI_EXPRESSION_H

#include "core/codec/words.h"

#define TI_MAX_EXPRESSION_BYTES 2048 /* without the terminator */
#define TI_MAX_TERMS 256
#define TI_MAX_NESTING 32

/* Folded and cut as an index's words are.  The bytes are in the expression's pool. */
typedef struct TiTermWord
{
	uint16_t start;
	uint8_t size;
	bool prefix;    /* it ended in "@", so that only so many bytes of a word are compared */
	bool exclusive; /* of a range's end */
} TiTermWord;

typedef enum TiTermKind
{
	TI_TERM_WORD,    /* "low" itself */
	TI_TERM_PREFIX,  /* any word that begins with "low" */
	TI_TERM_PATTERN, /* "low" has "?" or "#" */
	TI_TERM_RANGE    /* an open end is an empty prefix */
} TiTermKind;

/* A test that one of an entry's words must pass. */
typedef struct TiTerm
{
	TiTermKind kind;
	TiTermWord low;
	TiTermWord high;
} TiTerm;

/* How a search is combined with the last result. */
typedef enum TiRefinement
{
	TI_AFRESH,
	TI_NARROW,
	TI_WIDEN
} TiRefinement;

typedef enum TiOperation
{
	TI_PUSH_TERM, /* the next one */
	TI_NOT,
	TI_AND,
	TI_OR
} TiOperation;

typedef struct TiExpression
{
	TiRefinement refinement;
	int term_count; /* 0 if it had nothing but excluded words */
	TiTerm terms[TI_MAX_TERMS];

	/* In postfix order.  No two TI_NOT come in a row. */
	int operation_count;
	uint8_t operations[4 * TI_MAX_TERMS];

	int pool_size;
	uint8_t pool[TI_MAX_EXPRESSION_BYTES];

	/* If it could not be parsed */
	const char *fault;
	int fault_offset;
} TiExpression;

/* The bytes before ";" or NUL, or TI_MAX_EXPRESSION_BYTES + 1 if there are too many. */
extern int ti_expression_size(const uint8_t *argument);

/* Takes the text without its terminator.  Whether it succeeds does not depend on excluded words. */
extern bool ti_parse_expression(const TiWordRules *rules, const uint8_t *text, int size,
								TiExpression *expression);

/* Words sort by their bytes.  Returns the size of a word before which none passes the term. */
extern int ti_term_start(const TiExpression *expression, const TiTerm *term, const uint8_t **word);

/* 0 if the word passes.  Otherwise negative if a later word might, and positive if none can. */
extern int ti_term_compare(const TiExpression *expression, const TiTerm *term, const uint8_t *word,
						   int size);

/* In this order, so that AND is the lesser of two and OR the greater. */
typedef enum TiTruth
{
	TI_FALSE,
	TI_UNKNOWN,
	TI_TRUE
} TiTruth;

/* Sets TI_TRUE for each term that a word of the text passes. */
extern void ti_test_terms(const TiExpression *expression, const TiWordRules *rules,
						  const uint8_t *text, int size, TiTruth *terms);

/* The expression's value, given that of each term. */
extern TiTruth ti_evaluate(const TiExpression *expression, const TiTruth *terms);

#endif
