/*
 * expression.c
 *	  What a keyword expression means for an entry's words.
 */
#include "core/calls/expression.h"

#include <string.h>

#include "core/support/ascii.h"

int
ti_term_start(const TiExpression *expression, const TiTerm *term, const uint8_t **word)
{
	int size = 0;

	*word = expression->pool + term->low.start;
	if (term->kind != TI_TERM_PATTERN)
		return term->low.size;
	while (size < term->low.size && (*word)[size] != '?' && (*word)[size] != '#')
		size++;
	return size;
}

static int
compare(const TiExpression *expression, const uint8_t *word, int size, TiTermWord other)
{
	int order = memcmp(word, expression->pool + other.start,
					   size < other.size ? (size_t) size : other.size);

	return order != 0 || (other.prefix && size > other.size) ? order : size - other.size;
}

static int
compare_with_pattern(const TiExpression *expression, const TiTerm *term, const uint8_t *word,
					 int size)
{
	const uint8_t *pattern;
	TiTermWord fixed = {.start = term->low.start,
						.size = (uint8_t) ti_term_start(expression, term, &pattern),
						.prefix = true};
	int order = compare(expression, word, size, fixed);

	if (order != 0)
		return order;
	if (size < term->low.size || (size > term->low.size && !term->low.prefix))
		return -1;
	for (int i = fixed.size; i < term->low.size; i++)
		if (pattern[i] == '#' ? !ti_ascii_digit(word[i])
							  : pattern[i] != '?' && pattern[i] != word[i])
			return -1;
	return 0;
}

int
ti_term_compare(const TiExpression *expression, const TiTerm *term, const uint8_t *word, int size)
{
	int order;

	if (term->kind == TI_TERM_PATTERN)
		return compare_with_pattern(expression, term, word, size);
	if (term->kind != TI_TERM_RANGE)
		return compare(expression, word, size, term->low);

	order = compare(expression, word, size, term->high);
	if (order > 0 || (order == 0 && term->high.exclusive))
		return 1;
	order = compare(expression, word, size, term->low);
	return order < 0 || (order == 0 && term->low.exclusive) ? -1 : 0;
}

typedef struct Test
{
	const TiExpression *expression;
	TiTruth *terms;
} Test;

static void
test_word(void *context, const uint8_t *word, int size, const uint8_t *end)
{
	const Test *test = context;

	(void) end;
	for (int i = 0; i < test->expression->term_count; i++)
		if (ti_term_compare(test->expression, &test->expression->terms[i], word, size) == 0)
			test->terms[i] = TI_TRUE;
}

void
ti_test_terms(const TiExpression *expression, const TiWordRules *rules, const uint8_t *text,
			  int size, TiTruth *terms)
{
	ti_split_words(rules, TI_WORDS_TO_INDEX, text, size,
				   (TiWordSink){test_word, &(Test){expression, terms}});
}

/* Evaluates the operand that ends before "*end", and moves that and "*term" back past it. */
static TiTruth
evaluate_last(const uint8_t **end, const TiTruth **term)
{
	TiOperation operation = *--*end;
	TiTruth right;
	TiTruth left;

	if (operation == TI_PUSH_TERM)
		return *--*term;
	right = evaluate_last(end, term);
	if (operation == TI_NOT)
		return TI_TRUE - right;
	left = evaluate_last(end, term);
	return (left < right) == (operation == TI_AND) ? left : right;
}

TiTruth
ti_evaluate(const TiExpression *expression, const TiTruth *terms)
{
	const uint8_t *end = expression->operations + expression->operation_count;
	const TiTruth *term = terms + expression->term_count;

	return expression->term_count == 0 ? TI_FALSE : evaluate_last(&end, &term);
}
